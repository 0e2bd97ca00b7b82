//! Assumptions that are undone newest first, which costs far less than retracting them in any order.
//!
//! - During trials, `gained` is the trail: it keeps every term that they have labelled, in order.
//! - No older term can lose its reason meanwhile, so no spares are listed, and undoing a term never
//!   looks at its pairs.
//! - Nothing else may change the labels or the store until every trial is undone. The store must
//!   have no arithmetic, whose bounds are not on the trail.

use super::Labels;
use crate::constraints::Key;
use crate::network::store::Store;
use crate::{Term, Truth};

/// The trials under way.
#[derive(Clone, Debug, Default)]
pub(super) struct Trials {
    /// Where each begins in the trail.
    starts: Vec<usize>,
    /// The tallies and sums count this many terms of the trail.
    counted: usize,
}

impl Labels {
    /// Assumes a term that is neither true nor false, where nothing is violated. It stops at the
    /// first violation, and returns it. The trial must then be undone before another begins.
    pub(crate) fn begin_trial(&mut self, store: &Store, term: Term) -> Option<Key> {
        self.violated.clear();
        self.trials.starts.push(self.gained.len());
        self.assumed[term.index()] = true;
        self.gain(term, Key::ASSUMED, 0);
        while self.violated.is_empty()
            && let Some(&next) = self.gained.get(self.trials.counted)
        {
            self.trials.counted += 1;
            self.propagate_in_trial(store, next);
        }
        self.violated.last().copied()
    }

    /// Undoes all but the first `kept` trials.
    pub(crate) fn undo_trials(&mut self, store: &Store, kept: usize) {
        let Some(&start) = self.trials.starts.get(kept) else { return };
        for place in self.trials.starts.drain(kept..) {
            self.assumed[self.gained[place].index()] = false;
        }
        for place in start..self.trials.counted {
            let opposite = !self.gained[place];
            for counted in &store.occurrences(opposite).counted {
                let tally = &mut self.tallies[counted.clause.index()];
                tally.open += 1;
                tally.open_sum ^= opposite.to_bits();
            }
            self.uncharge_sums(store, opposite);
        }
        for term in self.gained.drain(start..) {
            self.truths[term.index()] = Truth::Unknown;
            self.truths[(!term).index()] = Truth::Unknown;
        }
        self.trials.counted = start;
        self.violated.clear();
    }

    #[inline]
    fn propagate_in_trial(&mut self, store: &Store, term: Term) {
        let rank = self.rank(term);
        self.top_rank = self.top_rank.max(rank);
        let occurrences = store.occurrences(!term);
        for pair in &occurrences.pairs {
            self.force(pair.other, pair.clause.into(), rank);
        }
        for counted in &occurrences.counted {
            let tally = &mut self.tallies[counted.clause.index()];
            tally.open -= 1;
            tally.open_sum ^= (!term).to_bits();
            let last_open = Term::from_bits(tally.open_sum);
            match tally.open {
                0 => self.violated.push(counted.clause.into()),
                1 => self.force(last_open, counted.clause.into(), self.top_rank),
                _ => {}
            }
        }
        self.charge_sums(store, !term);
    }

    #[inline(always)]
    fn force(&mut self, term: Term, reason: Key, rank_under: u64) {
        match self.truth(term) {
            Truth::True => {}
            Truth::Unknown => self.gain(term, reason, rank_under + 1),
            Truth::False => self.violated.push(reason),
        }
    }
}
