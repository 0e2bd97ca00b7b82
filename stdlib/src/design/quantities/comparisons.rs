//! Comparing quantities and choices.

use super::arithmetic::{counts_as_quantity, difference, to_quantity};
use super::distinct::consequences;
use crate::beliefs::formulas::{Shape, constant, make, make_ready, negation};
use crate::design::choices::{choice, option};
use crate::design::formulas::leaves;
use cool_lang::{Builtin, ChoiceSlot, Exact, Operation, Operator, Result, World, term_value};
use cool_objects::Value;
use num_bigint::BigInt;
use num_traits::Zero;
use rustc_hash::FxHashMap;

pub(crate) const BUILTINS: &[Builtin] = &[Builtin::new(
    "(all-different &rest quantities-or-choices)",
    "The formula that no two of them are equal. A list stands for its members.",
    |world, args| {
        let members = leaves(world, args)?;
        all_different(world, &members)
    },
)];

/// A comparison for which some argument is not a number: a term if it can be, or else a formula.
#[cold]
pub(crate) fn compare(world: &mut World, operator: Operator, args: &[Value]) -> Result<Value> {
    if !args.iter().any(|&arg| counts_as_quantity(world, arg)) {
        let wrong = args.iter().find(|&&arg| world.exact(arg).is_none());
        return Err(world.expected("a number", wrong.copied().unwrap_or_default()));
    }
    match *args {
        [a, b] => pair(world, operator, a, b),
        _ if operator == Operator::Unequal => all_different(world, args),
        _ => {
            let pairs = args.windows(2).map(|sides| pair(world, operator, sides[0], sides[1]));
            let pairs = pairs.collect::<Result<_>>()?;
            Ok(make(world, Shape::All, pairs))
        }
    }
}

fn pair(world: &mut World, operator: Operator, a: Value, b: Value) -> Result<Value> {
    let has_choice = world.as_choice(a).is_some() || world.as_choice(b).is_some();
    if has_choice && matches!(operator, Operator::Equal | Operator::Unequal) {
        let (own, other) = if world.as_choice(a).is_some() { (a, b) } else { (b, a) };
        return choice_equality(world, operator, own, other);
    }
    match (world.exact(a), world.exact(b)) {
        (Some(a), Some(b)) => Ok(constant(world, operator.accepts(a.cmp(&b)))),
        (None, Some(number)) => compare_with_number(world, a, operator, number),
        (Some(number), None) => compare_with_number(world, b, operator.reversed(), number),
        (None, None) => {
            let (a, b) = (to_quantity(world, a)?, to_quantity(world, b)?);
            let difference = difference(world, a, b)?;
            compare_with_number(world, difference, operator, Exact::zero())
        }
    }
}

/// Compares what counts as a quantity with a number. That is a term if the quantity is named, or is
/// only a named one scaled and shifted. Otherwise it is a formula.
pub(crate) fn compare_with_number(
    world: &mut World,
    value: Value,
    mut operator: Operator,
    mut number: Exact,
) -> Result<Value> {
    let mut value = to_quantity(world, value)?;
    loop {
        let own = world.quantity(value)?;
        if own.home.is_some() {
            make_ready(world, vec![value])?;
            return world.comparison_term(value, &own, operator, &number).map(term_value);
        }
        let Operation::Linear(ref weighted, constant) = own.operation else { break };
        let [(weight, inner)] = weighted[..] else { break };
        let whole = (own.measure.locate(&number) - BigInt::from(constant)) / BigInt::from(weight);
        let measure = &world.quantity(inner)?.measure;
        (value, number) = (inner, whole * &measure.scale + &measure.offset);
        if weight < 0 {
            operator = operator.reversed();
        }
    }
    Ok(make(world, Shape::Compare(operator, Box::new(number)), vec![value]))
}

/// `=` or `/=` between a choice and anything. An absent choice equals nothing.
fn choice_equality(
    world: &mut World,
    operator: Operator,
    value: Value,
    other: Value,
) -> Result<Value> {
    let own = choice(world, value)?;
    if world.as_choice(other).is_some() {
        let other = choice(world, other)?;
        return match operator {
            Operator::Equal => same_option(world, &own, &other),
            _ => different_options(world, &[&own, &other]),
        };
    }
    let number = world.exact(other);
    let is_numeric = own.options.iter().all(|&(option, _)| world.exact(option).is_some());
    let equality = match (position(world, &own, other), number) {
        (Some(position), _) => term_value(own.options[position].1),
        // No option has this number, but 0 would match the choice when it is absent.
        (None, Some(number)) if is_numeric && (!number.is_zero() || own.home.presence.is_nil()) => {
            compare_with_number(world, value, Operator::Equal, number)?
        }
        (None, Some(_)) if is_numeric => constant(world, false),
        (None, None) if counts_as_quantity(world, other) => {
            let number = to_quantity(world, value)?;
            let equality = pair(world, Operator::Equal, number, other)?;
            match own.home.presence {
                Value::NIL => equality,
                presence => make(world, Shape::All, vec![presence, equality]),
            }
        }
        (None, _) => term_value(option(world, value, other)?),
    };
    Ok(if operator == Operator::Equal { equality } else { negation(world, equality) })
}

/// The option that is `equal` to a value, or is the same number.
fn position(world: &World, choice: &ChoiceSlot, value: Value) -> Option<usize> {
    choice.position(world, value).or_else(|| {
        let number = world.exact(value)?;
        choice.options.iter().position(|&(option, _)| world.exact(option).as_ref() == Some(&number))
    })
}

/// For each value that some of the choices offer, and each choice that does: its place among the
/// choices, and its term for that value.
fn options_by_value(world: &World, choices: &[&ChoiceSlot]) -> Result<Vec<Vec<(usize, Value)>>> {
    #[derive(PartialEq, Eq, Hash)]
    enum Key {
        Number(Exact),
        Hash(u64),
    }
    let (mut groups, mut values) = (Vec::<Vec<_>>::new(), Vec::new());
    let mut candidates = FxHashMap::<Key, Vec<usize>>::default();
    for (place, choice) in choices.iter().enumerate() {
        for &(value, prop) in &choice.options {
            world.check_interrupt()?;
            let hash = || Key::Hash(world.heap.hash(value, cool_objects::Equality::Equal));
            let key = world.exact(value).map_or_else(hash, Key::Number);
            let is_number = matches!(key, Key::Number(_));
            let known = candidates.entry(key).or_default();
            let found = known.iter().find(|&&at| is_number || world.heap.equal(values[at], value));
            let at = found.copied().unwrap_or(groups.len());
            if at == groups.len() {
                known.push(at);
                values.push(value);
                groups.push(Vec::new());
            }
            groups[at].push((place, term_value(prop)));
        }
    }
    Ok(groups)
}

fn same_option(world: &mut World, a: &ChoiceSlot, b: &ChoiceSlot) -> Result<Value> {
    let mut conditions: Vec<_> =
        [a, b].iter().map(|own| own.home.presence).filter(|own| !own.is_nil()).collect();
    for group in options_by_value(world, &[a, b])? {
        let sides = [0, 1].map(|side| {
            let own = group.iter().filter(|member| member.0 == side).map(|member| member.1);
            make(world, Shape::Any, own.collect())
        });
        conditions.push(make(world, Shape::Iff, sides.into()));
    }
    Ok(make(world, Shape::All, conditions))
}

fn different_options(world: &mut World, choices: &[&ChoiceSlot]) -> Result<Value> {
    let shared = options_by_value(world, choices)?.into_iter().filter(|group| group.len() > 1);
    let conditions = shared.map(|group| {
        let terms = group.iter().map(|member| member.1).collect();
        make(world, Shape::SumAtMost(1, vec![1; group.len()]), terms)
    });
    let conditions = conditions.collect();
    Ok(make(world, Shape::All, conditions))
}

/// Choices are compared a value at a time, and anything else pair by pair.
fn all_different(world: &mut World, members: &[Value]) -> Result<Value> {
    let (choices, others): (Vec<_>, Vec<_>) =
        members.iter().partition(|&&member| world.as_choice(member).is_some());
    let ready = choices.iter().map(|&own| choice(world, own)).collect::<Result<Vec<_>>>()?;
    let mut conditions =
        vec![different_options(world, &ready.iter().map(|own| &**own).collect::<Vec<_>>())?];
    world.check_size(others.len().saturating_mul(members.len()).saturating_mul(1024))?;
    for (place, &member) in others.iter().enumerate() {
        if choices.is_empty() {
            to_quantity(world, member)?;
        }
        for &other in choices.iter().chain(&others[..place]) {
            world.check_interrupt()?;
            conditions.push(pair(world, Operator::Unequal, other, member)?);
        }
    }
    conditions.extend(consequences(world, &others)?);
    Ok(make(world, Shape::All, conditions))
}
