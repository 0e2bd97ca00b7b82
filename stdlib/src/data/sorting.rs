//! Sorting by the library's own orders. Any other predicate goes to `%sort`, written in COOL.

use super::number::Number;
use super::sequence::{Kind, elements, overwrite, walk};
use super::strings::text_of;
use cool_lang::{Builtin, Result, World};
use cool_objects::Value;
use std::cmp::Ordering;

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(sort sequence predicate &key key)", "Sorts stably: a list or a string into a new one, a vector in place.", sort),
    Builtin::new("(stable-sort sequence predicate &key key)", "Another name for `sort`.", sort),
    Builtin::new("(%order items keys predicate)", "", |world, args| {
        let (items, keys) = (world.list(args[0])?, world.list(args[1])?);
        match ordered(world, &items, &keys, args[2])? {
            Some(items) => Kind::List.build(world, items),
            None => world.delegate("%merge-sort", args),
        }
    }),
    Builtin::new("(%reorder sequence list)", "",
        |world, args| reorder(world, args[0], world.list(args[1])?)),
];

fn sort(world: &mut World, args: &[Value]) -> Result<Value> {
    if args.len() == 2 && args[1].as_builtin().is_some() {
        let items = elements(world, args[0])?;
        if let Some(sorted) = ordered(world, &items, &items, args[1])? {
            return reorder(world, args[0], sorted);
        }
    }
    world.delegate("%sort", args)
}

/// The items in the order of their keys, if the predicate is one that needs no call.
fn ordered(
    world: &mut World,
    items: &[Value],
    keys: &[Value],
    predicate: Value,
) -> Result<Option<Vec<Value>>> {
    walk(world, items.len() * items.len().max(1).ilog2() as usize);
    let world = &*world;
    let is = |name| world.is_library_function(predicate, name);
    let (number, text) = (|key| Number::of(world, key), |key| text_of(world, key));
    Ok(Some(match () {
        () if is("<") => sorted_by(items, keys, number, |a, b| a.compare(*b))?,
        () if is(">") => sorted_by(items, keys, number, |a, b| b.compare(*a))?,
        () if is("string<") => sorted_by(items, keys, text, |a, b| a.cmp(b))?,
        () if is("string>") => sorted_by(items, keys, text, |a, b| b.cmp(a))?,
        () => return Ok(None),
    }))
}

fn sorted_by<K>(
    items: &[Value],
    keys: &[Value],
    unpack: impl Fn(Value) -> Result<K>,
    compare: impl Fn(&K, &K) -> Ordering,
) -> Result<Vec<Value>> {
    let pairs = keys.iter().zip(items).map(|(&key, &item)| Ok((unpack(key)?, item)));
    let mut pairs = pairs.collect::<Result<Vec<_>>>()?;
    pairs.sort_by(|a, b| compare(&a.0, &b.0));
    Ok(pairs.into_iter().map(|(_, item)| item).collect())
}

/// The sequence with these items for its elements.
fn reorder(world: &mut World, sequence: Value, items: Vec<Value>) -> Result<Value> {
    match Kind::of(world, sequence)? {
        Kind::Vector => {
            overwrite(world, sequence, 0, &items);
            Ok(sequence)
        }
        kind => kind.build(world, items),
    }
}
