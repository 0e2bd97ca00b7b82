//! Cheapest solutions and smallest repairs. Each question has a solver of its own, since
//! optimizing adds clauses that hold for that question only.

use crate::hypotheses::oldest_first;
use crate::sat::{Optimizer, Portfolio, Sink, Solver, Translation};
use crate::sums::normalize;
use crate::{Error, Term, Tms};

impl Tms {
    /// Up to `limit` minimal sets of hypotheses whose withdrawal makes a term possible: smallest
    /// first, each oldest first. That is one empty set if the term is possible already, and none if
    /// it never is. Complete in either mode.
    pub fn repairs(&self, term: Term, limit: usize) -> Result<Vec<Vec<Term>>, Error> {
        if self.possible(&[term])? {
            return Ok(vec![Vec::new(); limit.min(1)]);
        }
        let mut translation = self.translate_with([term]);
        let mut held = self.hypotheses.held().to_vec();
        held.sort_unstable();
        let held: Vec<_> = held.into_iter().map(|h| (h, translation.literal(h.term))).collect();
        let mut optimizer = Optimizer::new(held.iter().map(|&(_, literal)| (1, -literal)));
        let (solver, mut repairs) = (&mut translation.sink, Vec::new());
        while repairs.len() < limit && optimizer.solve(solver, &self.interrupt)? {
            let (repair, literals): (Vec<_>, Vec<_>) =
                held.iter().copied().filter(|&(_, literal)| !solver.holds(literal)).unzip();
            // Every later repair keeps one of these, so none contains this one.
            solver.clause(&literals);
            repairs.push(repair);
        }
        repairs.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        Ok(repairs.into_iter().map(oldest_first).collect())
    }

    /// The least sum of the weights of the terms that hold, over all solutions with the hypotheses,
    /// and a [solution](Self::solution) that has it. Complete in either mode.
    pub fn minimize(&self, weighted: &[(i64, Term)]) -> Result<Option<(i128, Vec<Term>)>, Error> {
        if !self.possible(&[])? {
            return Ok(None);
        }
        let (constant, costs) = normalize(weighted.iter().map(|&(w, t)| (w.into(), t)).collect());
        let choices = self.cheapest_choices(&costs)?;
        let paid = costs.iter().zip(&choices).filter(|(cost, choice)| cost.1 == **choice);
        let least = constant + paid.map(|(cost, _)| cost.0).sum::<i128>();
        Ok(self.solution(&choices)?.map(|solution| (least, solution)))
    }

    /// For each cost, its term or the opposite, as in a cheapest solution. There must be one.
    fn cheapest_choices(&self, costs: &[(i128, Term)]) -> Result<Vec<Term>, Error> {
        let mut translation = self.translate_with(self.hypotheses());
        let literals: Vec<_> =
            costs.iter().map(|&(w, term)| (w, translation.literal(term))).collect();
        translation.sink.minimize(&literals, &self.interrupt)?;
        let choose = |(&(_, term), (_, literal)): (&(_, Term), (_, _))| {
            if translation.sink.holds(literal) { term } else { !term }
        };
        Ok(costs.iter().zip(literals).map(choose).collect())
    }

    fn translate_with(&self, terms: impl IntoIterator<Item = Term>) -> Translation<Portfolio> {
        let mut translation = Translation::<Portfolio>::default();
        for term in terms {
            let literal = translation.literal(term);
            translation.sink.clause(&[literal]);
        }
        translation.add_all(&self.network);
        translation
    }
}
