//! What a labelling can know: a term, or a bound on a quantity.
//!
//! An upper bound on a quantity is a lower bound on its negation. So the crate deals only in lower
//! bounds, on the two *sides* of each quantity.

use std::ops::Not;

use crate::{Prop, Quantity, Term};

/// A quantity or its negation. The positive term of the quantity's anchor stands for the quantity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Side(pub(crate) Term);

impl Side {
    pub(crate) fn of(anchor: Prop) -> Self {
        Self(anchor.into())
    }

    #[inline]
    pub(crate) fn anchor(self) -> Prop {
        self.0.prop()
    }

    /// Turns the quantity's value into this side's, or back.
    #[inline]
    pub(crate) fn signed(self, value: i64) -> i64 {
        if self.0.is_positive() { value } else { -value }
    }

    /// A number beyond every range is replaced by one just beyond, which says the same.
    #[inline]
    pub(crate) fn at_least(self, least: impl Into<i128>) -> Bound {
        let limit = i128::from(Quantity::LIMIT);
        Bound { side: self, least: least.into().clamp(-limit, limit + 1) as i64 }
    }

    #[inline]
    pub(crate) fn at_most(self, most: impl Into<i128>) -> Bound {
        (!self).at_least(-most.into())
    }
}

impl Not for Side {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// The side is at least this much.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bound {
    pub(crate) side: Side,
    pub(crate) least: i64,
}

impl Not for Bound {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self { side: !self.side, least: 1 - self.least }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Fact {
    Term(Term),
    Bound(Bound),
}

impl Fact {
    /// The proposition or the anchor that it speaks of.
    #[inline]
    pub(crate) fn subject(self) -> Prop {
        match self {
            Self::Term(term) => term.prop(),
            Self::Bound(bound) => bound.side.anchor(),
        }
    }

    #[inline]
    pub(crate) fn as_term(self) -> Option<Term> {
        if let Self::Term(term) = self { Some(term) } else { None }
    }

    pub(crate) fn all(terms: &[Term]) -> Vec<Self> {
        terms.iter().map(|&term| term.into()).collect()
    }
}

impl From<Term> for Fact {
    #[inline]
    fn from(term: Term) -> Self {
        Self::Term(term)
    }
}

impl From<Bound> for Fact {
    #[inline]
    fn from(bound: Bound) -> Self {
        Self::Bound(bound)
    }
}

impl Not for Fact {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        match self {
            Self::Term(term) => Self::Term(!term),
            Self::Bound(bound) => Self::Bound(!bound),
        }
    }
}

/// Some knowledge of terms and quantities: a labelling now or earlier, or a solution.
pub(crate) trait View {
    fn holds(&self, term: Term) -> bool;
    fn least(&self, side: Side) -> i64;

    #[inline]
    fn most(&self, side: Side) -> i64 {
        -self.least(!side)
    }

    fn is_fixed(&self, side: Side) -> bool {
        self.least(side) == self.most(side)
    }

    /// The tightest bound on a side.
    fn bound(&self, side: Side) -> Fact {
        side.at_least(self.least(side)).into()
    }

    #[inline]
    fn implies(&self, fact: Fact) -> bool {
        match fact {
            Fact::Term(term) => self.holds(term),
            Fact::Bound(bound) => self.least(bound.side) >= bound.least,
        }
    }
}
