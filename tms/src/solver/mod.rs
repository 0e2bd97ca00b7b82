//! Plain clauses over numbered variables, and the solver that takes them.
//!
//! Only `backend` knows which SAT solver that is. The model reaches it through [`Portfolio`].

mod backend;
mod bill;
mod encode;
mod export;
mod integers;
mod linear;
mod optimize;
mod portfolio;
mod translation;

pub(crate) use backend::Backend;
pub(crate) use bill::Bill;
pub use export::Cnf;
pub(crate) use integers::Integers;
pub(crate) use optimize::Optimizer;
pub(crate) use portfolio::Portfolio;
pub(crate) use translation::Translation;

use crate::effort::{Effort, Halt};
use crate::{Prop, Stop, Term};

/// A variable's number, from 1, or its negative, as in DIMACS.
pub(crate) type Literal = i32;

/// A literal as a term of a problem that has a proposition for each variable.
pub(crate) fn term_of(literal: Literal) -> Term {
    Term::new(Prop::from_index(literal.unsigned_abs() as usize - 1), literal > 0)
}

fn literal_of(term: Term) -> Literal {
    let variable = term.prop().index() as Literal + 1;
    if term.is_positive() { variable } else { -variable }
}

/// Takes clauses.
pub(crate) trait Clausal: Sized {
    fn variable(&mut self) -> Literal;
    fn clause(&mut self, literals: &[Literal]);

    /// Pays the budget for what has been taken. Every loop that writes clauses calls this.
    fn pay(&mut self) -> Result<(), Stop>;
}

/// Takes every kind of constraint.
pub(crate) trait Sink: Clausal {
    fn integers(&mut self) -> &mut Integers;

    /// The literals that hold weigh at most `bound`, or one of `unless` holds.
    /// Weights are positive, heaviest first.
    fn at_most(
        &mut self,
        bound: i128,
        weighted: &[(i128, Literal)],
        unless: &[Literal],
    ) -> Result<(), Stop>;
}

/// An incremental solver: it keeps what it has learned from one call to the next.
pub(crate) trait Solver: Clausal {
    /// Whether the clauses and the assumptions can all hold.
    fn solve(&mut self, assumptions: &[Literal], effort: &Effort) -> Result<bool, Halt>;

    /// After a yes: whether a literal holds in the solution.
    fn holds(&self, literal: Literal) -> bool;

    /// After a no: whether an assumption is among those that the refutation used.
    fn blames(&self, assumption: Literal) -> bool;

    /// Shrinks `suspects`, which cannot all hold with `given`, until none can be spared. The first
    /// are the first to go. If this halts, those that are left still cannot all hold.
    fn shrink<T>(
        &mut self,
        given: &[Literal],
        suspects: &mut Vec<(Literal, T)>,
        effort: &Effort,
    ) -> Result<(), Halt> {
        let mut needed = 0;
        while needed < suspects.len() {
            let others = suspects[..needed].iter().chain(&suspects[needed + 1..]);
            let assumptions: Vec<_> = given.iter().copied().chain(others.map(|s| s.0)).collect();
            if self.solve(&assumptions, effort)? {
                needed += 1;
            } else {
                let untested = suspects.split_off(needed).into_iter().skip(1);
                suspects.extend(untested.filter(|suspect| self.blames(suspect.0)));
            }
        }
        Ok(())
    }
}
