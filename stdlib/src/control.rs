//! Calling, evaluating, signalling, and the winds that `control.cool` is built on.

use crate::data::format_text;
use cool_lang::{Builtin, Catches, Category, Condition, Error, Form, Machine, Result, World};
use cool_objects::{Symbol, Value};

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
    Builtin::new("(%type-error message)", "", |world, args| {
        Err(Error::new(world.plain(args[0])).category(Category::Type))
    }),
    Builtin::new("(gensym &optional prefix)", "A symbol that is like no other.", |world, args| {
        let prefix = args.first().map_or("g".into(), |&prefix| world.plain(prefix));
        let name = format!("#:{prefix}{}", world.heap.symbols().made());
        Ok(world.heap.temporary_symbol(&name).into())
    }),
    Builtin::new("(boundp symbol)", "Whether the global variable has a value.", |world, args| {
        let name = world.unpinned_symbol(args[0])?;
        Ok((world.is_constant(name) || world.heap.global(name) != Value::UNBOUND).into())
    }),
    Builtin::new(
        "(fboundp name)",
        "Whether a function, a macro or a special form has this name.",
        |world, args| {
            let name = function_name(world, args[0])?;
            Ok(world.has_settled_operator(name).into())
        },
    ),
    Builtin::new("(%is-own name)", "", |world, args| {
        Ok(world.is_programs_operator(world.unpinned_symbol(args[0])?).into())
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
    Builtin::control(
        "(fdefinition name)",
        "Like `symbol-function`, but also takes `(setf name)`.",
        |machine, args| {
            let name = function_name(&mut machine.world, args[0])?;
            machine.named_function(name)
        },
    ),
    Builtin::new("(%set-symbol-function function name)", "", set_function),
    Builtin::new("(%set-fdefinition function name)", "", set_function),
    Builtin::new("(%defun name function)", "", |world, args| {
        let name = world.unpinned_symbol(args[0])?;
        world.define_function(name, args[1]);
        crate::debug::traced_again(world, name, None)
    }),
    Builtin::new("(%is-error-of-type error &rest types)", "", |world, args| {
        let mut types = args[1..].iter().filter_map(|name| name.as_symbol());
        let error = world.heap.as_foreign::<Condition>(args[0]);
        Ok(error
            .is_some_and(|error| types.any(|name| error.is_of_type(world.heap.name(name))))
            .into())
    }),
    Builtin::control("(%enter-block)", "", |machine, _| Ok(machine.enter_block())),
    Builtin::control("(%enter-handler types handler)", "", |machine, args| {
        machine.enter_handler(
            if args[0] == Value::T { Catches::Errors } else { Catches::Types(args[0]) },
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

/// The symbol that `name` or `(setf name)` is defined under.
fn function_name(world: &mut World, name: Value) -> Result<Symbol> {
    let parts = world.heap.as_list(name).unwrap_or_default();
    match parts.iter().map(|part| part.as_symbol()).collect::<Vec<_>>()[..] {
        [Some(head), Some(reader)] if world.heap.name(head) == "setf" => {
            let text = format!("(setf {})", world.heap.name(reader));
            Ok(world.heap.intern(&text))
        }
        _ => world.unpinned_symbol(name),
    }
}

fn set_function(world: &mut World, args: &[Value]) -> Result<Value> {
    let name = function_name(world, args[1])?;
    if !args[0].is_function() {
        return Err(world.expected("a function", args[0]));
    }
    world.assign_function(name, args[0]).map(|()| args[0])
}

fn error(world: &mut World, args: &[Value]) -> Result<Value> {
    if let Some(condition) = world.heap.as_foreign::<Condition>(args[0]) {
        return Err(Condition::clone(&condition).into());
    }
    let category = match args[0].as_symbol() {
        Some(name) => Category::named(world.heap.name(name)).unwrap_or(Category::Other),
        None => Category::Simple,
    };
    let message = match world.heap.as_string(args[0]).cloned() {
        Some(control) => format_text(world, &control, &args[1..])?,
        None => args.iter().map(|&part| world.plain(part)).collect::<Vec<_>>().join(" "),
    };
    Err(Error::new(message).category(category))
}
