//! Property lists. Lists are immutable, so a change gives a new list, which shares its tail with
//! the old one. The lists of symbols are in one table, so backtracking and snapshots undo changes.

use super::lists::split;
use super::sequence::{new_list, storing, walk};
use cool_lang::{Builtin, Result, World};
use cool_objects::{Symbol, Value};

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(getf plist key &optional default)", "The value that follows a key in a property list.",
        |world, args| value_of(world, args[0], args[1], args.get(2).copied())),
    Builtin::new("(%with-property plist key value)", "", |world, args| with(world, args[0], args[1], args[2])),
    Builtin::new("(%without-property plist key)", "", |world, args| without(world, args[0], args[1])),
    Builtin::new("(get symbol key &optional default)", "The value of one of a symbol's properties.",
        |world, args| value_of(world, properties(world, args[0])?, args[1], args.get(2).copied())),
    Builtin::new("(%set-get value symbol key &optional default)", "", |world, args| {
        let plist = with(world, properties(world, args[1])?, args[2], args[0])?;
        store(world, args[1], plist, args[0]);
        Ok(args[0])
    }),
    Builtin::new("(remprop symbol key)", "Removes one of a symbol's properties, and says whether it was there.",
        |world, args| {
            let old = properties(world, args[0])?;
            let new = without(world, old, args[1])?;
            store(world, args[0], new, Value::NIL);
            Ok((new != old).into())
        }),
    Builtin::new("(symbol-plist symbol)", "A symbol's property list.", |world, args| properties(world, args[0])),
    Builtin::new("(%set-symbol-plist plist symbol)", "", |world, args| {
        world.unpinned_symbol(args[1])?;
        split(world, args[0])?;
        store(world, args[1], args[0], Value::NIL);
        Ok(args[0])
    }),
];

/// Where a key is in a property list.
struct Found {
    /// How many elements come before the key.
    index: usize,
    value: Value,
    /// What follows the value.
    rest: Value,
}

#[inline]
fn find(world: &mut World, plist: Value, key: Value) -> Result<Option<Found>> {
    let (mut tail, mut index) = (plist, 0);
    while !tail.is_nil() {
        world.check_interrupt()?;
        let (own_key, after_key) = split(world, tail)?;
        let Some((value, rest)) = world.heap.as_cons(after_key) else {
            return Err(world.expected("a list of keys and values in turn", plist));
        };
        if world.heap.eql(own_key, key) {
            walk(world, index);
            return Ok(Some(Found { index, value, rest }));
        }
        (tail, index) = (rest, index + 2);
    }
    walk(world, index);
    Ok(None)
}

fn value_of(world: &mut World, plist: Value, key: Value, default: Option<Value>) -> Result<Value> {
    Ok(find(world, plist, key)?.map(|found| found.value).or(default).unwrap_or_default())
}

/// A key that is there keeps its place, and a new one goes first.
fn with(world: &mut World, plist: Value, key: Value, value: Value) -> Result<Value> {
    let Some(Found { index, rest, .. }) = find(world, plist, key)? else {
        return new_list(world, &[key, value], plist);
    };
    let front: Vec<_> = world.heap.iter(plist).take(index + 1).chain([value]).collect();
    new_list(world, &front, rest)
}

/// The very same list, if it lacks the key.
fn without(world: &mut World, plist: Value, key: Value) -> Result<Value> {
    let Some(Found { index, rest, .. }) = find(world, plist, key)? else { return Ok(plist) };
    let front: Vec<_> = world.heap.iter(plist).take(index).collect();
    new_list(world, &front, rest)
}

fn properties(world: &World, symbol: Value) -> Result<Value> {
    world.unpinned_symbol(symbol)?;
    let table = world.heap.as_table(world.heap.global(Symbol::PROPERTY_LISTS));
    Ok(table.and_then(|table| table.get(&world.heap, symbol)).unwrap_or_default())
}

/// `added` is the value that the list has gained, if any.
fn store(world: &mut World, symbol: Value, plist: Value, added: Value) {
    let table = world.heap.global(Symbol::PROPERTY_LISTS);
    if plist.is_nil() {
        world.heap.remove_entry(table, symbol);
    } else {
        storing(world, added, |heap| heap.set_entry(table, symbol, plist));
    }
}
