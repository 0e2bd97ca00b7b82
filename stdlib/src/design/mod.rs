//! Design constraints: formulas, choice slots, paths, and questions that need complete reasoning.

mod assignments;
mod choices;
mod formulas;
mod paths;
mod questions;
mod weights;

pub(crate) use choices::make_choice;

use cool_lang::Builtin;

pub(crate) const BUILTINS: &[&[Builtin]] = &[
    assignments::BUILTINS,
    choices::BUILTINS,
    formulas::BUILTINS,
    paths::BUILTINS,
    questions::BUILTINS,
    weights::BUILTINS,
];
