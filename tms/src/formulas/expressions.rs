//! Arithmetic expressions, in the same arena as formulas.
//!
//! Each knows the range of its values, and none may pass [`Quantity::LIMIT`]. That is the only
//! check for overflow that the crate needs: within it, every total fits an `i128`.

use std::collections::BTreeMap;

use super::{Formula, Formulas, Node};
use crate::constraints::arithmetic::Product;
use crate::{Error, Note, Quantity};

/// A whole number that depends on quantities and formulas.
///
/// It has meaning only in the [`Formulas`] that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expression(u32);

#[derive(Clone, Debug)]
pub(super) enum Operation {
    Quantity(Quantity),
    Linear(Box<[(i64, Expression)]>, i64),
    Product(Expression, Expression),
    Max(Box<[Expression]>),
    Floor(Expression, i64),
    Select(Box<[(i64, Formula)]>),
}

#[derive(Clone, Debug)]
pub(super) struct Number {
    operation: Operation,
    range: (i64, i64),
}

impl Formulas {
    /// The value of a quantity.
    pub fn quantity(&mut self, quantity: Quantity) -> Expression {
        self.push_number(Operation::Quantity(quantity), quantity.range())
    }

    /// A constant plus the weighted sum of some parts, which may repeat.
    pub fn linear(
        &mut self,
        weighted: &[(i64, Expression)],
        constant: i64,
    ) -> Result<Expression, Error> {
        let (mut low, mut high) = (i128::from(constant), i128::from(constant));
        for &(weight, part) in weighted {
            let (a, b) = self.wide_range(part);
            let [a, b] = [a, b].map(|end| end * i128::from(weight));
            low = low.checked_add(a.min(b)).ok_or(Error::Overflow)?;
            high = high.checked_add(a.max(b)).ok_or(Error::Overflow)?;
        }
        self.add_number(Operation::Linear(weighted.into(), constant), (low, high))
    }

    /// One expression times another.
    pub fn product(&mut self, a: Expression, b: Expression) -> Result<Expression, Error> {
        for (factor, other) in [(a, b), (b, a)] {
            if let (low, high) = self.range(factor)
                && low == high
            {
                return self.linear(&[(low, other)], 0);
            }
        }
        let range = Product::range(self.wide_range(a), self.wide_range(b), a == b);
        self.add_number(Operation::Product(a, b), range)
    }

    /// The greatest of some parts, of which there must be one. The least is the negation of the
    /// greatest of their negations.
    pub fn max(&mut self, parts: &[Expression]) -> Result<Expression, Error> {
        let ranges = parts.iter().map(|&part| self.wide_range(part));
        let range = ranges.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))).ok_or(Error::EmptyRange)?;
        self.add_number(Operation::Max(parts.into()), range)
    }

    /// The distance from 0.
    pub fn abs(&mut self, part: Expression) -> Result<Expression, Error> {
        let (negated, zero) = (self.linear(&[(-1, part)], 0)?, self.linear(&[], 0)?);
        self.max(&[part, negated, zero])
    }

    /// The quotient by a number other than 0, rounded down.
    pub fn floor(
        &mut self,
        part: Expression,
        divisor: std::num::NonZeroI64,
    ) -> Result<Expression, Error> {
        let part = self.linear(&[(divisor.get().signum(), part)], 0)?;
        let divisor = divisor.get().checked_abs().ok_or(Error::Overflow)?;
        let (low, high) = self.range(part);
        let range = (low.div_euclid(divisor).into(), high.div_euclid(divisor).into());
        self.add_number(Operation::Floor(part, divisor), range)
    }

    /// The value of whichever option holds. Your constraints must already make exactly one hold,
    /// wherever the expression is used; a formula and its negation always do.
    pub fn select(&mut self, options: &[(i64, Formula)]) -> Result<Expression, Error> {
        let values = options.iter().map(|option| i128::from(option.0));
        let range = values.clone().min().zip(values.max()).ok_or(Error::EmptyRange)?;
        options.iter().for_each(|option| self.uses[option.1.node as usize] += 1);
        self.add_number(Operation::Select(options.into()), range)
    }

    /// The lowest and highest values that interval arithmetic allows an expression.
    pub fn range(&self, expression: Expression) -> (i64, i64) {
        self.numbers[expression.0 as usize].range
    }

    /// The expression is no more than `bound`.
    pub fn at_most(&mut self, expression: Expression, bound: i64) -> Formula {
        self.add(Node::AtMost(expression, bound))
    }

    /// The expression has this value.
    pub fn equal(&mut self, expression: Expression, value: i64) -> Formula {
        let bounds =
            [self.at_most(expression, value), !self.at_most(expression, value.saturating_sub(1))];
        self.all(&bounds)
    }

    /// Requires a quantity to equal an expression. Explanations that use it cite `note`.
    pub fn define(&mut self, quantity: Quantity, expression: Expression, note: Note) {
        self.definitions.push((quantity, expression, note));
    }

    pub(super) fn operation(&self, expression: Expression) -> &Operation {
        &self.numbers[expression.0 as usize].operation
    }

    /// An expression as a constant plus a weighted sum of parts that are not linear themselves.
    /// A part that is shared is visited once, because the newest goes first.
    pub(super) fn flatten(&self, expression: Expression) -> (Vec<(i128, Expression)>, i128) {
        let (mut leaves, mut constant) = (Vec::new(), 0_i128);
        let mut weights = BTreeMap::from([(expression, 1_i128)]);
        // The total is within the limit, so wrapping on the way to it does no harm.
        let mut add = |weight: i128, value: i64| {
            constant = constant.wrapping_add(weight.wrapping_mul(value.into()))
        };
        while let Some((part, weight)) = weights.pop_last() {
            match (self.operation(part), self.range(part)) {
                _ if weight == 0 => {}
                (_, (low, high)) if low == high => add(weight, low),
                (Operation::Linear(parts, offset), _) => {
                    add(weight, *offset);
                    for &(factor, inner) in parts {
                        let total = weights.entry(inner).or_default();
                        *total = total.wrapping_add(weight * i128::from(factor));
                    }
                }
                _ => leaves.push((weight, part)),
            }
        }
        leaves.reverse();
        (leaves, constant)
    }

    /// An expression as a constant plus weights on formulas, if it depends on nothing else.
    pub(crate) fn as_weighted(
        &self,
        expression: Expression,
    ) -> Option<(Vec<(i128, Formula)>, i128)> {
        let (leaves, mut constant) = self.flatten(expression);
        let mut weighted = Vec::new();
        for (weight, leaf) in leaves {
            let Operation::Select(options) = self.operation(leaf) else { return None };
            let costs = options.iter().map(|&(value, option)| (weight * i128::from(value), option));
            let least = costs.clone().map(|cost| cost.0).min()?;
            weighted.extend(
                costs.map(|(cost, option)| (cost - least, option)).filter(|cost| cost.0 > 0),
            );
            constant += least;
        }
        Some((weighted, constant))
    }

    fn wide_range(&self, expression: Expression) -> (i128, i128) {
        let (low, high) = self.range(expression);
        (low.into(), high.into())
    }

    fn add_number(
        &mut self,
        operation: Operation,
        (low, high): (i128, i128),
    ) -> Result<Expression, Error> {
        let limit = i128::from(Quantity::LIMIT);
        if low < -limit || high > limit {
            return Err(Error::Overflow);
        }
        Ok(self.push_number(operation, (low as i64, high as i64)))
    }

    fn push_number(&mut self, operation: Operation, range: (i64, i64)) -> Expression {
        self.numbers.push(Number { operation, range });
        Expression(u32::try_from(self.numbers.len() - 1).expect("too many expressions"))
    }
}
