//! Exact numbers, which quantities are measured in.

use crate::World;
use cool_objects::Value;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

/// A fraction.
pub type Exact = BigRational;

/// A float keeps this many decimal digits through a little arithmetic.
const RELIABLE_DIGITS: usize = 15;
/// A float with no more decimals than this is taken to be written by a person, however long it is.
const WRITTEN_DECIMALS: i32 = 6;

/// What a whole number stands for: itself times `scale`, plus `offset`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Measure {
    /// More than 0.
    pub scale: Exact,
    /// What 0 stands for.
    pub offset: Exact,
}

impl Measure {
    /// Each whole number stands for itself.
    pub fn plain() -> Self {
        Self::in_units_of(Exact::one())
    }

    /// With no offset.
    pub fn in_units_of(scale: Exact) -> Self {
        Self { scale, offset: Exact::zero() }
    }

    /// What a whole number stands for.
    pub fn of(&self, whole: impl Into<BigInt>) -> Exact {
        &self.scale * whole.into() + &self.offset
    }

    /// The inverse of [`of`](Self::of). The result need not be whole.
    pub fn locate(&self, number: &Exact) -> Exact {
        (number - &self.offset) / &self.scale
    }
}

impl World {
    /// A number's exact value. A float counts as the decimal that it is written as.
    pub fn exact(&self, value: Value) -> Option<Exact> {
        if let Some(n) = value.as_fixnum() {
            return Some(Exact::from_integer(n.into()));
        }
        match self.heap.as_float(value) {
            Some(x) => decimal(x),
            None => self.heap.as_big_integer(value).cloned().map(Exact::from_integer),
        }
    }

    /// An integer if the number is whole, and otherwise the nearest float.
    pub fn exact_value(&mut self, number: &Exact) -> Value {
        match number.is_integer() {
            true => self.heap.big_integer(number.to_integer()),
            false => self.heap.float(nearest_float(number)),
        }
    }
}

/// Like [`World::exact_value`], if the value needs no room on the heap.
pub(super) fn unboxed_value(number: &Exact) -> Option<Value> {
    match number.is_integer() {
        true => Value::fixnum(number.to_i64()?),
        false => Value::flonum(nearest_float(number)),
    }
}

/// A number for people.
pub fn exact_text(number: &Exact) -> String {
    if number.is_integer() { number.to_string() } else { nearest_float(number).to_string() }
}

fn nearest_float(number: &Exact) -> f64 {
    number.to_f64().unwrap_or_default().clamp(f64::MIN, f64::MAX)
}

/// In `(+ (+ 0.1 0.2) x)` the floats are added first. Dropping the unreliable digits makes that 0.3.
fn decimal(x: f64) -> Option<Exact> {
    let (mut digits, mut exponent) = digits_and_exponent(&format!("{x:e}"))?;
    if exponent < -WRITTEN_DECIMALS {
        (digits, exponent) = digits_and_exponent(&format!("{x:.*e}", RELIABLE_DIGITS - 1))?;
    }
    Some(Exact::from_integer(10.into()).pow(exponent) * BigInt::from(digits))
}

/// For `1.25e1`, these are 125 and -1.
fn digits_and_exponent(scientific: &str) -> Option<(i64, i32)> {
    let (mantissa, exponent) = scientific.split_once('e')?;
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    Some((mantissa.replace('.', "").parse().ok()?, exponent.parse::<i32>().ok()? - decimals as i32))
}
