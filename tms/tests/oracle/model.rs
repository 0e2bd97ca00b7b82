//! The rules as they are worded, recomputed from nothing at every step.

use std::collections::{BTreeSet, VecDeque};

use cool_tms::{ConstraintId, DaemonId, Inference, Note, Prop, Reason, Term, Truth};

pub(crate) type Beliefs = BTreeSet<Term>;

/// A clause or sum: the terms that hold must weigh at least `demand`.
#[derive(Clone)]
pub(crate) struct Rule {
    pub(crate) weighted: Vec<(i64, Term)>,
    pub(crate) demand: i64,
    pub(crate) note: Note,
}

impl Rule {
    pub(crate) fn clause(terms: &[Term], note: Note) -> Self {
        Self {
            weighted: Beliefs::from_iter(terms.iter().copied())
                .into_iter()
                .map(|term| (1, term))
                .collect(),
            demand: 1,
            note,
        }
    }

    /// How much more the terms that are not false weigh than they must.
    fn slack(&self, beliefs: &Beliefs) -> i64 {
        let open = self.weighted.iter().filter(|member| !beliefs.contains(&!member.1));
        open.map(|member| member.0).sum::<i64>() - self.demand
    }
}

/// What propagation adds to `beliefs`, unless it finds a conflict.
fn propagate(rules: &[&Rule], mut beliefs: Beliefs) -> Option<Beliefs> {
    loop {
        let known = beliefs.len();
        for rule in rules {
            let slack = Some(rule.slack(&beliefs)).filter(|&slack| slack >= 0)?;
            for &(weight, term) in &rule.weighted {
                if weight > slack && !beliefs.contains(&!term) {
                    beliefs.insert(term);
                }
            }
        }
        if beliefs.len() == known {
            return beliefs.iter().all(|&term| !beliefs.contains(&!term)).then_some(beliefs);
        }
    }
}

/// Whether some assignment that extends `beliefs` meets all the rules.
fn is_satisfiable(rules: &[&Rule], beliefs: &Beliefs) -> bool {
    let Some(beliefs) = &propagate(rules, beliefs.clone()) else { return false };
    let mut terms = rules.iter().flat_map(|rule| &rule.weighted).map(|member| member.1);
    let open = terms.find(|&term| truth(beliefs, term) == Truth::Unknown);
    open.is_none_or(|term| {
        [term, !term].iter().any(|&term| is_satisfiable(rules, &with(beliefs, term)))
    })
}

fn with(beliefs: &Beliefs, term: Term) -> Beliefs {
    beliefs.iter().copied().chain([term]).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Daemon {
    pub(crate) id: DaemonId,
    pub(crate) prop: Prop,
    pub(crate) value: Truth,
    pub(crate) note: Note,
}

#[derive(Clone, Default)]
pub(crate) struct Model {
    pub(crate) is_complete: bool,
    pub(crate) live: BTreeSet<Prop>,
    pub(crate) constraints: Vec<(Option<ConstraintId>, Vec<Rule>)>,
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
    pub(crate) fn clauses(&self) -> impl Iterator<Item = &Rule> {
        self.constraints.iter().flat_map(|(_, clauses)| clauses)
    }

    pub(crate) fn held(&self) -> Vec<Term> {
        self.hypotheses.iter().map(|&(term, _)| term).collect()
    }

    /// What is true with these terms assumed, unless they are inconsistent.
    pub(crate) fn closure(&self, assumed: &[Term]) -> Option<Beliefs> {
        let mut beliefs: Beliefs = assumed.iter().copied().collect();
        beliefs.extend(self.premises.iter().map(|&(term, _)| term));
        let rules: Vec<_> = self.clauses().collect();
        let mut beliefs = propagate(&rules, beliefs)?;
        if self.is_complete {
            for term in self.live.iter().flat_map(|&prop| [true, false].map(|v| Term::new(prop, v)))
            {
                if !is_satisfiable(&rules, &with(&beliefs, !term)) {
                    beliefs.insert(term);
                }
            }
        }
        propagate(&rules, beliefs)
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

    /// Checks that a reason cannot hold along with some terms.
    pub(crate) fn check_refutes(&self, reason: &Reason, terms: &Beliefs, allowed: &[Term]) {
        let is_met = |notes: &[Note], terms: &Beliefs| {
            let rules: Vec<_> = self.clauses().filter(|rule| notes.contains(&rule.note)).collect();
            is_satisfiable(&rules, terms)
        };
        let only = || !*terms.first().filter(|_| terms.len() == 1).unwrap();
        match reason {
            Reason::Hypothesis => assert!(allowed.contains(&only())),
            Reason::Premise(note) => assert!(self.premises.contains(&(only(), *note))),
            Reason::Clause(note) => assert!(!is_met(&[*note], terms)),
            Reason::Cases(notes) => {
                assert!(self.is_complete && !is_met(notes, terms));
                for spared in 0..notes.len() {
                    assert!(is_met(&[&notes[..spared], &notes[spared + 1..]].concat(), terms));
                }
            }
        }
    }

    /// Checks that each step follows from earlier ones, assuming only `allowed`.
    pub(crate) fn check_steps(&self, steps: &[Inference], allowed: &[Term]) {
        for (index, step) in steps.iter().enumerate() {
            let earlier = &steps[..index];
            assert!(earlier.iter().all(|other| other.term != step.term));
            let causes: Beliefs = step.from.iter().map(|&from| earlier[from].term).collect();
            self.check_refutes(&step.reason, &with(&causes, !step.term), allowed);
        }
    }
}
