//! Picking the facts for a reaction to try. Each pattern takes a different fact.

use crate::plan::{Join, Plan, PlanStep, Source};
use crate::search::{Search, TOP};
use crate::{Context, ElementId, Engine, Match, Parts, Rule, settle};
use cool_objects::{Heap, Value};

/// How often a random pick is made again because an earlier pattern has taken that fact.
const MOST_REPICKS: usize = 8;

impl Engine {
    /// Whether each pattern has some fact that passes its constant tests.
    pub fn has_candidates(&self, rule: &Rule) -> bool {
        rule.positives.iter().all(|&alpha| !self.network.alphas[alpha].all.is_empty())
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
            let bucket = join.bucket(engine, key).filter(|bucket| !bucket.is_empty())?;
            (0..MOST_REPICKS).map(|_| bucket.pick(random)).find(|pick| !picks.contains(pick))
        }
        Source::Members { list, .. } => {
            let count = heap.iter(values[*list]).count();
            (count > 0).then(|| TOP - 1 - random(count) as u64)
        }
    });
    Ok(attempt? == Attempt::Matched)
}

#[derive(PartialEq)]
enum Attempt {
    Matched,
    /// It failed after trying this many of the plan's steps.
    Failed {
        steps_tried: usize,
    },
}

/// Tries one candidate for each step of the plan, as `pick` chooses.
#[inline]
fn attempt<C: Context>(
    context: &mut C,
    found: &mut Match,
    mut pick: impl FnMut(&mut Engine, &Heap, &PlanStep, &[Value], &[u64]) -> Option<u64>,
) -> Result<Attempt, C::Error> {
    settle(context)?;
    context.tick()?;
    let rule = found.rule.clone();
    let plan: &Plan = context.parts().engine.plan(&rule, rule.unseeded_entry());
    Search::run(context, &rule, TOP, |search| {
        let failed = |search: &mut Search<C>, steps_tried| {
            search.stray_error.take().map_or(Ok(Attempt::Failed { steps_tried }), Err)
        };
        if !search.passes(&plan.filters)? {
            return failed(search, 0);
        }
        for (index, step) in plan.steps.iter().enumerate() {
            let Parts { engine, heap, .. } = search.context.parts();
            let picked = pick(engine, heap, step, &search.trail.values, &search.trail.picks);
            if picked.is_none() || !search.take(step, picked.unwrap_or_default())? {
                return failed(search, index + 1);
            }
        }
        found.fill(plan, search.trail);
        search.take_deferred_error().map_or(Ok(Attempt::Matched), Err)
    })
}

/// A pass through every combination of facts, in nested loops over the order in which they were
/// made. It goes on from where it was when facts change, and takes them as they are by then.
#[derive(Default)]
pub struct Pass {
    /// For each open loop, outermost first, the facts or list positions that are still to be
    /// tried. The last of each is the one being tried now.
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
        if let Attempt::Failed { steps_tried } = outcome {
            loops.truncate(steps_tried);
        }
        // The innermost loop moves on. One that runs out is closed, and the next outer moves on.
        while loops
            .last_mut()
            .is_some_and(|innermost| innermost.pop().is_none() || innermost.is_empty())
        {
            loops.pop();
        }
        self.is_over = loops.is_empty();
        Ok(Some(outcome == Attempt::Matched))
    }
}

fn candidates(engine: &mut Engine, heap: &Heap, step: &PlanStep, values: &[Value]) -> Vec<Value> {
    match &step.source {
        Source::Members { list, .. } => {
            (0..heap.iter(values[*list]).count()).rev().map(Value::count).collect()
        }
        Source::Facts(join) => {
            let key = join.prepare(engine, heap, values, TOP);
            let ids = join.bucket(engine, key).into_iter().flat_map(|bucket| bucket.iter());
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
    engine.network.alphas[join.alpha].all.contains(id).then_some(id)
}
