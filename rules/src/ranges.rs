//! Looking up the elements whose field lies between bounds.
//!
//! A range only narrows the candidates. The comparison that it came from is still made on each.

use crate::atoms::{Atom, Facts};
use crate::values::{EXACT, as_number};
use crate::{Expression, Field, Operand, Predicate, Var};
use cool_objects::{Heap, Value};
use std::collections::BTreeSet;

/// The place of every value that is no number.
const UNORDERED: u64 = u64::MAX;

/// The bounds on one field of a join's elements.
#[derive(Clone)]
pub(crate) struct Range {
    /// Which of the alpha memory's ordered indexes has the field.
    pub(crate) index: usize,
    pub(crate) bounds: Vec<Bound>,
}

#[derive(Clone)]
pub(crate) struct Bound {
    pub(crate) limit: Expression,
    /// Whether the field may be less than the limit, equal to it, and greater.
    allows: [bool; 3],
    /// A test must see a value that is no number, and signal its error. A pattern just fails.
    wants_unordered: bool,
    /// Whether the limit depends on the seed, in a plan that remembers what does not.
    pub(crate) is_postponed: bool,
}

/// The places from `low` to `high`, and perhaps that of the values that are no numbers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    low: u64,
    high: u64,
    has_unordered: bool,
}

/// A number's place in an order that agrees with theirs. Large numbers may share one.
pub(crate) fn place(heap: &Heap, value: Value) -> u64 {
    as_number(heap, value).filter(|x| !x.is_nan()).map_or(UNORDERED, place_of_float)
}

fn place_of_float(x: f64) -> u64 {
    // Adding zero turns -0.0 into 0.0.
    let bits = (x + 0.0).to_bits();
    if bits >> 63 == 1 { !bits } else { bits | 1 << 63 }
}

impl Span {
    pub(crate) const ALL: Self = Self { low: 0, high: UNORDERED - 1, has_unordered: true };

    pub(crate) fn contains(self, place: u64) -> bool {
        if place == UNORDERED {
            self.has_unordered
        } else {
            (self.low..=self.high).contains(&place)
        }
    }
}

impl Range {
    /// Where the field must lie, unless no limit is a number.
    pub(crate) fn span(&self, heap: &Heap, values: &[Value], with_postponed: bool) -> Option<Span> {
        let mut span = None;
        for bound in self.bounds.iter().filter(|bound| with_postponed || !bound.is_postponed) {
            let limit = bound.limit.evaluate(heap, values).and_then(|own| as_number(heap, own));
            let Some(limit) = limit.filter(|limit| limit.is_finite()) else { continue };
            let (span, [less, equal, greater]) = (span.get_or_insert(Span::ALL), bound.allows);
            let margin = if !equal && limit.abs() < EXACT { 1 } else { 0 };
            if !less {
                span.low = span.low.max(place_of_float(limit) + margin);
            }
            if !greater {
                span.high = span.high.min(place_of_float(limit) - margin);
            }
            span.has_unordered &= bound.wants_unordered;
        }
        span
    }
}

/// Elements by the key of some fields, then by the place of another, and then by id.
#[derive(Default)]
pub(crate) struct Ordered(BTreeSet<(u64, u64, u64)>);

impl Ordered {
    pub(crate) fn set(&mut self, key: u64, place: u64, id: u64, is_present: bool) {
        match is_present {
            true => self.0.insert((key, place, id)),
            false => self.0.remove(&(key, place, id)),
        };
    }

    /// The ids of the elements in a span, in no useful order.
    pub(crate) fn within(&self, key: u64, span: Span) -> impl Iterator<Item = u64> {
        let numbers = (span.low <= span.high).then_some((span.low, span.high));
        let stretches =
            numbers.into_iter().chain(span.has_unordered.then_some((UNORDERED, UNORDERED)));
        let entries = stretches
            .flat_map(move |(low, high)| self.0.range((key, low, 0)..=(key, high, u64::MAX)));
        entries.map(|entry| entry.2)
    }

    /// The place and the id of the next element in a span, after `last`.
    ///
    /// It starts at the bound. When "nothing is smaller" fails, the element to blame is thus the next
    /// smaller one, and taking the smallest away then frees only one other.
    pub(crate) fn next(
        &self,
        key: u64,
        span: Span,
        last: Option<(u64, u64)>,
    ) -> Option<(u64, u64)> {
        let (mut first, mut end) = ((key, span.low, 0), (key, span.high, u64::MAX));
        let is_descending = span.low == Span::ALL.low;
        let mut unordered_from = 0;
        match last {
            Some((UNORDERED, id)) => (first, unordered_from) = ((key, UNORDERED, 0), id + 1),
            Some((place, id)) if is_descending => end = (key, place, id - 1),
            Some((place, id)) => first = (key, place, id + 1),
            None => {}
        }
        let number = (first <= end).then(|| self.0.range(first..=end)).and_then(|mut numbers| {
            if is_descending { numbers.next_back() } else { numbers.next() }
        });
        let unordered = || {
            let rest = (key, UNORDERED, unordered_from)..=(key, UNORDERED, u64::MAX);
            span.has_unordered.then(|| self.0.range(rest).next()).flatten()
        };
        number.or_else(unordered).map(|&(_, place, id)| (place, id))
    }
}

/// The field of a pattern on which the waiting atoms put most bounds, given what is known before it.
pub(crate) fn bounds_on(
    facts: &Facts,
    waiting: &[&Atom],
    is_bound: &[bool],
) -> Option<(Field, Vec<Bound>)> {
    let mut found: Vec<(Field, Vec<Bound>)> = Vec::new();
    let mut consider = |allows: [bool; 3], subject: &Expression, limit: &Expression, is_test| {
        let &Expression::Operand(Operand::Variable(var)) = subject else { return };
        let Some(&(field, _)) = facts.fields.iter().find(|own| own.1 == var) else { return };
        let mut is_known = true;
        limit.variables(&mut |other| is_known &= is_bound[other]);
        if is_bound[var] || !is_known || (allows[0] && allows[2]) {
            return;
        }
        let bound =
            Bound { limit: limit.clone(), allows, wants_unordered: is_test, is_postponed: false };
        match found.iter_mut().find(|own| own.0 == field) {
            Some((_, bounds)) => bounds.push(bound),
            None => found.push((field, vec![bound])),
        }
    };
    let mut both_ways = |[less, equal, greater]: [bool; 3], [a, b]: &[Expression; 2], is_test| {
        consider([less, equal, greater], a, b, is_test);
        consider([greater, equal, less], b, a, is_test);
    };
    for atom in waiting {
        match atom {
            &&Atom::Compare(var, predicate, operand) => {
                let sides = [variable(var), Expression::Operand(operand)];
                predicate.ordering().into_iter().for_each(|own| both_ways(own, &sides, false));
            }
            Atom::Test(call) => call.shortcut.iter().for_each(|test| {
                comparisons(test, &mut |allows, sides| both_ways(allows, sides, true));
            }),
            _ => {}
        }
    }
    found.into_iter().rev().max_by_key(|(_, bounds)| bounds.len())
}

fn variable(var: Var) -> Expression {
    Expression::Operand(Operand::Variable(var))
}

/// Lists the comparisons that must hold for a test to.
fn comparisons(test: &Expression, visit: &mut impl FnMut([bool; 3], &[Expression; 2])) {
    match test {
        Expression::Compare(allows, sides) => visit(*allows, sides),
        Expression::And(parts) => parts.iter().for_each(|part| comparisons(part, visit)),
        Expression::Not(inner) => {
            if let Expression::Compare(allows, sides) = &**inner {
                visit(allows.map(|allowed| !allowed), sides);
            }
        }
        _ => {}
    }
}

impl Predicate {
    /// If it orders numbers, whether it holds for less, equal and greater.
    fn ordering(self) -> Option<[bool; 3]> {
        match self {
            Self::Less => Some([true, false, false]),
            Self::LessOrEqual => Some([true, true, false]),
            Self::Greater => Some([false, false, true]),
            Self::GreaterOrEqual => Some([false, true, true]),
            _ => None,
        }
    }
}
