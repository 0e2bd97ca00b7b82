//! Changes in complete mode.
//!
//! They go as in propagation mode, and then the prover looks for the conflicts that propagation
//! missed. Any search can be interrupted, so all of it, that for daemons included, comes before
//! anything is committed.

use super::Reasoning;
use crate::daemons::Watched;
use crate::hypotheses::{Hypothesis, oldest_first};
use crate::selection::Pending;
use crate::versions::Record;
use crate::{Change, ConstraintId, Error, Outcome, Step, Term, Tms, Truth};

impl Tms {
    /// Changes the mode. This is a change like any other: versions keep it, and it queues daemons.
    ///
    /// Hypotheses that prove to be inconsistent are withdrawn; newer beats older. If the clauses
    /// and premises allow nothing, it fails with a [`Contradiction`](crate::Contradiction).
    pub fn set_reasoning(&mut self, reasoning: Reasoning) -> Result<(), Error> {
        self.open()?;
        let old = self.reasoning;
        if reasoning == old {
            return Ok(());
        }
        (self.network.beliefs.keeps_journal, self.changed) = (false, None);
        let news = self.try_reasoning(reasoning).inspect_err(|_| {
            self.reasoning = old;
            self.roll_back();
        })?;
        self.daemons.wake_for(&news, &self.losers, &mut self.log);
        self.losers.iter().for_each(|&loser| self.log.record(Record::Hold(loser)));
        self.log.record(Record::SetReasoning(old));
        self.publish_withdrawn();
        Ok(())
    }

    fn try_reasoning(&mut self, reasoning: Reasoning) -> Result<Watched, Error> {
        let before = self.watched_values()?;
        if reasoning == Reasoning::Complete {
            self.make_room()?;
        }
        let between = self.values_now(&before)?;
        self.reasoning = reasoning;
        Ok(news(&before, &between, self.values_now(&before)?))
    }

    pub(crate) fn apply_completely(&mut self, change: Change) -> Result<Outcome, Error> {
        if self.commit_if_redundant(&change) {
            return Ok(Outcome::Applied);
        }
        let before = self.watched_values()?;
        let settled = match change {
            Change::Assume { term, .. } if self.hypothesis_on(term.prop()) == Some(term) => {
                let replaced = self.put_in(&change);
                return Ok(self.commit(&change, replaced, 0));
            }
            Change::Assume { term, priority } => self.make_room_for(term, priority),
            _ => {
                self.put_in_checked(&change)?;
                self.make_room()
            }
        };
        match settled {
            Ok(()) => self.finish(&change, &before),
            Err(error) => Err(self.give_up(&change, error)),
        }
    }

    /// Commits a change that is out, or stops at its next conflict.
    pub(crate) fn advance_completely(
        &mut self,
        change: Change,
        before: Watched,
    ) -> Result<Step, Error> {
        let conflict = match change {
            Change::Assume { term, .. } if self.hypothesis_on(term.prop()) == Some(term) => {
                return self.apply_completely(change).map(Step::Done);
            }
            Change::Assume { term, .. } => self.conflict_with(term),
            _ => {
                self.put_in_checked(&change).inspect_err(|_| self.roll_back())?;
                self.minimal_conflict()
            }
        };
        let Some(mut conflict) = conflict.map_err(|error| self.give_up(&change, error))? else {
            if let Change::Assume { .. } = change {
                self.put_in(&change);
            }
            return self.finish(&change, &before).map(Step::Done);
        };
        self.take_out_if_in(&change);
        conflict.reverse();
        self.pending = Some(Pending { change, conflict: conflict.clone(), before });
        Ok(Step::Conflict(conflict))
    }

    /// A minimal conflict that ends with a term to be assumed.
    fn conflict_with(&mut self, term: Term) -> Result<Option<Vec<Term>>, Error> {
        if self.possible(&[term])? {
            return Ok(None);
        }
        let mut conflict = self.minimal_support(!term)?;
        if conflict.is_empty() {
            return Err(self.impossibility(term));
        }
        conflict.push(term);
        Ok(Some(conflict))
    }

    /// A minimal conflict among the hypotheses, oldest first.
    fn minimal_conflict(&mut self) -> Result<Option<Vec<Term>>, Error> {
        let Some(mut conflict) = self.prover().conflict(self)? else { return Ok(None) };
        self.shrink_core(&mut conflict, None, &self.effort)?;
        if conflict.is_empty() { Err(self.refute_by_cases(None)) } else { Ok(Some(conflict)) }
    }

    /// Withdraws hypotheses until there is a solution.
    fn make_room(&mut self) -> Result<(), Error> {
        while let Some(clause) = self.network.violation() {
            let oldest = self.release_oldest_under(clause);
            self.contenders.push(oldest);
        }
        while let Some(oldest) = self.release_oldest_in_conflict()? {
            self.contenders.push(oldest);
        }
        self.retry_completely()
    }

    fn make_room_for(&mut self, term: Term, priority: i64) -> Result<(), Error> {
        let newest = self.hypotheses.make(term, priority);
        if !self.contend_completely(newest)? {
            return Err(self.impossibility(term));
        }
        self.retry_completely()
    }

    fn retry_completely(&mut self) -> Result<(), Error> {
        while let Some(contender) = self.contenders.pop() {
            if !self.contend_completely(contender)? {
                self.losers.push(contender);
            }
        }
        Ok(())
    }

    /// If this is interrupted, the hypothesis is held.
    fn contend_completely(&mut self, hypothesis: Hypothesis) -> Result<bool, Error> {
        if !self.contend(hypothesis) {
            return Ok(false);
        }
        while let Some(oldest) = self.release_oldest_in_conflict()? {
            if oldest == hypothesis {
                return Ok(false);
            }
            self.contenders.push(oldest);
        }
        Ok(true)
    }

    fn release_oldest_in_conflict(&mut self) -> Result<Option<Hypothesis>, Error> {
        let Some(core) = self.prover().conflict(self)? else { return Ok(None) };
        match oldest_first(self.hypotheses.on_each(&core)).first() {
            Some(oldest) => Ok(self.release(oldest.prop())),
            None => Err(self.refute_by_cases(None)),
        }
    }

    fn impossibility(&mut self, term: Term) -> Error {
        self.network.refute(term).map_or_else(|| self.refute_by_cases(Some(term)), Error::from)
    }

    /// Commits a change that is in and has a solution.
    fn finish(&mut self, change: &Change, before: &Watched) -> Result<Outcome, Error> {
        let after = self.values_now(before).map_err(|error| self.give_up(change, error))?;
        let mut between = before.clone();
        if !before.is_empty() && !self.losers.is_empty() {
            self.take_out(change);
            between = self.values_now(before).inspect_err(|_| self.roll_back())?;
            self.put_in(change);
        }
        let mut news = news(before, &between, after);
        news.retain(|&(prop, _)| Some(prop) != change.named());
        self.daemons.wake_for(&news, &self.losers, &mut self.log);
        Ok(self.commit(change, None, 0))
    }

    fn give_up(&mut self, change: &Change, error: Error) -> Error {
        self.take_out_if_in(change);
        self.roll_back();
        error
    }

    fn take_out_if_in(&mut self, change: &Change) {
        match *change {
            Change::Assume { term, .. } if self.hypothesis_on(term.prop()) != Some(term) => {}
            _ => self.take_out(change),
        }
    }

    #[inline]
    pub(crate) fn must_prove_news(&self) -> bool {
        self.is_complete() && self.daemon_count() > 0
    }

    /// Queues the daemons of a removal that is about to be made, by trying it out.
    pub(crate) fn wake_for_removal(
        &mut self,
        hypotheses: &[Hypothesis],
        constraints: &[ConstraintId],
    ) -> Result<(), Error> {
        let mut before = self.watched_values()?;
        before.retain(|&(_, value)| value != Truth::Unknown);
        let mut removed = Vec::new();
        for &id in constraints {
            if self.network.has_constraint(id) {
                removed.push((id, self.network.copy_constraint(id)));
                self.network.remove_constraint(id);
            }
        }
        hypotheses.iter().rev().for_each(|held| _ = self.release(held.term.prop()));
        let after = self.values_now(&before);
        hypotheses.iter().for_each(|&held| _ = self.hold(held));
        removed.iter().for_each(|(id, clauses)| self.network.add_constraint(*id, clauses));
        self.daemons.wake_for(&news(&before, &before, after?), hypotheses, &mut self.log);
        Ok(())
    }

    pub(crate) fn watched_values(&self) -> Result<Watched, Error> {
        self.daemons.watched().map(|prop| Ok((prop, self.truth(prop.into())?))).collect()
    }

    fn values_now(&self, watched: &Watched) -> Result<Watched, Error> {
        watched.iter().map(|&(prop, _)| Ok((prop, self.truth(prop.into())?))).collect()
    }
}

/// The values after a change that were different before it or between.
fn news(before: &Watched, between: &Watched, after: Watched) -> Watched {
    let states = after.into_iter().zip(before.iter().zip(between));
    states.filter(|(after, (a, b))| after != *a || after != *b).map(|(after, _)| after).collect()
}
