//! Copying values into and out of the heap. Allocating never collects, so nothing needs a root.
//!
//! A copy always ends: pairs are immutable, so every cycle passes through an object, an array or a
//! table, and those become handles.

use crate::{Handle, Value};
use cool_lang::{Error, Machine, Result, World};
use cool_objects::Value as Word;

/// Dropping, cloning and comparing a `Value` all recurse, so a deeper one could overflow the stack.
const DEEPEST_COPY: usize = 100;
/// Leaves room to wrap a copy in more lists and hand it back.
const DEEPEST_ARGUMENT: usize = 500;
/// A list that shares its parts can be exponentially larger as a copy.
const LARGEST_COPY: usize = 256 << 20;

pub(crate) fn to_rust(world: &mut World, word: Word) -> Value {
    let mut room = LARGEST_COPY;
    copy(world, word, 0, &mut room).unwrap_or_else(|| Value::Handle(Handle::new(world, word)))
}

/// Gives nothing once `room`, in bytes, has run out.
fn copy(world: &mut World, word: Word, depth: usize, room: &mut usize) -> Option<Value> {
    let heap = &world.heap;
    let mut claim = |bytes| room.checked_sub(bytes).map(|left| *room = left);
    let big_integer = || i64::try_from(heap.as_big_integer(word)?).ok();
    let is_interned = |&symbol: &_| heap.symbols().find(heap.name(symbol)) == Some(symbol);
    if word.is_nil() {
        return Some(Value::Nil);
    } else if word == Word::T {
        return Some(Value::True);
    } else if let Some(n) = word.as_fixnum().or_else(big_integer) {
        return Some(Value::Integer(n));
    } else if let Some(x) = heap.as_float(word) {
        return Some(Value::Float(x));
    } else if let Some(text) = heap.as_string(word) {
        return claim(text.len()).map(|()| Value::String(text.to_string()));
    } else if let Some(name) = word.as_symbol().filter(is_interned).map(|name| heap.name(name)) {
        return claim(name.len()).map(|()| Value::Symbol(name.into()));
    } else if depth < DEEPEST_COPY {
        claim(heap.iter(word).count().saturating_mul(size_of::<Value>()))?;
        if let Some(words) = heap.as_list(word) {
            let mut items = Vec::with_capacity(words.len());
            for word in words {
                items.push(copy(world, word, depth + 1, room)?);
            }
            return Some(Value::List(items));
        }
    }
    claim(size_of::<Value>()).map(|()| Value::Handle(Handle::new(world, word)))
}

pub(crate) fn to_cool(world: &mut World, value: &Value) -> Result<Word> {
    build(world, value, 0)
}

/// Calls a function, or the one that a symbol names, with copies of these arguments.
pub(crate) fn apply(machine: &mut Machine, function: Word, args: &[Value]) -> Result<Word> {
    let args = args.iter().map(|arg| to_cool(&mut machine.world, arg));
    let args: Vec<_> = args.collect::<Result<_>>()?;
    machine.keeping(&args, |machine| machine.call(function, &args))
}

fn build(world: &mut World, value: &Value, depth: usize) -> Result<Word> {
    Ok(match value {
        Value::Nil => Word::NIL,
        Value::True => Word::T,
        Value::Integer(n) => world.heap.integer(*n),
        Value::Float(x) => world.heap.float(*x),
        Value::String(text) => world.heap.string(text),
        Value::Symbol(name) => world.heap.intern(name).into(),
        Value::Handle(handle) => handle.value_in(world)?,
        Value::List(_) if depth == DEEPEST_ARGUMENT => {
            return Err(Error::limit(format!(
                "a list from Rust nests deeper than the limit of {DEEPEST_ARGUMENT}"
            )));
        }
        Value::List(items) => {
            let mut list = Word::NIL;
            for item in items.iter().rev() {
                let head = build(world, item, depth + 1)?;
                list = world.heap.cons(head, list);
            }
            list
        }
    })
}
