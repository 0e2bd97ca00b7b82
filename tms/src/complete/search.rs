//! Finding a solution that has some terms, by the cheapest means that works.
//!
//! 1. Flip them in the witness, and mend each clause that breaks by flipping one more term.
//! 2. The same, but propagating each step. This also refutes most of what is impossible.
//! 3. Solve just the independent parts that are still broken, if they are small.
//! 4. Ask the solver that has the whole model.
//!
//! The new solution replaces the witness, so neighbouring questions find their parents already
//! chosen, and every proposition that ends with another value is seen to be open.

use super::mending::Verdict;
use super::prover::{Core, Prover};
use crate::constraints::{Constraint, Key};
use crate::effort::Halt;
use crate::network::store::Store;
use crate::solver::Solver;
use crate::{Error, Term, Tms};

impl Prover {
    /// Makes the witness a solution with the context, what is supposed and `terms`, none of which
    /// is false in `labels`. If there is none, leaves the witness alone and says why.
    pub(super) fn search(&mut self, tms: &Tms, terms: &[Term]) -> Result<Option<Core>, Error> {
        tms.effort.spend(1)?;
        self.keep_for_checking(tms);
        let store = &tms.network.store;
        if self.is_witnessed && self.mend_greedily(tms, terms) {
            cov_mark::hit!(mended_greedily);
        } else {
            self.witness.revert(store);
            let verdict = self.search_locally(tms, terms);
            if !matches!(verdict, Ok(Verdict::Solved)) {
                self.witness.revert(store);
            }
            let core = match verdict? {
                Verdict::Solved => None,
                Verdict::Refuted(core) => Some(core),
                Verdict::Undecided => self.ask_solver(tms, terms)?,
            };
            if let Some(core) = core {
                if let Some(checker) = tms.checker() {
                    checker.core(&core, &[terms, &self.supposed].concat());
                }
                return Ok(Some(core));
            }
        }
        self.accept_witness(tms, terms);
        Ok(None)
    }

    /// Takes the witness, with its flips, to be a solution that has `terms`.
    pub(super) fn accept_witness(&mut self, tms: &Tms, terms: &[Term]) {
        // A proposition that was flipped and flipped back has been seen only one way. Its first
        // flip tells what it was before.
        self.visited.clear();
        for &term in self.witness.flips.iter().filter(|_| self.is_witnessed) {
            if self.visited.insert(term.prop()) && self.witness.holds(term) {
                self.open.insert(term.prop());
            }
        }
        self.witness.flips.clear();
        self.labels.journal.clear();
        self.is_witnessed = true;
        if let Some(checker) = tms.checker() {
            checker.solution(|term| self.witness.holds(term), &[terms, &self.supposed].concat());
        }
        self.keep_for_checking(tms);
    }

    /// Supposes a term, or says which hypotheses stop that by propagation.
    pub(super) fn suppose(&mut self, tms: &Tms, term: Term) -> Option<Core> {
        let store = &tms.network.store;
        if self.labels.holds(!term) {
            return Some(self.blame(tms, vec![!term]));
        }
        let violated = self.push_supposition(store, term)?;
        let mut causes = Vec::new();
        violated.causes(store, &self.labels, None, &mut causes);
        let core = self.blame(tms, causes);
        self.unsuppose(store, self.supposed.len() - 1);
        Some(core)
    }

    /// Supposes a term unless that violates a clause.
    pub(super) fn try_suppose(&mut self, store: &Store, term: Term) -> bool {
        if self.labels.holds(!term) {
            return false;
        }
        let fits = self.push_supposition(store, term).is_none();
        if !fits {
            self.unsuppose(store, self.supposed.len() - 1);
        }
        fits
    }

    pub(super) fn unsuppose(&mut self, store: &Store, depth: usize) {
        for term in self.supposed.drain(depth..).rev() {
            self.labels.retract(store, term);
        }
    }

    fn push_supposition(&mut self, store: &Store, term: Term) -> Option<Key> {
        if self.labels.holds(term) {
            return None;
        }
        self.supposed.push(term);
        self.labels.assume(store, term);
        self.labels.violation(store)
    }

    /// Leaves the labels as they were.
    fn search_locally(&mut self, tms: &Tms, terms: &[Term]) -> Result<Verdict, Halt> {
        let (depth, journal_len) = (self.supposed.len(), self.labels.journal.len());
        let verdict = if let Some(core) = terms.iter().find_map(|&term| self.suppose(tms, term)) {
            cov_mark::hit!(refuted_by_propagation);
            Ok(Verdict::Refuted(core))
        } else if self.mend_with_propagation(tms) {
            cov_mark::hit!(mended_with_propagation);
            Ok(Verdict::Solved)
        } else {
            self.mend_by_parts(tms)
        };
        self.unsuppose(&tms.network.store, depth);
        self.labels.journal.truncate(journal_len);
        verdict
    }

    fn ask_solver(&mut self, tms: &Tms, terms: &[Term]) -> Result<Option<Core>, Halt> {
        self.mirror.ask(tms, |translation, mut assumptions| {
            let held = || tms.hypotheses.held().iter().map(|held| held.term);
            let assumed = terms.iter().chain(&self.supposed).copied().chain(held());
            assumptions.extend(assumed.map(|term| translation.literal(term)));
            if translation.sink.solve(&assumptions, &tms.effort)? {
                cov_mark::hit!(solver_solves);
                self.witness.adopt(&tms.network.store, translation);
                return Ok(None);
            }
            cov_mark::hit!(solver_refutes);
            let literals = assumptions.iter().rev();
            let blamed = held().rev().zip(literals).filter(|(_, l)| translation.sink.blames(**l));
            Ok(Some(blamed.map(|(term, _)| term).collect()))
        })
    }

    fn keep_for_checking(&mut self, tms: &Tms) {
        if tms.is_checked() && self.is_witnessed {
            self.witnesses.keep(self.witness.values());
        }
    }
}
