//! Pairs and lists.

use super::sequence::{afford, length, new_list, walk};
use super::sequences::revappend;
use cool_lang::{Builtin, Result, World};
use cool_objects::Value;

/// `cadr` and its kin, from the letters between `c` and `r`.
macro_rules! path {
    ($letters:literal) => {
        Builtin::new(
            concat!("(c", $letters, "r list)"),
            "Takes a `car` for each a in its name and a `cdr` for each d, from right to left.",
            |world, args| follow(world, args[0], $letters),
        )
    };
}

macro_rules! ordinal {
    ($name:literal, $index:literal) => {
        Builtin::new(
            concat!("(", $name, " list)"),
            concat!("The ", $name, " element, or nil if the list is too short."),
            |world, args| nth(world, $index, args[0]),
        )
    };
}

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(cons head tail)", "A new pair: the head in front of the tail.",
        |world, args| Ok(world.heap.cons(args[0], args[1]))),
    Builtin::new("(car list)", "The first element, or nil for the empty list.",
        |world, args| Ok(split(world, args[0])?.0)),
    Builtin::new("(cdr list)", "All but the first element.", |world, args| Ok(split(world, args[0])?.1)),
    Builtin::new("(rest list)", "All but the first element.", |world, args| Ok(split(world, args[0])?.1)),
    ordinal!("first", 0), ordinal!("second", 1), ordinal!("third", 2), ordinal!("fourth", 3),
    ordinal!("fifth", 4), ordinal!("sixth", 5), ordinal!("seventh", 6), ordinal!("eighth", 7),
    ordinal!("ninth", 8), ordinal!("tenth", 9),
    path!("aa"), path!("ad"), path!("da"), path!("dd"),
    path!("aaa"), path!("aad"), path!("ada"), path!("add"),
    path!("daa"), path!("dad"), path!("dda"), path!("ddd"),
    path!("aaaa"), path!("aaad"), path!("aada"), path!("aadd"),
    path!("adaa"), path!("adad"), path!("adda"), path!("addd"),
    path!("daaa"), path!("daad"), path!("dada"), path!("dadd"),
    path!("ddaa"), path!("ddad"), path!("ddda"), path!("dddd"),
    Builtin::new("(nth index list)", "The element at an index counted from zero, or nil past the end.",
        |world, args| nth(world, world.count(args[0])?, args[1])),
    Builtin::new("(nthcdr count list)", "The list without its first elements.",
        |world, args| nthcdr(world, world.count(args[0])?, args[1])),
    Builtin::new("(endp list)", "Whether the list is empty.",
        |world, args| split(world, args[0]).map(|_| args[0].is_nil().into())),
    Builtin::new("(list &rest items)", "A list of the items.", |world, args| new_list(world, args, Value::NIL)),
    Builtin::new("(list* item &rest items)", "The items in front of the last one, which is the tail.",
        |world, args| new_list(world, &args[..args.len() - 1], args[args.len() - 1])),
    Builtin::new("(make-list size &key initial-element)", "A list of one element repeated.", make_list),
    Builtin::new("(list-length list)", "How many elements a list has.",
        |world, args| split(world, args[0]).and_then(|_| length(world, args[0])).map(Value::count)),
    Builtin::new("(append &rest lists)", "The lists joined into one.", append),
    Builtin::new("(nconc &rest lists)", "Another name for `append`.", append),
    Builtin::new("(%append-all lists)", "", |world, args| append(world, &world.list(args[0])?)),
    Builtin::new("(revappend list tail)", "The list reversed, in front of the tail.",
        |world, args| revappend(world, args[0], args[1])),
    Builtin::new("(nreconc list tail)", "Another name for `revappend`.",
        |world, args| revappend(world, args[0], args[1])),
    Builtin::new("(last list &optional count)", "The list of the last element, or of the last count.",
        |world, args| all_but_last(world, args).and_then(|count| nthcdr(world, count, args[0]))),
    Builtin::new("(butlast list &optional count)", "The list without its last element, or its last count.", butlast),
    Builtin::new("(nbutlast list &optional count)", "Another name for `butlast`.", butlast),
    Builtin::new("(copy-list list)", "The list itself, as lists are immutable.", same_list),
    Builtin::new("(copy-alist alist)", "The list itself, as lists are immutable.", same_list),
    Builtin::new("(copy-tree tree)", "The tree itself, as lists are immutable.", |_, args| Ok(args[0])),
    Builtin::new("(acons key value alist)", "The association list with a new pair in front.",
        |world, args| {
            let pair = world.heap.cons(args[0], args[1]);
            Ok(world.heap.cons(pair, args[2]))
        }),
    // These two let a function written in COOL walk several lists side by side.
    Builtin::new("(%heads lists)", "", |world, args| parts(world, args[0], |(head, _)| head)),
    Builtin::new("(%tails lists)", "", |world, args| parts(world, args[0], |(_, tail)| tail)),
];

/// The `car` and the `cdr`.
#[inline]
pub(super) fn split(world: &World, list: Value) -> Result<(Value, Value)> {
    match world.heap.as_cons(list) {
        Some(pair) => Ok(pair),
        None if list.is_nil() => Ok((list, list)),
        None => Err(world.expected("a list", list)),
    }
}

#[inline]
fn follow(world: &World, list: Value, letters: &str) -> Result<Value> {
    letters.bytes().rev().try_fold(list, |list, letter| {
        split(world, list).map(|(head, tail)| if letter == b'a' { head } else { tail })
    })
}

#[inline]
fn nth(world: &mut World, index: usize, list: Value) -> Result<Value> {
    let rest = nthcdr(world, index, list)?;
    Ok(split(world, rest)?.0)
}

#[inline]
fn nthcdr(world: &mut World, count: usize, mut list: Value) -> Result<Value> {
    let mut walked = 0;
    while walked < count && !list.is_nil() {
        (list, walked) = (split(world, list)?.1, walked + 1);
    }
    walk(world, walked);
    Ok(list)
}

fn same_list(world: &mut World, args: &[Value]) -> Result<Value> {
    split(world, args[0]).map(|_| args[0])
}

fn make_list(world: &mut World, args: &[Value]) -> Result<Value> {
    let size = world.count(args[0])?;
    let [item] = world.keywords(&args[1..], [":initial-element"])?;
    afford(world, size, 16)?;
    (0..size).try_fold(Value::NIL, |list, _| {
        world.check_interrupt()?;
        Ok(world.heap.cons(item.unwrap_or_default(), list))
    })
}

fn append(world: &mut World, args: &[Value]) -> Result<Value> {
    let Some((&tail, lists)) = args.split_last() else { return Ok(Value::NIL) };
    let mut items = Vec::new();
    for &list in lists {
        let mut rest = list;
        while let Some((head, tail)) = world.heap.as_cons(rest) {
            items.push(head);
            rest = tail;
        }
        if !rest.is_nil() {
            return Err(world.expected("a list", list));
        }
        world.check_size(16 * items.len())?;
        world.check_interrupt()?;
    }
    new_list(world, &items, tail)
}

/// How many elements come before those that `last` would give.
fn all_but_last(world: &mut World, args: &[Value]) -> Result<usize> {
    let count = args.get(1).map_or(Ok(1), |&count| world.count(count))?;
    split(world, args[0])?;
    let length = world.heap.iter(args[0]).count();
    walk(world, length);
    Ok(length.saturating_sub(count))
}

fn butlast(world: &mut World, args: &[Value]) -> Result<Value> {
    let count = all_but_last(world, args)?;
    new_list(world, &world.heap.iter(args[0]).take(count).collect::<Vec<_>>(), Value::NIL)
}

/// One part of each list, or `nil` if any list is empty.
fn parts(world: &mut World, lists: Value, pick: fn((Value, Value)) -> Value) -> Result<Value> {
    let mut items = world.list(lists)?;
    for item in &mut items {
        if item.is_nil() {
            return Ok(Value::NIL);
        }
        *item = pick(split(world, *item)?);
    }
    new_list(world, &items, Value::NIL)
}
