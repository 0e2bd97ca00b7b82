//! Quantities in the witness. Each has a value, and its comparisons always agree with that.

use super::ArithmeticId;
use crate::complete::Witness;
use crate::constraints::{Key, Kind};
use crate::fact::{Side, View};
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::{Prop, Quantity, Relation, Term};

#[derive(Debug, Default)]
pub(crate) struct Values {
    /// By quantity.
    values: Vec<i64>,
    /// By constraint. One with many members would otherwise be listed once for each.
    is_suspect: Vec<bool>,
    /// The quantities changed since the witness was last accepted, each with the value it had.
    pub(crate) moves: Vec<(Side, i64)>,
}

/// The witness as a view, in which everything is decided.
#[derive(Clone, Copy)]
pub(crate) struct Decided<'a> {
    store: &'a Store,
    witness: &'a Witness,
}

impl View for Decided<'_> {
    #[inline]
    fn holds(&self, term: Term) -> bool {
        self.witness.holds(term)
    }

    #[inline]
    fn least(&self, side: Side) -> i64 {
        side.signed(self.witness.numbers.values[self.store.numbers.id(side).index()])
    }
}

impl Witness {
    pub(crate) fn view<'a>(&'a self, store: &'a Store) -> Decided<'a> {
        Decided { store, witness: self }
    }

    /// Gives a quantity that has just been stored its lowest value.
    pub(crate) fn add_quantity(&mut self, store: &Store, quantity: Quantity) {
        let (values, id) = (&mut self.numbers.values, store.numbers.id(quantity.side()));
        values.resize(values.len().max(id.index() + 1), 0);
        values[id.index()] = quantity.range().0;
    }

    /// Makes a comparison agree with its quantity.
    pub(crate) fn evaluate_comparison(&mut self, store: &Store, prop: Prop) {
        let status = store.numbers.comparison(prop).and_then(|own| own.status(&self.view(store)));
        self.set(store, Term::new(prop, status == Some(true)));
    }

    /// Gives the positive side of a quantity a value.
    pub(crate) fn set_value(&mut self, store: &Store, side: Side, value: i64) {
        let before = self.view(store).least(side);
        if before != value {
            self.numbers.moves.push((side, before));
            self.write_value(store, side, value);
            for prop in store.numbers.comparisons_between(side, before, value) {
                self.evaluate_comparison(store, prop);
            }
        }
    }

    /// Moves a quantity to the nearest value that the labels allow.
    pub(crate) fn clamp(&mut self, store: &Store, labels: &Labels, side: Side) {
        self.move_towards(store, labels, side, self.view(store).least(side).into());
    }

    /// Moves a *total* of a violated equation as far towards its sum as the labels allow, and says
    /// whether it moved. A total is read by nothing else, so it can go to and fro as the sum does.
    pub(crate) fn let_total_follow(
        &mut self,
        store: &Store,
        labels: &Labels,
        violated: Key,
    ) -> bool {
        let Kind::Arithmetic(id) = violated.kind() else { return false };
        let Some(linear) = store.numbers.get(id).as_plain_linear() else { return false };
        let is_total = |side: Side| match (
            store.numbers.side_readers(side),
            store.numbers.side_readers(!side),
        ) {
            ([_], [other]) => store
                .numbers
                .get(*other)
                .as_plain_linear()
                .is_some_and(|own| own.is_opposite(linear)),
            _ => false,
        };
        let total = linear.members.iter().find(|&&(weight, side)| weight == 1 && is_total(side));
        let Some(&(_, side)) = total else { return false };
        let before = self.view(store).least(side);
        let wanted = i128::from(before) + linear.slack(&self.view(store));
        self.move_towards(
            store,
            labels,
            Side::of(side.anchor()),
            wanted * i128::from(side.signed(1)),
        );
        self.view(store).least(side) != before
    }

    /// `side` is positive.
    fn move_towards(&mut self, store: &Store, labels: &Labels, side: Side, wanted: i128) {
        let (known, id) = (labels.view(store), store.numbers.id(side));
        let mut value = wanted.clamp(known.least(side).into(), known.most(side).into()) as i64;
        let is_excluded = |prop| labels.holds(Term::new(prop, false));
        while store.numbers.find(id, Relation::Equal, value).is_some_and(is_excluded) {
            value += 1;
        }
        self.set_value(store, side, value);
    }

    /// Puts the values back. The comparisons are put back with the other propositions.
    pub(crate) fn revert_values(&mut self, store: &Store) {
        while let Some((side, value)) = self.numbers.moves.pop() {
            self.write_value(store, side, value);
        }
    }

    fn write_value(&mut self, store: &Store, side: Side, value: i64) {
        let slot = &mut self.numbers.values[store.numbers.id(side).index()];
        let risen = if std::mem::replace(slot, value) < value { side } else { !side };
        store.numbers.side_readers(risen).iter().for_each(|&id| self.suspect_arithmetic(id));
    }

    pub(in crate::constraints) fn suspect_arithmetic(&mut self, id: ArithmeticId) {
        let is_suspect = &mut self.numbers.is_suspect;
        is_suspect.resize(is_suspect.len().max(id.index() + 1), false);
        if !std::mem::replace(&mut is_suspect[id.index()], true) {
            self.suspect(id.into());
        }
    }

    pub(super) fn acquit_arithmetic(&mut self, store: &Store, id: ArithmeticId) -> bool {
        let is_violated =
            store.numbers.try_get(id).is_some_and(|own| own.is_violated(&self.view(store)));
        self.numbers.is_suspect[id.index()] = is_violated;
        !is_violated
    }
}
