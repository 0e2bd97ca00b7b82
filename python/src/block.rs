//! The end of a `with` block that may be taken back.
//!
//! Python begins the block. Ending it runs no Python code, so Ctrl-C cannot strike half way and
//! leave a supposition in force.

use crate::call::Call;
use crate::channel::{Channel, Job};
use crate::datum::Datum;
use crate::turns::Turn;
use crate::worker::Worker;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

static NEXT_NUMBER: AtomicU64 = AtomicU64::new(0);

#[pyclass(module = "cool._native", subclass)]
pub(crate) struct Block {
    channel: Arc<Channel>,
    /// Whether its changes stay if it raises nothing.
    keeps: bool,
    /// While it is open: its number, and its hold on the runtime.
    open: Option<(u64, Turn)>,
}

impl Block {
    fn end(&mut self, keeps: bool) -> PyResult<()> {
        let Some((number, _turn)) = self.open.take() else { return Ok(()) };
        if self.channel.has_ended() {
            return Ok(());
        }
        let job: Job = Box::new(move |model, server| {
            server.end_branch(model, number, keeps).map(|()| Datum::Nil)
        });
        Call::new(self.channel.clone(), job).run_to_end()
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // There is nobody to tell of a failure.
        let _ = self.end(false);
    }
}

#[pymethods]
impl Block {
    #[new]
    fn new(worker: &Worker, keeps: bool) -> Self {
        Self { channel: worker.channel(), keeps, open: None }
    }

    /// Gives the request that opens it. `turn` must have come, and is kept until the block ends.
    fn begin(&mut self, mut turn: PyRefMut<'_, Turn>) -> Call {
        let number = NEXT_NUMBER.fetch_add(1, Ordering::Relaxed);
        self.open = Some((number, turn.hand_over()));
        let job: Job =
            Box::new(move |model, server| server.begin_branch(model, number).map(|()| Datum::Nil));
        Call::new(self.channel.clone(), job)
    }

    #[getter]
    fn is_open(&self) -> bool {
        self.open.is_some()
    }

    #[pyo3(signature = (kind, /, *_exception))]
    fn __exit__(
        &mut self,
        kind: &Bound<'_, PyAny>,
        _exception: &Bound<'_, PyTuple>,
    ) -> PyResult<()> {
        let keeps = self.keeps && kind.is_none();
        kind.py().detach(|| self.end(keeps))
    }
}
