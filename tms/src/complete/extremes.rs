//! The lowest value that a side of a quantity has in any solution.
//!
//! It lies between what propagation allows and what a solution has been seen to have. Each question
//! narrows that gap: a solution lowers its top, and a refutation raises its bottom.

use rustc_hash::FxHashMap;

use super::prover::Prover;
use crate::fact::{Side, View};
use crate::{Error, Tms};

/// What is remembered of sides, for the context alone and with nothing supposed.
#[derive(Debug, Default)]
pub(super) struct Extremes {
    /// Some solution has this value. That survives any removal, and no addition.
    pub(super) seen: FxHashMap<Side, i64>,
    /// No solution has less. That survives any addition, and no removal.
    pub(super) proved: FxHashMap<Side, i64>,
}

impl Extremes {
    /// Notes a quantity's value in some solution.
    pub(super) fn see(&mut self, side: Side, value: i64) {
        for (side, value) in [(side, value), (!side, -value)] {
            let lowest = self.seen.entry(side).or_insert(value);
            *lowest = value.min(*lowest);
        }
    }
}

impl Prover {
    /// The hypotheses must have a solution.
    pub(crate) fn extreme(&mut self, tms: &Tms, side: Side) -> Result<i64, Error> {
        self.conflict(tms)?;
        let (mut floor, ceiling) = self.gap(tms, side);
        self.close_gap(tms, side, &mut floor, ceiling)?;
        self.extremes.proved.insert(side, floor);
        Ok(floor)
    }

    /// The value of a quantity, if every solution has the same. The hypotheses must have a solution.
    pub(crate) fn only_value(&mut self, tms: &Tms, side: Side) -> Result<Option<i64>, Error> {
        self.conflict(tms)?;
        let value = self.witness.view(&tms.network.store).least(side);
        for (side, value) in [(side, value), (!side, -value)] {
            let (floor, ceiling) = self.gap(tms, side);
            if ceiling < value
                || (floor < value && self.search(tms, &[side.at_most(value - 1).into()])?.is_none())
            {
                return Ok(None);
            }
            self.extremes.proved.insert(side, value);
        }
        Ok(Some(value))
    }

    /// Moves the witness to the lowest value that a side can have with all that is supposed. `floor`
    /// rises as lower values are refuted, so it says how far a search got that was stopped.
    pub(super) fn lower(&mut self, tms: &Tms, side: Side, floor: &mut i64) -> Result<(), Error> {
        *floor = self.gap(tms, side).0;
        self.close_gap(tms, side, floor, self.witness.view(&tms.network.store).least(side))
    }

    fn gap(&self, tms: &Tms, side: Side) -> (i64, i64) {
        let store = &tms.network.store;
        let (known, own) =
            (self.labels.view(store).least(side), self.witness.view(store).least(side));
        let floor = self.extremes.proved.get(&side).map_or(known, |&proved| proved.max(known));
        (floor, self.extremes.seen.get(&side).map_or(own, |&seen| seen.min(own)))
    }

    fn close_gap(
        &mut self,
        tms: &Tms,
        side: Side,
        floor: &mut i64,
        mut ceiling: i64,
    ) -> Result<(), Error> {
        // Propagation alone often finds the answer, which then takes one search to confirm.
        let (mut target, mut allowed) = (*floor, ceiling);
        while *floor < allowed {
            tms.effort.spend(1)?;
            if self.survives_propagation(tms, side, target) {
                allowed = target
            } else {
                *floor = target + 1
            }
            target = *floor + (allowed - *floor) / 2;
        }
        target = *floor;
        while *floor < ceiling {
            match self.search(tms, &[side.at_most(target).into()])? {
                None => ceiling = self.witness.view(&tms.network.store).least(side),
                Some(_) => *floor = target + 1,
            }
            target = *floor + (ceiling - *floor - 1) / 2;
        }
        Ok(())
    }

    fn survives_propagation(&mut self, tms: &Tms, side: Side, most: i64) -> bool {
        let (store, depth, journal_len) =
            (&tms.network.store, self.supposed.len(), self.labels.journal.len());
        let survives = self.try_suppose(store, side.at_most(most).into());
        self.unsuppose(store, depth);
        self.labels.journal.truncate(journal_len);
        if !survives && let Some(checker) = tms.checker() {
            checker.core(
                &tms.hypotheses(),
                &[&self.supposed[..], &[side.at_most(most).into()]].concat(),
            );
        }
        survives
    }
}
