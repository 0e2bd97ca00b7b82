//! Branch and bound, for models with weighted sums or quantities.
//!
//! Learning clauses is hopeless at showing that no design is both cheap and fast enough, where
//! adding up the constraints shows it at once. Floating point only suggests where to look: a branch
//! is cut on a bound that allows for every rounding error, and a solution is checked by propagation.

mod branching;
mod relaxation;
mod simplex;

use branching::Roles;
use relaxation::{Column, Relaxation};
use rustc_hash::FxHashMap;

use super::Integers;
use crate::constraints::{self, Key};
use crate::effort::{Effort, Halt};
use crate::fact::{Fact, View};
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::{Budget, Clauses, Prop, Stop, Term};

/// So many arithmetic operations make one step.
const OPERATIONS_PER_STEP: u64 = 1 << 10;

#[derive(Debug)]
struct Decision {
    fact: Fact,
    /// Whether the opposite is yet to be tried.
    is_open: bool,
}

#[derive(Debug)]
pub(crate) struct Solution {
    labels: Labels,
    /// By anchor.
    pub(crate) values: FxHashMap<Prop, i64>,
}

impl Solution {
    /// A proposition that nothing constrains is false.
    pub(crate) fn holds(&self, term: Term) -> bool {
        self.labels.holds(term.prop().into()) == term.is_positive()
    }
}

/// A depth-first search that can be paused.
///
/// It first looks only for solutions close to the lower bound, and widens that window until it
/// finds one: in a narrow window, most propositions are fixed by their cost alone.
#[derive(Debug)]
pub(crate) struct Search {
    store: Store,
    clauses: Box<[Key]>,
    labels: Labels,
    costs: Vec<(i128, Term)>,
    /// Every total is a multiple of this.
    step: i128,
    relaxation: Relaxation,
    /// How many decisions the relaxation takes for granted. There is no count once one is undone.
    relaxed_at: Option<usize>,
    roles: Roles,
    decisions: Vec<Decision>,
    /// The lower bound of the whole problem, and how far above it this pass looks.
    window: Option<(i128, i128)>,
    /// The passes so far show that no solution but the best costs less than this.
    ruled_out_below: i128,
    best: Option<(i128, Labels)>,
}

impl Search {
    /// With no costs, any solution will do. Weights are positive, on distinct propositions.
    pub(crate) fn new(
        propositions: usize,
        mut clauses: Clauses,
        integers: &Integers,
        costs: &[(i128, Term)],
    ) -> Self {
        let (mut store, mut labels) = (Store::default(), Labels::default());
        for _ in 0..propositions {
            store.add_proposition();
            labels.add_proposition();
        }
        for &quantity in &integers.quantities {
            store.numbers.add_quantity(quantity);
            labels.add_quantity(&store, quantity);
        }
        for &(prop, comparison) in &integers.comparisons {
            store.numbers.add_comparison(prop, comparison);
            labels.settle_comparison(&store, prop);
        }
        labels.propagate(&store);
        clauses.arithmetic.clone_from(&integers.constraints);
        let clauses = constraints::insert(&mut store, &clauses);
        labels.admit(&store, &clauses);
        let relaxation = Relaxation::new(&store, &clauses, &labels, costs);
        let step = costs.iter().fold(0, |step, cost| num_integer::gcd(step, cost.0)).max(1);
        let (costs, decisions) = (costs.to_vec(), Vec::new());
        Self {
            store,
            clauses,
            labels,
            costs,
            step,
            relaxation,
            relaxed_at: Some(0),
            roles: Roles::of(&integers.constraints),
            decisions,
            ruled_out_below: 0,
            window: None,
            best: None,
        }
    }

    /// Goes on to the end of the search. If it runs out of effort first, it can be called again.
    pub(crate) fn finish(&mut self, effort: &Effort) -> Result<(), Halt> {
        let mut operations = 0;
        while self.descend(&effort.budget)? || self.backtrack() || self.widen() {
            operations +=
                self.relaxation.take_work() + 4 * std::mem::take(&mut self.labels.intervals.work);
            effort.spend(operations / OPERATIONS_PER_STEP)?;
            operations %= OPERATIONS_PER_STEP;
        }
        Ok(())
    }

    /// No solution costs less than this.
    pub(crate) fn cost_bound(&self) -> i128 {
        let bound = self.window.map_or(0, |(floor, _)| floor).max(self.ruled_out_below);
        self.best.as_ref().map_or(bound, |best| bound.min(best.0))
    }

    /// The cheapest solution found.
    pub(crate) fn into_solution(self) -> Option<Solution> {
        let (_, labels) = self.best?;
        let quantities = self.store.numbers.quantities();
        let values = quantities
            .map(|own| (own.anchor(), labels.view(&self.store).least(own.side())))
            .collect();
        Some(Solution { labels, values })
    }

    /// Takes one step down, unless this branch has nothing better.
    fn descend(&mut self, budget: &Budget) -> Result<bool, Stop> {
        if self.labels.violation(&self.store).is_some() || self.paid() > self.cutoff() {
            return Ok(false);
        }
        let is_at_root = self.decisions.iter().all(|decision| !decision.is_open);
        if self.relaxed_at.is_none()
            || (is_at_root && self.is_mostly_fixed())
            || self.have_ranges_shrunk()
        {
            self.relax();
        }
        let Some(bound) = self.relaxation.bound(&self.store, &self.labels, budget)? else {
            return Ok(false);
        };
        if !self.costs.is_empty() {
            let floor = (bound as i128).max(0);
            self.window.get_or_insert((floor, self.step.max(floor >> 12)));
            // Rounding the cutoff up keeps the comparison safe.
            let room = (self.cutoff() as f64).next_up() - bound;
            if room < 0.0 {
                return Ok(false);
            }
            let depth = self.decisions.len();
            let mut forced = self.relaxation.forced(room).into_iter();
            if !forced.all(|term| self.decide(term.into(), false)) {
                return Ok(false);
            }
            if self.decisions.len() > depth {
                cov_mark::hit!(fixed_by_cost);
                return Ok(true);
            }
        }
        let next = match self.fractional_branch() {
            Some(fact) => Some(fact),
            None => match self.try_rounding() {
                Ok(true) => return Ok(true),
                outcome => self.any_branch(outcome.err()),
            },
        };
        Ok(next.is_some_and(|fact| self.decide(fact, true)))
    }

    /// Whether the relaxed solution, rounded, is the best so far; or where it is no solution.
    fn try_rounding(&mut self) -> Result<bool, Column> {
        let depth = self.decisions.len();
        let is_best =
            self.round().map(|()| self.best.as_ref().is_none_or(|best| self.paid() < best.0));
        if matches!(is_best, Ok(true)) {
            self.best = Some((self.paid(), self.labels.clone()));
        }
        for decision in self.decisions.drain(depth..).rev() {
            self.labels.retract_fact(&self.store, decision.fact);
        }
        is_best
    }

    /// Returns whether the fact now holds, with nothing violated.
    fn decide(&mut self, fact: Fact, is_open: bool) -> bool {
        let known = self.labels.view(&self.store);
        if known.implies(!fact) {
            return false;
        }
        if known.implies(fact) {
            return true;
        }
        self.decisions.push(Decision { fact, is_open });
        self.labels.probe(&self.store, fact).is_none()
    }

    fn backtrack(&mut self) -> bool {
        // With no costs, one solution is as good as another.
        if self.costs.is_empty() && self.best.is_some() {
            return false;
        }
        while let Some(Decision { fact, is_open }) = self.decisions.pop() {
            self.labels.retract_fact(&self.store, fact);
            self.relaxed_at.take_if(|depth| *depth > self.decisions.len());
            if is_open && self.decide(!fact, false) {
                return true;
            }
        }
        false
    }

    /// Starts another pass, unless the last one has ruled out anything better.
    fn widen(&mut self) -> bool {
        let dearest = self.costs.iter().map(|cost| cost.0).sum();
        let wanted = self.best.as_ref().map_or(dearest, |best| best.0 - self.step);
        let Some((floor, width)) =
            self.window.as_mut().filter(|(floor, width)| floor + width < wanted)
        else {
            return false;
        };
        cov_mark::hit!(window_widened);
        self.ruled_out_below = *floor + *width + 1;
        *width *= 2;
        self.relaxed_at = None;
        true
    }

    fn relax(&mut self) {
        self.relaxed_at = Some(self.decisions.len());
        self.relaxation = Relaxation::new(&self.store, &self.clauses, &self.labels, &self.costs);
    }

    /// The most that a solution may cost to be of interest.
    fn cutoff(&self) -> i128 {
        let to_improve = self.best.as_ref().map_or(i128::MAX, |best| best.0 - self.step);
        self.window.map_or(to_improve, |(floor, width)| to_improve.min(floor + width))
    }

    fn paid(&self) -> i128 {
        self.costs.iter().filter(|cost| self.labels.holds(cost.1)).map(|cost| cost.0).sum()
    }
}
