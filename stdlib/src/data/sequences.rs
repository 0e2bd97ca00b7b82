//! Functions on any sequence that call no function of the program's.

use super::sequence::{
    Kind, afford, bounds, byte_bounds, element, elements, immutable, index, length, new_list,
    new_string, overwrite, sized,
};
use cool_lang::{Builtin, Result, World};
use cool_objects::{Text, Value};

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(length sequence)", "How many elements a list, vector or string has.",
        |world, args| length(world, args[0]).map(Value::count)),
    Builtin::new("(elt sequence index)", "The element at an index, counted from zero.",
        |world, args| element(world, args[0], args[1])),
    Builtin::new("(%set-elt value vector index)", "", |world, args| {
        let at = index(world, args[2], vector_length(world, args[1])?)?;
        overwrite(world, args[1], at, &args[..1]);
        Ok(args[0])
    }),
    Builtin::new("(subseq sequence start &optional end)", "The elements from start up to but not including end.",
        |world, args| subseq(world, args[0], Some(args[1]), args.get(2).copied())),
    Builtin::new("(copy-seq sequence)", "A new sequence of the same elements.",
        |world, args| subseq(world, args[0], None, None)),
    Builtin::new("(reverse sequence)", "A new sequence of the elements in the opposite order.", reverse),
    Builtin::new("(nreverse sequence)", "Another name for `reverse`.", reverse),
    Builtin::new("(concatenate type &rest sequences)", "A list, vector or string of all the sequences' elements.",
        |world, args| {
            let joined = concatenate(world, Kind::named(world, args[0])?, &args[1..])?;
            sized(world, joined, args[0])
        }),
    Builtin::new("(make-sequence type size &key initial-element)", "A list, vector or string of one element repeated.", make_sequence),
    Builtin::new("(fill vector item &key start end)", "Stores the item in every element of a vector.", fill),
    Builtin::new("(replace vector source &key start1 end1 start2 end2)", "Copies a sequence's elements into a vector.", replace),
    // The functions written in COOL work on lists, and convert with these two.
    Builtin::new("(%elements sequence &optional start end)", "", |world, args| {
        let (start, end) = (args.get(1).copied(), args.get(2).copied());
        let is_whole = args[1..].iter().all(|bound| bound.is_nil());
        let part = if is_whole { args[0] } else { subseq(world, args[0], start, end)? };
        convert(world, part, Kind::List)
    }),
    Builtin::new("(%checked-end sequence start end)", "", |world, args| {
        let length = length(world, args[0])?;
        Ok(Value::count(bounds(world, length, Some(args[1]), Some(args[2]))?.end))
    }),
    Builtin::new("(%like sequence list)", "",
        |world, args| convert(world, args[1], Kind::of(world, args[0])?)),
];

pub(super) fn convert(world: &mut World, sequence: Value, kind: Kind) -> Result<Value> {
    if Kind::of(world, sequence)? == kind {
        return Ok(sequence);
    }
    let items = elements(world, sequence)?;
    kind.build(world, items)
}

fn vector_length(world: &World, vector: Value) -> Result<usize> {
    world.heap.as_vector(vector).map(<[_]>::len).ok_or_else(|| immutable(world, "a vector", vector))
}

pub(super) fn subseq(
    world: &mut World,
    sequence: Value,
    start: Option<Value>,
    end: Option<Value>,
) -> Result<Value> {
    let kind = Kind::of(world, sequence)?;
    if kind == Kind::String {
        let range = byte_bounds(world, sequence, start, end)?;
        return new_string(world, &world.string(sequence)?[range]);
    }
    let length = length(world, sequence)?;
    let range = bounds(world, length, start, end)?;
    let items = match world.heap.as_vector(sequence) {
        Some(items) => items[range].to_vec(),
        None => world.heap.iter(sequence).take(range.end).skip(range.start).collect(),
    };
    kind.build(world, items)
}

fn reverse(world: &mut World, args: &[Value]) -> Result<Value> {
    match Kind::of(world, args[0])? {
        Kind::List => revappend(world, args[0], Value::NIL),
        Kind::String => {
            let text = world.string(args[0])?;
            let mut reversed = String::with_capacity(text.len());
            for piece in world.in_pieces(&text).collect::<Result<Vec<_>>>()?.into_iter().rev() {
                world.check_interrupt()?;
                reversed.extend(piece.chars().rev());
            }
            new_string(world, &reversed)
        }
        Kind::Vector => {
            let mut items = elements(world, args[0])?;
            items.reverse();
            Kind::Vector.build(world, items)
        }
    }
}

pub(super) fn revappend(world: &mut World, list: Value, mut reversed: Value) -> Result<Value> {
    let (mut rest, mut count) = (list, 0);
    while let Some((head, tail)) = world.heap.as_cons(rest) {
        (reversed, rest, count) = (world.heap.cons(head, reversed), tail, count + 1);
    }
    afford(world, count, 16)?;
    if rest.is_nil() { Ok(reversed) } else { Err(world.expected("a list", list)) }
}

/// The strings joined, if they are all strings and too short to count against a limit.
#[inline]
fn short_concatenation(world: &World, strings: &[Value]) -> Option<Text> {
    const SHORT: usize = 64;
    let mut text = Text::new();
    for &string in strings {
        text.push_str(world.heap.as_string(string).filter(|own| text.len() + own.len() <= SHORT)?);
    }
    Some(text)
}

fn concatenate(world: &mut World, kind: Kind, sequences: &[Value]) -> Result<Value> {
    if let Some(text) = short_concatenation(world, sequences).filter(|_| kind == Kind::String) {
        return Ok(world.heap.string_from(text));
    }
    let mut total = 0;
    for &sequence in sequences {
        total += length(world, sequence)?;
        world.check_size(total * if kind == Kind::String { 2 } else { 16 })?;
    }
    if kind == Kind::String {
        let mut text = String::with_capacity(total);
        for &sequence in sequences {
            let part = convert(world, sequence, kind)?;
            text.push_str(&world.string(part)?);
        }
        return new_string(world, &text);
    }
    let mut items = Vec::with_capacity(total);
    for &sequence in sequences {
        items.extend(elements(world, sequence)?);
    }
    kind.build(world, items)
}

fn make_sequence(world: &mut World, args: &[Value]) -> Result<Value> {
    let (kind, size) = (Kind::named(world, args[0])?, world.count(args[1])?);
    let [item] = world.keywords(&args[2..], [":initial-element"])?;
    afford(world, size, 16)?;
    let sequence = match kind {
        Kind::List => new_list(world, &vec![item.unwrap_or_default(); size], Value::NIL),
        Kind::Vector => kind.build(world, vec![item.unwrap_or(Value::small(0)); size]),
        Kind::String => {
            let item = item.unwrap_or_else(|| world.heap.string(" "));
            kind.build(world, vec![item; size])
        }
    }?;
    sized(world, sequence, args[0])
}

fn fill(world: &mut World, args: &[Value]) -> Result<Value> {
    let [start, end] = world.keywords(&args[2..], [":start", ":end"])?;
    let range = bounds(world, vector_length(world, args[0])?, start, end)?;
    overwrite(world, args[0], range.start, &vec![args[1]; range.len()]);
    Ok(args[0])
}

fn replace(world: &mut World, args: &[Value]) -> Result<Value> {
    let [start1, end1, start2, end2] =
        world.keywords(&args[2..], [":start1", ":end1", ":start2", ":end2"])?;
    let target = bounds(world, vector_length(world, args[0])?, start1, end1)?;
    let source = subseq(world, args[1], start2, end2)?;
    let items = elements(world, source)?;
    overwrite(world, args[0], target.start, &items[..items.len().min(target.len())]);
    Ok(args[0])
}
