//! Making quantities, computing with them, comparing them, and asking about them.

pub(super) mod arithmetic;
pub(super) mod comparisons;
mod distinct;
pub(super) mod making;
pub(super) mod questions;

pub(crate) use arithmetic::{Arithmetic, compute, counts_as_quantity, to_quantity};
pub(crate) use comparisons::{compare, compare_with_number};
pub(super) use making::{chosen, derived, make_named, ranged};
pub use questions::bounds;
