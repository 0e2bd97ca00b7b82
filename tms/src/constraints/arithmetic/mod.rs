//! Quantities, and the constraints between them.
//!
//! There are two kinds here. An [`ArithmeticId`] names a constraint that was added. A
//! [`QuantityId`] names the tie between one quantity's bounds and its comparisons, which nobody
//! adds or removes: it turns up only as a reason or a violation, and has no note.

mod intervals;
mod shapes;
mod storage;
mod witness;

pub(crate) use intervals::{Cause, Intervals};
pub(crate) use shapes::{Arithmetic, Linear, Max, Product, Select, Shape, Slope};
pub(crate) use storage::Numbers;
pub(crate) use witness::Values;

use super::{Constraint, Inequality, Justifier};
use crate::complete::Witness;
use crate::fact::{Fact, Side};
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::solver::{Literal, Sink, Translation};
use crate::{Clauses, Note, Stop, Term};

/// The slot of a stored arithmetic constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ArithmeticId(pub(super) u32);

/// The slot of a quantity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct QuantityId(pub(super) u32);

impl ArithmeticId {
    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl QuantityId {
    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Justifier for QuantityId {
    fn is_violated(self, store: &Store, labels: &Labels) -> bool {
        labels.contradicted_given(store, self).is_some()
    }

    fn explain(self, store: &Store, labels: &Labels, term: Option<Term>, causes: &mut Vec<Fact>) {
        labels.explain_quantity(store, self, term, causes);
    }
}

impl Justifier for ArithmeticId {
    fn is_violated(self, store: &Store, labels: &Labels) -> bool {
        store.numbers.get(self).is_violated(&labels.view(store))
    }

    fn explain(self, store: &Store, labels: &Labels, term: Option<Term>, causes: &mut Vec<Fact>) {
        labels.explain_constraint(store, self, term, causes);
    }
}

impl Constraint for ArithmeticId {
    fn note(self, store: &Store) -> Note {
        store.numbers.get(self).note
    }

    fn length(self, store: &Store) -> usize {
        store.numbers.get(self).length()
    }

    fn for_each_term(self, store: &Store, visit: impl FnMut(Term)) {
        store.numbers.get(self).for_each_term(visit);
    }

    fn copy_into(self, store: &Store, clauses: &mut Clauses) {
        clauses.arithmetic.push(store.numbers.get(self).clone());
    }

    fn remove(self, store: &mut Store) {
        store.numbers.remove(self);
    }

    fn admit(self, _: &Store, labels: &mut Labels) {
        labels.admit_constraint(self);
    }

    /// Admitting it has queued it.
    fn examine(self, _: &Store, _: &mut Labels) {}

    fn evict(self, store: &Store, labels: &mut Labels) {
        labels.take_back_conclusions(store, self, 0);
    }

    fn is_met(self, store: &Store, labels: &Labels) -> bool {
        store.numbers.get(self).is_met(&labels.view(store))
    }

    fn watch(self, _: &Store, witness: &mut Witness) {
        witness.suspect_arithmetic(self);
    }

    /// Acquitting it finds that it has gone.
    fn unwatch(self, _: &mut Witness) {}

    fn acquit(self, store: &Store, witness: &mut Witness) -> bool {
        witness.acquit_arithmetic(store, self)
    }

    fn remedy(
        self,
        store: &Store,
        labels: &Labels,
        witness: &Witness,
        _: impl Fn(Term) -> bool,
    ) -> Option<Fact> {
        let risk = |side: Side| store.numbers.side_readers(!side).len();
        store.numbers.get(self).remedy(&labels.view(store), &witness.view(store), risk)
    }

    fn translate(
        self,
        store: &Store,
        translation: &mut Translation<impl Sink>,
        switch: Option<Literal>,
    ) -> Result<(), Stop> {
        translation.arithmetic(store, store.numbers.get(self), switch)
    }

    fn relax(self, store: &Store, labels: &Labels, rows: &mut Vec<Inequality>) {
        store.numbers.get(self).relax(&labels.view(store), rows);
    }
}
