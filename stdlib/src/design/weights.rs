//! Weighted lists, and the attributes of a model's features.

use super::choices::{choice, choice_with_option, option};
use super::quantities::arithmetic::{linear, to_quantity};
use cool_lang::{Builtin, Error, Exact, Result, World, suggest, term_value};
use cool_objects::Value;
use cool_tms::Prop;
use rustc_hash::FxHashMap;

/// Prices and the like have decimals. Weights are scaled to integers, so that sums are exact.
const MOST_DECIMALS: u32 = 6;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(weights choice table)",
        "A weighted list for a choice slot, from a list of `(option weight)`.",
        |world, args| {
            choice(world, args[0])?;
            let mut entries = Vec::new();
            for row in world.list(args[1])? {
                let (value, weight) = pair(world, row, "(option weight)")?;
                number(world, weight)?;
                entries
                    .push(world.heap.list(&[weight, term_value(option(world, args[0], value)?)]));
            }
            Ok(world.heap.list(&entries))
        },
    ),
    Builtin::new(
        "(attribute feature name)",
        "The value of an attribute that a feature model gives a feature, or `nil`.",
        |world, args| {
            Ok(attribute(world, world.term(args[0])?.prop(), &world.plain(args[1]))
                .unwrap_or_default())
        },
    ),
    Builtin::new(
        "(attribute-weights name)",
        "A weighted list of the features that have this attribute.",
        attribute_weights,
    ),
];

/// A list of `(weight operand)` and a bound, all multiplied by `scale` to make integers.
pub(super) struct Weighted {
    pub(super) weights: Vec<i64>,
    pub(super) operands: Vec<Value>,
    pub(super) bound: i64,
    pub(super) scale: i64,
}

impl Weighted {
    pub(super) fn read(world: &World, list: Value, bound: Value) -> Result<Self> {
        let pairs = world.list(list)?.into_iter().map(|entry| pair(world, entry, "(weight term)"));
        let (mut numbers, operands): (Vec<_>, Vec<_>) = pairs.collect::<Result<_>>()?;
        numbers.push(bound);
        let mut decimals = 0;
        for &value in &numbers {
            let exact = (0..=MOST_DECIMALS)
                .find(|&decimals| scaled(world, value, 10_i64.pow(decimals)).is_some());
            number(world, value)?;
            decimals = decimals.max(
                exact.ok_or_else(|| world.expected("a weight with at most six decimals", value))?,
            );
        }
        let scale = 10_i64.pow(decimals);
        let weights = numbers.iter().map(|&value| {
            scaled(world, value, scale).ok_or_else(|| world.expected("a smaller weight", value))
        });
        let mut weights = weights.collect::<Result<Vec<_>>>()?;
        Ok(Self { bound: weights.pop().unwrap_or_default(), weights, operands, scale })
    }
}

/// The sum of the weights of those terms in a weighted list that hold, as a quantity.
pub(super) fn weighted_total(world: &mut World, list: Value) -> Result<Value> {
    let mut multiples = Vec::new();
    for entry in world.list(list)? {
        let (weight, operand) = pair(world, entry, "(weight term)")?;
        let factor = world.exact(weight).ok_or_else(|| world.expected("a number", weight))?;
        multiples.push((factor, to_quantity(world, operand)?));
    }
    linear(world, multiples, Exact::default())
}

fn scaled(world: &World, value: Value, scale: i64) -> Option<i64> {
    let Some(x) = world.heap.as_float(value) else {
        return value.as_fixnum()?.checked_mul(scale).filter(|&n| n > i64::MIN);
    };
    let (product, nearest) = (x * scale as f64, (x * scale as f64).round());
    (nearest.abs() < 1e15 && (product - nearest).abs() <= 4.0 * f64::EPSILON * product.abs())
        .then_some(nearest as i64)
}

fn number(world: &World, value: Value) -> Result<()> {
    if world.heap.as_float(value).is_some() { Ok(()) } else { world.integer(value).map(drop) }
}

fn pair(world: &World, entry: Value, shape: &str) -> Result<(Value, Value)> {
    match world.heap.as_list(entry).as_deref() {
        Some(&[first, second]) => Ok((first, second)),
        _ => Err(world.expected(shape, entry)),
    }
}

fn attributes(world: &World, prop: Prop) -> impl Iterator<Item = (&str, Value)> {
    let entries = world.heap.iter(world.heap.propositions[prop.index()].attributes);
    entries
        .filter_map(|entry| world.heap.as_cons(entry))
        .filter_map(|(name, value)| Some((world.heap.name(name.as_symbol()?), value)))
}

/// The value of an attribute that a feature model gives a feature.
pub fn attribute(world: &World, prop: Prop, name: &str) -> Option<Value> {
    attributes(world, prop).find_map(|(own, value)| (own == name).then_some(value))
}

fn attribute_weights(world: &mut World, args: &[Value]) -> Result<Value> {
    let (name, mut entries) = (world.plain(args[0]), Vec::new());
    for prop in world.beliefs.propositions() {
        if let Some(weight) = attribute(world, prop, &name) {
            let what = || format!("a number for `{name}` of {}", world.proposition_name(prop));
            number(world, weight).map_err(|_| world.expected(&what(), weight))?;
            entries.push(world.heap.list(&[weight, term_value(prop)]));
        }
    }
    if entries.is_empty() {
        let known = world
            .beliefs
            .propositions()
            .flat_map(|prop| attributes(world, prop))
            .map(|(name, _)| name);
        return Err(Error::new(format!("no feature has the attribute `{name}`"))
            .help(suggest(&name, known)));
    }
    Ok(world.heap.list(&entries))
}

/// An equivalent sum in which no option of a choice slot has a negative weight, or `None` if none
/// had one. A sum does not know that only one option can hold, so with negative weights it allows
/// for all of them at once, and propagates little.
pub(super) fn without_negative_options(
    world: &World,
    mut bound: i64,
    weights: &[i64],
    operands: &[Value],
) -> Option<(i64, Vec<i64>, Vec<Value>)> {
    let mut totals = FxHashMap::<Value, i64>::default();
    for (&operand, &weight) in operands.iter().zip(weights) {
        let total = totals.entry(operand).or_default();
        *total = total.checked_add(weight)?;
    }
    let (mut weighted, mut is_raised) = (Vec::new(), false);
    for &operand in operands {
        let Some(&weight) = totals.get(&operand) else { continue };
        let Some(choice) = choice_with_option(world, operand).filter(|_| weight < 0) else {
            continue;
        };
        let options = choice.options.iter().map(|&(_, prop)| term_value(prop));
        let options: Vec<_> =
            options.map(|option| (option, totals.remove(&option).unwrap_or(0))).collect();
        let least = options.iter().map(|&(_, weight)| weight).min()?;
        for (option, weight) in options {
            weighted.push((weight.checked_sub(least)?, option));
        }
        (bound, is_raised) = (bound.checked_sub(least)?, true);
    }
    weighted
        .extend(operands.iter().filter_map(|&operand| Some((totals.remove(&operand)?, operand))));
    let (weights, operands) = weighted.into_iter().unzip();
    is_raised.then_some((bound, weights, operands))
}
