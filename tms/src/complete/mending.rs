//! Turning the witness into a solution again by changing little of it.
//!
//! Each way costs only what it touches. If one fails, the witness keeps its flips, for the next way
//! to go on from or for the caller to revert.

use super::parts::Parts;
use super::prover::{Core, Prover};
use crate::constraints::{Constraint, Key};
use crate::effort::Halt;
use crate::network::labels::Event;
use crate::solver::Solver;
use crate::{Term, Tms, Truth};

/// What an attempt at a solution came to.
pub(super) enum Verdict {
    Solved,
    Refuted(Core),
    Undecided,
}

impl Prover {
    /// Flips `terms`, and then one more term for each constraint that breaks. No proposition is
    /// flipped twice, so this ends.
    pub(super) fn mend_greedily(&mut self, tms: &Tms, terms: &[Term]) -> bool {
        let store = &tms.network.store;
        self.visited.clear();
        for &term in terms {
            if !self.visited.insert(term.prop()) && !self.witness.holds(term) {
                return false;
            }
            self.witness.set(store, term);
        }
        for _ in 0..tms.effort.tuning.remedies {
            let Some(clause) = self.witness.violation(store) else { return true };
            let Some(term) = self.remedy(tms, clause) else { return false };
            self.visited.insert(term.prop());
            self.witness.set(store, term);
        }
        false
    }

    /// Makes the witness agree with the labels, and propagates each further flip. The witness agrees
    /// with the labels afterwards, even if this fails.
    pub(super) fn mend_with_propagation(&mut self, tms: &Tms) -> bool {
        let store = &tms.network.store;
        let (depth, journal_len) = (self.supposed.len(), self.labels.journal.len());
        let is_mended = self.suppose_remedies(tms);
        self.unsuppose(store, depth);
        self.labels.journal.truncate(journal_len);
        is_mended
    }

    /// Solves each independent part that has a violated constraint, as long as the parts are small.
    /// The witness must agree with the labels.
    pub(super) fn mend_by_parts(&mut self, tms: &Tms) -> Result<Verdict, Halt> {
        let store = &tms.network.store;
        // For much of the model, the shared solver is better: it keeps what it learns.
        let most_terms = tms.effort.tuning.small_part.min(store.size() / 4);
        while let Some(clause) = self.witness.violation(store) {
            let mut seed = None;
            clause.for_each_term(store, |term| {
                if self.labels.truth(term) == Truth::Unknown {
                    seed = Some(term);
                }
            });
            let mut parts = Parts::new(store, &self.labels);
            let Some(part) = seed.and_then(|seed| parts.around(seed.prop(), most_terms)) else {
                return Ok(Verdict::Undecided);
            };
            let mut translation = part.translate(store, &tms.effort.budget)?;
            let known = translation.mentioned().filter_map(|(prop, _)| self.labels.known(prop));
            let mut known: Vec<_> = known.collect();
            let assumptions: Vec<_> = known.iter().map(|&term| translation.literal(term)).collect();
            if !translation.sink.solve(&assumptions, &tms.effort)? {
                cov_mark::hit!(part_refuted);
                known.retain(|&term| {
                    let literal = translation.literal(term);
                    translation.sink.blames(literal)
                });
                return Ok(Verdict::Refuted(self.blame(tms, known)));
            }
            cov_mark::hit!(part_solved);
            self.witness.adopt(store, &translation);
        }
        Ok(Verdict::Solved)
    }

    fn suppose_remedies(&mut self, tms: &Tms) -> bool {
        let (store, tuning) = (&tms.network.store, &tms.effort.tuning);
        let (mut remedies_left, mut restarts_left) = (tuning.remedies, tuning.restarts);
        self.visited.clear();
        let (depth, mut followed) = (self.supposed.len(), 0);
        loop {
            for &event in &self.labels.journal[followed..] {
                if let Event::Gained(term) = event
                    && self.labels.holds(term)
                {
                    self.witness.set(store, term);
                }
            }
            followed = self.labels.journal.len();
            let Some(clause) = self.witness.violation(store) else { return true };
            let Some(term) = self.remedy(tms, clause).filter(|_| remedies_left > 0) else {
                return false;
            };
            remedies_left -= 1;
            while !self.try_suppose(store, term) && !self.try_suppose(store, !term) {
                if restarts_left == 0 || self.supposed.len() == depth {
                    return false;
                }
                // The witness keeps its progress, and the awkward term now goes first.
                cov_mark::hit!(mending_restarts);
                self.unsuppose(store, depth);
                restarts_left -= 1;
            }
        }
    }

    /// A term of a violated constraint that may be made true, and should break little.
    /// There is none if the run must stop, which whatever is tried next will report.
    fn remedy(&self, tms: &Tms, clause: Key) -> Option<Term> {
        let store = &tms.network.store;
        tms.effort.spend(1).ok()?;
        let is_free = |term: Term| {
            !self.witness.holds(term)
                && !self.labels.holds(!term)
                && !self.visited.contains(term.prop())
        };
        clause.remedy(store, &self.witness, is_free)
    }
}
