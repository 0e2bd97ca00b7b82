//! What goes with a hypothesis: its priority, its cost and who made it.

use super::formulas::{existing_term, to_term};
use cool_lang::{Builtin, Result, World};
use cool_objects::Value;
use cool_tms::{Details, Term};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(priority term)",
        "The priority with which the term was assumed; 0 by default.",
        |world, args| {
            let priority =
                existing_term(world, args[0])?.map_or(0, |term| world.beliefs.priority(term));
            Ok(world.heap.integer(priority))
        },
    ),
    Builtin::new(
        "(cost-of term)",
        "The cost with which the term was assumed; 1 by default.",
        |world, args| {
            let cost = details(world, args[0])?.cost;
            Ok(cost_value(world, cost))
        },
    ),
    Builtin::new(
        "(assumed-by term)",
        "The `:by` value with which the term was assumed, or `nil`.",
        |world, args| Ok(details(world, args[0])?.by.map_or(Value::NIL, Value::from_bits)),
    ),
];

/// The arguments of `assume` and `try-assume`.
pub(super) struct Assumption {
    pub(super) term: Term,
    pub(super) priority: i64,
    pub(super) details: Option<Details>,
}

impl Assumption {
    #[inline(always)]
    pub(super) fn read(world: &mut World, args: &[Value]) -> Result<Self> {
        let term = to_term(world, args[0])?;
        if args.len() == 1 {
            return Ok(Self { term, priority: 0, details: None });
        }
        Self::with_options(world, term, &args[1..])
    }

    fn with_options(world: &mut World, term: Term, options: &[Value]) -> Result<Self> {
        let [priority, cost, by] = world.keywords(options, [":priority", ":cost", ":by"])?;
        let priority = priority.map_or(Ok(0), |priority| world.integer(priority))?;
        let mut details = Details::default();
        details.cost = cost.map_or(Ok(details.cost), |cost| read_cost(world, cost))?;
        details.by = by.filter(|by| !by.is_nil()).map(Value::to_bits);
        Ok(Self { term, priority, details: (details != Details::default()).then_some(details) })
    }
}

fn read_cost(world: &World, value: Value) -> Result<f64> {
    let cost = value.as_fixnum().map(|whole| whole as f64).or_else(|| world.heap.as_float(value));
    let cost = cost.filter(|cost| (0.0..=Details::MOST_COST).contains(cost));
    cost.ok_or_else(|| world.expected("a cost, which is a number from 0 to 10^15", value))
}

/// A whole cost is an integer, and any other a float.
pub(crate) fn cost_value(world: &mut World, cost: f64) -> Value {
    let is_whole = cost.fract() == 0.0 && cost < i64::MAX as f64;
    if is_whole { world.heap.integer(cost as i64) } else { world.heap.float(cost) }
}

fn details(world: &mut World, value: Value) -> Result<Details> {
    Ok(existing_term(world, value)?.map(|term| world.beliefs.details(term)).unwrap_or_default())
}
