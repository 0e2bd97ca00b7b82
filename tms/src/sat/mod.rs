//! Plain clauses over numbered variables, and the solver that takes them.
//!
//! Only `backend` knows which SAT solver that is. The rest of the crate uses it through [`Portfolio`].

mod backend;
mod encode;
mod optimize;
mod portfolio;
mod translation;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use optimize::Optimizer;
pub(crate) use portfolio::Portfolio;
pub use translation::Cnf;
pub(crate) use translation::Translation;

use crate::Error;

/// A variable's number, from 1, or its negative, as in DIMACS.
pub(crate) type Literal = i32;

/// Takes clauses.
pub(crate) trait Sink: Sized {
    fn variable(&mut self) -> Literal;
    fn clause(&mut self, literals: &[Literal]);

    /// The literals that hold weigh at most `bound`, or one of `unless` holds.
    /// Weights are positive, heaviest first.
    fn at_most(&mut self, bound: i128, weighted: &[(i128, Literal)], unless: &[Literal]) {
        encode::at_most(self, bound, weighted, unless);
    }
}

/// An incremental solver: it keeps what it has learned from one call to the next.
pub(crate) trait Solver: Sink {
    /// Whether the clauses and the assumptions can all hold.
    fn solve(&mut self, assumptions: &[Literal], interrupt: &Interrupt) -> Result<bool, Error>;

    /// After a yes: whether a literal holds in the solution.
    fn holds(&self, literal: Literal) -> bool;

    /// After a no: whether an assumption is among those that the refutation used.
    fn blames(&self, assumption: Literal) -> bool;

    /// Shrinks `suspects`, which cannot all hold with `given`, until none can be spared.
    /// The first are the first to go.
    fn shrink<T: Copy>(
        &mut self,
        given: &[Literal],
        mut suspects: Vec<(Literal, T)>,
        interrupt: &Interrupt,
    ) -> Result<Vec<T>, Error> {
        let mut needed = 0;
        while needed < suspects.len() {
            let others = suspects[..needed].iter().chain(&suspects[needed + 1..]);
            let assumptions: Vec<_> = given.iter().copied().chain(others.map(|s| s.0)).collect();
            if self.solve(&assumptions, interrupt)? {
                needed += 1;
            } else {
                let untested = suspects.split_off(needed).into_iter().skip(1);
                suspects.extend(untested.filter(|suspect| self.blames(suspect.0)));
            }
        }
        Ok(suspects.into_iter().map(|suspect| suspect.1).collect())
    }
}

/// The caller's flag for stopping. Nothing here ever clears it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interrupt(pub(crate) Option<Arc<AtomicBool>>);

impl Interrupt {
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Error> {
        match &self.0 {
            Some(flag) if flag.load(Ordering::Relaxed) => Err(Error::Interrupted),
            _ => Ok(()),
        }
    }
}
