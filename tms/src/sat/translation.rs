//! Stored clauses and sums as plain clauses. A proposition gets a variable when it is first
//! mentioned, so a small part of a large model makes a small problem.

use super::{Literal, Sink};
use crate::network::Network;
use crate::store::{ClauseId, Store};
use crate::sums::sum_index;
use crate::{Prop, Term, Tms};

/// A model in conjunctive normal form, numbered as in DIMACS.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cnf {
    /// Variable `n` is `props[n - 1]`. The rest are helpers, which these determine.
    pub props: Vec<Prop>,
    /// How many variables there are, helpers included.
    pub variables: usize,
    /// In each, at least one literal holds: `n` for a variable, `-n` for its negation.
    pub clauses: Vec<Vec<i32>>,
}

impl Sink for Cnf {
    fn variable(&mut self) -> Literal {
        self.variables += 1;
        self.variables as Literal
    }

    fn clause(&mut self, literals: &[Literal]) {
        self.clauses.push(literals.to_vec());
    }
}

impl Tms {
    /// The clauses and premises, without the hypotheses, for another solver. It has exactly one
    /// solution for each of the model's, so it can be used for counting.
    pub fn export(&self) -> Cnf {
        let mut translation = Translation::<Cnf>::default();
        let props: Vec<_> = self.propositions().collect();
        props.iter().for_each(|&prop| _ = translation.literal(prop.into()));
        translation.add_all(&self.network);
        Cnf { props, ..translation.sink }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Translation<S> {
    pub(crate) sink: S,
    /// By proposition; 0 for one that has none yet.
    variables: Vec<Literal>,
    buffer: Vec<Literal>,
}

impl<S: Sink> Translation<S> {
    #[inline]
    pub(crate) fn literal(&mut self, term: Term) -> Literal {
        let index = term.prop().index();
        if index >= self.variables.len() {
            self.variables.resize(index + 1, 0);
        }
        if self.variables[index] == 0 {
            self.variables[index] = self.sink.variable();
        }
        if term.is_positive() { self.variables[index] } else { -self.variables[index] }
    }

    /// The propositions mentioned so far, and their variables.
    pub(crate) fn mentioned(&self) -> impl Iterator<Item = (Prop, Literal)> {
        let numbered = self.variables.iter().enumerate().filter(|(_, variable)| **variable != 0);
        numbered.map(|(index, &variable)| (Prop::from_index(index), variable))
    }

    pub(crate) fn add_all(&mut self, network: &Network) {
        for clause in network.sorted_clauses() {
            self.add(&network.store, clause, None);
        }
    }

    /// Adds a clause or sum. With a `switch`, it binds only while that holds.
    pub(crate) fn add(&mut self, store: &Store, clause: ClauseId, switch: Option<Literal>) {
        self.buffer.clear();
        self.buffer.extend(switch.map(|switch| -switch));
        let Some(index) = sum_index(clause) else {
            for term in store.terms(clause) {
                let literal = self.literal(term);
                self.buffer.push(literal);
            }
            return self.sink.clause(&self.buffer);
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
        self.sink.at_most(bound, &weighted, &self.buffer);
    }
}
