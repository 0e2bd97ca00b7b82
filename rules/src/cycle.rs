//! Finding the next match to fire.

use crate::agenda::SearchNode;
use crate::plan::{Plan, Source};
use crate::records::{Record, Subject};
use crate::search::{Consulted, Search, TOP, Trail};
use crate::support::guards_hold;
use crate::{Context, ElementId, Engine, Match, Parts, Rule, settle};
use cool_objects::{Heap, Value};
use std::rc::Rc;

/// The best match of the next base in turn that has one. It counts as fired, and as firing until
/// the next call or [`Engine::end_run`].
pub fn next_firing<C: Context>(context: &mut C) -> Result<Option<Rc<Match>>, C::Error> {
    settle(context)?;
    let engine = context.parts().engine;
    let bases = engine.by_priority.len();
    engine.spare_match = engine.state_mut().firing.take().or(engine.spare_match.take());
    for _ in 0..bases {
        let engine = context.parts().engine;
        let turn = if engine.state.turn < bases { engine.state.turn } else { 0 };
        engine.state_mut().turn = turn + 1;
        let base = engine.by_priority[turn];
        if let Some(best) = best_match(context, base)? {
            context.parts().engine.state_mut().firing = Some(best.clone());
            return Ok(Some(best));
        }
    }
    context.parts().engine.state_mut().turn = 0;
    Ok(None)
}

/// Every match that has not fired: each base's in the order of its strategy, by priority.
pub fn agenda<C: Context>(context: &mut C) -> Result<Vec<Rc<Match>>, C::Error> {
    settle(context)?;
    let Parts { engine, heap, .. } = context.parts();
    let (before, mut matches) = (engine.mark(heap), Vec::new());
    let drained = engine.by_priority.clone().into_iter().try_for_each(|base| {
        while let Some(best) = best_match(context, base)? {
            context.parts().heap.charge(size_of::<Match>() + 8 * best.values.len());
            matches.push(best);
        }
        Ok(())
    });
    let Parts { engine, heap, .. } = context.parts();
    engine.restore(heap, &before);
    drained.map(|()| matches)
}

/// Whether a rule has a match that has not fired.
pub fn is_waiting<C: Context>(context: &mut C, rule: &Rule) -> Result<bool, C::Error> {
    settle(context)?;
    let Parts { engine, heap, .. } = context.parts();
    let before = engine.mark(heap);
    engine.agenda_mut(rule.base.0).retain(|node| node.rule == rule.id.0);
    let best = best_match(context, rule.base.0);
    let Parts { engine, heap, .. } = context.parts();
    engine.restore(heap, &before);
    best.map(|best| best.is_some())
}

/// Up to `most` matches of a rule's first `count` conditions, fired or not.
pub fn partial_matches<C: Context>(
    context: &mut C,
    rule: &Rule,
    count: usize,
    most: usize,
) -> Result<Vec<Match>, C::Error> {
    settle(context)?;
    let Parts { engine, heap, .. } = context.parts();
    let prefix = Rc::new(engine.compile(
        heap,
        rule.name,
        rule.conditions[..count].to_vec(),
        rule.variables,
        rule.action,
    ));
    let plan = engine.plan(&prefix, prefix.unseeded_entry());
    Search::run(context, prefix.variables, TOP, |search| {
        let (mut is_found, mut matches) = (search.start(plan, &[], TOP)?, Vec::new());
        while is_found && matches.len() < most {
            let mut found = Match::blank(&prefix);
            found.fill(plan, search.trail);
            matches.push(found);
            is_found = search.find(plan, 0, 0)?;
        }
        Ok(matches)
    })
}

impl Match {
    /// A buffer for matches of a rule.
    pub fn blank(rule: &Rc<Rule>) -> Self {
        Self { rule: rule.clone(), elements: Vec::new(), values: Vec::new() }
    }

    /// Copies in the match that a search has found.
    #[inline]
    pub(crate) fn fill(&mut self, plan: &Plan, trail: &Trail) {
        self.elements.resize(self.rule.positives.len(), ElementId(0));
        for (step, &pick) in plan.steps.iter().zip(&trail.picks) {
            if let Source::Facts(join) = &step.source {
                self.elements[join.position] = ElementId(pick);
            }
        }
        trail.values[..self.rule.variables].clone_into(&mut self.values);
    }
}

fn best_match<C: Context>(context: &mut C, base: usize) -> Result<Option<Rc<Match>>, C::Error> {
    let Parts { engine, heap, .. } = context.parts();
    engine.record_last_firing(heap);
    engine.follow_strategy(base);
    loop {
        let engine = context.parts().engine;
        let Some(words) = engine.agenda_mut(base).pop() else { return Ok(None) };
        let node = SearchNode::unpack(&words);
        let Some(rule) = engine.rules[node.rule].clone().filter(|_| engine.is_live(node)) else {
            continue;
        };
        match Search::run(context, rule.variables, node.ceiling, |search| {
            explore(search, &rule, node)
        }) {
            Ok(None) => {}
            Ok(best) => return Ok(best),
            Err(ExploreError::Test(error)) => return Err(error),
            Err(ExploreError::Fatal(error)) => {
                context.parts().engine.reschedule(node);
                return Err(error);
            }
        }
    }
}

enum ExploreError<E> {
    /// The run must stop. Nothing has changed, so the node goes back on the agenda.
    Fatal(E),
    /// A test raised an error, and all other conditions hold. That match is dropped.
    Test(E),
}

/// Searches from a node up to its first new match, and schedules the rest of the search.
/// Gives that match if nothing scheduled can beat it, and otherwise schedules it too.
fn explore<C: Context>(
    search: &mut Search<C>,
    rule: &Rc<Rule>,
    node: SearchNode,
) -> Result<Option<Rc<Match>>, ExploreError<C::Error>> {
    let plan = search.context.parts().engine.plan(rule, node.entry);
    for (&(_, var), &hint) in rule.hints(node.entry).iter().zip(node.hints) {
        search.trail.values[var] = Value::from_bits(hint);
    }
    let found = first_new_match(search, rule, plan, node).map_err(ExploreError::Fatal)?;
    let (deferred_error, mut consulted) = (search.take_deferred_error(), Consulted::new());
    if let Some(found) =
        found.as_ref().filter(|_| rule.consults_beliefs && deferred_error.is_none())
    {
        consulted = guards_hold(search.context, found).map_err(ExploreError::Fatal)?.1;
    }
    let (Parts { engine, heap, .. }, Trail { picks, keys, suspended, .. }) =
        (search.context.parts(), &mut *search.trail);
    while let Some((picks, consulted)) = suspended.pop() {
        engine.suspend(heap, SearchNode { picks: &picks, below: TOP, ..node }, consulted);
    }
    let Some(found) = found else { return Ok(None) };
    for depth in node.picks.len()..picks.len() {
        let next = match &plan.steps[depth].source {
            Source::Facts(join) => engine.network.alphas[join.alpha]
                .bucket(join.index, keys[depth])
                .and_then(|bucket| bucket.below(picks[depth])),
            Source::Members { .. } => {
                Value::from_bits(keys[depth]).is_cons().then_some(picks[depth] - 1)
            }
        };
        if let Some(next) = next {
            engine.schedule(
                rule,
                Some(plan),
                SearchNode { picks: &picks[..depth], below: next + 1, ..node },
            );
        }
    }
    if let Some(error) = deferred_error {
        return Err(ExploreError::Test(error));
    }
    engine.rank(rule, Some(plan), SearchNode { picks, below: TOP, ..node });
    if !engine.state.agendas[rule.base.0].would_be_first(&engine.words) {
        engine.schedule_ranked(rule.base.0);
        engine.spare_match = Some(found);
        return Ok(None);
    }
    if rule.consults_beliefs {
        engine.record_firing(heap, found.clone(), consulted);
    } else if rule.is_nonmonotonic {
        engine.state_mut().unrecorded = Some(found.clone());
    }
    Ok(Some(found))
}

#[inline]
fn first_new_match<C: Context>(
    search: &mut Search<C>,
    rule: &Rc<Rule>,
    plan: &Plan,
    node: SearchNode,
) -> Result<Option<Rc<Match>>, C::Error> {
    let mut is_found = search.start(plan, node.picks, node.below)?;
    while is_found {
        let Parts { engine, heap, .. } = search.context.parts();
        let spare = engine.spare_match.take().filter(|spare| Rc::strong_count(spare) == 1);
        let mut found = spare.unwrap_or_else(|| Rc::new(Match::blank(rule)));
        let filled = Rc::make_mut(&mut found);
        filled.rule = rule.clone();
        filled.fill(plan, search.trail);
        if !rule.is_nonmonotonic || engine.records.of_match(heap, &found).is_none() {
            return Ok(Some(found));
        }
        engine.spare_match = Some(found);
        is_found = search.find(plan, 0, node.picks.len())?;
    }
    Ok(None)
}

impl Engine {
    /// Notes that no rule is firing. With `restarts`, the next run begins with the first base.
    pub fn end_run(&mut self, restarts: bool) {
        let state = self.state_mut();
        (state.firing, state.turn) = (None, if restarts { 0 } else { state.turn });
    }

    /// Roughly how much memory the engine takes.
    pub fn bytes(&self) -> usize {
        let nodes: usize = self.state.agendas.iter().map(|agenda| agenda.size()).sum();
        160 * nodes
            + 448 * self.records.by_id.len()
            + 160 * self.memory.size()
            + 1024 * self.rules.len()
    }

    /// Suspends a partial match until one of the beliefs changes.
    pub(crate) fn suspend(&mut self, heap: &Heap, node: SearchNode, consulted: Consulted) {
        let mut words = Vec::new();
        node.pack(&mut words);
        let subject = Subject::Suspended(words.into());
        if !self.records.has_suspended(heap, &subject, &consulted) {
            let id = self.records.new_id();
            self.put_record(Record::new(heap, id, subject, consulted, Vec::new()));
        }
    }

    /// Suspends a whole match until one of the beliefs changes.
    pub(crate) fn suspend_match(&mut self, heap: &Heap, sought: &Match, consulted: Consulted) {
        let rule = &sought.rule;
        let picks =
            self.plan(rule, rule.unseeded_entry()).steps.iter().map(|step| match &step.source {
                Source::Facts(join) => sought.elements[join.position].0,
                &Source::Members { list, item } => {
                    let position = heap
                        .iter(sought.values[list])
                        .position(|member| crate::values::same(heap, member, sought.values[item]));
                    TOP - 1 - position.unwrap_or_default() as u64
                }
            });
        let picks: Vec<_> = picks.collect();
        self.suspend(
            heap,
            SearchNode { picks: &picks, ceiling: TOP, ..self.root_node(rule) },
            consulted,
        );
    }
}
