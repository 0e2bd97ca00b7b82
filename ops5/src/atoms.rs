//! OPS5's atoms as values, and back.

use cool_formats::ops5::{Kind, invert_case};
use cool_lang::World;
use cool_objects::Value;
use num_bigint::BigInt;

/// The value of anything but a list.
pub(crate) fn value_of(world: &mut World, kind: &Kind) -> Option<Value> {
    Some(match kind {
        Kind::Word(name) | Kind::Quoted(name) => world.heap.intern(name).into(),
        Kind::Integer(digits) => match digits.parse() {
            Ok(n) => world.heap.integer(n),
            Err(_) => world.heap.big_integer(digits.parse::<BigInt>().ok()?),
        },
        Kind::Float(x) => world.heap.float(*x),
        Kind::List(_) => return None,
    })
}

pub(crate) fn kind_of(world: &World, atom: Value) -> Kind {
    match (atom.as_symbol(), world.heap.as_float(atom)) {
        (Some(symbol), _) => Kind::Word(world.heap.name(symbol).into()),
        (_, Some(x)) => Kind::Float(x),
        _ => Kind::Integer(world.plain(atom)),
    }
}

pub(crate) fn is_number(world: &World, value: Value) -> bool {
    value.as_fixnum().is_some()
        || world.heap.as_float(value).is_some()
        || world.heap.as_big_integer(value).is_some()
}

/// The atom as OPS5 prints it.
pub(crate) fn text_of(world: &World, atom: Value) -> String {
    match atom.as_symbol() {
        Some(symbol) => invert_case(world.heap.name(symbol)).into(),
        None => world.plain(atom),
    }
}
