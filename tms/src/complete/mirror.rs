//! The solver's copy of the network, loaded only when local search has failed.
//!
//! A solver cannot take a clause back. So each recent, small addition is put under a switch that is
//! assumed while it lasts and turned off when it goes, which voids just what was learned from it.
//! Any other removal drops the solver, as does a pile of dead clauses.

use rustc_hash::FxHashSet;

use crate::constraints::{Constraint, Key};
use crate::effort::Halt;
use crate::network::store::Store;
use crate::solver::{Clausal, Literal, Portfolio, Translation};
use crate::{Stop, Tms};

const MOST_SWITCHES: usize = 64;
/// Each bound that is asked about stays in the solver, so it is dropped after so many more.
const MOST_BOUNDS_ASKED: usize = 256;
/// So many clauses are few, in a model of any size.
const FEW_CLAUSES: usize = 256;

#[derive(Debug)]
struct Addition {
    clauses: Box<[Key]>,
    /// Absent until it is loaded.
    switch: Option<Literal>,
}

#[derive(Debug, Default)]
pub(crate) struct Mirror {
    translation: Option<Translation<Portfolio>>,
    recent: Vec<Addition>,
    dead_clauses: usize,
}

impl Mirror {
    pub(super) fn admit(&mut self, store: &Store, clauses: &[Key]) {
        if self.recent.len() < MOST_SWITCHES && clauses.len() <= few_for(store) {
            self.recent.push(Addition { clauses: clauses.into(), switch: None });
        } else {
            cov_mark::hit!(solver_dropped_for_addition);
            *self = Self::default();
        }
    }

    pub(super) fn evict(&mut self, store: &Store, clauses: &[Key]) {
        let Some(place) = self.recent.iter().rposition(|added| *added.clauses == *clauses) else {
            cov_mark::hit!(solver_dropped_for_removal);
            return self.unload();
        };
        if let (Some(switch), Some(translation)) =
            (self.recent.remove(place).switch, &mut self.translation)
        {
            cov_mark::hit!(addition_switched_off);
            translation.sink.clause(&[-switch]);
            self.dead_clauses += clauses.len();
            if self.dead_clauses > few_for(store) {
                self.unload();
            }
        }
    }

    /// Gives `question` the solver, up to date, and the switches that every call must assume.
    pub(crate) fn ask<T>(
        &mut self,
        tms: &Tms,
        question: impl FnOnce(&mut Translation<Portfolio>, Vec<Literal>) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let answer = match self.load(tms) {
            Ok((translation, switches)) => question(translation, switches),
            Err(stop) => Err(stop.into()),
        };
        // The solver may be half loaded, or be what has filled the memory.
        if matches!(answer, Err(Halt::Stopped(_))) {
            cov_mark::hit!(solver_stopped);
            self.unload();
        }
        answer
    }

    fn load(&mut self, tms: &Tms) -> Result<(&mut Translation<Portfolio>, Vec<Literal>), Stop> {
        let store = &tms.network.store;
        let most_comparisons = store.numbers.size() + MOST_BOUNDS_ASKED;
        if self.translation.as_ref().is_some_and(|own| own.comparison_count() > most_comparisons) {
            self.unload();
        }
        let is_new = self.translation.is_none();
        let new_solver = || Translation::new(Portfolio::new(&tms.effort.budget));
        let translation = self.translation.get_or_insert_with(new_solver);
        if is_new {
            let recent: FxHashSet<_> =
                self.recent.iter().flat_map(|added| &added.clauses).collect();
            let mut lasting = tms.network.sorted_clauses();
            lasting.retain(|clause| !recent.contains(clause));
            translation.add_each(store, &lasting)?;
        }
        for added in self.recent.iter_mut().filter(|added| added.switch.is_none()) {
            added.switch = Some(translation.sink.variable());
            added
                .clauses
                .iter()
                .try_for_each(|key| key.translate(store, translation, added.switch))?;
        }
        Ok((translation, self.recent.iter().filter_map(|added| added.switch).collect()))
    }

    pub(super) fn unload(&mut self) {
        (self.translation, self.dead_clauses) = (None, 0);
        self.recent.iter_mut().for_each(|added| added.switch = None);
    }
}

fn few_for(store: &Store) -> usize {
    FEW_CLAUSES.max(store.slot_count() / 8)
}
