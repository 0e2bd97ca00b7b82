//! Calling, evaluating, signalling, and the winds that `control.cool` is built on.

use crate::data::format_text;
use cool_lang::{Builtin, Catches, Condition, Error, ErrorKind, Form, Machine, Result, World};
use cool_objects::Value;

pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::new("(funcall function &rest arguments)", "Calls a function.", |world, args| {
        world.then_call(args[0], &args[1..])
    }),
    Builtin::new(
        "(apply function argument &rest arguments)",
        "Calls a function; the last argument is a list of further ones.",
        |world, args| {
            let spread = [&args[1..args.len() - 1], &world.list(args[args.len() - 1])?].concat();
            world.spend(spread.len() / 16);
            world.then_call(args[0], &spread)
        },
    ),
    Builtin::control(
        "(eval form)",
        "Evaluates a form, with no lexical variables in scope.",
        |machine, args| {
            let form = Form::at(args[0], machine.blamed_span());
            let function = machine.compile(&form)?;
            machine.world.then_call(function, &[])
        },
    ),
    Builtin::control(
        "(macroexpand-1 form)",
        "The form's expansion if it calls a macro, else the form. The second value says which.",
        |machine, args| {
            let expansion = machine.macro_expansion(args[0])?;
            machine.world.then_values(&[expansion.unwrap_or(args[0]), expansion.is_some().into()])
        },
    ),
    Builtin::new(
        "(error control &rest arguments)",
        "Signals an error, worded as by `format`, or signals a caught one again.",
        |world, args| world.printing("error", args, error),
    ),
    Builtin::new("(gensym &optional prefix)", "A symbol that is like no other.", |world, args| {
        let prefix = args.first().map_or("g".into(), |&prefix| world.plain(prefix));
        let name = format!("#:{prefix}{}", world.heap.symbols().made());
        Ok(world.heap.temporary_symbol(&name).into())
    }),
    Builtin::new("(boundp symbol)", "Whether the global variable has a value.", |world, args| {
        let name = world.unpinned_symbol(args[0])?;
        Ok((world.is_constant(name) || world.heap.global(name) != Value::UNBOUND).into())
    }),
    Builtin::new("(fboundp symbol)", "Whether a function has this name.", |world, args| {
        Ok(world.has_settled_function(world.unpinned_symbol(args[0])?).into())
    }),
    Builtin::new("(symbol-value symbol)", "The value of a global variable.", |world, args| {
        let name = world.unpinned_symbol(args[0])?;
        match world.heap.global(name) {
            _ if world.is_constant(name) => Ok(args[0]),
            Value::UNBOUND => Err(world.unbound_variable(name, Value::NIL)),
            value => Ok(value),
        }
    }),
    Builtin::new(
        "(set symbol value)",
        "Assigns the global variable that a symbol names.",
        |world, args| set(world, args[0], args[1]),
    ),
    Builtin::new("(%set-symbol-value value symbol)", "", |world, args| {
        set(world, args[1], args[0])
    }),
    Builtin::control("(symbol-function symbol)", "The function of that name.", |machine, args| {
        machine.named_function(machine.world.unpinned_symbol(args[0])?)
    }),
    Builtin::new("(%defun name function)", "", |world, args| {
        let name = world.unpinned_symbol(args[0])?;
        world.define_function(name, args[1]);
        crate::debug::traced_again(world, name, None)
    }),
    Builtin::new("(%contradiction-p condition)", "", |world, args| {
        let condition = world.heap.as_foreign::<Condition>(args[0]);
        Ok(condition.is_some_and(|condition| condition.kind == ErrorKind::Contradiction).into())
    }),
    Builtin::control("(%enter-block)", "", |machine, _| Ok(machine.enter_block())),
    Builtin::control("(%enter-handler catches-all handler)", "", |machine, args| {
        machine.enter_handler(
            if args[0].is_nil() { Catches::Contradictions } else { Catches::Errors },
            args[1],
        );
        Ok(Value::NIL)
    }),
    Builtin::control("(%enter-cleanup cleanup)", "", |machine, args| {
        machine.enter_cleanup(args[0]);
        Ok(Value::NIL)
    }),
    Builtin::control("(%leave value)", "", leave),
    Builtin::control("(%throw tag value)", "", |machine, args| machine.throw(args[0], args[1])),
    Builtin::control("(%resume cause)", "", |machine, args| machine.resume_unwinding(args[0])),
];

fn leave(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    machine.leave();
    Ok(args[0])
}

fn set(world: &mut World, name: Value, value: Value) -> Result<Value> {
    let variable = name.as_symbol().filter(|&name| !world.is_constant(name));
    world.heap.set_global(variable.ok_or_else(|| world.expected("a variable", name))?, value);
    Ok(value)
}

fn error(world: &mut World, args: &[Value]) -> Result<Value> {
    if let Some(condition) = world.heap.as_foreign::<Condition>(args[0]) {
        return Err(Condition::clone(&condition).into());
    }
    Err(Error::new(match world.heap.as_string(args[0]).cloned() {
        Some(control) => format_text(world, &control, &args[1..])?,
        None => args.iter().map(|&part| world.plain(part)).collect::<Vec<_>>().join(" "),
    }))
}
