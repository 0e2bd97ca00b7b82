//! A [`Model`] of what can be built, and the plain data that it takes and gives.
//!
//! Every type of data here can be serialized with serde. Its fields' names are its keys.

// `Model` works in names and plain data. Only `engine`, `configurator` and `scripting` touch the machine.
mod anomalies;
mod answers;
mod changes;
mod choice;
pub(crate) mod configurator;
pub(crate) mod engine;
mod history;
mod number;
mod open;
mod questions;
pub(crate) mod saved;
#[doc(hidden)]
pub mod scripting;
mod transcript;

pub use anomalies::{Anomalies, AtomicSet, FalseOptional, Redundant};
pub use answers::{
    Analysis, Configuration, Explanation, Feature, Inference, Losses, Outcome, Quantity, Refusal,
    Unsatisfiable,
};
pub use choice::{Choice, Operator};
pub use number::Number;
pub use open::{Format, Options};

use crate::embed::error::Failure;
use crate::embed::host::Access;
use crate::{Error, Interrupter, Limits};
use cool_lang::{Host, Machine};
use engine::Engine;
use history::History;
use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt;
use std::rc::Rc;
use transcript::Transcript;

/// Features and quantities, the constraints between them, and the choices made so far.
///
/// Reasoning is complete: a feature is open only if some design has it and some design does not.
/// A call that fails or is stopped changes nothing. Steps and time count afresh for each call,
/// which is why questions need `&mut self` too. A model stays on the thread that made it.
pub struct Model {
    pub(crate) engine: Engine,
    /// The files of the runtime that this came from. The command has its own.
    access: Option<Rc<RefCell<Access>>>,
    transcript: Transcript,
    history: History,
    /// The choices that the configurator filled in. It may have some that are no longer held.
    filled: Rc<HashSet<Choice>>,
    /// Whether a run is under way. Calls then share its limits, and add no undo step of their own.
    pub(crate) is_running: bool,
}

impl Model {
    /// Sets the limits for later calls.
    pub fn set_limits(&mut self, limits: Limits) {
        if let Some(access) = &self.access {
            access.borrow_mut().files.most_bytes = limits.memory;
        }
        self.engine.set_limits(limits);
    }

    /// A way to stop this model's calls from another thread.
    pub fn interrupter(&self) -> Interrupter {
        self.engine.interrupter()
    }

    /// What the model and its daemons have printed: at least the last 32 KiB.
    pub fn output(&self) -> String {
        self.transcript.text().to_string()
    }

    pub(crate) fn on(mut machine: Machine) -> Self {
        machine.world.beliefs.keep_all_propositions();
        Self::around(machine)
    }

    /// Like [`on`](Self::on), but propositions that nothing uses may be reclaimed.
    fn around(machine: Machine) -> Self {
        Self {
            engine: Engine { machine },
            access: None,
            transcript: Transcript::default(),
            history: History::default(),
            filled: Rc::default(),
            is_running: false,
        }
    }

    /// From now on, keeps what is printed for [`output`](Self::output), and gives no input.
    pub(crate) fn keep_output(&mut self, files: Box<dyn Host>) {
        self.engine.set_host(self.transcript.host(files));
    }

    /// Does `work` under the limits: as a run of its own, unless one is under way.
    fn metered<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.is_running {
            return work(self);
        }
        self.is_running = true;
        self.engine.start_metering();
        let result = work(self);
        self.end_run();
        result
    }

    pub(crate) fn end_run(&mut self) {
        self.is_running = false;
        self.engine.stop_clock();
    }

    /// Does `work` under the limits, and words its failure. It takes nothing back.
    pub(crate) fn run<T>(
        &mut self,
        work: impl FnOnce(&mut Engine) -> Result<T, Failure>,
    ) -> Result<T, Error> {
        self.metered(|model| work(&mut model.engine).map_err(|failure| model.engine.error(failure)))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Model").finish_non_exhaustive()
    }
}
