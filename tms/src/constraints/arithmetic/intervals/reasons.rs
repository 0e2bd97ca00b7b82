//! Why a bound holds. Reasons are not stored: a constraint is asked again, and shown only what was
//! known at the time.

use rustc_hash::FxHashSet;

use super::{ArithmeticId, Cause, Entry, QuantityId};
use crate::Term;
use crate::fact::{Bound, Fact, Side, View};
use crate::network::labels::Labels;
use crate::network::store::Store;

/// What a labelling knew before some stamp.
pub(super) struct Earlier<'a> {
    store: &'a Store,
    labels: &'a Labels,
    stamp: u64,
}

impl<'a> Earlier<'a> {
    pub(super) fn entry(&self, side: Side) -> Option<&'a Entry> {
        let entries = &self.labels.stack(self.store, side).entries;
        entries[..entries.partition_point(|entry| entry.stamp < self.stamp)].last()
    }
}

impl View for Earlier<'_> {
    fn holds(&self, term: Term) -> bool {
        self.labels.holds(term) && self.labels.intervals.stamp_of(term) < self.stamp
    }

    fn least(&self, side: Side) -> i64 {
        self.entry(side).map_or_else(|| self.store.numbers.least(side), |entry| entry.least)
    }
}

impl Labels {
    pub(super) fn before<'a>(&'a self, store: &'a Store, stamp: u64) -> Earlier<'a> {
        Earlier { store, labels: self, stamp }
    }

    /// The oldest entry that implies a true bound. There is none if the range does.
    pub(crate) fn entry_for(&self, store: &Store, bound: Bound) -> Option<&Entry> {
        let entries = &self.stack(store, bound.side).entries;
        let oldest = entries.get(entries.partition_point(|entry| entry.least < bound.least));
        oldest.filter(|_| !store.numbers.implies(bound.into()))
    }

    /// Adds the facts that an entry of a side follows from. An assumed bound has none.
    pub(crate) fn explain_entry(
        &self,
        store: &Store,
        side: Side,
        entry: &Entry,
        causes: &mut Vec<Fact>,
    ) {
        match &entry.cause {
            Cause::Given(fact) => causes.extend(fact.as_term().map(Fact::Term)),
            Cause::Unequal(term) => {
                causes.extend([side.at_least(entry.least - 1).into(), Fact::Term(*term)])
            }
            Cause::Constraint(id) => {
                let (fact, then) =
                    (side.at_least(entry.least).into(), self.before(store, entry.stamp));
                store.numbers.get(*id).explain(fact, &then, &store.numbers, causes);
            }
            Cause::Cycle(cycle) => causes.extend(&cycle.causes),
        }
    }

    /// Adds the facts from which a constraint derives `term`, or with none, is violated.
    pub(in crate::constraints) fn explain_constraint(
        &self,
        store: &Store,
        id: ArithmeticId,
        term: Option<Term>,
        causes: &mut Vec<Fact>,
    ) {
        let (constraint, ranges) = (store.numbers.get(id), &store.numbers);
        match term {
            Some(term) => {
                let then = self.before(store, self.intervals.stamp_of(term));
                constraint.explain(term.into(), &then, ranges, causes);
            }
            None => constraint.explain_violation(&self.view(store), ranges, causes),
        }
    }

    /// Adds the facts that settle a comparison, or with none, that contradict each other.
    pub(in crate::constraints) fn explain_quantity(
        &self,
        store: &Store,
        id: QuantityId,
        term: Option<Term>,
        causes: &mut Vec<Fact>,
    ) {
        let comparison = |term: Term| store.numbers.comparison(term.prop()).into_iter();
        if let Some(term) = term {
            let then = self.before(store, self.intervals.stamp_of(term));
            return comparison(term).for_each(|own| own.explain_status(&then, causes));
        }
        match self.contradicted_given(store, id) {
            Some(Fact::Term(given)) => {
                causes.push(given.into());
                comparison(given).for_each(|own| own.explain_status(&self.view(store), causes));
            }
            assumed => causes.extend(assumed.map(|bound| !bound)),
        }
    }

    /// Adds the terms under some true facts, passing through all the bounds on the way.
    pub(crate) fn terms_under(&self, store: &Store, mut facts: Vec<Fact>, terms: &mut Vec<Term>) {
        let mut seen = FxHashSet::default();
        while let Some(fact) = facts.pop() {
            match fact {
                Fact::Term(term) => terms.push(term),
                Fact::Bound(bound) => {
                    if let Some(entry) =
                        self.entry_for(store, bound).filter(|e| seen.insert(e.stamp))
                    {
                        self.explain_entry(store, bound.side, entry, &mut facts);
                    }
                }
            }
        }
    }
}
