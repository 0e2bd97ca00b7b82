//! Complete reasoning through the command: right answers, in bounded work, and stopped by limits.
//!
//! Work is bounded with `--max-steps`, which the solver pays into, so no test reads a clock.

mod process;

use process::Folder;
use serde_json::{Value, json};

const PROPOSITIONS: &str =
    "(defun props (n) (mapcar #'proposition (setof (an-integer-between 1 n))))\n";

fn input(name: &str) -> String {
    format!("{}/tests/inputs/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn with_model(source: &str) -> Folder {
    Folder::with(&[("model.cool", &format!("{PROPOSITIONS}{source}"))])
}

fn json_of(folder: &Folder, arguments: &[&str]) -> Value {
    serde_json::from_str(&folder.cool(&[arguments, &["--json"]].concat()).success()).unwrap()
}

#[test]
fn a_feature_that_mending_flips_back_is_still_core() {
    let report = json_of(&Folder::with(&[]), &["analyze", &input("one-core.dimacs")]);
    assert_eq!((&report["core"], &report["dead"]), (&json!(["5"]), &json!([])));
}

#[test]
fn the_verdict_does_not_wait_for_a_minimal_conflict() {
    let (folder, model) = (Folder::with(&[]), input("unsatisfiable.cnf"));
    let text = folder.cool(&["analyze", &model]).success();
    assert!(text.contains("not satisfiable") && text.contains("may not be minimal"), "{text}");
    // These steps are enough for the verdict, and run out while the conflict is cut down.
    let report = json_of(&folder, &["analyze", &model, "--max-steps", "100000"]);
    assert_eq!((&report["satisfiable"], &report["minimal"]), (&json!(false), &json!(false)));
}

#[test]
fn a_small_conflict_is_minimal() {
    let folder = Folder::with(&[("m.cnf", "p cnf 3 5\n1 2 0\n1 -2 0\n3 1 0\n-1 2 0\n-1 -2 0\n")]);
    let report = json_of(&folder, &["analyze", "m.cnf"]);
    assert_eq!(report["minimal"], true);
    assert_eq!(report["conflict"].as_array().unwrap().len(), 4);
}

#[test]
fn explaining_a_small_model_with_sums_takes_few_steps() {
    let arguments = ["run", &input("tangled.cool"), "--max-steps", "1000000"];
    let output = Folder::with(&[]).cool(&arguments).success();
    assert!(output.contains("by cases") && !output.contains("minimal"), "{output}");
}

#[test]
fn each_limit_stops_a_search_that_would_never_end() {
    let folder = with_model(
        "(setq weighted (mapcar (lambda (p) (list (* 2 (random 500000000)) p)) (props 20000)))
         (constrain (sum-at-most 5000000000001 weighted))
         (constrain (sum-at-least 5000000000001 weighted))",
    );
    for (flag, value, message) in [
        ("--timeout", "300ms", "the time limit of 300ms has passed"),
        ("--max-steps", "400000", "the limit of 400000 steps has been reached, so the answer is"),
    ] {
        let errors = folder.cool(&["analyze", "model.cool", flag, value]).failure();
        assert!(errors.contains(message), "{errors}");
    }
}

#[test]
fn the_memory_limit_stops_an_export() {
    let folder = with_model(
        "(constrain (sum-at-most 2000000000
                      (mapcar (lambda (p) (list (+ 1 (random 1000000)) p)) (props 8000))))",
    );
    let errors = folder.cool(&["export", "model.cool", "--max-memory", "30M"]).failure();
    assert!(errors.contains("the memory limit of 30M"), "{errors}");
}

#[test]
fn a_wide_count_is_completed_in_linear_steps() {
    for (formula, selected) in [("(one-of all)", 1), ("(exactly 10000 all)", 10_000)] {
        let folder = with_model(&format!("(setq all (props 20000)) (constrain {formula})"));
        let arguments = ["configure", "model.cool", "--complete", "--max-steps", "2000000"];
        let report = json_of(&folder, &arguments);
        assert_eq!(report["selected"].as_array().unwrap().len(), selected);
        assert_eq!(report["selected"][selected - 1], "20000");
    }
}

#[test]
fn the_first_assignments_of_many_terms_take_linear_steps() {
    let folder = with_model(
        "(setq all (props 10000))
         (mapc (lambda (a b) (constrain (iff a b))) all (rest all))
         (princ (mapcar #'length (setof (a-solution all))))",
    );
    let output = folder.cool(&["run", "model.cool", "--max-steps", "1000000"]).success();
    assert_eq!(output, "(0 10000)");
}

#[test]
fn independent_parts_are_minimized_one_at_a_time() {
    let folder = with_model(
        "(setq costs nil)
         (dotimes (i 5000)
           (let ((part (props 3)))
             (constrain (at-least 2 part))
             (setq costs (append (mapcar #'list '(2 3 4) part) costs))))
         (princ (first (minimize costs)))",
    );
    assert_eq!(folder.cool(&["run", "model.cool", "--max-steps", "3000000"]).success(), "25000");
}
