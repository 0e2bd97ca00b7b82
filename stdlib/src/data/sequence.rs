//! What lists, vectors and strings have in common: taking them apart and building them.

use cool_lang::{Category, Error, Result, Snapshot, World};
use cool_objects::{Characters, Heap, Value};
use std::ops::Range;

/// Roughly what a string of one character takes on the heap.
const CHARACTER_BYTES: usize = 64;
const PAIRS_PER_POLL: usize = 1 << 12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    List,
    Vector,
    String,
}

impl Kind {
    pub(super) fn of(world: &World, value: Value) -> Result<Self> {
        match value {
            _ if value.is_cons() || value.is_nil() => Ok(Self::List),
            _ if world.heap.as_vector(value).is_some() => Ok(Self::Vector),
            _ if world.heap.as_string(value).is_some() => Ok(Self::String),
            _ => Err(world.expected("a list, a vector or a string", value)),
        }
    }

    /// The kind that a type such as `list` or `(vector t)` names.
    pub(super) fn named(world: &World, specifier: Value) -> Result<Self> {
        let text = |part: Value| part.as_symbol().map(|name| world.heap.name(name));
        let mut parts = world.heap.iter(specifier);
        let head = parts.next().unwrap_or(specifier);
        let holds_characters = matches!(
            parts.next().and_then(text),
            Some("character" | "base-char" | "standard-char")
        );
        match text(head) {
            Some("list" | "cons") => Ok(Self::List),
            Some("vector" | "array" | "simple-array") if holds_characters => Ok(Self::String),
            Some("vector" | "simple-vector" | "array" | "simple-array") => Ok(Self::Vector),
            Some("string" | "simple-string" | "base-string" | "simple-base-string") => {
                Ok(Self::String)
            }
            _ => Err(world.expected("the type list, vector or string", specifier)),
        }
    }

    pub(super) fn build(self, world: &mut World, items: Vec<Value>) -> Result<Value> {
        match self {
            Self::List => new_list(world, &items, Value::NIL),
            Self::Vector => {
                afford(world, items.len(), 8)?;
                Ok(world.heap.array(items, &[]))
            }
            Self::String => {
                let text = items.iter().map(|&item| to_character(world, item));
                new_string(world, &text.collect::<Result<String>>()?)
            }
        }
    }
}

/// Ends a built-in with a sequence that it has made, unless the type asked for has another size.
pub(super) fn sized(world: &mut World, sequence: Value, specifier: Value) -> Result<Value> {
    let is_list = Kind::of(world, sequence)? == Kind::List;
    if specifier.is_cons() && !is_list {
        return world.delegate("%checked-value", &[sequence, specifier]);
    }
    Ok(sequence)
}

/// Counts a walk over `count` elements as steps of the run.
#[inline]
pub(super) fn walk(world: &mut World, count: usize) {
    world.spend(count / 16);
}

/// Counts making `count` elements of `bytes` each as steps of the run. It fails if they could never
/// fit in the memory limit.
#[inline]
pub(super) fn afford(world: &mut World, count: usize, bytes: usize) -> Result<()> {
    world.check_size(count.saturating_mul(bytes))?;
    walk(world, count);
    Ok(())
}

#[inline]
pub(crate) fn new_list(world: &mut World, items: &[Value], tail: Value) -> Result<Value> {
    afford(world, items.len(), 16)?;
    if items.len() <= PAIRS_PER_POLL {
        return Ok(world.heap.list_onto(items, tail));
    }
    items.rchunks(PAIRS_PER_POLL).try_fold(tail, |tail, items| {
        world.check_interrupt()?;
        Ok(world.heap.list_onto(items, tail))
    })
}

pub(crate) fn new_string(world: &mut World, text: &str) -> Result<Value> {
    afford(world, text.len(), 2)?;
    Ok(world.heap.string(text))
}

pub(super) fn new_character(world: &mut World, c: char) -> Value {
    world.heap.string(c.encode_utf8(&mut [0; 4]))
}

pub(super) fn as_character(world: &World, value: Value) -> Option<char> {
    let mut characters = world.heap.as_string(value)?.chars();
    characters.next().filter(|_| characters.next().is_none())
}

pub(super) fn to_character(world: &World, value: Value) -> Result<char> {
    as_character(world, value).ok_or_else(|| world.expected("a string of one character", value))
}

/// Runs a write of `value`. If that is a snapshot, the write is made lasting: otherwise restoring
/// the snapshot would undo the write, and lose the snapshot.
#[inline]
pub(super) fn storing<R>(world: &mut World, value: Value, write: impl FnOnce(&mut Heap) -> R) -> R {
    match world.heap.as_foreign::<Snapshot>(value) {
        Some(_) => world.heap.lastingly(write),
        None => write(&mut world.heap),
    }
}

pub(super) fn length(world: &mut World, sequence: Value) -> Result<usize> {
    let (mut count, mut rest) = (0, sequence);
    match Kind::of(world, sequence)? {
        Kind::Vector => return Ok(world.heap.as_vector(sequence).map_or(0, <[_]>::len)),
        Kind::String => return Ok(indexed(world, sequence)?.count()),
        Kind::List => {
            while let Some((_, tail)) = world.heap.as_cons(rest) {
                (count, rest) = (count + 1, tail);
            }
            if !rest.is_nil() {
                return Err(world.expected("a list", sequence));
            }
        }
    }
    walk(world, count);
    Ok(count)
}

pub(super) fn elements(world: &mut World, sequence: Value) -> Result<Vec<Value>> {
    let items = match Kind::of(world, sequence)? {
        Kind::List => world.list(sequence)?,
        Kind::Vector => world.heap.as_vector(sequence).unwrap_or_default().to_vec(),
        Kind::String => characters(world, &world.string(sequence)?)?,
    };
    walk(world, items.len());
    Ok(items)
}

fn characters(world: &mut World, text: &str) -> Result<Vec<Value>> {
    afford(world, text.len(), if text.is_ascii() { 8 } else { CHARACTER_BYTES / 2 })?;
    let mut ascii = [None; 128];
    let mut items = Vec::new();
    for piece in world.in_pieces(text) {
        items.extend(piece?.chars().map(|c| match ascii.get_mut(c as usize) {
            Some(made) => *made.get_or_insert_with(|| new_character(world, c)),
            None => new_character(world, c),
        }));
    }
    Ok(items)
}

/// An optional argument, with `nil` taken as absent.
#[inline]
pub(super) fn given(value: Option<Value>) -> Option<Value> {
    value.filter(|value| !value.is_nil())
}

/// The part of a sequence that `:start` and `:end` name.
pub(super) fn bounds(
    world: &World,
    length: usize,
    start: Option<Value>,
    end: Option<Value>,
) -> Result<Range<usize>> {
    let start = given(start).map_or(Ok(0), |start| world.count(start))?;
    let end = given(end).map_or(Ok(length), |end| world.count(end))?;
    if start > end || end > length {
        let message =
            format!("the range from {start} to {end} is out of bounds for length {length}");
        return Err(Error::new(message).category(Category::Type));
    }
    Ok(start..end)
}

/// The bytes of a string that hold the characters from `start` to `end`.
pub(super) fn byte_bounds(
    world: &World,
    string: Value,
    start: Option<Value>,
    end: Option<Value>,
) -> Result<Range<usize>> {
    let characters = indexed(world, string)?;
    let range = bounds(world, characters.count(), start, end)?;
    Ok(characters.offset(range.start)..characters.offset(range.end))
}

#[inline]
pub(super) fn indexed(world: &World, string: Value) -> Result<Characters<'_>> {
    world.heap.characters(string).ok_or_else(|| world.expected("a string", string))
}

pub(super) fn out_of_bounds(index: impl std::fmt::Display, length: usize) -> Error {
    Error::new(format!("index {index} is out of bounds for length {length}"))
        .category(Category::Type)
}

/// An index below `length`.
#[inline]
pub(super) fn index(world: &World, value: Value, length: usize) -> Result<usize> {
    let index = world.integer(value)?;
    let within = usize::try_from(index).ok().filter(|&index| index < length);
    within.ok_or_else(|| out_of_bounds(index, length))
}

pub(super) fn element(world: &mut World, sequence: Value, at: Value) -> Result<Value> {
    if let Some(items) = world.heap.as_vector(sequence) {
        return Ok(items[index(world, at, items.len())?]);
    }
    let is_list = Kind::of(world, sequence)? == Kind::List;
    let index = world.integer(at)?;
    let wanted = usize::try_from(index).unwrap_or(usize::MAX);
    let (found, walked) = if is_list {
        (world.heap.iter(sequence).nth(wanted), wanted)
    } else {
        (indexed(world, sequence)?.get(wanted).map(|c| new_character(world, c)), 0)
    };
    let Some(found) = found else { return Err(out_of_bounds(index, length(world, sequence)?)) };
    walk(world, walked);
    Ok(found)
}

/// Overwrites a vector's elements from `start` on, as far as it reaches.
pub(super) fn overwrite(world: &mut World, vector: Value, start: usize, items: &[Value]) {
    walk(world, items.len());
    for (index, &item) in (start..).zip(items) {
        storing(world, item, |heap| heap.set_element(vector, index, item));
    }
}

pub(super) fn immutable(world: &World, what: &str, got: Value) -> Error {
    let help = "lists and strings are immutable: make a new one, or use a vector";
    let is_sequence = Kind::of(world, got).is_ok();
    world.expected(what, got).help(is_sequence.then(|| help.to_owned()))
}
