//! Why a run had to stop.

use std::fmt;
use std::time::Duration;

/// Why a run had to stop. Each limit comes with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// Someone set the [flag](crate::Budget::flag).
    #[error("interrupted")]
    Interrupted,
    /// Its time is up.
    #[error("the time limit of {0:?} has passed")]
    Time(Duration),
    /// It has taken all its steps.
    #[error("the limit of {0} steps has been reached")]
    Steps(u64),
    /// It needs more than this many bytes.
    #[error("the program has reached the memory limit of {}", Size(*.0))]
    Memory(usize),
}

/// A number of bytes. It displays in the largest unit that divides it, as in `64M`.
#[derive(Clone, Copy, Debug)]
pub struct Size(pub usize);

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let units = [(30, "G"), (20, "M"), (10, "K")];
        match units.into_iter().find(|(shift, _)| self.0.is_multiple_of(1 << shift)) {
            Some((shift, unit)) => write!(out, "{}{unit}", self.0 >> shift),
            None => write!(out, "{} bytes", self.0),
        }
    }
}
