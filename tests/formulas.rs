//! Formulas written in COOL, against truth tables.

mod support;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use support::{BOTH_COLLECTORS, run};

const SETUP: &str = "
(def-class Part ((x :one-of '(0 1 2)) (y :one-of '(0 1)) (z :one-of '(0 1 2)) (a :R) (b :R)))
(setq part (new Part))
(setq terms (list ~part/a ~part/b ~part/x/1 ~part/x/2 ~part/y/1 ~part/z/1 ~part/z/2))
(defun code (true) (reduce #'+ (mapcar (lambda (term) (ash 1 (position term terms))) true)))";

/// A formula's source, and a bit for each design in which it holds.
#[derive(Clone, Debug)]
struct Formula(String, u128);

/// The values of x, y, z, a and b in each of the 72 designs.
fn designs() -> impl Iterator<Item = [i64; 5]> {
    (0..72).map(|n| [n % 3, n / 3 % 2, n / 6 % 3, n / 18 % 2, n / 36])
}

fn formula_of(source: String, holds: impl Fn(usize, [i64; 5]) -> bool) -> Formula {
    Formula(
        source,
        designs().enumerate().map(|(at, design)| u128::from(holds(at, design)) << at).sum(),
    )
}

fn leaf(kind: usize, mask: u32) -> Formula {
    let table =
        "(lambda (x y z) (logbitp (+ x (* 3 y) (* 6 z)) MASK))".replace("MASK", &mask.to_string());
    match kind {
        0 => formula_of("~part/a".into(), |_, [.., a, _]| a == 1),
        1 => formula_of("(false-term ~part/b)".into(), |_, [.., b]| b == 0),
        2 => formula_of("(is ~part/x 2)".into(), |_, [x, ..]| x == 2),
        5 => formula_of("(sum-at-least 4 (append (weights ~part/x '((1 2) (2 5))) (weights ~part/z '((0 -1) (1 2)))))".into(), |_, [x, _, z, ..]| [0, 2, 5][x as usize] + [-1, 2, 0][z as usize] >= 4),
        3 => formula_of("(satisfies #'< ~part/z ~part/x)".into(), |_, [x, _, z, ..]| z < x),
        _ => formula_of(format!("(satisfies {table} ~part/x ~part/y ~part/z)"), |at, _| {
            mask >> (at % 18) & 1 == 1
        }),
    }
}

fn combine(kind: usize, bound: i64, operands: Vec<(i64, Formula)>) -> Formula {
    let holds = |operand: usize, at: usize| operands[operand].1.1 >> at & 1 == 1;
    let true_weights = |at| {
        (0..operands.len())
            .filter(move |&operand| holds(operand, at))
            .map(|operand| operands[operand].0)
    };
    let (count, sum) = (|at| true_weights(at).count() as i64, |at| true_weights(at).sum::<i64>());
    let sources: Vec<_> = operands.iter().map(|(_, formula)| formula.0.as_str()).collect();
    let weighted: String =
        operands.iter().map(|(weight, formula)| format!("(list {weight} {})", formula.0)).collect();
    let (all, first, last) = (sources.join(" "), sources[0], sources[sources.len() - 1]);
    match kind {
        0 => formula_of(format!("(all-of {all})"), |at, _| count(at) == operands.len() as i64),
        1 => formula_of(format!("(any-of (list {all}))"), |at, _| count(at) > 0),
        2 => formula_of(format!("(none-of {all})"), |at, _| count(at) == 0),
        3 => formula_of(format!("(one-of {all})"), |at, _| count(at) == 1),
        4 => formula_of(format!("(negate {first})"), |at, _| !holds(0, at)),
        5 => formula_of(format!("(implies {first} {last})"), |at, _| {
            !holds(0, at) || holds(operands.len() - 1, at)
        }),
        6 => formula_of(format!("(iff {first} {last})"), |at, _| {
            holds(0, at) == holds(operands.len() - 1, at)
        }),
        7 => formula_of(format!("(at-most {bound} {all})"), |at, _| count(at) <= bound),
        8 => formula_of(format!("(at-least {bound} {all})"), |at, _| count(at) >= bound),
        9 => formula_of(format!("(exactly {bound} {all})"), |at, _| count(at) == bound),
        10 => {
            formula_of(format!("(sum-at-most {bound} (list {weighted}))"), |at, _| sum(at) <= bound)
        }
        _ => formula_of(format!("(sum-at-least {bound}.5 (list {weighted}))"), |at, _| {
            2 * sum(at) >= 2 * bound + if bound < 0 { -1 } else { 1 }
        }),
    }
}

fn formula() -> impl Strategy<Value = Formula> {
    (0..6usize, 0..1u32 << 18).prop_map(|(kind, mask)| leaf(kind, mask)).prop_recursive(
        3,
        12,
        4,
        |inner| {
            (0..12usize, -1..4i64, prop::collection::vec((-3..5i64, inner), 1..5))
                .prop_map(|(kind, bound, operands)| combine(kind, bound, operands))
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default() })]

    #[test]
    fn solutions_and_least_sums_equal_the_truth_table(Formula(source, table) in formula()) {
        let allowed = || designs().enumerate().filter(|(at, _)| table >> at & 1 == 1).map(|(_, design)| design);
        let mut codes: Vec<_> = allowed().map(|[x, y, z, a, b]| a + 2 * b + 4 * x + 16 * y + 32 * z).collect();
        codes.sort();
        let expected = match allowed().map(|[x, _, z, a, _]| 3 * x - 2 * z + a).min() {
            Some(least) => format!("{} {least} {}", codes.iter().map(|code| format!("{code},")).collect::<String>(), allowed().all(|[.., a, _]| a == 1)),
            None => "void".into(),
        };
        let program = format!("{SETUP}
            (handler-case (progn (constrain {source}) (require (or (possible ~part/a) (possible (false-term ~part/a)) (reasoning 'complete)))
                (format t \"~{{~D,~}} ~D ~:[false~;true~]\" (sort (setof (code (a-solution terms))) #'<)
                    (first (minimize (append (weights ~part/x '((1 3) (2 6))) (weights ~part/z '((1 -2) (2 -4))) (list (list 1 ~part/a)))))
                    (entailed ~part/a)))
              (contradiction () (princ 'void)))");
        for collect in BOTH_COLLECTORS {
            let outcome = run("test.cool", &program, &[], collect);
            prop_assert_eq!((outcome.error, &outcome.output), (None, &expected));
        }
    }
}
