//! Dropping the bounds that have been overtaken, and that nothing rests on.
//!
//! A chain of n inequalities, added one at a time, tightens some n² bounds. Only n of them matter.

use rustc_hash::FxHashSet;

use super::ArithmeticId;
use crate::Quantity;
use crate::fact::{Fact, View};
use crate::network::labels::Labels;
use crate::network::store::Store;

/// The checking mode compacts early, so that small tests reach it.
const FEWEST_TO_COMPACT: usize = if crate::checking::IS_ON { 24 } else { 1 << 16 };
const GROWTH_BEFORE_COMPACTING: usize = 4;

impl Labels {
    #[inline]
    pub(super) fn compact_if_due(&mut self, store: &Store) {
        let intervals = &self.intervals;
        let size = intervals.entries_after_compaction + intervals.stacks.len() / 2;
        if intervals.entry_count > FEWEST_TO_COMPACT.max(GROWTH_BEFORE_COMPACTING * size) {
            self.compact(store);
        }
    }

    #[cold]
    fn compact(&mut self, store: &Store) {
        cov_mark::hit!(bounds_compacted);
        let needed = self.needed_stamps(store);
        let intervals = &mut self.intervals;
        for stack in &mut intervals.stacks {
            stack.entries.retain(|entry| needed.contains(&entry.stamp));
        }
        // A bound that implied something given may just have gone.
        intervals.quantities.iter_mut().for_each(|quantity| quantity.implied_at.clear());
        for constraint in &mut intervals.constraints {
            constraint
                .conclusions
                .retain(|(stamp, fact)| fact.as_term().is_some() || needed.contains(stamp));
        }
        (intervals.entry_count, intervals.entries_after_compaction) = (needed.len(), needed.len());
    }

    /// The entries under the present bounds, and under the terms that arithmetic has labelled.
    fn needed_stamps(&self, store: &Store) -> FxHashSet<u64> {
        let mut facts = Vec::new();
        for side in store.numbers.quantities().map(Quantity::side) {
            facts.extend([side, !side].map(|side| self.view(store).bound(side)));
            let id = store.numbers.id(side);
            for term in store.numbers.comparisons(id).filter_map(|prop| self.known(prop)) {
                if self.is_forced_by(term, id.into()) {
                    self.explain_quantity(store, id, Some(term), &mut facts);
                }
            }
        }
        for (state, id) in self.intervals.constraints.iter().zip((0..).map(ArithmeticId)) {
            for term in state.conclusions.iter().filter_map(|(_, fact)| fact.as_term()) {
                self.explain_constraint(store, id, Some(term), &mut facts);
            }
        }
        let mut needed = FxHashSet::default();
        while let Some(fact) = facts.pop() {
            let Fact::Bound(bound) = fact else { continue };
            let Some(entry) = self.entry_for(store, bound).filter(|e| needed.insert(e.stamp))
            else {
                continue;
            };
            self.explain_entry(store, bound.side, entry, &mut facts);
        }
        needed
    }
}
