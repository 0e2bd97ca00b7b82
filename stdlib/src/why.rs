//! `why`, which explains both beliefs and facts.

use crate::beliefs::why;
use crate::rules::why_fact;
use cool_lang::{Builtin, visible_lines};
use cool_objects::Value;

pub(crate) const BUILTINS: &[Builtin] = &[Builtin::control(
    "(why term-or-fact)",
    "Prints how a term came to be true or false, or how a fact was derived.",
    |machine, args| {
        let text = match args[0].is_instance() {
            true => why_fact(machine, args[0])?,
            false => {
                let term = machine.world.term(args[0])?;
                why(&mut machine.world, term)?
            }
        };
        machine.world.io.write(&visible_lines(&text)).map(|()| Value::NIL)
    },
)];
