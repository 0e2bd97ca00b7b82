//! `describe`, which takes any value or name.

use super::{help, inspect};
use crate::data::print_line;
use cool_lang::{Builtin, Machine, Result, World};
use cool_objects::{Symbol, Value};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::control(
        "(describe value)",
        "Prints what a value is, or all that a name stands for. A name that is no variable needs no quote.",
        |machine, args| {
            let text = match args[0].as_symbol() {
                Some(name) => of_symbol(machine, name)?,
                None if args[0].is_function() => of_function(machine, args[0])?,
                None => of_data(&machine.world, args[0])?,
            };
            print_line(&mut machine.world, &text).map(|()| Value::NIL)
        },
    ),
    Builtin::new("(%value-or-name name &optional self)", "", |world, args| {
        let name = world.unpinned_symbol(args[0])?;
        if let Some(&receiver) = args.get(1)
            && let Some(slot) = world.classes[world.class_of(receiver)?].slot(name)
        {
            return world.slot_value(receiver, slot);
        }
        Ok(Some(world.heap.global(name)).filter(|&own| own != Value::UNBOUND).unwrap_or(args[0]))
    }),
];

fn of_symbol(machine: &mut Machine, name: Symbol) -> Result<String> {
    let text = machine.world.brief(name.into());
    match name {
        Symbol::NIL => return Ok("() is nil: the empty list, and false".into()),
        Symbol::T => return Ok("t is the symbol for true".into()),
        _ if machine.world.is_constant(name) => return Ok(format!("{text} is a keyword")),
        _ => {}
    }
    let meanings = help::meanings(machine, name)?;
    if !meanings.is_empty() {
        return Ok(meanings.join("\n"));
    }
    let advice = help::advice(&machine.world, machine.world.heap.name(name));
    let advice = advice.map_or(String::new(), |advice| format!("\n  {advice}"));
    Ok(format!("{text} is a symbol that names nothing{advice}"))
}

fn of_function(machine: &mut Machine, function: Value) -> Result<String> {
    let world = &machine.world;
    let needed = counted(world.required_arguments(function), "argument");
    let heading = format!("{} is a function that needs {needed}", world.brief(function));
    let name = world.function_name(function).and_then(|name| world.heap.symbols().find(&name));
    // A local function, or an old definition, may have the name of a global one.
    let Some(name) = name.filter(|&name| machine.named_function(name).ok() == Some(function))
    else {
        return Ok(heading);
    };
    Ok(help::operator(machine, name)?.map_or(heading.clone(), |text| format!("{heading}\n{text}")))
}

fn of_data(world: &World, value: Value) -> Result<String> {
    let mut lines = inspect::lines(world, value)?;
    if let Ok(class) = world.class_of(value) {
        let has_method = |name| {
            let mut classes = world.classes[class].precedence.iter();
            classes.any(|&owner| world.classes[owner].methods.contains_key(&name))
        };
        if world.heap.symbols().find("describe").is_some_and(has_method) {
            lines.push("  its class has a method of this name: ($describe object) calls it".into());
        }
    } else if value.as_term().is_some() {
        lines.insert(0, format!("{} is a term", world.brief(value)));
    } else {
        lines[0] += &format!(" is {}", kind(world, value));
    }
    Ok(lines.join("\n"))
}

fn kind(world: &World, value: Value) -> String {
    let heap = &world.heap;
    if value.as_fixnum().is_some() || heap.as_big_integer(value).is_some() {
        "an integer".into()
    } else if heap.as_float(value).is_some() {
        "a float".into()
    } else if let Some(text) = heap.as_string(value) {
        format!("a string of {}", counted(text.chars().count(), "character"))
    } else if let Some(items) = heap.as_list(value) {
        format!("a list of {}", counted(items.len(), "element"))
    } else if value.is_cons() {
        "a pair that does not end as a list does".into()
    } else if let Some(items) = heap.as_vector(value) {
        format!("a vector of {}", counted(items.len(), "element"))
    } else if let Some(array) = heap.as_array(value) {
        let sizes: Vec<_> = array.dimensions().iter().map(usize::to_string).collect();
        format!("an array with the dimensions ({})", sizes.join(" "))
    } else if let Some(table) = heap.as_table(value) {
        format!("a hash table with {}", counted(table.count(), "key"))
    } else {
        let kind = heap.foreign_kind(value).unwrap_or("value of the library's own");
        let article = if kind.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" };
        format!("{article} {kind}")
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
