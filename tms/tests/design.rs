//! Formulas and complete reasoning at size, and under interruption.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use cool_tms::{
    Change, Clauses, Error, Formula, Formulas, Outcome, Reason, Reasoning, Term, Tms, Truth,
};

fn terms(tms: &mut Tms, count: usize) -> Vec<Term> {
    (0..count).map(|_| tms.proposition().into()).collect()
}

fn sum_at_most(formulas: &mut Formulas, bound: i64, weighted: &[(i64, Term)]) -> Formula {
    let parts: Vec<_> =
        weighted.iter().map(|&(weight, term)| (weight, formulas.term(term))).collect();
    formulas.sum_at_most(bound, &parts)
}

fn require_one_of(formulas: &mut Formulas, options: &[Term]) {
    let count: Vec<_> = options.iter().map(|&option| (1, option)).collect();
    let bounds = [!sum_at_most(formulas, 0, &count), sum_at_most(formulas, 1, &count)];
    let one_of = formulas.all(&bounds);
    formulas.require(one_of, 0);
}

fn add(tms: &mut Tms, formulas: &Formulas) -> Outcome {
    tms.apply(Change::Add(tms.compile(formulas))).unwrap()
}

/// More pigeons than holes, unless `excuse` holds. Showing that takes a solver ages.
fn pigeons(tms: &mut Tms, excuse: Term) -> Clauses {
    const HOLES: usize = 14;
    let (seats, mut clauses) = (terms(tms, HOLES * (HOLES + 1)), Clauses::default());
    for (index, &seat) in seats.iter().enumerate() {
        seats[index..]
            .iter()
            .step_by(HOLES)
            .skip(1)
            .for_each(|&other| clauses.push(&[!seat, !other], 0));
    }
    seats.chunks(HOLES).for_each(|pigeon| clauses.push(&[pigeon, &[excuse]].concat(), 0));
    clauses
}

#[test]
fn an_interrupt_leaves_everything_as_it_was() {
    let (mut tms, flag) = (Tms::default(), Arc::new(AtomicBool::new(false)));
    tms.set_interrupt(flag.clone());
    let excuse = tms.proposition().into();
    let clauses = pigeons(&mut tms, excuse);
    tms.apply(Change::Add(clauses)).unwrap();
    tms.set_reasoning(Reasoning::Complete).unwrap();
    tms.assume(excuse).unwrap();
    let calls: [fn(&mut Tms, Term) -> Option<Error>; 6] = [
        |tms, excuse| tms.assume(!excuse).err(),
        |tms, excuse| tms.assert(!excuse, 1).err(),
        |tms, excuse| tms.begin(Change::Assume { term: !excuse, priority: 0 }).err(),
        |tms, excuse| tms.repairs(!excuse, 1).err(),
        |tms, excuse| tms.support(excuse).err(),
        |tms, excuse| {
            tms.attach(excuse.prop(), Truth::Unknown, 0);
            tms.retract(excuse.prop()).err()
        },
    ];
    for call in calls {
        std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(Duration::from_millis(20));
                flag.store(true, Ordering::Relaxed);
            });
            assert_eq!(call(&mut tms, excuse), Some(Error::Interrupted));
        });
        flag.store(false, Ordering::Relaxed);
        assert_eq!((tms.hypotheses(), tms.withdrawn()), (vec![excuse], vec![]));
        assert!(tms.possible(&[]).unwrap() && !tms.has_queued_daemons());
    }
}

#[test]
fn a_wide_one_of_is_compact() {
    let (mut tms, mut formulas) = (Tms::default(), Formulas::default());
    let options = terms(&mut tms, 5000);
    require_one_of(&mut formulas, &options);
    add(&mut tms, &formulas);
    assert_eq!(tms.proposition().index(), options.len(), "it needs no helper");
    assert!(tms.export().clauses.len() < 5 * options.len());
    tms.assume(options[7]).unwrap();
    tms.assume(options[9]).unwrap();
    assert_eq!(tms.withdrawn(), [options[7]]);
    assert_eq!(tms.explain(!options[4999]).unwrap().unwrap().steps.len(), 2);
}

#[test]
fn a_deep_shared_formula_is_one_step() {
    let (mut tms, mut formulas) = (Tms::default(), Formulas::default());
    let [a, b, c] = terms(&mut tms, 3)[..] else { unreachable!() };
    let [mut deep, side, end] = [a, b, c].map(|term| formulas.term(term));
    for _ in 0..50_000 {
        let either = formulas.any(&[deep, side]);
        deep = formulas.all(&[deep, either]);
    }
    let same = formulas.iff(deep, end);
    formulas.require(same, 5);
    add(&mut tms, &formulas);
    tms.assume(a).unwrap();
    let steps = tms.explain(c).unwrap().unwrap().steps;
    assert!(steps.iter().map(|step| &step.reason).eq(&[Reason::Hypothesis, Reason::Clause(5)]));
}

#[test]
fn helpers_go_with_their_constraint() {
    let (mut tms, mut formulas) = (Tms::default(), Formulas::default());
    let parts: Vec<_> = terms(&mut tms, 4).iter().map(|&term| formulas.term(term)).collect();
    let pairs = [formulas.all(&parts[..2]), formulas.all(&parts[2..])];
    let either = formulas.any(&pairs);
    formulas.require(either, 0);
    tms.set_reasoning(Reasoning::Complete).unwrap();
    let start = tms.mark();
    for _ in 0..1000 {
        add(&mut tms, &formulas);
        tms.restore(&start);
    }
    assert_eq!(tms.proposition().index(), parts.len() + pairs.len());
}

#[test]
fn cases_are_kept_to_the_step_that_needs_them() {
    let mut tms = Tms::default();
    let [side, base, top] = terms(&mut tms, 3)[..] else { unreachable!() };
    for (clause, note) in [[side, base], [!side, base], [!base, top]].iter().zip(1..) {
        tms.add_clause(clause, note).unwrap();
    }
    tms.set_reasoning(Reasoning::Complete).unwrap();
    let steps = tms.explain(top).unwrap().unwrap().steps;
    assert!(
        steps.iter().map(|step| &step.reason).eq(&[Reason::Cases(vec![1, 2]), Reason::Clause(3)])
    );
}

#[test]
fn the_best_design_within_a_budget_matches_dynamic_programming() {
    const BUDGET: usize = 15_000;
    let (mut tms, mut formulas) = (Tms::default(), Formulas::default());
    let options = terms(&mut tms, 400);
    let price = |term: Term| 50 + term.prop().index().pow(2) * 7919 % 907;
    let worth = |term: Term| (price(term) + term.prop().index().pow(3) % 293) as i64;
    let mut best = vec![0; BUDGET + 1];
    for group in options.chunks(10) {
        require_one_of(&mut formulas, group);
        let with = |funds: usize, &t: &Term| Some(best[funds.checked_sub(price(t))?] + worth(t));
        let most =
            |funds| group.iter().filter_map(|t| with(funds, t)).max().unwrap_or(i64::MIN / 2);
        best = (0..=BUDGET).map(most).collect();
    }
    let prices: Vec<_> = options.iter().map(|&term| (price(term) as i64, term)).collect();
    let affordable = sum_at_most(&mut formulas, BUDGET as i64, &prices);
    formulas.require(affordable, 1);
    add(&mut tms, &formulas);
    let losses: Vec<_> = options.iter().map(|&term| (-worth(term), term)).collect();
    assert_eq!(tms.minimize(&losses).unwrap().unwrap().0, (-best[BUDGET]).into());
}

#[test]
fn a_held_version_keeps_only_the_difference() {
    let mut tms = Tms::default();
    let all = terms(&mut tms, 5);
    tms.add_clause(&[!all[0], !all[1], all[2]], 0).unwrap();
    let mut versions = Vec::new();
    for step in 0..60_000usize {
        if step % 20_000 == 7 {
            versions.push((tms.mark(), tms.hypotheses(), tms.withdrawn()));
        }
        let term = all[step * step % 13 % 5];
        tms.assume(if step % 3 == 0 { !term } else { term }).unwrap();
        let passing = tms.add_clause(&[all[step % 5], !all[step % 4]], 1).unwrap();
        tms.remove(&[passing]).unwrap();
    }
    let mut notes = 0;
    tms.for_each_note(|_| notes += 1);
    assert!(notes < 2000);
    for (version, hypotheses, withdrawn) in versions.iter().chain(versions.iter().rev()) {
        tms.restore(version);
        assert_eq!((&tms.hypotheses(), &tms.withdrawn()), (hypotheses, withdrawn));
    }
}

#[test]
fn a_wide_total_has_exactly_the_sums_of_its_parts() {
    cov_mark::check!(options_refuted_together);
    const VALUES: [i64; 4] = [65, 70, 90, 113];
    let mut tms = Tms::default();
    let (a, b, total) = (terms(&mut tms, 4), terms(&mut tms, 4), terms(&mut tms, 400));
    let mut formulas = Formulas::default();
    [&a, &b, &total].iter().for_each(|options| require_one_of(&mut formulas, options));
    let mut weighted: Vec<_> = (0..).map(|value| -value).zip(total.iter().copied()).collect();
    weighted.extend(VALUES.into_iter().zip(a.iter().copied()));
    weighted.extend(VALUES.map(|value| 2 * value).into_iter().zip(b.iter().copied()));
    for bound in
        [sum_at_most(&mut formulas, 0, &weighted), !sum_at_most(&mut formulas, -1, &weighted)]
    {
        formulas.require(bound, 0);
    }
    add(&mut tms, &formulas);

    let check = |tms: &Tms, first_values: &[i64]| {
        for (value, &option) in (0..).zip(&total) {
            let is_sum = first_values.iter().any(|x| VALUES.iter().any(|y| x + 2 * y == value));
            assert_eq!(tms.possible(&[option]).unwrap(), is_sum, "{value}");
        }
    };
    tms.apply(Change::Assume { term: !a[0], priority: 0 }).unwrap();
    check(&tms, &VALUES[1..]);
    tms.retract(a[0].prop()).unwrap();
    check(&tms, &VALUES);
}
