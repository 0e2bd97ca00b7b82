//! Finding a node's best match in one search, when its bounds are too loose to say which that is.
//!
//! The best-first search would then schedule every match before it fired one. That is wasted if the
//! firing ends them all, as when it modifies a counter that each has matched. For a rule where this
//! keeps happening, only the best is scheduled, and one node stands for all the others.

use crate::agenda::SearchNode;
use crate::cycle::next_new_match;
use crate::plan::{Plan, PlanStep, Source};
use crate::search::{Floor, Search, TOP};
use crate::{Context, Rule, Strategy};
use smallvec::SmallVec;
use std::cell::Cell;
use std::rc::Rc;

const SURPLUS_TO_START: u32 = 64;
const MOST_SURPLUS: u32 = 1024;
/// If so many of a node's matches have been taken and it is still there, the others are wanted too.
const MOST_EXCLUDED: usize = 4;

/// Roughly how many of a rule's matches have lately been scheduled in vain.
#[derive(Default)]
pub(crate) struct Surplus(Cell<u32>);

impl Surplus {
    #[inline]
    pub(crate) fn note_scheduled(&self) {
        self.0.set(MOST_SURPLUS.min(self.0.get() + 1));
    }

    #[inline]
    pub(crate) fn note_taken(&self) {
        self.0.set(self.0.get().saturating_sub(2));
    }
}

/// Whether to go on from the match that the search is at. Matches of the same elements have equal
/// bounds, and failed beliefs leave records, so rules with members or beliefs are left out.
#[inline]
pub(crate) fn is_worthwhile<C: Context>(
    search: &mut Search<C>,
    rule: &Rule,
    plan: &Plan,
    node: SearchNode,
) -> bool {
    (rule.surplus.0.get() >= SURPLUS_TO_START || search.context.parts().engine.is_eager)
        && node.picks.len() < plan.steps.len()
        && node.excluded.len() < MOST_EXCLUDED * plan.steps.len()
        && !rule.consults_beliefs
        && plan.steps.iter().all(|step| matches!(step.source, Source::Facts(_)))
        && {
            let bound = SmallVec::<[u64; 16]>::from_slice(rank_match(search, rule, plan, node));
            deepest_rival(search, rule, plan, node, &bound).is_some()
        }
}

/// The bound of the match that the search is at.
fn rank_match<'s, C: Context>(
    search: &'s mut Search<C>,
    rule: &Rule,
    plan: &Plan,
    node: SearchNode,
) -> &'s [u64] {
    let (engine, picks) = (search.context.parts().engine, &search.trail.picks);
    engine.rank(rule, Some(plan), SearchNode { picks, below: TOP, ..node });
    &engine.words[..rule.bound_length()]
}

/// The deepest open level whose remaining candidates may give a match above a bound.
fn deepest_rival<C: Context>(
    search: &mut Search<C>,
    rule: &Rule,
    plan: &Plan,
    node: SearchNode,
    bound: &[u64],
) -> Option<usize> {
    (node.picks.len()..plan.steps.len()).rev().find(|&depth| {
        let Some(next) = search.next_candidate(&plan.steps[depth], depth) else { return false };
        let rest = SearchNode { picks: &search.trail.picks[..depth], below: next + 1, ..node };
        let engine = search.context.parts().engine;
        engine.rank(rule, Some(plan), rest) && engine.words[..bound.len()] > *bound
    })
}

/// Goes on from the node's first match to its best. It schedules that, and the node without it.
#[inline(never)]
pub(crate) fn schedule_best<C: Context>(
    search: &mut Search<C>,
    rule: &Rc<Rule>,
    plan: &Plan,
    node: SearchNode,
) -> Result<(), C::Error> {
    let (given, mut best, mut bound) = (node.picks.len(), Vec::new(), Vec::new());
    let ranks_by_age = is_decided_by_newest(search, rule, &plan.steps[given..]);
    search.pause_after = u64::MAX;
    loop {
        let own = rank_match(search, rule, plan, node);
        if *own > *bound {
            own.clone_into(&mut bound);
            best.clone_from(&search.trail.picks);
            let newest = best[given..].iter().copied().max().filter(|_| ranks_by_age);
            search.floor = newest.map(|id| Floor { id, from_level: given });
        }
        // A match whose test signals an error is ranked like any other, and signals it in its turn.
        search.take_deferred_error();
        let Some(depth) = deepest_rival(search, rule, plan, node, &bound) else { break };
        search.prune_to(depth + 1);
        let is_found = search.find(plan, 0, given)?;
        let Some(found) = next_new_match(search, rule, plan, node, is_found)? else { break };
        search.context.parts().engine.spare_match = Some(found);
    }
    // Taking the best match will then leave the surplus as it was.
    (0..2).for_each(|_| rule.surplus.note_scheduled());
    let engine = search.context.parts().engine;
    engine.schedule(rule, Some(plan), SearchNode { picks: &best, below: TOP, ..node });
    // The last word is an inverted id, so this is the greatest bound below the best match's.
    bound[rule.bound_length() - 1] -= 1;
    SearchNode { excluded: &[node.excluded, &best].concat(), ..node }.pack(&mut bound);
    engine.words = bound;
    engine.schedule_ranked(rule.base.0);
    Ok(())
}

/// Whether, of two matches that differ only in these steps, the one with the newest element there wins.
fn is_decided_by_newest<C: Context>(
    search: &mut Search<C>,
    rule: &Rule,
    steps: &[PlanStep],
) -> bool {
    match search.context.parts().engine.ranking_of(rule.base.0) {
        Strategy::Lex => true,
        Strategy::Latest(position) | Strategy::Oldest(position) => !steps
            .iter()
            .any(|step| matches!(&step.source, Source::Facts(join) if join.position == position)),
    }
}
