//! Stored clauses and sums as plain clauses. A proposition gets a variable when it is first
//! mentioned, so a small part of a large model makes a small problem.

use rustc_hash::FxHashMap;

use super::{Literal, Sink};
use crate::store::{ClauseId, Store};
use crate::sums::sum_index;
use crate::{Prop, Stop, Term};

#[derive(Debug)]
pub(crate) struct Translation<S> {
    pub(crate) sink: S,
    variables: FxHashMap<Prop, Literal>,
    /// The same, in the order first mentioned.
    mentioned: Vec<(Prop, Literal)>,
    buffer: Vec<Literal>,
}

impl<S: Sink> Translation<S> {
    pub(crate) fn new(sink: S) -> Self {
        Self { sink, variables: FxHashMap::default(), mentioned: Vec::new(), buffer: Vec::new() }
    }

    #[inline]
    pub(crate) fn literal(&mut self, term: Term) -> Literal {
        let variable = *self.variables.entry(term.prop()).or_insert_with(|| {
            let variable = self.sink.variable();
            self.mentioned.push((term.prop(), variable));
            variable
        });
        if term.is_positive() { variable } else { -variable }
    }

    /// Makes a term hold for good.
    pub(crate) fn assert(&mut self, term: Term) {
        let literal = self.literal(term);
        self.sink.clause(&[literal]);
    }

    /// The propositions mentioned so far, and their variables.
    pub(crate) fn mentioned(&self) -> impl Iterator<Item = (Prop, Literal)> {
        self.mentioned.iter().copied()
    }

    pub(crate) fn add_each(&mut self, store: &Store, clauses: &[ClauseId]) -> Result<(), Stop> {
        clauses.iter().try_for_each(|&clause| self.add(store, clause, None))
    }

    /// Adds a clause or sum. With a `switch`, it binds only while that holds.
    pub(crate) fn add(
        &mut self,
        store: &Store,
        clause: ClauseId,
        switch: Option<Literal>,
    ) -> Result<(), Stop> {
        self.buffer.clear();
        self.buffer.extend(switch.map(|switch| -switch));
        let Some(index) = sum_index(clause) else {
            for term in store.terms(clause) {
                let literal = self.literal(term);
                self.buffer.push(literal);
            }
            self.sink.clause(&self.buffer);
            return self.sink.pay();
        };
        let sum = store.sums.get(index);
        let (demand, mut bound, mut weighted) = (sum.demand(), sum.allowance, Vec::new());
        for &(weight, member) in &sum.members {
            let literal = self.literal(member);
            if weight >= demand {
                self.buffer.push(literal);
                bound -= weight;
            } else {
                weighted.push((weight, -literal));
            }
        }
        self.sink.at_most(bound, &weighted, &self.buffer)
    }
}
