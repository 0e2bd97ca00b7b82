//! The `cool` command, run as users run it.

mod process;

use process::Folder;

const MODEL: &str =
    "c 1 Base unit\nc 2 Fast disk\np cnf 3 4\n1 0 -2\n3 0\n2 -2 0\n-2 3 3 0\n%\n0\n";

#[test]
fn files_load_in_order_and_then_forms() {
    let folder = Folder::with(&[
        ("model.dimacs", MODEL),
        ("script.cool", "(assume (find-proposition \"Fast disk\"))"),
    ]);
    let run = folder.cool(&[
        "run",
        "model.dimacs",
        "script.cool",
        "-e",
        "(princ (mapcar #'truth (propositions)))",
        "-e",
        "(terpri) (why (find-proposition \"3\"))",
    ]);
    assert_eq!(
        run.success(),
        "(true true true)\n3 is true: by the clause `!\"Fast disk\" | 3` at model.dimacs:4\n  Fast disk is true: assumed\n"
    );
}

#[test]
fn a_check_counts_every_error_but_words_only_the_first() {
    let source = format!("(list {})", "missing ".repeat(5_000));
    let errors = Folder::with(&[("a.cool", &source)]).cool(&["check", "a.cool"]).failure();
    assert_eq!(errors.matches("undefined variable").count(), 100);
    assert!(errors.ends_with("5000 errors; the first 100 are shown\n"));
}

#[test]
fn a_dash_is_standard_input() {
    assert_eq!(Folder::with(&[]).cool_with_input(&["run", "-"], "(princ 5)").success(), "5");
}

#[test]
fn load_starts_from_the_loading_file_and_refuses_cycles() {
    let folder = Folder::with(&[
        ("lib/a.cool", "(load \"b.cool\")"),
        ("lib/b.cool", "(princ 'b) (load \"../lib/a.cool\")"),
    ]);
    let run = folder.cool(&["run", "lib/a.cool"]);
    assert_eq!(run.output, "b");
    assert!(run.failure().contains("lib/a.cool -> lib/b.cool -> lib/a.cool"));
}

#[test]
fn an_error_shows_its_place_and_its_callers() {
    let folder = Folder::with(&[("a.cool", "(defun half (n)\n  (/ n 2))\n(print (hlaf 4))\n")]);
    let expected = "\
error: undefined function `hlaf`
 --> a.cool:3:8
  |
3 | (print (hlaf 4))
  |        ^^^^^^^^
  |
  = help: did you mean `half`?
";
    assert_eq!(folder.cool(&["run", "a.cool"]).failure(), expected);
}

#[test]
fn check_reports_everything_and_runs_nothing() {
    let source = "(princ 'ran)\n(def-class A (x))\n(def-method (m A) () (+ x y))\n(let ((1 2)))\n(new B)\n($n (new A :z 1))\n(print (later))\n(defun later () (missing total))\n(add-daemon 1 'true 'ghost)\n";
    let run = Folder::with(&[("a.cool", source)]).cool(&["check", "a.cool"]);
    assert_eq!(run.output, "");
    let report = run.failure();
    let headlines: Vec<_> =
        report.lines().filter_map(|line| line.strip_prefix("error: ")).collect();
    let expected = [
        "undefined slot or variable `y`",
        "expected a variable, but got 1",
        "undefined class `B`",
        "undefined method or slot `n`",
        "undefined slot `z`",
    ];
    assert_eq!(headlines[..5], expected);
    assert_eq!(
        headlines[5..],
        ["undefined function `missing`", "undefined variable `total`", "undefined daemon `ghost`"]
    );
}

#[test]
fn check_goes_on_after_a_syntax_error() {
    let report = Folder::with(&[("a.cool", "(a (b)\n(list 1 . 2 3)\n(nope)\n")])
        .cool(&["check", "a.cool"])
        .failure();
    assert!(
        report.contains("only one form can follow the dot")
            && report.contains("undefined function `nope`"),
        "{report}"
    );
}

#[test]
fn every_example_passes_check() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "cool") {
            assert_eq!(Folder::with(&[]).cool(&["check", path.to_str().unwrap()]).success(), "");
        }
    }
}

#[test]
fn bad_usage_is_status_two() {
    let folder = Folder::with(&[]);
    for arguments in [&["run"][..], &["walk"], &["run", "-e", "1", "--max-memory", "lots"]] {
        assert_eq!(folder.cool(arguments).status, Some(2));
    }
    assert!(folder.cool(&["run", "absent.cool"]).failure().contains("cannot read absent.cool"));
}

#[test]
fn an_endless_generator_ends_at_its_limit() {
    for form in [
        "(require (< (an-integer-from 1) 0))",
        "(labels ((from (n) (amb n (from (+ n 1))))) (from 0) (amb 1 2) (fail))",
    ] {
        let report =
            Folder::with(&[]).cool(&["run", "--max-retries", "1000", "-e", form]).failure();
        assert!(report.contains("retried more than the limit of 1000 times"), "{report}");
    }
}

#[test]
fn long_searches_and_dropped_snapshots_fit_in_little_memory() {
    let program = "
        (def-class Node (next (on :R))) (setq root (new Node) kept (snapshot))
        (one-value (let ((n (an-integer-from 0))) ($next! root (new Node)) (assume ~root/next/on) (require (= n 200000))))
        (dotimes (i 200000) (setq last (snapshot)) ($next! root (make-array 20)) (one-value (amb 1 2)))
        (restore kept) (princ (list ($next root) (propositions)))";
    assert_eq!(
        Folder::with(&[]).cool(&["run", "--max-memory", "4M", "-e", program]).success(),
        "(() (root/on))"
    );
}

#[test]
fn a_limit_names_its_flag_after_any_other_help() {
    let help = |form, flag| Folder::with(&[]).cool(&["run", "-e", form, flag, "100"]).failure();
    let errors = help("(defun f () (+ 1 (f))) (f)", "--max-depth");
    assert!(errors.contains("missing its end? --max-depth raises the limit\n"), "{errors}");
    let errors = help("(loop)", "--max-steps");
    assert!(errors.contains("help: --max-steps sets the limit\n"), "{errors}");
}

#[test]
fn a_check_knows_what_a_structure_defines() {
    let right = "(defun area (b) (* (box-width b) (setf (box-depth b) 1)))
        (defstruct box width depth)
        (let () (defstruct (crate (:include box))))
        (defstruct (chest (:include crate)) lid)
        (defmacro usual-width () (box-width (make-box :width 3)))
        (list (usual-width) (chest-p (copy-crate (new chest :lid t))) #'chest-width)";
    let wrong = "(defstruct (box (:print-object show-box)) width) (box-widht (make-box))";
    let folder = Folder::with(&[("right.cool", right), ("wrong.cool", wrong)]);
    folder.cool(&["check", "right.cool"]).success();
    let run = folder.cool(&["check", "wrong.cool"]);
    let errors = run.failure();
    assert!(errors.contains("`show-box`") && errors.contains("`box-width`"), "{errors}");
}

#[test]
fn a_later_file_may_define_its_own_property_functions() {
    let folder = Folder::with(&[
        ("first.cool", "(defun bump (thing) (incf (get thing 0)))"),
        (
            "second.cool",
            "(defun get (thing index) (aref thing index))
             (defun (setf get) (value thing index) (setf (aref thing index) value))
             (let ((thing (vector 1))) (bump thing) (princ thing))",
        ),
    ]);
    assert_eq!(folder.cool(&["run", "first.cool", "second.cool"]).success().trim(), "#(2)");
}

#[test]
fn check_knows_functions_from_eval_when_and_from_assignments() {
    let source = "(eval-when (:compile-toplevel :execute) (defun twice (x) (list '* 2 x)))
                  (defmacro doubled (x) (twice x))
                  (setf (symbol-function 'one) (lambda () 1) (fdefinition 'two) (lambda () 2))
                  (eval-when (:execute) (princ (doubled (+ (one) (two)))))";
    let folder = Folder::with(&[("a.cool", source)]);
    assert_eq!(folder.cool(&["check", "a.cool"]).success(), "");
    assert_eq!(folder.cool(&["run", "a.cool"]).success().trim_end(), "6");
}

#[test]
fn asserting_a_test_says_how_to_check_one() {
    for source in ["(assert (= 1 1))", "(assert (= 1 2))"] {
        let errors = Folder::with(&[("a.cool", source)]).cool(&["run", "a.cool"]).failure();
        assert!(errors.contains("(unless test (error"), "{errors}");
    }
}
