//! `why` and `derivation`, which explain both beliefs and facts.

use crate::beliefs::formulas::to_term;
use crate::beliefs::{PlainStep, option_goals, plain_steps, why_all};
use crate::data::{new_string, print_report};
use crate::design::bound_terms;
use crate::rules::{fact_steps, why_fact};
use cool_lang::{Builtin, Result, World};
use cool_objects::Value;
use cool_tms::Term;

pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::control(
        "(why term-quantity-or-fact)",
        "Prints how a term came to be true or false, how a quantity came by its bounds, or how a fact was derived.",
        |machine, args| {
            let text = if args[0].is_instance() {
                why_fact(machine, args[0])?
            } else {
                let goals = goals(&mut machine.world, args[0])?;
                why_all(&mut machine.world, &goals)?
            };
            print_report(&mut machine.world, &text).map(|()| Value::NIL)
        },
    ),
    Builtin::control(
        "(derivation term-quantity-or-fact)",
        "The steps behind `why`, goal last, each as `(term reason constraints from)`; `nil` if it is unknown.",
        |machine, args| {
            let steps = if args[0].is_instance() {
                fact_steps(machine, args[0])?
            } else {
                let goals = goals(&mut machine.world, args[0])?;
                plain_steps(&mut machine.world, &goals)?
            };
            let world = &mut machine.world;
            let steps = steps.iter().map(|step| step_list(world, step));
            let steps = steps.collect::<Result<Vec<_>>>()?;
            Ok(world.heap.list(&steps))
        },
    ),
];

/// The terms that explain a subject. A choice of numbers counts as a quantity.
fn goals(world: &mut World, subject: Value) -> Result<Vec<Term>> {
    match world.as_choice(subject) {
        Some(choice) if choice.options.iter().any(|own| world.exact(own.0).is_none()) => {
            option_goals(world, &choice)
        }
        None if world.as_quantity(subject).is_none() => Ok(vec![to_term(world, subject)?]),
        _ => Ok(bound_terms(world, subject)?.into()),
    }
}

fn step_list(world: &mut World, step: &PlainStep) -> Result<Value> {
    world.check_interrupt()?;
    let constraints = step.constraints.iter().map(|text| new_string(world, text));
    let constraints = constraints.collect::<Result<Vec<_>>>()?;
    let reason = world.heap.intern(step.reason).into();
    let [constraints, from] = [&constraints, &step.from].map(|items| world.heap.list(items));
    Ok(world.heap.list(&[step.subject, reason, constraints, from]))
}
