//! The cheapest set of hypotheses that has a member of each of some sets.

use rustc_hash::FxHashMap;

use super::hypotheses::Hypothesis;
use crate::effort::{Effort, Halt};
use crate::solver::{Backend, Clausal, Literal, Optimizer, Solver};

/// Sets may be added between answers, and what was learned for earlier ones is kept.
pub(super) struct HittingSets {
    solver: Backend,
    optimizer: Optimizer,
    /// Only the hypotheses of some set have variables.
    variables: FxHashMap<Hypothesis, Literal>,
}

impl HittingSets {
    pub(super) fn new(effort: &Effort) -> Self {
        let (solver, optimizer) = (Backend::new(&effort.budget), Optimizer::new([].into_iter()));
        Self { solver, optimizer, variables: FxHashMap::default() }
    }

    /// Requires a member of this set. Costs are positive, and always the same for one hypothesis.
    pub(super) fn hit(&mut self, set: &[Hypothesis], cost: impl Fn(Hypothesis) -> i128) {
        let mut variable = |&member: &Hypothesis| {
            *self.variables.entry(member).or_insert_with(|| {
                let variable = self.solver.variable();
                self.optimizer.add_cost(cost(member), variable);
                variable
            })
        };
        let clause: Vec<_> = set.iter().map(&mut variable).collect();
        self.solver.clause(&clause);
    }

    /// Rules out an earlier answer, and every set that contains it.
    pub(super) fn forbid(&mut self, answer: &[Hypothesis]) {
        let clause: Vec<_> = answer.iter().map(|member| -self.variables[member]).collect();
        self.solver.clause(&clause);
    }

    /// Oldest first. There is none if a set is empty, or too much is forbidden.
    pub(super) fn cheapest(&mut self, effort: &Effort) -> Result<Option<Vec<Hypothesis>>, Halt> {
        if !self.optimizer.solve(&mut self.solver, effort)? {
            return Ok(None);
        }
        let chosen = self.variables.iter().filter(|(_, variable)| self.solver.holds(**variable));
        let mut chosen: Vec<_> = chosen.map(|(&member, _)| member).collect();
        chosen.sort_unstable();
        Ok(Some(chosen))
    }
}
