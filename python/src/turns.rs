//! Python's threads take turns with a runtime.
//!
//! Python's own locks will not do. Ctrl-C often strikes just as a timed `acquire` returns, and
//! nothing would then release the lock. A `Turn` knows whether it was taken.

use crate::channel::{Channel, Refusal, TICK, lock};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::{self, ThreadId};

/// A lock that its holder may take again.
#[derive(Default)]
pub(crate) struct Turns {
    holder: Mutex<Option<Holder>>,
    is_free: Condvar,
}

struct Holder {
    thread: ThreadId,
    depth: usize,
}

impl Turns {
    /// Gives false if another thread has held it for a whole tick.
    fn take(&self) -> bool {
        let thread = thread::current().id();
        let is_others = |holder: &mut Option<Holder>| {
            holder.as_ref().is_some_and(|holder| holder.thread != thread)
        };
        let waited = self.is_free.wait_timeout_while(lock(&self.holder), TICK, is_others);
        let (mut holder, _) = waited.unwrap_or_else(PoisonError::into_inner);
        if is_others(&mut holder) {
            return false;
        }
        holder.get_or_insert(Holder { thread, depth: 0 }).depth += 1;
        true
    }

    fn release(&self) {
        let mut holder = lock(&self.holder);
        match holder.as_mut() {
            Some(Holder { depth, .. }) if *depth > 1 => *depth -= 1,
            _ => {
                *holder = None;
                self.is_free.notify_one();
            }
        }
    }
}

/// One thread's turn. It ends with its `with` block.
#[pyclass(module = "cool._native")]
pub(crate) struct Turn {
    channel: Arc<Channel>,
    is_taken: bool,
}

impl Turn {
    pub(crate) fn new(channel: Arc<Channel>) -> Self {
        Self { channel, is_taken: false }
    }

    /// Gives a turn that holds the runtime in place of this one.
    pub(crate) fn hand_over(&mut self) -> Self {
        Self { channel: self.channel.clone(), is_taken: std::mem::take(&mut self.is_taken) }
    }

    fn end(&mut self) {
        if std::mem::take(&mut self.is_taken) && self.channel.check_process().is_ok() {
            self.channel.turns.release();
        }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.end();
    }
}

#[pymethods]
impl Turn {
    fn __enter__(turn: Bound<'_, Self>) -> Bound<'_, Self> {
        turn
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&mut self, _exception: &Bound<'_, PyTuple>) {
        self.end();
    }

    /// Waits for a short while, and says whether the turn has come.
    fn take(&mut self, py: Python<'_>) -> Result<bool, Refusal> {
        self.channel.check_process()?;
        self.is_taken = self.is_taken || py.detach(|| self.channel.turns.take());
        Ok(self.is_taken)
    }
}
