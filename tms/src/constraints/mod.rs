//! The kinds of stored constraint.
//!
//! Everything that depends on the kind is behind [`Constraint`] and the few functions below it. To
//! add a kind: give it a module here, a range of [`Key`]s, a variant of [`Kind`] and a line in each
//! of those functions; and give `Clauses`, `Store`, `Labels` and `Witness` a field for its state.

pub(crate) mod arithmetic;
pub(crate) mod clause;
pub(crate) mod sum;

use arithmetic::{ArithmeticId, QuantityId};
use clause::ClauseId;
use sum::SumId;

use crate::complete::Witness;
use crate::fact::Fact;
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::solver::{Literal, Sink, Translation};
use crate::{Clauses, Note, Prop, Stop, Term};

/// Names a stored constraint of any kind, in 32 bits. Keys sort by kind, and then by slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(u32);

/// A [`Key`], unpacked.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Clause(ClauseId),
    Sum(SumId),
    Arithmetic(ArithmeticId),
    Quantity(QuantityId),
}

impl Key {
    const FIRST_SUM: u32 = 4 << 29;
    const FIRST_ARITHMETIC: u32 = 5 << 29;
    const FIRST_QUANTITY: u32 = 6 << 29;
    /// Stands where a reason would, for a term that is true by assumption. It has no kind.
    pub(crate) const ASSUMED: Self = Self(u32::MAX);

    #[inline]
    pub(crate) fn kind(self) -> Kind {
        match self.0 {
            ..Self::FIRST_SUM => Kind::Clause(ClauseId(self.0)),
            Self::FIRST_SUM..Self::FIRST_ARITHMETIC => Kind::Sum(SumId(self.0 - Self::FIRST_SUM)),
            Self::FIRST_ARITHMETIC..Self::FIRST_QUANTITY => {
                Kind::Arithmetic(ArithmeticId(self.0 - Self::FIRST_ARITHMETIC))
            }
            _ => Kind::Quantity(QuantityId(self.0 - Self::FIRST_QUANTITY)),
        }
    }

    /// Whether it was added, and so is a [`Constraint`] and not only a [`Justifier`].
    pub(crate) fn has_note(self) -> bool {
        !matches!(self.kind(), Kind::Quantity(_))
    }

    /// Adds the true terms from which it derives `term`, or with none, is violated.
    #[inline]
    pub(crate) fn causes(
        self,
        store: &Store,
        labels: &Labels,
        term: Option<Term>,
        causes: &mut Vec<Term>,
    ) {
        match self.kind() {
            Kind::Clause(clause) => causes.extend(clause.causes(store, term)),
            _ => {
                let mut facts = Vec::new();
                self.explain(store, labels, term, &mut facts);
                facts.reverse();
                labels.terms_under(store, facts, causes);
            }
        }
    }

    #[inline]
    pub(crate) fn as_clause(self) -> Option<ClauseId> {
        if let Kind::Clause(clause) = self.kind() { Some(clause) } else { None }
    }
}

impl From<ClauseId> for Key {
    #[inline]
    fn from(clause: ClauseId) -> Self {
        Self(clause.0)
    }
}

impl From<SumId> for Key {
    #[inline]
    fn from(sum: SumId) -> Self {
        Self(Self::FIRST_SUM + sum.0)
    }
}

impl From<ArithmeticId> for Key {
    fn from(constraint: ArithmeticId) -> Self {
        Self(Self::FIRST_ARITHMETIC + constraint.0)
    }
}

impl From<QuantityId> for Key {
    fn from(quantity: QuantityId) -> Self {
        Self(Self::FIRST_QUANTITY + quantity.0)
    }
}

/// The weighted members add up to at least `demand`. A term counts as 1 or 0, or if it is a side of
/// a quantity, as the value of that.
#[derive(Debug)]
pub(crate) struct Inequality {
    pub(crate) members: Vec<(i128, Term)>,
    pub(crate) demand: i128,
}

/// Declares a trait, and implements it for [`Key`] by passing each call on to its kind.
macro_rules! trait_of_kinds {
    (
        $(#[$about:meta])* trait $trait:ident for $kinds:tt;
        $($(#[$doc:meta])* fn $name:ident(self $(, $arg:ident: $type:ty)* $(,)?) $(-> $result:ty)?;)*
    ) => {
        $(#[$about])*
        pub(crate) trait $trait: Copy {
            $($(#[$doc])* fn $name(self $(, $arg: $type)*) $(-> $result)?;)*
        }

        impl $trait for Key {
            $(#[inline]
            fn $name(self $(, $arg: $type)*) $(-> $result)? {
                trait_of_kinds!(self, $kinds, $name, ($($arg),*))
            })*
        }
    };
    ($key:ident, [$($kind:ident),*], $name:ident, $args:tt) => {
        #[allow(unreachable_patterns, reason = "one of the traits covers every kind")]
        match $key.kind() {
            $(Kind::$kind(own) => own.$name $args,)*
            other => unreachable!("{other:?} was never added"),
        }
    };
}

trait_of_kinds! {
    /// What can be the reason of a term, or be violated.
    trait Justifier for [Clause, Sum, Arithmetic, Quantity];

    fn is_violated(self, store: &Store, labels: &Labels) -> bool;
    /// Adds the true facts from which it derives `term`, or with none, is violated.
    fn explain(self, store: &Store, labels: &Labels, term: Option<Term>, causes: &mut Vec<Fact>);
}

trait_of_kinds! {
    /// What each part of the crate needs to know about a constraint that was added.
    trait Constraint for [Clause, Sum, Arithmetic];

    // Storage.
    fn note(self, store: &Store) -> Note;
    /// How many terms it has.
    fn length(self, store: &Store) -> usize;
    /// A quantity is visited as a side.
    fn for_each_term(self, store: &Store, visit: impl FnMut(Term));
    fn copy_into(self, store: &Store, clauses: &mut Clauses);
    fn remove(self, store: &mut Store);

    // Propagation.
    /// Sets up its state in a labelling, and derives nothing yet.
    fn admit(self, store: &Store, labels: &mut Labels);
    /// Labels what it forces, or lists it as violated.
    fn examine(self, store: &Store, labels: &mut Labels);
    /// Unlabels what it has forced, because it is about to leave the store.
    fn evict(self, store: &Store, labels: &mut Labels);
    /// Whether the labels meet it, whatever becomes of what is unknown.
    fn is_met(self, store: &Store, labels: &Labels) -> bool;

    // The solution that complete reasoning keeps.
    /// Sets up its state in the witness, where it is a suspect until it is seen to hold.
    fn watch(self, store: &Store, witness: &mut Witness);
    fn unwatch(self, witness: &mut Witness);
    /// Whether the witness satisfies a suspect. One that has been removed counts as satisfied.
    fn acquit(self, store: &Store, witness: &mut Witness) -> bool;
    /// Something open that would help, and should break little else. A term must be free.
    fn remedy(self, store: &Store, labels: &Labels, witness: &Witness, is_free: impl Fn(Term) -> bool) -> Option<Fact>;

    // Solvers.
    /// Gives it to a solver. With a `switch`, it binds only while that holds.
    fn translate(
        self,
        store: &Store,
        translation: &mut Translation<impl Sink>,
        switch: Option<Literal>,
    ) -> Result<(), Stop>;
    /// Adds linear inequalities that it implies, given the labels. A clause or a sum is exactly one.
    fn relax(self, store: &Store, labels: &Labels, rows: &mut Vec<Inequality>);
}

/// Stores the constraints of a set.
pub(crate) fn insert(store: &mut Store, clauses: &Clauses) -> Box<[Key]> {
    store.reserve(clauses);
    let mut keys = Vec::with_capacity(clauses.iter().len() + clauses.sums.len());
    keys.extend(clauses.iter().map(|(terms, note)| Key::from(store.insert_clause(terms, note))));
    keys.extend(clauses.sums.iter().map(|sum| Key::from(store.sums.insert(sum))));
    keys.extend(clauses.arithmetic.iter().map(|own| Key::from(store.numbers.insert(own))));
    keys.into()
}

/// The constraints that mention a proposition or an anchor, some perhaps twice.
pub(crate) fn on(store: &Store, prop: Prop) -> impl Iterator<Item = Key> {
    let logical = [true, false].into_iter().flat_map(move |value| {
        let term = Term::new(prop, value);
        let sums = store.sums.occurrences(term).iter().map(|occurrence| occurrence.sum.into());
        store.clauses_with(term).map(Key::from).chain(sums)
    });
    logical.chain(store.numbers.constraints_on(prop).map(Key::from))
}

// Labels and the witness deal with clauses themselves, for speed. They tell the other kinds what
// has happened to a term through these.

#[inline]
pub(crate) fn term_became_false(store: &Store, labels: &mut Labels, term: Term) {
    labels.charge_sums(store, term);
    if store.numbers.has_role(term.prop()) {
        labels.note_gain(store, !term);
    }
}

#[inline]
pub(crate) fn term_is_false_no_longer(store: &Store, labels: &mut Labels, term: Term) {
    labels.refund_sums(store, term);
    if store.numbers.has_role(term.prop()) {
        labels.note_loss(store, !term);
    }
}

/// A term has lost its label, and no clause supports it. Another constraint may still force it.
#[inline]
pub(crate) fn term_lost_its_reason(store: &Store, labels: &mut Labels, term: Term) {
    labels.regain_from_sums(store, term);
    if store.numbers.has_role(term.prop()) {
        labels.settle_comparison(store, term.prop());
    }
}

#[inline]
pub(crate) fn term_flipped_to_true(store: &Store, witness: &mut Witness, term: Term) {
    witness.update_sums(store, term);
    store.numbers.term_readers(term.prop()).iter().for_each(|&id| witness.suspect_arithmetic(id));
}
