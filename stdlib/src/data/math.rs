//! Powers, logarithms, angles and random numbers.

use super::arithmetic::divide;
use super::number::{
    Number, check_bits, division_by_zero, float_value, integer_value, not_real, to_float,
    to_integer,
};
use cool_lang::{Builtin, Error, Result, World};
use cool_objects::Value;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};
use std::f64::consts::LN_2;

macro_rules! float_function {
    ($name:ident, $doc:literal) => {
        Builtin::new(concat!("(", stringify!($name), " number)"), $doc, |world, args| {
            float_value(world, to_float(world, args[0])?.$name())
        })
    };
}

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(float number &optional prototype)", "The number as a float.",
        |world, args| float_value(world, to_float(world, args[0])?)),
    Builtin::new("(expt base power)", "The base raised to the power; exact for an integer and a power that is not negative.", expt),
    Builtin::new("(log number &optional base)", "The logarithm; the natural one by default.", log),
    Builtin::new("(atan y &optional x)", "The arc tangent of y, or the angle of the point (x, y), in radians.",
        |world, args| {
            let x = args.get(1).map_or(Ok(1.0), |&x| to_float(world, x))?;
            float_value(world, to_float(world, args[0])?.atan2(x))
        }),
    float_function!(sqrt, "The square root, as a float."),
    float_function!(exp, "e raised to the number."),
    float_function!(sin, "The sine of an angle in radians."),
    float_function!(cos, "The cosine of an angle in radians."),
    float_function!(tan, "The tangent of an angle in radians."),
    float_function!(asin, "The arc sine, in radians."),
    float_function!(acos, "The arc cosine, in radians."),
    float_function!(sinh, "The hyperbolic sine."),
    float_function!(cosh, "The hyperbolic cosine."),
    float_function!(tanh, "The hyperbolic tangent."),
    float_function!(asinh, "The inverse hyperbolic sine."),
    float_function!(acosh, "The inverse hyperbolic cosine."),
    float_function!(atanh, "The inverse hyperbolic tangent."),
    Builtin::new("(random limit)", "A random number from zero up to but not including the limit, and of its type.", random),
];

fn expt(world: &mut World, args: &[Value]) -> Result<Value> {
    let (base, power) = (Number::of(world, args[0])?, Number::of(world, args[1])?);
    if base.sign().is_eq() && power.sign().is_lt() {
        return Err(division_by_zero());
    }
    if let (Number::Small(base), Number::Small(power)) = (base, power)
        && let Some(n) = u32::try_from(power).ok().and_then(|power| base.checked_pow(power))
    {
        return Ok(world.heap.integer(n));
    }
    let Some((base, power)) = base.exact().zip(power.exact()) else {
        return float_value(world, base.to_float()?.powf(power.to_float()?));
    };
    let times = match base.bits() {
        // For 0, 1 and -1, only the parity of a power matters.
        0 | 1 if !power.is_zero() => 2 - u32::from(power.is_odd()),
        _ => power.magnitude().to_u32().unwrap_or(u32::MAX),
    };
    let bits = (log2(&base) * f64::from(times)) as u64;
    let is_reciprocal = power.is_negative();
    if is_reciprocal && bits > 1100 {
        return float_value(world, 0.0);
    }
    check_bits(bits)?;
    let result = integer_value(world, base.pow(times))?;
    if is_reciprocal { divide(world, Value::small(1), result) } else { Ok(result) }
}

/// Of the magnitude, which may be too large for a float.
fn log2(n: &BigInt) -> f64 {
    let dropped = n.bits().saturating_sub(1000);
    (n.magnitude() >> dropped).to_f64().unwrap_or_default().log2() + dropped as f64
}

fn log(world: &mut World, args: &[Value]) -> Result<Value> {
    let natural = |value| match Number::of(world, value)? {
        number if number.sign().is_lt() => Err(not_real()),
        number if number.sign().is_eq() => Err(Error::new("zero has no logarithm")),
        Number::Big(n) => Ok(log2(n) * LN_2),
        number => Ok(number.to_float()?.ln()),
    };
    let of_number = natural(args[0])?;
    let Some(&base) = args.get(1) else { return float_value(world, of_number) };
    let of_base = natural(base)?;
    if of_base == 0.0 {
        return Err(division_by_zero());
    }
    // A whole power comes out whole: (log 1000 10) is 3.0, not just under it.
    let power = of_number / of_base;
    let is_whole = matches!(
        (to_float(world, base), to_float(world, args[0])),
        (Ok(base), Ok(number)) if base.powf(power.round()) == number
    );
    float_value(world, if is_whole { power.round() } else { power })
}

fn random(world: &mut World, args: &[Value]) -> Result<Value> {
    match Number::of(world, args[0])? {
        limit if limit.sign().is_le() => Err(world.expected("a number above zero", args[0])),
        Number::Small(limit) => Ok(Value::count(world.random.u64(..limit as u64) as usize)),
        Number::Float(limit) => {
            let x = world.random.f64() * limit;
            float_value(world, x.min(limit.next_down()))
        }
        Number::Big(_) => {
            let limit = to_integer(world, args[0])?.into_owned();
            // The spare digits make the remainder's bias negligible.
            let digits = (0..limit.bits() / 32 + 4).map(|_| world.random.u32(..)).collect();
            integer_value(world, BigInt::from(BigUint::new(digits)) % limit)
        }
    }
}
