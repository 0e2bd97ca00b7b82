//! Readers for the model and rule files that COOL loads. Each turns text into plain data, or into an
//! error that says where the text is wrong. None does any input or output.

use std::ops::Range;

mod decode;
pub mod dimacs;
pub mod ops5;
mod pasted;
pub mod uvl;

pub use decode::{DecodeError, DecodeProblem, Encoding, UnknownEncoding, decode, decode_owned};

/// A mistake in the text being read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ReadError {
    /// What is wrong.
    pub message: String,
    /// The bytes of the text at fault. It starts and ends on character boundaries.
    pub span: Range<usize>,
}
