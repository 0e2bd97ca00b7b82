//! Functions of integers alone: divisors and bits.

use super::arithmetic::{abs, divide, fold, multiply};
use super::number::{check_bits, integer_value, to_integer};
use cool_lang::{Builtin, Error, Result, World};
use cool_objects::Value;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

/// Euclid's algorithm is quadratic, so it has a lower cap than multiplication.
const MOST_GCD_BITS: u64 = 1 << 17;

/// `num-bigint` takes a root of this size in a few milliseconds.
const MOST_ROOT_BITS_AT_ONCE: u64 = 1 << 16;

macro_rules! bitwise {
    ($identity:literal, $operator:tt) => {
        |world, args| fold(world, args, Value::small($identity), |world, a, b| {
            if let Some((a, b)) = a.as_fixnum().zip(b.as_fixnum()) {
                return Ok(world.heap.integer(a $operator b));
            }
            let result = &*to_integer(world, a)? $operator &*to_integer(world, b)?;
            integer_value(world, result)
        })
    };
}

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(gcd &rest integers)", "The greatest common divisor.",
        |world, args| fold(world, args, Value::small(0), gcd)),
    Builtin::new("(lcm &rest integers)", "The least common multiple.",
        |world, args| fold(world, args, Value::small(1), lcm)),
    Builtin::new("(isqrt integer)", "The square root, rounded down to an integer.", isqrt),
    Builtin::new("(logand &rest integers)", "The bits set in all of the integers.", bitwise!(-1, &)),
    Builtin::new("(logior &rest integers)", "The bits set in any of the integers.", bitwise!(0, |)),
    Builtin::new("(logxor &rest integers)", "The bits set in an odd number of the integers.", bitwise!(0, ^)),
    Builtin::new("(lognot integer)", "The integer with every bit flipped.",
        |world, args| integer_value(world, !&*to_integer(world, args[0])?)),
    Builtin::new("(logtest a b)", "Whether two integers have a set bit in common.",
        |world, args| Ok((!(&*to_integer(world, args[0])? & &*to_integer(world, args[1])?).is_zero()).into())),
    Builtin::new("(logbitp index integer)", "Whether the bit at this index is set.",
        |world, args| Ok(to_integer(world, args[1])?.bit(world.count(args[0])? as u64).into())),
    Builtin::new("(logcount integer)", "How many bits differ from the sign bit.",
        |world, args| Ok(Value::count(unsigned(world, args[0])?.magnitude().count_ones() as usize))),
    Builtin::new("(integer-length integer)", "How many bits the integer needs, apart from its sign.",
        |world, args| Ok(Value::count(unsigned(world, args[0])?.bits() as usize))),
    Builtin::new("(ash integer count)", "The integer shifted left, or right if the count is negative.", ash),
];

fn gcd(world: &mut World, a: Value, b: Value) -> Result<Value> {
    if let Some((a, b)) = a.as_fixnum().zip(b.as_fixnum()) {
        return Ok(world.heap.integer(a.gcd(&b)));
    }
    let (mut a, mut b) = (to_integer(world, a)?.abs(), to_integer(world, b)?.abs());
    if a.bits().min(b.bits()) > MOST_GCD_BITS {
        let message = format!("`gcd` needs one integer of at most {MOST_GCD_BITS} bits");
        return Err(Error::limit(message));
    }
    while !b.is_zero() {
        world.check_interrupt()?;
        world.spend(b.bits() as usize / 1024);
        a %= &b;
        std::mem::swap(&mut a, &mut b);
    }
    integer_value(world, a)
}

fn lcm(world: &mut World, a: Value, b: Value) -> Result<Value> {
    let divisor = gcd(world, a, b)?;
    if divisor == Value::small(0) {
        return Ok(divisor);
    }
    let part = divide(world, a, divisor)?;
    let product = multiply(world, part, b)?;
    abs(world, &[product])
}

fn isqrt(world: &mut World, args: &[Value]) -> Result<Value> {
    match world.heap.as_big_integer(args[0]) {
        Some(n) if n.is_positive() => integer_value(world, big_isqrt(world, n)?),
        Some(_) => Err(world.expected("an integer that is not negative", args[0])),
        None => Ok(Value::count(world.count(args[0])?.isqrt())),
    }
}

/// Newton's method, from above. The root of the upper half of the bits leaves it only a few steps.
fn big_isqrt(world: &World, n: &BigInt) -> Result<BigInt> {
    if n.bits() <= MOST_ROOT_BITS_AT_ONCE {
        return Ok(n.sqrt());
    }
    let shift = n.bits() / 4;
    let mut root = (big_isqrt(world, &(n >> (2 * shift)))? + 1u32) << shift;
    loop {
        world.check_interrupt()?;
        let next = (&root + n / &root) >> 1u32;
        if next >= root {
            return Ok(root);
        }
        root = next;
    }
}

/// The integer, with its bits flipped if it is negative.
fn unsigned(world: &World, value: Value) -> Result<BigInt> {
    let n = to_integer(world, value)?.into_owned();
    Ok(if n.is_negative() { !n } else { n })
}

fn ash(world: &mut World, args: &[Value]) -> Result<Value> {
    match (args[0].as_fixnum(), args[1].as_fixnum()) {
        (Some(n), Some(count @ ..=0)) => return Ok(world.heap.integer(n >> (-count).min(63))),
        (Some(n), Some(count @ ..63)) if n << count >> count == n => {
            return Ok(world.heap.integer(n << count));
        }
        _ => {}
    }
    let (n, count) = (to_integer(world, args[0])?, to_integer(world, args[1])?);
    let distance = count.magnitude().to_u32().unwrap_or(u32::MAX);
    if count.is_negative() || n.is_zero() {
        return integer_value(world, &*n >> distance);
    }
    check_bits(n.bits() + u64::from(distance))?;
    integer_value(world, &*n << distance)
}
