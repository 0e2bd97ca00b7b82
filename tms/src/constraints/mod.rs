//! The kinds of stored constraint.
//!
//! Everything that depends on the kind is behind [`Constraint`] and the few functions below it. To
//! add a kind: give it a module here, a range of [`Key`]s, a variant of [`Kind`] and a line in each
//! of those functions; and give `Clauses`, `Store`, `Labels` and `Witness` a field for its state.

pub(crate) mod clause;
pub(crate) mod sum;

use clause::ClauseId;
use sum::SumId;

use crate::complete::Witness;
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
}

impl Key {
    const FIRST_SUM: u32 = 1 << 31;
    /// Stands where a reason would, for a term that is true by assumption. It has no kind.
    pub(crate) const ASSUMED: Self = Self(u32::MAX);

    #[inline]
    pub(crate) fn kind(self) -> Kind {
        match self.0 {
            ..Self::FIRST_SUM => Kind::Clause(ClauseId(self.0)),
            _ => Kind::Sum(SumId(self.0 - Self::FIRST_SUM)),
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

/// The members that hold must weigh at least `demand`. Weights are positive.
#[derive(Debug)]
pub(crate) struct Inequality {
    pub(crate) members: Vec<(i128, Term)>,
    pub(crate) demand: i128,
}

/// Declares the trait, and implements it for [`Key`] by passing each call on to its kind.
macro_rules! constraint_trait {
    ($($(#[$doc:meta])* fn $name:ident(self $(, $arg:ident: $type:ty)* $(,)?) $(-> $result:ty)?;)*) => {
        /// What each part of the crate needs to know about a stored constraint.
        pub(crate) trait Constraint: Copy {
            $($(#[$doc])* fn $name(self $(, $arg: $type)*) $(-> $result)?;)*
        }

        impl Constraint for Key {
            $(#[inline]
            fn $name(self $(, $arg: $type)*) $(-> $result)? {
                match self.kind() {
                    Kind::Clause(clause) => clause.$name($($arg),*),
                    Kind::Sum(sum) => sum.$name($($arg),*),
                }
            })*
        }
    };
}

constraint_trait! {
    // Storage.
    fn note(self, store: &Store) -> Note;
    /// How many terms it has.
    fn length(self, store: &Store) -> usize;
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
    fn is_violated(self, store: &Store, labels: &Labels) -> bool;
    /// Whether the labels meet it, whatever becomes of what is unknown.
    fn is_met(self, store: &Store, labels: &Labels) -> bool;
    /// Adds the true terms from which it derives `term`, or with none, is violated.
    fn causes(self, store: &Store, labels: &Labels, term: Option<Term>, causes: &mut Vec<Term>);

    // The solution that complete reasoning keeps.
    /// Sets up its state in the witness, where it is a suspect until it is seen to hold.
    fn watch(self, store: &Store, witness: &mut Witness);
    fn unwatch(self, witness: &mut Witness);
    /// Whether the witness satisfies a suspect. One that has been removed counts as satisfied.
    fn acquit(self, store: &Store, witness: &mut Witness) -> bool;
    /// A free term that would help if it were made true, and should break little else.
    fn remedy(self, store: &Store, witness: &Witness, is_free: impl Fn(Term) -> bool) -> Option<Term>;

    // Solvers.
    /// Gives it to a solver. With a `switch`, it binds only while that holds.
    fn translate(
        self,
        store: &Store,
        translation: &mut Translation<impl Sink>,
        switch: Option<Literal>,
    ) -> Result<(), Stop>;
    /// What it says, for the linear relaxation and the checking mode.
    fn inequality(self, store: &Store) -> Inequality;
}

/// Stores the constraints of a set.
pub(crate) fn insert(store: &mut Store, clauses: &Clauses) -> Box<[Key]> {
    store.reserve(clauses);
    let mut keys = Vec::with_capacity(clauses.iter().len() + clauses.sums.len());
    keys.extend(clauses.iter().map(|(terms, note)| Key::from(store.insert_clause(terms, note))));
    keys.extend(clauses.sums.iter().map(|sum| Key::from(store.sums.insert(sum))));
    keys.into()
}

/// The constraints that mention a proposition.
pub(crate) fn on(store: &Store, prop: Prop) -> impl Iterator<Item = Key> {
    [true, false].into_iter().flat_map(move |value| {
        let term = Term::new(prop, value);
        let sums = store.sums.occurrences(term).iter().map(|occurrence| occurrence.sum.into());
        store.clauses_with(term).map(Key::from).chain(sums)
    })
}

// Labels and the witness deal with clauses themselves, for speed. They tell the other kinds what
// has happened to a term through these.

#[inline]
pub(crate) fn term_became_false(store: &Store, labels: &mut Labels, term: Term) {
    labels.charge_sums(store, term);
}

#[inline]
pub(crate) fn term_is_false_no_longer(store: &Store, labels: &mut Labels, term: Term) {
    labels.refund_sums(store, term);
}

/// A term has lost its label, and no clause supports it. Another constraint may still force it.
#[inline]
pub(crate) fn term_lost_its_reason(store: &Store, labels: &mut Labels, term: Term) {
    labels.regain_from_sums(store, term);
}

#[inline]
pub(crate) fn term_flipped_to_true(store: &Store, witness: &mut Witness, term: Term) {
    witness.update_sums(store, term);
}
