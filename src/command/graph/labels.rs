//! The nodes for propositions and constraints.

use super::diagram::{Kind, Node};
use super::text::{counted, wrap};
use cool_lang::World;
use cool_stdlib::constraint_label;
use cool_tms::{Note, Prop, Truth};
use std::path::Path;

const PLACE_COLUMNS: usize = 48;

pub(super) fn proposition(world: &World, prop: Prop, truth: Truth) -> Node {
    let kind = match world.beliefs.hypothesis_on(prop) {
        Some(_) => Kind::Hypothesis(truth),
        None => Kind::Proposition(truth),
    };
    Node::new(kind, &world.proposition_name(prop))
}

/// The words that `why` has for a constraint, with its place below them.
pub(super) fn constraint(world: &World, note: Note) -> Node {
    let (words, span) = constraint_label(world, note);
    let details = span.map(|span| {
        let place = world.sources.locate(span);
        let file = Path::new(place.file).file_name().unwrap_or_default().to_string_lossy();
        wrap(&format!("{file}:{}", place.line), PLACE_COLUMNS)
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
