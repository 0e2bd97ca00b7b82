//! The arguments of `react`.

use super::definitions::{Direction, chosen};
use cool_lang::{Result, World};
use cool_objects::Value;

const DEFAULT_MOST_TESTS: usize = 10_000_000;
const LEAST_DEFAULT_IDLE: usize = 100_000;

/// How a reaction picks its facts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Strategy {
    Random,
    DepthFirst,
}

impl Strategy {
    pub(super) fn read(world: &World, name: Option<Value>) -> Result<Option<Self>> {
        let is_depth_first = is_second(world, name, ["random", "depth-first"])?;
        Ok(name.map(|_| if is_depth_first { Self::DepthFirst } else { Self::Random }))
    }
}

pub(super) struct Settings {
    pub(super) directions: Vec<Direction>,
    /// The strategy of each direction.
    pub(super) strategies: Vec<Strategy>,
    pub(super) needs_gain: bool,
    pub(super) most_idle: usize,
    /// It stands in for a `:max-idle` that was not given, where facts are picked at random.
    pub(super) default_idle: usize,
    pub(super) most_tests: usize,
    pub(super) frustration: Option<f64>,
    pub(super) until: Option<Value>,
    pub(super) on_reaction: Option<Value>,
    pub(super) plot: Option<cool_objects::Text>,
}

impl Settings {
    pub(super) fn read(world: &mut World, args: &[Value]) -> Result<Self> {
        let names = [
            ":rules",
            ":strategy",
            ":accept",
            ":max-idle",
            ":max-tests",
            ":frustration",
            ":until",
            ":on-reaction",
            ":plot",
        ];
        let given = world.keywords(args, names)?.map(|value| value.filter(|value| !value.is_nil()));
        let [rules, strategy, accept, most_idle, most_tests, frustration, until, on_reaction, plot] =
            given;
        let strategy = Strategy::read(world, strategy)?.unwrap_or(Strategy::Random);
        let directions = chosen(world, rules)?;
        let strategies =
            directions.iter().map(|direction| direction.strategy.unwrap_or(strategy)).collect();
        let default_idle = match most_idle {
            Some(_) => usize::MAX,
            None => LEAST_DEFAULT_IDLE.max(20 * world.rules.size()),
        };
        let factor = |value: Value| {
            let number = world.heap.as_float(value).or(value.as_fixnum().map(|n| n as f64));
            number
                .filter(|&factor| factor > 1.0)
                .ok_or_else(|| world.expected("a factor above 1", value))
        };
        Ok(Self {
            strategies,
            default_idle,
            needs_gain: is_second(world, accept, ["not-worse", "better"])?,
            most_idle: most_idle.map_or(Ok(usize::MAX), |count| world.count(count))?,
            most_tests: most_tests.map_or(Ok(DEFAULT_MOST_TESTS), |count| world.count(count))?,
            frustration: frustration.map(factor).transpose()?,
            plot: plot.map(|file| world.string(file)).transpose()?,
            directions,
            until,
            on_reaction,
        })
    }
}

/// Whether the second of two symbols was given. The first is the default.
fn is_second(world: &World, given: Option<Value>, [first, second]: [&str; 2]) -> Result<bool> {
    let Some(given) = given else { return Ok(false) };
    match given.as_symbol().map(|name| world.heap.name(name)) {
        Some(name) if name == first || name == second => Ok(name == second),
        _ => Err(world.expected(&format!("'{first} or '{second}"), given)),
    }
}
