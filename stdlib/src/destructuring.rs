//! The checks that `destructuring-bind` and `loop` compile to.

use cool_lang::{Builtin, Result, World};
use cool_objects::Value;

pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::new("(%check-shape list pattern required optional takes-more)", "", check_shape),
    Builtin::new("(%check-keywords list allows-others &rest keywords)", "", |world, args| {
        let given = world.list(args[0])?;
        world.spend(given.len() / 16);
        world.check_keywords(&given, &args[2..], !args[1].is_nil()).map(|()| Value::NIL)
    }),
    // The tail that starts with the keyword's value, or `nil`.
    Builtin::new("(%after-keyword list keyword)", "", |world, args| {
        let mut rest = args[0];
        while let Some((key, tail)) = world.heap.as_cons(rest) {
            if key == args[1] {
                return Ok(tail);
            }
            rest = world.heap.as_cons(tail).map_or(Value::NIL, |(_, others)| others);
        }
        Ok(Value::NIL)
    }),
    Builtin::new("(%vector-length vector)", "", |world, args| {
        if world.heap.as_vector(args[0]).is_none() && world.heap.as_string(args[0]).is_none() {
            let is_list = args[0].is_cons() || args[0].is_nil();
            let help = is_list.then(|| "go through a list with `in`".to_owned());
            return Err(world.expected("a vector or a string", args[0]).help(help));
        }
        world.delegate("length", args)
    }),
    Builtin::new("(%positive-step step)", "", |world, args| {
        let heap = &world.heap;
        let is_positive = args[0].as_fixnum().is_some_and(|step| step > 0)
            || heap.as_float(args[0]).is_some_and(|step| step > 0.0)
            || heap.as_big_integer(args[0]).is_some_and(|step| *step > 0.into());
        if is_positive {
            return Ok(args[0]);
        }
        let help = "count down with `downto` or `above`".to_owned();
        Err(world.expected("a step above zero", args[0]).help(help))
    }),
];

/// Gives the list, if it has as many elements as the pattern takes.
fn check_shape(world: &mut World, args: &[Value]) -> Result<Value> {
    let (required, optional) = (world.count(args[2])?, world.count(args[3])?);
    let (mut rest, mut taken) = (args[0], 0);
    while let Some((_, tail)) = world.heap.as_cons(rest).filter(|_| taken < required + optional) {
        (rest, taken) = (tail, taken + 1);
    }
    let can_take_rest = taken == required + optional && !args[4].is_nil();
    if taken >= required && (rest.is_nil() || can_take_rest) {
        return Ok(args[0]);
    }
    Err(world.expected(&format!("a list that matches {}", world.brief(args[1])), args[0]))
}
