//! Work on one document that needs a machine, for a thread other than the main one.
//!
//! Each job has a new machine, which it drops at its end. So nothing builds up over a long session.

use super::documents::{Document, Documents};
use super::host::EditorHost;
use crate::session::resident_bytes;
use cool::files::Files;
use cool_budget::Budget;
use cool_formats::Encoding;
use cool_lang::{Host, Library, Limits, Machine, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// As much as a main thread has, where the other commands do the same work.
pub(super) const STACK_BYTES: usize = 8 << 20;

pub(super) struct Job {
    pub(super) document: Arc<Document>,
    /// All the open documents, as they were when the job began.
    pub(super) documents: Documents,
    pub(super) limits: Limits,
    pub(super) encoding: Option<Encoding>,
    pub(super) cancellation: Cancellation,
}

impl Job {
    /// A host for the job's machine.
    pub(super) fn host(&self) -> EditorHost {
        let budget = Budget::with_flag(self.cancellation.interrupt.clone());
        let files = Files { encoding: self.encoding, most_bytes: self.limits.memory, budget };
        EditorHost::new(self.documents.clone(), files)
    }

    /// A machine from `make`, whose one run has started.
    pub(super) fn machine(
        &self,
        make: fn(&Library, Box<dyn Host>) -> Result<Machine>,
        host: &(impl Host + Clone + 'static),
    ) -> Result<Machine> {
        let mut machine = make(&cool_stdlib::library(), Box::new(host.clone()))?;
        machine.world.limits = self.limits.clone();
        // A check and an analysis may run at once, so the process needs room for both.
        machine.world.budget().watch_process(|| Some(resident_bytes()? / 2));
        machine.world.start_metering();
        // The start of a run lowers the flag, and so forgets a cancellation that came before it.
        if self.cancellation.is_cancelled() {
            self.cancellation.cancel();
        }
        Ok(machine)
    }
}

/// Stops a job from the main thread. Clones share their state.
#[derive(Clone, Default)]
pub(super) struct Cancellation {
    is_cancelled: Arc<AtomicBool>,
    /// The flag of the job's budget, which its limits raise too.
    interrupt: Arc<AtomicBool>,
}

impl Cancellation {
    pub(super) fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::SeqCst);
        self.interrupt.store(true, Ordering::SeqCst);
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::SeqCst)
    }
}
