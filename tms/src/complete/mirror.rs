//! The solver's copy of the network, loaded only when local search has failed.
//!
//! A solver cannot take a clause back. So each recent, small addition is put under a switch that is
//! assumed while it lasts and turned off when it goes, which voids just what was learned from it.
//! Any other removal drops the solver, as does a pile of dead clauses.

use rustc_hash::FxHashSet;

use crate::network::Network;
use crate::sat::{Literal, Portfolio, Sink, Translation};
use crate::store::{ClauseId, Store};

const MOST_SWITCHES: usize = 64;
/// So many clauses are few, in a model of any size.
const FEW_CLAUSES: usize = 256;

#[derive(Debug)]
struct Addition {
    clauses: Box<[ClauseId]>,
    /// Absent until it is loaded.
    switch: Option<Literal>,
}

#[derive(Debug, Default)]
pub(super) struct Mirror {
    translation: Option<Translation<Portfolio>>,
    recent: Vec<Addition>,
    dead_clauses: usize,
}

impl Mirror {
    pub(super) fn admit(&mut self, store: &Store, clauses: &[ClauseId]) {
        if self.recent.len() < MOST_SWITCHES && clauses.len() <= few_for(store) {
            self.recent.push(Addition { clauses: clauses.into(), switch: None });
        } else {
            *self = Self::default();
        }
    }

    pub(super) fn evict(&mut self, store: &Store, clauses: &[ClauseId]) {
        let Some(place) = self.recent.iter().rposition(|added| *added.clauses == *clauses) else {
            return self.unload();
        };
        if let (Some(switch), Some(translation)) =
            (self.recent.remove(place).switch, &mut self.translation)
        {
            translation.sink.clause(&[-switch]);
            self.dead_clauses += clauses.len();
            if self.dead_clauses > few_for(store) {
                self.unload();
            }
        }
    }

    /// The solver, up to date, and the switches that every call must assume.
    pub(super) fn load(
        &mut self,
        network: &Network,
    ) -> (&mut Translation<Portfolio>, Vec<Literal>) {
        let translation = self.translation.get_or_insert_with(|| {
            let recent: FxHashSet<_> =
                self.recent.iter().flat_map(|added| &added.clauses).collect();
            let mut translation = Translation::default();
            for clause in network.sorted_clauses().into_iter().filter(|c| !recent.contains(c)) {
                translation.add(&network.store, clause, None);
            }
            translation
        });
        let switches = self.recent.iter_mut().map(|added| {
            *added.switch.get_or_insert_with(|| {
                let switch = translation.sink.variable();
                added
                    .clauses
                    .iter()
                    .for_each(|&c| translation.add(&network.store, c, Some(switch)));
                switch
            })
        });
        let switches = switches.collect();
        (translation, switches)
    }

    fn unload(&mut self) {
        (self.translation, self.dead_clauses) = (None, 0);
        self.recent.iter_mut().for_each(|added| added.switch = None);
    }
}

fn few_for(store: &Store) -> usize {
    FEW_CLAUSES.max(store.slot_count() / 8)
}
