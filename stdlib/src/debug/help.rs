//! `help`.

use crate::data::print_line;
use cool_lang::{Builtin, Error, Machine, Result, suggest};
use cool_objects::Value;

const OVERVIEW: &str = "\
(help name)      what a function or a form does; (apropos \"text\") searches
(inspect object) its slots, beliefs and daemons; (browse 'Class) shows a class
(why term)       how a term came to be true or false
(trace name)     print the calls of a function or a method; (step form) goes form by form
(fail)           the next result of the last search
*  **  ***       the last three results
Tab completes a name, Ctrl-C stops a form, and Ctrl-D leaves.";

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
    if let Some([usage, description]) = machine.own_documentation(symbol) {
        return Ok(format!("{usage}\n  {description}"));
    }
    if let Some([_, usage, description]) =
        machine.documentation()?.into_iter().find(|entry| entry[0] == name)
    {
        return Ok(format!("{usage}\n  {description}"));
    }
    let world = &machine.world;
    if let Some(description) = crate::rules::description(world, symbol) {
        return Ok(description);
    }
    match (world.classes.find(symbol), world.heap.global(symbol)) {
        (Some(class), _) => Ok(super::browse::describe(world, class)),
        (None, Value::UNBOUND) => Err(Error::new(format!("nothing is called `{name}`"))
            .help(suggest(name, world.operator_names()))),
        (None, value) => Ok(format!("{name} is a variable, now {}", world.brief(value))),
    }
}
