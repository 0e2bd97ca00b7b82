//! Transactions, undo and redo. All three go back to a checkpoint, which cannot fail.

use super::engine::Engine;
use super::{Choice, Model};
use crate::Error;
use crate::embed::error::Failure;
use cool_lang::Savepoint;
use std::collections::{HashSet, VecDeque};
use std::convert::Infallible;
use std::rc::Rc;

const MOST_UNDOS: usize = 200;

struct Checkpoint {
    state: Savepoint,
    output: Rc<String>,
    filled: Rc<HashSet<Choice>>,
}

/// In each list, the checkpoint nearest to the present is last.
#[derive(Default)]
pub(super) struct History {
    past: VecDeque<Checkpoint>,
    future: Vec<Checkpoint>,
    /// How many changes have been made and not rolled back. A transaction that leaves this as it
    /// was has only asked questions.
    changes: u64,
    /// Whether earlier steps have been forgotten on purpose.
    is_cut: bool,
}

impl History {
    fn add_step(&mut self, before: Checkpoint) {
        if self.past.len() == MOST_UNDOS {
            self.past.pop_front();
        }
        self.past.push_back(before);
        self.future.clear();
    }

    pub(super) fn count_change(&mut self) {
        self.changes += 1;
    }

    pub(super) fn forget_steps(&mut self) {
        self.past.clear();
        self.future.clear();
        self.is_cut = true;
    }
}

/// A transaction that a script opens and ends with separate calls. The calls between have their
/// own allowances, and their own steps to undo.
pub struct Branch {
    start: Checkpoint,
    outer: History,
}

/// Opens a branch. Branches must end in the reverse of the order in which they began.
pub fn begin_branch(model: &mut Model) -> Result<Branch, Error> {
    model.refuse_if_read_only()?;
    Ok(Branch { start: model.checkpoint(), outer: std::mem::take(&mut model.history) })
}

/// Keeps what was done in a branch, as one step to undo, or else takes it all back.
pub fn end_branch(model: &mut Model, branch: Branch, keeps: bool) {
    let inner = std::mem::replace(&mut model.history, branch.outer);
    if !keeps {
        model.go_to(&branch.start);
    } else if inner.is_cut {
        model.history.forget_steps();
    } else if !inner.past.is_empty() {
        model.history.count_change();
        model.history.add_step(branch.start);
    }
}

impl Model {
    /// Makes several calls as one. They share one allowance of steps and time, their changes are
    /// one step to undo, and if `work` gives an error none of them is kept.
    ///
    /// Transactions may nest. After a panic in `work`, the model must be dropped.
    pub fn transaction<T, E>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let is_outermost = !self.is_running;
        let (before, changes_before) = (self.checkpoint(), self.history.changes);
        let result = self.metered(work);
        if result.is_err() {
            self.go_to(&before);
            self.history.changes = changes_before;
        } else if is_outermost && self.history.changes != changes_before {
            self.history.add_step(before);
        }
        result
    }

    /// Takes back the last change, with what its daemons did to objects, variables and the
    /// [output](Self::output). Gives false if there is none. The last 200 are kept.
    ///
    /// It is an error inside a transaction.
    pub fn undo(&mut self) -> Result<bool, Error> {
        self.refuse_in_transaction("undo")?;
        let Some(target) = self.history.past.pop_back() else { return Ok(false) };
        let present = self.checkpoint();
        self.history.future.push(present);
        self.go_to(&target);
        Ok(true)
    }

    /// Reverses the last [`undo`](Self::undo). Gives false if there is none, or a change came after.
    ///
    /// It is an error inside a transaction.
    pub fn redo(&mut self) -> Result<bool, Error> {
        self.refuse_in_transaction("redo")?;
        let Some(target) = self.history.future.pop() else { return Ok(false) };
        let present = self.checkpoint();
        self.history.past.push_back(present);
        self.go_to(&target);
        Ok(true)
    }

    /// How many times [`undo`](Self::undo) would succeed.
    pub fn undo_count(&self) -> usize {
        self.history.past.len()
    }

    /// How many times [`redo`](Self::redo) would succeed.
    pub fn redo_count(&self) -> usize {
        self.history.future.len()
    }

    /// Makes a change, whole or not at all.
    pub(super) fn change<T>(
        &mut self,
        work: impl FnOnce(&mut Engine) -> Result<T, Failure>,
    ) -> Result<T, Error> {
        self.refuse_if_read_only()?;
        self.transaction(|model| {
            model.history.count_change();
            model.run(work)
        })
    }

    /// Answers a question that needs changes, and takes them back.
    pub(super) fn what_if<T>(
        &mut self,
        work: impl FnOnce(&mut Engine) -> Result<T, Failure>,
    ) -> Result<T, Error> {
        self.refuse_if_read_only()?;
        self.supposing(|model| model.run(work))
    }

    /// Makes several calls as one, and takes back all that they change.
    pub(crate) fn supposing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let Err(answer) = self.transaction(|model| Err::<Infallible, _>(work(model)));
        answer
    }

    fn refuse_if_read_only(&self) -> Result<(), Error> {
        if self.engine.may_change() {
            return Ok(());
        }
        Err(Error::new(
            "a selector or a rule's condition cannot change the choices, even for a while",
        ))
    }

    fn refuse_in_transaction(&self, verb: &str) -> Result<(), Error> {
        if self.is_running {
            return Err(Error::new(format!("cannot {verb} inside a transaction")));
        }
        Ok(())
    }

    fn checkpoint(&mut self) -> Checkpoint {
        Checkpoint {
            state: self.engine.savepoint(),
            output: self.transcript.text(),
            filled: self.filled.clone(),
        }
    }

    fn go_to(&mut self, checkpoint: &Checkpoint) {
        self.engine.restore_savepoint(&checkpoint.state);
        self.transcript.replace(checkpoint.output.clone());
        self.filled = checkpoint.filled.clone();
    }
}
