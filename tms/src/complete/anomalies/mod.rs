//! A model's anomalies: constraints that the others imply, and propositions that go together.
//!
//! Each takes a few questions for every constraint or proposition. Neighbouring questions differ
//! little, so the prover answers nearly all of them by mending its witness.

mod atomic;
mod reasons;
mod redundancy;
mod replica;

pub use redundancy::Redundancy;
