//! Finding a solution that has some facts, by the cheapest means that works.
//!
//! 1. Flip them in the witness, and mend each constraint that breaks by flipping more terms.
//! 2. The same, but propagating each step. This also refutes most of what is impossible.
//! 3. Solve just the independent parts that are still broken, if they are small.
//! 4. Ask the solver that has the whole model.
//!
//! The new solution replaces the witness, so neighbouring questions find their parents already
//! chosen, and every proposition that ends with another value is seen to be open.

use super::mending::Verdict;
use super::prover::{Core, Prover};
use crate::constraints::Key;
use crate::effort::Halt;
use crate::fact::{Fact, View};
use crate::network::store::Store;
use crate::solver::Solver;
use crate::{Error, Tms};

/// Whether suppositions can be undone by a trail.
pub(super) fn allows_trials(store: &Store) -> bool {
    store.numbers.size() == 0
}

impl Prover {
    /// Makes the witness a solution with the context, what is supposed and `facts`, none of which
    /// is false in `labels`. If there is none, leaves the witness alone and says why.
    pub(super) fn search(&mut self, tms: &Tms, facts: &[Fact]) -> Result<Option<Core>, Error> {
        tms.effort.spend(1)?;
        self.keep_for_checking(tms);
        let store = &tms.network.store;
        self.watch_if_worthwhile(tms);
        let labels_before = self.labels_supposed;
        if self.is_witnessed && self.mend_by_flipping(tms, facts) {
            cov_mark::hit!(mended_by_flipping);
        } else {
            self.witness.revert(store);
            let verdict = self.search_locally(tms, facts);
            if !verdict.as_ref().is_ok_and(Verdict::is_solved) {
                self.witness.revert(store);
            }
            let core = match verdict? {
                Verdict::Solved => None,
                Verdict::Refuted(core) => Some(core),
                Verdict::Undecided => self.ask_solver(tms, facts)?,
            };
            if let Some(core) = core {
                if let Some(checker) = tms.checker() {
                    checker.core(&core, &[facts, &self.supposed].concat());
                }
                return Ok(Some(core));
            }
        }
        self.accept_witness(tms, facts);
        self.pool_if_costly(tms, self.labels_supposed - labels_before);
        Ok(None)
    }

    pub(super) fn watch_if_worthwhile(&mut self, tms: &Tms) {
        let store = &tms.network.store;
        if allows_trials(store) {
            let patience = store.size().saturating_mul(tms.effort.tuning.watch_patience);
            self.labels.watch_if_worthwhile(store, tms.network.clauses(), patience);
        }
    }

    /// Takes the witness, with its flips, to be a solution that has `facts`.
    pub(super) fn accept_witness(&mut self, tms: &Tms, facts: &[Fact]) {
        // A proposition that was flipped and flipped back has been seen only one way. Its first
        // flip tells what it was before.
        self.visited.clear();
        for &term in self.witness.flips.iter().filter(|_| self.is_witnessed) {
            if self.visited.insert(term.prop()) && self.witness.holds(term) {
                self.open.insert(term.prop());
            }
        }
        self.survey.record(|| {
            self.witness.flips.iter().copied().filter(|&term| self.witness.holds(term)).collect()
        });
        self.visited.clear();
        for (side, before) in self.witness.numbers.moves.drain(..).filter(|_| self.is_witnessed) {
            if self.visited.insert(side.anchor()) {
                self.extremes.see(side, before);
            }
        }
        if let Some(log) = &mut self.flip_log {
            log.extend(&self.witness.flips);
        }
        self.witness.flips.clear();
        self.labels.journal.clear();
        self.is_witnessed = true;
        if let Some(checker) = tms.checker() {
            checker.solution(
                &self.witness.view(&tms.network.store),
                &[facts, &self.supposed].concat(),
            );
        }
        self.keep_for_checking(tms);
    }

    /// Supposes a fact, or says which hypotheses stop that by propagation.
    pub(super) fn suppose(&mut self, tms: &Tms, fact: Fact) -> Option<Core> {
        let (store, mut causes) = (&tms.network.store, Vec::new());
        if tms.hypotheses.held().is_empty() {
            return (!self.try_suppose(store, fact)).then(Core::new);
        }
        if self.labels.view(store).implies(!fact) {
            self.labels.terms_under(store, vec![!fact], &mut causes);
            return Some(self.blame(tms, causes));
        }
        self.push_supposition(store, fact)?.causes(store, &self.labels, None, &mut causes);
        let core = self.blame(tms, causes);
        self.unsuppose(store, self.supposed.len() - 1);
        Some(core)
    }

    /// Supposes a fact unless that violates a constraint.
    pub(super) fn try_suppose(&mut self, store: &Store, fact: Fact) -> bool {
        if self.labels.view(store).implies(!fact) {
            return false;
        }
        let fits = self.push_supposition(store, fact).is_none();
        if !fits {
            self.unsuppose(store, self.supposed.len() - 1);
        }
        fits
    }

    pub(super) fn unsuppose(&mut self, store: &Store, depth: usize) {
        if allows_trials(store) {
            self.supposed.truncate(depth);
            return self.labels.undo_trials(store, depth);
        }
        for fact in self.supposed.drain(depth..).rev() {
            self.labels.retract_fact(store, fact);
        }
    }

    /// Supposes a fact that is not false, and gives a constraint that this violates.
    pub(super) fn push_supposition(&mut self, store: &Store, fact: Fact) -> Option<Key> {
        if self.labels.view(store).implies(fact) {
            return None;
        }
        self.supposed.push(fact);
        let journal_len = self.labels.journal.len();
        let violated = match fact {
            Fact::Term(term) if allows_trials(store) => self.labels.begin_trial(store, term),
            _ => self.labels.probe(store, fact),
        };
        self.labels_supposed += (self.labels.journal.len() - journal_len) as u64;
        violated
    }

    /// Leaves the labels as they were.
    fn search_locally(&mut self, tms: &Tms, facts: &[Fact]) -> Result<Verdict, Halt> {
        let (depth, journal_len) = (self.supposed.len(), self.labels.journal.len());
        let verdict = if let Some(core) = facts.iter().find_map(|&fact| self.suppose(tms, fact)) {
            cov_mark::hit!(refuted_by_propagation);
            Ok(Verdict::Refuted(core))
        } else {
            match self.mend_with_propagation(tms) {
                Verdict::Undecided => self.mend_by_parts(tms),
                verdict => {
                    cov_mark::hit!(decided_by_mending);
                    Ok(verdict)
                }
            }
        };
        self.unsuppose(&tms.network.store, depth);
        self.labels.journal.truncate(journal_len);
        verdict
    }

    fn ask_solver(&mut self, tms: &Tms, facts: &[Fact]) -> Result<Option<Core>, Halt> {
        self.mirror.ask(tms, |translation, mut assumptions| {
            let held = || tms.hypotheses.held().iter().map(|held| held.term);
            let assumed = facts.iter().chain(&self.supposed).copied().chain(held().map(Fact::Term));
            assumptions.extend(assumed.map(|fact| translation.fact(&tms.network.store, fact)));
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

    /// Whatever moves the witness calls this first, since propositions may have been made meanwhile.
    pub(super) fn keep_for_checking(&mut self, tms: &Tms) {
        if tms.is_checked() && self.is_witnessed {
            self.witnesses.keep(&tms.network.store, &self.witness.view(&tms.network.store));
        }
    }
}
