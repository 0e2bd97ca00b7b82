//! Reactions: stochastic rewriting of facts, steered by local order.

mod definitions;
mod orders;
mod plot;
mod react;
mod settings;
mod sweep;
mod trial;

use cool_lang::Builtin;

pub(crate) const BUILTINS: &[&[Builtin]] =
    &[definitions::BUILTINS, orders::BUILTINS, react::BUILTINS];
