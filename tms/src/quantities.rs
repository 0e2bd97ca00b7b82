//! Quantities: whole numbers that are believed, not assigned, and the terms that compare them.
//!
//! A quantity is made, retired and reclaimed through its *anchor*, a proposition that has no truth
//! value of its own. A comparison is not a part of any version: it says nothing that its quantity's
//! bounds do not, so making one is no change, and it is the same term in every version.

use crate::fact::{Bound, Side, View};
use crate::network::propositions::Purpose;
use crate::{Error, Prop, Term, Tms};

/// A whole number within a range. [`Tms::quantity`] makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quantity {
    anchor: Prop,
    low: i64,
    high: i64,
}

impl Quantity {
    /// No quantity or [expression](crate::Expression) may be further from 0 than this.
    pub const LIMIT: i64 = (1 << 62) - 1;

    pub(crate) fn new(anchor: Prop, (low, high): (i64, i64)) -> Self {
        Self { anchor, low, high }
    }

    /// The lowest and highest values that it was made with.
    #[inline]
    pub fn range(self) -> (i64, i64) {
        (self.low, self.high)
    }

    /// The proposition that stands for it in [`Tms::is_retired`], [`Tms::reclaim`] and the like, and
    /// for indexing tables of your own. It must not be used as a term.
    #[inline]
    pub fn anchor(self) -> Prop {
        self.anchor
    }

    #[inline]
    pub(crate) fn side(self) -> Side {
        Side::of(self.anchor)
    }
}

/// How a [`Comparison`] compares. The negations of these are "more than" and "unequal".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    /// The quantity is no more than the value.
    AtMost,
    /// The quantity is the value.
    Equal,
}

/// What a proposition made by [`Tms::at_most`] or [`Tms::equal`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Comparison {
    /// The left side.
    pub quantity: Quantity,
    /// How they are compared.
    pub relation: Relation,
    /// The right side.
    pub value: i64,
}

impl Tms {
    /// Makes a quantity that may be anything from `low` to `high`. Its cost does not depend on how
    /// many values that is.
    pub fn quantity(&mut self, low: i64, high: i64) -> Result<Quantity, Error> {
        self.make_quantity(low, high, Purpose::Quantity)
    }

    /// Makes a quantity that other things will determine, so that it is no part of a design and is
    /// not [listed](Self::quantities).
    pub fn derived_quantity(&mut self, low: i64, high: i64) -> Result<Quantity, Error> {
        self.make_quantity(low, high, Purpose::DerivedQuantity)
    }

    /// The live quantities, oldest first.
    pub fn quantities(&self) -> impl Iterator<Item = Quantity> + use<> {
        let anchors = self.propositions.listed(Purpose::Quantity).into_iter();
        anchors.filter_map(|anchor| self.anchored_by(anchor)).collect::<Vec<_>>().into_iter()
    }

    /// The quantity of which a proposition is the [anchor](Quantity::anchor).
    pub fn anchored_by(&self, prop: Prop) -> Option<Quantity> {
        self.network.store.numbers.anchored_by(prop)
    }

    /// The term that a quantity is no more than a value. Asking again gives the same term. Making
    /// one is no change, and may be done while a conflict is pending.
    pub fn at_most(&mut self, quantity: Quantity, value: i64) -> Term {
        self.compare(quantity, Relation::AtMost, value)
    }

    /// The opposite of being [at most](Self::at_most) one less.
    pub fn at_least(&mut self, quantity: Quantity, value: i64) -> Term {
        !self.at_most(quantity, value.saturating_sub(1))
    }

    /// The term that a quantity has a value. See [`at_most`](Self::at_most).
    pub fn equal(&mut self, quantity: Quantity, value: i64) -> Term {
        self.compare(quantity, Relation::Equal, value)
    }

    /// What a proposition says, if it is a comparison.
    #[inline]
    pub fn comparison(&self, prop: Prop) -> Option<Comparison> {
        self.network.store.numbers.comparison(prop)
    }

    /// The lowest and highest values that are believed possible.
    ///
    /// In complete mode some solution has each. Otherwise they are what interval reasoning gives:
    /// each constraint narrows its quantities given the bounds of the others, until none can.
    pub fn bounds(&self, quantity: Quantity) -> Result<(i64, i64), Error> {
        let (side, known) = (quantity.side(), self.network.beliefs.view(&self.network.store));
        if !self.is_complete() || known.is_fixed(side) {
            return Ok((known.least(side), known.most(side)));
        }
        let mut prover = self.prover();
        Ok((prover.extreme(self, side)?, -prover.extreme(self, !side)?))
    }

    /// The value of a quantity, if only one is believed possible. It can cost less than the bounds.
    pub fn value(&self, quantity: Quantity) -> Result<Option<i64>, Error> {
        let (side, known) = (quantity.side(), self.network.beliefs.view(&self.network.store));
        if known.is_fixed(side) {
            return Ok(Some(known.least(side)));
        }
        if self.is_complete() { self.prover().only_value(self, side) } else { Ok(None) }
    }

    pub(crate) fn term_for(&mut self, Bound { side, least }: Bound) -> Term {
        let quantity = self.network.store.numbers.quantity(self.network.store.numbers.id(side));
        if side == quantity.side() {
            self.at_least(quantity, least)
        } else {
            self.at_most(quantity, -least)
        }
    }

    fn make_quantity(&mut self, low: i64, high: i64, purpose: Purpose) -> Result<Quantity, Error> {
        if low > high {
            return Err(Error::EmptyRange);
        }
        if low < -Quantity::LIMIT || high > Quantity::LIMIT {
            return Err(Error::Overflow);
        }
        let quantity = Quantity::new(self.make_proposition(purpose), (low, high));
        self.network.add_quantity(quantity);
        Ok(quantity)
    }

    fn compare(&mut self, quantity: Quantity, relation: Relation, value: i64) -> Term {
        let value = value.clamp(-Quantity::LIMIT - 1, Quantity::LIMIT + 1);
        let numbers = &self.network.store.numbers;
        if let Some(prop) = numbers.find(numbers.id(quantity.side()), relation, value) {
            return prop.into();
        }
        let prop = self.make_proposition(Purpose::Comparison);
        self.network.add_comparison(prop, Comparison { quantity, relation, value });
        prop.into()
    }
}
