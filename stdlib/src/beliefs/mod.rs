//! The language's side of the truth maintenance system.

mod changes;
mod condense;
mod daemons;
mod explain;
pub(crate) mod formulas;
mod hypotheses;
pub(crate) mod model_words;
mod origin;
mod owners;
mod plain_words;
pub(crate) mod presence;
mod relations;
mod selection;
mod sites;
mod terms;
mod trace;

pub(crate) use changes::{change, overflow, selector_may_only_read};
pub(crate) use daemons::{then_react_to_change, then_run_daemons};
pub(crate) use explain::{MOST_STEPS, PlainStep, indentation, plain_steps};
pub(crate) use hypotheses::cost_value;
pub(crate) use model_words::whole_clause;
pub(crate) use origin::{Origin, Purpose, citation};
pub(crate) use owners::update_owners_first;
pub(crate) use relations::constraint_of;
pub(crate) use sites::{Site, declaring_slot, note_sites, site_of};
pub(crate) use terms::{slot_proposition, term_list, truth_symbol};
pub(crate) use trace::{TOPICS, trace_topic};
pub use {
    changes::belief_error,
    condense::{Condensed, condense, excluded_options},
    explain::{Proofs, constraint_label, describe, option_goals, proofs, truth, why_all},
    plain_words::{PlainReason, ReasonKind, in_plain_words, plain_reason},
    selection::has_own_selector,
    sites::keep_sites,
};

use cool_lang::Builtin;

pub(crate) const BUILTINS: &[&[Builtin]] = &[
    changes::BUILTINS,
    daemons::BUILTINS,
    explain::BUILTINS,
    hypotheses::BUILTINS,
    relations::BUILTINS,
    selection::BUILTINS,
    terms::BUILTINS,
];
