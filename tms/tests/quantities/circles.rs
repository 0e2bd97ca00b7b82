//! Bounds that tighten each other in circles, against narrowing that takes every step.

use cool_tms::{Change, Expression, Formulas, Quantity, Term, Tms};
use fastrand::Rng;

/// Three free numbers, then the maximum of two, the minimum of two, and the product of two.
const FREE: usize = 3;
const MAX: usize = 3;
const MIN: usize = 4;
const PRODUCT: usize = 5;

type Bounds = Vec<(i64, i64)>;

/// The weights of some numbers, by index, and the most that their sum may be.
#[derive(Clone, Debug)]
struct Row {
    weighted: Vec<(i64, usize)>,
    most: i64,
}

/// Rules that can be switched on and off. Each is a few rows.
#[derive(Debug)]
struct Problem {
    high: i64,
    /// Each free number is stored as itself or as its negation.
    signs: [i64; FREE],
    rules: Vec<Vec<Row>>,
}

impl Problem {
    fn random(random: &mut Rng, high: i64) -> Self {
        let signs = [(); FREE].map(|()| if random.bool() { 1 } else { -1 });
        Self { high, signs, rules: (0..9).map(|_| Self::random_rule(random, high)).collect() }
    }

    fn random_rule(random: &mut Rng, high: i64) -> Vec<Row> {
        let mut numbers = [0, 1, 2, MAX, MIN];
        random.shuffle(&mut numbers);
        let [a, b, c, ..] = numbers;
        let row = |weighted: &[(i64, usize)], most| Row { weighted: weighted.to_vec(), most };
        let (gap, scale) = (random.i64(-2..3), [1, 2, 3, 30][random.usize(..4)]);
        match random.u8(..12) {
            0..=3 => vec![row(&[(1, a), (-1, b)], gap)],
            4 => vec![row(&[(scale + 1, a), (-scale, b)], gap * 20)],
            5 => vec![row(&[(scale, a), (-scale - 1, b)], -random.i64(0..high))],
            6 => vec![row(&[(1, a), (scale, b), (-scale - 1, c)], gap)],
            7 => vec![row(&[(-1, a), (-scale, b), (scale + 1, c)], gap)],
            8 => vec![row(&[(1, a), (-scale, b)], gap), row(&[(-1, a), (scale, b)], -gap)],
            9 => vec![row(&[(1, a)], random.i64(1..high))],
            10 => vec![row(&[(1, a), (-1, PRODUCT)], gap), row(&[(1, random.usize(..2))], 1)],
            _ => {
                let area = random.i64(1..(high * high).min(1_000_000_000_000));
                vec![row(&[(1, PRODUCT)], area + gap.max(0)), row(&[(-1, PRODUCT)], -area)]
            }
        }
    }

    fn ranges(&self) -> Bounds {
        let mut ranges = vec![(1, self.high); PRODUCT];
        ranges.push((1, self.high * self.high));
        ranges
    }

    /// Narrows by one constraint at a time until nothing changes, however long that takes.
    fn narrow_naively(&self, rules: &[usize]) -> Option<Bounds> {
        let mut bounds = self.ranges();
        loop {
            let before = bounds.clone();
            for row in rules.iter().flat_map(|&rule| &self.rules[rule]) {
                narrow_row(row, &mut bounds)?;
            }
            narrow_max(&mut bounds, MAX, [0, 1])?;
            negate(&mut bounds);
            narrow_max(&mut bounds, MIN, [1, 2])?;
            negate(&mut bounds);
            narrow_product(&mut bounds)?;
            if bounds == before {
                return Some(bounds);
            }
        }
    }
}

fn keep_within(bounds: &mut Bounds, at: usize, low: i64, high: i64) -> Option<()> {
    bounds[at] = (bounds[at].0.max(low), bounds[at].1.min(high));
    (bounds[at].0 <= bounds[at].1).then_some(())
}

fn negate(bounds: &mut Bounds) {
    bounds.iter_mut().for_each(|ends| *ends = (-ends.1, -ends.0));
}

fn narrow_row(row: &Row, bounds: &mut Bounds) -> Option<()> {
    let least = |&(weight, at): &(i64, usize)| (weight * bounds[at].0).min(weight * bounds[at].1);
    let slack = row.most - row.weighted.iter().map(least).sum::<i64>();
    for &(weight, at) in &row.weighted {
        let ((low, high), room) = (bounds[at], slack.div_euclid(weight.abs()));
        if weight > 0 {
            keep_within(bounds, at, low, low + room)?;
        } else {
            keep_within(bounds, at, high - room, high)?;
        }
    }
    Some(())
}

fn narrow_max(bounds: &mut Bounds, result: usize, [a, b]: [usize; 2]) -> Option<()> {
    keep_within(bounds, result, bounds[a].0.max(bounds[b].0), bounds[a].1.max(bounds[b].1))?;
    let (low, high) = bounds[result];
    for (own, other) in [(a, b), (b, a)] {
        keep_within(bounds, own, if bounds[other].1 < low { low } else { i64::MIN }, high)?;
    }
    Some(())
}

fn narrow_product(bounds: &mut Bounds) -> Option<()> {
    keep_within(bounds, PRODUCT, bounds[0].0 * bounds[1].0, bounds[0].1 * bounds[1].1)?;
    let (low, high) = bounds[PRODUCT];
    for (own, other) in [(0, 1), (1, 0)] {
        let (least, most) = bounds[other];
        keep_within(bounds, own, (low + most - 1) / most, high / least)?;
    }
    Some(())
}

/// A problem in a `Tms`, with a switch for each rule.
struct Built {
    tms: Tms,
    /// Each number is its sign times its quantity.
    numbers: Vec<(i64, Quantity)>,
    switches: Vec<Term>,
}

impl Built {
    fn new(problem: &Problem) -> Self {
        let (mut tms, mut formulas) = (Tms::default(), Formulas::default());
        let [a, b, c] = problem.signs;
        let mut numbers = Vec::new();
        for (sign, (low, high)) in [a, b, c, 1, -1, a * b].into_iter().zip(problem.ranges()) {
            let (low, high) = if sign > 0 { (low, high) } else { (-high, -low) };
            numbers.push((sign, tms.quantity(low, high).unwrap()));
        }
        let sum = |formulas: &mut Formulas, weighted: &[(i64, usize)]| -> Expression {
            let part = |&(weight, at): &(i64, usize)| {
                (weight * numbers[at].0, formulas.quantity(numbers[at].1))
            };
            let parts: Vec<_> = weighted.iter().map(part).collect();
            formulas.linear(&parts, 0).unwrap()
        };
        for (result, sign, operands) in [(MAX, 1, [0, 1]), (MIN, -1, [1, 2])] {
            let operands = operands.map(|at| sum(&mut formulas, &[(sign, at)]));
            let greatest = formulas.max(&operands).unwrap();
            formulas.define(numbers[result].1, greatest, 0);
        }
        let [left, right] = [0, 1].map(|at| formulas.quantity(numbers[at].1));
        let product = formulas.product(left, right).unwrap();
        formulas.define(numbers[PRODUCT].1, product, 0);
        let switches: Vec<Term> = problem.rules.iter().map(|_| tms.proposition().into()).collect();
        for (rule, &switch) in problem.rules.iter().zip(&switches) {
            for row in rule {
                let total = sum(&mut formulas, &row.weighted);
                let options = [formulas.at_most(total, row.most), formulas.term(!switch)];
                let guarded = formulas.any(&options);
                formulas.require(guarded, 0);
            }
        }
        tms.apply(Change::Add(tms.compile(&formulas))).unwrap();
        Self { tms, numbers, switches }
    }

    fn rules_of(&self, terms: &[Term]) -> Vec<usize> {
        (0..self.switches.len()).filter(|&rule| terms.contains(&self.switches[rule])).collect()
    }

    fn bounds(&self) -> Bounds {
        let signed = self.numbers.iter().map(|&(sign, quantity)| {
            let (low, high) = self.tms.bounds(quantity).unwrap();
            if sign > 0 { (low, high) } else { (-high, -low) }
        });
        signed.collect()
    }

    /// Switches rules on and off at random. `expected` gives the bounds under a set of rules.
    fn exercise(&mut self, random: &mut Rng, expected: impl Fn(&[usize]) -> Option<Bounds>) {
        for _ in 0..25 {
            let switch = self.switches[random.usize(..self.switches.len())];
            if !self.tms.retract(switch.prop()).unwrap() {
                let wanted = self.rules_of(&[self.tms.hypotheses(), vec![switch]].concat());
                assert_eq!(self.tms.try_assume(switch, 0), Ok(expected(&wanted).is_some()));
            }
            assert_eq!(Some(self.bounds()), expected(&self.rules_of(&self.tms.hypotheses())));

            let at = random.usize(..FREE);
            let (sign, quantity) = self.numbers[at];
            let most = self.tms.bounds(quantity).unwrap().1;
            let bound = self.tms.at_most(quantity, most);
            let support = self.rules_of(&self.tms.support(bound).unwrap());
            let (low, high) = expected(&support).unwrap()[at];
            assert_eq!(if sign > 0 { high } else { -low }, most);
        }
    }
}

pub(crate) fn end_where_naive_narrowing_does(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let problem = Problem::random(&mut random, 3000);
    Built::new(&problem).exercise(&mut random, |rules| problem.narrow_naively(rules));
}

#[test]
fn over_a_billion_values_they_do_not_depend_on_history() {
    for seed in (0..24).chain([106, 112]) {
        let mut random = Rng::with_seed(seed);
        let problem = Problem::random(&mut random, 1_000_000_000);
        Built::new(&problem).exercise(&mut random, |rules| {
            let mut fresh = Built::new(&problem);
            let switches: Vec<_> = rules.iter().rev().map(|&rule| fresh.switches[rule]).collect();
            let fits = switches.into_iter().all(|switch| fresh.tms.try_assume(switch, 0).unwrap());
            fits.then(|| fresh.bounds())
        });
    }
}
