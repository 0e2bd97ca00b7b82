//! The smallest sets of hypotheses to withdraw.

use crate::changes::hypotheses::oldest_first;
use crate::solver::{Clausal, Optimizer, Portfolio, Solver, Translation};
use crate::{Error, Term, Tms};

impl Tms {
    /// Up to `limit` minimal sets of hypotheses whose withdrawal makes a term possible: smallest
    /// first, each oldest first. That is one empty set if the term is possible already, and none if
    /// it never is. Complete in either mode.
    pub fn repairs(&self, term: Term, limit: usize) -> Result<Vec<Vec<Term>>, Error> {
        self.repairs_for_all(&[term], limit)
    }

    /// Like [`repairs`](Self::repairs), for terms that must be possible together.
    pub fn repairs_for_all(&self, terms: &[Term], limit: usize) -> Result<Vec<Vec<Term>>, Error> {
        if self.possible(terms)? {
            return Ok(vec![Vec::new(); limit.min(1)]);
        }
        let store = &self.network.store;
        let mut translation = Translation::new(Portfolio::new(&self.effort.budget));
        terms.iter().for_each(|&term| translation.assert(store, term.into()));
        translation.add_each(store, &self.network.sorted_clauses())?;
        let mut held = self.hypotheses.held().to_vec();
        held.sort_unstable();
        let held: Vec<_> =
            held.into_iter().map(|h| (h, translation.literal(store, h.term))).collect();
        let mut optimizer = Optimizer::new(held.iter().map(|&(_, literal)| (1, -literal)));
        let (solver, mut repairs) = (&mut translation.sink, Vec::new());
        let mut memory = self.effort.budget.claim();
        while repairs.len() < limit && optimizer.solve(solver, &self.effort)? {
            let (repair, literals): (Vec<_>, Vec<_>) =
                held.iter().copied().filter(|&(_, literal)| !solver.holds(literal)).unzip();
            // Every later repair keeps one of these, so none contains this one.
            solver.clause(&literals);
            memory.grow(size_of_val(&repair[..]))?;
            repairs.push(repair);
        }
        repairs.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        Ok(repairs.into_iter().map(oldest_first).collect())
    }
}
