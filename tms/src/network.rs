//! The clauses and premises, with two labellings over them.
//!
//! `beliefs` also assumes the hypotheses; `ground` assumes nothing, except for the length of a
//! probe. So `ground` says what no hypothesis is to blame for, and is where a subset of the
//! hypotheses is tested without disturbing the rest. A premise is stored as a unit clause.

use rustc_hash::FxHashMap;

use crate::labels::Labels;
use crate::store::{ClauseId, Store};
use crate::{Clauses, ConstraintId, Note, Term};

#[derive(Debug, Default)]
pub(crate) struct Network {
    pub(crate) store: Store,
    pub(crate) ground: Labels,
    pub(crate) beliefs: Labels,
    constraints: FxHashMap<ConstraintId, Box<[ClauseId]>>,
    premises: FxHashMap<Term, ClauseId>,
}

impl Network {
    pub(crate) fn add_proposition(&mut self) {
        self.store.add_proposition();
        self.ground.add_proposition();
        self.beliefs.add_proposition();
    }

    pub(crate) fn has_constraint(&self, id: ConstraintId) -> bool {
        self.constraints.contains_key(&id)
    }

    pub(crate) fn add_constraint(&mut self, id: ConstraintId, clauses: &Clauses) {
        let stored = self.insert(clauses);
        self.constraints.insert(id, stored);
    }

    /// The clauses of a constraint, in a form that can be added again.
    pub(crate) fn copy_constraint(&self, id: ConstraintId) -> Clauses {
        let (mut clauses, mut terms) = (Clauses::default(), Vec::new());
        for &clause in &self.constraints[&id] {
            terms.clear();
            terms.extend(self.store.terms(clause));
            clauses.push(&terms, self.store.note(clause));
        }
        clauses
    }

    pub(crate) fn remove_constraint(&mut self, id: ConstraintId) {
        if let Some(stored) = self.constraints.remove(&id) {
            self.remove(&stored);
        }
    }

    /// The note of a term that is a premise.
    pub(crate) fn premise(&self, term: Term) -> Option<Note> {
        self.premises.get(&term).map(|&clause| self.store.note(clause))
    }

    /// Adds a term that is not yet a premise.
    pub(crate) fn add_premise(&mut self, term: Term, note: Note) {
        let mut unit = Clauses::default();
        unit.push(&[term], note);
        let stored = self.insert(&unit);
        self.premises.insert(term, stored[0]);
    }

    pub(crate) fn remove_premise(&mut self, term: Term) {
        if let Some(clause) = self.premises.remove(&term) {
            self.remove(&[clause]);
        }
    }

    pub(crate) fn notes(&self) -> impl Iterator<Item = Note> {
        let clauses = self.constraints.values().flatten().chain(self.premises.values());
        clauses.map(|&clause| self.store.note(clause))
    }

    /// A clause that the hypotheses violate.
    #[inline]
    pub(crate) fn violation(&mut self) -> Option<ClauseId> {
        self.beliefs.violation(&self.store)
    }

    fn insert(&mut self, clauses: &Clauses) -> Box<[ClauseId]> {
        let stored = self.store.insert(clauses);
        self.ground.admit(&self.store, &stored);
        self.beliefs.admit(&self.store, &stored);
        stored
    }

    fn remove(&mut self, clauses: &[ClauseId]) {
        self.ground.evict(&self.store, clauses);
        self.beliefs.evict(&self.store, clauses);
        for &clause in clauses.iter().rev() {
            self.store.remove(clause);
        }
        self.ground.repair(&self.store);
        self.beliefs.repair(&self.store);
    }
}
