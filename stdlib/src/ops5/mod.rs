//! OPS5 programs, on the matcher that COOL's rules use.
//!
//! An element is a tuple whose field 0 is its class. A production's conditions go to the matcher;
//! its actions are compiled once and interpreted by [`perform`].

mod actions;
mod atoms;
mod commands;
mod compiler;
mod compute;
mod conditions;
mod cycle;
mod declarations;
mod files;
mod listings;
mod perform;
mod production;
mod program;
mod session;

pub(crate) use cycle::{fire, note_halt};
pub(crate) use listings::tuple_text;
pub(crate) use perform::BUILTINS;
pub(crate) use production::Production;
pub(crate) use program::{check, load};
