//! Conflicts that the caller settles, one hypothesis at a time.
//!
//! While a conflict is pending the change is out of the network and the losers so far are
//! released, so every read sees a consistent state.

use super::hypotheses::{Hypothesis, oldest_first};
use crate::changes::daemons::Watched;
use crate::{Change, Error, Outcome, Selector, Term, Tms};

/// How far a change has come.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// It is over.
    Done(Outcome),
    /// These hypotheses, newest first, cannot all hold with it, though any fewer of them could.
    /// A term being assumed is the first. Name one to [`Tms::withdraw`].
    Conflict(Vec<Term>),
}

#[derive(Debug)]
pub(crate) struct Pending {
    pub(crate) change: Change,
    /// The hypothesis that the change would add.
    pub(super) proposed: Option<Hypothesis>,
    conflict: Vec<Term>,
    before: Watched,
    reinstates: bool,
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
                    let losers =
                        selector.select_all(self, &conflict).inspect_err(|_| self.abort())?;
                    if selector.reinstate() {
                        self.reinstate_losers();
                    }
                    step = self.withdraw_all(&losers)?;
                }
            }
        }
    }

    /// Starts a change, and stops at its first conflict.
    ///
    /// Until the change is done or [aborted](Self::abort), reads show the losers so far withdrawn
    /// and nothing added, and other changes fail with [`Error::ChangePending`].
    pub fn begin(&mut self, change: Change) -> Result<Step, Error> {
        let Some(before) = self.start(&change)? else { return Ok(Step::Done(Outcome::Applied)) };
        let proposed = match change {
            Change::Assume { term, priority } => Some(self.hypotheses.make(term, priority)),
            _ => None,
        };
        self.advance(Pending { change, proposed, conflict: Vec::new(), before, reinstates: false })
    }

    /// Withdraws a member of the pending conflict, and goes on to the next conflict.
    /// The term being assumed refuses the change; a term that is no member aborts it.
    pub fn withdraw(&mut self, term: Term) -> Result<Step, Error> {
        self.withdraw_all(&[term])
    }

    /// Like [`withdraw`](Self::withdraw), for any hypotheses, if one at least is in the conflict.
    /// A term that is no hypothesis aborts the change.
    pub fn withdraw_all(&mut self, terms: &[Term]) -> Result<Step, Error> {
        let pending = self.pending.take().ok_or(Error::NotInConflict)?;
        let is_proposed = |term: &Term| pending.proposed.is_some_and(|own| own.term == *term);
        let is_held = |term: &Term| self.hypothesis_on(term.prop()) == Some(*term);
        let are_hypotheses = terms.iter().all(|term| is_proposed(term) || is_held(term));
        if are_hypotheses && terms.iter().any(is_proposed) {
            self.roll_back();
            return Ok(Step::Done(Outcome::Refused));
        }
        for term in terms.iter().filter(|_| are_hypotheses) {
            let loser = self.release(term.prop());
            self.losers.extend(loser);
        }
        let is_left = |term: &Term| is_proposed(term) || self.hypothesis_on(term.prop()).is_some();
        if pending.conflict.iter().all(is_left) {
            self.roll_back();
            return Err(Error::NotInConflict);
        }
        self.advance(pending)
    }

    /// Has the losers of the pending change tried again, newest first, once nothing conflicts. Each
    /// is kept if it fits, and then counts as never withdrawn.
    pub fn reinstate_losers(&mut self) {
        if let Some(pending) = &mut self.pending {
            pending.reinstates = true;
        }
    }

    /// Whether a change has stopped at a conflict, and waits for [`withdraw`](Self::withdraw) or
    /// [`abort`](Self::abort).
    #[inline]
    pub fn is_change_pending(&self) -> bool {
        self.pending.is_some()
    }

    /// The [conflict](Step::Conflict) that a change has stopped at. It is empty if none has.
    pub fn pending_conflict(&self) -> &[Term] {
        self.pending.as_ref().map_or(&[], |pending| &pending.conflict)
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
    fn advance(&mut self, mut pending: Pending) -> Result<Step, Error> {
        let step = self.attempt(&pending).inspect_err(|_| self.give_up(&pending.change))?;
        if let Step::Conflict(conflict) = &step {
            pending.conflict.clone_from(conflict);
            self.pending = Some(pending);
        }
        Ok(step)
    }

    fn attempt(&mut self, pending: &Pending) -> Result<Step, Error> {
        let (change, between) = (&pending.change, self.network.beliefs.journal.len());
        let conflict = match pending.proposed {
            Some(proposed) => self.conflict_with_assumption(change, proposed)?,
            None => self.conflict_with_addition(change)?,
        };
        let Some(mut conflict) = conflict else {
            if pending.reinstates {
                self.retry_losers()?;
            }
            let between = Some(between).filter(|_| !pending.reinstates);
            return self.commit(change, &pending.before, between).map(Step::Done);
        };
        self.take_out(change);
        // The attempt has been undone, so what it wrote in the journal cancels out.
        self.network.beliefs.journal.truncate(between);
        conflict.reverse();
        Ok(Step::Conflict(conflict))
    }

    /// Each stays among the losers until it is known to fit, so that an error loses none.
    fn retry_losers(&mut self) -> Result<(), Error> {
        self.losers.sort_unstable();
        for place in (0..self.losers.len()).rev() {
            if self.hold_if_it_fits(self.losers[place])?.is_none() {
                self.losers.swap_remove(place);
            }
        }
        Ok(())
    }

    /// A minimal conflict, oldest first. If there is none, the change is in.
    fn conflict_with_assumption(
        &mut self,
        change: &Change,
        proposed: Hypothesis,
    ) -> Result<Option<Vec<Term>>, Error> {
        let term = proposed.term;
        let culprits = if self.network.beliefs.holds(!term) {
            self.culprits.of([!term], &self.network, &self.hypotheses)
        } else {
            self.hold(proposed);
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
