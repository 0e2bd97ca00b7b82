//! Newer beats older, without going through every hypothesis.
//!
//! The oldest member of each conflict is set aside until none is left; then those set aside are
//! tried again, newest first, in the same way. A retry displaces only what is older than itself,
//! so everything newer is settled by then, and a hypothesis that fails it has lost for good.

use crate::hypotheses::Hypothesis;
use crate::store::ClauseId;
use crate::{Change, Error, Outcome, Tms};

impl Tms {
    /// Makes a change. The hypotheses that survive are those that would be kept by taking them
    /// from newest to oldest, each if it is consistent with the ones kept so far.
    #[inline]
    pub fn apply(&mut self, change: Change) -> Result<Outcome, Error> {
        self.open()?;
        if self.is_complete() {
            return self.apply_completely(change);
        }
        let mut replaced = None;
        if let Change::Assume { term, priority } = change {
            let newest = self.hypotheses.make(term, priority);
            replaced = self.hypotheses.on(term.prop()).filter(|held| held.term == term);
            if !self.contend(newest) {
                self.roll_back();
                let refutation = self.network.refute(term);
                return Err(refutation.expect("the newest hypothesis loses to no other").into());
            }
        } else if self.commit_if_redundant(&change) {
            return Ok(Outcome::Applied);
        } else {
            self.put_in_checked(&change)?;
            while let Some(clause) = self.network.violation() {
                let oldest = self.release_oldest_under(clause);
                self.contenders.push(oldest);
            }
        }
        let between = if self.contenders.is_empty() { 0 } else { self.retry_contenders(&change) };
        Ok(self.commit(&change, replaced, between))
    }

    /// Finds the losers. Returns where the state between is in the journal.
    fn retry_contenders(&mut self, change: &Change) -> usize {
        while let Some(contender) = self.contenders.pop() {
            if !self.contend(contender) {
                self.losers.push(contender);
            }
        }
        if !self.network.beliefs.keeps_journal {
            return 0;
        }
        // Daemons depend on the state between, which repairing in place has skipped.
        self.take_out(change);
        let between = self.network.beliefs.journal.len();
        self.put_in(change);
        between
    }

    /// Holds a hypothesis by setting older ones aside, unless it is the oldest in some conflict.
    #[inline]
    pub(crate) fn contend(&mut self, hypothesis: Hypothesis) -> bool {
        while self.network.beliefs.holds(!hypothesis.term) {
            let culprits = self.culprits.of([!hypothesis.term], &self.network, &self.hypotheses);
            let Some(&oldest) = culprits.iter().min().filter(|&&oldest| oldest < hypothesis) else {
                return false;
            };
            self.release(oldest.term.prop());
            self.contenders.push(oldest);
        }
        self.hold(hypothesis);
        while let Some(clause) = self.network.violation() {
            let oldest = self.release_oldest_under(clause);
            if oldest == hypothesis {
                return false;
            }
            self.contenders.push(oldest);
        }
        true
    }

    pub(crate) fn release_oldest_under(&mut self, violated: ClauseId) -> Hypothesis {
        let culprits = self.culprits.of_violation(violated, &self.network, &self.hypotheses);
        let oldest = *culprits.iter().min().expect("the clauses and premises are consistent");
        self.release(oldest.term.prop());
        oldest
    }
}
