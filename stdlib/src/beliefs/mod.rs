//! The language's side of the truth maintenance system.

mod changes;
mod daemons;
mod explain;
mod origin;
mod paths;
mod relations;
mod terms;

pub(crate) use changes::{change, selector_may_only_read};
pub(crate) use daemons::{then_react_to_change, then_run_daemons};
pub(crate) use explain::{MOST_STEPS, indentation, justification, statement};
pub(crate) use origin::{Because, Origin};
pub(crate) use terms::{slot_proposition, term_list, truth_symbol};
pub use {
    changes::refusal,
    explain::{derivation, describe, proof, truth, why},
};

use cool_lang::Builtin;

pub(crate) const BUILTINS: &[&[Builtin]] = &[
    changes::BUILTINS,
    daemons::BUILTINS,
    explain::BUILTINS,
    paths::BUILTINS,
    relations::BUILTINS,
    terms::BUILTINS,
];
