//! COOL's built-in functions, one file a topic, and its library written in COOL.
//!
//! This crate is a part of `cool-runtime` and changes with it. Programs use the `cool` library.

mod beliefs;
mod control;
mod data;
mod debug;
mod design;
mod destructuring;
mod files;
pub mod findings;
mod load;
mod models;
mod multiple_values;
mod objects;
mod open;
mod reactions;
mod rules;
mod search;
mod sheets;
mod structures;
mod why;

pub use beliefs::{
    Condensed, PlainReason, Proofs, ReasonKind, belief_error, condense, constraint_label, describe,
    excluded_options, has_own_selector, in_plain_words, keep_sites, option_goals, plain_reason,
    proofs, truth, why_all,
};
pub use design::{
    Anomalies, Anomaly, ListedQuantity, Optional, PathStep, Texts, anomalies, as_false_optional,
    attribute, best_design, bound_terms, bounds, count_designs, exact_comparison, follow_name,
    follow_text, live_quantities, named_quantities, next_steps, open_defaults, pairwise_designs,
    random_designs, shown_totals, slot_texts, suggested_design, texts,
};
pub use files::tidied;
pub use load::{Checked, CheckedFile, Format, check_file, check_files, load_file, load_text};
pub use models::trees::write_uvl;
pub use models::{Answer, Assumption, assumptions, is_value_of_feature, membership};

use cool_lang::Library;

/// Everything that a program starts with.
pub fn library() -> Library {
    let topics = [
        control::BUILTINS,
        destructuring::BUILTINS,
        files::BUILTINS,
        load::BUILTINS,
        models::BUILTINS,
        multiple_values::BUILTINS,
        objects::BUILTINS,
        open::BUILTINS,
        cool_ops5::BUILTINS,
        search::BUILTINS,
        sheets::BUILTINS,
        structures::BUILTINS,
        why::BUILTINS,
    ];
    let sources = [
        ("control.cool", include_str!("../cool/control.cool")),
        ("multiple-values.cool", include_str!("../cool/multiple-values.cool")),
        ("objects.cool", include_str!("../cool/objects.cool")),
        ("structures.cool", include_str!("../cool/structures.cool")),
        ("beliefs.cool", include_str!("../cool/beliefs.cool")),
        ("gates.cool", include_str!("../cool/gates.cool")),
        ("debug.cool", include_str!("../cool/debug.cool")),
        ("design.cool", include_str!("../cool/design.cool")),
        ("parts.cool", include_str!("../cool/parts.cool")),
        ("rules.cool", include_str!("../cool/rules.cool")),
        ("search.cool", include_str!("../cool/search.cool")),
    ];
    Library {
        builtins: [
            data::BUILTINS,
            &topics,
            beliefs::BUILTINS,
            debug::BUILTINS,
            design::BUILTINS,
            reactions::BUILTINS,
            rules::BUILTINS,
        ]
        .concat(),
        sources: [data::SOURCES, &sources].concat(),
        first_names: include_str!("../cool/first-names.txt"),
    }
}
