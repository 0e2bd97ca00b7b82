//! The checking mode, which the cargo feature `checking` turns on and all tests run in.
//!
//! Every answer of complete reasoning is confirmed here by code that shares nothing with the
//! search: a solution is evaluated, and a core, an optimum or a proof step is refuted again. A wrong
//! answer panics. Each check costs at least the size of the model, so large models go unchecked.

mod refutation;
mod witnesses;

use refutation::has_solution;
use rustc_hash::FxHashMap;
pub(crate) use witnesses::Witnesses;

use crate::constraints::{Constraint, Inequality as Row};
use crate::{Contradiction, Inference, Note, Reason, Term, Tms};

pub(crate) const IS_ON: bool = cfg!(feature = "checking");
/// In propositions, and in terms of all the constraints.
const LARGEST_CHECKED: usize = 6000;

/// The constraints as they stand, each with its note.
pub(crate) struct Checker<'a> {
    tms: &'a Tms,
    rows: Vec<(Note, Row)>,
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
        let rows =
            tms.network.clauses().map(|key| (key.note(store), key.inequality(store))).collect();
        Self { tms, rows }
    }

    /// Values for all propositions, helpers too, meet the constraints, the hypotheses and `terms`.
    pub(crate) fn solution(&self, holds: impl Fn(Term) -> bool, terms: &[Term]) {
        cov_mark::hit!(checked_solution);
        let violated = self.rows.iter().find(|(_, row)| !row.is_met(&holds));
        assert!(violated.is_none(), "a solution violates {violated:?}");
        let lacking = self.tms.hypotheses().into_iter().chain(terms.to_vec()).find(|&t| !holds(t));
        assert!(lacking.is_none(), "a solution lacks {lacking:?}");
    }

    /// Some held hypotheses rule out having all of `terms`.
    pub(crate) fn core(&self, core: &[Term], terms: &[Term]) {
        cov_mark::hit!(checked_core);
        let is_held = |&term: &Term| self.tms.hypothesis_on(term.prop()) == Some(term);
        assert!(core.iter().all(is_held), "the core {core:?} is not held");
        let is_wrong = has_solution(self.all_rows(), &[core, terms].concat()) == Some(true);
        assert!(!is_wrong, "the core {core:?} does not rule out {terms:?}");
    }

    /// No solution with the hypotheses costs less than `least`. Weights are positive.
    pub(crate) fn optimum(&self, costs: &[(i128, Term)], least: i128) {
        cov_mark::hit!(checked_optimum);
        let members: Vec<_> = costs.iter().map(|&(weight, term)| (weight, !term)).collect();
        let demand = members.iter().map(|member| member.0).sum::<i128>() - least + 1;
        let cheaper = Row { members, demand };
        let found = has_solution(self.all_rows().chain([&cheaper]), &self.tms.hypotheses());
        assert!(found != Some(true), "there is a solution that costs less than {least}");
    }

    /// Each step follows from earlier ones by the constraints that it cites.
    pub(crate) fn proof(&self, steps: &[Inference], assumed: &[Term]) {
        let by_note = self.rows_by_note();
        for (index, step) in steps.iter().enumerate() {
            let causes = step.from.iter().map(|&from| steps[..index][from].term);
            let denied: Vec<_> = causes.chain([!step.term]).collect();
            self.refutes(&by_note, &step.reason, &denied, assumed);
        }
    }

    pub(crate) fn contradiction(&self, proof: &Contradiction, assumed: &[Term]) {
        self.proof(&proof.steps, assumed);
        let causes: Vec<_> = proof.from.iter().map(|&from| proof.steps[from].term).collect();
        self.refutes(&self.rows_by_note(), &proof.broken, &causes, assumed);
    }

    fn refutes(
        &self,
        by_note: &FxHashMap<Note, Vec<&Row>>,
        reason: &Reason,
        terms: &[Term],
        assumed: &[Term],
    ) {
        cov_mark::hit!(checked_step);
        let notes = match reason {
            Reason::Hypothesis => {
                return assert!(terms.iter().any(|&term| assumed.contains(&!term)), "not assumed");
            }
            Reason::Premise(note) | Reason::Clause(note) => std::slice::from_ref(note),
            Reason::Cases(notes) => notes,
        };
        let rows = notes.iter().flat_map(|note| &by_note[note]).copied();
        assert!(has_solution(rows, terms) != Some(true), "{reason:?} allows {terms:?}");
    }

    fn all_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().map(|(_, row)| row)
    }

    fn rows_by_note(&self) -> FxHashMap<Note, Vec<&Row>> {
        let mut by_note = FxHashMap::<_, Vec<_>>::default();
        self.rows.iter().for_each(|(note, row)| by_note.entry(*note).or_default().push(row));
        by_note
    }
}
