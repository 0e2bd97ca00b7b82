//! Design constraints: formulas, choice slots, and questions that need complete reasoning.

mod assignments;
mod choices;
mod formulas;
mod questions;
mod weights;

pub(crate) use choices::{choice, follow_option, make_choice, name_options};

use cool_lang::Builtin;

pub(crate) const BUILTINS: &[&[Builtin]] = &[
    assignments::BUILTINS,
    choices::BUILTINS,
    formulas::BUILTINS,
    questions::BUILTINS,
    weights::BUILTINS,
];
