//! The nodes for propositions and constraints.

use super::diagram::{Kind, Node};
use super::text::{counted, wrap};
use cool_lang::World;
use cool_stdlib::describe;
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
    let description = describe(world, note);
    let placed = description
        .rsplit_once(" at ")
        .filter(|(_, place)| place.ends_with(|c: char| c.is_ascii_digit()));
    let (words, place) = placed.unwrap_or((&description, ""));
    let unquoted =
        ['"', '`'].into_iter().find_map(|quote| words.strip_prefix(quote)?.strip_suffix(quote));
    let words = match words {
        "the clause" => "clause",
        "the constraint" => "constraint",
        _ => unquoted.unwrap_or(words),
    };
    let details =
        Path::new(place).file_name().map(|place| wrap(&place.to_string_lossy(), PLACE_COLUMNS));
    Node { details: details.unwrap_or_default(), ..Node::new(Kind::Constraint, words) }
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
