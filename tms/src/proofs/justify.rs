//! Reading one step of a proof off a labelling.
//!
//! A fact that holds with no hypothesis is explained from the ground labelling, whose reasons lead
//! only to other such facts. So mixing the two labellings makes no cycle. The steps through helpers
//! become one step, which cites their notes.

use rustc_hash::FxHashSet;

use super::{Justification, Refutation, derive};
use crate::constraints::arithmetic::Cause;
use crate::constraints::{Constraint, Justifier, Key};
use crate::fact::{Fact, View};
use crate::network::Network;
use crate::network::labels::Labels;
use crate::{Note, Reason, Term};

/// The constraints and facts of a step, while its helpers are being replaced.
#[derive(Default)]
struct Grounds {
    notes: Vec<Note>,
    causes: Vec<Fact>,
}

impl Network {
    /// The proof by propagation that a term cannot be assumed, even with no other hypothesis.
    pub(crate) fn refute(&mut self, term: Term) -> Option<Refutation> {
        if self.ground.holds(!term) {
            let (steps, from) = derive(&[(!term).into()], |fact| self.justify(&self.ground, fact));
            let broken = Reason::Hypothesis;
            return Some(Refutation { steps, broken, from, is_void: false, is_minimal: true });
        }
        self.ground.assume(&self.store, term);
        let violated = self.ground.violation(&self.store);
        let refutation = violated.map(|key| self.explain_violation(key));
        self.ground.retract(&self.store, term);
        refutation.map(|proof| Refutation { is_void: false, ..proof })
    }

    /// The proof that a constraint is violated in the ground labelling.
    pub(crate) fn explain_violation(&self, violated: Key) -> Refutation {
        let mut grounds = Grounds::default();
        self.add_grounds_of_key(&self.ground, violated, None, &mut grounds);
        let (broken, causes) = match self.without_helpers(&self.ground, grounds) {
            (Reason::Clause(note), causes) if matches!(causes[..], [Fact::Term(only)] if self.premise(!only) == Some(note)) => {
                (Reason::Premise(note), causes)
            }
            other => other,
        };
        let (steps, from) = derive(&causes, |fact| self.justify(&self.ground, fact));
        Refutation { steps, broken, from, is_void: true, is_minimal: true }
    }

    /// Why a fact is true in a labelling.
    pub(crate) fn justify(&self, labels: &Labels, fact: Fact) -> Justification {
        if let Fact::Term(term) = fact {
            if let Some(note) = self.premise(term) {
                return (Reason::Premise(note), Vec::new());
            }
            if self.plainest(labels, fact).reason(term).is_none() {
                return (Reason::Hypothesis, Vec::new());
            }
        }
        let mut grounds = Grounds::default();
        self.add_grounds(labels, fact, &mut grounds);
        let (reason, causes) = self.without_helpers(labels, grounds);
        match (fact, &reason, &causes[..]) {
            // A comparison that a bound settles is explained as that bound is.
            (Fact::Term(_), Reason::Cases(notes), &[bound @ Fact::Bound(_)])
                if notes.is_empty() =>
            {
                self.justify(labels, bound)
            }
            _ => (reason, causes),
        }
    }

    /// A true fact as a proof states it: a bound as it was derived, or as the comparison that gave
    /// it. A bound that the range implies needs no step.
    pub(crate) fn as_stated(&self, labels: &Labels, fact: Fact) -> Option<Fact> {
        let Fact::Bound(bound) = fact else { return Some(fact) };
        let entry = self.plainest(labels, fact).entry_for(&self.store, bound)?;
        Some(if let Cause::Given(given) = entry.cause {
            given
        } else {
            bound.side.at_least(entry.least).into()
        })
    }

    fn plainest<'a>(&'a self, labels: &'a Labels, fact: Fact) -> &'a Labels {
        if self.ground.view(&self.store).implies(fact) { &self.ground } else { labels }
    }

    fn add_grounds(&self, labels: &Labels, fact: Fact, grounds: &mut Grounds) {
        let labels = self.plainest(labels, fact);
        match fact {
            Fact::Term(term) => {
                if let Some(key) = labels.reason(term) {
                    self.add_grounds_of_key(labels, key, Some(term), grounds);
                }
            }
            Fact::Bound(bound) => {
                if let Some(entry) = labels.entry_for(&self.store, bound) {
                    grounds
                        .notes
                        .extend(entry.cause.constraints().iter().map(|id| id.note(&self.store)));
                    labels.explain_entry(&self.store, bound.side, entry, &mut grounds.causes);
                }
            }
        }
    }

    fn add_grounds_of_key(
        &self,
        labels: &Labels,
        key: Key,
        term: Option<Term>,
        grounds: &mut Grounds,
    ) {
        grounds.notes.extend(key.has_note().then(|| key.note(&self.store)));
        key.explain(&self.store, labels, term, &mut grounds.causes);
    }

    /// Replaces each helper among the causes by its own.
    fn without_helpers(&self, labels: &Labels, mut grounds: Grounds) -> Justification {
        let (mut visible, mut seen, mut done) = (Vec::new(), FxHashSet::default(), 0);
        while let Some(&cause) = grounds.causes.get(done) {
            done += 1;
            match self.as_stated(labels, cause).filter(|&cause| seen.insert(cause)) {
                Some(cause) if self.is_helper(cause.subject()) => {
                    self.add_grounds(labels, cause, &mut grounds)
                }
                cause => visible.extend(cause),
            }
        }
        (Reason::citing(grounds.notes), visible)
    }
}
