//! Newer beats older, without going through every hypothesis.
//!
//! The oldest member of each conflict is set aside until none is left; then those set aside are
//! tried again, newest first, in the same way. A retry displaces only what is older than itself,
//! so everything newer is settled by then, and a hypothesis that fails it has lost for good.

use super::hypotheses::Hypothesis;
use crate::{Change, Error, Outcome, Tms};

impl Tms {
    /// Makes a change. The hypotheses that survive are those that would be kept by taking them
    /// from newest to oldest, each if it is consistent with the ones kept so far.
    #[inline]
    pub fn apply(&mut self, change: Change) -> Result<Outcome, Error> {
        let Some(before) = self.start(&change)? else { return Ok(Outcome::Applied) };
        let outcome =
            self.put_in_by_age(&change).and_then(|()| self.commit(&change, &before, None));
        outcome.inspect_err(|_| self.give_up(&change))
    }

    #[inline]
    fn put_in_by_age(&mut self, change: &Change) -> Result<(), Error> {
        let Change::Assume { term, priority } = *change else {
            self.put_in_checked(change)?;
            return self.make_room();
        };
        let newest = self.hypotheses.make(term, priority);
        if self.contend(newest)? { self.retry_contenders() } else { Err(self.impossibility(term)) }
    }

    /// Withdraws hypotheses until nothing conflicts.
    pub(super) fn make_room(&mut self) -> Result<(), Error> {
        while let Some(oldest) = self.release_oldest_in_conflict()? {
            self.contenders.push(oldest);
        }
        self.retry_contenders()
    }

    #[inline]
    fn retry_contenders(&mut self) -> Result<(), Error> {
        while let Some(contender) = self.contenders.pop() {
            if !self.contend(contender)? {
                self.losers.push(contender);
            }
        }
        Ok(())
    }

    /// Holds a hypothesis by setting older ones aside, unless it is the oldest in some conflict.
    /// If this fails with an error, the hypothesis is held.
    #[inline]
    fn contend(&mut self, hypothesis: Hypothesis) -> Result<bool, Error> {
        while self.network.beliefs.holds(!hypothesis.term) {
            let culprits = self.culprits.of([!hypothesis.term], &self.network, &self.hypotheses);
            let Some(&oldest) = culprits.iter().min().filter(|&&oldest| oldest < hypothesis) else {
                return Ok(false);
            };
            self.release(oldest.term.prop());
            self.contenders.push(oldest);
        }
        self.hold(hypothesis);
        while let Some(oldest) = self.release_oldest_in_conflict()? {
            if oldest == hypothesis {
                return Ok(false);
            }
            self.contenders.push(oldest);
        }
        Ok(true)
    }

    #[inline]
    fn release_oldest_in_conflict(&mut self) -> Result<Option<Hypothesis>, Error> {
        let Some(conflict) = self.conflict()? else { return Ok(None) };
        match conflict.iter().min().copied() {
            Some(oldest) => Ok(self.release(oldest.term.prop())),
            None => Err(self.refute_by_cases(None)),
        }
    }
}
