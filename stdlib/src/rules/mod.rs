//! Production rules over objects.

mod definitions;
mod explain;
mod facts;
mod repetition;
mod run;
mod why_not;

pub(crate) use definitions::{description, shape};
pub(crate) use explain::{fact_steps, why_fact};

use cool_lang::Builtin;

pub(crate) const BUILTINS: &[&[Builtin]] =
    &[definitions::BUILTINS, facts::BUILTINS, run::BUILTINS, why_not::BUILTINS];
