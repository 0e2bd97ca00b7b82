//! Design constraints: formulas, choices, quantities, parts, paths, and questions that need complete
//! reasoning.

mod anomalies;
mod assignments;
mod catalogues;
mod choices;
mod class_constraints;
mod counting;
mod declarations;
mod defaults;
mod formulas;
mod next_steps;
mod optimum;
mod paths;
mod presentation;
mod progress;
mod quantities;
mod questions;
mod redefinition;
mod slots;
mod table;
mod weights;

pub(crate) use anomalies::optional_features;
pub use anomalies::{Anomalies, Anomaly, Optional, anomalies, as_false_optional};
pub(crate) use catalogues::{Row as CatalogueRow, make_catalogue, option_row};
pub(crate) use choices::make_choice;
pub(crate) use class_constraints::catch_up;
pub use counting::{count_designs, pairwise_designs, random_designs};
pub use defaults::{open_defaults, suggested_design};
pub use next_steps::{PathStep, next_steps};
pub use optimum::best_design;
pub use paths::{follow_name, follow_text};
pub(crate) use presentation::check_texts;
pub use presentation::{
    ListedQuantity, Texts, bound_terms, exact_comparison, live_quantities, named_quantities,
    shown_totals, slot_texts, texts,
};
pub use quantities::bounds;
pub(crate) use quantities::making::make_named;
pub(crate) use quantities::{Arithmetic, compare, compute, counts_as_quantity, to_quantity};
pub(crate) use slots::fill_choice_slot;
pub use weights::attribute;

use cool_lang::Builtin;

pub(crate) const BUILTINS: &[&[Builtin]] = &[
    assignments::BUILTINS,
    catalogues::BUILTINS,
    choices::BUILTINS,
    class_constraints::BUILTINS,
    counting::BUILTINS,
    defaults::BUILTINS,
    formulas::BUILTINS,
    optimum::BUILTINS,
    paths::BUILTINS,
    presentation::BUILTINS,
    quantities::arithmetic::BUILTINS,
    quantities::comparisons::BUILTINS,
    quantities::making::BUILTINS,
    quantities::questions::BUILTINS,
    questions::BUILTINS,
    redefinition::BUILTINS,
    slots::BUILTINS,
    table::BUILTINS,
    weights::BUILTINS,
];
