//! Conflicts that the caller settles, one hypothesis at a time.
//!
//! While a conflict is pending the change is out of the network and the losers so far are
//! released, so every read sees a consistent state.

use super::hypotheses::oldest_first;
use crate::changes::daemons::Watched;
use crate::{Change, Error, Outcome, Term, Tms};

/// How far a change has come.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// It is over.
    Done(Outcome),
    /// These hypotheses, newest first, cannot all hold with it, though any fewer of them could.
    /// A term being assumed is the first. Name one to [`Tms::withdraw`].
    Conflict(Vec<Term>),
}

/// A policy for conflicts. Any function of the same shape is one.
pub trait Selector {
    /// Names the member of a [minimal conflict](Step::Conflict) to withdraw.
    fn select(&mut self, tms: &Tms, conflict: &[Term]) -> Term;
}

impl<F: FnMut(&Tms, &[Term]) -> Term> Selector for F {
    fn select(&mut self, tms: &Tms, conflict: &[Term]) -> Term {
        self(tms, conflict)
    }
}

#[derive(Debug)]
pub(crate) struct Pending {
    pub(crate) change: Change,
    conflict: Vec<Term>,
    before: Watched,
}

impl Tms {
    /// Makes a change, asking `selector` about each conflict.
    pub fn apply_with(
        &mut self,
        change: Change,
        selector: &mut impl Selector,
    ) -> Result<Outcome, Error> {
        let mut step = self.begin(change)?;
        loop {
            match step {
                Step::Done(outcome) => return Ok(outcome),
                Step::Conflict(conflict) => {
                    step = self.withdraw(selector.select(self, &conflict))?;
                }
            }
        }
    }

    /// Starts a change, and stops at its first conflict.
    ///
    /// Until the change is done or [aborted](Self::abort), reads show the losers so far withdrawn
    /// and nothing added, and other changes fail with [`Error::ChangePending`].
    pub fn begin(&mut self, change: Change) -> Result<Step, Error> {
        match self.start(&change)? {
            Some(before) => self.advance(change, before),
            None => Ok(Step::Done(Outcome::Applied)),
        }
    }

    /// Withdraws a member of the pending conflict, and goes on to the next conflict.
    /// The term being assumed refuses the change; a term that is no member aborts it.
    pub fn withdraw(&mut self, term: Term) -> Result<Step, Error> {
        let Some(Pending { change, conflict, before }) = self.pending.take() else {
            return Err(Error::NotInConflict);
        };
        if !conflict.contains(&term) {
            self.roll_back();
            return Err(Error::NotInConflict);
        }
        if matches!(change, Change::Assume { term: assumed, .. } if assumed == term) {
            self.roll_back();
            return Ok(Step::Done(Outcome::Refused));
        }
        let loser = self.release(term.prop());
        self.losers.extend(loser);
        self.advance(change, before)
    }

    /// Whether a change has stopped at a conflict, and waits for [`withdraw`](Self::withdraw) or
    /// [`abort`](Self::abort).
    #[inline]
    pub fn is_change_pending(&self) -> bool {
        self.pending.is_some()
    }

    /// Gives up the pending change, if any. Everything is as before it began.
    #[inline]
    pub fn abort(&mut self) {
        if self.pending.is_some() {
            self.pending = None;
            self.roll_back();
        }
    }

    /// Commits a change that is out, or stops at its next conflict.
    fn advance(&mut self, change: Change, before: Watched) -> Result<Step, Error> {
        let step = self.attempt(&change, &before).inspect_err(|_| self.give_up(&change))?;
        if let Step::Conflict(conflict) = &step {
            self.pending = Some(Pending { change, conflict: conflict.clone(), before });
        }
        Ok(step)
    }

    fn attempt(&mut self, change: &Change, before: &Watched) -> Result<Step, Error> {
        let between = self.network.beliefs.journal.len();
        let conflict = match *change {
            Change::Assume { term, .. } => self.conflict_with_assumption(change, term)?,
            _ => self.conflict_with_addition(change)?,
        };
        let Some(mut conflict) = conflict else {
            return self.commit(change, before, Some(between)).map(Step::Done);
        };
        self.take_out(change);
        // The attempt has been undone, so what it wrote in the journal cancels out.
        self.network.beliefs.journal.truncate(between);
        conflict.reverse();
        Ok(Step::Conflict(conflict))
    }

    /// A minimal conflict, oldest first. If there is none, the change is in.
    fn conflict_with_assumption(
        &mut self,
        change: &Change,
        term: Term,
    ) -> Result<Option<Vec<Term>>, Error> {
        let culprits = if self.network.beliefs.holds(!term) {
            self.culprits.of([!term], &self.network, &self.hypotheses)
        } else {
            self.put_in(change);
            let Some(culprits) = self.conflict()? else { return Ok(None) };
            culprits
        };
        let others = culprits.iter().copied().filter(|culprit| culprit.term != term);
        let mut conflict = oldest_first(others.collect());
        self.take_out(change);
        // A contradiction shows at the first attempt.
        if self.losers.is_empty()
            && let Some(refutation) = self.network.refute(term)
        {
            return Err(self.contradiction(refutation));
        }
        self.minimize_conflict(&mut conflict, Some(term))?;
        conflict.push(term);
        Ok(Some(conflict))
    }

    /// A minimal conflict, oldest first. Either way the change is in.
    fn conflict_with_addition(&mut self, change: &Change) -> Result<Option<Vec<Term>>, Error> {
        self.put_in_checked(change)?;
        let Some(culprits) = self.conflict()? else { return Ok(None) };
        let mut conflict = oldest_first(culprits.to_vec());
        self.minimize_conflict(&mut conflict, None)?;
        Ok(Some(conflict))
    }
}
