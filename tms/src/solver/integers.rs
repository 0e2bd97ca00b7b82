//! The quantities of a solver's problem, and their encoding in binary.
//!
//! Everything here is in the solver's own numbering. Branch and bound takes it as it is. For the SAT
//! solver and for export, a quantity is its lowest value plus some binary digits, so the size of the
//! encoding follows the logarithm of the range. Every other new variable is a function of those.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::encode::{self, Gates};
use super::{Clausal, Literal, literal_of, term_of};
use crate::constraints::arithmetic::{Arithmetic, Max, Product, Select, Shape};
use crate::constraints::sum::normalize;
use crate::effort::Tuning;
use crate::fact::Side;
use crate::{Comparison, Prop, Quantity, Relation, Stop};

/// A constant plus weights, of either sign, on literals.
type Weighted = (i128, Vec<(i128, Literal)>);

#[derive(Debug)]
struct Digits {
    low: i64,
    high: i64,
    /// The lowest first.
    bits: Vec<Literal>,
    /// The literal for being at most each value that has been asked about.
    at_most: BTreeMap<i64, Literal>,
}

#[derive(Debug, Default)]
pub(crate) struct Integers {
    pub(crate) quantities: Vec<Quantity>,
    pub(crate) comparisons: Vec<(Prop, Comparison)>,
    pub(crate) constraints: Vec<Arithmetic>,
    /// The terms of all three.
    pub(super) size: usize,
    /// About how many clauses it would take to encode what is not encoded yet.
    pub(super) unencoded_clauses: u64,
    widths: FxHashMap<Prop, u64>,
    digits: FxHashMap<Prop, Digits>,
    encoded_quantities: usize,
    encoded_comparisons: usize,
    encoded_constraints: usize,
}

fn width((low, high): (i64, i64)) -> u32 {
    u64::BITS - high.abs_diff(low).leading_zeros()
}

impl Integers {
    pub(super) fn add_quantity(&mut self, quantity: Quantity) {
        self.widths.insert(quantity.anchor(), width(quantity.range()).into());
        self.quantities.push(quantity);
        self.size += 1;
    }

    pub(super) fn add_comparison(&mut self, prop: Prop, comparison: Comparison) {
        self.unencoded_clauses += 3 * u64::from(width(comparison.quantity.range()));
        self.comparisons.push((prop, comparison));
        self.size += 1;
    }

    pub(super) fn add_constraint(&mut self, constraint: Arithmetic) {
        let width = |side: Side| self.widths[&side.anchor()];
        let added_bits = match &constraint.shape {
            Shape::Linear(linear) => {
                linear.members.iter().map(|m| u64::from(m.0.count_ones()) * width(m.1)).sum()
            }
            Shape::Product(product) => 3 * width(product.left) * width(product.right),
            Shape::Max(max) => 6 * max.operands.len() as u64 * width(max.result),
            Shape::Select(select) => select.options.len() as u64 * width(select.result) / 8,
        };
        self.unencoded_clauses += encode::CLAUSES_PER_ADDER * added_bits;
        self.size += constraint.length();
        self.constraints.push(constraint);
    }

    /// The value of an encoded quantity in a solution.
    pub(super) fn value(&self, anchor: Prop, holds: impl Fn(Literal) -> bool) -> i64 {
        let Digits { low, bits, .. } = &self.digits[&anchor];
        let set = bits.iter().enumerate().filter(|&(_, &bit)| holds(bit));
        set.fold(*low, |value, (place, _)| value + (1 << place))
    }

    /// As many new variables as a quantity needs for digits.
    pub(super) fn new_digits(sink: &mut impl Clausal, quantity: Quantity) -> Vec<Literal> {
        (0..width(quantity.range())).map(|_| sink.variable()).collect()
    }

    pub(super) fn set_digits(&mut self, quantity: Quantity, bits: Vec<Literal>) {
        let (low, high) = quantity.range();
        self.digits.insert(quantity.anchor(), Digits { low, high, bits, at_most: BTreeMap::new() });
    }

    /// Writes what has not been written. Whatever is stopped halfway is written again, harmlessly.
    pub(super) fn encode(&mut self, sink: &mut impl Clausal, tuning: &Tuning) -> Result<(), Stop> {
        while let Some(&quantity) = self.quantities.get(self.encoded_quantities) {
            if !self.digits.contains_key(&quantity.anchor()) {
                self.set_digits(quantity, Self::new_digits(sink, quantity));
            }
            self.encoded_quantities += 1;
            let within_range = self.at_most(sink, quantity.anchor(), quantity.range().1);
            Gates(sink).clause(&[within_range]);
            sink.clause(&[-literal_of(quantity.anchor().into())]);
            sink.pay()?;
        }
        while let Some(&(prop, comparison)) = self.comparisons.get(self.encoded_comparisons) {
            let (own, meaning) = (literal_of(prop.into()), self.comparison(sink, comparison));
            Gates(sink).clause(&[-own, meaning]);
            Gates(sink).clause(&[own, -meaning]);
            self.encoded_comparisons += 1;
            sink.pay()?;
        }
        while self.encoded_constraints < self.constraints.len() {
            let mut writer = Writer { sink: &mut *sink, digits: &self.digits, tuning };
            self.encoded_constraints +=
                writer.next(&self.constraints[self.encoded_constraints..])?;
        }
        self.unencoded_clauses = 0;
        Ok(())
    }

    fn comparison(&mut self, sink: &mut impl Clausal, comparison: Comparison) -> Literal {
        let (anchor, value) = (comparison.quantity.anchor(), comparison.value);
        let at_most = self.at_most(sink, anchor, value);
        match comparison.relation {
            Relation::AtMost => at_most,
            Relation::Equal => {
                let below = self.at_most(sink, anchor, value - 1);
                -Gates(sink).or(-at_most, below)
            }
        }
    }

    /// Compares from the lowest digit up, and ties the result to its neighbours for propagation.
    fn at_most(&mut self, sink: &mut impl Clausal, anchor: Prop, value: i64) -> Literal {
        let Some(digits) = self.digits.get_mut(&anchor).filter(|digits| value >= digits.low) else {
            return encode::FALSE;
        };
        let value = value.min(digits.high);
        if let Some(&known) = digits.at_most.get(&value) {
            return known;
        }
        let (mut gates, mut fits, bound) = (Gates(sink), encode::TRUE, value.abs_diff(digits.low));
        for (place, &digit) in digits.bits.iter().enumerate() {
            fits = gates.compare_digit(digit, bound >> place & 1 == 1, fits);
        }
        if let Some((_, &lower)) = digits.at_most.range(..value).next_back() {
            gates.clause(&[-lower, fits]);
        }
        if let Some((_, &higher)) = digits.at_most.range(value..).next() {
            gates.clause(&[-fits, higher]);
        }
        digits.at_most.insert(value, fits);
        fits
    }
}

struct Writer<'a, S> {
    sink: &'a mut S,
    digits: &'a FxHashMap<Prop, Digits>,
    tuning: &'a Tuning,
}

impl<S: Clausal> Writer<'_, S> {
    /// Writes the first constraint, or the first two if they make an equation. Returns how many.
    fn next(&mut self, constraints: &[Arithmetic]) -> Result<usize, Stop> {
        let Arithmetic { shape, guard, .. } = &constraints[0];
        let unless: Vec<_> = guard.iter().map(|&guard| -literal_of(guard)).collect();
        match shape {
            Shape::Linear(linear) => {
                let is_opposite = |next: &Arithmetic| {
                    next.guard == *guard
                        && matches!(&next.shape, Shape::Linear(own) if own.is_opposite(linear))
                };
                let (constant, weighted) = self.sum(&linear.members);
                if constraints.get(1).is_some_and(is_opposite) {
                    return self.is_zero((constant - linear.bound, weighted), &unless).map(|()| 2);
                }
                self.is_not_positive((constant - linear.bound, weighted), &unless)?;
            }
            Shape::Product(product) => self.product(product, &unless)?,
            Shape::Max(max) => self.max(max, &unless)?,
            Shape::Select(select) => self.select(select, &unless)?,
        }
        Ok(1)
    }

    fn product(&mut self, product: &Product, unless: &[Literal]) -> Result<(), Stop> {
        let (left_low, left) = self.sum(&[(1, product.left)]);
        let (right_low, right) = self.sum(&[(1, product.right)]);
        let (constant, mut weighted) = self.sum(&[(-1, product.result)]);
        weighted.extend(left.iter().map(|&(weight, bit)| (weight * right_low, bit)));
        weighted.extend(right.iter().map(|&(weight, bit)| (weight * left_low, bit)));
        for &(left_weight, a) in &left {
            for &(right_weight, b) in &right {
                weighted.push((left_weight * right_weight, -Gates(self.sink).or(-a, -b)));
            }
        }
        self.is_zero((constant + left_low * right_low, weighted), unless)
    }

    fn max(&mut self, max: &Max, unless: &[Literal]) -> Result<(), Stop> {
        let mut any_reached = unless.to_vec();
        for &operand in &max.operands {
            self.is_not_positive(self.sum(&[(1, operand), (-1, max.result)]), unless)?;
            let is_reached = self.sink.variable();
            self.is_not_positive(self.sum(&[(1, max.result), (-1, operand)]), &[-is_reached])?;
            let (constant, weighted) = self.sum(&[(1, operand), (-1, max.result)]);
            self.is_not_positive((constant + 1, weighted), &[is_reached])?;
            any_reached.push(is_reached);
        }
        self.sink.clause(&any_reached);
        Ok(())
    }

    fn select(&mut self, select: &Select, unless: &[Literal]) -> Result<(), Stop> {
        let digits = &self.digits[&select.result.anchor()];
        for &(value, option) in &select.options {
            let (value, excuses) =
                (select.result.signed(value), [unless, &[-literal_of(option)]].concat());
            if !(digits.low..=digits.high).contains(&value) {
                self.sink.clause(&excuses);
                continue;
            }
            for (place, &bit) in digits.bits.iter().enumerate() {
                let is_set = value.abs_diff(digits.low) >> place & 1 == 1;
                self.sink.clause(&[&excuses[..], &[if is_set { bit } else { -bit }]].concat());
            }
            self.sink.pay()?;
        }
        let options = select.options.iter().map(|option| literal_of(option.1));
        self.sink.clause(&options.chain(unless.iter().copied()).collect::<Vec<_>>());
        Ok(())
    }

    fn sum(&self, members: &[(i128, Side)]) -> Weighted {
        let (mut constant, mut weighted) = (0, Vec::new());
        for &(weight, side) in members {
            let (weight, digits) =
                (weight * i128::from(side.signed(1)), &self.digits[&side.anchor()]);
            constant += weight * i128::from(digits.low);
            weighted
                .extend(digits.bits.iter().enumerate().map(|(place, &bit)| (weight << place, bit)));
        }
        (constant, weighted)
    }

    fn is_not_positive(&mut self, sum: Weighted, unless: &[Literal]) -> Result<(), Stop> {
        let (bound, weighted) = positive_form(sum);
        encode::at_most(self.sink, bound, &weighted, unless, self.tuning)
    }

    fn is_zero(&mut self, sum: Weighted, unless: &[Literal]) -> Result<(), Stop> {
        let (total, weighted) = positive_form(sum);
        encode::exactly(self.sink, total, &weighted, unless)
    }
}

/// Positive weights, heaviest first, and what they come to when the sum is 0.
fn positive_form((constant, weighted): Weighted) -> Weighted {
    let (shift, members) =
        normalize(weighted.into_iter().map(|(w, bit)| (w, term_of(bit))).collect());
    (-constant - shift, members.into_iter().map(|(w, term)| (w, literal_of(term))).collect())
}
