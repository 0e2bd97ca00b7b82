//! The four operations, and comparisons.

use super::number::{
    Number, check_bits, division_by_zero, float_value, integer_value, ratio, to_integer,
};
use super::sorting::sort_by;
use crate::design::{Arithmetic, compare, compute, counts_as_quantity, to_quantity};
use cool_lang::{Builtin, Operator, Result, World};
use cool_objects::Value;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;
use std::cmp::Ordering;

const ZERO: Value = Value::small(0);
const ONE: Value = Value::small(1);

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(+ &rest numbers)", "The sum of the numbers.",
        |world, args| fold_exactly(world, args, ZERO, add)),
    Builtin::new("(- number &rest numbers)", "The first number less the others; alone, its negation.",
        |world, args| match *args {
            [number] => negate(world, number),
            _ => fold_exactly(world, args, ZERO, subtract),
        }),
    Builtin::new("(* &rest numbers)", "The product of the numbers.",
        |world, args| fold_exactly(world, args, ONE, multiply)),
    Builtin::new("(/ number &rest numbers)", "The first number divided by the others: an integer when that is exact, otherwise a float.",
        |world, args| fold_exactly(world, args, ONE, divide)),
    Builtin::new("(1+ number)", "The number plus one.", |world, args| add(world, args[0], ONE)),
    Builtin::new("(1- number)", "The number less one.", |world, args| subtract(world, args[0], ONE)),
    Builtin::new("(abs number)", "The number without its sign.", abs),
    Builtin::new("(signum number)", "-1, 0 or 1 by the number's sign; a float for a float.", signum),
    Builtin::new("(= number &rest numbers)", "Whether the numbers are all equal.",
        |world, args| in_order(world, args, Operator::Equal)),
    Builtin::new("(/= number &rest numbers)", "Whether no two of the numbers are equal.", all_differ),
    Builtin::new("(< number &rest numbers)", "Whether the numbers increase.",
        |world, args| in_order(world, args, Operator::Less)),
    Builtin::new("(<= number &rest numbers)", "Whether the numbers never decrease.",
        |world, args| in_order(world, args, Operator::AtMost)),
    Builtin::new("(> number &rest numbers)", "Whether the numbers decrease.",
        |world, args| in_order(world, args, Operator::Greater)),
    Builtin::new("(>= number &rest numbers)", "Whether the numbers never increase.",
        |world, args| in_order(world, args, Operator::AtLeast)),
    Builtin::new("(min number &rest numbers)", "The least of the numbers.",
        |world, args| extreme(world, args, Ordering::Less)),
    Builtin::new("(max number &rest numbers)", "The greatest of the numbers.",
        |world, args| extreme(world, args, Ordering::Greater)),
    Builtin::new("(zerop number)", "Whether the number is zero.",
        |world, args| Ok(Number::of(world, args[0])?.sign().is_eq().into())),
    Builtin::new("(plusp number)", "Whether the number is above zero.",
        |world, args| Ok(Number::of(world, args[0])?.sign().is_gt().into())),
    Builtin::new("(minusp number)", "Whether the number is below zero.",
        |world, args| Ok(Number::of(world, args[0])?.sign().is_lt().into())),
    Builtin::new("(evenp integer)", "Whether the integer is even.",
        |world, args| Ok(is_even(world, args[0])?.into())),
    Builtin::new("(oddp integer)", "Whether the integer is odd.",
        |world, args| Ok((!is_even(world, args[0])?).into())),
];

/// Like [`fold`], but with a quantity among the arguments, the numbers before it are not rounded.
#[inline]
fn fold_exactly(
    world: &mut World,
    args: &[Value],
    identity: Value,
    operation: impl Fn(&mut World, Value, Value) -> Result<Value>,
) -> Result<Value> {
    let is_quantity =
        |&arg: &Value| Number::try_of(world, arg).is_none() && counts_as_quantity(world, arg);
    if args.iter().skip(2).any(is_quantity) {
        let first = to_quantity(world, args[0])?;
        return fold(world, &[&[first], &args[1..]].concat(), identity, operation);
    }
    fold(world, args, identity, operation)
}

/// Combines from the left. Fewer than two arguments are combined with `identity`.
#[inline]
pub(super) fn fold(
    world: &mut World,
    args: &[Value],
    identity: Value,
    operation: impl Fn(&mut World, Value, Value) -> Result<Value>,
) -> Result<Value> {
    let (first, rest) = if args.len() < 2 { (identity, args) } else { (args[0], &args[1..]) };
    let mut boxed_bytes = 0;
    rest.iter().try_fold(first, |so_far, &next| {
        // No garbage is collected until the built-in returns, so the partial results all take
        // memory at once.
        if let Some(n) = world.heap.as_big_integer(so_far) {
            boxed_bytes += n.bits() as usize / 8;
            world.check_size(boxed_bytes)?;
        }
        world.check_interrupt()?;
        operation(world, so_far, next)
    })
}

#[inline]
fn combine(
    world: &mut World,
    arithmetic: Arithmetic,
    (a, b): (Value, Value),
    small: impl Fn(i64, i64) -> Option<i64>,
    big: impl Fn(&BigInt, &BigInt) -> Result<BigInt>,
    float: impl Fn(f64, f64) -> f64,
) -> Result<Value> {
    if let Some(n) = a.as_fixnum().zip(b.as_fixnum()).and_then(|(a, b)| small(a, b)) {
        return Ok(world.heap.integer(n));
    }
    let Some((x, y)) = Number::try_of(world, a).zip(Number::try_of(world, b)) else {
        return compute(world, arithmetic, &[a, b]);
    };
    if matches!(x, Number::Float(_)) || matches!(y, Number::Float(_)) {
        return float_value(world, float(x.to_float()?, y.to_float()?));
    }
    let result = big(&*to_integer(world, a)?, &*to_integer(world, b)?)?;
    integer_value(world, result)
}

fn add(world: &mut World, a: Value, b: Value) -> Result<Value> {
    combine(world, Arithmetic::Add, (a, b), i64::checked_add, |a, b| Ok(a + b), |a, b| a + b)
}

fn subtract(world: &mut World, a: Value, b: Value) -> Result<Value> {
    combine(world, Arithmetic::Subtract, (a, b), i64::checked_sub, |a, b| Ok(a - b), |a, b| a - b)
}

pub(super) fn multiply(world: &mut World, a: Value, b: Value) -> Result<Value> {
    let big = |a: &BigInt, b: &BigInt| {
        check_bits((a.bits() + b.bits()).saturating_sub(1))?;
        Ok(a * b)
    };
    combine(world, Arithmetic::Multiply, (a, b), i64::checked_mul, big, |a, b| a * b)
}

fn negate(world: &mut World, number: Value) -> Result<Value> {
    multiply(world, number, Value::small(-1))
}

pub(super) fn divide(world: &mut World, a: Value, b: Value) -> Result<Value> {
    let Some(numbers) = Number::try_of(world, a).zip(Number::try_of(world, b)) else {
        return compute(world, Arithmetic::Divide, &[a, b]);
    };
    match numbers {
        (_, divisor) if divisor.sign().is_eq() => Err(division_by_zero()),
        (Number::Small(a), Number::Small(b)) if a % b == 0 => Ok(world.heap.integer(a / b)),
        (Number::Small(a), Number::Small(b)) if a.abs().max(b.abs()) < 1 << 53 => {
            float_value(world, a as f64 / b as f64)
        }
        (a @ Number::Float(_), b) | (a, b @ Number::Float(_)) => {
            float_value(world, a.to_float()? / b.to_float()?)
        }
        _ => {
            let (a, b) = (to_integer(world, a)?, to_integer(world, b)?);
            match a.div_rem(&b) {
                (quotient, remainder) if remainder.is_zero() => integer_value(world, quotient),
                _ => float_value(world, ratio(&a, &b)),
            }
        }
    }
}

pub(super) fn abs(world: &mut World, args: &[Value]) -> Result<Value> {
    let Some(number) = Number::try_of(world, args[0]) else {
        return compute(world, Arithmetic::Abs, args);
    };
    match number {
        Number::Float(x) => float_value(world, x.abs()),
        number if number.sign().is_lt() => negate(world, args[0]),
        _ => Ok(args[0]),
    }
}

fn signum(world: &mut World, args: &[Value]) -> Result<Value> {
    match Number::of(world, args[0])? {
        number @ Number::Float(_) => float_value(world, f64::from(number.sign() as i8)),
        number => Ok(Value::small(number.sign() as i32)),
    }
}

#[inline]
fn in_order(world: &mut World, args: &[Value], operator: Operator) -> Result<Value> {
    let (mut previous, mut all_hold) = (None, true);
    for &arg in args {
        world.check_interrupt()?;
        let Some(next) = Number::try_of(world, arg) else { return compare(world, operator, args) };
        all_hold &=
            previous.is_none_or(|previous: Number| operator.accepts(previous.compare(next)));
        previous = Some(next);
    }
    Ok(all_hold.into())
}

fn all_differ(world: &mut World, args: &[Value]) -> Result<Value> {
    let numbers: Option<Vec<_>> = args.iter().map(|&arg| Number::try_of(world, arg)).collect();
    let Some(mut numbers) = numbers else { return compare(world, Operator::Unequal, args) };
    let longest = numbers.iter().map(|number| number.bytes()).max().unwrap_or(0);
    sort_by(world, &mut numbers, longest, &|a, b| a.compare(*b))?;
    Ok(numbers.windows(2).all(|pair| pair[0].compare(pair[1]).is_ne()).into())
}

fn extreme(world: &mut World, args: &[Value], better: Ordering) -> Result<Value> {
    if args.iter().any(|&arg| Number::try_of(world, arg).is_none()) {
        return compute(
            world,
            if better.is_lt() { Arithmetic::Min } else { Arithmetic::Max },
            args,
        );
    }
    let mut best = (args[0], Number::of(world, args[0])?);
    for &arg in &args[1..] {
        world.check_interrupt()?;
        let number = Number::of(world, arg)?;
        if number.compare(best.1) == better {
            best = (arg, number);
        }
    }
    Ok(best.0)
}

fn is_even(world: &World, value: Value) -> Result<bool> {
    match value.as_fixnum() {
        Some(n) => Ok(n % 2 == 0),
        None => Ok(to_integer(world, value)?.is_even()),
    }
}
