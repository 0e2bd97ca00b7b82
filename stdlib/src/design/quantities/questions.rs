//! What is believed of a quantity.

use super::arithmetic::to_quantity;
use crate::beliefs::belief_error;
use crate::beliefs::formulas::{Translator, shared};
use crate::beliefs::update_owners_first;
use crate::design::choices::choice;
use cool_lang::{Builtin, Exact, Result, World};
use cool_objects::Value;
use cool_tms::{Quantity, Tms};

pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(bounds quantity)",
        "A list of the lowest and highest values that are believed possible.",
        |world, args| {
            if let Some(again) = update_owners_first(world, "bounds", args) {
                return again;
            }
            let ends = bounds(world, args[0])?.map(|end| world.exact_value(&end));
            Ok(world.heap.list(&ends))
        },
    ),
    Builtin::new(
        "(value-of quantity-or-choice)",
        "The value once only one is left, and otherwise `nil`.",
        value_of,
    ),
];

/// The lowest and highest values of what counts as a quantity.
pub fn bounds(world: &mut World, value: Value) -> Result<[Exact; 2]> {
    let value = to_quantity(world, value)?;
    let ends = <[i64; 2]>::from(with_variable(world, value, Tms::bounds)?);
    let own = world.quantity(value)?;
    Ok(ends.map(|end| own.measure.of(end)))
}

fn value_of(world: &mut World, args: &[Value]) -> Result<Value> {
    if let Some(again) = update_owners_first(world, "value-of", args) {
        return again;
    }
    if world.as_choice(args[0]).is_some() {
        let own = choice(world, args[0])?;
        return world.chosen_value(&own);
    }
    let value = to_quantity(world, args[0])?;
    let Some(whole) = with_variable(world, value, Tms::value)? else { return Ok(Value::NIL) };
    let number = world.quantity(value)?.measure.of(whole);
    Ok(world.exact_value(&number))
}

/// Asks about a quantity's whole number. If it has no variable, it gets one for the question alone.
fn with_variable<T>(
    world: &mut World,
    value: Value,
    ask: impl FnOnce(&Tms, Quantity) -> Result<T, cool_tms::Error>,
) -> Result<T> {
    let variable = shared(world, value)?.and_then(|own| world.as_quantity(own)?.variable());
    let answer = match variable {
        Some(variable) => ask(&world.beliefs, variable),
        None => {
            let mut translator = Translator::default();
            translator.use_shared_variable(world, value)?;
            let expression = translator.expression(world, value)?;
            let formulas = translator.finish(world)?;
            world
                .beliefs
                .with_formulas(&formulas, &[], &[expression], |tms, _, own| ask(tms, own[0]))
        }
    };
    answer.map_err(|error| belief_error(world, error))
}
