//! Finding a solution that has some terms, by the cheapest means that works.
//!
//! 1. Flip them in the witness, and mend each clause that breaks by flipping one more term.
//! 2. The same, but propagating each step. This also refutes most of what is impossible.
//! 3. Ask the solver.
//!
//! The first two cost only what they touch. The new solution replaces the witness, so neighbouring
//! questions find their parents already chosen, and every proposition that moved is seen to be open.

use super::prover::{Core, Prover};
use crate::labels::Event;
use crate::sat::Solver;
use crate::store::{ClauseId, Store};
use crate::sums::sum_index;
use crate::{Error, Term, Tms};

const MOST_RESTARTS: usize = 16;

impl Prover {
    /// Makes the witness a solution with the context, what is supposed and `terms`, none of which
    /// is false in `labels`. If there is none, leaves the witness alone and says why.
    pub(super) fn search(&mut self, tms: &Tms, terms: &[Term]) -> Result<Option<Core>, Error> {
        tms.interrupt.check()?;
        let store = &tms.network.store;
        if !(self.is_witnessed && self.mend_greedily(store, terms)) {
            self.witness.revert(store);
            let (depth, journal_len) = (self.supposed.len(), self.labels.journal.len());
            let mut core = terms.iter().find_map(|&term| self.suppose(tms, term));
            let is_mended = core.is_none() && self.mend_with_propagation(store);
            self.unsuppose(store, depth);
            self.labels.journal.truncate(journal_len);
            if !is_mended {
                self.witness.revert(store);
                if core.is_none() {
                    core = self.ask_solver(tms, terms)?;
                }
                if core.is_some() {
                    return Ok(core);
                }
            }
        }
        for term in self.witness.flips.drain(..).filter(|_| self.is_witnessed) {
            self.open.insert(term.prop());
        }
        self.labels.journal.clear();
        self.is_witnessed = true;
        Ok(None)
    }

    /// The solution that makes each proposition in turn false if it can be.
    pub(super) fn least_solution(
        &mut self,
        tms: &Tms,
        terms: &[Term],
    ) -> Result<Option<Vec<Term>>, Error> {
        if !self.is_possible(tms, terms)? || self.search(tms, terms)?.is_some() {
            return Ok(None);
        }
        let store = &tms.network.store;
        terms.iter().for_each(|&term| _ = self.try_suppose(store, term));
        let decide = |prop| {
            let absent = Term::new(prop, false);
            if !self.witness.holds(absent) && !self.labels.holds(!absent) {
                self.search(tms, &[absent])?;
            }
            let term = self.witness.term_of(prop);
            self.try_suppose(store, term);
            Ok(term)
        };
        let solution: Result<_, _> = tms.propositions().map(decide).collect();
        self.unsuppose(store, 0);
        self.labels.journal.clear();
        solution.map(Some)
    }

    /// Supposes a term, or says which hypotheses stop that by propagation.
    pub(super) fn suppose(&mut self, tms: &Tms, term: Term) -> Option<Core> {
        let store = &tms.network.store;
        if self.labels.holds(!term) {
            return Some(self.blame(tms, vec![!term]));
        }
        let violated = self.push_supposition(store, term)?;
        let mut causes = Vec::new();
        self.labels.causes(store, violated, None, &mut causes);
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

    fn push_supposition(&mut self, store: &Store, term: Term) -> Option<ClauseId> {
        if self.labels.holds(term) {
            return None;
        }
        self.supposed.push(term);
        self.labels.assume(store, term);
        self.labels.violation(store)
    }

    /// No proposition is flipped twice, so this ends.
    fn mend_greedily(&mut self, store: &Store, terms: &[Term]) -> bool {
        self.visited.clear();
        for &term in terms {
            if !self.visited.insert(term.prop()) && !self.witness.holds(term) {
                return false;
            }
            self.witness.set(store, term);
        }
        while let Some(clause) = self.witness.violation(store) {
            let Some(term) = self.remedy(store, clause) else { return false };
            self.visited.insert(term.prop());
            self.witness.set(store, term);
        }
        true
    }

    /// Leaves its choices supposed.
    fn mend_with_propagation(&mut self, store: &Store) -> bool {
        self.visited.clear();
        let (depth, mut followed, mut restarts) = (self.supposed.len(), 0, 0);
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
            let Some(term) = self.remedy(store, clause) else { return false };
            while !self.try_suppose(store, term) && !self.try_suppose(store, !term) {
                if restarts == MOST_RESTARTS || self.supposed.len() == depth {
                    return false;
                }
                // The witness keeps its progress, and the awkward term now goes first.
                self.unsuppose(store, depth);
                restarts += 1;
            }
        }
    }

    /// A term of a violated clause or sum that may be made true, and should break little.
    fn remedy(&self, store: &Store, clause: ClauseId) -> Option<Term> {
        let is_free = |&term: &Term| {
            !self.witness.holds(term)
                && !self.labels.holds(!term)
                && !self.visited.contains(term.prop())
        };
        let risk = |&term: &Term| self.witness.risk(store, term);
        match sum_index(clause) {
            Some(sum) => self.witness.false_members(sum).filter(is_free).min_by_key(risk),
            None => store.terms(clause).filter(is_free).min_by_key(risk),
        }
    }

    fn ask_solver(&mut self, tms: &Tms, terms: &[Term]) -> Result<Option<Core>, Error> {
        let (translation, mut assumptions) = self.mirror.load(&tms.network);
        let held = || tms.hypotheses.held().iter().map(|held| held.term);
        let assumed = terms.iter().chain(&self.supposed).copied().chain(held());
        assumptions.extend(assumed.map(|term| translation.literal(term)));
        if !translation.sink.solve(&assumptions, &tms.interrupt)? {
            let literals = assumptions.iter().rev();
            let blamed = held().rev().zip(literals).filter(|(_, l)| translation.sink.blames(**l));
            return Ok(Some(blamed.map(|(term, _)| term).collect()));
        }
        for (prop, variable) in translation.mentioned() {
            self.witness.set(&tms.network.store, Term::new(prop, translation.sink.holds(variable)));
        }
        Ok(None)
    }
}
