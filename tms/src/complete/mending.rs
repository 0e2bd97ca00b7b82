//! Turning the witness into a solution again, with the help of propagation or of a small solver.
//!
//! Each way costs only what it touches. If one fails, the witness keeps its flips, for the next way
//! to go on from or for the caller to revert.

use rustc_hash::FxHashMap;

use super::parts::Parts;
use super::prover::{Core, Prover};
use super::search::allows_trials;
use crate::constraints::{Constraint, Key};
use crate::effort::Halt;
use crate::fact::{Fact, Side};
use crate::network::labels::Event;
use crate::network::store::Store;
use crate::solver::Solver;
use crate::{Prop, Term, Tms};

/// Two constraints could push a quantity to and fro for as long as its range lasts.
const MOST_MOVES_OF_A_QUANTITY: usize = 12;

/// What an attempt at a solution came to.
pub(super) enum Verdict {
    Solved,
    Refuted(Core),
    Undecided,
}

impl Verdict {
    pub(super) fn is_solved(&self) -> bool {
        matches!(self, Self::Solved)
    }
}

impl Prover {
    /// Makes the witness agree with the labels, and propagates each further step. The witness agrees
    /// with the labels afterwards, even if this fails.
    pub(super) fn mend_with_propagation(&mut self, tms: &Tms) -> Verdict {
        self.mend_with_restarts(tms, tms.effort.tuning.restarts)
    }

    pub(super) fn mend_with_restarts(&mut self, tms: &Tms, restarts: usize) -> Verdict {
        let (depth, journal_len) = (self.supposed.len(), self.labels.journal.len());
        let verdict = self.suppose_remedies(tms, restarts);
        self.unsuppose(&tms.network.store, depth);
        // A trial's labels are lost as well as gained, though the journal does not say so.
        let passes = if allows_trials(&tms.network.store) { 2 } else { 1 };
        self.survey.work += passes * self.labels.journal.len();
        self.labels.journal.truncate(journal_len);
        verdict
    }

    /// Solves each independent part that has a violated constraint, as long as the parts are small.
    /// The witness must agree with the labels.
    pub(super) fn mend_by_parts(&mut self, tms: &Tms) -> Result<Verdict, Halt> {
        let (store, tuning) = (&tms.network.store, &tms.effort.tuning);
        // For much of the model, the shared solver is better: it keeps what it learns.
        let most_terms = tuning.small_part.min(store.size() / 4);
        while let Some(violated) = self.witness.violation(store, tuning.wide) {
            let mut seed = None;
            violated.for_each_term(store, |term| {
                if self.labels.is_open(store, term.prop()) {
                    seed = Some(term.prop());
                }
            });
            let mut parts = Parts::new(store, &self.labels);
            let Some(part) = seed.and_then(|seed| parts.around(seed, most_terms)) else {
                return Ok(Verdict::Undecided);
            };
            let (mut translation, known) =
                part.translate(store, &self.labels, &tms.effort.budget)?;
            let assumptions: Vec<_> =
                known.iter().map(|&fact| translation.fact(store, fact)).collect();
            if !translation.sink.solve(&assumptions, &tms.effort)? {
                cov_mark::hit!(part_refuted);
                let used =
                    known.into_iter().zip(assumptions).filter(|(_, l)| translation.sink.blames(*l));
                let mut terms = Vec::new();
                self.labels.terms_under(store, used.map(|(fact, _)| fact).collect(), &mut terms);
                return Ok(Verdict::Refuted(self.blame(tms, terms)));
            }
            cov_mark::hit!(part_solved);
            self.witness.adopt_part(store, &translation, &part);
        }
        Ok(Verdict::Solved)
    }

    /// A remedy that propagation refutes leaves its opposite. Until one remedy has been taken by
    /// choice, all that is supposed here is forced, and so a dead end refutes the question.
    fn suppose_remedies(&mut self, tms: &Tms, mut restarts_left: usize) -> Verdict {
        let (store, tuning) = (&tms.network.store, &tms.effort.tuning);
        let mut remedies_left = tuning.remedies;
        let (mut followed, mut core, mut moves) = (0, Vec::new(), FxHashMap::default());
        // How many suppositions there were before the first choice.
        let mut forced_depth = None;
        loop {
            self.follow_labels(store, followed);
            followed = self.labels.journal.len();
            let Some(violated) = self.witness.violation(store, tuning.wide) else {
                return Verdict::Solved;
            };
            if remedies_left > 0 && self.witness.let_total_follow(store, &self.labels, violated) {
                cov_mark::hit!(total_follows);
                continue;
            }
            let Some(fact) = self.remedy(tms, violated, |_| true).filter(|_| remedies_left > 0)
            else {
                return Verdict::Undecided;
            };
            remedies_left -= 1;
            if let Fact::Bound(bound) = fact {
                let count: &mut usize = moves.entry(bound.side.anchor()).or_default();
                *count += 1;
                if *count > MOST_MOVES_OF_A_QUANTITY {
                    return Verdict::Undecided;
                }
            }
            if let Some(depth) = forced_depth {
                if self.try_suppose(store, fact) || self.try_suppose(store, !fact) {
                    continue;
                }
                if restarts_left == 0 {
                    return Verdict::Undecided;
                }
                // The witness keeps its progress, and the awkward fact now goes first.
                cov_mark::hit!(mending_restarts);
                self.unsuppose(store, depth);
                restarts_left -= 1;
            }
            let depth = self.supposed.len();
            let Some(against) = self.suppose(tms, fact) else {
                forced_depth = Some(depth);
                continue;
            };
            forced_depth = None;
            core.extend(against);
            if let Some(against_opposite) = self.suppose(tms, !fact) {
                cov_mark::hit!(refuted_while_mending);
                core.extend(against_opposite);
                core.sort_unstable();
                core.dedup();
                return Verdict::Refuted(core);
            }
        }
    }

    /// Makes the witness agree with the journal from some place on.
    fn follow_labels(&mut self, store: &Store, start: usize) {
        for &event in &self.labels.journal[start..] {
            let (Event::Gained(term) | Event::Tightened(term)) = event else { continue };
            match store.numbers.quantity_of(term.prop()) {
                Some(id) => self.witness.clamp(
                    store,
                    &self.labels,
                    Side::of(store.numbers.quantity(id).anchor()),
                ),
                None if self.labels.holds(term) => self.witness.set(store, term),
                None => {}
            }
        }
    }

    /// Something that may be supposed, would help a violated constraint, and should break little.
    /// There is none if the run must stop, which whatever is tried next will report.
    pub(super) fn remedy(
        &self,
        tms: &Tms,
        violated: Key,
        may_flip: impl Fn(Prop) -> bool,
    ) -> Option<Fact> {
        tms.effort.spend(1).ok()?;
        let is_free = |term: Term| {
            !self.witness.holds(term) && !self.labels.holds(!term) && may_flip(term.prop())
        };
        violated.remedy(&tms.network.store, &self.labels, &self.witness, is_free)
    }
}
