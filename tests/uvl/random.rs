//! Random constraints on two trees, counted against a list of all the trees' designs.

use crate::process::Folder;
use cool::{Limits, Model};
use fastrand::Rng;

const CASES: u64 = 100;

fn count(text: &str) -> String {
    match Model::open(Folder::with(&[("m.uvl", text)]).path("m.uvl")) {
        Ok(mut model) => {
            let mut limits = Limits::default();
            limits.steps = Some(1_000_000);
            model.set_limits(limits);
            model.count().unwrap_or_else(|error| panic!("{text}\n{error}")).to_string()
        }
        Err(error) if error.unsatisfiable().is_some() => "0".into(),
        Err(error) => panic!("{text}\n{error}"),
    }
}

/// A text, and its value in each of some cases.
type Table<T> = (String, Vec<T>);

fn formula(random: &mut Rng, depth: u32, atom: &impl Fn(&mut Rng) -> Table<bool>) -> Table<bool> {
    if depth == 0 || random.usize(..4) == 0 {
        return atom(random);
    }
    let (left, right) = (formula(random, depth - 1, atom), formula(random, depth - 1, atom));
    let operator = random.usize(..5);
    let sign = ["&", "|", "=>", "<=>", "| !"][operator];
    let values = left.1.iter().zip(&right.1);
    let values = values.map(|(&a, &b)| [a && b, a || b, !a || b, a == b, a || !b][operator]);
    (format!("({}) {sign} ({})", left.0, right.0), values.collect())
}

const TYPED: &str = "features\n R\n  optional\n   Integer N\n   Real X\n   String S\n   String T
   A {w 3, s 'bc'}\n   B {w -0.5}\nconstraints\n N >= -2 & N <= 2\n X == 0 | X == 0.5 | X == -1.5
 S => S == 'a' | S == 'bc'\n T => T == 'a' | T == 'bc'\n";

struct Typed {
    n: Option<i128>,
    /// In halves.
    x: Option<i128>,
    s: Option<&'static str>,
    t: Option<&'static str>,
    a: bool,
    b: bool,
}

/// A numerator and a denominator, unless something was divided by zero.
type Fraction = Option<(i128, i128)>;

fn number(random: &mut Rng, depth: u32, designs: &[Typed]) -> Table<Fraction> {
    if depth == 0 || random.usize(..3) == 0 {
        let leaf = random.usize(..11);
        let value = |own: &Typed| {
            let (n, x) = (own.n.unwrap_or(0), own.x.unwrap_or(0));
            let (a, b) = (i128::from(own.a), i128::from(own.b));
            let (total, length) = (6 * a - b, own.s.map_or(0, str::len) as i128);
            let (floor, ceil) = (x.div_euclid(2), (x + 1).div_euclid(2));
            let wholes = [n, floor, ceil, 3 * a, b, length, 2].map(|whole| (whole, 1));
            let parts = [(x, 2), (-b, 2), (total, 2), (total, 2 * (a + b).max(1))];
            wholes.into_iter().chain(parts).nth(leaf)
        };
        let texts = "N floor(X) ceil(X) A.w B len(S) 2 X B.w sum(w) avg(w)";
        return (texts.split(' ').nth(leaf).unwrap().into(), designs.iter().map(value).collect());
    }
    let (left, right) = (number(random, depth - 1, designs), number(random, depth - 1, designs));
    let operator = random.usize(..4);
    // Division by what is plainly zero is a mistake, so the divisor always has a feature in it.
    let (sign, shift) = [("+", ""), ("-", ""), ("*", ""), ("/", " + A")][operator];
    let value = |(at, own): (usize, &Typed)| {
        let ((a, b), (c, d)) = (left.1[at]?, right.1[at]?);
        let shifted = c + d * i128::from(own.a);
        let all =
            [(a * d + c * b, b * d), (a * d - c * b, b * d), (a * c, b * d), (a * d, b * shifted)];
        Some(all[operator]).filter(|&(_, below)| below != 0)
    };
    let values = designs.iter().enumerate().map(value).collect();
    (format!("({} {sign} ({}{shift}))", left.0, right.0), values)
}

fn comparison(random: &mut Rng, designs: &[Typed]) -> Table<bool> {
    if random.usize(..4) == 0 {
        let which = random.usize(..4);
        let holds = |own: &Typed| {
            let is_same = own.s.is_some() && own.s == own.t;
            [is_same, !is_same, own.s != Some("a"), own.a && own.t == Some("bc")][which]
        };
        let text = ["S == T", "T != S", "'a' != S", "T == A.s"][which];
        return (text.into(), designs.iter().map(holds).collect());
    }
    let (left, right) = (number(random, 2, designs), number(random, 0, designs));
    let operator = random.usize(..6);
    let holds = |(&left, &right): (&Fraction, &Fraction)| {
        left.zip(right).is_some_and(|((a, b), (c, d))| {
            let sign = (a * d - c * b) * b * d;
            [sign < 0, sign <= 0, sign == 0, sign != 0, sign >= 0, sign > 0][operator]
        })
    };
    let text = format!("{} {} {}", left.0, ["<", "<=", "==", "!=", ">=", ">"][operator], right.0);
    (text, left.1.iter().zip(&right.1).map(holds).collect())
}

#[test]
fn numbers_and_strings_agree_with_brute_force() {
    let (mut designs, strings) = (Vec::new(), [None, Some("a"), Some("bc")]);
    for n in (-2..=2).map(Some).chain([None]) {
        for x in [None, Some(0), Some(1), Some(-3)] {
            designs.extend((0..36).map(|rest| {
                let (s, t) = (strings[rest % 3], strings[rest / 3 % 3]);
                Typed { n, x, s, t, a: rest / 9 % 2 == 1, b: rest >= 18 }
            }));
        }
    }
    for seed in 0..CASES {
        let (text, values) =
            formula(&mut Rng::with_seed(seed), 1, &|own| comparison(own, &designs));
        let expected = values.iter().filter(|&&holds| holds).count();
        assert_eq!(count(&format!("{TYPED} {text}")), expected.to_string(), "{text}");
    }
}

const CLONED: &str = "features\n R\n  optional\n   A cardinality [0..2] {w 5}\n    optional
     B {w 1}\n     C cardinality [1..2]\n      optional\n       D {w 2}\n   E cardinality [1..2]
    optional\n     F\nconstraints\n";

/// Whether a clone of `A` has `B`, and whether each of its clones of `C` has `D`.
type CloneOfA = (bool, Vec<bool>);

/// A design, with a clone picked for each cardinality that has one.
struct Case<'c> {
    design: usize,
    all: Option<&'c [CloneOfA]>,
    a: Option<&'c CloneOfA>,
    d: Option<bool>,
    f: Option<bool>,
}

fn lists<T: Clone>(items: &[T]) -> Vec<Vec<T>> {
    let pairs = items.iter().flat_map(|a| items.iter().map(|b| vec![a.clone(), b.clone()]));
    items.iter().map(|only| vec![only.clone()]).chain(pairs).chain([Vec::new()]).collect()
}

fn each_or_none<T>(items: &[T]) -> Vec<Option<&T>> {
    if items.is_empty() { vec![None] } else { items.iter().map(Some).collect() }
}

fn weight((b, ds): &CloneOfA) -> usize {
    usize::from(*b) + 2 * ds.iter().filter(|&&d| d).count()
}

/// Each atom has no value in a case that lacks a clone for it.
type Atom = (&'static str, fn(&Case) -> Option<bool>);
const ATOMS: [Atom; 8] = [
    ("A", |case| Some(case.all.is_some())),
    ("B", |case| Some(case.a?.0)),
    ("C", |case| Some(!case.a?.1.is_empty())),
    ("D", |case| case.d),
    ("F", |case| case.f),
    ("D.w > 0", |case| case.d),
    ("sum(C, w) == 2", |case| Some(weight(case.a?) / 2 == 1)),
    ("sum(w) > 8", |case| Some(case.all.into_iter().flatten().map(weight).sum::<usize>() > 3)),
];

#[test]
fn clones_agree_with_brute_force() {
    let flags = lists(&[false, true]);
    let clones: Vec<CloneOfA> =
        flags.iter().flat_map(|ds| [(false, ds.clone()), (true, ds.clone())]).collect();
    let (families, mut cases, mut design) = (lists(&clones), Vec::new(), 0);
    for all in families.iter().map(|own| Some(&own[..])).chain([None]) {
        for fs in &flags {
            for a in each_or_none(all.unwrap_or_default()) {
                for d in each_or_none(a.map_or(&[][..], |own| &own.1)) {
                    let case =
                        |f: Option<&bool>| Case { design, all, a, d: d.copied(), f: f.copied() };
                    cases.extend(each_or_none(fs).into_iter().map(case));
                }
            }
            design += 1;
        }
    }
    for seed in 0..CASES {
        let used = std::cell::RefCell::new(Vec::new());
        let (text, values) = formula(&mut Rng::with_seed(seed), 2, &|random| {
            let (text, value) = ATOMS[random.usize(..ATOMS.len())];
            used.borrow_mut().push(value);
            (text.into(), cases.iter().map(|case| value(case) == Some(true)).collect())
        });
        let mut is_allowed = vec![true; design];
        for (case, holds) in cases.iter().zip(values) {
            if !holds && used.borrow().iter().all(|value| value(case).is_some()) {
                is_allowed[case.design] = false;
            }
        }
        let expected = is_allowed.iter().filter(|&&allowed| allowed).count();
        assert_eq!(count(&format!("{CLONED} {text}")), expected.to_string(), "{text}");
    }
}
