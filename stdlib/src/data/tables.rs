//! Hash tables.

use super::searching::{equality_named, exact_equality};
use super::sequence::{given, new_list, storing, walk};
use cool_lang::{Builtin, Result, World};
use cool_objects::{Equality, Heap, Table, Value};

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(make-hash-table &key test size)", "A new hash table that compares keys by `eql`, or by the test `equal` or `equalp`.", make),
    Builtin::new("(gethash key table &optional default)", "The value under a key, or the default. The second value says whether the key was there.",
        |world, args| {
            let found = table(world, args[1])?.get(&world.heap, args[0]);
            world.then_values(&[found.or(args.get(2).copied()).unwrap_or_default(), found.is_some().into()])
        }),
    Builtin::new("(%set-gethash value key table &optional default)", "", |world, args| {
        table(world, args[2])?;
        storing(world, args[0], |heap| heap.set_entry(args[2], args[1], args[0]));
        Ok(args[0])
    }),
    Builtin::new("(remhash key table)", "Removes a key, and says whether it was there.", |world, args| {
        table(world, args[1])?;
        Ok(world.heap.remove_entry(args[1], args[0]).into())
    }),
    Builtin::new("(clrhash table)", "Removes every key.", clear),
    Builtin::new("(hash-table-count table)", "How many keys a table has.",
        |world, args| Ok(Value::count(table(world, args[0])?.count()))),
    Builtin::new("(hash-table-test table)", "The symbol `eql`, `equal` or `equalp`.", |world, args| {
        let name = match table(world, args[0])?.equality() {
            Equality::Eql => "eql",
            Equality::Equal => "equal",
            Equality::Equalp => "equalp",
        };
        Ok(world.heap.intern(name).into())
    }),
    Builtin::new("(hash-table-keys table)", "The list of keys, in the order that they were added.",
        |world, args| listing(world, args[0], |_, key, _| key)),
    Builtin::new("(hash-table-values table)", "The list of values, in the order of their keys.",
        |world, args| listing(world, args[0], |_, _, value| value)),
    Builtin::new("(hash-table-alist table)", "The list of (key . value) pairs, in the order of their keys.",
        |world, args| listing(world, args[0], Heap::cons)),
    Builtin::new("(copy-hash-table table)", "A new table of the same keys and values.", copy),
    Builtin::new("(sxhash value)", "An integer that is the same for values that are `equal`.",
        |world, args| Ok(Value::count((world.heap.hash(args[0], Equality::Equal) >> 2) as usize))),
    // An empty table that compares keys as `test` does, or `nil` if no table can.
    Builtin::new("(%table-for test)", "", |world, args| {
        let equality = if args[0].is_nil() { Some(Equality::Eql) } else { exact_equality(world, args[0]) };
        Ok(equality.map_or(Value::NIL, |equality| world.heap.table(equality)))
    }),
];

#[inline]
fn table(world: &World, value: Value) -> Result<&Table> {
    world.heap.as_table(value).ok_or_else(|| world.expected("a hash table", value))
}

fn pairs(world: &mut World, value: Value) -> Result<Vec<(Value, Value)>> {
    let pairs = table(world, value)?.pairs();
    walk(world, pairs.len());
    Ok(pairs)
}

fn make(world: &mut World, args: &[Value]) -> Result<Value> {
    let [test, size] = world.keywords(args, [":test", ":size"])?;
    // A table grows as it needs to, so the size is only a hint, as the standard allows.
    if let Some(size) = given(size).filter(|&size| world.heap.as_float(size).is_none()) {
        world.count(size)?;
    }
    let equality = test.map_or(Ok(Equality::Eql), |test| {
        equality_named(world, test)
            .ok_or_else(|| world.expected("the test eq, eql, equal or equalp", test))
    })?;
    Ok(world.heap.table(equality))
}

fn clear(world: &mut World, args: &[Value]) -> Result<Value> {
    for (key, _) in pairs(world, args[0])? {
        world.check_interrupt()?;
        world.heap.remove_entry(args[0], key);
    }
    Ok(args[0])
}

fn copy(world: &mut World, args: &[Value]) -> Result<Value> {
    let copy = world.heap.table(table(world, args[0])?.equality());
    for (key, value) in pairs(world, args[0])? {
        world.check_interrupt()?;
        world.heap.set_entry(copy, key, value);
    }
    Ok(copy)
}

fn listing(
    world: &mut World,
    table: Value,
    item: fn(&mut Heap, Value, Value) -> Value,
) -> Result<Value> {
    let pairs = pairs(world, table)?.into_iter();
    let items: Vec<_> = pairs.map(|(key, value)| item(&mut world.heap, key, value)).collect();
    new_list(world, &items, Value::NIL)
}
