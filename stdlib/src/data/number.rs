//! A number taken out of its value, and the conversions between integers and floats.

use cool_lang::{Category, Error, Result, World, parse_digits};
use cool_objects::Value;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};
use std::borrow::Cow;
use std::cmp::Ordering;

/// An integer of this size is multiplied or printed in a fraction of a second, without a poll.
const MOST_BITS: u64 = 1 << 21;

#[derive(Clone, Copy)]
pub(super) enum Number<'a> {
    Small(i64),
    Big(&'a BigInt),
    Float(f64),
}

impl<'a> Number<'a> {
    #[inline]
    pub(super) fn try_of(world: &'a World, value: Value) -> Option<Self> {
        let small = value.as_fixnum().map(Self::Small);
        let unboxed = small.or_else(|| world.heap.as_float(value).map(Self::Float));
        unboxed.or_else(|| world.heap.as_big_integer(value).map(Self::Big))
    }

    #[inline]
    pub(super) fn of(world: &'a World, value: Value) -> Result<Self> {
        Self::try_of(world, value).ok_or_else(|| world.expected("a number", value))
    }

    /// The number, unless it is a float.
    pub(super) fn exact(self) -> Option<Cow<'a, BigInt>> {
        match self {
            Self::Small(n) => Some(Cow::Owned(n.into())),
            Self::Big(n) => Some(Cow::Borrowed(n)),
            Self::Float(_) => None,
        }
    }

    pub(super) fn to_float(self) -> Result<f64> {
        match self {
            Self::Small(n) => Ok(n as f64),
            Self::Float(x) => Ok(x),
            Self::Big(n) => {
                let x = n.to_f64().filter(|x| x.is_finite());
                x.ok_or_else(|| Error::new("this integer is too large for a float"))
            }
        }
    }

    /// How many bytes a comparison may have to read.
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Big(n) => n.bits() as usize / 8,
            Self::Small(_) | Self::Float(_) => size_of::<i64>(),
        }
    }

    pub(super) fn sign(self) -> Ordering {
        self.compare(Self::Small(0))
    }

    /// Exact, even between an integer and a float.
    #[inline]
    pub(super) fn compare(self, other: Self) -> Ordering {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a.cmp(&b),
            (Self::Big(a), Self::Big(b)) => a.cmp(b),
            (Self::Float(a), Self::Float(b)) => a.partial_cmp(&b).unwrap_or(Ordering::Equal),
            (Self::Big(a), Self::Small(_)) => a.cmp(&BigInt::ZERO),
            (Self::Float(a), Self::Small(b)) => {
                (a as i128).cmp(&b.into()).then(Self::Float(a.fract()).compare(Self::Float(0.0)))
            }
            // A float with a fraction is nearer to zero than any big integer.
            (Self::Float(a), Self::Big(b)) => BigInt::from_f64(a).unwrap_or_default().cmp(b),
            _ => other.compare(self).reverse(),
        }
    }
}

/// Any number, as a float.
pub(super) fn to_float(world: &World, value: Value) -> Result<f64> {
    Number::of(world, value)?.to_float()
}

/// An integer of any size.
pub(super) fn to_integer(world: &World, value: Value) -> Result<Cow<'_, BigInt>> {
    let integer = Number::try_of(world, value).and_then(Number::exact);
    integer.ok_or_else(|| world.expected("an integer", value))
}

pub(super) fn float_value(world: &mut World, x: f64) -> Result<Value> {
    match x {
        _ if x.is_finite() => Ok(world.heap.float(x)),
        _ if x.is_nan() => Err(not_real()),
        _ => Err(float_overflow()),
    }
}

pub(super) fn integer_value(world: &mut World, n: BigInt) -> Result<Value> {
    check_bits(n.bits())?;
    world.spend(n.bits() as usize / 1024);
    Ok(world.heap.big_integer(n))
}

/// The integer that decimal digits spell, perhaps after a sign.
pub(crate) fn parse_integer(world: &mut World, digits: &str) -> Result<Value> {
    if let Ok(n) = digits.parse() {
        return Ok(world.heap.integer(n));
    }
    // Each digit is over three bits, so this refuses a huge number before the work of reading it.
    check_bits(3 * digits.len() as u64)?;
    let n = parse_digits(digits, 10).ok_or_else(|| Error::new("this is not an integer"))?;
    integer_value(world, n)
}

/// The integer part of a float.
pub(super) fn whole_value(world: &mut World, x: f64) -> Result<Value> {
    if x.abs() < 1e18 {
        return Ok(world.heap.integer(x as i64));
    }
    integer_value(world, BigInt::from_f64(x).ok_or_else(float_overflow)?)
}

pub(super) fn check_bits(bits: u64) -> Result<()> {
    if bits > MOST_BITS {
        return Err(Error::limit(format!("the integer would have more than {MOST_BITS} bits")));
    }
    Ok(())
}

/// The float nearest to `a / b`, even where neither fits in a float.
pub(super) fn ratio(a: &BigInt, b: &BigInt) -> f64 {
    // The quotient is scaled to 66 bits or more, and its last bit records any remainder.
    let scale = a.bits() as i64 - b.bits() as i64 - 66;
    let (top, bottom) = (a.magnitude() << (-scale).max(0), b.magnitude() << scale.max(0));
    let (quotient, remainder) = top.div_rem(&bottom);
    let quotient = quotient.to_u128().unwrap_or_default() | u128::from(!remainder.is_zero());
    let scale = scale.clamp(-2000, 2000) as i32;
    let size = quotient as f64 * 2_f64.powi(scale / 2) * 2_f64.powi(scale - scale / 2);
    if a.is_negative() == b.is_negative() { size } else { -size }
}

pub(super) fn division_by_zero() -> Error {
    Error::new("division by zero").category(Category::DivisionByZero)
}

pub(super) fn not_real() -> Error {
    Error::new("the result is not a real number")
}

fn float_overflow() -> Error {
    Error::new("the result is too large for a float").category(Category::Overflow)
}
