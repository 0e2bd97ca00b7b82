//! Terms that compare a quantity with a number, and how they are worded.
//!
//! `x < 50` and `x <= 49` may be one term of the TMS. Each of a proposition's two terms remembers
//! how it was last written, but keeps its wording for as long as it is a hypothesis.

use crate::{Exact, Measure, QuantityValue, Result, World, exact_text};
use cool_objects::{PropositionInfo, Value};
use cool_tms::{Comparison, Quantity, Relation, Term};
use num_traits::{Signed, ToPrimitive};
use std::cmp::Ordering;

/// How two numbers are compared.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[expect(missing_docs)]
pub enum Operator {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// A comparison of a whole number, in the form that the TMS takes.
pub struct Threshold {
    /// How it is compared.
    pub relation: Relation,
    /// With what.
    pub value: i64,
    /// If not, the comparison is the negation of that.
    pub is_positive: bool,
}

impl Operator {
    /// Each of them.
    pub const ALL: [Self; 6] =
        [Self::Equal, Self::Unequal, Self::Less, Self::AtMost, Self::Greater, Self::AtLeast];

    /// The name of its function.
    pub fn name(self) -> &'static str {
        ["=", "/=", "<", "<=", ">", ">="][self as usize]
    }

    /// Whether it holds between two numbers that are in this order.
    #[inline(always)]
    pub fn accepts(self, order: Ordering) -> bool {
        // A bit for each of less, equal and greater, so that the interpreter needs no branch.
        const ACCEPTED: [u8; 6] = [0b010, 0b101, 0b001, 0b011, 0b100, 0b110];
        ACCEPTED[self as usize] >> (order as i8 + 1) & 1 == 1
    }

    /// The one that holds when this does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
        }
    }

    /// The one that says the same with its sides exchanged.
    pub fn reversed(self) -> Self {
        match self {
            Self::Equal | Self::Unequal => self,
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
        }
    }

    /// What comparing a quantity with a number says about the quantity's whole number.
    pub fn threshold(self, measure: &Measure, number: &Exact) -> Threshold {
        const BEYOND: i64 = Quantity::LIMIT + 1;
        let place = measure.locate(number);
        let clamped = |whole: Exact| {
            let far = if whole.is_negative() { -BEYOND } else { BEYOND };
            whole.to_i64().unwrap_or(far).clamp(-BEYOND, BEYOND)
        };
        let (relation, value) = match self {
            Self::Equal | Self::Unequal if place.is_integer() => (Relation::Equal, clamped(place)),
            Self::Equal | Self::Unequal => (Relation::Equal, BEYOND),
            Self::AtMost | Self::Greater => (Relation::AtMost, clamped(place.floor())),
            Self::Less | Self::AtLeast => (Relation::AtMost, clamped(place.ceil()) - 1),
        };
        let is_positive = matches!(self, Self::Equal | Self::AtMost | Self::Less);
        Threshold { relation, value, is_positive }
    }
}

/// Whether to word a comparison as the program did.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wording {
    /// As it was last written, if it was.
    Written,
    /// With `=`, `/=`, `<=` or `>=`.
    Standard,
}

impl Wording {
    /// A number that is between two steps, or beyond every range, has only its written wording.
    fn is_written_for(self, comparison: Comparison) -> bool {
        self == Self::Written || comparison.value.abs() >= Quantity::LIMIT
    }
}

impl World {
    /// The term that compares a quantity's variable with a number.
    pub fn comparison_term(
        &mut self,
        value: Value,
        quantity: &QuantityValue,
        operator: Operator,
        number: &Exact,
    ) -> Result<Term> {
        let variable = self.variable_for(value, quantity)?;
        let threshold = operator.threshold(&quantity.measure, number);
        let prop = match threshold.relation {
            Relation::AtMost => self.beliefs.tms.at_most(variable, threshold.value).prop(),
            Relation::Equal => self.beliefs.tms.equal(variable, threshold.value).prop(),
        };
        let term = Term::new(prop, threshold.is_positive);
        let info = self.heap.propositions.get(prop.index()).copied().unwrap_or_default();
        let mut wordings = <[Value; 2]>::from(self.heap.as_cons(info.slot).unwrap_or_default());
        let own = &mut wordings[usize::from(!term.is_positive())];
        if own.is_nil() || self.beliefs.hypothesis_on(prop) != Some(term) {
            let number = self.exact_value(number);
            *own = self.heap.cons(Value::count(operator as usize), number);
        }
        let owner = quantity.home.as_ref().map_or(Value::NIL, |home| home.owner);
        let slot = self.heap.cons(wordings[0], wordings[1]);
        self.describe(prop, PropositionInfo { owner, slot, source: value, ..info });
        Ok(term)
    }

    /// The term that a variable is at least a whole number, for constraints to use.
    pub fn at_least(&mut self, variable: Quantity, whole: i64) -> Term {
        self.beliefs.tms.at_least(variable, whole)
    }

    /// `beam/length <= 1200`, if the term is a comparison that has no tag.
    pub fn comparison_text(&self, term: Term, wording: Wording) -> Option<String> {
        let comparison = self.beliefs.comparison(term.prop())?;
        if self.given_name(term.prop()).is_some() {
            return None;
        }
        let value = self.quantity_of(comparison.quantity);
        let measure =
            self.as_quantity(value).map_or_else(Measure::plain, |own| own.measure.clone());
        let written = self.written(term).filter(|_| wording.is_written_for(comparison));
        let (operator, number) = written.unwrap_or_else(|| standard(term, comparison, &measure));
        Some(format!("{} {} {}", self.quantity_name(value), operator.name(), exact_text(&number)))
    }

    /// The quantity, the operator and the number of a comparison. Given to
    /// [`comparison_term`](Self::comparison_term), they make the same term again.
    pub fn comparison_parts(
        &self,
        term: Term,
        wording: Wording,
    ) -> Option<(Value, Operator, Exact)> {
        let comparison = self.beliefs.comparison(term.prop())?;
        let value = self.quantity_of(comparison.quantity);
        let measure = &self.as_quantity(value)?.measure;
        // A written number is kept as a float, which may have lost digits.
        let is_faithful = |(operator, number): &(Operator, Exact)| {
            wording.is_written_for(comparison)
                && operator.threshold(measure, number).value == comparison.value
        };
        let written = self.written(term).filter(is_faithful);
        let (operator, number) = written.unwrap_or_else(|| standard(term, comparison, measure));
        Some((value, operator, number))
    }

    fn written(&self, term: Term) -> Option<(Operator, Exact)> {
        let wordings = self.heap.as_cons(self.heap.propositions.get(term.prop().index())?.slot)?;
        let (own, opposite) = if term.is_positive() { wordings } else { (wordings.1, wordings.0) };
        let read = |wording: Value| {
            let (operator, number) = self.heap.as_cons(wording)?;
            Some((Operator::ALL[operator.as_fixnum()? as usize], self.exact(number)?))
        };
        read(own).or_else(|| read(opposite).map(|(operator, number)| (operator.negated(), number)))
    }
}

fn standard(term: Term, comparison: Comparison, measure: &Measure) -> (Operator, Exact) {
    match (comparison.relation, term.is_positive()) {
        (Relation::Equal, true) => (Operator::Equal, measure.of(comparison.value)),
        (Relation::Equal, false) => (Operator::Unequal, measure.of(comparison.value)),
        (Relation::AtMost, true) => (Operator::AtMost, measure.of(comparison.value)),
        (Relation::AtMost, false) => (Operator::AtLeast, measure.of(comparison.value + 1)),
    }
}
