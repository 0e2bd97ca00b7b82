//! How much a run may use.

use std::time::Duration;

/// Bounds on a run. The defaults are far above ordinary use.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How deeply forms may nest, macro expansions included.
    pub nesting: usize,
    /// How many calls may be under way, and how many choices may be pending.
    pub depth: usize,
    /// How many times an open-ended choice may be retried.
    pub retries: u64,
    /// How many daemons one change may set off, beyond one run of each.
    pub daemons: usize,
    /// How many calls, turns of a loop and failures a run may take.
    pub steps: Option<u64>,
    /// How many bytes the program's data may take.
    pub memory: usize,
    /// How long a run may take.
    pub time: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            nesting: 10_000,
            depth: 2_000_000,
            retries: 100_000_000,
            daemons: 1_000_000,
            steps: None,
            memory: 2 << 30,
            time: None,
        }
    }
}

/// Runs one level of a recursive walk, on a new piece of stack if the present one is nearly full.
/// Shallow walks never ask, because finding the stack's size slows start-up.
pub(crate) fn with_stack<R>(depth: usize, walk: impl FnOnce() -> R) -> R {
    if depth < 24 { walk() } else { stacker::maybe_grow(256 << 10, 4 << 20, walk) }
}
