//! Picking the facts for a reaction to try. Each pattern takes a different fact.

use crate::plan::{Join, Plan, Source, Step};
use crate::search::{Search, TOP};
use crate::{Condition, Context, ElementId, Engine, Match, Parts, Rule, settle};
use cool_objects::{Heap, Symbol, Value};
use std::rc::Rc;

/// How often a random pick is made again because an earlier pattern has taken that fact.
const MOST_REPICKS: usize = 8;

impl Engine {
    /// Compiles a reaction's conditions. The caller keeps it, and [traces](Rule::trace) it.
    pub fn reaction(
        &mut self,
        heap: &Heap,
        name: Symbol,
        conditions: Vec<Condition>,
        variables: usize,
        action: Value,
    ) -> Rc<Rule> {
        Rc::new(self.compile(heap, name, conditions, variables, action))
    }

    /// Whether each pattern has some fact that passes its constant tests.
    pub fn has_candidates(&self, rule: &Rule) -> bool {
        rule.positives.iter().all(|&set| !self.network.sets[set].all.is_empty())
    }
}

/// Makes one random attempt to match, and says whether `found` now holds a match.
/// `random` gives a number below its argument.
pub fn sample<C: Context>(
    context: &mut C,
    found: &mut Match,
    random: &mut impl FnMut(usize) -> usize,
) -> Result<bool, C::Error> {
    let attempt = attempt(context, found, |engine, heap, step, values, picks| match &step.source {
        Source::Facts(join) => {
            let key = join.prepare(engine, heap, values, TOP);
            let bucket = engine.network.sets[join.set]
                .bucket(join.index, key)
                .filter(|bucket| !bucket.is_empty())?;
            (0..MOST_REPICKS).map(|_| bucket.pick(random)).find(|pick| !picks.contains(pick))
        }
        Source::Members { list, .. } => {
            let count = heap.iter(values[*list]).count();
            (count > 0).then(|| TOP - 1 - random(count) as u64)
        }
    });
    Ok(attempt?.is_ok())
}

/// Takes a pick for each step, and gives the depth at which that failed, if it did. A failure
/// before any step is at depth 0, and one at the first step at depth 1.
#[inline]
fn attempt<C: Context>(
    context: &mut C,
    found: &mut Match,
    mut pick: impl FnMut(&mut Engine, &Heap, &Step, &[Value], &[u64]) -> Option<u64>,
) -> Result<Result<(), usize>, C::Error> {
    settle(context)?;
    context.tick()?;
    let rule = found.rule.clone();
    let plan: &Plan = context.parts().engine.plan(&rule, rule.whole());
    Search::run(context, rule.variables, TOP, |search| {
        if !search.passes(&plan.filters)? {
            return Ok(Err(0));
        }
        for (index, step) in plan.steps.iter().enumerate() {
            let Parts { engine, heap, .. } = search.context.parts();
            let picked = pick(engine, heap, step, &search.trail.values, &search.trail.picks);
            if picked.is_none() || !search.take(step, picked.unwrap_or_default())? {
                return Ok(Err(index + 1));
            }
        }
        found.fill(plan, search.trail);
        search.take_doubt().map_or(Ok(Ok(())), Err)
    })
}

/// A pass through every combination of facts, in nested loops over the order in which they were
/// made. It goes on from where it was when facts change, and takes them as they are by then.
#[derive(Default)]
pub struct Pass {
    /// For each open loop, what is still to be tried, the present one last: facts, or positions
    /// in a list.
    loops: Vec<Vec<Value>>,
    is_over: bool,
}

impl Pass {
    /// Tries the next combination, and says whether `found` now holds a match, or gives `None` at
    /// the end of the pass.
    pub fn step<C: Context>(
        &mut self,
        context: &mut C,
        found: &mut Match,
    ) -> Result<Option<bool>, C::Error> {
        if self.is_over {
            return Ok(None);
        }
        let (loops, mut depth) = (&mut self.loops, 0);
        let outcome = attempt(context, found, |engine, heap, step, values, picks| {
            if loops.len() == depth {
                loops.push(candidates(engine, heap, step, values));
            }
            let candidate = *loops[depth].last()?;
            depth += 1;
            match &step.source {
                Source::Facts(join) => {
                    present_pick(engine, join, candidate).filter(|pick| !picks.contains(pick))
                }
                Source::Members { .. } => Some(TOP - 1 - candidate.as_fixnum()? as u64),
            }
        })?;
        loops.truncate(outcome.err().unwrap_or(usize::MAX));
        while loops
            .last_mut()
            .is_some_and(|innermost| innermost.pop().is_none() || innermost.is_empty())
        {
            loops.pop();
        }
        self.is_over = loops.is_empty();
        Ok(Some(outcome.is_ok()))
    }
}

fn candidates(engine: &mut Engine, heap: &Heap, step: &Step, values: &[Value]) -> Vec<Value> {
    match &step.source {
        Source::Members { list, .. } => {
            (0..heap.iter(values[*list]).count()).rev().map(Value::count).collect()
        }
        Source::Facts(join) => {
            let key = join.prepare(engine, heap, values, TOP);
            let ids = engine.network.sets[join.set]
                .bucket(join.index, key)
                .into_iter()
                .flat_map(|bucket| bucket.iter());
            let mut elements: Vec<_> =
                ids.filter_map(|id| engine.memory.get(ElementId(id))).collect();
            elements.sort_unstable_by_key(|element| std::cmp::Reverse(element.made));
            elements.into_iter().map(|element| element.object).collect()
        }
    }
}

/// The fact's element, if it still passes the pattern's constant tests.
fn present_pick(engine: &Engine, join: &Join, fact: Value) -> Option<u64> {
    let id = engine.memory.of_object(fact)?.id.0;
    engine.network.sets[join.set].all.below(id + 1).filter(|&member| member == id)
}
