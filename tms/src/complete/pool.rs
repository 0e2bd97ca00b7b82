//! Solutions that were costly to find, kept across changes of hypotheses.
//!
//! Each satisfies every constraint, so one that has the present hypotheses shows that a proposition is
//! open wherever it differs from the witness. They survive any removal, and no addition. They have no
//! values for quantities, so a model with those keeps none.

use std::collections::VecDeque;

use super::prover::Prover;
use super::search::allows_trials;
use crate::fact::{Side, View};
use crate::{Prop, Term, Tms};

const MOST_SOLUTIONS: usize = 256;
/// A solution is worth copying if finding it labelled one proposition in this many.
const COSTLY_SHARE: u64 = 8;
const WORD_BITS: usize = u64::BITS as usize;

/// A bit for each proposition. One that was made later is in no constraint, and counts as false.
#[derive(Debug)]
struct Solution(Vec<u64>);

impl View for Solution {
    fn holds(&self, term: Term) -> bool {
        let index = term.prop().index();
        let word = self.0.get(index / WORD_BITS).copied().unwrap_or(0);
        (word >> (index % WORD_BITS) & 1 == 1) == term.is_positive()
    }

    fn least(&self, _: Side) -> i64 {
        unreachable!("a model with quantities keeps no solutions")
    }
}

#[derive(Debug, Default)]
pub(super) struct Pool {
    /// The oldest is first.
    solutions: VecDeque<Solution>,
    /// Whether they have been compared with the witness since the hypotheses last changed.
    pub(super) is_consulted: bool,
}

impl Pool {
    pub(super) fn clear(&mut self) {
        self.solutions.clear();
    }
}

impl Prover {
    /// Keeps the witness, which is a solution, if it took enough labels to find.
    pub(super) fn pool_if_costly(&mut self, tms: &Tms, labels: u64) {
        let store = &tms.network.store;
        if allows_trials(store) && labels * COSTLY_SHARE > store.proposition_count() as u64 {
            if self.pool.solutions.len() == MOST_SOLUTIONS {
                self.pool.solutions.pop_front();
            }
            self.pool.solutions.push_back(self.copy_witness(tms));
        }
    }

    /// Marks what the kept solutions show to be open. The witness must be a solution.
    pub(super) fn consult_pool(&mut self, tms: &Tms) {
        if std::mem::replace(&mut self.pool.is_consulted, true) || self.pool.solutions.is_empty() {
            return;
        }
        // A survey revisits its own solutions, and would drop from its route those that this opens.
        if self.survey.has_route() {
            return;
        }
        // The newest hypothesis is the likeliest to rule a solution out.
        let held = tms.hypotheses.held();
        let fits = |solution: &Solution| held.iter().rev().all(|own| solution.holds(own.term));
        let Some(first) = self.pool.solutions.iter().position(fits) else { return };
        self.keep_for_checking(tms);
        let Solution(witness) = self.copy_witness(tms);
        let mut differences = vec![0; witness.len()];
        for solution in self.pool.solutions.range(first..).filter(|solution| fits(solution)) {
            for ((difference, own), theirs) in differences.iter_mut().zip(&witness).zip(&solution.0)
            {
                *difference |= own ^ theirs;
            }
            if tms.is_checked() {
                self.witnesses.keep(&tms.network.store, solution);
            }
        }
        let differences = Solution(differences);
        for prop in (0..tms.network.store.proposition_count()).map(Prop::from_index) {
            if differences.holds(prop.into()) && self.open.insert(prop) {
                cov_mark::hit!(opened_by_pool);
            }
        }
    }

    fn copy_witness(&self, tms: &Tms) -> Solution {
        let count = tms.network.store.proposition_count();
        let mut words = vec![0; count.div_ceil(WORD_BITS)];
        for index in 0..count {
            let is_true = self.witness.holds(Prop::from_index(index).into());
            words[index / WORD_BITS] |= u64::from(is_true) << (index % WORD_BITS);
        }
        Solution(words)
    }
}
