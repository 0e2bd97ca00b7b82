//! Search and snapshots against plain enumeration and fresh runs.

mod support;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use support::{BOTH_COLLECTORS, Collect, run};

fn output(source: &str, collect: Collect) -> String {
    let outcome = run("test.cool", source, &[], collect);
    assert_eq!(outcome.error, None, "{source}");
    outcome.output
}

/// An integer expression that makes choices and changes one of several kinds of place.
#[derive(Clone, Debug)]
enum Expr {
    Number(i64),
    Between(i64, i64),
    Amb(Vec<Expr>),
    Subtract(Box<Expr>, Box<Expr>),
    AddTo(usize, Box<Expr>),
    Even(Box<Expr>),
    First(Box<Expr>),
    Count(Box<Expr>),
    /// A form that gives the value of the one inside it.
    Through(usize, Box<Expr>),
}

const PLACES: [&str; 5] =
    ["global", "local", "($slot object)", "(aref array 0)", "(gethash 'key table 0)"];
const WRAPPERS: [&str; 7] = [
    "(first (mapcar (lambda (x) _) '(1)))",
    "(deep 3 (lambda () _))",
    "(block b (deep 1 (lambda () (return-from b _))))",
    "(unwind-protect _ nil)",
    "(handler-case (progn (setq thrown _) (error \"x\")) (error () thrown))",
    "(let ((*dynamic* _)) *dynamic*)",
    "(batch _)",
];
type State = [i64; PLACES.len()];

impl Expr {
    fn source(&self) -> String {
        match self {
            Self::Number(n) => n.to_string(),
            Self::Between(low, high) => format!("(an-integer-between {low} {high})"),
            Self::Amb(branches) => {
                format!("(amb {})", branches.iter().map(Self::source).collect::<Vec<_>>().join(" "))
            }
            Self::Subtract(a, b) => format!("(- {} {})", a.source(), b.source()),
            Self::AddTo(place, amount) => format!("(incf {} {})", PLACES[*place], amount.source()),
            Self::Even(inner) => format!("(let ((n {})) (require (evenp n)) n)", inner.source()),
            Self::First(inner) => format!("(one-value {})", inner.source()),
            Self::Count(inner) => format!("(length (setof {}))", inner.source()),
            Self::Through(wrapper, inner) => WRAPPERS[*wrapper].replace('_', &inner.source()),
        }
    }

    fn results(&self, state: State) -> Vec<(i64, State)> {
        match self {
            Self::Number(n) => vec![(*n, state)],
            Self::Between(low, high) => (*low..=*high).map(|n| (n, state)).collect(),
            Self::Amb(branches) => {
                branches.iter().flat_map(|branch| branch.results(state)).collect()
            }
            Self::Subtract(a, b) => {
                let then_b =
                    |(a, state)| b.results(state).into_iter().map(move |(b, state)| (a - b, state));
                a.results(state).into_iter().flat_map(then_b).collect()
            }
            Self::AddTo(place, amount) => {
                let add = |(amount, mut state): (i64, State)| {
                    state[*place] += amount;
                    (state[*place], state)
                };
                amount.results(state).into_iter().map(add).collect()
            }
            Self::Even(inner) => {
                inner.results(state).into_iter().filter(|(n, _)| n % 2 == 0).collect()
            }
            Self::First(inner) => inner.results(state).into_iter().take(1).collect(),
            Self::Count(inner) => vec![(inner.results(state).len() as i64, state)],
            Self::Through(_, inner) => inner.results(state),
        }
    }
}

fn expr() -> impl Strategy<Value = Expr> {
    let leaf = prop_oneof![
        (0..9i64).prop_map(Expr::Number),
        (0..2i64, 0..3i64).prop_map(|(low, high)| Expr::Between(low, high))
    ];
    leaf.prop_recursive(6, 24, 2, |inner| {
        let boxed = || inner.clone().prop_map(Box::new);
        prop_oneof![
            2 => prop::collection::vec(inner.clone(), 0..4).prop_map(Expr::Amb),
            3 => (boxed(), boxed()).prop_map(|(a, b)| Expr::Subtract(a, b)),
            3 => (0..PLACES.len(), boxed()).prop_map(|(place, amount)| Expr::AddTo(place, amount)),
            1 => boxed().prop_map(Expr::Even),
            1 => boxed().prop_map(Expr::First),
            1 => boxed().prop_map(Expr::Count),
            3 => (0..WRAPPERS.len(), boxed()).prop_map(|(wrapper, inner)| Expr::Through(wrapper, inner)),
        ]
    })
}

const WORLD: &str = "
(def-class Cell ((on :R) (value 0) (woken 0)))
(setq cells (vector (new Cell) (new Cell) (new Cell) (new Cell)) holder (new Cell :value nil) table (make-hash-table))
(defun term (n) (let ((cell (aref cells (mod n 4)))) (if (< n 4) ~cell/on (false-term ~cell/on))))
(def-daemon wake () (setf ($woken self) (+ 1 (* 2 ($woken self)))))
(def-relation Link (a b) (add-daemons b 'wake nil 'wake) (add-clause (list a b)))
(defun show ()
  (print (list cells (map 'list (lambda (cell) (truth ~cell/on)) cells) (hash-table-keys table)
               (mapcar #'true-term-p (hypotheses)) (mapcar #'owner (hypotheses)) (length (withdrawn))
               (length (propositions)))))
(defun probe () (show) (dotimes (n 8) (ignore-errors (assume (term n))) (show)))
";

fn change(kind: usize, a: usize, b: usize) -> String {
    let form = match kind {
        0 | 1 => format!("(assume (term {a}))"),
        2 => format!("(retract (term {a}))"),
        3 => format!("(push (Link (term {a}) (term {b})) ($value holder))"),
        4 => format!("(remove-relation (nth {} ($value holder)))", a % 3),
        5 => format!("($value! (aref cells {}) (list {b}))", a % 4),
        6 => format!(
            "(if (gethash {a} table) (remhash {a} table) (setf (gethash {a} table) (new Cell)))"
        ),
        _ => format!("(setof (assume (term (amb {a} {b}))))"),
    };
    format!("(ignore-errors {form})\n")
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn setof_equals_plain_enumeration(expr in expr()) {
        let results = expr.results(State::default());
        prop_assume!(results.len() < 300);
        let places = PLACES.join(" ");
        let source = format!(
            "(defvar *dynamic*) (def-class Box ((slot 0)))
             (defun deep (n thunk) (if (= n 0) (funcall thunk) (+ 0 (deep (- n 1) thunk))))
             (setq global 0 object (new Box) array (vector 0) table (make-hash-table))
             (let ((local 0)) (format t \"~{{~A~}}~A\" (setof (list {} {places})) (list {places})))",
            expr.source()
        );
        let spell = |state: State| state.map(|n| n.to_string()).join(" ");
        let expected: String = results.into_iter().map(|(value, state)| format!("({value} {})", spell(state))).collect();
        for collect in BOTH_COLLECTORS {
            prop_assert_eq!(output(&source, collect), format!("{expected}({})", spell(State::default())));
        }
    }

    #[test]
    fn any_tree_of_snapshots_equals_a_fresh_run(steps in prop::collection::vec((0..12usize, 0..8usize, 0..8usize), 0..40)) {
        let (mut wandering, mut branch) = (String::from(WORLD), String::from(WORLD));
        let mut saved = Vec::new();
        for (kind, a, b) in steps {
            match kind {
                8 | 9 => {
                    wandering += &format!("(setq s{} (snapshot))\n", saved.len());
                    saved.push(branch.clone());
                }
                10 | 11 if !saved.is_empty() => {
                    wandering += &format!("(restore s{})\n", a % saved.len());
                    branch.clone_from(&saved[a % saved.len()]);
                }
                _ => [&mut wandering, &mut branch].into_iter().for_each(|program| *program += &change(kind, a, b)),
            }
        }
        let expected = output(&(branch + "(probe)"), Collect::Normally);
        for collect in BOTH_COLLECTORS {
            prop_assert_eq!(&output(&format!("{wandering}(probe)"), collect), &expected);
        }
    }
}
