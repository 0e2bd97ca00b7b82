//! Ruling out many options of a wide choice together, such as the total of some other choices.
//!
//! To refute one option is to make all the others false, so refuting each in turn is quadratic. Once
//! several have been refuted, the prover instead goes through the cases of the other propositions in
//! the options' sums. An option that propagation rules out in every case is impossible. The rest
//! are left to single questions, so no answer depends on this.

use std::sync::Arc;

use super::prover::Prover;
use crate::constraints::sum::SumId;
use crate::network::labels::Event;
use crate::network::store::Store;
use crate::{Error, Prop, Term, Tms};

/// The cases may cost this many times what the single questions have, since the caller may not go on
/// to ask about every option.
const MOST_OUTLAY: u64 = 128;
/// If the cases were too many, they are tried again after this many times more refutations.
const RETRY_FACTOR: usize = 8;
/// About how many labels take as long as one step of the budget.
const LABELS_PER_STEP: u64 = 64;

/// The options of one choice that have been refuted singly.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Refutations {
    count: usize,
    /// What they took together.
    work: u64,
    /// The count when the cases were last tried.
    count_when_tried: usize,
}

/// The second case of a proposition, which is yet to be tried.
struct Alternative {
    /// The proposition's place among those that are split on.
    place: usize,
    /// How many suppositions there were before it.
    depth: usize,
}

impl Prover {
    /// A running measure of all searching, in labels.
    pub(super) fn work_done(&self, tms: &Tms) -> u64 {
        self.labels_supposed
            .saturating_add(tms.effort.budget.spent().saturating_mul(LABELS_PER_STEP))
    }

    /// Notes the work that it took to refute a term, which may be an option. Nothing may be supposed.
    pub(super) fn note_refutation(
        &mut self,
        tms: &Tms,
        term: Term,
        work: u64,
    ) -> Result<(), Error> {
        let sums = &tms.network.store.sums;
        let patience = tms.effort.tuning.refuted_options;
        for occurrence in sums.occurrences(!term) {
            let sum = sums.get(occurrence.sum);
            if sum.members.len() < patience * patience || !sum.allows_one_false_member() {
                continue;
            }
            let refutations = self.refuted_options.entry(occurrence.sum).or_default();
            refutations.count += 1;
            refutations.work += work;
            if refutations.count >= patience.max(RETRY_FACTOR * refutations.count_when_tried) {
                refutations.count_when_tried = refutations.count;
                let so_far = *refutations;
                self.refute_options(tms, occurrence.sum, so_far)?;
            }
        }
        Ok(())
    }

    fn refute_options(
        &mut self,
        tms: &Tms,
        choice: SumId,
        so_far: Refutations,
    ) -> Result<(), Error> {
        let store = &tms.network.store;
        let mut options: Vec<_> = store.sums.get(choice).members.iter().map(|own| !own.1).collect();
        let neighbours = self.neighbours_in_sums(store, &options);
        options.retain(|&option| {
            !self.labels.holds(!option)
                && !self.witness.holds(option)
                && !self.open.contains(option.prop())
        });
        // They may not cost much more than asking about all the rest singly would.
        let outlay = MOST_OUTLAY.min((2 * options.len()).div_ceil(so_far.count) as u64);
        let allowance = so_far.work.saturating_mul(outlay);
        let refuted = self.false_in_every_case(tms, options, &neighbours, allowance);
        self.unsuppose(store, 0);
        self.labels.journal.clear();
        // Finding which hypotheses each case needed would cost more than the cases do.
        let support: Arc<[Term]> = tms.hypotheses().into();
        for option in refuted? {
            if !self.labels.holds(!option) {
                cov_mark::hit!(options_refuted_together);
                self.add_lemma(store, !option, support.clone());
            }
        }
        Ok(())
    }

    /// The other propositions of the sums that mention some options, heaviest first in each sum.
    fn neighbours_in_sums(&mut self, store: &Store, options: &[Term]) -> Vec<Prop> {
        let terms = options.iter().flat_map(|&option| [option, !option]);
        let mut sums: Vec<_> =
            terms.flat_map(|term| store.sums.occurrences(term)).map(|at| at.sum).collect();
        sums.sort_unstable();
        sums.dedup();
        self.visited.clear();
        for option in options {
            self.visited.insert(option.prop());
        }
        let members = sums.into_iter().flat_map(|sum| &store.sums.get(sum).members);
        members.map(|member| member.1.prop()).filter(|&prop| self.visited.insert(prop)).collect()
    }

    /// The terms that propagation makes false, whatever values some propositions take. It finds none
    /// if that takes more work than allowed. The caller must undo its suppositions.
    fn false_in_every_case(
        &mut self,
        tms: &Tms,
        mut terms: Vec<Term>,
        props: &[Prop],
        allowance: u64,
    ) -> Result<Vec<Term>, Error> {
        let store = &tms.network.store;
        let mut alternatives = Vec::new();
        let (mut start, mut is_consistent) = (0, true);
        let work_before = self.work_done(tms);
        while self.work_done(tms) - work_before < allowance {
            tms.effort.spend(1 + terms.len() as u64 / (8 * LABELS_PER_STEP))?;
            if is_consistent && !terms.iter().all(|&term| self.labels.holds(!term)) {
                let is_unknown = |&place: &usize| self.labels.known(props[place]).is_none();
                if let Some(place) = (start..props.len()).find(is_unknown) {
                    alternatives.push(Alternative { place, depth: self.supposed.len() });
                    start = place + 1;
                    is_consistent = self.try_suppose(store, Term::new(props[place], true).into());
                    continue;
                }
                terms.retain(|&term| self.labels.holds(!term));
                self.keep_case_as_solution(tms);
            }
            let Some(Alternative { place, depth }) = alternatives.pop() else { return Ok(terms) };
            self.unsuppose(store, depth);
            self.forget_undone_labels();
            start = place + 1;
            is_consistent = self.try_suppose(store, Term::new(props[place], false).into());
        }
        Ok(Vec::new())
    }

    /// A case that allows a new option is usually close to a solution, which saves a question later.
    fn keep_case_as_solution(&mut self, tms: &Tms) {
        self.keep_for_checking(tms);
        if self.mend_with_restarts(tms, 0).is_solved() {
            cov_mark::hit!(case_kept_as_solution);
            self.accept_witness(tms, &[]);
        } else {
            self.witness.revert(&tms.network.store);
        }
    }

    /// Keeps the journal from growing with every case. It still has all that the witness lacks.
    fn forget_undone_labels(&mut self) {
        let mut journal = std::mem::take(&mut self.labels.journal);
        self.visited.clear();
        journal.retain(|&event| match event {
            Event::Gained(term) => self.labels.holds(term) && self.visited.insert(term.prop()),
            Event::Tightened(side) => self.visited.insert(side.prop()),
            Event::Lost(_) => false,
        });
        self.labels.journal = journal;
    }
}
