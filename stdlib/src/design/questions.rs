//! Questions that are answered completely in either mode, and change nothing.

use super::formulas::{single, translate};
use super::weights::Weighted;
use crate::beliefs::{belief_error, term_list, then_react_to_change};
use cool_lang::{Builtin, Result, World};
use cool_objects::Value;
use cool_tms::{Reasoning, Term};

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
        "Whether some design has the term, or a list of them, beside the hypotheses.",
        |world, args| {
            let terms =
                if args[0].is_cons() { terms(world, args[0])? } else { vec![world.term(args[0])?] };
            world
                .beliefs
                .possible(&terms)
                .map(Value::from)
                .map_err(|error| belief_error(world, error))
        },
    ),
    Builtin::new(
        "(entailed term)",
        "Whether every design that has the hypotheses has the term.",
        |world, args| {
            world
                .beliefs
                .entailed(world.term(args[0])?)
                .map(Value::from)
                .map_err(|error| belief_error(world, error))
        },
    ),
    Builtin::new(
        "(repairs term &optional limit)",
        "The minimal sets of hypotheses to withdraw so that the term is possible, smallest first.",
        |world, args| {
            let limit = args
                .get(1)
                .filter(|limit| !limit.is_nil())
                .map_or(Ok(usize::MAX), |&limit| world.count(limit))?;
            let repairs = world
                .beliefs
                .repairs(world.term(args[0])?, limit)
                .map_err(|error| belief_error(world, error))?;
            let repairs: Vec<_> =
                repairs.into_iter().map(|repair| term_list(world, repair)).collect();
            Ok(world.heap.list(&repairs))
        },
    ),
    Builtin::new(
        "(minimize weighted)",
        "A list of the least sum and the true terms of a design that has it, or `nil`.",
        minimize,
    ),
];

pub(super) fn terms(world: &World, list: Value) -> Result<Vec<Term>> {
    world.list(list)?.into_iter().map(|term| world.term(term)).collect()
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

fn minimize(world: &mut World, args: &[Value]) -> Result<Value> {
    let Weighted { weights, operands, scale, .. } =
        Weighted::read(world, args[0], Value::small(0))?;
    let operands: Vec<_> =
        operands.into_iter().map(|operand| single(world, operand)).collect::<Result<_>>()?;
    let (formulas, operands) = translate(world, &operands);
    let costs: Vec<_> = weights.into_iter().zip(operands).collect();
    let Some(optimum) = world
        .beliefs
        .minimize_formulas(&formulas, &costs)
        .map_err(|error| belief_error(world, error))?
    else {
        return Ok(Value::NIL);
    };
    if optimum.stop.is_some() {
        return Err(world.answer_unknown());
    }
    let (least, design) = (optimum.value, optimum.design.terms);
    let least = if scale == 1 {
        world.heap.big_integer(least.into())
    } else {
        world.heap.float(least as f64 / scale as f64)
    };
    let design = term_list(world, design.into_iter().filter(|term| term.is_positive()));
    Ok(world.heap.list(&[least, design]))
}
