//! The least total cost, by cores (OLL: Morgado, Dodaro and Marques-Silva, 2014).
//!
//! The solver is asked to avoid every cost. Each refusal names costs of which one must be paid:
//! that much is taken off each, and charged again only for a second, a third, and so on. The cost
//! of any solution stays the same under this rewriting, also when clauses are added later, so a
//! solution that avoids all that is left is a cheapest one.

use std::collections::BTreeMap;

use super::{Literal, Solver};
use crate::effort::{Effort, Halt};

#[derive(Debug)]
struct Cost {
    weight: i128,
    /// If the literal says that so many of a core hold: its counter, to be extended once paid.
    counter: Option<Counter>,
}

/// Counts in unary, one more each time that it is extended.
#[derive(Debug)]
struct Counter {
    weight: i128,
    inputs: Vec<Literal>,
    /// With `k` the count so far, entry `i` follows from `k` of the first `i + k` inputs.
    reached: Vec<Literal>,
}

impl Counter {
    /// The literal that follows from one input more than before, if there are that many.
    fn extend(&mut self, solver: &mut impl Solver) -> Option<Literal> {
        let count = self.inputs.len() + 1 - self.reached.len();
        let mut next: Vec<Literal> = Vec::new();
        for (index, &input) in self.inputs[count - 1..].iter().enumerate().skip(1) {
            let reached = solver.variable();
            solver.clause(&[-self.reached[index - 1], -input, reached]);
            if let Some(&earlier) = next.last() {
                solver.clause(&[-earlier, reached]);
            }
            next.push(reached);
        }
        self.reached = next;
        self.reached.last().copied()
    }

    fn at_one(solver: &mut impl Solver, weight: i128, inputs: Vec<Literal>) -> Self {
        let mut reached: Vec<Literal> = Vec::new();
        for &input in &inputs {
            let any = solver.variable();
            [input].iter().chain(reached.last()).for_each(|&cause| solver.clause(&[-cause, any]));
            reached.push(any);
        }
        Self { weight, inputs, reached }
    }
}

#[derive(Debug)]
pub(crate) struct Optimizer {
    costs: BTreeMap<Literal, Cost>,
    /// Extended only when the costs in hand give no more cores, which keeps the cores disjoint.
    deferred: Vec<Counter>,
    /// Lighter costs are ignored for now, so that the first cores raise the bound most.
    threshold: i128,
    /// What the cores so far show that every solution costs.
    pub(super) lower_bound: i128,
}

impl Optimizer {
    /// Weights are positive, and literals distinct.
    pub(crate) fn new(costs: impl Iterator<Item = (i128, Literal)>) -> Self {
        let costs = costs.map(|(weight, literal)| (literal, Cost { weight, counter: None }));
        let costs: BTreeMap<_, _> = costs.collect();
        let heaviest = costs.values().map(|cost| cost.weight).max().unwrap_or(0);
        Self { costs, deferred: Vec::new(), threshold: heaviest / 2, lower_bound: 0 }
    }

    /// Charges for a literal that has had no cost.
    pub(crate) fn add_cost(&mut self, weight: i128, literal: Literal) {
        self.costs.insert(literal, Cost { weight, counter: None });
        self.threshold = self.threshold.max(weight / 2);
    }

    /// Leaves the solver holding a cheapest solution. Returns whether there is any.
    pub(crate) fn solve(
        &mut self,
        solver: &mut impl Solver,
        effort: &Effort,
    ) -> Result<bool, Halt> {
        loop {
            let heavy = self.costs.iter().filter(|(_, cost)| cost.weight > self.threshold);
            let mut avoided: Vec<_> = heavy.map(|(&literal, _)| -literal).collect();
            if !solver.solve(&avoided, effort)? {
                avoided.retain(|&assumption| solver.blames(assumption));
                if avoided.is_empty() {
                    return Ok(false);
                }
                self.relax(solver, avoided.iter().map(|&assumption| -assumption).collect());
            } else if !self.deferred.is_empty() {
                for mut counter in self.deferred.drain(..) {
                    if let Some(literal) = counter.extend(solver) {
                        cov_mark::hit!(core_counted_further);
                        let cost = Cost { weight: counter.weight, counter: Some(counter) };
                        self.costs.insert(literal, cost);
                    }
                }
            } else if avoided.len() < self.costs.len() {
                self.threshold /= 2;
            } else {
                return Ok(true);
            }
        }
    }

    fn relax(&mut self, solver: &mut impl Solver, core: Vec<Literal>) {
        let paid = core.iter().map(|literal| self.costs[literal].weight).min().unwrap_or(0);
        self.lower_bound += paid;
        for literal in &core {
            let Some(cost) = self.costs.get_mut(literal) else { continue };
            cost.weight -= paid;
            self.deferred.extend(cost.counter.take());
            if cost.weight == 0 {
                self.costs.remove(literal);
            }
        }
        solver.clause(&core);
        if core.len() > 1 {
            self.deferred.push(Counter::at_one(solver, paid, core));
        }
    }
}
