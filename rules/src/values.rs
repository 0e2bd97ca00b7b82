//! How the matcher compares and hashes values: as `equal` does, but numbers by value.

use crate::Predicate;
use cool_objects::{Equality, Heap, Value};
use num_traits::{FromPrimitive, ToPrimitive};
use std::cmp::Ordering;

/// Below this, a float stands for just one integer.
pub(crate) const EXACT: f64 = (1_u64 << 53) as f64;

/// A stand-in for a value in hashing. Equal values have the same key, and the key of a key is
/// itself. A key is never a boxed value, so the collector need not see it.
#[inline(always)]
pub(crate) fn key(heap: &Heap, value: Value) -> Value {
    if is_atomic(value) { value } else { compound_key(heap, value) }
}

/// Whether it is a fixnum, a symbol or an object. Two such values are equal only if identical.
#[inline(always)]
pub(crate) fn is_atomic(value: Value) -> bool {
    value.as_fixnum().is_some() || value.as_symbol().is_some() || value.is_instance()
}

/// The hash is made a negative fixnum. `index_key` packs neither those nor compound values, so a
/// value and its key give the same index key.
#[inline(never)]
fn compound_key(heap: &Heap, value: Value) -> Value {
    whole_float(heap, value)
        .unwrap_or_else(|| Value::from_bits(heap.hash(value, Equality::Equal) << 1 | 1 << 63))
}

fn whole_float(heap: &Heap, value: Value) -> Option<Value> {
    heap.as_float(value)
        .filter(|x| x.fract() == 0.0)
        .and_then(|x| x.to_i64())
        .and_then(Value::fixnum)
}

/// Adds a word to a running hash. All 64 bits count, since tables are keyed by the result alone.
#[inline(always)]
pub(crate) fn mix(hash: u64, word: u64) -> u64 {
    let product =
        u128::from(hash.wrapping_mul(0xd134_2543_de82_ef95) ^ word ^ 0x243f_6a88_85a3_08d3)
            * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

#[inline(always)]
pub(crate) fn hash_of(heap: &Heap, values: impl Iterator<Item = Value>) -> u64 {
    values.fold(0, |hash, value| mix(hash, key(heap, value).to_bits()))
}

/// An index's key for `count` values. Small numbers, symbols and objects are packed side by side,
/// and then only equal values have the same key. Anything else is hashed.
#[inline(always)]
pub(crate) fn index_key(
    heap: &Heap,
    count: usize,
    values: impl Iterator<Item = Value> + Clone,
) -> u64 {
    const WIDTHS: [u32; 5] = [0, 62, 31, 21, 15];
    let width = WIDTHS.get(count).copied().unwrap_or(0);
    let (mut packed, mut overflow) = (0, 0);
    for value in values.clone() {
        let code = match value.as_fixnum() {
            Some(n) if n >= 0 => (n as u64) << 1,
            _ => rare_code(heap, value),
        };
        (packed, overflow) = (packed << width | code, overflow | code >> width);
    }
    if overflow == 0 && width > 0 { packed << 1 } else { hash_of(heap, values) | 1 }
}

#[inline(always)]
fn rare_code(heap: &Heap, value: Value) -> u64 {
    match (value.as_symbol(), value.instance_index()) {
        (Some(symbol), _) => (symbol.index() as u64) << 2 | 1,
        (_, Some(instance)) => (instance as u64) << 2 | 3,
        _ => whole_float(heap, value)
            .and_then(Value::as_fixnum)
            .map_or(u64::MAX, |n| if n >= 0 { (n as u64) << 1 } else { u64::MAX }),
    }
}

#[inline(always)]
pub(crate) fn is_packed(index_key: u64) -> bool {
    index_key & 1 == 0
}

#[inline(always)]
pub(crate) fn same(heap: &Heap, a: Value, b: Value) -> bool {
    a == b || (!(is_atomic(a) && is_atomic(b)) && same_compound(heap, a, b))
}

#[inline(never)]
fn same_compound(heap: &Heap, a: Value, b: Value) -> bool {
    let whole = |value| whole_float(heap, value).unwrap_or(value);
    heap.equal(whole(a), whole(b))
}

pub(crate) fn as_number(heap: &Heap, value: Value) -> Option<f64> {
    value
        .as_fixnum()
        .map(|n| n as f64)
        .or_else(|| heap.as_float(value))
        .or_else(|| heap.as_big_integer(value)?.to_f64())
}

#[inline]
fn order(heap: &Heap, a: Value, b: Value) -> Option<Ordering> {
    if let Some((a, b)) = a.doubled_fixnums(b) {
        return Some(a.cmp(&b));
    }
    let (x, y) = (as_number(heap, a)?, as_number(heap, b)?);
    if x == y && x.abs() >= EXACT { Some(order_of_large(heap, a, b)) } else { x.partial_cmp(&y) }
}

/// The order of two numbers that round to the same large float.
#[cold]
fn order_of_large(heap: &Heap, a: Value, b: Value) -> Ordering {
    let whole = |value: Value| {
        let integer = heap.as_big_integer(value).cloned().or(value.as_fixnum().map(Into::into));
        integer.or_else(|| FromPrimitive::from_f64(heap.as_float(value)?))
    };
    whole(a).zip(whole(b)).map_or(Ordering::Equal, |(a, b)| a.cmp(&b))
}

impl Predicate {
    #[inline(always)]
    pub(crate) fn holds(self, heap: &Heap, field: Value, operand: Value) -> bool {
        match (self, field.doubled_fixnums(operand)) {
            (Self::NotEqual, Some((a, b))) => a != b,
            (Self::Less, Some((a, b))) => a < b,
            (Self::Greater, Some((a, b))) => a > b,
            (Self::Equal, _) if field == operand => true,
            _ => self.holds_of_any(heap, field, operand),
        }
    }

    fn holds_of_any(self, heap: &Heap, field: Value, operand: Value) -> bool {
        match self {
            Self::Equal => same(heap, field, operand),
            Self::NotEqual => !same(heap, field, operand),
            Self::Less => order(heap, field, operand).is_some_and(Ordering::is_lt),
            Self::LessOrEqual => order(heap, field, operand).is_some_and(Ordering::is_le),
            Self::Greater => order(heap, field, operand).is_some_and(Ordering::is_gt),
            Self::GreaterOrEqual => order(heap, field, operand).is_some_and(Ordering::is_ge),
            Self::SameType => {
                as_number(heap, field).is_some() == as_number(heap, operand).is_some()
            }
            Self::Contains => heap.iter(field).any(|member| same(heap, member, operand)),
            Self::In => heap.iter(operand).any(|member| same(heap, member, field)),
        }
    }
}
