//! The language's side of the truth maintenance system.

mod changes;
mod daemons;
mod explain;
mod origin;
mod paths;
mod relations;
mod terms;

pub(crate) use changes::{change, selector_may_only_read};
pub(crate) use origin::Origin;
pub(crate) use terms::slot_proposition;

use cool_lang::Builtin;

pub(crate) const BUILTINS: &[&[Builtin]] = &[
    changes::BUILTINS,
    daemons::BUILTINS,
    explain::BUILTINS,
    paths::BUILTINS,
    relations::BUILTINS,
    terms::BUILTINS,
];
