//! Tables against brute force, their cost, and the errors of sheets.

mod support;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::collections::BTreeSet;
use support::{BOTH_COLLECTORS, Collect, run};

/// `b` and `r` may be absent, and `n` is an attribute of a catalogue that has one number twice.
const SETUP: &str = "
(def-catalogue Kind (k0 :n 2) (k1 :n 0) (k2 :n 3) (k3 :n 2))
(def-class Extra ((b :one-of '(0 1))))
(def-class More ((r :range 2 4 :step 2)))
(def-class Part ((a :one-of '(0 1 2)) (extra :optional Extra) (q :range 0 4) (kind :one-of Kind)
                 (more :optional More)))
(setq part (new Part))
(setq columns (list ~part/a ~part/extra/b ~part/q ~part/kind/n ~part/more/r))
(defun show ()
  (format t \"~A~%\" (list (options ~part/a) (options ~part/extra/b) (truth ~part/extra) (bounds ~part/q)
                         (options ~part/kind) (bounds ~part/more/r))))";

const ABSENT: i64 = -1;
const ATTRIBUTE: [i64; 4] = [2, 0, 3, 2];
/// The values of `a`, `b`, `q`, `kind` and `r`.
const DOMAINS: [&[i64]; 5] =
    [&[0, 1, 2], &[ABSENT, 0, 1], &[0, 1, 2, 3, 4], &[0, 1, 2, 3], &[0, 2, 4]];
/// Cells hold numbers below these, so those of quantities include some that cannot be.
const CELL_LIMITS: [i64; 5] = [3, 2, 6, 4, 5];

type Design = [i64; 5];
/// `None` is `?`.
type Row = [Option<Vec<i64>>; 5];

fn designs() -> Vec<Design> {
    let mut designs = vec![[0; 5]];
    for (column, domain) in DOMAINS.iter().enumerate() {
        let with_each_value = |design: Design| {
            domain.iter().map(move |&value| {
                let mut design = design;
                design[column] = value;
                design
            })
        };
        designs = designs.into_iter().flat_map(with_each_value).collect();
    }
    designs
}

fn fits(rows: &[Row], &[a, b, q, kind, r]: &Design) -> bool {
    let values = [a, b, q, ATTRIBUTE[kind as usize], r];
    let allows = |(cell, value): (&Option<Vec<i64>>, i64)| {
        cell.as_ref().is_none_or(|own| own.contains(&value))
    };
    rows.iter().any(|row| row.iter().zip(values).all(allows))
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!("({})", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" "))
}

fn table(rows: &[Row]) -> String {
    let cell = |cell: &Option<Vec<i64>>| match cell.as_deref() {
        None => "?".into(),
        Some([only]) => only.to_string(),
        Some(values) => list(values),
    };
    format!("(table columns '{})", list(rows.iter().map(|row| list(row.iter().map(cell)))))
}

/// The term that a column does not have a value.
fn exclusion(column: usize, value: i64) -> String {
    match (column, value) {
        (0, _) => format!("(false-term (is ~part/a {value}))"),
        (1, ABSENT) => "~part/extra".into(),
        (1, _) => format!("(false-term (is ~part/extra/b {value}))"),
        (2, _) => format!("(/= ~part/q {value})"),
        (3, _) => format!("(false-term ~part/kind/k{value})"),
        _ => format!("(/= ~part/more/r {value})"),
    }
}

/// What `show` prints if just what no design has is ruled out.
fn shown(designs: &[Design]) -> String {
    let values = |column: usize| designs.iter().map(|own| own[column]).collect::<BTreeSet<_>>();
    let bounds = |column| list([values(column).first().unwrap(), values(column).last().unwrap()]);
    let presence = match (values(1).contains(&ABSENT), values(1).len()) {
        (false, _) => "true",
        (true, 1) => "false",
        _ => "unknown",
    };
    let b = list(values(1).range(0..));
    let kinds = list(values(3).iter().map(|kind| format!("k{kind}")));
    list([list(values(0)), b, presence.into(), bounds(2), kinds, bounds(4)]) + "\n"
}

/// Requires a formula, and excludes values in turn, except those that would leave no design.
/// Then it takes the first exclusion back.
fn check(mode: &str, formula: &str, allowed: Vec<Design>, exclusions: &[(usize, usize)]) {
    if allowed.is_empty() {
        let program = format!(
            "{SETUP} (reasoning '{mode}) (handler-case (constrain {formula}) (contradiction () (princ 'void)))"
        );
        return assert_eq!(
            run("test.cool", &program, &[], Collect::Normally).output,
            "void",
            "{program}"
        );
    }
    let mut program = format!("{SETUP} (reasoning '{mode}) (constrain {formula}) (show)");
    let mut expected = shown(&allowed);
    let left = |held: &[(usize, i64)]| -> Vec<Design> {
        let is_left = |design: &Design| held.iter().all(|&(column, value)| design[column] != value);
        allowed.iter().copied().filter(is_left).collect()
    };
    let mut held = Vec::new();
    for &(column, index) in exclusions {
        let next = (column, DOMAINS[column][index % DOMAINS[column].len()]);
        if !held.contains(&next) && !left(&[&held[..], &[next]].concat()).is_empty() {
            held.push(next);
            program += &format!("(assume {}) (show)", exclusion(next.0, next.1));
            expected += &shown(&left(&held));
        }
    }
    if let Some((&(column, value), rest)) = held.split_first() {
        program += &format!("(retract {}) (show)", exclusion(column, value));
        expected += &shown(&left(rest));
    }
    let outcome = run("test.cool", &program, &[], Collect::Normally);
    assert_eq!((outcome.error, outcome.output), (None, expected), "{program}");
}

fn rows() -> impl Strategy<Value = Vec<Row>> {
    let cell = |limit| prop::option::weighted(0.8, prop::collection::vec(0..limit, 1..4));
    let plain = |limit: i64| (0..limit.min(3)).prop_map(|value| Some(vec![value]));
    // Many plain rows are what merging works on.
    prop_oneof![
        prop::collection::vec(CELL_LIMITS.map(cell), 0..8),
        prop::collection::vec(CELL_LIMITS.map(plain), 20..200),
    ]
}

fn exclusions() -> impl Strategy<Value = Vec<(usize, usize)>> {
    prop::collection::vec((0..5_usize, 0..60_usize), 0..10)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 120, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn propagation_rules_out_every_value_that_has_no_row(rows in rows(), exclusions in exclusions()) {
        let allowed = designs().into_iter().filter(|design| fits(&rows, design)).collect();
        check("propagation", &table(&rows), allowed, &exclusions);
    }

    #[test]
    fn nested_and_negated_tables_equal_brute_force(
        first in rows(), second in rows(), shape in 0..4_usize, exclusions in exclusions(),
    ) {
        let (a, b) = (table(&first), table(&second));
        let formulas = [format!("(all-of {a} {b})"), format!("(negate {a})"), format!("(iff {a} {b})"), format!("(implies (any-of {a} ~part/a/0) {b})")];
        let holds = |design: &Design| {
            let (a, b) = (fits(&first, design), fits(&second, design));
            [a && b, !a, a == b, !(a || design[0] == 0) || b][shape]
        };
        check("complete", &formulas[shape], designs().into_iter().filter(holds).collect(), &exclusions);
    }

    #[test]
    fn a_table_holds_in_just_the_designs_that_fit(rows in rows(), picks in prop::collection::vec(0..540_usize, 8)) {
        let (designs, mut program, mut expected) = (designs(), format!("{SETUP} (setq fits {})", table(&rows)), String::new());
        for design in picks.into_iter().map(|pick| designs[pick]) {
            let terms = design.iter().enumerate().map(|(column, &value)| format!("(negate {})", exclusion(column, value)));
            program += &format!("(princ (if (possible (all-of fits {})) 1 0))", terms.collect::<String>());
            expected += if fits(&rows, &design) { "1" } else { "0" };
        }
        let outcome = run("test.cool", &program, &[], Collect::Normally);
        prop_assert_eq!((outcome.error, outcome.output), (None, expected));
    }
}

/// Each would take billions of terms if a set, or the rows that share one, were copied for each value.
#[test]
fn cost_follows_the_rows() {
    let program = "
        (setq all nil)
        (dotimes (n 40000) (push n all))
        (setq x (quantity 0 100000) y (quantity 0 100000) z (quantity 0 100000))
        (constrain (table (list x) (mapcar #'list all)))
        (constrain (table (list x y z) (mapcar (lambda (n) (if (evenp n) (list '? n n) (list n n n))) all)))
        (assume (= y 7))
        (princ (list (value-of x) (value-of z)))";
    let outcome = run("test.cool", program, &[], Collect::Normally);
    assert_eq!((outcome.error, &*outcome.output), (None, "(7 7)"));
}

#[test]
fn a_bad_catalogue_is_an_error_at_its_line() {
    for (file, place, message) in [
        ("ragged", "ragged.csv:3", "this row has 1 cell, but the header has 2"),
        ("repeated-option", "option.csv:4", "the option w20 is listed twice"),
        ("nameless-option", "option.csv:3", "this row has no name for its option"),
        ("repeated-attribute", "attribute.csv:1", "the attribute `size` is listed twice"),
        ("nameless-attribute", "attribute.csv:1", "column 2 has no name in the header"),
        ("header-only", "test.cool:1", "header-only.csv has no options"),
        ("missing", "test.cool:1", "cannot read tests/scripts/design/sheets/missing.csv"),
    ] {
        for collect in BOTH_COLLECTORS {
            let program = format!("(read-catalogue \"sheets/{file}.csv\")");
            let report =
                run("tests/scripts/design/test.cool", &program, &[], collect).error.unwrap();
            assert!(report.contains(place) && report.contains(message), "{report}");
        }
    }
}
