//! Redundancy, atomic sets, reasons and pairwise samples, against a list of all assignments.

use std::collections::BTreeSet;

use cool_tms::{
    Allowance, Budget, Change, Clauses, Error, Formula, Formulas, Note, Prop, Quantity, Term, Tms,
};
use fastrand::Rng;

const HIGHEST: i64 = 3;

#[derive(Clone, Debug)]
enum Rule {
    Flag(usize),
    Not(Box<Rule>),
    All(Vec<Rule>),
    Any(Vec<Rule>),
    Iff(Box<Rule>, Box<Rule>),
    Sum(Vec<(i64, Rule)>, i64),
    /// A comparison that is a term: one of the numbers is at most, or else equal to, a value.
    Compare(usize, bool, i64),
    Linear([i64; 2], i64),
    Product(i64),
}

#[derive(Clone, Copy)]
struct Assignment {
    flags: u32,
    numbers: [i64; 2],
}

impl Assignment {
    fn has(self, flag: usize) -> bool {
        self.flags >> flag & 1 == 1
    }

    fn meets(self, rule: &Rule) -> bool {
        let [x, y] = self.numbers;
        match rule {
            Rule::Flag(flag) => self.has(*flag),
            Rule::Not(rule) => !self.meets(rule),
            Rule::All(rules) => rules.iter().all(|rule| self.meets(rule)),
            Rule::Any(rules) => rules.iter().any(|rule| self.meets(rule)),
            Rule::Iff(a, b) => self.meets(a) == self.meets(b),
            Rule::Sum(parts, bound) => {
                parts.iter().filter(|part| self.meets(&part.1)).map(|p| p.0).sum::<i64>() <= *bound
            }
            Rule::Compare(which, true, value) => self.numbers[*which] <= *value,
            Rule::Compare(which, false, value) => self.numbers[*which] == *value,
            Rule::Linear([a, b], bound) => a * x + b * y <= *bound,
            Rule::Product(bound) => x * y <= *bound,
        }
    }
}

struct Case {
    tms: Tms,
    flags: Vec<Prop>,
    numbers: Vec<Quantity>,
    /// The note of each is its index.
    rules: Vec<Rule>,
    assignments: Vec<Assignment>,
}

impl Case {
    fn random(random: &mut Rng) -> Self {
        let (mut tms, has_numbers) = (Tms::default(), random.u8(..3) == 0);
        let count = if has_numbers { random.usize(1..5) } else { random.usize(1..9) };
        let flags = (0..count).map(|_| tms.proposition()).collect();
        let numbers = (0..2).filter(|_| has_numbers).map(|_| tms.quantity(0, HIGHEST).unwrap());
        let numbers = numbers.collect();
        let values = 0..=if has_numbers { HIGHEST } else { 0 };
        let pairs = values.clone().flat_map(|x| values.clone().map(move |y| [x, y]));
        let assignments = pairs
            .flat_map(|numbers| (0..1 << count).map(move |flags| Assignment { flags, numbers }))
            .collect();
        let mut case = Self { tms, flags, numbers, rules: Vec::new(), assignments };
        // Several rules go into one set, as those of a file do.
        for _ in 0..random.usize(1..5) {
            let mut formulas = Formulas::default();
            for _ in 0..random.usize(1..6) {
                let rule = case.random_constraint(random);
                if case.solutions(|_| true).iter().any(|own| own.meets(&rule)) {
                    let formula = case.formula(&mut formulas, &rule);
                    formulas.require(formula, case.rules.len() as Note);
                    case.rules.push(rule);
                }
            }
            let outcome = case.tms.apply(Change::Add(case.tms.compile(&formulas)));
            outcome.unwrap();
        }
        case
    }

    fn random_constraint(&self, random: &mut Rng) -> Rule {
        match random.u8(..9) {
            0 if !self.rules.is_empty() => self.rules[random.usize(..self.rules.len())].clone(),
            1..4 => self.random_rule(random, 2),
            8 => Rule::Iff(self.random_rule(random, 0).into(), self.random_rule(random, 0).into()),
            kind => Rule::Any((0..2 + kind % 2).map(|_| self.random_rule(random, 0)).collect()),
        }
    }

    fn random_rule(&self, random: &mut Rng, depth: usize) -> Rule {
        let part = |random: &mut Rng| {
            let depth = random.usize(..depth);
            self.random_rule(random, depth)
        };
        let kinds = if self.numbers.is_empty() { 1 } else { 5 };
        let rule = match (depth, random.u8(..if depth == 0 { kinds } else { 4 })) {
            (0, 1) => Rule::Compare(random.usize(..2), random.bool(), random.i64(0..=HIGHEST)),
            (0, 2) => Rule::Linear([random.i64(-2..4), random.i64(-2..4)], random.i64(-2..9)),
            (0, 3) => Rule::Product(random.i64(0..10)),
            (0, _) => Rule::Flag(random.usize(..self.flags.len())),
            (_, 0) => Rule::All((0..2).map(|_| part(random)).collect()),
            (_, 1) => Rule::Any((0..3).map(|_| part(random)).collect()),
            (_, 2) => Rule::Iff(part(random).into(), part(random).into()),
            _ => {
                let parts = (0..4).map(|_| (random.i64(1..4), part(random))).collect();
                Rule::Sum(parts, random.i64(1..7))
            }
        };
        if random.bool() { Rule::Not(rule.into()) } else { rule }
    }

    fn formula(&mut self, formulas: &mut Formulas, rule: &Rule) -> Formula {
        match rule {
            Rule::Flag(flag) => formulas.term(self.flags[*flag].into()),
            Rule::Not(rule) => !self.formula(formulas, rule),
            Rule::All(rules) | Rule::Any(rules) => {
                let parts: Vec<_> = rules.iter().map(|own| self.formula(formulas, own)).collect();
                if let Rule::All(_) = rule { formulas.all(&parts) } else { formulas.any(&parts) }
            }
            Rule::Iff(a, b) => {
                let [a, b] = [a, b].map(|side| self.formula(formulas, side));
                formulas.iff(a, b)
            }
            Rule::Sum(parts, bound) => {
                let parts: Vec<_> = parts
                    .iter()
                    .map(|(weight, own)| (*weight, self.formula(formulas, own)))
                    .collect();
                formulas.sum_at_most(*bound, &parts)
            }
            &Rule::Compare(which, is_bound, value) => {
                let compare = if is_bound { Tms::at_most } else { Tms::equal };
                formulas.term(compare(&mut self.tms, self.numbers[which], value))
            }
            &Rule::Linear(_, bound) | &Rule::Product(bound) => {
                let [x, y] = [0, 1].map(|which| formulas.quantity(self.numbers[which]));
                let value = match *rule {
                    Rule::Linear([a, b], _) => formulas.linear(&[(a, x), (b, y)], 0),
                    _ => formulas.product(x, y),
                };
                formulas.at_most(value.unwrap(), bound)
            }
        }
    }

    /// The assignments that meet the rules whose notes are wanted.
    fn solutions(&self, is_wanted: impl Fn(Note) -> bool) -> Vec<Assignment> {
        let rules: Vec<_> = self.rules.iter().zip(0..).filter(|own| is_wanted(own.1)).collect();
        let meets_all = |own: &Assignment| rules.iter().all(|rule| own.meets(rule.0));
        self.assignments.iter().copied().filter(meets_all).collect()
    }

    /// Now and then assumes a term. Gives the solutions that are left.
    fn assume_something(&mut self, random: &mut Rng) -> Vec<Assignment> {
        let (mut solutions, flag) = (self.solutions(|_| true), random.usize(..self.flags.len()));
        if random.bool() {
            let value = solutions[random.usize(..solutions.len())].has(flag);
            self.tms.assume(Term::new(self.flags[flag], value)).unwrap();
            solutions.retain(|own| own.has(flag) == value);
        }
        solutions
    }
}

#[test]
fn the_redundant_constraints_are_those_that_the_others_imply() {
    cov_mark::check!(reason_from_solver);
    for seed in 0..600 {
        let mut random = Rng::with_seed(seed);
        let mut case = Case::random(&mut random);
        case.assume_something(&mut random);
        // Going back to a version adds copies of the constraints, which must be judged the same.
        let (size, everything) = (random.u64(1..3), case.tms.mark());
        let (constraints, _) = case.tms.removable();
        case.tms.remove(&constraints).unwrap();
        case.tms.restore(&everything);

        let group_of = |note: Note| (note % 7 != 6).then_some(note / size);
        let follows = |group, premises: &dyn Fn(Note) -> bool| {
            let members = || case.rules.iter().zip(0..).filter(|own| group_of(own.1) == group);
            case.solutions(premises).iter().all(|own| members().all(|rule| own.meets(rule.0)))
        };
        let mut expected: BTreeSet<_> =
            (0..case.rules.len() as Note).filter_map(group_of).collect();
        expected.retain(|&group| follows(Some(group), &|note| group_of(note) != Some(group)));
        let found = case.tms.redundancies(group_of, |_, _| {}).unwrap();
        let groups: BTreeSet<_> = found.iter().filter_map(|own| group_of(own.note)).collect();
        assert_eq!((found.len(), &groups), (expected.len(), &expected), "seed {seed}");
        for own in found {
            let (group, reasons) = (group_of(own.note), own.implied_by.unwrap());
            assert!(reasons.iter().all(|&note| group_of(note) != group), "seed {seed}");
            assert!(follows(group, &|note| reasons.contains(&note)), "seed {seed}");
        }
    }
}

#[test]
fn atomic_sets_are_the_open_propositions_that_no_solution_tells_apart() {
    let mut larger_sets = 0;
    for seed in 0..600 {
        let mut random = Rng::with_seed(seed);
        let mut case = Case::random(&mut random);
        let solutions = case.assume_something(&mut random);
        let column = |flag| solutions.iter().map(|own| own.has(flag)).collect::<Vec<_>>();
        let mut expected: Vec<(Vec<bool>, Vec<Prop>)> = Vec::new();
        for (values, &prop) in (0..case.flags.len()).map(column).zip(&case.flags) {
            match expected.iter_mut().find(|set| set.0 == values) {
                Some(set) => set.1.push(prop),
                None => expected.push((values, vec![prop])),
            }
        }
        expected.retain(|set| set.0.contains(&true) && set.0.contains(&false));
        let expected: Vec<_> = expected.into_iter().map(|set| set.1).collect();
        larger_sets += expected.iter().filter(|set| set.len() > 1).count();
        assert_eq!(case.tms.atomic_sets(|_, _| {}), Ok(expected), "seed {seed}");
    }
    assert!(larger_sets > 20, "{larger_sets}");
}

#[test]
fn reasons_prove_the_claims_that_are_true() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let mut case = Case::random(&mut random);
        case.assume_something(&mut random);
        let mut value = || (random.usize(..case.flags.len()), random.bool());
        let pairs: Vec<_> = (0..12).map(|_| [value(), value()]).collect();
        let terms = |pair: &[(usize, bool); 2]| pair.map(|own| Term::new(case.flags[own.0], own.1));
        let claims: Vec<_> = pairs.iter().map(|pair| vec![terms(pair).to_vec()]).collect();
        for (pair, reasons) in
            pairs.iter().zip(case.tms.reasons_against(&claims, |_, _| {}).unwrap())
        {
            let cited = |note| reasons.as_ref().is_none_or(|notes| notes.contains(&note));
            let has_pair = |own: &Assignment| pair.iter().all(|&(flag, is)| own.has(flag) == is);
            assert_eq!(
                case.solutions(cited).iter().any(has_pair),
                reasons.is_none(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_pairwise_sample_is_solutions_that_have_every_possible_pair() {
    cov_mark::check!(pair_ruled_out_late);
    for seed in 0..600 {
        let mut random = Rng::with_seed(seed);
        let mut case = Case::random(&mut random);
        let solutions = case.assume_something(&mut random);
        let mut sample = Vec::new();
        for design in case.tms.pairwise_designs(|| random.u64(..), |_, _| {}).unwrap() {
            let is_same = |own: &&Assignment| {
                design.terms.iter().enumerate().all(|(flag, t)| own.has(flag) == t.is_positive())
                    && design.values.iter().zip(own.numbers).all(|(value, is)| value.1 == is)
            };
            sample.push(*solutions.iter().find(is_same).expect("a design is no solution"));
        }
        let pairs_in = |designs: &[Assignment]| {
            let flags = 0..case.flags.len();
            let pairs = flags.clone().flat_map(|a| flags.clone().map(move |b| (a, b)));
            let values = |(a, b)| designs.iter().map(move |own| (a, own.has(a), b, own.has(b)));
            pairs.flat_map(values).collect::<BTreeSet<_>>()
        };
        assert_eq!(pairs_in(&sample), pairs_in(&solutions), "seed {seed}");
    }
}

#[test]
fn a_clause_with_a_helper_of_ones_own_is_not_judged() {
    let (mut tms, mut clauses) = (Tms::default(), Clauses::default());
    let [a, b] = [(); 2].map(|()| Term::from(tms.proposition()));
    let helper = Term::from(clauses.helper());
    clauses.push(&[a, helper], 1);
    clauses.push(&[b, !helper], 1);
    clauses.push(&[a, b], 2);
    clauses.push(&[a, !a], 3);
    tms.apply(Change::Add(clauses)).unwrap();
    let found = tms.redundancies(Some, |_, _| {}).unwrap();
    let found: Vec<_> = found.into_iter().map(|own| (own.note, own.implied_by)).collect();
    assert_eq!(found, [(2, Some(vec![1])), (3, Some(vec![]))]);
}

#[test]
fn samples_are_small_and_a_stop_spoils_no_later_one() {
    let (mut tms, budget, mut random) = (Tms::default(), Budget::default(), Rng::with_seed(1));
    tms.set_budget(budget.clone());
    let flags: Vec<_> = (0..500).map(|_| tms.proposition()).collect();
    let limits: [fn(&mut Allowance); 2] =
        [|own| own.steps = Some(5000), |own| own.memory = Some(50_000)];
    for limit in limits {
        let mut allowance = Allowance::default();
        limit(&mut allowance);
        budget.start(allowance);
        let stopped = tms.pairwise_designs(|| random.u64(..), |_, _| {});
        assert!(matches!(stopped, Err(Error::Exhausted(_))));
    }
    budget.start(Allowance::default());
    assert_eq!(tms.atomic_sets(|_, _| {}).unwrap().len(), flags.len());
    // The least possible is 13, and random designs would take over 40.
    assert!((13..25).contains(&tms.pairwise_designs(|| random.u64(..), |_, _| {}).unwrap().len()));
}
