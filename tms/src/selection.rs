//! Conflicts that the caller settles, one hypothesis at a time.
//!
//! While a conflict is pending the change is out of the network and the losers so far are
//! released, so every read sees a consistent state.

use crate::daemons::Watched;
use crate::hypotheses::{Hypothesis, oldest_first};
use crate::{Change, Contradiction, Error, Outcome, Term, Tms};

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
    pub(crate) conflict: Vec<Term>,
    /// In complete mode, what daemons saw when the change began.
    pub(crate) before: Watched,
}

enum Attempt {
    Fits { replaced: Option<Hypothesis> },
    Conflicts(Vec<Term>),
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
        self.open()?;
        if self.commit_if_redundant(&change) {
            return Ok(Step::Done(Outcome::Applied));
        }
        if self.is_complete() {
            let before = self.watched_values()?;
            return self.advance_completely(change, before);
        }
        self.advance(change)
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
        if self.is_complete() {
            self.advance_completely(change, before)
        } else {
            self.advance(change)
        }
    }

    /// Gives up the pending change, if any. Everything is as before it began.
    #[inline]
    pub fn abort(&mut self) {
        if self.pending.is_some() {
            self.pending = None;
            self.roll_back();
        }
    }

    fn advance(&mut self, change: Change) -> Result<Step, Error> {
        let between = self.network.beliefs.journal.len();
        // A contradiction shows at the first attempt, so there is nothing to roll back.
        let attempt = match change {
            Change::Assume { term, .. } => self.attempt_assumption(&change, term)?,
            _ => self.attempt_addition(&change)?,
        };
        Ok(match attempt {
            Attempt::Fits { replaced } => Step::Done(self.commit(&change, replaced, between)),
            Attempt::Conflicts(conflict) => {
                // The attempt has been undone, so what it wrote in the journal cancels out.
                self.network.beliefs.journal.truncate(between);
                self.pending =
                    Some(Pending { change, conflict: conflict.clone(), before: Vec::new() });
                Step::Conflict(conflict)
            }
        })
    }

    fn attempt_assumption(
        &mut self,
        change: &Change,
        term: Term,
    ) -> Result<Attempt, Contradiction> {
        let mut culprits;
        if self.network.beliefs.holds(!term) {
            culprits = self.culprits.of([!term], &self.network, &self.hypotheses).to_vec();
        } else {
            let replaced = self.put_in(change);
            let Some(clause) = self.network.violation() else {
                return Ok(Attempt::Fits { replaced });
            };
            culprits = self.culprits.of_violation(clause, &self.network, &self.hypotheses).to_vec();
            culprits.retain(|culprit| culprit.term != term);
            self.take_out(change);
        }
        if self.losers.is_empty()
            && let Some(contradiction) = self.network.refute(term)
        {
            return Err(contradiction);
        }
        let mut conflict = oldest_first(culprits);
        self.network.minimize(&mut conflict, Some(term));
        conflict.push(term);
        conflict.reverse();
        Ok(Attempt::Conflicts(conflict))
    }

    fn attempt_addition(&mut self, change: &Change) -> Result<Attempt, Contradiction> {
        self.put_in_checked(change)?;
        let Some(clause) = self.network.violation() else {
            return Ok(Attempt::Fits { replaced: None });
        };
        let culprits = self.culprits.of_violation(clause, &self.network, &self.hypotheses);
        let mut conflict = oldest_first(culprits.to_vec());
        self.network.minimize(&mut conflict, None);
        self.take_out(change);
        conflict.reverse();
        Ok(Attempt::Conflicts(conflict))
    }
}
