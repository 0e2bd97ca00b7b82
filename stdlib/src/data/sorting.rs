//! Sorting by the library's own orders. Any other predicate goes to `%sort`, written in COOL.

use super::number::Number;
use super::sequence::{Kind, elements, overwrite, walk};
use super::strings::text_of;
use cool_lang::{Builtin, Result, World};
use cool_objects::Value;
use std::cmp::Ordering;

/// The standard sort cannot be stopped, so it is given keys of at most this many bytes in all.
const MOST_BYTES_AT_ONCE: usize = 1 << 21;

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
    // The lint puts this around the sequence of a sort whose value is thrown away.
    Builtin::control("(%watch-sorted sequence watch)", "", |machine, args| {
        let is_immutable = machine.world.heap.as_vector(args[0]).is_none();
        machine.observe_operand(machine.world.count(args[1])?, is_immutable);
        Ok(args[0])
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
    let number = |key| Number::of(world, key).map(|number| (number, number.bytes()));
    let text = |key| text_of(world, key).map(|text| (text, size_of::<&str>() + text.len()));
    Ok(Some(match () {
        () if is("<") => sorted_by(world, items, keys, number, |a, b| a.compare(*b))?,
        () if is(">") => sorted_by(world, items, keys, number, |a, b| b.compare(*a))?,
        () if is("string<") => sorted_by(world, items, keys, text, |a, b| a.cmp(b))?,
        () if is("string>") => sorted_by(world, items, keys, text, |a, b| b.cmp(a))?,
        () => return Ok(None),
    }))
}

/// `unpack` gives a key, and how many bytes a comparison may read of it.
fn sorted_by<K: Copy>(
    world: &World,
    items: &[Value],
    keys: &[Value],
    unpack: impl Fn(Value) -> Result<(K, usize)>,
    compare: impl Fn(&K, &K) -> Ordering,
) -> Result<Vec<Value>> {
    let mut claim = world.budget().claim();
    claim.grow(items.len() * size_of::<(K, Value)>())?;
    let (mut pairs, mut longest) = (Vec::with_capacity(items.len()), 0);
    for (&key, &item) in keys.iter().zip(items) {
        world.check_interrupt()?;
        let (key, bytes) = unpack(key)?;
        longest = longest.max(bytes);
        pairs.push((key, item));
    }
    sort_by(world, &mut pairs, longest, &|a, b| compare(&a.0, &b.0))?;
    Ok(pairs.into_iter().map(|(_, item)| item).collect())
}

/// A stable sort that polls the budget. A comparison reads at most `longest` bytes of an item.
pub(super) fn sort_by<T: Copy>(
    world: &World,
    items: &mut [T],
    longest: usize,
    compare: &impl Fn(&T, &T) -> Ordering,
) -> Result<()> {
    world.check_interrupt()?;
    if items.len() < 2 || items.len().saturating_mul(longest) <= MOST_BYTES_AT_ONCE {
        items.sort_by(compare);
        return Ok(());
    }
    let middle = items.len() / 2;
    sort_by(world, &mut items[..middle], longest, compare)?;
    sort_by(world, &mut items[middle..], longest, compare)?;
    if compare(&items[middle - 1], &items[middle]).is_le() {
        return Ok(());
    }
    // The merged items grow from the front, and never catch up with the second half's next item.
    let (first_half, mut second, mut merged) = (items[..middle].to_vec(), middle, 0);
    for item in first_half {
        while second < items.len() {
            world.check_interrupt()?;
            if compare(&items[second], &item).is_ge() {
                break;
            }
            items[merged] = items[second];
            (second, merged) = (second + 1, merged + 1);
        }
        items[merged] = item;
        merged += 1;
    }
    Ok(())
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
