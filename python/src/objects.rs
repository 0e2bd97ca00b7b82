//! The values that stay in a runtime while Python refers to them.

use cool::Error;
use cool::model::scripting::identity;
use pyo3::prelude::*;
use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Weak};

/// Python's claim on a value. Dropping the last clone, on any thread, releases the value.
#[pyclass(module = "cool._native", frozen)]
#[derive(Clone)]
pub(crate) struct Handle(Arc<Claim>);

#[pymethods]
impl Handle {
    /// A number that two handles share just if they stand for the same value of the same runtime.
    #[getter]
    fn key(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

struct Claim {
    identity: u64,
    releases: Sender<u64>,
}

impl Drop for Claim {
    fn drop(&mut self) {
        // Sending fails only if the runtime has gone, with all its values.
        let _ = self.releases.send(self.identity);
    }
}

/// The runtime's side. Each value has at most one live claim.
pub(crate) struct Objects {
    held: RefCell<HashMap<u64, (Weak<Claim>, cool::Handle)>>,
    releases: Sender<u64>,
    released: Receiver<u64>,
}

impl Default for Objects {
    fn default() -> Self {
        let (releases, released) = mpsc::channel();
        Self { held: RefCell::default(), releases, released }
    }
}

impl Objects {
    pub(crate) fn lend(&self, value: cool::Handle) -> Handle {
        let (identity, mut held) = (identity(&value), self.held.borrow_mut());
        if let Some(claim) = held.get(&identity).and_then(|(claim, _)| claim.upgrade()) {
            return Handle(claim);
        }
        let claim = Arc::new(Claim { identity, releases: self.releases.clone() });
        held.insert(identity, (Arc::downgrade(&claim), value));
        Handle(claim)
    }

    pub(crate) fn find(&self, Handle(claim): &Handle) -> Result<cool::Handle, Error> {
        match self.held.borrow().get(&claim.identity) {
            Some((own, value)) if own.as_ptr() == Arc::as_ptr(claim) => Ok(value.clone()),
            _ => Err(Error::new("this object belongs to another runtime")),
        }
    }

    pub(crate) fn forget_released(&self) {
        let mut held = self.held.borrow_mut();
        for identity in self.released.try_iter() {
            // The value may have been lent again since.
            if held.get(&identity).is_some_and(|(claim, _)| claim.strong_count() == 0) {
                held.remove(&identity);
            }
        }
    }
}
