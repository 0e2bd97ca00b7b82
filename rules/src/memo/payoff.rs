//! Whether remembering pays for a plan. It is tried when searches waste work, and given up if they
//! then cost more than they did. Each failed trial makes the next one wait longer.

use std::cell::Cell;

/// A search that looks at no more candidates than this wastes nothing.
const FREE_WORK: u64 = 12;
const FIRST_PATIENCE: u64 = 256;
/// A step that is remembered costs about this many times as much as one that is not.
const OVERHEAD: f64 = 1.4;

#[derive(Default)]
pub(crate) struct Payoff(Cell<Phase>);

#[derive(Clone, Copy)]
enum Phase {
    Forgetting {
        searches: u64,
        work: u64,
        waste: u64,
        largest: u64,
        patience: u64,
    },
    /// `balance` is what has been saved against searches of the `usual` cost, plus a first allowance.
    Remembering {
        usual: f64,
        balance: f64,
        next_patience: u64,
    },
}

impl Default for Phase {
    fn default() -> Self {
        Self::forgetting(FIRST_PATIENCE)
    }
}

impl Phase {
    fn forgetting(patience: u64) -> Self {
        Self::Forgetting { searches: 0, work: 0, waste: 0, largest: 0, patience }
    }
}

impl Payoff {
    #[inline]
    pub(crate) fn should_remember(&self) -> bool {
        matches!(self.0.get(), Phase::Remembering { .. })
    }

    /// The cost of a search after which it would start remembering, unless it has.
    #[inline]
    pub(crate) fn patience_left(&self) -> Option<u64> {
        match self.0.get() {
            Phase::Forgetting { waste, patience, .. } => {
                Some((patience - waste).saturating_add(FREE_WORK))
            }
            Phase::Remembering { .. } => None,
        }
    }

    /// Notes how many candidates one search has looked at.
    #[inline]
    pub(crate) fn note(&self, cost: u64) {
        self.0.set(match self.0.get() {
            Phase::Forgetting { searches, work, waste, largest, patience } => {
                let (searches, work, largest) = (searches + 1, work + cost, largest.max(cost));
                let waste = waste + cost.saturating_sub(FREE_WORK);
                if waste <= patience {
                    Phase::Forgetting { searches, work, waste, largest, patience }
                } else {
                    // The first searches that remember have nothing to gain from it yet.
                    let balance = 3.0 * largest as f64 + waste as f64 / 16.0;
                    let usual = work as f64 / searches as f64;
                    Phase::Remembering { usual, balance, next_patience: waste.saturating_mul(4) }
                }
            }
            Phase::Remembering { usual, balance, next_patience } => {
                let balance = balance + usual - OVERHEAD * cost as f64;
                match balance < 0.0 {
                    true => Phase::forgetting(next_patience),
                    false => Phase::Remembering { usual, balance, next_patience },
                }
            }
        });
    }
}
