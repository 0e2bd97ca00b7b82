//! Cheapest solutions and smallest repairs. Each question has solvers of its own, since
//! optimizing adds clauses that hold for that question only.

use rustc_hash::FxHashMap;

use super::parts::{Part, Parts};
use crate::changes::hypotheses::oldest_first;
use crate::constraints::sum::normalize;
use crate::solver::{Optimizer, Portfolio, Sink, Solver, Translation};
use crate::{Error, Formula, Formulas, Term, Tms};

/// The least sum, and a solution that has it.
type Optimum = (i128, Vec<Term>);

impl Tms {
    /// Up to `limit` minimal sets of hypotheses whose withdrawal makes a term possible: smallest
    /// first, each oldest first. That is one empty set if the term is possible already, and none if
    /// it never is. Complete in either mode.
    pub fn repairs(&self, term: Term, limit: usize) -> Result<Vec<Vec<Term>>, Error> {
        if self.possible(&[term])? {
            return Ok(vec![Vec::new(); limit.min(1)]);
        }
        let mut translation = Translation::new(Portfolio::new(&self.effort.budget));
        translation.assert(term);
        translation.add_each(&self.network.store, &self.network.sorted_clauses())?;
        let mut held = self.hypotheses.held().to_vec();
        held.sort_unstable();
        let held: Vec<_> = held.into_iter().map(|h| (h, translation.literal(h.term))).collect();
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

    /// The least sum of the weights of the terms that hold, over all solutions with the hypotheses,
    /// and a [solution](Self::solution) that has it. Complete in either mode.
    pub fn minimize(&self, weighted: &[(i64, Term)]) -> Result<Option<Optimum>, Error> {
        if !self.possible(&[])? {
            return Ok(None);
        }
        let (constant, costs) = normalize(weighted.iter().map(|&(w, t)| (w.into(), t)).collect());
        let choices = self.cheapest_choices(&costs)?;
        let paid = costs.iter().zip(&choices).filter(|(cost, choice)| cost.1 == **choice);
        let paid = paid.map(|(cost, _)| cost.0).sum::<i128>();
        if let Some(checker) = self.checker() {
            checker.optimum(&costs, paid);
        }
        Ok(self.solution(&choices)?.map(|solution| (constant + paid, solution)))
    }

    /// Like [`minimize`](Self::minimize), with weights on formulas. It changes nothing that can be
    /// seen, and so may be called while a conflict is pending.
    pub fn minimize_formulas(
        &mut self,
        formulas: &Formulas,
        weighted: &[(i64, Formula)],
    ) -> Result<Option<Optimum>, Error> {
        let (weights, parts): (Vec<_>, Vec<_>) = weighted.iter().copied().unzip();
        self.with_terms_for(formulas, &parts, |tms, terms| {
            tms.minimize(&weights.into_iter().zip(terms).collect::<Vec<_>>())
        })
    }

    /// For each cost, its term or the opposite, as in a cheapest solution. There must be one.
    fn cheapest_choices(&self, costs: &[(i128, Term)]) -> Result<Vec<Term>, Error> {
        let beliefs = &self.network.beliefs;
        let free_choice = |term: Term| beliefs.known(term.prop()).unwrap_or(!term);
        let mut choices: Vec<_> = costs.iter().map(|cost| free_choice(cost.1)).collect();
        let positions: FxHashMap<_, _> = costs.iter().map(|cost| cost.1.prop()).zip(0..).collect();
        let mut parts = Parts::new(&self.network.store, beliefs);
        for &(_, seed) in costs {
            let part = parts.around(seed.prop(), usize::MAX).unwrap_or_default();
            if part.clauses.is_empty() {
                continue;
            }
            let mut own: Vec<usize> =
                part.props.iter().filter_map(|prop| positions.get(prop).copied()).collect();
            own.sort_unstable();
            let own_costs: Vec<_> = own.iter().map(|&position| costs[position]).collect();
            for (position, choice) in own.into_iter().zip(self.cheapest_in(&part, &own_costs)?) {
                choices[position] = choice;
            }
        }
        Ok(choices)
    }

    fn cheapest_in(&self, part: &Part, costs: &[(i128, Term)]) -> Result<Vec<Term>, Error> {
        let mut translation = part.translate(&self.network.store, &self.effort.budget)?;
        let known =
            translation.mentioned().filter_map(|(prop, _)| self.network.beliefs.known(prop));
        for term in known.collect::<Vec<_>>() {
            translation.assert(term);
        }
        let literals: Vec<_> =
            costs.iter().map(|&(weight, term)| (weight, translation.literal(term))).collect();
        translation.sink.minimize(&literals, &self.effort)?;
        let choose = |(&(_, term), (_, literal)): (&(_, Term), (_, _))| {
            if translation.sink.holds(literal) { term } else { !term }
        };
        Ok(costs.iter().zip(literals).map(choose).collect())
    }
}
