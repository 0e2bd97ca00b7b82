//! Division with a whole quotient, and its remainders.

use super::number::{
    Number, division_by_zero, float_value, integer_value, to_float, to_integer, whole_value,
};
use crate::design::{Arithmetic, compute};
use cool_lang::{Builtin, Result, World};
use cool_objects::Value;
use num_integer::Integer;
use num_traits::Signed;

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(floor number &optional divisor)", "The quotient, rounded down to an integer, and the remainder.",
        |world, args| rounded(world, args, Rounding::Down, Arithmetic::Floor)),
    Builtin::new("(ceiling number &optional divisor)", "The quotient, rounded up to an integer, and the remainder.",
        |world, args| rounded(world, args, Rounding::Up, Arithmetic::Ceiling)),
    Builtin::new("(truncate number &optional divisor)", "The quotient, rounded towards zero, and the remainder.",
        |world, args| divide(world, args, Rounding::TowardsZero)),
    Builtin::new("(round number &optional divisor)", "The integer nearest to the quotient, and the remainder. A half goes to the even one.",
        |world, args| divide(world, args, Rounding::Nearest)),
    Builtin::new("(ffloor number &optional divisor)", "Like `floor`, but gives a float.",
        |world, args| float_quotient(world, args, Rounding::Down)),
    Builtin::new("(fceiling number &optional divisor)", "Like `ceiling`, but gives a float.",
        |world, args| float_quotient(world, args, Rounding::Up)),
    Builtin::new("(ftruncate number &optional divisor)", "Like `truncate`, but gives a float.",
        |world, args| float_quotient(world, args, Rounding::TowardsZero)),
    Builtin::new("(fround number &optional divisor)", "Like `round`, but gives a float.",
        |world, args| float_quotient(world, args, Rounding::Nearest)),
    Builtin::new("(mod number divisor)", "The remainder of `floor`, which has the divisor's sign.",
        |world, args| remainder(world, args, Rounding::Down)),
    Builtin::new("(rem number divisor)", "The remainder of `truncate`, which has the number's sign.",
        |world, args| remainder(world, args, Rounding::TowardsZero)),
];

#[derive(Clone, Copy, PartialEq)]
enum Rounding {
    Down,
    Up,
    TowardsZero,
    Nearest,
}

impl Rounding {
    /// The quotient and the remainder.
    #[inline]
    fn divide<N: Integer + Signed + Clone>(self, a: &N, b: &N) -> (N, N) {
        let (below, remainder) = a.div_mod_floor(b);
        let goes_up = match self {
            _ if remainder.is_zero() => false,
            Self::Down => false,
            Self::Up => true,
            Self::TowardsZero => below.is_negative(),
            Self::Nearest => {
                let twice = remainder.abs() + remainder.abs();
                twice > b.abs() || (twice == b.abs() && below.is_odd())
            }
        };
        if goes_up { (below + N::one(), remainder - b.clone()) } else { (below, remainder) }
    }

    fn round(self, x: f64) -> f64 {
        match self {
            Self::Down => x.floor(),
            Self::Up => x.ceil(),
            Self::TowardsZero => x.trunc(),
            Self::Nearest => x.round_ties_even(),
        }
    }
}

enum Operands {
    Small(i64, i64),
    Big(Value, Value),
    Float(f64, f64),
}

#[inline]
fn operands(world: &World, args: &[Value]) -> Result<Operands> {
    let divisor = args.get(1).copied().unwrap_or(Value::small(1));
    match (Number::of(world, args[0])?, Number::of(world, divisor)?) {
        (_, divisor) if divisor.sign().is_eq() => Err(division_by_zero()),
        (Number::Small(a), Number::Small(b)) => Ok(Operands::Small(a, b)),
        (a @ Number::Float(_), b) | (a, b @ Number::Float(_)) => {
            Ok(Operands::Float(a.to_float()?, b.to_float()?))
        }
        _ => Ok(Operands::Big(args[0], divisor)),
    }
}

#[inline]
fn quotient(world: &mut World, args: &[Value], rounding: Rounding) -> Result<Value> {
    match operands(world, args)? {
        Operands::Small(a, b) => Ok(world.heap.integer(rounding.divide(&a, &b).0)),
        Operands::Float(a, b) => whole_value(world, rounding.round(a / b)),
        Operands::Big(a, b) => {
            let (quotient, _) = rounding.divide(&*to_integer(world, a)?, &*to_integer(world, b)?);
            integer_value(world, quotient)
        }
    }
}

#[inline]
fn divide(world: &mut World, args: &[Value], rounding: Rounding) -> Result<Value> {
    let whole = quotient(world, args, rounding)?;
    with_remainder(world, whole, args, rounding)
}

/// Gives a quotient, and as a second value what it leaves of the number.
#[inline]
fn with_remainder(
    world: &mut World,
    whole: Value,
    args: &[Value],
    rounding: Rounding,
) -> Result<Value> {
    if !world.may_receive_values() {
        return Ok(whole);
    }
    let rest = match operands(world, args)? {
        // The product can overflow though the quotient did not, unless the two steps are fused.
        Operands::Float(a, b) => {
            let times = rounding.round(a / b);
            let rest = a - times * b;
            float_value(world, if rest.is_finite() { rest } else { times.mul_add(-b, a) })?
        }
        _ => remainder(world, args, rounding)?,
    };
    world.then_values(&[whole, rest])
}

/// Like [`divide`], but it also takes a quantity.
#[inline]
fn rounded(
    world: &mut World,
    args: &[Value],
    rounding: Rounding,
    arithmetic: Arithmetic,
) -> Result<Value> {
    if args.iter().all(|&arg| Number::try_of(world, arg).is_some()) {
        return divide(world, args, rounding);
    }
    compute(world, arithmetic, &[args[0], args.get(1).copied().unwrap_or(Value::small(1))])
}

fn float_quotient(world: &mut World, args: &[Value], rounding: Rounding) -> Result<Value> {
    let whole = quotient(world, args, rounding)?;
    let whole = float_value(world, to_float(world, whole)?)?;
    with_remainder(world, whole, args, rounding)
}

#[inline]
fn remainder(world: &mut World, args: &[Value], rounding: Rounding) -> Result<Value> {
    match operands(world, args)? {
        Operands::Small(a, b) => Ok(world.heap.integer(rounding.divide(&a, &b).1)),
        Operands::Float(a, b) => {
            let rest = a % b;
            let wraps = rounding == Rounding::Down && rest != 0.0 && (rest < 0.0) != (b < 0.0);
            // Adding zero turns -0.0 into 0.0.
            float_value(world, rest + if wraps { b } else { 0.0 })
        }
        Operands::Big(a, b) => {
            let (_, rest) = rounding.divide(&*to_integer(world, a)?, &*to_integer(world, b)?);
            integer_value(world, rest)
        }
    }
}
