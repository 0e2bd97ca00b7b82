//! `help`.

use crate::data::print_line;
use cool_lang::{Builtin, Error, LackingName, Machine, Result, World, suggest};
use cool_objects::{ClassId, Symbol, Value};

const OVERVIEW: &str = "\
(help name)      what a function or a form does; (apropos \"text\") searches
(describe x)     what any value or name is
(inspect object) its slots, beliefs and daemons; (browse Class) shows a class
(why term)       how a term came to be true or false
(trace name)     print the calls of a function or a method; (step form) goes form by form
(fail)           the next result of the last search
*  **  ***       the last three results
quit             leaves the prompt, as do exit and Ctrl-D
Tab completes a name, a path after ~, or a file's name in a string. Ctrl-C stops a form.";

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::control("(%help name)", "", |machine, args| {
        let text = if args[0].is_nil() {
            OVERVIEW.into()
        } else {
            help(machine, &machine.world.plain(args[0]))?
        };
        print_line(&mut machine.world, &text).map(|()| Value::NIL)
    }),
    Builtin::control(
        "(apropos text)",
        "Prints the functions and forms whose names or descriptions have this text.",
        |machine, args| {
            let sought = machine.world.plain(args[0]).to_lowercase();
            for [_, usage, description] in machine.documentation()? {
                if format!("{usage} {description}").to_lowercase().contains(&sought) {
                    print_line(&mut machine.world, &format!("{usage}\n  {description}"))?;
                }
            }
            Ok(Value::NIL)
        },
    ),
];

fn help(machine: &mut Machine, name: &str) -> Result<String> {
    let symbol = machine.world.heap.intern(name);
    let meanings = meanings(machine, symbol)?;
    if meanings.is_empty() {
        let advice = advice(&machine.world, name);
        return Err(Error::new(format!("nothing is called `{name}`")).help(advice));
    }
    Ok(meanings.join("\n"))
}

/// What a name that means nothing may have been meant as.
pub(super) fn advice(world: &World, name: &str) -> Option<String> {
    let classes = world.classes.all().map(|class| world.heap.name(world.classes[class].name));
    let known = world.operator_names().chain(world.variable_names()).chain(classes);
    LackingName::find(name).map(LackingName::advice).or_else(|| suggest(name, known))
}

/// A paragraph on each thing that has this name.
pub(super) fn meanings(machine: &mut Machine, symbol: Symbol) -> Result<Vec<String>> {
    let mut meanings = Vec::from_iter(operator(machine, symbol)?);
    let (world, name) = (&machine.world, machine.world.heap.name(symbol));
    if meanings.is_empty() && matches!(name, "quit" | "exit") {
        meanings.push(format!("({name} [status])\n  Typed by itself, leaves the prompt."));
    }
    meanings.extend(crate::rules::description(world, symbol));
    meanings.extend(world.classes.find(symbol).map(|class| super::browse::describe(world, class)));
    meanings.extend(members(world, name.strip_prefix('$').unwrap_or(name)));
    match world.heap.global(symbol) {
        Value::UNBOUND => {}
        value => meanings.push(format!("{name} is a variable, now {}", world.brief(value))),
    }
    Ok(meanings)
}

/// The usage and the description of a function, a macro or a special form.
pub(super) fn operator(machine: &mut Machine, symbol: Symbol) -> Result<Option<String>> {
    if let Some([usage, description]) = machine.own_documentation(symbol) {
        return Ok(Some(format!("{usage}\n  {description}")));
    }
    let (entries, world) = (machine.documentation()?, &machine.world);
    let name = world.heap.name(symbol);
    Ok(match entries.into_iter().find(|entry| entry[0] == name) {
        Some([_, usage, description]) => Some(format!("{usage}\n  {description}")),
        None => world.has_function(symbol).then(|| format!("{name} is a function")),
    })
}

/// A line on the classes that define a method of this name, and one on those that declare a slot.
fn members(world: &World, name: &str) -> Vec<String> {
    let Some(symbol) = world.heap.symbols().find(name) else { return Vec::new() };
    let line = |what: &str, is_owner: &dyn Fn(ClassId) -> bool| {
        let owners = world.classes.all().filter(|&class| is_owner(class));
        let names: Vec<_> =
            owners.map(|class| world.heap.name(world.classes[class].name)).collect();
        (!names.is_empty()).then(|| format!("(${name} object) {what} of {}", names.join(", ")))
    };
    let has_method = |class: ClassId| world.classes[class].methods.contains_key(&symbol);
    let has_slot = |class: ClassId| {
        world.classes[class].slots.iter().any(|own| own.spec.name == symbol && own.origin == class)
    };
    line("calls a method", &has_method).into_iter().chain(line("reads a slot", &has_slot)).collect()
}
