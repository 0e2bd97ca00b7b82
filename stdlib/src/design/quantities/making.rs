//! Named quantities: ranges, derived slots, and the numbers of choices.

use super::arithmetic::{common_unit, in_units, linear, product, to_quantity};
use crate::beliefs::formulas::make_ready;
use crate::beliefs::overflow;
use crate::beliefs::presence::{is_within, present_home};
use crate::design::choices::view_of;
use cool_lang::{
    Builtin, Error, Exact, Home, Measure, Operation, QuantityValue, Result, World, term_value,
};
use cool_objects::Value;
use cool_tms::Term;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

/// A range may have this many decimals.
const MOST_DECIMALS: u32 = 6;

pub(crate) const BUILTINS: &[Builtin] = &[Builtin::control(
    "(quantity low high &key step tag)",
    "A new quantity: one of `low`, `low + step`, and so on up to `high`.",
    |machine, args| {
        let site = machine.call_site();
        let world = &mut machine.world;
        let [step, tag] = world.keywords(&args[2..], [":step", ":tag"])?;
        let home = present_home(world, tag, site);
        let made = ranged(world, [args[0], args[1]], step, home)?;
        make_named(world, made)
    },
)];

/// Puts a quantity on the heap and into the beliefs.
pub(crate) fn make_named(world: &mut World, quantity: QuantityValue) -> Result<Value> {
    let is_slot =
        quantity.home.as_ref().is_some_and(|home| home.parent.is_nil() && !home.owner.is_nil());
    if is_slot && !quantity.fits_a_slot() {
        return Err(overflow());
    }
    let value = world.heap.foreign(quantity);
    make_ready(world, vec![value]).map(|()| value)
}

/// A quantity that is chosen from a range. If it may be absent, it may also be 0.
pub(crate) fn ranged(
    world: &World,
    ends: [Value; 2],
    step: Option<Value>,
    home: Home,
) -> Result<QuantityValue> {
    let (low, high) = (decimal(world, ends[0])?, decimal(world, ends[1])?);
    let given_step = step.unwrap_or(Value::small(1));
    let step = decimal(world, given_step)?;
    if !step.is_positive() {
        return Err(world.expected("a step above 0", given_step));
    }
    if low > high {
        let [low, high] = ends.map(|end| world.brief(end));
        return Err(Error::new(format!("the range from {low} to {high} is empty")));
    }
    let high = &low + ((high - &low) / &step).floor() * &step;
    let measure = match home.presence() {
        Some(_) => Measure::in_units_of(common_unit([&low, &step])?),
        None => Measure { offset: &low - (&low / &step).floor() * &step, scale: step.clone() },
    };
    let whole = |number: &Exact| in_units(&(number - &measure.offset), &measure.scale);
    let (low, high, step) = (whole(&low)?, whole(&high)?, in_units(&step, &measure.scale)?);
    let range = if home.presence().is_some() { (low.min(0), high.max(0)) } else { (low, high) };
    Ok(QuantityValue::new(Operation::Free { low, high, step }, measure, range, Some(home)))
}

fn decimal(world: &World, value: Value) -> Result<Exact> {
    let number = world.exact(value).ok_or_else(|| world.expected("a number", value))?;
    let is_short = (&number * BigInt::from(10_i64.pow(MOST_DECIMALS))).is_integer();
    is_short.then_some(number).ok_or_else(|| world.expected("at most six decimals", value))
}

/// A quantity that equals what an `:is` form gave, or 0 while it is absent.
pub(crate) fn derived(world: &mut World, meaning: Value, home: Home) -> Result<QuantityValue> {
    let mut meaning = to_quantity(world, meaning)?;
    if let Some(presence) = home.presence() {
        meaning = zero_unless(world, presence, meaning)?;
    }
    let own = world.quantity(meaning)?;
    let operation = Operation::Linear(vec![(1, meaning)], 0);
    Ok(QuantityValue::new(operation, own.measure.clone(), own.range, Some(home)))
}

/// A sum of things that are absent together stays a sum, which is far easier than a product.
fn zero_unless(world: &mut World, presence: Term, value: Value) -> Result<Value> {
    let is_there = to_quantity(world, term_value(presence))?;
    match value_when_absent(world, presence, value)? {
        Some(rest) => linear(world, vec![(Exact::one(), value), (rest.clone(), is_there)], -rest),
        None => product(world, is_there, value),
    }
}

/// A quantity's value while a presence is false, if it is a sum of quantities that are absent then.
fn value_when_absent(world: &World, presence: Term, root: Value) -> Result<Option<Exact>> {
    let (mut wholes, mut pending) = (FxHashMap::<Value, Exact>::default(), vec![root]);
    while let Some(&value) = pending.last() {
        world.check_interrupt()?;
        let own = world.quantity(value)?;
        let whole = match &own.operation {
            _ if own.presence().is_some_and(|inner| is_within(world, inner, presence)) => {
                own.measure.locate(&Exact::zero())
            }
            &Operation::Indicator(condition)
                if world.term(condition).is_ok_and(|term| is_within(world, term, presence)) =>
            {
                Exact::zero()
            }
            Operation::Linear(weighted, constant) => {
                let waiting = pending.len();
                let operands = weighted.iter().map(|&(_, operand)| operand);
                pending.extend(operands.filter(|operand| !wholes.contains_key(operand)));
                if pending.len() > waiting {
                    continue;
                }
                let parts =
                    weighted.iter().map(|(weight, own)| &wholes[own] * BigInt::from(*weight));
                parts.sum::<Exact>() + BigInt::from(*constant)
            }
            _ => return Ok(None),
        };
        wholes.insert(value, whole);
        pending.pop();
    }
    Ok(Some(world.quantity(root)?.measure.of(wholes[&root].to_integer())))
}

/// A choice of numbers as a quantity.
pub(super) fn chosen_number(world: &mut World, value: Value) -> Result<Value> {
    view_of(world, value, Value::NIL, |world, home| {
        let choice = world.choice(value)?;
        let numbers = choice.options.iter().map(|&(option, _)| {
            world.exact(option).ok_or_else(|| {
                let (name, option) = (world.choice_name(value), world.brief(option));
                Error::new(format!("{name} does not count as a quantity: {option} is not a number"))
            })
        });
        let numbers = numbers.collect::<Result<Vec<_>>>()?;
        chosen(world, value, &numbers, home)
    })
}

/// The quantity that has a number for each option of a choice.
pub(crate) fn chosen(
    world: &mut World,
    choice: Value,
    numbers: &[Exact],
    home: Home,
) -> Result<Value> {
    let unit = common_unit(numbers)?;
    let numbers = numbers.iter().map(|own| in_units(own, &unit)).collect::<Result<Vec<_>>>()?;
    let values = || numbers.iter().copied().chain(home.presence().map(|_| 0));
    let range = (values().min().unwrap_or(0), values().max().unwrap_or(0));
    let operation = Operation::Chosen { choice, numbers };
    let made = QuantityValue::new(operation, Measure::in_units_of(unit), range, Some(home));
    Ok(world.heap.foreign(made))
}
