//! Reactions: the examples' answers checked without their orders, and trials that leave no trace.

mod support;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use support::{BOTH_COLLECTORS, Collect, run};

/// The numbers that a call of an example's function gives, for ten seeds.
fn answers(example: &str, call: &str) -> impl Iterator<Item = Vec<usize>> {
    let (example, call) =
        (format!("examples/{example}.cool"), format!("(format t \"=~{{ ~D~}}\" {call})"));
    (1..=10).map(move |seed: u32| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_cool"));
        let output = command
            .args(["run", &example, "--seed", &seed.to_string(), "-e", &call])
            .output()
            .unwrap()
            .stdout;
        let output = String::from_utf8(output).unwrap();
        output
            .rsplit_once('=')
            .unwrap()
            .1
            .split_whitespace()
            .map(|number| number.parse().unwrap())
            .collect()
    })
}

fn are_distinct(numbers: impl Iterator<Item = usize>, count: usize) -> bool {
    numbers.collect::<std::collections::HashSet<_>>().len() == count
}

#[test]
fn magic_squares_are_solved_for_every_seed() {
    for size in 3..=5 {
        for square in answers("magic-square", &format!("(magic-square {size})")) {
            assert!(are_distinct(
                square.iter().copied().filter(|n| (1..=size * size).contains(n)),
                size * size
            ));
            let rows_and_columns = (0..size).flat_map(|n| [(n * size, 1), (n, size)]);
            for (first, stride) in rows_and_columns.chain([(0, size + 1), (size - 1, size - 1)]) {
                assert_eq!(
                    (0..size).map(|n| square[first + n * stride]).sum::<usize>(),
                    size * (size * size + 1) / 2,
                    "{square:?}"
                );
            }
        }
    }
}

#[test]
fn fifty_queens_are_solved_for_every_seed() {
    for columns in answers("queens-catalyst", "(queens 50)") {
        for slope in [0, 1, 2] {
            assert!(
                are_distinct(
                    columns.iter().enumerate().map(|(row, column)| 50 + column + slope * row - row),
                    50
                ),
                "{columns:?}"
            );
        }
    }
}

#[test]
fn a_seed_fixes_the_run() {
    let [first, again] =
        [(); 2].map(|()| answers("magic-square", "(magic-square 4)").collect::<Vec<_>>());
    assert_eq!(first, again);
    assert_ne!(first[0], first[1]);
}

#[test]
fn a_plot_has_a_point_for_the_start_and_the_end() {
    let folder = tempfile::tempdir().unwrap();
    let program = "(def-class C (n)) (make C :n 0) (def-order ((c C)) ($n c)) (def-reaction up (C ?c :n ?n) --> (C ?c :n (+ ?n 1)))
        (react :max-tests 5000 :plot \"order.svg\")";
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_cool"));
    assert!(command.current_dir(&folder).args(["run", "-e", program]).status().unwrap().success());
    let svg = std::fs::read_to_string(folder.path().join("order.svg")).unwrap();
    assert!(svg.contains("points=\"76.0,310.0 ") && svg.contains(" 610.0,20.0\""), "{svg}");
}

const WORLD: &str = "
(def-class Cell (n (on :R))) (def-class Note (n)) (def-class Echo (n))
(setq count 0 table (make-hash-table) row (vector 0) woken 0)
(dotimes (n 4) (let ((cell (make Cell :n n))) (add-daemon ~cell/on 'false (lambda () (incf woken)))))
(reduce (lambda (a b) (add-clause (list (false-term ~a/on) (false-term ~b/on))) b) (facts 'Cell))
(def-rule echo (Cell :n ?n) (absent (Note :n ?n)) --> (derive Echo :n ?n))
(def-rule lit (Cell ?c) (believed ~?c/on) -->)
(run 2)
(defun state ()
  (format nil \"~S\" (list (facts) (agenda) (hypotheses) (length (propositions)) count woken row (hash-table-alist table))))
";

const EFFECTS: [&str; 9] = [
    "(Cell ?b :n ?x)",
    "(Note :n ?y)",
    "(absent ?b)",
    "(Cell :n 2)",
    "(action (assume ~?a/on))",
    "(action (incf count) (setf (gethash ?x table) ?y (aref row 0) ?x))",
    "(action (mapc #'erase (facts 'Echo)))",
    "(action (run 1))",
    "(action (add-clause (list ~?b/on (proposition))))",
];

fn effects() -> impl Strategy<Value = String> {
    prop::collection::vec(prop::sample::select(&EFFECTS[..]), 0..5)
        .prop_map(|effects| effects.join(" "))
}

fn strategy() -> impl Strategy<Value = &'static str> {
    prop::sample::select(&["random", "depth-first"][..])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_refused_reaction_leaves_no_trace(effects in effects(), strategy in strategy()) {
        let program = |reacting: &str| format!("{WORLD}
            (def-order ((cell Cell)) (if (eq ($n cell) 'spoilt) -1 0))
            (def-reaction spoil (Cell ?a :n ?x) (Cell ?b :n ?y) --> {effects} (Cell ?a :n 'spoilt))
            {reacting} (princ (state)) (watch 2) (run) (princ (state))");
        let untouched = run("test.cool", &program(""), &[], Collect::Normally);
        prop_assert_eq!(&untouched.error, &None);
        for collect in BOTH_COLLECTORS {
            let reacting = format!("(require (member (react :strategy '{strategy} :max-idle 20) '(idle stable)))");
            prop_assert_eq!(&run("test.cool", &program(&reacting), &[], collect), &untouched);
        }
    }

    #[test]
    fn no_kept_reaction_lowers_its_order(own in prop::array::uniform4(-3..3i64), joint in prop::array::uniform7(-3..3i64), strategy in strategy()) {
        let spell = |numbers: &[i64]| numbers.iter().map(|n| format!("{n} ")).collect::<String>();
        let program = format!("(def-class Cell (n)) (dotimes (n 5) (make Cell :n (mod n 4)))
            (def-order ((a Cell)) (aref #({}) ($n a)))
            (def-order ((a Cell) (b Cell)) (aref #({}) (+ ($n a) ($n b))))
            (def-reaction shift (Cell ?a :n ?x) (Cell ?b :n ?y) (Cell :n ?z)
              --> (Cell ?a :n (random 4)) (Cell ?b :n ?x) (action (setq last (list ?x ?y ?z ($n ?a) ($n ?b) ?z))))
            (react :strategy '{strategy} :max-tests 60 :on-reaction (lambda () (format t \"~{{~D ~}}~%\" last)))", spell(&own), spell(&joint));
        let order = |n: &[usize]| own[n[0]] + own[n[1]] + own[n[2]] + joint[n[0] + n[1]] + joint[n[0] + n[2]] + joint[n[1] + n[2]];
        for collect in BOTH_COLLECTORS {
            let outcome = run("test.cool", &program, &[], collect);
            prop_assert!(outcome.error.is_none() && !outcome.output.is_empty());
            for line in outcome.output.lines() {
                let values: Vec<usize> = line.split_whitespace().map(|n| n.parse().unwrap()).collect();
                prop_assert!(order(&values[3..]) >= order(&values[..3]), "{}", line);
            }
        }
    }
}
