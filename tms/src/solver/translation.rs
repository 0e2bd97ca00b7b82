//! Stored constraints in a solver's terms. A proposition gets a variable when it is first
//! mentioned, so a small part of a large model makes a small problem.

use rustc_hash::FxHashMap;

use super::{Literal, Sink};
use crate::constraints::{Constraint, Key};
use crate::network::store::Store;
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

    pub(crate) fn add_each(&mut self, store: &Store, clauses: &[Key]) -> Result<(), Stop> {
        clauses.iter().try_for_each(|&clause| clause.translate(store, self, None))
    }

    /// Adds a clause. With a `switch`, it binds only while that holds.
    #[inline]
    pub(crate) fn clause(
        &mut self,
        terms: impl Iterator<Item = Term>,
        switch: Option<Literal>,
    ) -> Result<(), Stop> {
        self.buffer.clear();
        self.buffer.extend(switch.map(|switch| -switch));
        for term in terms {
            let literal = self.literal(term);
            self.buffer.push(literal);
        }
        self.sink.clause(&self.buffer);
        self.sink.pay()
    }
}
