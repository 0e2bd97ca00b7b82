//! OPS5 programs, on the matcher that COOL's rules use.
//!
//! `cool-formats` reads the text into forms, and this crate compiles and obeys them. An element is
//! a tuple whose field 0 is its class. A production's conditions go to the matcher. Its actions
//! are compiled once, and interpreted in `perform.rs`.
//!
//! The recognise-act cycle is COOL's `run`, which knows this crate only as a
//! [`FrontEnd`](cool_lang::rules::FrontEnd).
//!
//! This crate is a part of `cool-runtime` and changes with it. Programs use the `cool` library.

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

pub use commands::COMMANDS;
pub use perform::BUILTINS;
pub use program::{LoadFile, check, has_exited, load};
