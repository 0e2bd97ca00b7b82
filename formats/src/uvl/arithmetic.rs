//! Exact arithmetic on numbers that depend on the selected features and their values.
//!
//! Every fraction is kept within 64 bits and held in 128, so that no single operation overflows.

use std::num::NonZeroI64;

use cool_budget::{Budget, Claim, Stop};
use num_integer::Integer;

use super::formulas::Formulas;
use super::{Attribute, Node, Number};

pub(super) type Fraction = num_rational::Ratio<i128>;

/// Products of sums grow exponentially, so a model's arithmetic is capped.
const MAX_TERMS: usize = 2_000_000;
/// A product with a divisor that would have more terms than this is not multiplied out.
const MAX_SMALL_PRODUCT: usize = 64;

#[derive(Debug, thiserror::Error)]
pub(super) enum ArithmeticError {
    #[error("the numbers here are too large or too precise to work with exactly in 64 bits")]
    Overflow,
    #[error("the model's arithmetic expands to more than {MAX_TERMS} terms")]
    TooManyTerms,
    #[error("division by zero")]
    ZeroDivisor,
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// A constant, plus weights times nodes. A formula counts as 1 or 0.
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
    pub(super) terms: usize,
    pub(super) has_overflowed: bool,
    budget: Budget,
}

impl Calculator {
    pub(super) fn new(budget: &Budget) -> Self {
        Self { terms: 0, has_overflowed: false, budget: budget.clone() }
    }

    /// Passes on an error, and remembers whether narrower ranges might avoid it.
    pub(super) fn note(&mut self, error: ArithmeticError) -> ArithmeticError {
        self.has_overflowed = matches!(error, ArithmeticError::Overflow);
        error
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

    pub(super) fn multiply(
        &mut self,
        left: &Sum,
        right: &Sum,
        formulas: &mut Formulas,
    ) -> Result<Sum, ArithmeticError> {
        let are_variable = !left.terms.is_empty() && !right.terms.is_empty();
        if are_variable && (left.has_numbers(formulas) || right.has_numbers(formulas)) {
            return self.product_node(left, right, formulas);
        }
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

    /// Like [`multiply`](Self::multiply), but long sums are not multiplied out.
    pub(super) fn multiply_compactly(
        &mut self,
        left: &Sum,
        right: &Sum,
        formulas: &mut Formulas,
    ) -> Result<Sum, ArithmeticError> {
        match left.terms.len().saturating_mul(right.terms.len()) > MAX_SMALL_PRODUCT {
            true => self.product_node(left, right, formulas),
            false => self.multiply(left, right, formulas),
        }
    }

    fn product_node(
        &mut self,
        left: &Sum,
        right: &Sum,
        formulas: &mut Formulas,
    ) -> Result<Sum, ArithmeticError> {
        self.charge(left.terms.len() + right.terms.len())?;
        let ((left_unit, a), (right_unit, b)) = (left.whole(formulas)?, right.whole(formulas)?);
        let mut product = self.constant(Fraction::ZERO);
        product.push(fit(left_unit * right_unit)?, formulas.derived(Number::Product(a, b))?)?;
        Ok(product)
    }

    /// Rounds down a constant, or one weight times one node.
    pub(super) fn floor(&self, sum: &Sum, formulas: &mut Formulas) -> Result<Sum, ArithmeticError> {
        let mut rounded = self.constant(sum.constant.floor());
        for &(weight, node) in &sum.terms {
            match NonZeroI64::new(*weight.denom() as i64) {
                Some(divisor) if formulas.is_number(node) && !weight.is_integer() => {
                    let terms = vec![(*weight.numer() as i64, node)];
                    let above = formulas.derived(Number::Linear { terms, constant: 0 })?;
                    rounded
                        .push(Fraction::ONE, formulas.derived(Number::Floor(above, divisor))?)?;
                }
                _ => rounded.push(weight.floor(), node)?,
            }
        }
        Ok(rounded)
    }

    pub(super) fn scale(&mut self, sum: &Sum, factor: Fraction) -> Result<Sum, ArithmeticError> {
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

    fn has_numbers(&self, formulas: &Formulas) -> bool {
        self.terms.iter().any(|&(_, node)| formulas.is_number(node))
    }

    /// Whether its weights alone show that.
    pub(super) fn is_never_negative(&self, formulas: &Formulas) -> bool {
        let mut weights = self.terms.iter().map(|&(weight, _)| weight).chain([self.constant]);
        !self.has_numbers(formulas) && weights.all(|weight| weight >= Fraction::ZERO)
    }

    pub(super) fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.constant == Fraction::ZERO
    }

    /// If it has only one value besides 0: that value, and any node that must hold for it.
    pub(super) fn only_nonzero_value(
        &self,
        formulas: &Formulas,
    ) -> Option<(Fraction, Option<usize>)> {
        match (&self.terms[..], self.constant.numer()) {
            ([], 0) => None,
            ([], _) => Some((self.constant, None)),
            (&[(weight, node)], 0) if *weight.numer() != 0 && !formulas.is_number(node) => {
                Some((weight, Some(node)))
            }
            _ => None,
        }
    }

    /// A unit, and the node for how many of them it is.
    fn whole(&self, formulas: &mut Formulas) -> Result<(Fraction, usize), ArithmeticError> {
        if let (&[(weight, node)], 0) = (&self.terms[..], self.constant.numer()) {
            return Ok((weight, node));
        }
        let mut scale = *self.constant.denom();
        for (weight, _) in &self.terms {
            scale = fit(scale.lcm(weight.denom()).into())?.to_integer();
        }
        let scaled = |number: Fraction| fit(number * scale).map(|whole| whole.to_integer() as i64);
        let terms = self.terms.iter().map(|&(weight, node)| Ok((scaled(weight)?, node)));
        let terms = terms.collect::<Result<_, ArithmeticError>>()?;
        let node = formulas.derived(Number::Linear { terms, constant: scaled(self.constant)? })?;
        Ok((Fraction::new(1, scale), node))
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
        if merged.iter().any(|&(_, node)| formulas.is_number(node)) {
            let whole = |(weight, node)| Ok((fit(weight * scale)?.to_integer() as i64, node));
            let terms = merged.into_iter().map(whole).collect::<Result<_, ArithmeticError>>()?;
            let number = formulas.derived(Number::Linear { terms, constant: 0 })?;
            // Beyond 18 digits, all bounds on one side mean the same.
            let bound = bound.clamp(-10i128.pow(18), 10i128.pow(18)) as i64;
            return Ok(formulas.add(Node::AtMost { number, bound })?);
        }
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
