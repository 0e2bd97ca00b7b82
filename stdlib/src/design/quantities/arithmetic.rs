//! Arithmetic on quantities.
//!
//! Each result is measured in the largest unit that keeps it whole, so fractions never reach the
//! TMS, and its numbers are as small as they can be.

use super::making::chosen_number;
use crate::beliefs::formulas::is_formula;
use crate::beliefs::overflow;
use cool_lang::{Builtin, Error, Exact, Measure, Operation, QuantityValue, Result, World};
use cool_objects::Value;
use cool_tms::Quantity;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

/// A scale or an offset with more bits than this is an overflow. It keeps arithmetic on them quick.
const MOST_BITS: u64 = 512;

pub(crate) const BUILTINS: &[Builtin] = &[Builtin::new(
    "(sum list)",
    "The sum of a list of numbers; a quantity, if any is a quantity, a choice, a term or a formula.",
    |world, args| {
        let members = world.list(args[0])?;
        match members.iter().any(|&member| counts_as_quantity(world, member)) {
            true => compute(world, Arithmetic::Add, &members),
            false => world.delegate("+", &members),
        }
    },
)];

/// What to compute.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Abs,
    Min,
    Max,
    Floor,
    Ceiling,
}

/// Whether arithmetic on this value gives a quantity.
pub(crate) fn counts_as_quantity(world: &World, value: Value) -> bool {
    value.as_term().is_some()
        || world.as_quantity(value).is_some()
        || world.as_choice(value).is_some()
        || is_formula(world, value)
}

/// A number, a choice of numbers, a term or a formula, as a quantity.
pub(crate) fn to_quantity(world: &mut World, value: Value) -> Result<Value> {
    if world.as_quantity(value).is_some() {
        Ok(value)
    } else if world.as_choice(value).is_some() {
        chosen_number(world, value)
    } else if value.as_term().is_some() || is_formula(world, value) {
        anonymous(world, Operation::Indicator(value), Measure::plain(), (0, 1))
    } else {
        let number = world.exact(value).ok_or_else(|| not_a_number(world, value))?;
        linear(world, Vec::new(), number)
    }
}

fn not_a_number(world: &World, value: Value) -> Error {
    let help = value.is_cons().then(|| "`sum` adds up a list".to_owned());
    world.expected("a number or a quantity", value).help(help)
}

/// Arithmetic for which some argument is not a number. Those that take two arguments get two.
#[cold]
pub(crate) fn compute(world: &mut World, arithmetic: Arithmetic, args: &[Value]) -> Result<Value> {
    if !args.iter().any(|&arg| counts_as_quantity(world, arg)) {
        let wrong = args.iter().find(|&&arg| world.exact(arg).is_none());
        return Err(world.expected("a number", wrong.copied().unwrap_or_default()));
    }
    let operands = args.iter().map(|&arg| to_quantity(world, arg)).collect::<Result<Vec<_>>>()?;
    let (first, one) = (operands[0], Exact::one());
    match arithmetic {
        Arithmetic::Add => linear(
            world,
            operands.into_iter().map(|own| (one.clone(), own)).collect(),
            Exact::zero(),
        ),
        Arithmetic::Subtract => difference(world, first, operands[1]),
        Arithmetic::Multiply => product(world, first, operands[1]),
        Arithmetic::Divide => quotient(world, first, args[1]),
        Arithmetic::Abs => {
            let sides = [first, negation(world, first)?, linear(world, Vec::new(), Exact::zero())?];
            greatest(world, &sides)
        }
        Arithmetic::Max => greatest(world, &operands),
        Arithmetic::Min => {
            let negated = operands.into_iter().map(|operand| negation(world, operand));
            let negated = negated.collect::<Result<Vec<_>>>()?;
            let greatest = greatest(world, &negated)?;
            negation(world, greatest)
        }
        Arithmetic::Floor => {
            let quotient = quotient(world, first, args[1])?;
            floor(world, quotient)
        }
        Arithmetic::Ceiling => {
            let quotient = quotient(world, first, args[1])?;
            let negated = negation(world, quotient)?;
            let floor = floor(world, negated)?;
            negation(world, floor)
        }
    }
}

fn anonymous(
    world: &mut World,
    operation: Operation,
    measure: Measure,
    (low, high): (i128, i128),
) -> Result<Value> {
    let range = (within_limit(low)?, within_limit(high)?);
    let bits = |number: &Exact| number.numer().bits().max(number.denom().bits());
    if bits(&measure.scale).max(bits(&measure.offset)) > MOST_BITS {
        return Err(overflow());
    }
    Ok(world.heap.foreign(QuantityValue::new(operation, measure, range, None)))
}

fn within_limit(n: i128) -> Result<i64> {
    n.to_i64().filter(|n| n.unsigned_abs() <= Quantity::LIMIT.unsigned_abs()).ok_or_else(overflow)
}

/// How many units make a number. They must divide it.
pub(super) fn in_units(number: &Exact, unit: &Exact) -> Result<i64> {
    within_limit((number / unit).to_integer().to_i128().ok_or_else(overflow)?)
}

/// The largest unit that divides all of some numbers, or 1 if they are all 0.
pub(super) fn common_unit<'a>(numbers: impl IntoIterator<Item = &'a Exact>) -> Result<Exact> {
    let mut unit = Exact::zero();
    for number in numbers {
        unit = Exact::new(unit.numer().gcd(number.numer()), unit.denom().lcm(number.denom()));
        if unit.denom().bits() > MOST_BITS {
            return Err(overflow());
        }
    }
    Ok(if unit.is_zero() { Exact::one() } else { unit })
}

/// A constant plus some multiples of quantities.
pub(crate) fn linear(
    world: &mut World,
    multiples: Vec<(Exact, Value)>,
    mut constant: Exact,
) -> Result<Value> {
    let mut parts = Vec::new();
    for (factor, value) in multiples {
        world.check_interrupt()?;
        let operand = world.quantity(value)?;
        constant += &factor * &operand.measure.offset;
        if !factor.is_zero() && !is_constant(&operand) {
            parts.push((factor * &operand.measure.scale, value));
        }
    }
    let scale = common_unit(parts.iter().map(|part| &part.0))?;
    let weighted = parts.iter().map(|(factor, value)| Ok((in_units(factor, &scale)?, *value)));
    let weighted = weighted.collect::<Result<_>>()?;
    weighted_sum(world, weighted, 0, Measure { scale, offset: constant })
}

/// Whether its offset is all there is to it.
fn is_constant(quantity: &QuantityValue) -> bool {
    matches!(&quantity.operation, Operation::Linear(weighted, 0) if weighted.is_empty())
}

fn weighted_sum(
    world: &mut World,
    weighted: Vec<(i64, Value)>,
    constant: i64,
    measure: Measure,
) -> Result<Value> {
    let (mut low, mut high) = (i128::from(constant), i128::from(constant));
    for &(weight, operand) in &weighted {
        let ends = <[i64; 2]>::from(world.quantity(operand)?.range);
        let [a, b] = ends.map(|end| i128::from(end) * i128::from(weight));
        low = low.checked_add(a.min(b)).ok_or_else(overflow)?;
        high = high.checked_add(a.max(b)).ok_or_else(overflow)?;
    }
    anonymous(world, Operation::Linear(weighted, constant), measure, (low, high))
}

fn scaled(world: &mut World, factor: Exact, value: Value) -> Result<Value> {
    linear(world, vec![(factor, value)], Exact::zero())
}

fn negation(world: &mut World, value: Value) -> Result<Value> {
    scaled(world, -Exact::one(), value)
}

pub(super) fn difference(world: &mut World, a: Value, b: Value) -> Result<Value> {
    linear(world, vec![(Exact::one(), a), (-Exact::one(), b)], Exact::zero())
}

fn quotient(world: &mut World, dividend: Value, divisor: Value) -> Result<Value> {
    let help = "for z = x / y, make z a quantity and constrain (= x (* y z))".to_owned();
    match world.exact(divisor) {
        None => Err(world.expected("a number to divide by", divisor).help(help)),
        Some(divisor) if divisor.is_zero() => Err(Error::new("division by zero")),
        Some(divisor) => scaled(world, divisor.recip(), dividend),
    }
}

/// The largest unit of which every value of some quantities is a multiple.
fn unit_of(world: &World, values: &[Value]) -> Result<Exact> {
    let mut numbers = Vec::new();
    for &value in values {
        let operand = world.quantity(value)?;
        numbers.push(operand.measure.offset.clone());
        numbers.extend((!is_constant(&operand)).then(|| operand.measure.scale.clone()));
    }
    common_unit(&numbers)
}

/// The same quantity, with a whole number that counts such units from 0.
fn counted_in(world: &mut World, value: Value, unit: &Exact) -> Result<Value> {
    let (operand, measure) = (world.quantity(value)?, Measure::in_units_of(unit.clone()));
    if operand.measure == measure {
        return Ok(value);
    }
    let weighted = match is_constant(&operand) {
        true => Vec::new(),
        false => vec![(in_units(&operand.measure.scale, unit)?, value)],
    };
    weighted_sum(world, weighted, in_units(&operand.measure.offset, unit)?, measure)
}

pub(super) fn product(world: &mut World, a: Value, b: Value) -> Result<Value> {
    for (factor, other) in [(a, b), (b, a)] {
        let factor = world.quantity(factor)?;
        if is_constant(&factor) {
            return scaled(world, factor.measure.offset.clone(), other);
        }
    }
    let units = [unit_of(world, &[a])?, unit_of(world, &[b])?];
    let left = counted_in(world, a, &units[0])?;
    let right = if a == b { left } else { counted_in(world, b, &units[1])? };
    let ((a_low, a_high), (b_low, b_high)) =
        (world.quantity(left)?.range, world.quantity(right)?.range);
    let mut corners = [(a_low, b_low), (a_low, b_high), (a_high, b_low), (a_high, b_high)]
        .map(|(a, b)| i128::from(a) * i128::from(b));
    corners.sort_unstable();
    let low = if a == b { corners[0].max(0) } else { corners[0] };
    let measure = Measure::in_units_of(&units[0] * &units[1]);
    anonymous(world, Operation::Product([left, right]), measure, (low, corners[3]))
}

fn greatest(world: &mut World, values: &[Value]) -> Result<Value> {
    let unit = unit_of(world, values)?;
    let (mut operands, mut range) = (Vec::new(), (i128::MIN, i128::MIN));
    for &value in values {
        world.check_interrupt()?;
        let operand = counted_in(world, value, &unit)?;
        let (low, high) = world.quantity(operand)?.range;
        range = (range.0.max(low.into()), range.1.max(high.into()));
        operands.push(operand);
    }
    anonymous(world, Operation::Max(operands), Measure::in_units_of(unit), range)
}

fn floor(world: &mut World, value: Value) -> Result<Value> {
    let own_unit = unit_of(world, &[value])?;
    if own_unit.is_integer() {
        return Ok(value);
    }
    let unit = common_unit([&own_unit, &Exact::one()])?;
    let (operand, divisor) = (counted_in(world, value, &unit)?, in_units(&Exact::one(), &unit)?);
    let (low, high) = world.quantity(operand)?.range;
    let range = (low.div_euclid(divisor).into(), high.div_euclid(divisor).into());
    anonymous(world, Operation::Floor(operand, divisor), Measure::plain(), range)
}
