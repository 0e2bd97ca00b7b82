//! Finding the next match to fire.

use crate::agenda::{Place, Words};
use crate::plan::{Plan, Source};
use crate::records::{Record, Subject};
use crate::search::{Consulted, Level, Search, TOP};
use crate::support::guards_hold;
use crate::{Context, ElementId, Engine, Match, Parts, Rule, settle};
use cool_objects::{Heap, Value};
use smallvec::SmallVec;
use std::rc::Rc;

/// The best match of the next base in turn that has one. It counts as fired, and as firing until
/// the next call or [`Engine::end_run`].
pub fn next_firing<C: Context>(context: &mut C) -> Result<Option<Rc<Match>>, C::Error> {
    settle(context)?;
    let engine = context.parts().engine;
    let bases = engine.by_priority.len();
    engine.state_mut().firing = None;
    for _ in 0..bases {
        let engine = context.parts().engine;
        let turn = engine.state.turn % bases;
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
    engine.agenda_mut(rule.base.0).retain(|place| place.rule == rule.id.0);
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
    let plan = engine.plan(heap, &prefix, prefix.whole());
    let (mut search, mut matches) = (Search::new(context, prefix.variables, TOP), Vec::new());
    let mut is_found = search.replay(plan, &[])?;
    if let Some(first) = plan.steps.first().filter(|_| is_found) {
        search.open(first, TOP);
        is_found = search.find(plan, 0, 0)?;
    }
    while is_found && matches.len() < most {
        matches.push(found_match(&prefix, plan, &search.levels, &search.values));
        is_found = search.find(plan, 0, 0)?;
    }
    Ok(matches)
}

pub(crate) fn found_match(
    rule: &Rc<Rule>,
    plan: &Plan,
    levels: &[Level],
    values: &[Value],
) -> Match {
    let mut elements = SmallVec::from_elem(ElementId(0), rule.positives.len());
    for (step, level) in plan.steps.iter().zip(levels) {
        if let Source::Facts(join) = &step.source {
            elements[join.position] = ElementId(level.pick);
        }
    }
    Match { rule: rule.clone(), elements, values: SmallVec::from_slice(values) }
}

fn best_match<C: Context>(context: &mut C, base: usize) -> Result<Option<Rc<Match>>, C::Error> {
    context.parts().engine.follow_strategy(base);
    loop {
        let engine = context.parts().engine;
        let Some(place) = engine.agenda_mut(base).pop() else { return Ok(None) };
        let Some(rule) = engine.rules[place.rule].clone().filter(|_| engine.is_open(&place)) else {
            continue;
        };
        match explore(context, &rule, &place) {
            Ok(None) => {}
            Err(Halted::Fatal(error)) => {
                context.parts().engine.reschedule(&place);
                return Err(error);
            }
            Err(Halted::Test(error)) => return Err(error),
            Ok(best) => return Ok(best),
        }
    }
}

enum Halted<E> {
    /// Nothing has changed, so the place must be explored again.
    Fatal(E),
    /// A test failed for a match that is otherwise whole. That match is dropped.
    Test(E),
}

/// Searches from a place up to its first new match, and schedules the rest of the search.
/// Gives that match if nothing scheduled can beat it, and otherwise schedules it too.
fn explore<C: Context>(
    context: &mut C,
    rule: &Rc<Rule>,
    place: &Place,
) -> Result<Option<Rc<Match>>, Halted<C::Error>> {
    let Parts { engine, heap, .. } = context.parts();
    let plan = engine.plan(heap, rule, place.opening);
    let mut search = Search::new(context, rule.variables, place.ceiling);
    for (&(_, var), &hint) in rule.hints(place.opening).iter().zip(&place.hints) {
        search.values[var] = Value::from_bits(hint);
    }
    let found = first_new_match(&mut search, rule, plan, place).map_err(Halted::Fatal)?;
    let (doubt, mut consulted) = (search.take_doubt(), Consulted::new());
    if let Some(found) = found.as_ref().filter(|_| doubt.is_none() && rule.consults_beliefs) {
        consulted = guards_hold(search.context, found).map_err(Halted::Fatal)?.1;
    }
    let Parts { engine, heap, .. } = search.context.parts();
    for (picks, consulted) in search.stalled {
        engine.stall(heap, Place { picks, below: TOP, ..place.clone() }, consulted);
    }
    let Some(found) = found else { return Ok(None) };
    let mut rest = place.clone();
    for (step, level) in plan.steps.iter().zip(&search.levels).skip(place.picks.len()) {
        let next = match &step.source {
            Source::Facts(join) => engine.network.sets[join.set]
                .bucket(join.index, level.key)
                .and_then(|bucket| bucket.below(level.pick)),
            Source::Members { .. } => {
                Value::from_bits(level.key).is_cons().then_some(level.pick - 1)
            }
        };
        if let Some(next) = next {
            rest.below = next + 1;
            engine.schedule(rule, Some(plan), &rest);
        }
        rest.picks.push(level.pick);
    }
    if let Some(error) = doubt {
        return Err(Halted::Test(error));
    }
    rest.below = TOP;
    let words: Words = engine.rank(rule, Some(plan), &rest).unwrap_or_default();
    let agenda = engine.agenda_mut(rule.base.0);
    if !agenda.is_led_by(&words) {
        agenda.insert(&words);
        return Ok(None);
    }
    let found = Rc::new(found);
    if rule.is_volatile {
        let id = engine.records.new_id();
        engine.file(Record::new(heap, id, Subject::Fired(found.clone()), consulted, Vec::new()));
    }
    Ok(Some(found))
}

fn first_new_match<C: Context>(
    search: &mut Search<C>,
    rule: &Rc<Rule>,
    plan: &Plan,
    place: &Place,
) -> Result<Option<Match>, C::Error> {
    let floor = place.picks.len();
    let mut is_found = search.replay(plan, &place.picks)?;
    if let Some(step) = plan.steps.get(floor).filter(|_| is_found) {
        search.open(step, place.below);
        is_found = search.find(plan, 0, floor)?;
    }
    while is_found {
        let found = found_match(rule, plan, &search.levels, &search.values);
        let Parts { engine, heap, .. } = search.context.parts();
        if !rule.is_volatile || engine.records.of_match(heap, &found).is_none() {
            return Ok(Some(found));
        }
        is_found = search.find(plan, 0, floor)?;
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
        let places: usize = self.state.agendas.iter().map(|agenda| agenda.size()).sum();
        160 * places
            + 448 * self.records.by_id.len()
            + 160 * self.memory.size()
            + 1024 * self.rules.len()
    }

    /// Sets a partial match aside until one of the beliefs changes.
    pub(crate) fn stall(&mut self, heap: &Heap, place: Place, consulted: Consulted) {
        let subject = Subject::Stalled(Box::new(place));
        if !self.records.has_stalled(heap, &subject, &consulted) {
            let id = self.records.new_id();
            self.file(Record::new(heap, id, subject, consulted, Vec::new()));
        }
    }

    /// A place from which the match would be found again.
    pub(crate) fn place_of(&mut self, heap: &Heap, sought: &Match) -> Place {
        let rule = &sought.rule;
        let picks =
            self.plan(heap, rule, rule.whole()).steps.iter().map(|step| match &step.source {
                Source::Facts(join) => sought.elements[join.position].0,
                &Source::Members { list, item } => {
                    let position = heap
                        .iter(sought.values[list])
                        .position(|member| crate::values::same(heap, member, sought.values[item]));
                    TOP - 1 - position.unwrap_or_default() as u64
                }
            });
        Place { picks: picks.collect(), ceiling: TOP, ..self.whole_search(rule) }
    }
}
