//! Pictures of the constraints, of one derivation, or of the classes.
//!
//! `network`, `proof` and `classes` each choose what to show, as a `Diagram` of bounded size.
//! `dot` and `svg` write any diagram, and know nothing of COOL.
//!
//! This module is no part of the public API, and may change in any release. It is visible only
//! because the command and the Python package are separate crates.

pub mod classes;
mod diagram;
pub mod dot;
mod labels;
mod layout;
pub mod network;
pub mod proof;
pub mod svg;
mod text;

pub use diagram::Diagram;
pub use text::bounds_in_words;
