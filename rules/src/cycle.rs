//! Finding the next match to fire.

use crate::agenda::SearchNode;
use crate::branch_and_bound;
use crate::plan::{Plan, Source};
use crate::records::Subject;
use crate::search::{Consulted, Search, TOP};
use crate::support::guards_hold;
use crate::{Context, Engine, Match, Parts, Rule, settle};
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
            let engine = context.parts().engine;
            engine.recent.note_firing(best.rule.id);
            let state = engine.state_mut();
            (state.firing, state.firing_record) = (Some(best.clone()), None);
            return Ok(Some(best));
        }
    }
    context.parts().engine.state_mut().turn = 0;
    Ok(None)
}

pub(crate) fn best_match<C: Context>(
    context: &mut C,
    base: usize,
) -> Result<Option<Rc<Match>>, C::Error> {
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
        let plan = engine.plan(&rule, node.entry);
        // If a phase or a clock has moved on since, the joins before its step would all be in vain.
        let has_candidate = |&alpha: &usize| {
            engine.network.alphas[alpha].all.first().is_some_and(|oldest| oldest < node.ceiling)
        };
        if !plan.unkeyed.iter().all(has_candidate) {
            continue;
        }
        let outcome = Search::run(context, &rule, node.ceiling, |search| {
            // A long search is cut in two, so that the greater part is remembered the first time.
            search.pause_after = plan.payoff.patience_left().unwrap_or(u64::MAX);
            search.following(plan, |search, plan| explore(search, &rule, plan, node))
        });
        match outcome {
            Ok(best) => {
                context.parts().engine.spare_node = Some(words);
                if best.is_some() {
                    return Ok(best);
                }
            }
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
    plan: &Plan,
    mut node: SearchNode,
) -> Result<Option<Rc<Match>>, ExploreError<C::Error>> {
    for (&(_, var), &hint) in rule.hints(node.entry).iter().zip(node.hints) {
        search.trail.values[var] = Value::from_bits(hint);
    }
    let is_found = search.start(plan, node.picks, node.below).map_err(ExploreError::Fatal)?;
    let found = next_new_match(search, rule, plan, node, is_found).map_err(ExploreError::Fatal)?;
    let Parts { engine, .. } = search.context.parts();
    if search.trail.picks.len() > node.picks.len() && node.starts_round() {
        node.round = engine.rounds.start(node, engine.state.agendas[rule.base.0].size());
    }
    if found.is_some() && branch_and_bound::is_worthwhile(search, rule, plan, node) {
        return match branch_and_bound::schedule_best(search, rule, plan, node) {
            Ok(()) => search.stray_error.take().map(ExploreError::Test).map_or(Ok(None), Err),
            Err(error) => Err(ExploreError::Fatal(error)),
        };
    }
    let (deferred_error, mut consulted) = (search.take_deferred_error(), Consulted::new());
    if let Some(found) =
        found.as_ref().filter(|_| rule.consults_beliefs && deferred_error.is_none())
    {
        consulted = guards_hold(search.context, found).map_err(ExploreError::Fatal)?.1;
    }
    while let Some((picks, consulted)) = search.trail.suspended.pop() {
        let Parts { engine, heap, .. } = search.context.parts();
        engine.suspend(heap, SearchNode { picks: &picks, below: TOP, round: 0, ..node }, consulted);
    }
    let stray_error = search.stray_error.take().map(ExploreError::Test);
    for depth in node.picks.len()..search.trail.picks.len() {
        if let Some(next) = search.next_candidate(&plan.steps[depth], depth) {
            let rest = SearchNode { picks: &search.trail.picks[..depth], below: next + 1, ..node };
            search.context.parts().engine.schedule(rule, Some(plan), rest);
        }
    }
    let Some(found) = found else { return stray_error.map_or(Ok(None), Err) };
    if let Some(error) = deferred_error {
        return Err(ExploreError::Test(error));
    }
    let Parts { engine, heap, .. } = search.context.parts();
    engine.rank(rule, Some(plan), SearchNode { picks: &search.trail.picks, below: TOP, ..node });
    if stray_error.is_some() || !engine.state.agendas[rule.base.0].would_be_first(&engine.words) {
        engine.schedule_ranked(rule.base.0);
        engine.spare_match = Some(found);
        rule.surplus.note_scheduled();
        return stray_error.map_or(Ok(None), Err);
    }
    if node.picks.len() == plan.steps.len() {
        rule.surplus.note_taken();
    }
    if rule.consults_beliefs || rule.ignores_other_slots {
        engine.record_firing(heap, found.clone(), consulted);
    } else if rule.is_recorded {
        engine.state_mut().unrecorded = Some(found.clone());
    }
    Ok(Some(found))
}

/// The first match that has yet to fire, from the one that the search is at, if `is_found`.
#[inline]
pub(crate) fn next_new_match<C: Context>(
    search: &mut Search<C>,
    rule: &Rc<Rule>,
    plan: &Plan,
    node: SearchNode,
    mut is_found: bool,
) -> Result<Option<Rc<Match>>, C::Error> {
    while is_found {
        let Parts { engine, heap, .. } = search.context.parts();
        let spare = engine.spare_match.take().filter(|spare| Rc::strong_count(spare) == 1);
        let mut found = spare.unwrap_or_else(|| Rc::new(Match::blank(rule)));
        let filled = Rc::make_mut(&mut found);
        if !Rc::ptr_eq(&filled.rule, rule) {
            filled.rule = rule.clone();
        }
        filled.fill(plan, search.trail);
        let has_fired = rule.finds_again && engine.records.of_match(heap, &found).is_some();
        if !has_fired && !node.excludes(&search.trail.picks) {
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

    /// Suspends a partial match until one of the beliefs changes.
    pub(crate) fn suspend(&mut self, heap: &Heap, node: SearchNode, consulted: Consulted) {
        let mut words = Vec::new();
        node.pack(&mut words);
        if !self.records.has_suspended(&words, &consulted) {
            self.add_record(heap, Subject::Suspended(words.into()), consulted);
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
