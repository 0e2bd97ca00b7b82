//! Giving multiple values, and taking apart what `%receive` gives.

use cool_lang::{Builtin, World};
use cool_objects::Value;

pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(values &rest values)",
        "Gives them all. Most forms take just the first.",
        World::then_values,
    ),
    Builtin::new("(values-list list)", "Gives the members of a list as values.", |world, args| {
        let values = world.list(args[0])?;
        world.spend(values.len() / 16);
        world.then_values(&values)
    }),
    Builtin::new("(%value-list received)", "", |world, args| {
        Ok(world.as_bundle(args[0]).unwrap_or_else(|| world.heap.cons(args[0], Value::NIL)))
    }),
    Builtin::new("(%nth-value index received)", "", |world, args| {
        let index = world.count(args[0])?;
        Ok(match world.as_bundle(args[1]) {
            Some(values) => world.heap.iter(values).nth(index).unwrap_or_default(),
            None if index == 0 => args[1],
            None => Value::NIL,
        })
    }),
    Builtin::new("(%give received)", "", |world, args| match world.as_bundle(args[0]) {
        Some(values) => world.then_values(&world.list(values)?),
        None => Ok(args[0]),
    }),
];
