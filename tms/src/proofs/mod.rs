//! Derivations: why a term is true, or why a change is impossible.
//!
//! Proofs are built from facts. Their bounds become terms only as they leave the crate.

mod cases;
mod justify;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::changes::hypotheses::oldest_first;
use crate::fact::Fact;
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
    /// With no notes, the term is a comparison that the earlier steps or its quantity's range settle.
    Cases(Vec<Note>),
}

impl Reason {
    fn citing(mut notes: Vec<Note>) -> Self {
        let mut seen = FxHashSet::default();
        notes.retain(|&note| seen.insert(note));
        if let [note] = notes[..] { Self::Clause(note) } else { Self::Cases(notes) }
    }

    pub(crate) fn notes(&self) -> &[Note] {
        match self {
            Self::Hypothesis => &[],
            Self::Premise(note) | Self::Clause(note) => std::slice::from_ref(note),
            Self::Cases(notes) => notes,
        }
    }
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

/// An [`Inference`] that may be about a bound.
#[derive(Debug)]
pub(crate) struct Deduction {
    pub(crate) fact: Fact,
    pub(crate) reason: Reason,
    pub(crate) from: Vec<usize>,
}

/// A [`Contradiction`] that may speak of bounds.
pub(crate) struct Refutation {
    pub(crate) steps: Vec<Deduction>,
    pub(crate) broken: Reason,
    pub(crate) from: Vec<usize>,
    is_void: bool,
    is_minimal: bool,
}

/// Why a fact holds, and the facts that it follows from.
type Justification = (Reason, Vec<Fact>);

impl Tms {
    /// The steps of a term's [proof](Self::prove), if it is true. Steps about bounds are merged
    /// into the steps that use them, since stating them would take new terms.
    pub fn explain(&self, term: Term) -> Result<Option<Derivation>, Error> {
        Ok(self.deduce(term)?.map(|(steps, _)| Derivation { steps: without_bounds(&steps) }))
    }

    /// A proof of a term, if it is true. It uses no hypothesis if the term needs none, and in
    /// complete mode a [minimal](Proof::is_minimal) set of them. It makes a comparison for each
    /// bound on the way, which is no change.
    pub fn prove(&mut self, term: Term) -> Result<Option<Proof>, Error> {
        Ok(self
            .deduce(term)?
            .map(|(steps, is_minimal)| Proof { steps: self.with_terms(steps), is_minimal }))
    }

    /// The hypotheses that a true term follows from, oldest first. In complete mode none of them
    /// can be spared; otherwise they are those in its [proof](Self::explain).
    pub fn support(&self, term: Term) -> Result<Vec<Term>, Error> {
        if self.is_complete() {
            return self.minimal_support(term);
        }
        let steps = self.deduce(term)?.into_iter().flat_map(|(steps, _)| steps);
        let assumed = steps.filter(|step| step.reason == Reason::Hypothesis);
        Ok(oldest_first(
            assumed.filter_map(|step| self.hypotheses.on(step.fact.subject())).collect(),
        ))
    }

    /// The steps of a proof, and whether it is minimal.
    fn deduce(&self, term: Term) -> Result<Option<(Vec<Deduction>, bool)>, Error> {
        if !self.is_believed(term)? {
            return Ok(None);
        }
        let (steps, is_minimal) = if self.is_complete() {
            self.prove_completely(term)?
        } else {
            let network = &self.network;
            (derive(&[term.into()], |fact| network.justify(&network.beliefs, fact)).0, true)
        };
        if let Some(checker) = self.checker() {
            checker.proof(&steps, &self.hypotheses());
        }
        Ok(Some((steps, is_minimal)))
    }

    pub(crate) fn contradiction(&mut self, refutation: Refutation) -> Error {
        let Refutation { steps, broken, from, is_void, is_minimal } = refutation;
        Contradiction { steps: self.with_terms(steps), broken, from, is_void, is_minimal }.into()
    }

    fn with_terms(&mut self, steps: Vec<Deduction>) -> Vec<Inference> {
        let inference = |Deduction { fact, reason, from }| match fact {
            Fact::Term(term) => Inference { term, reason, from },
            Fact::Bound(bound) => Inference { term: self.term_for(bound), reason, from },
        };
        steps.into_iter().map(inference).collect()
    }
}

fn without_bounds(steps: &[Deduction]) -> Vec<Inference> {
    let (mut kept, mut places) = (Vec::new(), FxHashMap::default());
    for (index, step) in steps.iter().enumerate() {
        let Fact::Term(term) = step.fact else { continue };
        let (mut notes, mut from, mut seen) =
            (step.reason.notes().to_vec(), Vec::new(), FxHashSet::default());
        let mut unvisited: Vec<_> = step.from.iter().rev().copied().collect();
        while let Some(cause) = unvisited.pop() {
            if let Some(&place) = places.get(&cause) {
                from.extend(seen.insert(cause).then_some(place));
            } else if seen.insert(cause) {
                notes.extend(steps[cause].reason.notes());
                unvisited.extend(&steps[cause].from);
            }
        }
        let has_merged = notes.len() > step.reason.notes().len();
        let reason = if has_merged { Reason::citing(notes) } else { step.reason.clone() };
        places.insert(index, kept.len());
        kept.push(Inference { term, reason, from });
    }
    kept
}

/// The steps that prove some facts, and which step proves each. Justifications must not be circular.
fn derive(
    goals: &[Fact],
    mut justify: impl FnMut(Fact) -> Justification,
) -> (Vec<Deduction>, Vec<usize>) {
    let mut steps = Vec::new();
    let mut step_of = FxHashMap::default();
    // A fact is visited twice: to schedule what it follows from, and once that is proved.
    let mut visits: Vec<(_, Option<Justification>)> =
        goals.iter().rev().map(|&goal| (goal, None)).collect();
    while let Some((fact, justification)) = visits.pop() {
        if let Some((reason, causes)) = justification {
            let from = causes.iter().map(|cause| step_of[cause]).collect();
            step_of.insert(fact, steps.len());
            steps.push(Deduction { fact, reason, from });
        } else if !step_of.contains_key(&fact) {
            let (reason, causes) = justify(fact);
            visits.push((fact, Some((reason, causes.clone()))));
            visits.extend(causes.into_iter().rev().map(|cause| (cause, None)));
        }
    }
    (steps, goals.iter().map(|goal| step_of[goal]).collect())
}
