//! Complete reasoning: the mode, and the questions that can be asked in either mode.
//!
//! The network goes on propagating in complete mode, and what it derives needs no proof. For the
//! rest there is the [`Prover`], which is made by the first question and holds only what can be
//! found again. So a question changes nothing that can be seen, and no version records it.

mod anomalies;
mod extremes;
mod flipping;
mod mending;
mod mirror;
mod optimum;
mod options;
mod pairwise;
mod parts;
mod pool;
mod prover;
mod repairs;
mod search;
mod solutions;
mod survey;
mod witness;

use std::cell::RefMut;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use anomalies::Redundancy;
pub use optimum::Optimum;
pub(crate) use prover::Prover;
pub use solutions::{Design, Wish};
pub(crate) use witness::Witness;

use crate::{Budget, Error, Term, Tms, Truth};

/// What *consistent* and *true* mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Reasoning {
    /// Propagation violates no clause, and derives the term. It is fast, but it can miss a forced
    /// value, and a choice that it leaves open can be a dead end.
    #[default]
    Propagation,
    /// There is a solution, and the term holds in every solution.
    Complete,
}

impl Tms {
    /// The present mode. [`set_reasoning`](Self::set_reasoning) changes it.
    pub fn reasoning(&self) -> Reasoning {
        self.reasoning
    }

    /// While `flag` is set, any call that has to search fails soon with [`Error::Interrupted`].
    /// Clearing the flag is up to you.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.set_budget(Budget::with_flag(flag));
    }

    /// Bounds all searching by a budget of time, steps and memory. It replaces any
    /// [flag](Self::set_interrupt).
    pub fn set_budget(&mut self, budget: Budget) {
        self.effort.budget = budget;
        // These pay into the old budget.
        self.network.prover.take();
        self.network.census.take();
    }

    /// What is believed of a term. In complete mode it is worked out when first asked for.
    #[inline]
    pub fn truth(&self, term: Term) -> Result<Truth, Error> {
        match self.network.beliefs.truth(term) {
            Truth::Unknown if self.is_complete() => self.prover().truth(self, term),
            truth => Ok(truth),
        }
    }

    /// Whether a term is true. This can cost less than [`truth`](Self::truth), which has to tell
    /// false from unknown.
    #[inline]
    pub fn is_believed(&self, term: Term) -> Result<bool, Error> {
        match self.network.beliefs.truth(term) {
            Truth::Unknown if self.is_complete() => self.entailed(term),
            truth => Ok(truth == Truth::True),
        }
    }

    /// Works out the truth of every proposition, so that reads take constant time until the next
    /// change. Now and then, and at the end, `progress` is told how many are decided, of how many.
    pub fn settle(&self, mut progress: impl FnMut(usize, usize)) -> Result<(), Error> {
        const REPORT_EVERY: usize = 64;
        let props: Vec<_> = self.propositions().collect();
        for (decided, &prop) in props.iter().enumerate() {
            if decided % REPORT_EVERY == 0 {
                progress(decided, props.len());
            }
            self.truth(prop.into())?;
        }
        progress(props.len(), props.len());
        Ok(())
    }

    /// Whether some solution has all of these terms and the hypotheses. Complete in either mode.
    pub fn possible(&self, terms: &[Term]) -> Result<bool, Error> {
        self.prover().is_possible(self, terms)
    }

    /// Whether every solution that has the hypotheses has this term. Complete in either mode.
    pub fn entailed(&self, term: Term) -> Result<bool, Error> {
        Ok(!self.possible(&[!term])?)
    }

    /// A solution that has these terms and the hypotheses: one term for each live proposition,
    /// oldest first. Each in turn is false if it can be, so no solution has only some of the true
    /// ones, and the answer does not depend on earlier questions. Complete in either mode.
    pub fn solution(&self, terms: &[Term]) -> Result<Option<Vec<Term>>, Error> {
        let absent: Vec<_> =
            self.propositions().map(|prop| Wish::Term(Term::new(prop, false))).collect();
        Ok(self.design(terms, &absent)?.map(|design| design.terms))
    }

    /// One step of a depth-first walk through the assignments of some terms, which must be possible
    /// together: the last of the `candidates`, rising indices into `terms`, where a solution has
    /// the opposite term and all the terms before it.
    #[doc(hidden)]
    pub fn last_alternative(
        &self,
        terms: &[Term],
        candidates: &[usize],
    ) -> Result<Option<usize>, Error> {
        self.prover().last_alternative(self, terms, candidates)
    }

    #[inline]
    pub(crate) fn is_complete(&self) -> bool {
        self.reasoning == Reasoning::Complete
    }

    pub(crate) fn prover(&self) -> RefMut<'_, Prover> {
        RefMut::map(self.network.prover.borrow_mut(), |prover| {
            prover.take_if(|prover| prover.is_neglected(&self.network.store));
            &mut **prover.get_or_insert_with(|| Box::new(Prover::new(self)))
        })
    }
}
