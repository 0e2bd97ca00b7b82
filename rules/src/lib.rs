//! COOL's working memory and its lazy matcher, for rules and reactions.
//!
//! No join is stored. The agenda holds *places to search from*, each with a bound on the best
//! match that it could give, and only the most promising is ever explored. A new fact adds one
//! such place for each condition that it fits. So a match that never becomes the best is never
//! built, and there is little state to restore.
//!
//! This crate is a part of `cool-runtime` and changes with it. Programs use the `cool` library.

mod agenda;
mod atoms;
mod bucket;
mod changes;
mod condition;
mod cycle;
mod engine;
mod memory;
mod network;
mod plan;
mod records;
mod search;
mod support;
mod trials;
mod values;
mod versions;

pub use agenda::Strategy;
pub use changes::{Trace, derive, erase, make, make_tuple, modify, notice_beliefs, settle};
pub use condition::{
    Call, Condition, Constraint, Field, Operand, Pattern, Predicate, Root, Shortcut, Var,
};
pub use cycle::{agenda, is_waiting, next_firing, partial_matches};
pub use engine::{BaseId, Context, Engine, Match, Parts, Rule, RuleError, RuleId};
pub use memory::{Element, ElementId, Values};
pub use trials::{Pass, sample};
pub use versions::Version;
