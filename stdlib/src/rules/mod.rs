//! Production rules over objects.

mod definitions;
mod explain;
mod facts;
mod run;

pub(crate) use definitions::rule_named;
pub(crate) use definitions::shape;
pub(crate) use explain::{element_text, why_fact};
pub(crate) use facts::{catch_up, changing};
pub(crate) use run::halt;

use cool_lang::Builtin;

pub(crate) const BUILTINS: &[&[Builtin]] =
    &[definitions::BUILTINS, explain::BUILTINS, facts::BUILTINS, run::BUILTINS];
