//! The checking mode, which the cargo feature `checking` turns on and all tests run in.
//!
//! Every answer of complete reasoning is confirmed here by code that shares nothing with the
//! search: a solution is evaluated, and a core, an optimum or a proof step is refuted again. A wrong
//! answer panics. Each check costs at least the size of the model, so large models go unchecked.

mod numbers;
mod refutation;
mod witnesses;

use numbers::{Problem, compares, demands};
use rustc_hash::FxHashSet;
pub(crate) use witnesses::Witnesses;

use crate::constraints::arithmetic::Arithmetic;
use crate::constraints::{Constraint, Inequality as Row, Kind};
use crate::fact::{Fact, View};
use crate::proofs::{Deduction, Refutation};
use crate::{Note, Reason, Term, Tms};

pub(crate) const IS_ON: bool = cfg!(feature = "checking");
/// In propositions, and in terms of all the constraints.
const LARGEST_CHECKED: usize = 6000;

/// The constraints as they stand, each with its note.
pub(crate) struct Checker<'a> {
    tms: &'a Tms,
    rows: Vec<(Note, Row)>,
    arithmetic: Vec<&'a Arithmetic>,
}

impl Tms {
    /// Sets the thresholds that choose between ways of searching.
    #[cfg(feature = "checking")]
    #[doc(hidden)]
    pub fn set_tuning(&mut self, tuning: crate::Tuning) {
        self.effort.tuning = tuning;
    }

    #[inline]
    pub(crate) fn is_checked(&self) -> bool {
        IS_ON && self.network.store.size() <= LARGEST_CHECKED
    }

    /// There is none outside the checking mode, or for a large model.
    #[inline]
    pub(crate) fn checker(&self) -> Option<Checker<'_>> {
        self.is_checked().then(|| Checker::new(self))
    }
}

impl<'a> Checker<'a> {
    fn new(tms: &'a Tms) -> Self {
        let store = &tms.network.store;
        let (mut rows, mut arithmetic, mut own) = (Vec::new(), Vec::new(), Vec::new());
        for key in tms.network.clauses() {
            match key.kind() {
                Kind::Arithmetic(id) => arithmetic.push(store.numbers.get(id)),
                _ => key.relax(store, &tms.network.ground, &mut own),
            }
            rows.extend(own.drain(..).map(|row| (key.note(store), row)));
        }
        Self { tms, rows, arithmetic }
    }

    /// Values for everything, helpers too, meet the constraints, the hypotheses and `facts`.
    pub(crate) fn solution(&self, solution: &impl View, facts: &[Fact]) {
        cov_mark::hit!(checked_solution);
        let demanded =
            self.arithmetic.iter().flat_map(|own| demands(own, |side| solution.least(side)));
        let demanded: Vec<_> = demanded.collect();
        let mut rows = self.rows.iter().map(|(_, row)| row).chain(&demanded);
        let violated = rows.find(|row| !row.is_met(|term| solution.holds(term)));
        assert!(violated.is_none(), "a solution violates {violated:?}");
        let mut wanted = Fact::all(&self.tms.hypotheses()).into_iter().chain(facts.iter().copied());
        let lacking = wanted.find(|&fact| !solution.implies(fact));
        assert!(lacking.is_none(), "a solution lacks {lacking:?}");
        let numbers = &self.tms.network.store.numbers;
        for quantity in numbers.quantities() {
            let (value, (low, high)) = (solution.least(quantity.side()), quantity.range());
            assert!((low..=high).contains(&value), "{quantity:?} is {value}");
            for prop in numbers.comparisons(numbers.id(quantity.side())) {
                let expected = numbers.comparison(prop).map(|own| compares(own, value));
                assert_eq!(Some(solution.holds(prop.into())), expected, "a comparison disagrees");
            }
        }
    }

    /// Some held hypotheses rule out having all of `facts`.
    pub(crate) fn core(&self, core: &[Term], facts: &[Fact]) {
        cov_mark::hit!(checked_core);
        let is_held = |&term: &Term| self.tms.hypothesis_on(term.prop()) == Some(term);
        assert!(core.iter().all(is_held), "the core {core:?} is not held");
        let is_wrong = self.allows(|_| true, None, &[&Fact::all(core), facts].concat());
        assert!(!is_wrong, "the core {core:?} does not rule out {facts:?}");
    }

    /// No solution with the hypotheses costs less than `least`. Weights are positive.
    pub(crate) fn optimum(&self, costs: &[(i128, Term)], least: i128) {
        cov_mark::hit!(checked_optimum);
        let members: Vec<_> = costs.iter().map(|&(weight, term)| (weight, !term)).collect();
        let demand = members.iter().map(|member| member.0).sum::<i128>() - least + 1;
        let is_wrong = self.allows(
            |_| true,
            Some(&Row { members, demand }),
            &Fact::all(&self.tms.hypotheses()),
        );
        assert!(!is_wrong, "there is a solution that costs less than {least}");
    }

    /// Each step follows from earlier ones by the constraints that it cites.
    pub(crate) fn proof(&self, steps: &[Deduction], assumed: &[Term]) {
        for (index, step) in steps.iter().enumerate() {
            let causes = step.from.iter().map(|&from| steps[..index][from].fact);
            self.refutes(&step.reason, &causes.chain([!step.fact]).collect::<Vec<_>>(), assumed);
        }
    }

    pub(crate) fn contradiction(&self, proof: &Refutation, assumed: &[Term]) {
        self.proof(&proof.steps, assumed);
        let causes: Vec<_> = proof.from.iter().map(|&from| proof.steps[from].fact).collect();
        self.refutes(&proof.broken, &causes, assumed);
    }

    fn refutes(&self, reason: &Reason, facts: &[Fact], assumed: &[Term]) {
        cov_mark::hit!(checked_step);
        if *reason == Reason::Hypothesis {
            return assert!(
                assumed.iter().any(|&term| facts.contains(&Fact::Term(!term))),
                "not assumed"
            );
        }
        let notes: FxHashSet<_> = reason.notes().iter().collect();
        assert!(
            !self.allows(|note| notes.contains(&note), None, facts),
            "{reason:?} allows {facts:?}"
        );
    }

    /// Whether a solution is found for the constraints with some notes, one more row and some facts.
    fn allows(&self, counts: impl Fn(Note) -> bool, extra: Option<&Row>, facts: &[Fact]) -> bool {
        let rows = self.rows.iter().filter(|(note, _)| counts(*note)).map(|(_, row)| row);
        let arithmetic = self.arithmetic.iter().copied().filter(|own| counts(own.note)).collect();
        let numbers = &self.tms.network.store.numbers;
        Problem { numbers, rows: rows.chain(extra).collect(), arithmetic, facts }.has_solution()
            == Some(true)
    }
}
