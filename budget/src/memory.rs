//! The memory limit, for what lies outside the program's own data.
//!
//! The machine keeps that data within the limit by its own estimate. Working data, such as a file
//! being parsed or a solver's clauses, is claimed here and may take as much again.

use crate::{Budget, Stop};
use std::time::{Duration, Instant};

/// Memory in use for a while. Dropping the claim gives it back.
#[derive(Debug)]
pub struct Claim {
    budget: Budget,
    bytes: usize,
}

impl Claim {
    pub(crate) fn new(budget: Budget) -> Self {
        Self { budget, bytes: 0 }
    }

    /// Claims more bytes, and fails if the run must stop.
    #[inline]
    pub fn grow(&mut self, bytes: usize) -> Result<(), Stop> {
        self.resize(self.bytes.saturating_add(bytes))
    }

    /// Claims this many bytes in all, and fails if the run must stop.
    #[inline]
    pub fn resize(&mut self, bytes: usize) -> Result<(), Stop> {
        let account = &self.budget.0;
        let others = account.claimed.get() - self.bytes;
        self.bytes = bytes.min(usize::MAX - others);
        account.claimed.set(others + self.bytes);
        match account.allowance.get().memory {
            Some(limit) if account.claimed.get() > limit => {
                Err(self.budget.stop(Stop::Memory(limit)))
            }
            _ => self.budget.check(),
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let claimed = &self.budget.0.claimed;
        claimed.set(claimed.get() - self.bytes);
    }
}

/// Asking the system takes some microseconds, and in this time a process grows by a few megabytes.
const READING_INTERVAL: Duration = Duration::from_millis(4);
/// Room for the executable, the stacks and the library.
const FIXED_BYTES: usize = 16 << 20;

/// Watches the memory that the process really holds.
#[derive(Debug)]
pub(crate) struct Gauge {
    resident: fn() -> Option<usize>,
    last_read: Instant,
    /// The first reading of this run.
    baseline: Option<usize>,
}

impl Gauge {
    pub(crate) fn new(resident: fn() -> Option<usize>) -> Self {
        Self { resident, last_read: Instant::now(), baseline: None }
    }

    pub(crate) fn restart(&mut self) {
        self.baseline = None;
    }

    /// Whether the process is close to twice the limit.
    pub(crate) fn is_over(&mut self, limit: usize) -> bool {
        if self.last_read.elapsed() < READING_INTERVAL {
            return false;
        }
        self.last_read = Instant::now();
        let Some(resident) = (self.resident)() else { return false };
        // The allocator keeps what an earlier run freed, which must not stop this run at once.
        let baseline = *self.baseline.get_or_insert(resident);
        let ceiling = (limit / 4).saturating_mul(7).saturating_add(FIXED_BYTES);
        resident > ceiling.max(baseline.saturating_add(limit / 8))
    }
}
