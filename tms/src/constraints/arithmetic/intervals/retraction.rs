//! Taking back what rested on a lost term or bound. Nothing is derived again until all of it is gone.

use super::{ArithmeticId, Cause, QuantityId, QuantityState};
use crate::Term;
use crate::fact::{Bound, Fact, Side, View};
use crate::network::labels::{Event, Labels};
use crate::network::store::Store;

impl Labels {
    pub(crate) fn retract_bound(&mut self, store: &Store, bound: Bound) {
        self.drop_given(store, store.numbers.id(bound.side), bound.into());
        self.repair(store);
    }

    /// Takes note of a term that is true no longer, and in which arithmetic takes an interest.
    pub(in crate::constraints) fn note_loss(&mut self, store: &Store, term: Term) {
        let stamp = self.intervals.stamp_of(term);
        for &id in store.numbers.term_readers(term.prop()) {
            self.take_back_conclusions(store, id, stamp);
        }
        if let Some(id) = store.numbers.quantity_of(term.prop()) {
            self.drop_given(store, id, term.into());
        }
    }

    /// Deals with one side that has lost entries. Returns whether there was one.
    #[inline]
    pub(crate) fn follow_lost_bounds(&mut self, store: &Store) -> bool {
        let Some((side, stamp)) = self.intervals.loosened.pop() else { return false };
        // The readers of the other side are those that may have concluded the lost entries.
        for &id in [side, !side].iter().flat_map(|&side| store.numbers.side_readers(side)) {
            self.take_back_conclusions(store, id, stamp);
        }
        self.intervals.queue_quantity(store.numbers.id(side));
        true
    }

    /// Takes back what a constraint concluded from a stamp on, and has it examined again.
    pub(in crate::constraints) fn take_back_conclusions(
        &mut self,
        store: &Store,
        id: ArithmeticId,
        since: u64,
    ) {
        self.intervals.queue_constraint(id);
        while let Some((stamp, fact)) =
            self.intervals.constraints[id.index()].conclusions.pop_if(|last| last.0 >= since)
        {
            match fact {
                Fact::Bound(bound) => self.loosen(store, bound.side, stamp),
                Fact::Term(term) if self.is_forced_by(term, id.into()) => self.drop_reason(term),
                Fact::Term(_) => {}
            }
        }
    }

    fn drop_given(&mut self, store: &Store, id: QuantityId, fact: Fact) {
        let QuantityState { given, implied_at, .. } = &mut self.intervals.quantities[id.index()];
        let Some(place) = given.iter().rposition(|&other| other == fact) else { return };
        given.remove(place);
        if place < implied_at.len() {
            implied_at.remove(place);
        }
        self.intervals.queue_quantity(id);
        let side = store.numbers.quantity(id).side();
        let gained_at = fact.as_term().map_or(0, |term| self.intervals.stamp_of(term));
        for side in [side, !side] {
            let entries = &self.stack(store, side).entries;
            let later = &entries[entries.partition_point(|entry| entry.stamp < gained_at)..];
            let first = later.iter().find(|entry| match entry.cause {
                Cause::Given(cause) => cause == fact,
                Cause::Unequal(cause) => Fact::Term(cause) == fact,
                _ => false,
            });
            if let Some(first) = first {
                self.loosen(store, side, first.stamp);
            }
        }
    }

    /// Drops a side's entries from a stamp on, and unlabels the comparisons that they had settled.
    fn loosen(&mut self, store: &Store, side: Side, since: u64) {
        let stack = &mut self.intervals.stacks[store.numbers.side_index(side)];
        let kept = stack.entries.partition_point(|entry| entry.stamp < since);
        if kept == stack.entries.len() {
            return;
        }
        self.intervals.entry_count -= stack.entries.len() - kept;
        stack.entries.truncate(kept);
        let least =
            stack.entries.last().map_or_else(|| store.numbers.least(side), |last| last.least);
        let before = std::mem::replace(&mut stack.least, least);
        self.intervals.loosened.push((side, since));
        if self.keeps_journal {
            self.journal.push(Event::Lost(side.0));
        }

        let id = store.numbers.id(side);
        let implied_at = &mut self.intervals.quantities[id.index()].implied_at;
        implied_at.truncate(implied_at.partition_point(|&time| time < since));
        for prop in store.numbers.comparisons_between(side, least, before) {
            let Some(term) = self.known(prop).filter(|&term| self.is_forced_by(term, id.into()))
            else {
                continue;
            };
            if store.numbers.comparison(prop).and_then(|c| c.status(&self.view(store))).is_none() {
                self.drop_reason(term);
                if self.holds(term) {
                    self.intervals.quantities[id.index()].given.push(term.into());
                }
            }
        }
    }
}
