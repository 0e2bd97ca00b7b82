//! Random programs run on a `Tms` and on a naive model, which must agree after every call.
//! A version of the model is a copy, and so the same as a fresh run along that branch.

mod model;

use cool_tms::{
    Change, Clauses, ConstraintId, DaemonId, Error, Formulas, Note, Outcome, Reasoning, Step, Term,
    Tms, Truth, Version,
};
use model::{Beliefs, Daemon, Model, Rule, truth};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A number that picks among whatever there is when it is used.
type Pick = usize;

#[derive(Clone, Debug)]
enum Addition {
    Assume(Pick, i64),
    Assert(Pick),
    Add(Vec<Vec<Pick>>),
    Sum(Vec<(i64, Pick)>, i64),
}

#[derive(Clone, Debug)]
enum Call {
    Apply(Addition),
    Select(Addition, Pick),
    TryAssume(Pick),
    Retract(Pick),
    RetractAll,
    Remove(Vec<Pick>),
    Proposition,
    Attach(Pick, Pick),
    Detach(Pick),
    RunDaemons(usize),
    ClearQueue,
    Mark,
    Restore(Pick),
    Forget(Pick),
    SetComplete(bool),
    Ask(Pick),
}

fn pick() -> impl Strategy<Value = Pick> {
    0..1_000_000usize
}

fn addition() -> impl Strategy<Value = Addition> {
    let clause = prop_oneof![1 => vec(pick(), 0..7), 12 => vec(pick(), 2..4)];
    prop_oneof![
        30 => (pick(), -2..3i64).prop_map(|(term, priority)| Addition::Assume(term, priority)),
        1 => pick().prop_map(Addition::Assert),
        12 => vec(clause, 0..5).prop_map(Addition::Add),
        5 => (vec((1..5i64, pick()), 2..7), 1..8i64).prop_map(|(terms, demand)| Addition::Sum(terms, demand)),
    ]
}

/// Each call, and whether to read everything after it: what is not read is worked out later.
fn complete_call() -> impl Strategy<Value = (Call, bool)> {
    let call = prop_oneof![
        40 => call(),
        6 => vec(vec(pick(), 3), 1..6).prop_map(|clauses| Call::Apply(Addition::Add(clauses))),
        3 => prop::bool::weighted(0.7).prop_map(Call::SetComplete),
        3 => pick().prop_map(Call::Ask),
    ];
    (call, prop::bool::weighted(0.4))
}

fn call() -> impl Strategy<Value = Call> {
    prop_oneof![
        40 => addition().prop_map(Call::Apply),
        30 => (addition(), pick()).prop_map(|(addition, pick)| Call::Select(addition, pick)),
        5 => pick().prop_map(Call::TryAssume),
        10 => pick().prop_map(Call::Retract),
        1 => Just(Call::RetractAll),
        6 => vec(pick(), 0..3).prop_map(Call::Remove),
        2 => Just(Call::Proposition),
        12 => (pick(), pick()).prop_map(|(prop, value)| Call::Attach(prop, value)),
        2 => pick().prop_map(Call::Detach),
        15 => (1..20usize).prop_map(Call::RunDaemons),
        1 => Just(Call::ClearQueue),
        5 => Just(Call::Mark),
        4 => pick().prop_map(Call::Restore),
        3 => pick().prop_map(Call::Forget),
    ]
}

#[derive(Default)]
struct Run {
    tms: Tms,
    model: Model,
    terms: Vec<Term>,
    constraints: Vec<ConstraintId>,
    daemons: Vec<DaemonId>,
    versions: Vec<(Version, Model)>,
    last_note: Note,
}

fn one_of<T>(items: &[T], pick: Pick) -> Option<&T> {
    items.get(pick.checked_rem(items.len())?)
}

impl Run {
    fn term(&self, pick: Pick) -> Term {
        self.terms[pick % self.terms.len()]
    }

    fn note(&mut self) -> Note {
        self.last_note += 1;
        self.last_note
    }

    /// The change, and the model with it made and nothing withdrawn.
    fn propose(&mut self, addition: &Addition) -> (Change, Model) {
        let mut after = self.model.clone();
        let change = match *addition {
            Addition::Assume(pick, priority) => {
                let term = self.term(pick);
                after = after.without(&[term]);
                after.hypotheses.push((term, priority));
                after.live.insert(term.prop());
                Change::Assume { term, priority }
            }
            Addition::Assert(pick) => {
                let (term, note) = (self.term(pick), self.note());
                if after.premises.iter().all(|premise| premise.0 != term) {
                    after.premises.push((term, note));
                }
                after.live.insert(term.prop());
                Change::Assert { term, note }
            }
            Addition::Add(ref picks) => {
                let (mut clauses, mut copies) = (Clauses::default(), vec![]);
                for picks in picks {
                    let terms: Vec<_> = picks.iter().map(|&pick| self.term(pick)).collect();
                    clauses.push(&terms, self.note());
                    if terms.iter().all(|&term| !terms.contains(&!term)) {
                        after.live.extend(terms.iter().map(|term| term.prop()));
                        copies.push(Rule::clause(&terms, self.last_note));
                    }
                }
                after.constraints.push((None, copies));
                Change::Add(clauses)
            }
            Addition::Sum(ref picks, demand) => {
                let mut weighted: Vec<_> =
                    picks.iter().map(|&(w, pick)| (w, self.term(pick))).collect();
                weighted.retain(|member| after.live.contains(&member.1.prop()));
                weighted.sort_by_key(|member| member.1);
                weighted.dedup_by_key(|member| member.1.prop());
                let (mut formulas, note) = (Formulas::default(), self.note());
                let parts: Vec<_> = weighted.iter().map(|&(w, t)| (w, formulas.term(t))).collect();
                let too_few = formulas.sum_at_most(demand - 1, &parts);
                formulas.require(!too_few, note);
                after.constraints.push((None, vec![Rule { weighted, demand, note }]));
                Change::Add(self.tms.compile(&formulas))
            }
        };
        (change, after)
    }

    fn accept(&mut self, change: &Change, after: &Model, losers: &[Term], outcome: Outcome) {
        let mut after = after.without(losers);
        after.withdrawn = self.model.held().into_iter().filter(|t| losers.contains(t)).collect();
        let named = match (change, outcome) {
            (Change::Assume { term, .. } | Change::Assert { term, .. }, Outcome::Applied) => {
                Some(term.prop())
            }
            (Change::Add(_), Outcome::Added(id)) => {
                assert!(!self.constraints.contains(&id));
                self.constraints.push(id);
                after.constraints.last_mut().unwrap().0 = Some(id);
                None
            }
            _ => panic!("{change:?} ended in {outcome:?}"),
        };
        after.wake(&self.model, losers, named);
        self.model = after;
    }

    fn accept_removal(&mut self, mut after: Model, retracted: &[Term]) {
        if !retracted.is_empty() || after.constraints.len() < self.model.constraints.len() {
            after.withdrawn.clear();
            after.wake(&self.model, retracted, None);
            self.model = after;
        }
    }

    fn select(&mut self, addition: &Addition, mut pick: Pick) {
        let (change, after) = self.propose(addition);
        let mut losers = vec![];
        let mut step = self.tms.begin(change.clone());
        while let Ok(Step::Conflict(conflict)) = step {
            let candidates = after.without(&losers).held().into_iter().rev();
            assert_eq!(candidates.filter(|t| conflict.contains(t)).collect::<Vec<_>>(), conflict);
            assert_eq!(after.closure(&conflict), None);
            for (spared, &term) in conflict.iter().enumerate() {
                let rest = [&conflict[..spared], &conflict[spared + 1..]].concat();
                assert!(after.closure(&rest).is_some(), "{conflict:?} is not minimal");
                assert!(after.hypotheses.contains(&(term, self.tms.priority(term))));
            }
            assert_eq!(self.tms.retract_all(), Err(Error::ChangePending));
            self.compare(&self.model.without(&losers));
            pick = pick * 31 % 1_000_003;
            let loser = conflict[pick % conflict.len()];
            match pick % 23 {
                0 => return self.tms.abort(),
                1 if !conflict.contains(&!loser) => {
                    return assert_eq!(self.tms.withdraw(!loser), Err(Error::NotInConflict));
                }
                _ => step = self.tms.withdraw(loser),
            }
            if assumed_by(&change) == Some(loser) {
                return assert_eq!(step, Ok(Step::Done(Outcome::Refused)));
            }
            losers.push(loser);
        }
        match step {
            Ok(Step::Done(outcome)) => self.accept(&change, &after, &losers, outcome),
            failure => check_contradiction(assumed_by(&change), &after, failure.unwrap_err()),
        }
    }

    fn set_complete(&mut self, is_complete: bool) {
        let after = Model { is_complete, ..self.model.clone() };
        let mode = if is_complete { Reasoning::Complete } else { Reasoning::Propagation };
        match self.tms.set_reasoning(mode) {
            Err(error) => check_contradiction(None, &after, error),
            Ok(()) if is_complete == self.model.is_complete => {}
            Ok(()) => {
                let losers = after.losers_by_age();
                let mut after = after.without(&losers);
                after.withdrawn = losers.iter().rev().copied().collect();
                after.wake(&self.model, &losers, None);
                self.model = after;
            }
        }
    }

    fn call(&mut self, call: &Call) {
        match *call {
            Call::Apply(ref addition) => {
                let (change, after) = self.propose(addition);
                match self.tms.apply(change.clone()) {
                    Ok(outcome) => self.accept(&change, &after, &after.losers_by_age(), outcome),
                    Err(error) => check_contradiction(assumed_by(&change), &after, error),
                }
            }
            Call::Select(ref addition, pick) => self.select(addition, pick),
            Call::TryAssume(pick) => {
                let (change, after) = self.propose(&Addition::Assume(pick, 7));
                let fits = after.closure(&after.held()).is_some();
                assert_eq!(self.tms.try_assume(self.term(pick), 7), Ok(fits));
                if fits {
                    self.accept(&change, &after, &[], Outcome::Applied);
                }
            }
            Call::Retract(pick) => {
                let prop = self.term(pick).prop();
                let mut held = self.model.held();
                held.retain(|term| term.prop() == prop);
                assert_eq!(self.tms.retract(prop), Ok(!held.is_empty()));
                self.accept_removal(self.model.without(&held), &held);
            }
            Call::RetractAll => {
                self.tms.retract_all().unwrap();
                let held = self.model.held();
                self.accept_removal(self.model.without(&held), &held);
            }
            Call::Remove(ref picks) => {
                let ids = picks.iter().filter_map(|&pick| one_of(&self.constraints, pick));
                let ids: Vec<_> = ids.copied().collect();
                self.tms.remove(&ids).unwrap();
                let mut after = self.model.clone();
                after.constraints.retain(|(id, _)| !ids.contains(&id.unwrap()));
                self.accept_removal(after, &[]);
            }
            Call::Proposition => {
                let prop = self.tms.proposition();
                assert!(!self.terms.contains(&prop.into()));
                self.terms.extend([Term::new(prop, true), Term::new(prop, false)]);
                self.model.live.insert(prop);
            }
            Call::Attach(prop, value) => {
                let (prop, note) = (self.term(prop).prop(), self.note());
                let value = [Truth::True, Truth::False, Truth::Unknown][value % 3];
                let id = self.tms.attach(prop, value, note);
                self.daemons.push(id);
                self.model.daemons.push(Daemon { id, prop, value, note });
                self.model.live.insert(prop);
            }
            Call::Detach(pick) => {
                if let Some(&id) = one_of(&self.daemons, pick) {
                    self.tms.detach(id);
                    self.model.daemons.retain(|daemon| daemon.id != id);
                }
            }
            Call::RunDaemons(count) => {
                (0..count)
                    .for_each(|_| assert_eq!(self.tms.next_daemon(), self.model.next_daemon()));
            }
            Call::ClearQueue => {
                self.tms.clear_queue();
                self.model.queue.clear();
            }
            Call::Mark => self.versions.push((self.tms.mark(), self.model.clone())),
            Call::Restore(pick) => {
                if let Some((version, model)) = one_of(&self.versions, pick) {
                    self.tms.restore(version);
                    self.model = model.clone();
                }
            }
            Call::Forget(pick) => {
                if let Some(index) = pick.checked_rem(self.versions.len()) {
                    self.versions.remove(index);
                }
                self.collect_garbage();
            }
            Call::SetComplete(is_complete) => self.set_complete(is_complete),
            Call::Ask(pick) => {
                let terms = [self.term(pick), self.term(pick / 100)];
                let complete = Model { is_complete: true, ..self.model.clone() };
                let closure = complete.closure(&[&complete.held(), &terms[..]].concat());
                assert_eq!(self.tms.possible(&terms), Ok(closure.is_some()));
            }
        }
    }

    /// Reclaims what can be, and checks that all that any version needs is traced and kept.
    fn collect_garbage(&mut self) {
        let freed = self.tms.reclaim(|_| false);
        self.terms.retain(|term| !freed.contains(&term.prop()));
        let mut traced = vec![];
        self.tms.for_each_note(|note| traced.push(note));
        for model in self.versions.iter().map(|(_, model)| model).chain([&self.model]) {
            assert!(freed.iter().all(|prop| !model.live.contains(prop)));
            assert!(model.clauses().all(|rule| traced.contains(&rule.note)));
            assert!(model.premises.iter().all(|(_, note)| traced.contains(note)));
            assert!(model.daemons.iter().all(|daemon| traced.contains(&daemon.note)));
        }
    }

    fn compare(&self, model: &Model) {
        let tms = &self.tms;
        let (held, beliefs, ground) = (model.held(), model.beliefs(), model.closure(&[]).unwrap());
        assert_eq!(tms.hypotheses(), held);
        assert_eq!(tms.reasoning() == Reasoning::Complete, model.is_complete);
        assert_eq!(tms.withdrawn(), model.withdrawn);
        assert_eq!(tms.daemon_count(), model.daemons.len());
        assert!(model.hypotheses.iter().all(|&(term, priority)| tms.priority(term) == priority));
        let made = self.terms.iter().step_by(2).map(|term| term.prop());
        assert!(tms.propositions().eq(made.filter(|prop| model.live.contains(prop))));
        for &term in &self.terms {
            assert_eq!(tms.truth(term).unwrap(), truth(&beliefs, term), "{term:?}");
            assert_eq!(tms.hypothesis_on(term.prop()) == Some(term), held.contains(&term));
            let daemons = model.daemons.iter().filter(|daemon| daemon.prop == term.prop());
            assert!(tms.daemons_on(term.prop()).eq(daemons.map(|d| (d.value, d.note))));
            let derivation = tms.explain(term).unwrap();
            assert_eq!(derivation.is_some(), beliefs.contains(&term));
            if let Some(derivation) = derivation {
                model.check_steps(&derivation.steps, &held);
                assert_eq!(derivation.steps.last().unwrap().term, term);
                let support = tms.support(term).unwrap();
                assert_eq!(support.is_empty(), ground.contains(&term));
                assert!(model.closure(&support).unwrap().contains(&term));
                assert!(held.iter().filter(|term| support.contains(term)).eq(&support));
                for spared in (0..support.len()).filter(|_| model.is_complete) {
                    let rest = [&support[..spared], &support[spared + 1..]].concat();
                    assert!(!model.closure(&rest).unwrap().contains(&term));
                }
            }
        }
    }
}

fn assumed_by(change: &Change) -> Option<Term> {
    if let Change::Assume { term, .. } = *change { Some(term) } else { None }
}

fn check_contradiction(assumed: Option<Term>, after: &Model, error: Error) {
    let Error::Contradiction(proof) = error else { panic!("{error}") };
    assert_eq!(proof.is_void, assumed.is_none());
    assert_eq!(after.closure(assumed.as_slice()), None);
    after.check_steps(&proof.steps, assumed.as_slice());
    let causes: Beliefs = proof.from.iter().map(|&step| proof.steps[step].term).collect();
    after.check_refutes(&proof.broken, &causes, assumed.as_slice());
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1987),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn agrees_with_naive_recomputation(
        propositions in 3..20usize,
        calls in vec(call(), 0..200),
        tracks_changes: bool,
    ) {
        let mut run = Run::default();
        for call in std::iter::repeat_n(&Call::Proposition, propositions).chain(&calls) {
            let before = tracks_changes.then(|| run.model.beliefs());
            if tracks_changes {
                run.tms.track_changes();
            }
            run.call(call);
            run.compare(&run.model);
            if let (Some(before), Some(changed)) = (before, run.tms.changed()) {
                let after = run.model.beliefs();
                let mut news = before.symmetric_difference(&after);
                prop_assert!(news.all(|term| changed.contains(&term.prop())));
            }
        }
        run.call(&Call::RunDaemons(run.model.queue.len() + 1));
    }

    #[test]
    fn agrees_with_exhaustive_search(
        propositions in 3..8usize,
        calls in vec(complete_call(), 0..120),
    ) {
        let mut run = Run::default();
        (0..propositions).for_each(|_| run.call(&Call::Proposition));
        for (call, is_read) in &calls {
            run.call(call);
            if *is_read {
                run.compare(&run.model);
            }
        }
        run.call(&Call::RunDaemons(run.model.queue.len() + 1));
    }
}
