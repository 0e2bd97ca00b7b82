//! Counting and sampling, against plain enumeration and against known formulas.

use cool_tms::{
    Allowance, BigUint, Budget, Change, Clauses, Error, Formulas, Prop, Quantity, Term, Tms,
};
use fastrand::Rng;

/// The terms that hold weigh no more than the bound.
type Limit = (Vec<(i64, Term)>, i64);

fn require(tms: &mut Tms, build: impl FnOnce(&mut Formulas) -> cool_tms::Formula) -> bool {
    let mut formulas = Formulas::default();
    let formula = build(&mut formulas);
    formulas.require(formula, 0);
    tms.apply(Change::Add(tms.compile(&formulas))).is_ok()
}

fn require_limit(tms: &mut Tms, (weighted, bound): &Limit) -> bool {
    require(tms, |formulas| {
        let parts: Vec<_> = weighted.iter().map(|&(w, term)| (w, formulas.term(term))).collect();
        formulas.sum_at_most(*bound, &parts)
    })
}

fn require_sum(tms: &mut Tms, weighted: &[(i64, Quantity)], bound: i64) {
    assert!(require(tms, |formulas| {
        let parts: Vec<_> = weighted.iter().map(|&(w, own)| (w, formulas.quantity(own))).collect();
        let sum = formulas.linear(&parts, 0).unwrap();
        formulas.at_most(sum, bound)
    }));
}

/// Mostly short clauses among near neighbours, so that components form and come again.
fn random_limits(random: &mut Rng, props: &[Prop]) -> Vec<Limit> {
    let start = random.usize(..props.len());
    let mut near: Vec<_> = props.iter().cycle().skip(start).take(random.usize(4..12)).collect();
    random.shuffle(&mut near);
    let kind = random.u8(..10);
    near.truncate(if kind < 6 { random.usize(2..4) } else { near.len() });
    let terms: Vec<_> = near.iter().map(|&&prop| Term::new(prop, random.u8(..3) > 0)).collect();
    let ones = |terms: &[Term]| terms.iter().map(|&term| (1, term)).collect::<Vec<_>>();
    match kind {
        0..=6 => vec![(ones(&terms), terms.len() as i64 - 1)],
        7 => {
            let weighted: Vec<_> = terms.iter().map(|&term| (random.i64(1..9), term)).collect();
            let total: i64 = weighted.iter().map(|member| member.0).sum();
            vec![(weighted, total * 2 / 3)]
        }
        8 => vec![(ones(&terms), 1)],
        _ => {
            let earlier = |at: usize| terms[..at].iter().map(move |&other| (at, other));
            let pairs = (0..terms.len()).flat_map(earlier);
            pairs.map(|(at, other)| (ones(&[terms[at], other]), 1)).collect()
        }
    }
}

/// Goes through every assignment, the first proposition in the lowest bit.
fn enumerate(limits: &[Limit], count: usize) -> Vec<u32> {
    let fits = |&bits: &u32| {
        let holds = |term: Term| (bits >> term.prop().index() & 1 == 1) == term.is_positive();
        let weight = |own: &Limit| own.0.iter().filter(|m| holds(m.1)).map(|m| m.0).sum::<i64>();
        limits.iter().all(|own| weight(own) <= own.1)
    };
    (0..1 << count).filter(fits).collect()
}

fn as_bits(terms: &[Term]) -> u32 {
    terms.iter().filter(|term| term.is_positive()).map(|term| 1 << term.prop().index()).sum()
}

fn count(tms: &Tms) -> BigUint {
    tms.count(&[], |_| {}).unwrap()
}

fn with_few_steps(steps: u64) -> Tms {
    let (mut tms, budget, mut allowance) =
        (Tms::default(), Budget::default(), Allowance::default());
    allowance.steps = Some(steps);
    budget.start(allowance);
    tms.set_budget(budget);
    tms
}

fn binomial(n: u64, k: u64) -> BigUint {
    (1..=k).fold(BigUint::from(1u8), |product, step| product * (n - k + step) / step)
}

#[test]
fn counts_agree_with_enumeration_as_the_model_and_the_hypotheses_change() {
    cov_mark::check!(counted_by_binomials);
    for seed in 0..150 {
        let (mut random, mut tms, mut limits) = (Rng::with_seed(seed), Tms::default(), Vec::new());
        let props: Vec<_> = (0..random.usize(12..16)).map(|_| tms.proposition()).collect();
        for _ in 0..3 {
            for _ in 0..random.usize(1..6) {
                let new = random_limits(&mut random, &props);
                limits.extend(new.into_iter().filter(|limit| require_limit(&mut tms, limit)));
            }
            let all = enumerate(&limits, props.len());
            for _ in 0..6 {
                let term = Term::new(props[random.usize(..props.len())], random.bool());
                let wanted = [tms.hypotheses(), vec![term]].concat();
                let has = |bits: u32, term: &Term| {
                    (bits >> term.prop().index() & 1 == 1) == term.is_positive()
                };
                let expected: Vec<_> =
                    all.iter().filter(|&&bits| wanted.iter().all(|term| has(bits, term))).collect();
                assert_eq!(tms.count(&[term], |_| {}), Ok(expected.len().into()), "seed {seed}");
                let designs = tms.random_designs(&[term], 2, || random.u64(..), |_| {}).unwrap();
                assert_eq!(designs.is_empty(), expected.is_empty());
                assert!(designs.iter().all(|design| expected.contains(&&as_bits(&design.terms))));
                if !tms.retract(term.prop()).unwrap() && random.bool() {
                    tms.try_assume(term, 0).unwrap();
                }
            }
        }
    }
}

#[test]
fn a_helper_that_mirrors_a_proposition_does_not_take_its_place() {
    cov_mark::check!(definition_kept_for_helper);
    for seed in 0..1500 {
        let (mut random, mut tms, mut rules) = (Rng::with_seed(seed), Tms::default(), Vec::new());
        let props: Vec<_> = (0..6).map(|_| tms.proposition()).collect();
        for _ in 0..random.usize(1..3) {
            let mut member =
                |_| (random.i64(1..4), Term::new(props[random.usize(..6)], random.bool()));
            let (weighted, excuse): (Vec<_>, _) =
                ((0..2 + seed % 2).map(&mut member).collect(), member(0).1);
            let (total, must_equal) = (random.i64(1..5), random.bool());
            let is_taken = require(&mut tms, |formulas| {
                let parts: Vec<_> =
                    weighted.iter().map(|&(w, term)| (w, formulas.term(term))).collect();
                let ends =
                    [formulas.sum_at_most(total, &parts), !formulas.sum_at_most(total - 1, &parts)];
                let equal = formulas.all(&ends);
                let options = [if must_equal { equal } else { !equal }, formulas.term(excuse)];
                formulas.any(&options)
            });
            rules.extend(is_taken.then_some((weighted, total, must_equal, excuse)));
        }
        let fits = |bits: &u32| {
            let holds = |term: Term| (bits >> term.prop().index() & 1 == 1) == term.is_positive();
            rules.iter().all(|(weighted, total, must_equal, excuse)| {
                let sum: i64 = weighted.iter().filter(|own| holds(own.1)).map(|own| own.0).sum();
                holds(*excuse) || (sum == *total) == *must_equal
            })
        };
        assert_eq!(count(&tms), (0..1 << 6).filter(fits).count().into(), "seed {seed}");
    }
}

#[test]
fn helpers_that_have_a_choice_add_no_designs() {
    for seed in 0..100 {
        let (mut random, mut tms) = (Rng::with_seed(seed), Tms::default());
        let (mut clauses, mut limits) = (Clauses::default(), Vec::new());
        let mut props: Vec<_> = (0..6).map(|_| tms.proposition()).collect();
        props.extend((0..6).map(|_| clauses.helper()));
        for _ in 0..random.usize(4..30) {
            let mut places: Vec<_> = (0..props.len()).collect();
            random.shuffle(&mut places);
            let literals: Vec<_> =
                places[..3].iter().map(|&place| (place, random.bool())).collect();
            let terms: Vec<_> =
                literals.iter().map(|&(at, sign)| Term::new(props[at], sign)).collect();
            clauses.push(&terms, 0);
            let falsified =
                literals.iter().map(|&(at, sign)| (1, Term::new(Prop::from_index(at), !sign)));
            limits.push((falsified.collect(), 2));
        }
        tms.apply(Change::Add(clauses)).unwrap();
        let designs = enumerate(&limits, props.len()).into_iter().map(|bits| bits % (1 << 6));
        let designs: std::collections::BTreeSet<_> = designs.collect();
        assert_eq!(count(&tms), designs.len().into());
        let drawn = tms.random_designs(&[], 3, || random.u64(..), |_| {}).unwrap();
        assert!(drawn.iter().all(|design| designs.contains(&as_bits(&design.terms))));
    }
}

#[test]
fn every_design_is_as_likely_as_any_other() {
    let (mut random, mut tms) = (Rng::with_seed(1), Tms::default());
    let [a, b, c] = [(); 3].map(|()| Term::from(tms.proposition()));
    let [x, y] = [(); 2].map(|()| tms.quantity(0, 5).unwrap());
    tms.add_clause(&[!b, a], 0).unwrap();
    let is_long = tms.at_least(x, 2);
    tms.add_clause(&[!c, !a, is_long], 0).unwrap();
    require_sum(&mut tms, &[(2, x), (1, y)], 6);

    let (designs, each) = (usize::try_from(count(&tms)).unwrap(), 200);
    let mut seen = std::collections::BTreeMap::new();
    for design in tms.random_designs(&[], designs * each, || random.u64(..), |_| {}).unwrap() {
        *seen.entry((design.terms, design.values)).or_insert(0.0) += 1.0;
    }
    assert_eq!((designs, seen.len()), (68, 68));
    // With 67 degrees of freedom, Pearson's statistic passes 110 once in a thousand times.
    let deviation = |times: &f64| (times - each as f64).powi(2) / each as f64;
    assert!(seen.values().map(deviation).sum::<f64>() < 110.0);
}

#[test]
fn sums_over_a_billion_values_take_few_steps() {
    const HIGH: i64 = 1_000_000_000;
    let mut tms = with_few_steps(2_000_000);
    let chain: Vec<_> = (0..6).map(|_| tms.quantity(1, HIGH).unwrap()).collect();
    chain.windows(2).for_each(|pair| require_sum(&mut tms, &[(1, pair[0]), (-1, pair[1])], -1));
    let shares: Vec<_> = (0..6).map(|_| (1, tms.quantity(0, HIGH).unwrap())).collect();
    require_sum(&mut tms, &shares, HIGH);
    assert_eq!(count(&tms), binomial(HIGH as u64, 6) * binomial(HIGH as u64 + 6, 6));
}

#[test]
fn a_number_that_many_others_lie_under_takes_few_steps() {
    let mut tms = with_few_steps(2_000_000);
    let span = tms.quantity(1, 500).unwrap();
    for _ in 0..40 {
        let length = tms.quantity(1, 500).unwrap();
        require_sum(&mut tms, &[(1, length), (-1, span)], 0);
    }
    assert_eq!(count(&tms), (1..=500u32).map(|span| BigUint::from(span).pow(40)).sum());
}

#[test]
fn a_product_costs_its_narrower_factor() {
    let mut tms = with_few_steps(2_000_000);
    let sides = [tms.quantity(1, 300).unwrap(), tms.quantity(1, 1_000_000_000).unwrap()];
    require(&mut tms, |formulas| {
        let [width, depth] = sides.map(|side| formulas.quantity(side));
        let area = formulas.product(width, depth).unwrap();
        formulas.at_most(area, 999_999_999)
    });
    assert_eq!(count(&tms), (1..=300u64).map(|width| 999_999_999 / width).sum::<u64>().into());
}

#[test]
fn a_product_that_is_compared_with_a_range_costs_its_narrower_factor_too() {
    const HIGH: i64 = 1_000_000_000;
    for is_limit_first in [false, true] {
        let mut tms = with_few_steps(2_000_000);
        let mut wide = [(); 2].map(|()| tms.quantity(1, HIGH).unwrap());
        wide.rotate_left(usize::from(is_limit_first));
        let layers = tms.quantity(1, 10).unwrap();
        require(&mut tms, |formulas| {
            let [depth, limit, layers] =
                [wide[0], wide[1], layers].map(|own| formulas.quantity(own));
            let stack = formulas.product(depth, layers).unwrap();
            let excess = formulas.linear(&[(1, stack), (-1, limit)], 0).unwrap();
            formulas.at_most(excess, 0)
        });
        let with_layers = |layers: i64| {
            let deepest = HIGH / layers;
            deepest * (HIGH + 1) - layers * deepest * (deepest + 1) / 2
        };
        assert_eq!(count(&tms), ((1..=10).map(with_layers).sum::<i64>() as u64).into());
    }
}

#[test]
fn long_chains_and_wide_counts_take_few_steps() {
    let mut tms = with_few_steps(2_000_000);
    let chain: Vec<Term> = (0..20_000).map(|_| tms.proposition().into()).collect();
    chain.windows(2).for_each(|pair| _ = tms.add_clause(&[!pair[1], pair[0]], 0));
    let seats: Vec<_> = (0..2000).map(|_| (1, Term::from(tms.proposition()))).collect();
    require_limit(&mut tms, &(seats, 300));
    let options: Vec<Term> = (0..20_000).map(|_| tms.proposition().into()).collect();
    tms.add_clause(&options, 0).unwrap();
    require_limit(&mut tms, &(options.iter().map(|&option| (1, option)).collect(), 1));
    let seatings: BigUint = (0..=300).map(|taken| binomial(2000, taken)).sum();
    assert_eq!(count(&tms), seatings * 20_001u32 * 20_000u32);
}

#[test]
fn a_count_that_is_stopped_gives_no_number_and_spoils_no_later_one() {
    let (mut tms, budget) = (Tms::default(), Budget::default());
    tms.set_budget(budget.clone());
    let seats: Vec<_> = (0..60).map(|_| (2, Term::from(tms.proposition()))).collect();
    let standing = (1, tms.proposition().into());
    require_limit(&mut tms, &([seats, vec![standing]].concat(), 60));
    let mut allowance = Allowance::default();
    allowance.steps = Some(500);
    budget.start(allowance);
    assert!(matches!(tms.count(&[], |_| {}), Err(Error::Exhausted(_))));
    budget.start(Allowance::default());
    let with_room: BigUint = (0..30).map(|taken| binomial(60, taken)).sum();
    assert_eq!(count(&tms), with_room * 2u8 + binomial(60, 30));
}

#[test]
fn a_reclaimed_comparison_is_not_taken_for_the_next_one() {
    let mut tms = Tms::default();
    let width = tms.quantity(1, 10).unwrap();
    for most in [3, 7] {
        let is_narrow = tms.at_most(width, most);
        assert_eq!(tms.count(&[is_narrow], |_| {}), Ok((most as u64).into()));
        assert_eq!(tms.reclaim(|_| false), [is_narrow.prop()]);
    }
}
