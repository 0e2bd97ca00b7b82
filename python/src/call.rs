//! One request, from its posting to its end.

use crate::channel::{Channel, Event, Job, Message, Refusal};
use crate::datum::Datum;
use crate::python_values::{from_python, to_python};
use cool::Limits;
use cool::model::scripting::{Fault, Raised};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use std::sync::{Arc, Mutex};
use std::time::Duration;

pyo3::import_exception!(cool._errors, Error);
pyo3::import_exception!(cool._errors, BusyError);
pyo3::import_exception!(cool._errors, InternalError);

impl From<Refusal> for PyErr {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Closed => Error::new_err("the runtime is closed"),
            Refusal::Busy => BusyError::new_err("the runtime is in the middle of another call"),
            Refusal::Forked => Error::new_err(
                "a runtime cannot be used after a fork; open the model in the new process",
            ),
            Refusal::Panicked(message) => InternalError::new_err(format!(
                "the runtime has failed, and is closed; this is a fault in COOL: {message}"
            )),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// Not posted yet, or done.
    Idle,
    Running,
    CalledBack,
}

/// Leaving its `with` block by any exception stops the request, and waits for it to end. So Ctrl-C
/// can strike anywhere in Python's loop, and the two sides still take turns.
#[pyclass(module = "cool._native")]
pub(crate) struct Call {
    channel: Arc<Channel>,
    /// The lock is never taken: it only makes the job fit to be shared.
    job: Option<Mutex<Job>>,
    stage: Stage,
}

impl Call {
    pub(crate) fn new(channel: Arc<Channel>, job: Job) -> Self {
        Self { channel, job: Some(Mutex::new(job)), stage: Stage::Idle }
    }

    /// Does a short request that neither calls back nor prints.
    pub(crate) fn run_to_end(mut self) -> PyResult<()> {
        self.post_job(Limits::default())?;
        while self.stage == Stage::Running {
            if let Some(Event::Done(Err(error))) = self.receive()? {
                return Err(Error::new_err(error.to_string()));
            }
        }
        Ok(())
    }

    fn post_job(&mut self, limits: Limits) -> Result<(), Refusal> {
        let job = self.job.take().and_then(|job| job.into_inner().ok()).ok_or(Refusal::Busy)?;
        self.post(Message::Request(job, limits))
    }

    fn post(&mut self, message: Message) -> Result<(), Refusal> {
        self.channel.post(message)?;
        self.stage = Stage::Running;
        Ok(())
    }

    fn receive(&mut self) -> Result<Option<Event>, Refusal> {
        let event = self.channel.receive().inspect_err(|_| self.stage = Stage::Idle)?;
        match event {
            Some(Event::Done(_)) => self.stage = Stage::Idle,
            Some(Event::Callback { .. }) => self.stage = Stage::CalledBack,
            _ => {}
        }
        Ok(event)
    }

    fn abandon(&mut self) -> Result<(), Refusal> {
        while self.stage != Stage::Idle {
            if self.stage == Stage::CalledBack {
                self.stage = Stage::Idle;
                self.post(Message::Return(Err(Raised::Abandoned)))?;
            }
            self.channel.interrupt();
            self.receive()?;
        }
        Ok(())
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        // A runtime that refuses has ended already.
        let _ = self.abandon();
    }
}

#[pymethods]
impl Call {
    fn __enter__(&self) {}

    #[pyo3(signature = (*_exception))]
    fn __exit__(&mut self, py: Python<'_>, _exception: &Bound<'_, PyTuple>) {
        if self.stage != Stage::Idle {
            // The exception that is on its way says more than a refusal would.
            let _ = py.detach(|| self.abandon());
        }
    }

    /// Posts the request, with its limits.
    fn start(&mut self, seconds: Option<f64>, steps: Option<u64>, memory: usize) -> PyResult<()> {
        let mut limits = Limits::default();
        // A time too long for the clock is no limit.
        limits.time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        (limits.steps, limits.memory) = (steps, memory);
        Ok(self.post_job(limits)?)
    }

    /// Waits for a short while, and gives what happened with its data.
    fn wait<'py>(
        &mut self,
        session: &Bound<'py, PyAny>,
    ) -> PyResult<(&'static str, Bound<'py, PyAny>)> {
        let (kind, datum) = match session.py().detach(|| self.receive())? {
            Some(Event::Done(Ok(json @ Datum::Json(_)))) => ("answered", json),
            Some(Event::Done(Ok(datum))) => ("done", datum),
            Some(Event::Done(Err(error))) => {
                let fault = Datum::answer(Fault::from(error));
                ("failed", fault.map_err(|error| Error::new_err(error.to_string()))?)
            }
            Some(Event::Callback { function, mut arguments }) => {
                arguments.insert(0, Datum::Integer(function));
                ("callback", Datum::List(arguments))
            }
            _ => ("running", Datum::Nil),
        };
        Ok((kind, to_python(datum, session)?))
    }

    /// Ends a callback with its result.
    fn give(&mut self, value: &Bound<'_, PyAny>, functions: &Bound<'_, PyDict>) -> PyResult<()> {
        Ok(self.post(Message::Return(Ok(from_python(value, functions)?)))?)
    }

    /// Ends a callback with the exception of this number. Gives false if it has ended already.
    fn fail(&mut self, number: u64, message: String) -> PyResult<bool> {
        let is_called_back = self.stage == Stage::CalledBack;
        if is_called_back {
            self.post(Message::Return(Err(Raised::Exception { number, message })))?;
        }
        Ok(is_called_back)
    }
}
