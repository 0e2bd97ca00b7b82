//! Numbers that have been divided by what depends on the design.
//!
//! A quotient is never worked out. Its divisor is kept positive, so it has the sign of its
//! numerator, and comparing it needs only products.

use super::Node;
use super::arithmetic::{ArithmeticError, Calculator, Fraction, Sum};
use super::formulas::Formulas;

type Result<T> = std::result::Result<T, ArithmeticError>;

pub(super) struct Quotient {
    pub(super) numerator: Sum,
    /// Positive wherever the conditions hold. `None` is 1.
    pub(super) divisor: Option<Sum>,
    /// The nodes that must hold for nothing to have been divided by zero.
    pub(super) conditions: Vec<usize>,
    /// Whether it is written without names. Only then is dividing by its 0 a mistake: a name may
    /// stand for a constant in just the present case of the clones.
    is_literal: bool,
}

impl Quotient {
    pub(super) fn literal(numerator: Sum) -> Self {
        Self { is_literal: true, ..numerator.into() }
    }
}

impl From<Sum> for Quotient {
    fn from(numerator: Sum) -> Self {
        Self { numerator, divisor: None, conditions: Vec::new(), is_literal: false }
    }
}

/// Arithmetic on quotients.
pub(super) struct Quotients<'q> {
    pub(super) calculator: &'q mut Calculator,
    pub(super) formulas: &'q mut Formulas,
}

impl Quotients<'_> {
    pub(super) fn add(&mut self, left: Quotient, right: Quotient) -> Result<Quotient> {
        let first = self.times(left.numerator, right.divisor.as_ref())?;
        let second = self.times(right.numerator, left.divisor.as_ref())?;
        Ok(Quotient {
            numerator: self.calculator.add(first, second)?,
            divisor: self.both(left.divisor, right.divisor)?,
            conditions: joined(left.conditions, right.conditions),
            is_literal: left.is_literal && right.is_literal,
        })
    }

    pub(super) fn negate(&mut self, own: Quotient) -> Result<Quotient> {
        Ok(Quotient { numerator: self.calculator.negate(&own.numerator)?, ..own })
    }

    pub(super) fn subtract(&mut self, left: Quotient, right: Quotient) -> Result<Quotient> {
        let right = self.negate(right)?;
        self.add(left, right)
    }

    pub(super) fn multiply(&mut self, left: Quotient, right: Quotient) -> Result<Quotient> {
        Ok(Quotient {
            numerator: self.calculator.multiply(
                &left.numerator,
                &right.numerator,
                self.formulas,
            )?,
            divisor: self.both(left.divisor, right.divisor)?,
            conditions: joined(left.conditions, right.conditions),
            is_literal: left.is_literal && right.is_literal,
        })
    }

    pub(super) fn divide(&mut self, left: Quotient, right: Quotient) -> Result<Quotient> {
        let reciprocal = self.reciprocal(right)?;
        self.multiply(left, reciprocal)
    }

    /// The mean of what a total adds up, or 0 if none of these features is selected.
    pub(super) fn average(&mut self, total: Sum, features: Vec<usize>) -> Result<Quotient> {
        let mut count = self.calculator.constant(Fraction::ONE);
        features.iter().try_for_each(|&feature| count.push(Fraction::ONE, feature))?;
        count.push(-Fraction::ONE, self.formulas.add(Node::Any(features))?)?;
        Ok(Quotient { divisor: Some(count), ..total.into() })
    }

    fn reciprocal(&mut self, own: Quotient) -> Result<Quotient> {
        let Quotient { numerator: below, divisor, mut conditions, is_literal } = own;
        if below.is_zero() {
            if is_literal {
                return Err(ArithmeticError::ZeroDivisor);
            }
            conditions.push(self.formulas.add(Node::Any(Vec::new()))?);
            return Ok(Quotient { conditions, ..below.into() });
        }
        let above = divisor.unwrap_or_else(|| self.calculator.constant(Fraction::ONE));
        if let Some((value, condition)) = below.only_nonzero_value(self.formulas) {
            conditions.extend(condition);
            let numerator = self.calculator.scale(&above, value.recip())?;
            return Ok(Quotient { numerator, divisor: None, conditions, is_literal });
        }
        let positive = self.calculator.negate(&below)?.below_zero(true, self.formulas)?;
        if below.is_never_negative(self.formulas) {
            conditions.push(positive);
            return Ok(Quotient { numerator: above, divisor: Some(below), conditions, is_literal });
        }
        let copy = self.calculator.scale(&below, Fraction::ONE)?;
        let negative = copy.below_zero(true, self.formulas)?;
        conditions.push(self.formulas.add(Node::Any(vec![positive, negative]))?);
        let mut sign = self.calculator.constant(-Fraction::ONE);
        sign.push(2.into(), positive)?;
        let (numerator, divisor) =
            (self.times(above, Some(&sign))?, self.times(below, Some(&sign))?);
        Ok(Quotient { numerator, divisor: Some(divisor), conditions, is_literal })
    }

    fn times(&mut self, sum: Sum, factor: Option<&Sum>) -> Result<Sum> {
        match factor {
            Some(factor) => self.calculator.multiply_compactly(&sum, factor, self.formulas),
            None => Ok(sum),
        }
    }

    fn both(&mut self, left: Option<Sum>, right: Option<Sum>) -> Result<Option<Sum>> {
        match left {
            Some(left) => self.times(left, right.as_ref()).map(Some),
            None => Ok(right),
        }
    }
}

/// The shorter list moves, so that no nesting takes quadratic time.
fn joined(left: Vec<usize>, right: Vec<usize>) -> Vec<usize> {
    let (mut long, short) = if left.len() < right.len() { (right, left) } else { (left, right) };
    long.extend(short);
    long
}
