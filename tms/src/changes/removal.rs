//! Taking away hypotheses and constraints. That can cause no conflict, so it has no losers.

use super::hypotheses::Hypothesis;
use crate::versions::Record;
use crate::{Clauses, ConstraintId, Error, Prop, Quantity, Tms, Truth};

impl Tms {
    /// Withdraws the hypothesis on a proposition. Returns whether there was one.
    #[inline]
    pub fn retract(&mut self, prop: Prop) -> Result<bool, Error> {
        self.open()?;
        let Some(held) = self.hypotheses.on(prop) else { return Ok(false) };
        self.take_away(&[held], &[]).map(|()| true)
    }

    /// Withdraws every hypothesis that compares a quantity, as one change. Returns whether there
    /// was any.
    pub fn retract_quantity(&mut self, quantity: Quantity) -> Result<bool, Error> {
        self.open()?;
        let numbers = &self.network.store.numbers;
        let comparisons = numbers.comparisons(numbers.id(quantity.side()));
        let mut held: Vec<_> = comparisons.filter_map(|prop| self.hypotheses.on(prop)).collect();
        held.sort_unstable();
        if held.is_empty() { Ok(false) } else { self.take_away(&held, &[]).map(|()| true) }
    }

    /// Withdraws every hypothesis, as one change.
    pub fn retract_all(&mut self) -> Result<(), Error> {
        self.open()?;
        let mut held = self.hypotheses.held().to_vec();
        held.sort_unstable();
        if held.is_empty() { Ok(()) } else { self.take_away(&held, &[]) }
    }

    /// Takes back sets of clauses, as one change. Those that are not present are passed over.
    pub fn remove(&mut self, ids: &[ConstraintId]) -> Result<(), Error> {
        self.open()?;
        let is_any_present = ids.iter().any(|&id| self.network.has_constraint(id));
        if is_any_present { self.take_away(&[], ids) } else { Ok(()) }
    }

    /// `hypotheses` are held, and oldest first.
    #[inline(always)]
    fn take_away(&mut self, hypotheses: &[Hypothesis], ids: &[ConstraintId]) -> Result<(), Error> {
        // A removal cannot decide what was unknown.
        let mut before = self.watched_values()?;
        before.retain(|&(_, value)| value != Truth::Unknown);

        // Newest first, so that few labels move to a support that is about to go as well.
        for hypothesis in hypotheses.iter().rev() {
            self.release(hypothesis.term.prop());
        }
        let removed = self.remove_each(ids, self.log.is_recording() || !before.is_empty());
        if !before.is_empty() {
            let after = self.values_now(&before).inspect_err(|_| {
                removed.iter().rev().for_each(|(id, set)| self.network.add_constraint(*id, set));
                hypotheses.iter().for_each(|&hypothesis| _ = self.hold(hypothesis));
            })?;
            self.daemons.wake_for(&before, &before, &after, hypotheses, None, &mut self.log);
        }

        for &hypothesis in hypotheses.iter().rev() {
            self.log.record(Record::Hold(hypothesis));
        }
        for (id, set) in removed {
            self.log.record(Record::Add(id, Box::new(set)));
        }
        let beliefs = &self.network.beliefs;
        if !beliefs.journal.is_empty() {
            self.daemons.wake(beliefs, beliefs.journal.len(), hypotheses, None, &mut self.log);
            self.list_changes();
        }
        self.publish_withdrawn();
        Ok(())
    }

    /// Removes those that are present, last first, and returns copies if they are wanted.
    #[inline(always)]
    fn remove_each(&mut self, ids: &[ConstraintId], copies: bool) -> Vec<(ConstraintId, Clauses)> {
        let mut removed = Vec::new();
        for &id in ids.iter().rev() {
            if copies && self.network.has_constraint(id) {
                removed.push((id, self.network.copy_constraint(id)));
            }
            self.network.remove_constraint(id);
        }
        removed
    }
}
