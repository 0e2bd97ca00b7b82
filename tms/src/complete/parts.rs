//! Independent parts of a model.
//!
//! Given some labels, two unknown propositions are in one part if a chain of constraints ties them,
//! none of which the labels meet already. Values within a part can be chosen without regard to any
//! other, so a question about one part costs only its size.

use rustc_hash::FxHashSet;

use crate::constraints::{self, Constraint, Key};
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::solver::{Portfolio, Translation};
use crate::{Budget, Prop, Stop, Truth};

#[derive(Debug, Default)]
pub(super) struct Part {
    /// None of them has a label.
    pub(super) props: Vec<Prop>,
    /// Sorted. They may also mention propositions that have labels.
    pub(super) clauses: Vec<Key>,
}

impl Part {
    pub(super) fn translate(
        &self,
        store: &Store,
        budget: &Budget,
    ) -> Result<Translation<Portfolio>, Stop> {
        let mut translation = Translation::new(Portfolio::new(budget));
        translation.add_each(store, &self.clauses)?;
        Ok(translation)
    }
}

/// Finds parts one at a time. All of them together take time linear in the model.
pub(super) struct Parts<'a> {
    store: &'a Store,
    labels: &'a Labels,
    seen_props: FxHashSet<Prop>,
    seen_clauses: FxHashSet<Key>,
}

impl<'a> Parts<'a> {
    pub(super) fn new(store: &'a Store, labels: &'a Labels) -> Self {
        Self { store, labels, seen_props: FxHashSet::default(), seen_clauses: FxHashSet::default() }
    }

    /// The part of a proposition, which is empty if that has a label or was in an earlier part.
    /// Gives up after looking at `most_terms` terms, and must not be used again then.
    pub(super) fn around(&mut self, seed: Prop, most_terms: usize) -> Option<Part> {
        let (store, mut part, mut room) = (self.store, Part::default(), most_terms);
        self.reach(seed, &mut part);
        let mut done = 0;
        while let Some(&prop) = part.props.get(done) {
            done += 1;
            for clause in constraints::on(store, prop) {
                if !self.seen_clauses.insert(clause) {
                    continue;
                }
                room = room.checked_sub(clause.length(store))?;
                if !clause.is_met(store, self.labels) {
                    part.clauses.push(clause);
                    clause.for_each_term(store, |term| self.reach(term.prop(), &mut part));
                }
            }
        }
        part.clauses.sort_unstable();
        Some(part)
    }

    fn reach(&mut self, prop: Prop, part: &mut Part) {
        if self.labels.truth(prop.into()) == Truth::Unknown && self.seen_props.insert(prop) {
            part.props.push(prop);
        }
    }
}
