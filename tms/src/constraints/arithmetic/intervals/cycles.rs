//! Bounds that tighten each other in a circle, as `x < y` and `y < x` do, a step at a time.
//!
//! If the circle is linear, its constraints are composed, and the bound jumps to where going round
//! for ever would have taken it. So the outcome is the same, and no longer depends on the range.
//!
//! Finding where any other circle ends is NP-hard. Such a circle is followed for some thousands of
//! turns, and after that only while it makes good progress. The bounds are then sound, but may be
//! looser than interval reasoning could make them.

use std::rc::Rc;

use num_integer::Integer;

use super::{ArithmeticId, Cause, Entry};
use crate::constraints::arithmetic::Shape;
use crate::fact::{Bound, Fact, Side, View};
use crate::network::labels::Labels;
use crate::network::store::Store;

/// A circle is looked for at this many updates of one side in one round, and at each doubling.
const FIRST_LOOK: u32 = 8;
const MOST_TURNS: u32 = 1 << 12;
/// A circle must come back within so many entries of the side.
const MOST_ENTRIES_BACK: usize = 6;
/// Good progress removes at least one in so many of the values that are left.
const GOOD_PROGRESS: i128 = 16;

/// The cause of a jump. It sits above the entry that closed the circle, and so goes with it.
#[derive(Debug)]
pub(crate) struct Cycle {
    pub(crate) constraints: Vec<ArithmeticId>,
    pub(super) causes: Vec<Fact>,
    /// The entries on the way round.
    pub(super) path: Vec<Bound>,
}

/// `divisor × out ≥ factor × in + offset`, between whole numbers. The factor and divisor are positive.
#[derive(Clone, Copy)]
struct Link {
    factor: i128,
    offset: i128,
    divisor: i128,
}

impl Link {
    fn reduced(self) -> Self {
        let common = self.factor.gcd(&self.divisor);
        let offset = Integer::div_ceil(&self.offset, &common);
        Self { factor: self.factor / common, offset, divisor: self.divisor / common }
    }

    /// The link from the input of `earlier` to the output of this one, unless it overflows.
    fn after(self, earlier: Self) -> Option<Self> {
        let offsets =
            [self.factor.checked_mul(earlier.offset)?, self.offset.checked_mul(earlier.divisor)?];
        let link = Self {
            factor: self.factor.checked_mul(earlier.factor)?,
            offset: offsets[0].checked_add(offsets[1])?,
            divisor: self.divisor.checked_mul(earlier.divisor)?,
        };
        Some(link.reduced())
    }

    /// Where a link from a side to itself takes its lower bound.
    fn limit(self, least: i128) -> Option<i128> {
        let damping = self.divisor - self.factor;
        if damping > 0 {
            return Some(Integer::div_ceil(&self.offset, &damping));
        }
        (damping.checked_mul(least)? < self.offset).then_some(i128::MAX)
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

    /// Called when a constraint has just tightened a side.
    #[inline]
    pub(super) fn cut_any_cycle_short(&mut self, store: &Store, side: Side) {
        let updates = self.stack(store, side).updates;
        if updates < FIRST_LOOK || !updates.is_power_of_two() {
            return;
        }
        let Some(circle) = self.circle_through(store, side) else { return };
        match self.jump(store, &circle) {
            Some((bound, cycle)) => {
                cov_mark::hit!(cycle_cut_short);
                self.tighten(store, bound, Cause::Cycle(Rc::new(cycle)));
            }
            None if updates >= MOST_TURNS => {
                self.intervals.stacks[store.numbers.side_index(side)].is_creeping = true;
            }
            None => {}
        }
    }

    /// Follows the newest cause of each entry back from a side's last, until it meets that side.
    fn circle_through(&self, store: &Store, start: Side) -> Option<Vec<(Side, &Entry)>> {
        let entries = &self.stack(store, start).entries;
        let horizon = entries[entries.len().saturating_sub(MOST_ENTRIES_BACK)].stamp;
        let (mut circle, mut causes) = (vec![(start, entries.last()?)], Vec::new());
        loop {
            let &(side, entry) = circle.last()?;
            self.explain_entry(store, side, entry, &mut causes);
            let bounds = causes.drain(..).filter_map(|cause| match cause {
                Fact::Bound(bound) => Some((bound.side, self.entry_for(store, bound)?)),
                Fact::Term(_) => None,
            });
            let newest =
                bounds.max_by_key(|(_, entry)| entry.stamp).filter(|(_, e)| e.stamp >= horizon)?;
            circle.push(newest);
            if newest.0 == start {
                return Some(circle);
            }
        }
    }

    /// A tighter bound on the side at both ends of a circle, if that is linear and gives one.
    fn jump(&self, store: &Store, circle: &[(Side, &Entry)]) -> Option<(Bound, Cycle)> {
        let path = circle.iter().map(|(side, entry)| side.at_least(entry.least)).collect();
        let mut cycle = Cycle { constraints: Vec::new(), causes: Vec::new(), path };
        let mut whole = Link { factor: 1, offset: 0, divisor: 1 };
        for pair in circle.windows(2) {
            let ((out, entry), (input, _)) = (pair[0], pair[1]);
            let Cause::Constraint(id) = entry.cause else { return None };
            let constraint = store.numbers.get(id);
            let Shape::Linear(linear) = &constraint.shape else { return None };
            let then = self.before(store, entry.stamp);
            let mut link = Link { factor: 1, offset: -linear.bound, divisor: 1 };
            for &(weight, side) in &linear.members {
                if side == !out {
                    link.divisor = weight;
                } else if side == input {
                    link.factor = weight;
                } else {
                    link.offset += weight * i128::from(then.least(side));
                    cycle.causes.push(then.bound(side));
                }
            }
            whole = whole.after(link.reduced())?;
            cycle.causes.extend(constraint.guard.map(Fact::Term));
            cycle.constraints.push(id);
        }
        let (side, oldest) = *circle.last()?;
        let now = self.view(store);
        if whole.factor > whole.divisor {
            cycle.causes.push(side.at_least(oldest.least).into());
        }
        // Stopping at the other bound leaves it to the next turn to find the violation.
        let limit = whole.limit(oldest.least.into())?.min(now.most(side).into());
        (limit > now.least(side).into()).then(|| (side.at_least(limit), cycle))
    }
}
