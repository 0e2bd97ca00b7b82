//! Tracing the beliefs: truth values that change, hypotheses that go, and daemons that run.

use super::explain::{derivation, justification, statement, truth};
use super::terms::truth_symbol;
use cool_lang::{Result, TracedTopics, World, term_value};
use cool_objects::{Foreign, Value};
use cool_tms::{Prop, Term, Truth};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// Finding a reason can take a solver call, so only the first lines of a report give one.
const MOST_REASONS: usize = 50;

/// Finds the switch of one topic.
type Topic = fn(&mut TracedTopics) -> &mut bool;

/// The topics, by the names that `trace` knows them by.
pub(crate) const TOPICS: [(&str, Topic); 3] = [
    ("propagation", |traced| &mut traced.propagation),
    ("withdrawals", |traced| &mut traced.withdrawals),
    ("daemons", |traced| &mut traced.daemons),
];

/// The beliefs as they were at the last report.
#[derive(Default)]
struct LastReport {
    truths: RefCell<FxHashMap<Prop, Truth>>,
    hypotheses: RefCell<Vec<Term>>,
}

impl Foreign for LastReport {
    fn kind(&self) -> &'static str {
        "tracing"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        self.hypotheses.borrow().iter().for_each(|&term| reach(term_value(term)));
    }
}

/// Turns a topic on or off. The next report shows what changes from now on.
pub(crate) fn trace_topic(world: &mut World, topic: Topic, is_on: bool) -> Result<()> {
    let last = world.extension::<LastReport>();
    last.truths.replace(all_truths(world)?);
    last.hypotheses.replace(world.beliefs.hypotheses());
    *topic(&mut world.beliefs.traced) = is_on;
    Ok(())
}

fn all_truths(world: &World) -> Result<FxHashMap<Prop, Truth>> {
    world.beliefs.propositions().map(|prop| Ok((prop, truth(world, prop.into())?))).collect()
}

/// Prints what has been withdrawn, and which truth values have changed, since the last report.
#[cold]
pub(super) fn trace_beliefs(world: &mut World) -> Result<()> {
    let (last, mut lines) = (world.extension::<LastReport>(), Vec::new());
    if world.beliefs.traced.withdrawals {
        let losers = world.beliefs.withdrawn();
        for term in last.hypotheses.replace(world.beliefs.hypotheses()) {
            if world.beliefs.hypothesis_on(term.prop()) != Some(term) {
                let how =
                    if losers.contains(&term) { "withdrawn in a conflict" } else { "retracted" };
                lines.push(format!("{how}: {}", world.term_name(term)));
            }
        }
    }
    if world.beliefs.traced.propagation {
        let (now, mut before) = (all_truths(world)?, last.truths.borrow_mut());
        for prop in world.beliefs.propositions() {
            if now[&prop] != *before.get(&prop).unwrap_or(&Truth::Unknown) {
                lines.push(new_truth(world, prop, now[&prop], lines.len() < MOST_REASONS)?);
            }
        }
        *before = now;
    }
    lines.iter().try_for_each(|line| world.io.write_line(line))
}

/// The line that says that a proposition has taken a truth value.
fn new_truth(world: &mut World, prop: Prop, truth: Truth, gives_reason: bool) -> Result<String> {
    let term = Term::new(prop, truth == Truth::True);
    if gives_reason && let Some(step) = derivation(world, term)?.last() {
        return Ok(format!("{}: {}", statement(world, step), justification(world, step)));
    }
    Ok(format!("{} is {}", world.proposition_name(prop), world.heap.name(truth_symbol(truth))))
}

#[cold]
pub(super) fn trace_daemon(world: &mut World, daemon: Value, watched: Value) -> Result<()> {
    let watched = world.term(watched)?;
    // A comparison has words of its own for either term.
    let is_comparison = world.beliefs.comparison(watched.prop()).is_some();
    let term = if is_comparison { watched } else { watched.prop().into() };
    let value = world.heap.name(truth_symbol(truth(world, term)?));
    let line = format!("daemon {}: {} is {value}", world.brief(daemon), world.term_name(term));
    world.io.write_line(&line)
}
