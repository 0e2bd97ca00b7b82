//! Branch and bound, for models with budgets.
//!
//! Learning clauses is hopeless at showing that no design is both cheap and fast enough, where
//! adding up the constraints shows it at once. Floating point only suggests where to look: a branch
//! is cut on a bound that allows for every rounding error, and a solution is checked by propagation.

mod relaxation;
mod simplex;

use relaxation::Relaxation;

use crate::constraints::{self, Key};
use crate::effort::{Effort, Halt};
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::{Budget, Clauses, Stop, Term, Truth};

/// So many arithmetic operations make one step.
const OPERATIONS_PER_STEP: u64 = 1 << 10;

#[derive(Debug)]
struct Decision {
    term: Term,
    /// Whether the opposite is yet to be tried.
    is_open: bool,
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
    decisions: Vec<Decision>,
    /// The lower bound of the whole problem, and how far above it this pass looks.
    window: Option<(i128, i128)>,
    best: Option<(i128, Labels)>,
}

impl Search {
    /// With no costs, any solution will do. Weights are positive, on distinct propositions.
    pub(crate) fn new(propositions: usize, clauses: &Clauses, costs: &[(i128, Term)]) -> Self {
        let (mut store, mut labels) = (Store::default(), Labels::default());
        for _ in 0..propositions {
            store.add_proposition();
            labels.add_proposition();
        }
        let clauses = constraints::insert(&mut store, clauses);
        labels.admit(&store, &clauses);
        let relaxation = Relaxation::new(&store, &clauses, &labels, costs);
        let step = costs.iter().fold(0, |step, cost| gcd(step, cost.0)).max(1);
        let (costs, decisions) = (costs.to_vec(), Vec::new());
        Self {
            store,
            clauses,
            labels,
            costs,
            step,
            relaxation,
            decisions,
            window: None,
            best: None,
        }
    }

    /// Goes on to the end of the search. If it runs out of effort first, it can be called again.
    pub(crate) fn finish(&mut self, effort: &Effort) -> Result<(), Halt> {
        let mut operations = 0;
        while self.descend(&effort.budget)? || self.backtrack() || self.widen() {
            operations += self.relaxation.take_work();
            effort.spend(operations / OPERATIONS_PER_STEP)?;
            operations %= OPERATIONS_PER_STEP;
        }
        Ok(())
    }

    /// The cheapest solution. Propositions that nothing constrains are left unknown.
    pub(crate) fn into_solution(self) -> Option<Labels> {
        self.best.map(|(_, labels)| labels)
    }

    /// Takes one step down, unless this branch has nothing better.
    fn descend(&mut self, budget: &Budget) -> Result<bool, Stop> {
        if self.labels.violation(&self.store).is_some() || self.paid() > self.cutoff() {
            return Ok(false);
        }
        let is_at_root = self.decisions.iter().all(|decision| !decision.is_open);
        if is_at_root && self.relaxation.is_mostly_fixed(&self.labels) {
            self.relax();
        }
        let Some(bound) = self.relaxation.bound(&self.labels, budget)? else { return Ok(false) };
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
            if !forced.all(|term| self.decide(term, false)) {
                return Ok(false);
            }
            if self.decisions.len() > depth {
                cov_mark::hit!(fixed_by_cost);
                return Ok(true);
            }
        }
        let fractional = self.relaxation.most_fractional(&self.labels);
        if fractional.is_none() && self.try_rounding() {
            return Ok(true);
        }
        let next = fractional.or_else(|| {
            self.relaxation.rounded().find(|&term| self.labels.truth(term) == Truth::Unknown)
        });
        Ok(next.is_some_and(|term| self.decide(term, true)))
    }

    /// Returns whether the relaxed solution, rounded, is the best so far.
    fn try_rounding(&mut self) -> bool {
        let (depth, terms) = (self.decisions.len(), self.relaxation.rounded().collect::<Vec<_>>());
        // Where the simplex method has not finished, its values can disagree with the labels. The
        // labels must win, or a branch in which everything is decided would be lost.
        let is_solution = terms.into_iter().all(|term| {
            if !self.labels.holds(!term) {
                return self.decide(term, false);
            }
            cov_mark::hit!(rounding_disagrees);
            true
        });
        let is_best = is_solution && self.best.as_ref().is_none_or(|best| self.paid() < best.0);
        if is_best {
            self.best = Some((self.paid(), self.labels.clone()));
        }
        for decision in self.decisions.drain(depth..).rev() {
            self.labels.retract(&self.store, decision.term);
        }
        is_best
    }

    /// Returns whether the term now holds, with nothing violated.
    fn decide(&mut self, term: Term, is_open: bool) -> bool {
        if self.labels.truth(term) == Truth::Unknown {
            self.decisions.push(Decision { term, is_open });
            self.labels.assume(&self.store, term);
        }
        self.labels.holds(term) && self.labels.violation(&self.store).is_none()
    }

    fn backtrack(&mut self) -> bool {
        while let Some(Decision { term, is_open }) = self.decisions.pop() {
            self.labels.retract(&self.store, term);
            if is_open {
                self.decide(!term, false);
                return true;
            }
        }
        false
    }

    /// Starts another pass, unless the last one has ruled out anything better.
    fn widen(&mut self) -> bool {
        let dearest = self.costs.iter().map(|cost| cost.0).sum();
        let wanted = self.best.as_ref().map_or(dearest, |best| best.0 - self.step);
        let Some((_, width)) = self.window.as_mut().filter(|(floor, width)| floor + width < wanted)
        else {
            return false;
        };
        cov_mark::hit!(window_widened);
        *width *= 2;
        self.relax();
        true
    }

    fn relax(&mut self) {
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

fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
