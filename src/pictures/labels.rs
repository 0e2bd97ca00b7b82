//! The nodes for propositions, quantities and constraints.

use super::diagram::{Kind, Node};
use super::text::{bounds_in_words, counted, wrap};
use crate::internal::number;
use cool_lang::{Result, World};
use cool_stdlib::{belief_error, constraint_label, texts};
use cool_tms::{Note, Prop, Quantity, Truth};
use std::path::Path;

const DETAIL_COLUMNS: usize = 48;

pub(super) fn proposition(world: &World, prop: Prop, truth: Truth) -> Node {
    let kind = match world.beliefs.hypothesis_on(prop) {
        Some(_) => Kind::Hypothesis(truth),
        None => Kind::Proposition(truth),
    };
    Node::new(kind, &world.proposition_name(prop))
}

/// A quantity's name, with its bounds below it.
pub(super) fn quantity(world: &World, variable: Quantity) -> Result<Node> {
    let value = world.quantity_of(variable);
    let (low, high) = world.beliefs.bounds(variable).map_err(|error| belief_error(world, error))?;
    let own = world.quantity(value)?;
    let [low, high] = [low, high].map(|end| number(own.measure.of(end)));
    let bounds = bounds_in_words(&low, &high, texts(world, value).unit.as_deref());
    let details = wrap(&bounds, DETAIL_COLUMNS);
    Ok(Node { details, ..Node::new(Kind::Quantity, &world.quantity_name(value)) })
}

/// The words that `why` has for a constraint, with its place below them.
pub(super) fn constraint(world: &World, note: Note) -> Node {
    let (words, span) = constraint_label(world, note);
    let details = span.map(|span| {
        let place = world.sources.locate(span);
        let file = Path::new(place.file).file_name().unwrap_or_default().to_string_lossy();
        wrap(&format!("{file}:{}", place.line), DETAIL_COLUMNS)
    });
    Node { details: details.unwrap_or_default(), ..Node::new(Kind::Constraint, &words) }
}

pub(super) fn more(count: usize, noun: &str) -> Node {
    Node::new(Kind::More, &format!("and {}", counted(count, &format!("more {noun}"))))
}

pub(super) fn legend() -> Vec<Node> {
    vec![
        Node::new(Kind::Proposition(Truth::True), "true"),
        Node::new(Kind::Proposition(Truth::False), "false"),
        Node::new(Kind::Proposition(Truth::Unknown), "unknown"),
        Node::new(Kind::Hypothesis(Truth::True), "assumed"),
        Node::new(Kind::Constraint, "constraint"),
    ]
}
