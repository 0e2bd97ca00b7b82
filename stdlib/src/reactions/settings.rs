//! The arguments of `react`.

use super::definitions::{Direction, chosen};
use cool_lang::{Result, World};
use cool_objects::Value;
use std::rc::Rc;

const DEFAULT_MOST_TESTS: usize = 10_000_000;
const LEAST_DEFAULT_IDLE: usize = 100_000;

pub(super) struct Settings {
    pub(super) directions: Vec<Direction>,
    pub(super) is_depth_first: bool,
    pub(super) needs_gain: bool,
    pub(super) most_idle: usize,
    pub(super) most_tests: usize,
    pub(super) frustration: Option<f64>,
    pub(super) until: Option<Value>,
    pub(super) on_reaction: Option<Value>,
    pub(super) plot: Option<Rc<str>>,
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
        let is_depth_first = is_second(world, strategy, ["random", "depth-first"])?;
        // A pass that changes nothing ends a depth-first run, however long it is.
        let default_idle = if is_depth_first {
            usize::MAX
        } else {
            LEAST_DEFAULT_IDLE.max(20 * world.rules.size())
        };
        let factor = |value: Value| {
            let number = world.heap.as_float(value).or(value.as_fixnum().map(|n| n as f64));
            number
                .filter(|&factor| factor > 1.0)
                .ok_or_else(|| world.expected("a factor above 1", value))
        };
        Ok(Self {
            is_depth_first,
            needs_gain: is_second(world, accept, ["not-worse", "better"])?,
            most_idle: most_idle.map_or(Ok(default_idle), |count| world.count(count))?,
            most_tests: most_tests.map_or(Ok(DEFAULT_MOST_TESTS), |count| world.count(count))?,
            frustration: frustration.map(factor).transpose()?,
            plot: plot.map(|file| world.string(file)).transpose()?,
            directions: chosen(world, rules)?,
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
