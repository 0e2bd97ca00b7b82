//! The solutions behind "possible". The prover remembers only that it has seen one; this keeps it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Checker, compares};
use crate::fact::{Side, View};
use crate::network::store::Store;
use crate::{Prop, Term};

/// A copy of a solution.
#[derive(Debug)]
struct Solution {
    /// By proposition.
    truths: Vec<bool>,
    values: FxHashMap<Prop, i64>,
}

/// A solution beside the present store. What was made since is in no constraint yet.
struct Revisited<'a>(&'a Solution, &'a Store);

impl View for Revisited<'_> {
    fn holds(&self, term: Term) -> bool {
        let is_true = match self.1.numbers.comparison(term.prop()) {
            Some(comparison) => compares(comparison, self.least(comparison.quantity.side())),
            None => self.0.truths.get(term.prop().index()) == Some(&true),
        };
        is_true == term.is_positive()
    }

    fn least(&self, side: Side) -> i64 {
        let lowest = || self.1.numbers.least(Side::of(side.anchor()));
        side.signed(self.0.values.get(&side.anchor()).copied().unwrap_or_else(lowest))
    }
}

/// For each term, the latest solution that had it.
#[derive(Debug, Default)]
pub(crate) struct Witnesses(FxHashMap<Term, Rc<Solution>>);

impl Witnesses {
    pub(crate) fn keep(&mut self, store: &Store, solution: &impl View) {
        let props = || (0..store.proposition_count()).map(Prop::from_index);
        let copy = Rc::new(Solution {
            truths: props().map(|prop| solution.holds(prop.into())).collect(),
            values: store
                .numbers
                .quantities()
                .map(|own| (own.anchor(), solution.least(own.side())))
                .collect(),
        });
        for prop in props() {
            self.0.insert(Term::new(prop, copy.truths[prop.index()]), copy.clone());
        }
    }

    /// Checks that a term and its opposite each have a solution, as the model stands now.
    pub(crate) fn check_open(&self, checker: &Checker, term: Term) {
        cov_mark::hit!(checked_open);
        for side in [term, !term] {
            let solution = self.0.get(&side).unwrap_or_else(|| panic!("{side:?} has no witness"));
            checker.solution(&Revisited(solution, &checker.tms.network.store), &[side.into()]);
        }
    }
}
