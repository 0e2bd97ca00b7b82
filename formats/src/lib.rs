//! Readers for the model and rule files that COOL loads. Each turns text into plain data, or into an
//! error that says where the text is wrong. None does any input or output.
//!
//! Each polls a [`Budget`](cool_budget::Budget), and claims memory from it until it returns. The
//! claims are low estimates, so that a file that fits is never refused. Reading costs no steps.

use std::ops::Range;

use cool_budget::Stop;

mod decode;
pub mod dimacs;
pub mod featureide;
pub mod foreign;
pub mod ops5;
mod pasted;
pub mod sheet;
pub mod uvl;

pub use decode::{
    DecodeError, DecodeProblem, Encoding, UnknownEncoding, decode, decode_owned, decode_within,
};

/// The bytes that an allocator takes for even the shortest string.
const SMALLEST_ALLOCATION: usize = 32;

/// Why a reader gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure<M = ReadError> {
    /// The text is wrong.
    #[error(transparent)]
    Mistake(M),
    /// The budget ran out first, so nothing is known about the text.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// A mistake in the text being read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ReadError {
    /// What is wrong.
    pub message: String,
    /// The bytes of the text at fault. It starts and ends on character boundaries.
    pub span: Range<usize>,
}
