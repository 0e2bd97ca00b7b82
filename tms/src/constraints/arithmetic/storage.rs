//! The quantities, their comparisons and the arithmetic constraints. Nothing here knows about truth.

use std::collections::BTreeMap;

use super::shapes::{Arithmetic, Shape};
use super::{ArithmeticId, QuantityId};
use crate::fact::{Bound, Fact, Side, View};
use crate::{Comparison, Prop, Quantity, Relation, Term};

/// What a proposition means to arithmetic.
#[derive(Clone, Debug, Default)]
struct Role {
    /// The quantity of which it is the anchor or a comparison.
    quantity: Option<QuantityId>,
    comparison: Option<(Relation, i64)>,
    /// The constraints that read it as a term.
    readers: Vec<ArithmeticId>,
}

#[derive(Debug)]
struct Slot {
    quantity: Quantity,
    comparisons: BTreeMap<(i64, Relation), Prop>,
    /// By side: the constraints that can conclude something from a lower bound on it.
    readers: [Vec<ArithmeticId>; 2],
}

/// As a [`View`], it knows the ranges and nothing else.
#[derive(Debug, Default)]
pub(crate) struct Numbers {
    /// Only as long as the last proposition with a role needs, so other models pay nothing.
    roles: Vec<Role>,
    slots: Vec<Option<Slot>>,
    free_slots: Vec<QuantityId>,
    constraints: Vec<Option<Arithmetic>>,
    free_constraints: Vec<ArithmeticId>,
    /// The quantities, comparisons and terms of constraints.
    size: usize,
}

impl Numbers {
    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// Whether arithmetic takes any interest in a proposition.
    #[inline]
    pub(crate) fn has_role(&self, prop: Prop) -> bool {
        self.roles
            .get(prop.index())
            .is_some_and(|role| role.quantity.is_some() || !role.readers.is_empty())
    }

    /// The quantity of which a proposition is the anchor or a comparison.
    #[inline]
    pub(crate) fn quantity_of(&self, prop: Prop) -> Option<QuantityId> {
        self.roles.get(prop.index())?.quantity
    }

    /// The quantity of which a proposition is the anchor.
    #[inline]
    pub(crate) fn anchored_by(&self, prop: Prop) -> Option<Quantity> {
        let role = self.roles.get(prop.index()).filter(|role| role.comparison.is_none())?;
        Some(self.quantity(role.quantity?))
    }

    #[inline]
    pub(crate) fn comparison(&self, prop: Prop) -> Option<Comparison> {
        let role = self.roles.get(prop.index())?;
        let (relation, value) = role.comparison?;
        Some(Comparison { quantity: self.quantity(role.quantity?), relation, value })
    }

    #[inline]
    pub(crate) fn id(&self, side: Side) -> QuantityId {
        self.roles[side.anchor().index()].quantity.expect("a side has a quantity")
    }

    /// A dense number for each side of each quantity.
    #[inline]
    pub(crate) fn side_index(&self, side: Side) -> usize {
        2 * self.id(side).index() + usize::from(!side.0.is_positive())
    }

    #[inline]
    pub(crate) fn quantity(&self, id: QuantityId) -> Quantity {
        self.slot(id).quantity
    }

    pub(crate) fn has_quantity(&self, id: QuantityId) -> bool {
        self.slots[id.index()].is_some()
    }

    pub(crate) fn quantities(&self) -> impl Iterator<Item = Quantity> {
        self.slots.iter().flatten().map(|slot| slot.quantity)
    }

    pub(crate) fn find(&self, id: QuantityId, relation: Relation, value: i64) -> Option<Prop> {
        self.slot(id).comparisons.get(&(value, relation)).copied()
    }

    pub(crate) fn comparisons(&self, id: QuantityId) -> impl Iterator<Item = Prop> {
        self.slot(id).comparisons.values().copied()
    }

    /// The comparisons that can tell apart some values between two values of a side.
    pub(crate) fn comparisons_between(
        &self,
        side: Side,
        a: i64,
        b: i64,
    ) -> impl Iterator<Item = Prop> {
        let (a, b) = (side.signed(a), side.signed(b));
        let keys = (a.min(b) - 1, Relation::AtMost)..=(a.max(b), Relation::Equal);
        self.slot(self.id(side)).comparisons.range(keys).map(|(_, &prop)| prop)
    }

    pub(crate) fn term_readers(&self, prop: Prop) -> &[ArithmeticId] {
        self.roles.get(prop.index()).map_or(&[], |role| &role.readers)
    }

    #[inline]
    pub(crate) fn side_readers(&self, side: Side) -> &[ArithmeticId] {
        &self.slot(self.id(side)).readers[usize::from(!side.0.is_positive())]
    }

    /// The constraints that mention a proposition or an anchor, some perhaps twice.
    pub(crate) fn constraints_on(&self, prop: Prop) -> impl Iterator<Item = ArithmeticId> {
        let sides = self.anchored_by(prop).into_iter().flat_map(|q| [q.side(), !q.side()]);
        self.term_readers(prop)
            .iter()
            .chain(sides.flat_map(|side| self.side_readers(side)))
            .copied()
    }

    /// There is none if it has been removed.
    #[inline]
    pub(crate) fn try_get(&self, id: ArithmeticId) -> Option<&Arithmetic> {
        self.constraints[id.index()].as_ref()
    }

    #[inline]
    pub(crate) fn get(&self, id: ArithmeticId) -> &Arithmetic {
        self.try_get(id).expect("the constraint is stored")
    }

    pub(crate) fn add_quantity(&mut self, quantity: Quantity) {
        let id = self.free_slots.pop().unwrap_or_else(|| {
            self.slots.push(None);
            QuantityId(self.slots.len() as u32 - 1)
        });
        let (comparisons, readers) = Default::default();
        self.slots[id.index()] = Some(Slot { quantity, comparisons, readers });
        self.role_mut(quantity.anchor()).quantity = Some(id);
        self.size += 1;
    }

    /// No constraint or comparison may be left on it.
    pub(crate) fn remove_quantity(&mut self, anchor: Prop) {
        if let Some(id) = self.role_mut(anchor).quantity.take() {
            self.slots[id.index()] = None;
            self.free_slots.push(id);
            self.size -= 1;
        }
    }

    pub(crate) fn add_comparison(&mut self, prop: Prop, comparison: Comparison) {
        let Comparison { quantity, relation, value } = comparison;
        let id = self.id(quantity.side());
        self.slot_mut(id).comparisons.insert((value, relation), prop);
        let role = self.role_mut(prop);
        (role.quantity, role.comparison) = (Some(id), Some((relation, value)));
        self.size += 1;
    }

    pub(crate) fn remove_comparison(&mut self, prop: Prop) {
        if let Role { quantity: Some(id), comparison: Some((relation, value)), .. } =
            std::mem::take(self.role_mut(prop))
        {
            self.slot_mut(id).comparisons.remove(&(value, relation));
            self.size -= 1;
        }
    }

    pub(crate) fn insert(&mut self, constraint: &Arithmetic) -> ArithmeticId {
        let id = self.free_constraints.pop().unwrap_or_else(|| {
            self.constraints.push(None);
            ArithmeticId(self.constraints.len() as u32 - 1)
        });
        self.for_each_list_of_readers(constraint, |readers| readers.push(id));
        self.size += constraint.length();
        self.constraints[id.index()] = Some(constraint.clone());
        id
    }

    pub(crate) fn remove(&mut self, id: ArithmeticId) {
        let Some(constraint) = self.constraints[id.index()].take() else { return };
        self.for_each_list_of_readers(&constraint, |readers| {
            // The newest constraints are the likeliest to go.
            if let Some(place) = readers.iter().rposition(|&reader| reader == id) {
                readers.swap_remove(place);
            }
        });
        self.size -= constraint.length();
        self.free_constraints.push(id);
    }

    fn for_each_list_of_readers(
        &mut self,
        constraint: &Arithmetic,
        mut visit: impl FnMut(&mut Vec<ArithmeticId>),
    ) {
        let reads_both_sides = !matches!(constraint.shape, Shape::Linear(_));
        constraint.for_each_term(|term| {
            if self.anchored_by(term.prop()).is_none() {
                return visit(&mut self.role_mut(term.prop()).readers);
            }
            let [lower, upper] = &mut self.slot_mut(self.id(Side(term))).readers;
            let (own, other) = if term.is_positive() { (lower, upper) } else { (upper, lower) };
            visit(own);
            if reads_both_sides {
                visit(other);
            }
        });
    }

    #[inline]
    fn slot(&self, id: QuantityId) -> &Slot {
        self.slots[id.index()].as_ref().expect("the quantity is stored")
    }

    fn slot_mut(&mut self, id: QuantityId) -> &mut Slot {
        self.slots[id.index()].as_mut().expect("the quantity is stored")
    }

    fn role_mut(&mut self, prop: Prop) -> &mut Role {
        if prop.index() >= self.roles.len() {
            self.roles.resize_with(prop.index() + 1, Role::default);
        }
        &mut self.roles[prop.index()]
    }
}

impl View for Numbers {
    fn holds(&self, _: Term) -> bool {
        false
    }

    fn least(&self, side: Side) -> i64 {
        let (low, high) = self.quantity(self.id(side)).range();
        if side.0.is_positive() { low } else { -high }
    }
}

impl Comparison {
    /// The bounds that it sets when it has this truth value. Being unequal sets none.
    pub(crate) fn bounds(self, is_true: bool) -> impl Iterator<Item = Bound> {
        let side = self.quantity.side();
        let (at_most, at_least) = (side.at_most(self.value), side.at_least(self.value));
        let bounds = match (self.relation, is_true) {
            (Relation::AtMost, true) => [Some(at_most), None],
            (Relation::AtMost, false) => [Some(!at_most), None],
            (Relation::Equal, true) => [Some(at_least), Some(at_most)],
            (Relation::Equal, false) => [None, None],
        };
        bounds.into_iter().flatten()
    }

    /// Its truth value, if the view's bounds settle that.
    pub(crate) fn status(self, view: &impl View) -> Option<bool> {
        if self.bounds(true).any(|bound| view.implies(Fact::Bound(!bound))) {
            return Some(false);
        }
        self.bounds(true).all(|bound| view.implies(bound.into())).then_some(true)
    }

    /// Adds the weakest bounds that settle it as the view does.
    pub(crate) fn explain_status(self, view: &impl View, causes: &mut Vec<Fact>) {
        match self.bounds(true).map(|bound| Fact::Bound(!bound)).find(|&fact| view.implies(fact)) {
            Some(excluding) => causes.push(excluding),
            None => causes.extend(self.bounds(true).map(Fact::from)),
        }
    }
}
