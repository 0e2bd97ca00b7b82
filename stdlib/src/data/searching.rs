//! Finding items in sequences. Only the cases that call no function are handled here; the rest go
//! to private functions written in COOL.

use super::equality::equal;
use super::lists::split;
use super::sequence::{Kind, as_character, byte_bounds, elements, indexed, walk};
use cool_lang::{Builtin, Result, World};
use cool_objects::{Equality, Value};

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(member item list &key test test-not key)", "The tail of the list that starts with the item, or nil.", member),
    Builtin::new("(assoc key alist &key test test-not key)", "The first pair whose car is the key, or nil.", assoc),
    Builtin::new("(position item sequence &key test test-not key start end from-end)", "The index of the item, or nil.", position),
    Builtin::new("(count item sequence &key test test-not key start end from-end)", "How many times the item occurs.", count),
    Builtin::new("(remove item sequence &key test test-not key start end count from-end)", "A new sequence without the item.", remove),
    Builtin::new("(delete item sequence &key test test-not key start end count from-end)", "Another name for `remove`.", remove),
    Builtin::new("(search part sequence &key test test-not key start1 end1 start2 end2 from-end)", "The index at which one sequence occurs in another, or nil.", search),
];

/// The comparison that `:test` names, if a hash table could make it too.
pub(super) fn equality_named(world: &World, test: Value) -> Option<Equality> {
    let is = |name| {
        world.is_library_function(test, name)
            || test.as_symbol().is_some_and(|symbol| world.heap.name(symbol) == name)
    };
    match () {
        () if is("eql") || is("eq") => Some(Equality::Eql),
        () if is("equal") => Some(Equality::Equal),
        () => is("equalp").then_some(Equality::Equalp),
    }
}

/// The same, but not `equalp`, which compares the tables inside a key only by identity.
pub(super) fn exact_equality(world: &World, test: Value) -> Option<Equality> {
    equality_named(world, test).filter(|&equality| equality != Equality::Equalp)
}

/// The comparison, if the options ask for nothing but `eql` or `equal`.
#[inline]
fn plain_test(world: &World, options: &[Value]) -> Option<Equality> {
    match *options {
        [] => Some(Equality::Eql),
        [keyword, test] if world.heap.name(keyword.as_symbol()?) == ":test" => {
            exact_equality(world, test).filter(|_| test.is_function())
        }
        _ => None,
    }
}

#[inline]
fn same(world: &World, equality: Equality, a: Value, b: Value) -> Result<bool> {
    // A long string or integer is slow to compare. `equal` polls for itself inside a list.
    if a.is_boxed() {
        world.check_interrupt()?;
    }
    if equality == Equality::Eql { Ok(world.heap.eql(a, b)) } else { equal(world, a, b) }
}

/// The first tail of a list whose head is wanted.
#[inline]
fn find_tail(
    world: &mut World,
    mut list: Value,
    is_wanted: impl Fn(&World, Value) -> Result<bool>,
) -> Result<(Value, usize)> {
    let mut index = 0;
    while !list.is_nil() {
        let (head, tail) = split(world, list)?;
        if is_wanted(world, head)? {
            break;
        }
        (list, index) = (tail, index + 1);
    }
    walk(world, index);
    Ok((list, index))
}

fn member(world: &mut World, args: &[Value]) -> Result<Value> {
    let Some(test) = plain_test(world, &args[2..]) else { return world.delegate("%member", args) };
    Ok(find_tail(world, args[1], |world, item| same(world, test, args[0], item))?.0)
}

fn assoc(world: &mut World, args: &[Value]) -> Result<Value> {
    let Some(test) = plain_test(world, &args[2..]) else { return world.delegate("%assoc", args) };
    let (tail, _) = find_tail(world, args[1], |world, pair| {
        Ok(!pair.is_nil() && same(world, test, args[0], split(world, pair)?.0)?)
    })?;
    Ok(split(world, tail)?.0)
}

fn position(world: &mut World, args: &[Value]) -> Result<Value> {
    if as_character(world, args[0]).is_some()
        && world.heap.as_string(args[1]).is_some()
        && let Ok(options) = world.keywords(&args[2..], [":start", ":end", ":from-end"])
    {
        return search_string(world, args[0], args[1], options);
    }
    let Some(test) = plain_test(world, &args[2..]) else {
        return world.delegate("%position", args);
    };
    let is_wanted = |world: &World, item| same(world, test, args[0], item);
    let index = if Kind::of(world, args[1])? == Kind::List {
        let (tail, index) = find_tail(world, args[1], is_wanted)?;
        tail.is_cons().then_some(index)
    } else {
        let mut items = elements(world, args[1])?.into_iter().enumerate();
        loop {
            let Some((index, item)) = items.next() else { break None };
            if is_wanted(world, item)? {
                break Some(index);
            }
        }
    };
    Ok(index.map_or(Value::NIL, Value::count))
}

fn count(world: &mut World, args: &[Value]) -> Result<Value> {
    let Some(test) = plain_test(world, &args[2..]) else {
        return world.delegate("%count-matches", args);
    };
    let mut count = 0;
    for item in elements(world, args[1])? {
        if same(world, test, args[0], item)? {
            count += 1;
        }
    }
    Ok(Value::count(count))
}

fn remove(world: &mut World, args: &[Value]) -> Result<Value> {
    let Some(test) = plain_test(world, &args[2..]) else { return world.delegate("%remove", args) };
    let items = elements(world, args[1])?;
    let mut kept = Vec::with_capacity(items.len());
    for item in items {
        if !same(world, test, args[0], item)? {
            kept.push(item);
        }
    }
    Kind::of(world, args[1])?.build(world, kept)
}

fn search(world: &mut World, args: &[Value]) -> Result<Value> {
    let are_strings = args[..2].iter().all(|&arg| world.heap.as_string(arg).is_some());
    match world.keywords(&args[2..], [":start2", ":end2", ":from-end"]) {
        Ok(options) if are_strings => search_string(world, args[0], args[1], options),
        _ => world.delegate("%search", args),
    }
}

fn search_string(
    world: &mut World,
    part: Value,
    string: Value,
    [start, end, from_end]: [Option<Value>; 3],
) -> Result<Value> {
    let range = byte_bounds(world, string, start, end)?;
    let (part, text) = (world.string(part)?, world.string(string)?);
    let within = &text[range.clone()];
    let is_backward = from_end.is_some_and(|from_end| !from_end.is_nil());
    let found = if is_backward { within.rfind(&*part) } else { within.find(&*part) };
    let passed = |offset| if is_backward { within.len() - offset } else { offset };
    walk(world, found.map_or(within.len(), passed));
    let Some(offset) = found else { return Ok(Value::NIL) };
    Ok(Value::count(indexed(world, string)?.position(range.start + offset)))
}
