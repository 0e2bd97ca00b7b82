//! Bounds that tighten each other in a circle, as `x < y` and `y < x` do, a step at a time.
//!
//! Such a bound *jumps* ahead, but never past where going round for ever would have taken it. So
//! the outcome is the same, and no longer depends on the range. Each module here knows one way.
//!
//! Finding where a circle ends is NP-hard in general. One that no jump shortens is followed for
//! [`MOST_TURNS`], and after that only while it makes good progress. The bounds are then sound, but
//! may be looser than interval reasoning could make them.

mod divisors;
mod drift;
mod limit;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{ArithmeticId, Cause, Entry};
use crate::constraints::arithmetic::{Shape, Slope};
use crate::fact::{Bound, Fact, Side, View};
use crate::network::labels::Labels;
use crate::network::store::Store;

/// A jump is looked for once a side has been updated so often in one round.
const FIRST_LOOK: u32 = 8;
/// After a look that finds nothing, propagation does so many times its work before the next.
const WORK_PER_LOOK: u64 = 2;
const MOST_TURNS: u32 = 1 << 14;
/// Good progress removes at least one in so many of the values that are left.
const GOOD_PROGRESS: i128 = 16;

/// The cause of a jump.
#[derive(Debug, Default)]
pub(crate) struct Cycle {
    pub(crate) constraints: Vec<ArithmeticId>,
    pub(super) causes: Vec<Fact>,
}

/// A higher least value for the side at both ends of a circle.
struct Jump {
    least: i128,
    cycle: Cycle,
}

/// Entries, each a cause of the one before. Only the first and the last are of the same side.
type Circle<'a> = Vec<(Side, &'a Entry)>;

/// One search for a jump.
struct Look<'a> {
    store: &'a Store,
    labels: &'a Labels,
    /// In the units of [`super::Intervals::work`].
    work: u64,
}

impl<'a> Look<'a> {
    /// Follows the newest cause of each entry back from a side's last, until some side comes again.
    fn circle_behind(&mut self, start: Side) -> Option<Circle<'a>> {
        let (store, labels) = (self.store, self.labels);
        let mut path = vec![(start, labels.stack(store, start).entries.last()?)];
        let (mut places, mut causes) = (FxHashMap::default(), Vec::new());
        loop {
            let &(side, entry) = path.last()?;
            if let Some(first) = places.insert(side, path.len() - 1) {
                return Some(path.split_off(first));
            }
            labels.explain_entry(store, side, entry, &mut causes);
            self.work += causes.len() as u64 + 32;
            let bounds = causes.drain(..).filter_map(|cause| match cause {
                Fact::Bound(bound) if labels.updates(store, bound.side) > 1 => {
                    Some((bound.side, labels.entry_for(store, bound)?))
                }
                _ => None,
            });
            path.push(bounds.max_by_key(|(_, entry)| entry.stamp)?);
        }
    }

    /// A jump for the circle that moves a side, whether or not the side is on it.
    fn find_jump(&mut self, moving: Side) -> Option<(Bound, Cycle)> {
        let circle = self.circle_behind(moving)?;
        let side = circle[0].0;
        let to_limit = self.jump_to_limit(&circle).filter(|jump| self.is_long(side, jump.least));
        let (side, jump) = match to_limit.or_else(|| self.jump_along_drift(side)) {
            Some(jump) => (side, jump),
            None => circle.iter().find_map(|&(own, _)| Some((own, self.jump_to_divisor(own)?)))?,
        };
        // Stopping at the other bound leaves it to the next turn to find the violation.
        let now = self.labels.view(self.store);
        let least = jump.least.min(now.most(side).into());
        (least > now.least(side).into()).then(|| (side.at_least(least), jump.cycle))
    }

    /// Whether a jump saves half as many turns as have been taken. Shorter ones would only break
    /// the rhythm in which a long one shows.
    fn is_long(&self, side: Side, least: i128) -> bool {
        let stack = self.labels.stack(self.store, side);
        let [.., before, last] = &stack.entries[..] else { return true };
        let step = i128::from(last.least) - i128::from(before.least);
        least >= i128::from(last.least) + step * i128::from(stack.updates / 2)
    }

    /// How an entry will rise with the bounds that it came from. Adds the grounds to `cycle`.
    fn slopes(&mut self, side: Side, entry: &Entry, cycle: &mut Cycle) -> Option<Vec<Slope>> {
        let Cause::Constraint(id) = entry.cause else { return None };
        let constraint = self.store.numbers.get(id);
        self.work += constraint.length() as u64 + 64;
        cycle.constraints.push(id);
        let then = self.labels.before(self.store, entry.stamp);
        constraint.slopes(side.at_least(entry.least), &then, &mut cycle.causes)
    }

    /// Whether the entry used up an option or an excluded value, of which there are only so many.
    fn is_finite_step(&self, entry: &Entry) -> bool {
        match entry.cause {
            Cause::Constraint(id) => matches!(self.store.numbers.get(id).shape, Shape::Select(_)),
            Cause::Unequal(_) => true,
            Cause::Given(_) | Cause::Cycle(_) => false,
        }
    }
}

impl Labels {
    pub(super) fn is_worth_tightening(&self, store: &Store, bound: Bound) -> bool {
        let stack = self.stack(store, bound.side);
        if !stack.is_creeping || stack.round != self.intervals.round {
            return true;
        }
        let [least, most, new] =
            [stack.least, self.view(store).most(bound.side), bound.least].map(i128::from);
        GOOD_PROGRESS * (new - least) >= most - least
    }

    /// How often a side has been tightened in this round.
    fn updates(&self, store: &Store, side: Side) -> u32 {
        let stack = self.stack(store, side);
        if stack.round == self.intervals.round { stack.updates } else { 0 }
    }

    /// Called when a constraint has just tightened a side.
    #[inline]
    pub(super) fn cut_any_cycle_short(&mut self, store: &Store, side: Side) {
        let updates = self.stack(store, side).updates;
        if updates >= MOST_TURNS && updates.is_power_of_two() {
            self.give_up_if_endless(store, side);
        }
        if updates >= FIRST_LOOK && self.intervals.work >= self.intervals.next_look {
            let mut look = Look { store, labels: self, work: 0 };
            let (jump, work) = (look.find_jump(side), look.work);
            self.intervals.work += work;
            match jump {
                Some((bound, cycle)) => self.jump(store, bound, cycle),
                None => self.intervals.next_look = self.intervals.work + WORK_PER_LOOK * work,
            }
        }
    }

    fn jump(&mut self, store: &Store, bound: Bound, mut cycle: Cycle) {
        cycle.constraints.sort_unstable_by_key(|id| id.index());
        cycle.constraints.dedup();
        cycle.causes.retain(|&cause| !store.numbers.implies(cause));
        cycle.causes.sort_unstable();
        cycle.causes.dedup();
        let cycle = Rc::new(cycle);
        let stamp = self.tighten(store, bound, Cause::Cycle(cycle.clone()));
        self.intervals.last_jump = stamp;
        // Each cause is read by one of these constraints, so its loss takes the jump back.
        for id in &cycle.constraints {
            self.intervals.constraints[id.index()].conclusions.push((stamp, bound.into()));
        }
    }

    #[cold]
    fn give_up_if_endless(&mut self, store: &Store, moving: Side) {
        let mut look = Look { store, labels: self, work: 0 };
        let Some(circle) = look.circle_behind(moving) else { return };
        let side = circle[0].0;
        let is_finite = circle.iter().any(|(_, entry)| look.is_finite_step(entry));
        if !is_finite && self.updates(store, side) >= MOST_TURNS / 2 {
            self.intervals.stacks[store.numbers.side_index(side)].is_creeping = true;
        }
    }
}
