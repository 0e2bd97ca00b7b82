//! Worked examples, and shapes so large that recursion or quadratic work would not finish.

use cool_tms::{Change, Clauses, Error, Outcome, Step, Term, Tms, Truth};

const MANY: usize = 100_000;

fn terms(tms: &mut Tms, count: usize) -> Vec<Term> {
    (0..count).map(|_| tms.proposition().into()).collect()
}

fn run_daemons(tms: &mut Tms) -> Vec<u64> {
    std::iter::from_fn(|| tms.next_daemon()).collect()
}

fn drop_oldest(_: &Tms, conflict: &[Term]) -> Term {
    conflict[conflict.len() - 1]
}

#[test]
fn three_lights_wake_their_daemons_in_order() {
    let mut tms = Tms::default();
    let lights = terms(&mut tms, 3);
    for (index, &light) in lights.iter().enumerate() {
        tms.attach(light.prop(), Truth::False, index as u64);
        tms.attach(light.prop(), Truth::Unknown, 10 + index as u64);
        tms.add_clause(&[!light, !lights[(index + 1) % 3]], 0).unwrap();
    }
    tms.assume(lights[0]).unwrap();
    assert_eq!(run_daemons(&mut tms), [2, 1]);
    // The third light is off before and after, but unknown between.
    tms.assume(lights[1]).unwrap();
    assert_eq!(run_daemons(&mut tms), [0, 2]);
    tms.retract(lights[1].prop()).unwrap();
    assert_eq!(run_daemons(&mut tms), [11, 12, 10]);
}

#[test]
fn restoring_aborts_a_pending_change() {
    let mut tms = Tms::default();
    let [a, b] = terms(&mut tms, 2)[..] else { unreachable!() };
    tms.assume(a).unwrap();
    tms.assume(b).unwrap();
    let mut neither = Clauses::default();
    neither.push(&[!a], 0);
    neither.push(&[!b], 0);
    let Ok(Step::Conflict(first)) = tms.begin(Change::Add(neither)) else { panic!() };
    assert!(matches!(tms.withdraw(first[0]), Ok(Step::Conflict(_))));
    assert_eq!(tms.hypotheses().len(), 1);
    let version = tms.mark();
    tms.restore(&version);
    assert_eq!(tms.hypotheses(), [a, b]);
    assert_eq!(tms.withdraw(a), Err(Error::NotInConflict));
}

#[test]
fn a_long_search_reuses_its_propositions() {
    let mut tms = Tms::default();
    let start = tms.mark();
    for _ in 0..100 {
        let prop = tms.proposition();
        assert_eq!(prop.index(), 0);
        tms.assert(prop.into(), 0).unwrap();
        tms.restore(&start);
        assert!(tms.is_retired(prop));
        assert_eq!(tms.reclaim(|_| true), []);
        assert_eq!(tms.reclaim(|_| false), [prop]);
    }
}

#[test]
fn a_chain_of_a_million_steps() {
    let mut tms = Tms::default();
    let chain = terms(&mut tms, 1_000_000);
    let (first, last) = (chain[0], chain[chain.len() - 1]);
    let mut clauses = Clauses::default();
    chain.windows(2).for_each(|link| clauses.push(&[!link[0], link[1]], 0));
    tms.apply(Change::Add(clauses)).unwrap();
    tms.assume(first).unwrap();
    assert_eq!(tms.explain(last).unwrap().unwrap().steps.len(), chain.len());
    tms.assume(!last).unwrap();
    assert_eq!(tms.withdrawn(), [first]);
    assert_eq!(tms.truth(first).unwrap(), Truth::False);
}

#[test]
fn one_wide_clause() {
    let mut tms = Tms::default();
    let options = terms(&mut tms, MANY);
    tms.add_clause(&options, 0).unwrap();
    options[1..].iter().for_each(|&option| tms.assume(!option).unwrap());
    for &option in &options[1..] {
        assert_eq!(tms.truth(options[0]).unwrap(), Truth::True);
        tms.retract(option.prop()).unwrap();
        assert_eq!(tms.truth(options[0]).unwrap(), Truth::Unknown);
        tms.assume(!option).unwrap();
    }
    let step = tms.begin(Change::Assume { term: !options[0], priority: 0 });
    assert!(matches!(step, Ok(Step::Conflict(conflict)) if conflict.len() == MANY));
}

#[test]
fn a_hub_with_many_supports_and_consequences() {
    let mut tms = Tms::default();
    let hub = Term::from(tms.proposition());
    let (causes, effects) = (terms(&mut tms, MANY), terms(&mut tms, MANY));
    let ids: Vec<_> = causes.iter().map(|&c| tms.add_clause(&[!c, hub], 0).unwrap()).collect();
    for &cause in &causes {
        tms.assume(cause).unwrap();
        tms.retract(cause.prop()).unwrap();
        assert_eq!(tms.truth(hub).unwrap(), Truth::Unknown);
    }
    effects.iter().for_each(|&effect| _ = tms.add_clause(&[!hub, effect], 0).unwrap());
    tms.assume(causes[0]).unwrap();
    for pair in causes.windows(2) {
        tms.assume(pair[1]).unwrap();
        tms.retract(pair[0].prop()).unwrap();
    }
    assert_eq!(tms.support(effects[0]).unwrap(), [causes[MANY - 1]]);
    ids.iter().for_each(|&id| tms.remove(&[id]).unwrap());
    assert_eq!(tms.truth(effects[0]).unwrap(), Truth::Unknown);
}

#[test]
fn one_assumption_pushes_out_many() {
    let mut tms = Tms::default();
    let hub = Term::from(tms.proposition());
    let rivals = terms(&mut tms, MANY);
    for &rival in &rivals {
        tms.add_clause(&[!hub, !rival], 0).unwrap();
        tms.assume(rival).unwrap();
    }
    let before = tms.mark();
    tms.assume(hub).unwrap();
    assert_eq!(tms.withdrawn(), rivals);
    tms.restore(&before);
    let outcome = tms.apply_with(Change::Assume { term: hub, priority: 0 }, &mut drop_oldest);
    assert_eq!(outcome, Ok(Outcome::Applied));
    assert_eq!(tms.withdrawn(), rivals);
}
