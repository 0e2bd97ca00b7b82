//! Derivations: why a term is true, or why a change is impossible.
//!
//! A term that holds with no hypothesis is explained from the ground labelling, whose reasons lead
//! only to other such terms. So mixing the two labellings makes no cycle.
//! The steps through helpers all have one note, and become one step that cites it.

mod cases;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::changes::hypotheses::oldest_first;
use crate::constraints::{Constraint, Key};
use crate::network::Network;
use crate::network::labels::Labels;
use crate::{Error, Note, Term, Tms};

/// What justifies one step of a derivation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The term is assumed.
    Hypothesis,
    /// The term was asserted, with this note.
    Premise(Note),
    /// The clause or formula with this note forces the term, given the earlier steps.
    Clause(Note),
    /// Given the earlier steps, every case that the constraints with these notes allow has the
    /// term. The notes are distinct, and in a [minimal](Proof::is_minimal) proof none can be spared.
    Cases(Vec<Note>),
}

/// One step of a derivation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inference {
    /// What the step shows to be true.
    pub term: Term,
    /// Why.
    pub reason: Reason,
    /// The earlier steps that it follows from.
    pub from: Vec<usize>,
}

/// A proof of a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Derivation {
    /// Each step once, after those that it follows from. The goal is last.
    pub steps: Vec<Inference>,
}

/// A [`Derivation`], and how far it has been cut down.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// Each step once, after those that it follows from. The goal is last.
    pub steps: Vec<Inference>,
    /// In complete mode, proofs are cut down to minimal sets of hypotheses and constraints, for a
    /// bounded number of steps. This is `false` if those ran out. The proof holds either way.
    pub is_minimal: bool,
}

/// A proof that a change conflicts with the clauses and premises alone.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the change contradicts the clauses and premises")]
#[non_exhaustive]
pub struct Contradiction {
    /// As in a [`Derivation`]. The only hypothesis among them is the term being assumed, if any.
    pub steps: Vec<Inference>,
    /// The constraints that are violated, or the assumed or asserted term that is refuted.
    pub broken: Reason,
    /// The steps that break it.
    pub from: Vec<usize>,
    /// Whether the clauses and premises would allow nothing at all. If not, it is only the term
    /// being assumed that is impossible.
    pub is_void: bool,
    /// As for a [`Proof`].
    pub is_minimal: bool,
}

/// Why a term holds, and the terms that it follows from.
pub(crate) type Justification = (Reason, Vec<Term>);

impl Tms {
    /// The steps of a term's [proof](Self::prove), if it is true.
    pub fn explain(&self, term: Term) -> Result<Option<Derivation>, Error> {
        Ok(self.prove(term)?.map(|proof| Derivation { steps: proof.steps }))
    }

    /// A proof of a term, if it is true. It uses no hypothesis if the term needs none, and in
    /// complete mode a [minimal](Proof::is_minimal) set of them.
    pub fn prove(&self, term: Term) -> Result<Option<Proof>, Error> {
        if !self.is_believed(term)? {
            return Ok(None);
        }
        let proof = if self.is_complete() {
            self.prove_completely(term)?
        } else {
            let network = &self.network;
            let (steps, _) = derive(&[term], |term| network.justify(&network.beliefs, term));
            Proof { steps, is_minimal: true }
        };
        if let Some(checker) = self.checker() {
            checker.proof(&proof.steps, &self.hypotheses());
        }
        Ok(Some(proof))
    }

    /// The hypotheses that a true term follows from, oldest first. In complete mode none of them
    /// can be spared; otherwise they are those in its [proof](Self::explain).
    pub fn support(&self, term: Term) -> Result<Vec<Term>, Error> {
        if self.is_complete() {
            return self.minimal_support(term);
        }
        let steps = self.explain(term)?.into_iter().flat_map(|derivation| derivation.steps);
        let assumed = steps.filter(|step| step.reason == Reason::Hypothesis);
        Ok(oldest_first(assumed.filter_map(|step| self.hypotheses.on(step.term.prop())).collect()))
    }
}

impl Network {
    /// The proof by propagation that a term cannot be assumed, even with no other hypothesis.
    pub(crate) fn refute(&mut self, term: Term) -> Option<Contradiction> {
        if self.ground.holds(!term) {
            let (steps, from) = derive(&[!term], |term| self.justify(&self.ground, term));
            let broken = Reason::Hypothesis;
            return Some(Contradiction { steps, broken, from, is_void: false, is_minimal: true });
        }
        self.ground.assume(&self.store, term);
        let violated = self.ground.violation(&self.store);
        let contradiction = violated.map(|clause| self.contradiction(clause));
        self.ground.retract(&self.store, term);
        contradiction.map(|proof| Contradiction { is_void: false, ..proof })
    }

    /// The proof that a clause is violated in the ground labelling.
    pub(crate) fn contradiction(&self, violated: Key) -> Contradiction {
        let causes = self.visible_causes(&self.ground, violated, None);
        let note = violated.note(&self.store);
        let is_premise = matches!(causes[..], [only] if self.premise(!only) == Some(note));
        let broken = if is_premise { Reason::Premise(note) } else { Reason::Clause(note) };
        let (steps, from) = derive(&causes, |term| self.justify(&self.ground, term));
        Contradiction { steps, broken, from, is_void: true, is_minimal: true }
    }

    /// Why a term is true in a labelling.
    pub(crate) fn justify(&self, labels: &Labels, term: Term) -> Justification {
        if let Some(note) = self.premise(term) {
            return (Reason::Premise(note), Vec::new());
        }
        match self.plainest(labels, term).reason(term) {
            Some(clause) => (
                Reason::Clause(clause.note(&self.store)),
                self.visible_causes(labels, clause, Some(term)),
            ),
            None => (Reason::Hypothesis, Vec::new()),
        }
    }

    fn plainest<'a>(&'a self, labels: &'a Labels, term: Term) -> &'a Labels {
        if self.ground.holds(term) { &self.ground } else { labels }
    }

    /// The causes of a term or a violation, with each helper replaced by its own.
    fn visible_causes(&self, labels: &Labels, clause: Key, term: Option<Term>) -> Vec<Term> {
        let mut causes = Vec::new();
        let own = term.map_or(labels, |term| self.plainest(labels, term));
        clause.causes(&self.store, own, term, &mut causes);
        if !causes.iter().any(|cause| self.is_helper(cause.prop())) {
            return causes;
        }
        let (mut visible, mut seen, mut done) = (Vec::new(), FxHashSet::default(), 0);
        while let Some(&cause) = causes.get(done) {
            done += 1;
            if !seen.insert(cause) {
                continue;
            }
            let labels = self.plainest(labels, cause);
            match labels.reason(cause).filter(|_| self.is_helper(cause.prop())) {
                Some(clause) => clause.causes(&self.store, labels, Some(cause), &mut causes),
                None => visible.push(cause),
            }
        }
        visible
    }
}

/// The steps that prove some terms, and which step proves each. Justifications must not be circular.
pub(crate) fn derive(
    goals: &[Term],
    mut justify: impl FnMut(Term) -> Justification,
) -> (Vec<Inference>, Vec<usize>) {
    let mut steps = Vec::new();
    let mut step_of = FxHashMap::default();
    // A term is visited twice: to schedule what it follows from, and once that is proved.
    let mut visits: Vec<(_, Option<Justification>)> =
        goals.iter().rev().map(|&goal| (goal, None)).collect();
    while let Some((term, justification)) = visits.pop() {
        if let Some((reason, causes)) = justification {
            let from = causes.iter().map(|cause| step_of[cause]).collect();
            step_of.insert(term, steps.len());
            steps.push(Inference { term, reason, from });
        } else if !step_of.contains_key(&term) {
            let (reason, causes) = justify(term);
            visits.push((term, Some((reason, causes.clone()))));
            visits.extend(causes.into_iter().rev().map(|cause| (cause, None)));
        }
    }
    (steps, goals.iter().map(|goal| step_of[goal]).collect())
}
