//! Derivations: why a term is true, or why a change is impossible.
//!
//! A term that holds with no hypothesis is explained from the ground labelling, whose reasons lead
//! only to other such terms. So mixing the two labellings makes no cycle.

use rustc_hash::FxHashMap;

use crate::hypotheses::oldest_first;
use crate::network::Network;
use crate::store::ClauseId;
use crate::{Note, Term, Tms};

/// What justifies one step of a derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The term is assumed.
    Hypothesis,
    /// The term was asserted, with this note.
    Premise(Note),
    /// Every other term of the clause with this note is false.
    Clause(Note),
}

/// One step of a derivation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inference {
    /// What the step shows to be true.
    pub term: Term,
    /// Why.
    pub reason: Reason,
    /// The earlier steps that make the clause's other terms false.
    pub from: Vec<usize>,
}

/// A proof of a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Derivation {
    /// Each step once, after those that it follows from. The goal is last.
    pub steps: Vec<Inference>,
}

/// A proof that a change conflicts with the clauses and premises alone.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the change contradicts the clauses and premises")]
pub struct Contradiction {
    /// As in a [`Derivation`]. The only hypothesis among them is the term being assumed, if any.
    pub steps: Vec<Inference>,
    /// The clause that is violated, or the assumed or asserted term that is refuted.
    pub broken: Reason,
    /// The steps that make its terms false.
    pub from: Vec<usize>,
}

impl Tms {
    /// A proof of a term, if it is true. It uses no hypothesis if the term needs none.
    pub fn explain(&self, term: Term) -> Option<Derivation> {
        let network = &self.network;
        network.beliefs.holds(term).then(|| Derivation { steps: network.derive(&[term]).0 })
    }

    /// The hypotheses in the [proof](Self::explain) of a term, oldest first.
    pub fn support(&self, term: Term) -> Vec<Term> {
        let steps = self.explain(term).into_iter().flat_map(|derivation| derivation.steps);
        let assumed = steps.filter(|step| step.reason == Reason::Hypothesis);
        oldest_first(assumed.filter_map(|step| self.hypotheses.on(step.term.prop())).collect())
    }
}

impl Network {
    /// The true terms from which a clause derives `term`.
    #[inline]
    pub(crate) fn antecedents(&self, clause: ClauseId, term: Term) -> impl Iterator<Item = Term> {
        self.store.terms(clause).filter(move |&other| other != term).map(|other| !other)
    }

    /// The proof that a term cannot be assumed, even with no other hypothesis.
    pub(crate) fn refute(&mut self, term: Term) -> Option<Contradiction> {
        if self.ground.holds(!term) {
            let (steps, from) = self.derive(&[!term]);
            return Some(Contradiction { steps, broken: Reason::Hypothesis, from });
        }
        self.ground.assume(&self.store, term);
        let violated = self.ground.violation(&self.store);
        let contradiction = violated.map(|clause| self.contradiction(clause));
        self.ground.retract(&self.store, term);
        contradiction
    }

    /// The proof that a clause is violated in the ground labelling.
    pub(crate) fn contradiction(&self, violated: ClauseId) -> Contradiction {
        let opposites: Vec<_> = self.store.terms(violated).map(|term| !term).collect();
        let premise = if let [only] = opposites[..] { self.premise(!only) } else { None };
        let broken = premise.map_or(Reason::Clause(self.store.note(violated)), Reason::Premise);
        let (steps, from) = self.derive(&opposites);
        Contradiction { steps, broken, from }
    }

    /// The steps that prove some true terms, and which step proves each.
    fn derive(&self, goals: &[Term]) -> (Vec<Inference>, Vec<usize>) {
        let mut steps = Vec::new();
        let mut step_of = FxHashMap::default();
        // A term is visited twice: to schedule what it follows from, and once that is proved.
        let mut visits: Vec<_> = goals.iter().rev().map(|&goal| (goal, false)).collect();
        while let Some((term, is_ready)) = visits.pop() {
            if step_of.contains_key(&term) {
                continue;
            }
            let (reason, clause) = self.justify(term);
            let antecedents = clause.into_iter().flat_map(|clause| self.antecedents(clause, term));
            if is_ready {
                let from = antecedents.map(|antecedent| step_of[&antecedent]).collect();
                step_of.insert(term, steps.len());
                steps.push(Inference { term, reason, from });
            } else {
                visits.push((term, true));
                let first = visits.len();
                visits.extend(antecedents.map(|antecedent| (antecedent, false)));
                visits[first..].reverse();
            }
        }
        (steps, goals.iter().map(|goal| step_of[goal]).collect())
    }

    fn justify(&self, term: Term) -> (Reason, Option<ClauseId>) {
        if let Some(note) = self.premise(term) {
            return (Reason::Premise(note), None);
        }
        let labels = if self.ground.holds(term) { &self.ground } else { &self.beliefs };
        let clause = labels.reason(term);
        (
            clause.map_or(Reason::Hypothesis, |clause| Reason::Clause(self.store.note(clause))),
            clause,
        )
    }
}
