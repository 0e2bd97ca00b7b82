//! `why`, which explains both beliefs and facts.

use crate::beliefs::formulas::to_term;
use crate::beliefs::why;
use crate::design::bound_terms;
use crate::rules::why_fact;
use cool_lang::{Builtin, Result, World, visible_lines};
use cool_objects::Value;

pub(crate) const BUILTINS: &[Builtin] = &[Builtin::control(
    "(why term-quantity-or-fact)",
    "Prints how a term came to be true or false, how a quantity came by its bounds, or how a fact was derived.",
    |machine, args| {
        let text = match args[0].is_instance() {
            true => why_fact(machine, args[0])?,
            false => why_believed(&mut machine.world, args[0])?,
        };
        machine.world.io.write(&visible_lines(&text)).map(|()| Value::NIL)
    },
)];

fn why_believed(world: &mut World, subject: Value) -> Result<String> {
    if world.as_quantity(subject).is_none() && world.as_choice(subject).is_none() {
        let term = to_term(world, subject)?;
        return why(world, term);
    }
    bound_terms(world, subject)?.into_iter().map(|term| why(world, term)).collect()
}
