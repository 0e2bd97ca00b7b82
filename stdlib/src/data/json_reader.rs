//! JSON text as values.
//!
//! `serde_json` checks the text and decodes its strings. Its own tree would round big integers and
//! stop at a depth that `to-json` can pass, so the values are built here, without recursion.

use super::number::{float_value, parse_integer};
use super::sequence::{new_list, new_string};
use cool_lang::{Builtin, Error, Result, World};
use cool_objects::{Equality, Value};
use serde::de::IgnoredAny;

pub(super) const BUILTINS: &[Builtin] = &[Builtin::new(
    "(from-json text)",
    "The value of JSON text: arrays become lists, and objects `equal` tables with strings for keys; \
    true is t, false is the symbol false, and null is :null.",
    |world, args| {
        let text = world.string(args[0])?;
        from_json(world, text.trim_start_matches('\u{feff}'))
    },
)];

fn from_json(world: &mut World, text: &str) -> Result<Value> {
    serde_json::from_str::<IgnoredAny>(text)
        .map_err(|error| Error::new(format!("this text is not JSON: {error}")))?;
    // The members of all the open arrays and objects, and where those of each start.
    let (mut members, mut starts) = (Vec::new(), Vec::new());
    let (mut rest, bytes_before) = (text, world.heap.bytes());
    while let Some(&first) = rest.as_bytes().first() {
        world.check_interrupt()?;
        world.check_size(world.heap.bytes() - bytes_before + 8 * (members.len() + starts.len()))?;
        let mut length = 1;
        match first {
            b' ' | b'\t' | b'\n' | b'\r' | b',' | b':' => {}
            b'[' | b'{' => starts.push(members.len()),
            b']' | b'}' => {
                let own = members.split_off(starts.pop().unwrap_or_default());
                let is_array = first == b']';
                let value =
                    if is_array { new_list(world, &own, Value::NIL)? } else { table(world, &own)? };
                members.push(value);
            }
            _ => {
                let read = if first == b'"' { string(world, rest) } else { word(world, rest) };
                let value;
                (value, length) = read.map_err(|error| on_its_line(error, text, rest))?;
                members.push(value);
            }
        }
        rest = &rest[length..];
    }
    Ok(members.pop().unwrap_or_default())
}

/// Of a key that is repeated, the last value counts.
fn table(world: &mut World, keys_and_values: &[Value]) -> Result<Value> {
    let table = world.heap.table(Equality::Equal);
    for entry in keys_and_values.chunks_exact(2) {
        world.check_interrupt()?;
        world.heap.set_entry(table, entry[0], entry[1]);
    }
    Ok(table)
}

/// The string that `rest` starts with, and its length as written.
fn string(world: &mut World, rest: &str) -> Result<(Value, usize)> {
    let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
    // The first check leaves only this to go wrong.
    let Some(Ok(text)) = strings.next() else {
        return Err(Error::new("a string has half of a surrogate pair"));
    };
    Ok((new_string(world, &text)?, strings.byte_offset()))
}

/// The number or the literal that `rest` starts with, and its length.
fn word(world: &mut World, rest: &str) -> Result<(Value, usize)> {
    let length = rest.find([' ', '\t', '\n', '\r', ',', ']', '}']).unwrap_or(rest.len());
    let value = match &rest[..length] {
        "true" => Value::T,
        "false" => world.heap.intern("false").into(),
        "null" => world.heap.intern(":null").into(),
        digits if !digits.contains(['.', 'e', 'E']) => parse_integer(world, digits)?,
        decimal => float_value(world, decimal.parse().unwrap_or(f64::NAN))?,
    };
    Ok((value, length))
}

fn on_its_line(mut error: Error, text: &str, rest: &str) -> Error {
    let line = text[..text.len() - rest.len()].matches('\n').count() + 1;
    error.message += &format!(", at line {line} of the JSON");
    error
}
