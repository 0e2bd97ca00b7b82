//! Stored constraints in a solver's numbering. A proposition or a quantity gets a variable when it is
//! first mentioned, so a small part of a large model makes a small problem.

use rustc_hash::FxHashMap;

use super::{Literal, Sink, literal_of, term_of};
use crate::constraints::arithmetic::Arithmetic;
use crate::constraints::{Constraint, Key};
use crate::fact::{Bound, Fact};
use crate::network::store::Store;
use crate::{Comparison, Prop, Quantity, Relation, Stop, Term};

#[derive(Debug)]
pub(crate) struct Translation<S> {
    pub(crate) sink: S,
    variables: FxHashMap<Prop, Literal>,
    /// The same, in the order first mentioned.
    mentioned: Vec<(Prop, Literal)>,
    /// Bounds get variables too, whether or not the `Tms` has terms for them.
    comparisons: FxHashMap<Comparison, Literal>,
    buffer: Vec<Literal>,
}

impl<S: Sink> Translation<S> {
    pub(crate) fn new(sink: S) -> Self {
        let (variables, mentioned, comparisons, buffer) = Default::default();
        Self { sink, variables, mentioned, comparisons, buffer }
    }

    /// For a quantity's anchor, the variable stands for the quantity.
    #[inline]
    pub(crate) fn literal(&mut self, store: &Store, term: Term) -> Literal {
        let variable = match self.variables.get(&term.prop()) {
            Some(&variable) => variable,
            None => self.mention(store, term.prop()),
        };
        if term.is_positive() { variable } else { -variable }
    }

    pub(crate) fn fact(&mut self, store: &Store, fact: Fact) -> Literal {
        let Bound { side, least } = match fact {
            Fact::Term(term) => return self.literal(store, term),
            Fact::Bound(bound) => bound,
        };
        let quantity = store.numbers.quantity(store.numbers.id(side));
        let (sign, value) = if side == quantity.side() { (-1, least - 1) } else { (1, -least) };
        sign * self.comparison(store, Comparison { quantity, relation: Relation::AtMost, value })
    }

    /// Makes a fact hold for good.
    pub(crate) fn assert(&mut self, store: &Store, fact: Fact) {
        let literal = self.fact(store, fact);
        self.sink.clause(&[literal]);
    }

    /// The propositions and anchors mentioned so far, and their variables.
    pub(crate) fn mentioned(&self) -> impl Iterator<Item = (Prop, Literal)> {
        self.mentioned.iter().copied()
    }

    /// How many bounds and comparisons have been given variables.
    pub(crate) fn comparison_count(&self) -> usize {
        self.comparisons.len()
    }

    pub(crate) fn add_each(&mut self, store: &Store, keys: &[Key]) -> Result<(), Stop> {
        keys.iter().try_for_each(|key| key.translate(store, self, None))
    }

    /// Adds a clause. With a `switch`, it binds only while that holds.
    #[inline]
    pub(crate) fn clause(
        &mut self,
        store: &Store,
        terms: impl Iterator<Item = Term>,
        switch: Option<Literal>,
    ) -> Result<(), Stop> {
        self.buffer.clear();
        self.buffer.extend(switch.map(|switch| -switch));
        for term in terms {
            let literal = self.literal(store, term);
            self.buffer.push(literal);
        }
        self.sink.clause(&self.buffer);
        self.sink.pay()
    }

    pub(crate) fn arithmetic(
        &mut self,
        store: &Store,
        constraint: &Arithmetic,
        switch: Option<Literal>,
    ) -> Result<(), Stop> {
        let mut renamed = constraint.clone();
        renamed.rename(|term| term_of(self.literal(store, term)));
        renamed.guard = match (renamed.guard, switch) {
            (Some(guard), Some(switch)) => {
                let both = self.sink.variable();
                self.sink.clause(&[-literal_of(guard), -switch, both]);
                Some(term_of(both))
            }
            (guard, switch) => guard.or(switch.map(term_of)),
        };
        self.sink.integers().add_constraint(renamed);
        self.sink.pay()
    }

    fn mention(&mut self, store: &Store, prop: Prop) -> Literal {
        let variable = match store.numbers.comparison(prop) {
            Some(comparison) => self.comparison(store, comparison),
            None => self.sink.variable(),
        };
        if let Some(quantity) = store.numbers.anchored_by(prop) {
            self.sink
                .integers()
                .add_quantity(Quantity::new(term_of(variable).prop(), quantity.range()));
        }
        self.variables.insert(prop, variable);
        self.mentioned.push((prop, variable));
        variable
    }

    fn comparison(&mut self, store: &Store, comparison: Comparison) -> Literal {
        if let Some(&variable) = self.comparisons.get(&comparison) {
            return variable;
        }
        let anchor = term_of(self.literal(store, comparison.quantity.anchor().into())).prop();
        let (variable, quantity) =
            (self.sink.variable(), Quantity::new(anchor, comparison.quantity.range()));
        self.sink
            .integers()
            .add_comparison(term_of(variable).prop(), Comparison { quantity, ..comparison });
        self.comparisons.insert(comparison, variable);
        variable
    }
}
