//! Clauses: at least one of some terms holds.
//!
//! Their storage and their propagation are the core of the crate, and are in `network`.

use super::{Constraint, Inequality, Justifier};
use crate::complete::Witness;
use crate::fact::Fact;
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::solver::{Literal, Sink, Translation};
use crate::{Clauses, Note, Stop, Term};

/// The slot of a stored clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ClauseId(pub(crate) u32);

impl ClauseId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// The opposites of its terms, apart from one.
    #[inline]
    pub(super) fn causes(self, store: &Store, term: Option<Term>) -> impl Iterator<Item = Term> {
        store.terms(self).filter(move |&other| Some(other) != term).map(|other| !other)
    }
}

impl Justifier for ClauseId {
    #[inline]
    fn is_violated(self, store: &Store, labels: &Labels) -> bool {
        match store.pair(self) {
            Some([a, b]) => labels.holds(!a) && labels.holds(!b),
            None => labels.open_terms(self) == 0,
        }
    }

    fn explain(self, store: &Store, _: &Labels, term: Option<Term>, causes: &mut Vec<Fact>) {
        causes.extend(self.causes(store, term).map(Fact::Term));
    }
}

impl Constraint for ClauseId {
    fn note(self, store: &Store) -> Note {
        store.clause_note(self)
    }

    fn length(self, store: &Store) -> usize {
        store.terms(self).len()
    }

    fn for_each_term(self, store: &Store, visit: impl FnMut(Term)) {
        store.terms(self).for_each(visit);
    }

    fn copy_into(self, store: &Store, clauses: &mut Clauses) {
        clauses.push(&store.terms(self).collect::<Vec<_>>(), self.note(store));
    }

    fn remove(self, store: &mut Store) {
        store.remove_clause(self);
    }

    #[inline]
    fn admit(self, store: &Store, labels: &mut Labels) {
        labels.tally_clause(store, self);
    }

    #[inline]
    fn examine(self, store: &Store, labels: &mut Labels) {
        labels.examine_clause(store, self);
    }

    fn evict(self, store: &Store, labels: &mut Labels) {
        if let Some(term) = store.terms(self).find(|&term| labels.holds(term)) {
            labels.drop_support(self, term);
        }
    }

    fn is_met(self, store: &Store, labels: &Labels) -> bool {
        store.terms(self).any(|term| labels.holds(term))
    }

    fn watch(self, store: &Store, witness: &mut Witness) {
        witness.watch_clause(store, self);
    }

    fn unwatch(self, witness: &mut Witness) {
        witness.unwatch_clause(self);
    }

    #[inline]
    fn acquit(self, store: &Store, witness: &mut Witness) -> bool {
        witness.acquit_clause(store, self)
    }

    #[inline]
    fn remedy(
        self,
        store: &Store,
        _: &Labels,
        witness: &Witness,
        is_free: impl Fn(Term) -> bool,
    ) -> Option<Fact> {
        let free = store.terms(self).filter(|&term| is_free(term));
        free.min_by_key(|&term| witness.risk(store, term)).map(Fact::Term)
    }

    #[inline]
    fn translate(
        self,
        store: &Store,
        translation: &mut Translation<impl Sink>,
        switch: Option<Literal>,
    ) -> Result<(), Stop> {
        translation.clause(store, store.terms(self), switch)
    }

    fn relax(self, store: &Store, _: &Labels, rows: &mut Vec<Inequality>) {
        rows.push(Inequality {
            members: store.terms(self).map(|term| (1, term)).collect(),
            demand: 1,
        });
    }
}
