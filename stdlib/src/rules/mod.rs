//! Production rules over objects.

mod definitions;
mod explain;
mod facts;
mod run;

pub(crate) use definitions::shape;
pub(crate) use explain::{fact_steps, why_fact};

use cool_lang::Builtin;

pub(crate) const BUILTINS: &[&[Builtin]] =
    &[definitions::BUILTINS, explain::BUILTINS, facts::BUILTINS, run::BUILTINS];
