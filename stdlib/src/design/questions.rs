//! Questions that are answered completely in either mode, and change nothing.

use crate::beliefs::formulas::{ask, ask_about_all, to_term};
use crate::beliefs::update_owners_first;
use crate::beliefs::{belief_error, term_list, then_react_to_change};
use cool_lang::{Builtin, Result, World};
use cool_objects::Value;
use cool_tms::{Reasoning, Term, Tms};

const MODES: [(&str, Reasoning); 2] =
    [("propagation", Reasoning::Propagation), ("complete", Reasoning::Complete)];

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(reasoning &optional mode)",
        "Sets the mode, `propagation` or `complete`, and gives it.",
        reasoning,
    ),
    Builtin::new(
        "(possible term)",
        "Whether some design has the term or formula, or a list of them, beside the hypotheses.",
        |world, args| {
            if let Some(again) = update_owners_first(world, "possible", args) {
                return again;
            }
            let wanted = if args[0].is_cons() { world.list(args[0])? } else { vec![args[0]] };
            ask_about_all(world, &wanted, Tms::possible).map(Value::from)
        },
    ),
    Builtin::new(
        "(entailed term)",
        "Whether every design that has the hypotheses has the term or formula.",
        |world, args| {
            if let Some(again) = update_owners_first(world, "entailed", args) {
                return again;
            }
            ask(world, args[0], Tms::entailed).map(Value::from)
        },
    ),
    Builtin::new(
        "(repairs term &optional limit)",
        "The minimal sets of hypotheses to withdraw so that the term is possible, smallest first.",
        |world, args| {
            if let Some(again) = update_owners_first(world, "repairs", args) {
                return again;
            }
            let limit = args
                .get(1)
                .filter(|limit| !limit.is_nil())
                .map_or(Ok(usize::MAX), |&limit| world.count(limit))?;
            let repairs = ask(world, args[0], |tms, term| tms.repairs(term, limit))?;
            let repairs: Vec<_> =
                repairs.into_iter().map(|repair| term_list(world, repair)).collect();
            Ok(world.heap.list(&repairs))
        },
    ),
];

pub(super) fn terms(world: &mut World, list: Value) -> Result<Vec<Term>> {
    world.list(list)?.into_iter().map(|term| to_term(world, term)).collect()
}

fn reasoning(world: &mut World, args: &[Value]) -> Result<Value> {
    let named =
        |name: &str| args[0].as_symbol().is_some_and(|given| world.heap.name(given) == name);
    let mode = MODES.iter().find(|&&(name, mode)| {
        if args.is_empty() { mode == world.beliefs.reasoning() } else { named(name) }
    });
    let &(name, mode) = mode.ok_or_else(|| world.expected("'propagation or 'complete", args[0]))?;
    if !args.is_empty() {
        world.beliefs.set_reasoning(mode).map_err(|error| belief_error(world, error))?;
    }
    let name = world.heap.intern(name).into();
    then_react_to_change(world, name)
}
