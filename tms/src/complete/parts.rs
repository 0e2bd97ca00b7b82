//! Independent parts of a model.
//!
//! Given some labels, two open propositions or quantities are in one part if a chain of constraints ties them,
//! none of which the labels meet already. Values within a part can be chosen without regard to any
//! other, so a question about one part costs only its size.

use rustc_hash::FxHashSet;

use crate::constraints::{self, Constraint, Key};
use crate::fact::Fact;
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::solver::{Portfolio, Translation};
use crate::{Budget, Prop, Stop};

#[derive(Debug, Default)]
pub(super) struct Part {
    /// The open propositions and anchors.
    pub(super) props: Vec<Prop>,
    /// Sorted. They may also mention propositions that have labels.
    pub(super) clauses: Vec<Key>,
}

impl Part {
    /// The part in a solver of its own, and what the labels know of all that it mentions.
    pub(super) fn translate(
        &self,
        store: &Store,
        labels: &Labels,
        budget: &Budget,
    ) -> Result<(Translation<Portfolio>, Vec<Fact>), Stop> {
        let (mut translation, mut known) = (Translation::new(Portfolio::new(budget)), Vec::new());
        translation.add_each(store, &self.clauses)?;
        for anchor in self.props.iter().filter(|&&prop| store.numbers.anchored_by(prop).is_some()) {
            translation.literal(store, (*anchor).into());
        }
        translation.mentioned().for_each(|(prop, _)| labels.facts_about(store, prop, &mut known));
        Ok((translation, known))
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
            if let Some(comparison) = store.numbers.comparison(prop) {
                self.reach(comparison.quantity.anchor(), &mut part);
            } else if let Some(id) = store.numbers.quantity_of(prop) {
                store.numbers.comparisons(id).for_each(|own| self.reach(own, &mut part));
            }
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
        if self.labels.is_open(self.store, prop) && self.seen_props.insert(prop) {
            part.props.push(prop);
        }
    }
}
