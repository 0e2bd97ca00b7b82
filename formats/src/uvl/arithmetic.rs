//! Exact arithmetic on numbers that depend on which features are selected.
//!
//! Every fraction is kept within 64 bits and held in 128, so that no single operation overflows.

use cool_budget::{Budget, Claim, Stop};
use num_integer::Integer;

use super::formulas::Formulas;
use super::{Attribute, Node};

pub(super) type Fraction = num_rational::Ratio<i128>;

/// Products of sums grow exponentially, so a model's arithmetic is capped.
const MAX_TERMS: usize = 2_000_000;

#[derive(Debug, thiserror::Error)]
pub(super) enum ArithmeticError {
    #[error("the numbers here are too large or too precise to work with exactly in 64 bits")]
    Overflow,
    #[error("the model's arithmetic expands to more than {MAX_TERMS} terms")]
    TooManyTerms,
    #[error("division by a value that depends on the selected features is not supported")]
    VariableDivisor,
    #[error("division by zero")]
    ZeroDivisor,
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// A constant, plus the weight of each node that holds.
pub(super) struct Sum {
    constant: Fraction,
    terms: Vec<(Fraction, usize)>,
    claim: Claim,
}

/// Reads digits with an optional sign and decimal point.
pub(super) fn decimal(text: &str) -> Result<Fraction, ArithmeticError> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let fraction = fraction.trim_end_matches('0');
    let whole = if whole.is_empty() { "0" } else { whole };
    let digits: i64 = [whole, fraction].concat().parse().map_err(|_| ArithmeticError::Overflow)?;
    let scale = u32::try_from(fraction.len()).ok().and_then(|places| 10i128.checked_pow(places));
    fit(Fraction::new(digits.into(), scale.ok_or(ArithmeticError::Overflow)?))
}

/// The value of an attribute, if it is a number.
pub(super) fn numeric(attribute: &Attribute) -> Option<Result<Fraction, ArithmeticError>> {
    match *attribute {
        Attribute::Integer(value) => Some(fit(i128::from(value).into())),
        // A float prints as the shortest decimal that reads back, so 0.1 is a tenth again.
        Attribute::Float(value) => Some(decimal(&value.to_string())),
        _ => None,
    }
}

fn fit(value: Fraction) -> Result<Fraction, ArithmeticError> {
    let fits = value.numer().abs().max(*value.denom()) <= i64::MAX.into();
    if fits { Ok(value) } else { Err(ArithmeticError::Overflow) }
}

/// Counts the terms that it makes.
pub(super) struct Calculator {
    terms: usize,
    budget: Budget,
}

impl Calculator {
    pub(super) fn new(budget: &Budget) -> Self {
        Self { terms: 0, budget: budget.clone() }
    }

    pub(super) fn constant(&self, constant: Fraction) -> Sum {
        Sum { constant, terms: Vec::new(), claim: self.budget.claim() }
    }

    pub(super) fn charge(&mut self, terms: usize) -> Result<(), ArithmeticError> {
        self.terms = self.terms.saturating_add(terms);
        if self.terms > MAX_TERMS { Err(ArithmeticError::TooManyTerms) } else { Ok(()) }
    }

    pub(super) fn add(&mut self, left: Sum, right: Sum) -> Result<Sum, ArithmeticError> {
        let (mut long, short) =
            if left.terms.len() < right.terms.len() { (right, left) } else { (left, right) };
        self.charge(short.terms.len())?;
        long.constant = fit(long.constant + short.constant)?;
        long.extend(short)?;
        Ok(long)
    }

    pub(super) fn negate(&mut self, sum: &Sum) -> Result<Sum, ArithmeticError> {
        self.scale(sum, (-1).into())
    }

    pub(super) fn subtract(&mut self, left: Sum, right: &Sum) -> Result<Sum, ArithmeticError> {
        let right = self.negate(right)?;
        self.add(left, right)
    }

    pub(super) fn multiply(
        &mut self,
        left: &Sum,
        right: &Sum,
        formulas: &mut Formulas,
    ) -> Result<Sum, ArithmeticError> {
        self.charge(left.terms.len().saturating_mul(right.terms.len()))?;
        let mut product = self.scale(left, right.constant)?;
        product.extend(self.scale(right, left.constant)?)?;
        for &(left_weight, a) in &left.terms {
            for &(right_weight, b) in &right.terms {
                let both = if a == b { a } else { formulas.add(Node::All(vec![a, b]))? };
                product.push(fit(left_weight * right_weight)?, both)?;
            }
        }
        Ok(product)
    }

    pub(super) fn divide(&mut self, left: &Sum, right: &Sum) -> Result<Sum, ArithmeticError> {
        match (&right.terms[..], right.constant.numer()) {
            ([], 0) => Err(ArithmeticError::ZeroDivisor),
            ([], _) => self.scale(left, right.constant.recip()),
            _ => Err(ArithmeticError::VariableDivisor),
        }
    }

    fn scale(&mut self, sum: &Sum, factor: Fraction) -> Result<Sum, ArithmeticError> {
        if *factor.numer() == 0 {
            return Ok(self.constant(Fraction::ZERO));
        }
        self.charge(sum.terms.len())?;
        let mut scaled = self.constant(fit(sum.constant * factor)?);
        for &(weight, node) in &sum.terms {
            scaled.push(fit(weight * factor)?, node)?;
        }
        Ok(scaled)
    }
}

impl Sum {
    pub(super) fn push(&mut self, weight: Fraction, node: usize) -> Result<(), Stop> {
        self.terms.push((weight, node));
        self.claim.resize(size_of_val(&self.terms[..]))
    }

    fn extend(&mut self, other: Self) -> Result<(), Stop> {
        other.terms.into_iter().try_for_each(|(weight, node)| self.push(weight, node))
    }

    pub(super) fn round_weights(&mut self, round: fn(&Fraction) -> Fraction) {
        self.terms.iter_mut().for_each(|(weight, _)| *weight = round(weight));
    }

    /// The node for `self < 0` if `strict`, and otherwise for `self <= 0`.
    pub(super) fn below_zero(
        mut self,
        strict: bool,
        formulas: &mut Formulas,
    ) -> Result<usize, ArithmeticError> {
        self.terms.sort_by_key(|&(_, node)| node);
        let (mut merged, mut scale) = (Vec::new(), 1i128);
        for repeats in self.terms.chunk_by(|a, b| a.1 == b.1) {
            self.claim.resize(size_of_val(&self.terms[..]) + size_of_val(&merged[..]))?;
            let weight =
                repeats.iter().try_fold(Fraction::ZERO, |total, term| fit(total + term.0))?;
            if *weight.numer() != 0 {
                scale = fit(scale.lcm(weight.denom()).into())?.to_integer();
                merged.push((weight, repeats[0].1));
            }
        }
        let limit = -self.constant * scale;
        let mut bound =
            if strict { limit.ceil().to_integer() - 1 } else { limit.floor().to_integer() };
        let (mut terms, mut total) = (Vec::with_capacity(merged.len()), 0i64);
        for (weight, node) in merged {
            self.claim.grow(size_of::<(i64, usize)>())?;
            let weight = fit(weight * scale)?.to_integer() as i64;
            total = total.checked_add(weight.abs()).ok_or(ArithmeticError::Overflow)?;
            // A negative weight on a node is a positive one on its negation, less a constant.
            bound -= i128::from(weight.min(0));
            terms.push((weight.abs(), if weight < 0 { formulas.not(node)? } else { node }));
        }
        Ok(formulas.sum_at_most(bound.clamp(-1, total.into()) as i64, terms)?)
    }
}
