//! Questions that are answered completely in either mode, and change nothing.

use crate::beliefs::formulas::{as_formulas, ask, ask_about_all, to_term};
use crate::beliefs::update_owners_first;
use crate::beliefs::{belief_error, cost_value, term_list, then_react_to_change};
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
            let wanted = one_or_many(world, args[0])?;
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
        "(repairs terms &optional limit)",
        "The minimal sets of hypotheses to withdraw so that a term, a formula or a list of them is possible, smallest first.",
        |world, args| {
            if let Some(again) = update_owners_first(world, "repairs", args) {
                return again;
            }
            let (wanted, limit) = (one_or_many(world, args[0])?, limit(world, args)?);
            let repairs =
                ask_about_all(world, &wanted, |tms, terms| tms.repairs_for_all(terms, limit))?;
            Ok(term_lists(world, repairs))
        },
    ),
    Builtin::new(
        "(cheapest-repair terms)",
        "`(cost hypotheses)` for the repair of least total cost, or `nil` if there is no repair.",
        |world, args| {
            if let Some(again) = update_owners_first(world, "cheapest-repair", args) {
                return again;
            }
            let wanted = one_or_many(world, args[0])?;
            let (formulas, wanted) = as_formulas(world, &wanted)?;
            let repair = world.beliefs.cheapest_repair(&formulas, &wanted);
            let Some(repair) = repair.map_err(|error| belief_error(world, error))? else {
                return Ok(Value::NIL);
            };
            let parts = [cost_value(world, repair.cost), term_list(world, repair.hypotheses)];
            Ok(world.heap.list(&parts))
        },
    ),
    Builtin::new(
        "(supports term &optional limit)",
        "The minimal sets of hypotheses that each entail the term or formula, smallest first.",
        |world, args| {
            if let Some(again) = update_owners_first(world, "supports", args) {
                return again;
            }
            let ((formulas, goal), limit) = (as_formulas(world, &args[..1])?, limit(world, args)?);
            let supports = world.beliefs.supports(&formulas, goal[0], limit);
            let supports = supports.map_err(|error| belief_error(world, error))?;
            Ok(term_lists(world, supports))
        },
    ),
];

pub(super) fn one_or_many(world: &World, value: Value) -> Result<Vec<Value>> {
    if value.is_cons() || value.is_nil() { world.list(value) } else { Ok(vec![value]) }
}

/// The second argument, if there is one.
fn limit(world: &World, args: &[Value]) -> Result<usize> {
    args.get(1).filter(|limit| !limit.is_nil()).map_or(Ok(usize::MAX), |&limit| world.count(limit))
}

fn term_lists(world: &mut World, sets: Vec<Vec<Term>>) -> Value {
    let lists: Vec<_> = sets.into_iter().map(|set| term_list(world, set)).collect();
    world.heap.list(&lists)
}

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
