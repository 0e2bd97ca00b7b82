//! Assumptions that are undone newest first, which costs far less than retracting them in any order.
//!
//! - During trials, `gained` is the trail: it keeps every term that they have labelled, in order.
//! - No older term can lose its reason meanwhile, so no spares are listed, and undoing a term never
//!   looks at its pairs.
//! - Long clauses are propagated through their tallies, until that has cost enough to pay for
//!   [`Watches`].
//! - Nothing else may change the labels or the store until every trial is undone. The store must
//!   have no arithmetic, whose bounds are not on the trail.

use super::watches::Watches;
use super::{Event, Labels};
use crate::constraints::Key;
use crate::network::store::Store;
use crate::{Term, Truth};

/// The trials under way.
#[derive(Clone, Debug, Default)]
pub(super) struct Trials {
    /// Where each begins in the trail.
    starts: Vec<usize>,
    /// This many terms of the trail have been propagated.
    propagated: usize,
    watches: Option<Box<Watches>>,
    /// How many tallies trials have changed since the watches were last forgotten.
    tally_work: usize,
}

impl Labels {
    /// Assumes a term that is neither true nor false, where nothing is violated. It stops at the
    /// first violation, and returns it. The trial must then be undone before another begins.
    pub(crate) fn begin_trial(&mut self, store: &Store, term: Term) -> Option<Key> {
        self.violated.clear();
        self.trials.starts.push(self.gained.len());
        self.assumed[term.index()] = true;
        self.gain(term, Key::ASSUMED, 0);
        let mut watches = self.trials.watches.take();
        while self.violated.is_empty()
            && let Some(&next) = self.gained.get(self.trials.propagated)
        {
            self.trials.propagated += 1;
            self.propagate_in_trial(store, next, watches.as_deref_mut());
        }
        self.trials.watches = watches;
        self.violated.last().copied()
    }

    /// Undoes all but the first `kept` trials.
    pub(crate) fn undo_trials(&mut self, store: &Store, kept: usize) {
        let Some(&start) = self.trials.starts.get(kept) else { return };
        for place in self.trials.starts.drain(kept..) {
            self.assumed[self.gained[place].index()] = false;
        }
        for place in start..self.trials.propagated {
            let opposite = !self.gained[place];
            if self.trials.watches.is_none() {
                for counted in &store.occurrences(opposite).counted {
                    let tally = &mut self.tallies[counted.clause.index()];
                    tally.open += 1;
                    tally.open_sum ^= opposite.to_bits();
                }
            }
            self.uncharge_sums(store, opposite);
        }
        for term in self.gained.drain(start..) {
            self.truths[term.index()] = Truth::Unknown;
            self.truths[(!term).index()] = Truth::Unknown;
        }
        self.trials.propagated = start;
        self.violated.clear();
    }

    /// Makes watches for the store's constraints, if trials have changed more than so many tallies.
    pub(crate) fn watch_if_worthwhile(
        &mut self,
        store: &Store,
        constraints: impl Iterator<Item = Key>,
        patience: usize,
    ) {
        let Trials { starts, watches, tally_work, .. } = &self.trials;
        if watches.is_none() && starts.is_empty() && *tally_work > patience {
            cov_mark::hit!(watches_made);
            let clauses = constraints.filter_map(Key::as_clause);
            self.trials.watches = Some(Box::new(Watches::new(store, self, clauses)));
        }
    }

    /// This must go with any retraction, and any change to the store's constraints.
    pub(crate) fn forget_watches(&mut self) {
        (self.trials.watches, self.trials.tally_work) = (None, 0);
    }

    /// Like [`assume`](Self::assume), but keeps the watches valid. The journal must be kept.
    pub(crate) fn assume_between_trials(&mut self, store: &Store, term: Term) {
        let start = self.journal.len();
        self.assume(store, term);
        let Some(mut watches) = self.trials.watches.take() else { return };
        for place in start..self.journal.len() {
            if let Event::Gained(gained) = self.journal[place] {
                cov_mark::hit!(watches_follow_assumption);
                watches.propagate(self, !gained);
            }
        }
        self.trials.watches = Some(watches);
    }

    #[inline]
    fn propagate_in_trial(&mut self, store: &Store, term: Term, watches: Option<&mut Watches>) {
        let rank = self.rank(term);
        self.top_rank = self.top_rank.max(rank);
        let occurrences = store.occurrences(!term);
        for pair in &occurrences.pairs {
            self.force(pair.other, pair.clause.into(), rank);
        }
        match watches {
            Some(watches) => watches.propagate(self, !term),
            None => self.count_in_trial(store, term),
        }
        self.charge_sums(store, !term);
    }

    #[inline]
    fn count_in_trial(&mut self, store: &Store, term: Term) {
        let occurrences = store.occurrences(!term);
        self.trials.tally_work += occurrences.counted.len();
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
    }

    #[inline(always)]
    pub(super) fn force(&mut self, term: Term, reason: Key, rank_under: u64) {
        match self.truth(term) {
            Truth::True => {}
            Truth::Unknown => self.gain(term, reason, rank_under + 1),
            Truth::False => self.violated.push(reason),
        }
    }
}
