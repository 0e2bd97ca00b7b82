//! COOL's working memory and its lazy matcher, for rules and reactions.
//!
//! The agenda holds the nodes of a best-first search. Each is a partial match with a bound on the
//! best whole match that it could give, and only the most promising is ever explored. A new fact adds
//! one node for each condition that it fits. So a match that never becomes the best is never built,
//! and there is little state to restore. Searches that keep failing in the same way get a `memo`.
//!
//! | Word | Meaning |
//! | --- | --- |
//! | element | One state of a fact, or a tuple, with its time tag. |
//! | alpha memory | The elements that pass a pattern's constant tests, as in Rete. |
//! | plan | An order in which to join a rule's patterns. Each step of it makes one pick. |
//! | pick | The id of the element that a step took, or the position of a list's member. |
//! | seed | The new element that a search starts from. |
//! | memo | The candidates that have not failed, for each step of the plans that need it. |
//! | record | What is remembered of a match that has fired, or that waits for a belief. |
//!
//! This crate is a part of `cool-runtime` and changes with it. Programs use the `cool` library.

mod agenda;
mod atoms;
mod branch_and_bound;
mod branches;
mod bucket;
mod carrying;
mod changes;
mod condition;
mod cycle;
mod engine;
mod expression;
mod memo;
mod memory;
mod network;
mod plan;
mod planner;
mod questions;
mod ranges;
mod recent;
mod records;
mod rounds;
mod rule;
mod search;
mod support;
mod trials;
mod values;
mod versions;

pub use agenda::Strategy;
pub use changes::{Trace, derive, erase, make, make_tuple, modify, notice_beliefs, settle};
pub use condition::{
    Aggregate, Call, Condition, Constraint, Field, Operand, Pattern, Predicate, Reads, Root,
    Summary, Var,
};
pub use cycle::next_firing;
pub use engine::{BaseId, Context, Engine, Parts, RuleError};
pub use expression::{Arithmetic, Expression};
pub use memory::{Element, ElementId, Values};
pub use questions::{Unfired, agenda, is_waiting, matches_of, query, unfired_matches};
pub use recent::{Cause, Repetition};
pub use rule::{Definition, Match, Rule, RuleId};
pub use trials::{Pass, sample};
pub use versions::Version;
