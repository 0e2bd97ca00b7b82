//! Cheapest solutions.
//!
//! Weights on terms are minimized one independent part at a time, each in a solver of its own, since
//! optimizing adds clauses that hold for that question only. Any other objective is a quantity to
//! lower. Either way the witness is always the best solution so far.

use rustc_hash::FxHashMap;

use super::parts::{Part, Parts};
use super::prover::Prover;
use crate::constraints::sum::normalize;
use crate::effort::Halt;
use crate::fact::{Fact, View};
use crate::solver::Solver;
use crate::{Design, Error, Expression, Formula, Formulas, Quantity, Stop, Term, Tms};

/// The outcome of minimizing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimum {
    /// The objective's value in the design.
    pub value: i128,
    /// No design has less. It equals the value, unless the search was stopped.
    pub bound: i128,
    /// The best design found.
    pub design: Design,
    /// Why the search was stopped, if it was.
    pub stop: Option<Stop>,
}

impl Tms {
    /// The least sum of the weights of the terms that hold, over all solutions with the hypotheses,
    /// and a [solution](Self::solution) that has it. Complete in either mode.
    pub fn minimize(&self, weighted: &[(i64, Term)]) -> Result<Option<(i128, Vec<Term>)>, Error> {
        match self
            .minimize_weights(weighted.iter().map(|&(w, term)| (w.into(), term)).collect(), 0)?
        {
            Some(Optimum { stop: Some(stop), .. }) => Err(stop.into()),
            optimum => Ok(optimum.map(|optimum| (optimum.value, optimum.design.terms))),
        }
    }

    /// Like [`minimize`](Self::minimize), with weights on formulas. If it is stopped after it has
    /// found a design, it gives that. It may be called while a conflict is pending.
    pub fn minimize_formulas(
        &mut self,
        formulas: &Formulas,
        weighted: &[(i64, Formula)],
    ) -> Result<Option<Optimum>, Error> {
        self.minimize_parts(
            formulas,
            weighted.iter().map(|&(w, part)| (w.into(), part)).collect(),
            0,
        )
    }

    /// Like [`minimize_formulas`](Self::minimize_formulas), for an expression.
    pub fn minimize_expression(
        &mut self,
        formulas: &Formulas,
        objective: Expression,
    ) -> Result<Option<Optimum>, Error> {
        match formulas.as_weighted(objective) {
            Some((weighted, constant)) => self.minimize_parts(formulas, weighted, constant),
            None => self.with_formulas(formulas, &[], &[objective], |tms, _, own| {
                tms.minimize_quantity(own[0])
            }),
        }
    }

    /// The places of the costs that a cheapest solution pays. They are positive, on distinct
    /// propositions.
    pub(crate) fn cheapest_to_pay(
        &self,
        costs: &[(i128, Term)],
    ) -> Result<Option<Vec<usize>>, Error> {
        let mut prover = self.prover();
        if prover.conflict(self)?.is_some() {
            return Ok(None);
        }
        prover.lower_costs(self, costs, &mut 0)?;
        Ok(Some((0..costs.len()).filter(|&place| prover.witness.holds(costs[place].1)).collect()))
    }

    fn minimize_parts(
        &mut self,
        formulas: &Formulas,
        weighted: Vec<(i128, Formula)>,
        constant: i128,
    ) -> Result<Option<Optimum>, Error> {
        let (weights, parts): (Vec<_>, Vec<_>) = weighted.into_iter().unzip();
        self.with_formulas(formulas, &parts, &[], |tms, terms, _| {
            tms.minimize_weights(weights.into_iter().zip(terms.iter().copied()).collect(), constant)
        })
    }

    fn minimize_quantity(&self, quantity: Quantity) -> Result<Option<Optimum>, Error> {
        let (mut prover, side, mut floor) = (self.prover(), quantity.side(), 0);
        if prover.conflict(self)?.is_some() {
            return Ok(None);
        }
        let outcome = prover.lower(self, side, &mut floor);
        let value = prover.witness.view(&self.network.store).least(side);
        let optimal = [side.at_most(value).into()];
        prover.conclude(self, outcome, &optimal, value.into(), floor.into()).map(Some)
    }

    fn minimize_weights(
        &self,
        weighted: Vec<(i128, Term)>,
        constant: i128,
    ) -> Result<Option<Optimum>, Error> {
        let mut prover = self.prover();
        if prover.conflict(self)?.is_some() {
            return Ok(None);
        }
        let (shift, costs) = normalize(weighted);
        let mut bound = 0;
        let outcome = prover.lower_costs(self, &costs, &mut bound).map_err(Error::from);
        let paid = prover.paid(&costs);
        if let Some(checker) = self.checker() {
            checker.optimum(&costs, bound);
        }
        let choices: Vec<_> =
            costs.iter().map(|cost| prover.witness.term_of(cost.1.prop()).into()).collect();
        prover
            .conclude(self, outcome, &choices, constant + shift + paid, constant + shift + bound)
            .map(Some)
    }
}

impl Prover {
    /// Settles what the objective leaves open, unless the search has been stopped.
    fn conclude(
        &mut self,
        tms: &Tms,
        outcome: Result<(), Error>,
        optimal: &[Fact],
        value: i128,
        bound: i128,
    ) -> Result<Optimum, Error> {
        let stop = match outcome.and_then(|()| self.design(tms, optimal, &tms.wishes_for_least())) {
            Ok(_) => None,
            Err(Error::Interrupted) => Some(Stop::Interrupted),
            Err(Error::Exhausted(stop)) => Some(stop),
            Err(error) => return Err(error),
        };
        Ok(Optimum { value, bound, design: self.present_design(tms), stop })
    }

    fn paid(&self, costs: &[(i128, Term)]) -> i128 {
        costs.iter().filter(|cost| self.witness.holds(cost.1)).map(|cost| cost.0).sum()
    }

    /// Makes the witness a cheapest solution. `bound` rises with what is shown to be unavoidable.
    fn lower_costs(
        &mut self,
        tms: &Tms,
        costs: &[(i128, Term)],
        bound: &mut i128,
    ) -> Result<(), Halt> {
        self.keep_for_checking(tms);
        let (store, beliefs) = (&tms.network.store, &tms.network.beliefs);
        *bound = costs.iter().filter(|cost| beliefs.holds(cost.1)).map(|cost| cost.0).sum();
        let positions: FxHashMap<_, _> = costs.iter().map(|cost| cost.1.prop()).zip(0..).collect();
        let mut parts = Parts::new(store, beliefs);
        for &(_, seed) in costs {
            let part = parts.around(seed.prop(), usize::MAX).unwrap_or_default();
            let mut own: Vec<usize> =
                part.props.iter().filter_map(|prop| positions.get(prop).copied()).collect();
            own.sort_unstable();
            let own_costs: Vec<_> = own.iter().map(|&position| costs[position]).collect();
            if self.paid(&own_costs) > 0 {
                self.lower_costs_in(tms, &part, &own_costs, bound)?;
            }
        }
        Ok(())
    }

    fn lower_costs_in(
        &mut self,
        tms: &Tms,
        part: &Part,
        costs: &[(i128, Term)],
        bound: &mut i128,
    ) -> Result<(), Halt> {
        let store = &tms.network.store;
        let (mut translation, known) =
            part.translate(store, &tms.network.beliefs, &tms.effort.budget)?;
        known.into_iter().for_each(|fact| translation.assert(store, fact));
        let literals: Vec<_> =
            costs.iter().map(|&(w, term)| (w, translation.literal(store, term))).collect();
        let progress = translation.sink.minimize(&literals, &tms.effort);
        *bound += progress.bound;
        let holds = |cost: &&(i128, _)| translation.sink.holds(cost.1);
        if progress.has_solution
            && literals.iter().filter(holds).map(|cost| cost.0).sum::<i128>() <= self.paid(costs)
        {
            self.witness.adopt_part(store, &translation, part);
            self.accept_witness(tms, &[]);
        }
        progress.halt.map_or(Ok(()), Err)
    }
}
