//! The rules as they are worded, recomputed from nothing at every step.

use std::collections::{BTreeSet, VecDeque};

use cool_tms::{ConstraintId, DaemonId, Inference, Note, Prop, Reason, Term, Truth};

pub(crate) type Beliefs = BTreeSet<Term>;
pub(crate) type Clause = (Vec<Term>, Note);

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Daemon {
    pub(crate) id: DaemonId,
    pub(crate) prop: Prop,
    pub(crate) value: Truth,
    pub(crate) note: Note,
}

#[derive(Clone, Default)]
pub(crate) struct Model {
    pub(crate) live: BTreeSet<Prop>,
    pub(crate) constraints: Vec<(Option<ConstraintId>, Vec<Clause>)>,
    pub(crate) premises: Vec<(Term, Note)>,
    /// Oldest first, with their priorities.
    pub(crate) hypotheses: Vec<(Term, i64)>,
    pub(crate) withdrawn: Vec<Term>,
    pub(crate) daemons: Vec<Daemon>,
    pub(crate) queue: VecDeque<Daemon>,
}

pub(crate) fn truth(beliefs: &Beliefs, term: Term) -> Truth {
    match (beliefs.contains(&term), beliefs.contains(&!term)) {
        (true, _) => Truth::True,
        (_, true) => Truth::False,
        _ => Truth::Unknown,
    }
}

impl Model {
    pub(crate) fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.constraints.iter().flat_map(|(_, clauses)| clauses)
    }

    pub(crate) fn held(&self) -> Vec<Term> {
        self.hypotheses.iter().map(|&(term, _)| term).collect()
    }

    /// What unit propagation derives with these terms assumed, unless it finds a conflict.
    pub(crate) fn closure(&self, assumed: &[Term]) -> Option<Beliefs> {
        let mut beliefs: Beliefs = assumed.iter().copied().collect();
        beliefs.extend(self.premises.iter().map(|&(term, _)| term));
        loop {
            let known = beliefs.len();
            for (terms, _) in self.clauses() {
                let open: Beliefs =
                    terms.iter().copied().filter(|&t| !beliefs.contains(&!t)).collect();
                if open.len() < 2 {
                    beliefs.insert(*open.first()?);
                }
            }
            if beliefs.len() == known {
                return beliefs.iter().all(|&term| !beliefs.contains(&!term)).then_some(beliefs);
            }
        }
    }

    pub(crate) fn beliefs(&self) -> Beliefs {
        self.closure(&self.held()).expect("beliefs are consistent")
    }

    pub(crate) fn without(&self, losers: &[Term]) -> Self {
        let mut model = self.clone();
        model.hypotheses.retain(|(term, _)| !losers.contains(term));
        model
    }

    /// The hypotheses that do not survive being taken from newest to oldest.
    pub(crate) fn losers_by_age(&self) -> Vec<Term> {
        let (mut kept, mut losers) = (vec![], vec![]);
        for term in self.held().into_iter().rev() {
            kept.push(term);
            if self.closure(&kept).is_none() {
                losers.extend(kept.pop());
            }
        }
        losers
    }

    /// Queues the daemons of the change that led here from `before`.
    pub(crate) fn wake(&mut self, before: &Self, gone: &[Term], named: Option<Prop>) {
        let states = [before.beliefs(), before.without(gone).beliefs(), self.beliefs()];
        for on_withdrawn in [true, false] {
            for daemon in self.daemons.iter().rev() {
                let [before, between, after] =
                    states.each_ref().map(|s| truth(s, daemon.prop.into()));
                if gone.iter().any(|term| term.prop() == daemon.prop) == on_withdrawn
                    && daemon.value == after
                    && (before != after || between != after)
                    && named != Some(daemon.prop)
                    && !self.queue.contains(daemon)
                {
                    self.queue.push_back(*daemon);
                }
            }
        }
    }

    pub(crate) fn next_daemon(&mut self) -> Option<Note> {
        loop {
            let daemon = self.queue.pop_front()?;
            let value = truth(&self.beliefs(), daemon.prop.into());
            if self.daemons.contains(&daemon) && value == daemon.value {
                return Some(daemon.note);
            }
        }
    }

    /// The terms of which a reason says that one holds.
    pub(crate) fn terms_of(&self, reason: Reason, assumed: Option<Term>) -> Beliefs {
        match reason {
            Reason::Hypothesis => assumed.into_iter().collect(),
            Reason::Premise(note) => {
                self.premises.iter().filter(|p| p.1 == note).map(|p| p.0).collect()
            }
            Reason::Clause(note) => {
                self.clauses().filter(|c| c.1 == note).flat_map(|c| c.0.clone()).collect()
            }
        }
    }

    /// Checks that each step follows from earlier ones, assuming only `allowed`.
    pub(crate) fn check_steps(&self, steps: &[Inference], allowed: &[Term]) {
        for (index, step) in steps.iter().enumerate() {
            let earlier = &steps[..index];
            assert!(earlier.iter().all(|other| other.term != step.term));
            let mut terms: Beliefs = step.from.iter().map(|&from| !earlier[from].term).collect();
            terms.insert(step.term);
            let assumed = allowed.contains(&step.term).then_some(step.term);
            assert_eq!(terms, self.terms_of(step.reason, assumed));
        }
    }
}
