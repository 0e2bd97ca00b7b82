//! UVL's typed features, clones and arithmetic, from a file to an answer.

#[path = "../process/mod.rs"]
mod process;

mod answers;
mod random;
