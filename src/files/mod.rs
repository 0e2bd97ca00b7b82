//! Reading and replacing files, for both the library and the command.
//!
//! This module is no part of the public API, and may change in any release. It is visible only
//! because the command is a separate crate.

mod change;
mod destination;
mod polled;
mod read;
mod replace;

pub use polled::Polled;
pub use read::Lines;

use cool_budget::Budget;
use cool_formats::Encoding;

/// How one runtime reads and writes files.
#[derive(Clone)]
pub struct Files {
    /// The encoding of files that are not Unicode. Without one, it is guessed.
    pub encoding: Option<Encoding>,
    /// A longer file or line is refused, with [`std::io::ErrorKind::FileTooLarge`].
    pub most_bytes: usize,
    /// Ends any wait, and any long transfer, when the run must stop.
    pub budget: Budget,
}
