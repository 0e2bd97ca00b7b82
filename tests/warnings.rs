//! Which programs get a warning. `tests/diagnostics/warnings.txt` has the wording.

mod process;

use process::Folder;
use std::fs;
use std::path::{Path, PathBuf};

const PRELUDE: &str = "
(setq p (proposition 'p) q (proposition 'q) r (proposition 'r))
(def-class Box ((lid :R) (lock :R) (size :range 0 9) (count 0)))
(setq box (new Box))";

const LOGIC: &str = "warning: this `";
const DISCARDED: &str = "thrown away";
const TRUTH: &str = "always holds";
const STRAY: &str = "sets a global";
const CLASS: &str = "not its superclass";
const OPTION: &str = "sets no selector";

/// The first line of each warning that a command gives for the prelude and a program.
fn warnings(command: &str, program: &str) -> Vec<String> {
    let folder = Folder::with(&[
        ("main.cool", &format!("{PRELUDE}\n{program}")),
        ("selector.cool", "(setq *belief-set-class* 'DropLowestPriority)"),
        ("truth.cool", "(defun truth (x) x)"),
        ("slip.cool", "(implies p q)"),
    ]);
    let run = folder.cool(&[command, "main.cool"]);
    assert_eq!(run.status, Some(0), "{command} {program}\n{}", run.errors);
    assert!(!run.output.contains("warning"), "{program}");
    run.errors.lines().filter(|line| line.starts_with("warning")).map(String::from).collect()
}

#[track_caller]
fn assert_warns_once(command: &str, words: &str, program: &str) {
    let found = warnings(command, program);
    assert!(matches!(&found[..], [one] if one.contains(words)), "{command} {program}\n{found:?}");
}

#[track_caller]
fn assert_each_warns(words: &str, programs: &[&str]) {
    for program in programs {
        assert_warns_once("check", words, program);
        assert_warns_once("run", words, program);
    }
}

#[track_caller]
fn assert_none_warns(programs: &[&str]) {
    for program in programs {
        for command in ["check", "run"] {
            assert_eq!(warnings(command, program), [""; 0], "{command} {program}");
        }
    }
}

#[test]
fn changes_that_are_lost() {
    const LOST: &str = "changes nothing";
    assert_each_warns(
        LOST,
        &[
            "(setq x (list 1)) (nconc x '(2))",
            "(defun drop-ones (x) (when x (delete 1 x)) x)",
            "(dolist (row (list (vector 1 2))) (nreverse row))",
        ],
    );
    assert_warns_once("run", LOST, "(defun tidy (x) (sort x #'<) x) (tidy '(2 1))");
    assert_none_warns(&[
        "(setq x (nconc (list 1) '(2)))",
        "(defun tidy (x) (sort x #'<) x) (tidy (vector 2 1))",
        "(defun tidy (x) (sort x #'<))  (tidy '(2 1))",
        "(defun clear (x) (delete x) x) (defun delete (x) x)",
        "(ignore-errors (nreverse 5))",
    ]);
}

#[test]
fn plain_logic_over_terms() {
    assert_each_warns(
        LOGIC,
        &[
            "(constrain (or p q))",
            "(constrain (and p q r))",
            "(constrain (and p (implies p q)))",
            "(constrain (any-of r (all-of q (not p))))",
            "(possible (null ~box/lid))",
            "(assume (or p q))",
            "(Implies (and p q) r)",
            "(add-clause (list (or p q) r))",
            "(constrain (if (> 2 1) (or (negate p) q) r))",
            "(constrain (at-most 1 `(,r ,(and p q))))",
            "(constrain (sum-at-most 3 (list (list 2 (or p q)))))",
            "(constrain (apply #'any-of r (list (not p))))",
            "(constrain (all-of (mapcar (lambda (x) (or p x)) (list q r))))",
            "(let* ((a (proposition)) (either (or a q))) (constrain either))",
            "(def-constraint (shut Box) (or ~lid ~lock))",
            "(def-class Tin ((lid :R) (lock :R) (key :R :when (and ~lid ~lock))))",
            "(defun either () (or ~box/lid ~box/lock)) (constrain (either))",
            "(setq both (and p q)) (constrain both)",
            "(defmacro need (form) `(constrain ,form)) (need (or p q))",
            "(defun early () (constrain (or late q))) (setq late (proposition))",
        ],
    );
}

#[test]
fn plain_logic_that_only_a_run_shows() {
    for program in [
        "(defun either (a b) (constrain (or a b))) (either p q) (either q r)",
        "(defun never (a b) (constrain (implies a (not b)))) (never p q)",
        "(dolist (a (list p q)) (constrain (and t a r)))",
        "(let ((all (vector p q))) (constrain (or (aref all 0) (aref all 1))))",
        "(defun both () (all-of p q)) (constrain (or (both) r))",
    ] {
        assert_eq!(warnings("check", program), [""; 0], "{program}");
        assert_warns_once("run", LOGIC, program);
    }
}

#[test]
fn plain_logic_that_is_right() {
    assert_none_warns(&[
        "(setq a t b nil) (constrain (if (and a (not b)) p q))",
        "(constrain (if (and p q) p q))",
        "(format t \"~A ~A\" (or p q) (not ~box/lid))",
        "(defun pick (a b) (constrain (or a b))) (pick p q) (pick nil r)",
        "(defun pick (&optional override) (constrain (or override q))) (pick p)",
        "(defun pick (&rest all) (constrain (or (first all) q))) (pick p)",
        "(defvar *override* nil) (setq *override* p) (constrain (or *override* q))",
        "(defvar *override* p) (defun f () (let ((*override* nil)) 1)) (constrain (or *override* q))",
        "(constrain (or (find-proposition \"p\") q))",
        "(defun own (x) (let ((found (when x p))) found)) (constrain (or (own t) q))",
        "(let ((best nil)) (setq best p) (constrain (or best q)))",
        "(defun unless-it (a) (constrain (any-of q (and a (negate a))))) (unless-it p)",
        "(defun need (flag) (constrain (any-of q (and flag p) (not flag)))) (need t)",
        "(defun need (n) (constrain (at-most (or n 1) p q))) (need 2)",
        "(defun any-of (x) x) (defun f (a b) (any-of (or a b))) (f p q)",
    ]);
}

#[test]
fn formulas_that_are_thrown_away() {
    assert_each_warns(
        DISCARDED,
        &[
            "(implies p q)",
            "(at-most 1 p q)",
            "(<= ~box/size 3)",
            "(< 1 (+ ~box/size 1) 5)",
            "(defun f () (any-of p q) nil)",
            "(dolist (x (list p q)) (when x (implies x r)))",
            "(defun f () (dotimes (n 2) (iff p q)))",
            "(def-relation Same (a b) (iff a b))",
            "(def-method (init Box) () (implies ~lid ~lock))",
            "(batch (implies p q))",
            "(mapc (lambda (x) (negate x)) (list p q))",
            "(apply #'one-of (list p q))",
            "(load \"slip.cool\") (load \"slip.cool\")",
        ],
    );
    assert_none_warns(&[
        "(defun f () (implies p q)) (constrain (f))",
        "(defun implies (a b) (Implies a b)) (implies p q)",
        "(defun f () (implies p q) nil) (defun implies (a b) (Implies a b))",
        "(flet ((iff (a b) (Equiv a b))) (iff p q))",
        "(constrain (block found (dolist (x (list p)) (return-from found (negate x)))))",
        "(constrain (prog1 (negate p) 1))",
        "(setq n 1) (< n 2) ~box/lid",
        "(ignore-errors (implies p 3) t)",
    ]);
}

#[test]
fn truth_as_a_test() {
    assert_each_warns(
        TRUTH,
        &[
            "(if (truth p) 1 2)",
            "(defun f (x) (unless (truth x) 1))",
            "(cond ((truth p)) (t 2))",
            "(when (and q (truth p)) 1)",
            "(setq x (or (truth p) 1))",
            "(setq x (not (truth p)))",
            "(while (truth p) (return))",
            "(do () ((truth p)))",
            "(let ((value (truth p))) (if value 1 2))",
            "(remove-if-not #'truth (list p q))",
            "(every (lambda (x) (truth x)) (list p q))",
        ],
    );
    assert_none_warns(&[
        "(if (eq (truth p) 'true) 1 2)",
        "(case (truth p) (true 1))",
        "(defun f (x) (or (and x (truth x)) 'none))",
        "(defun f (x) (let ((value (and x (truth x)))) (if value value 'none)))",
        "(defun f (x) (if (truth x) 1 2)) (load \"truth.cool\")",
    ]);
}

#[test]
fn assignments_in_methods() {
    assert_each_warns(
        STRAY,
        &[
            "(def-method (reset Box) () (setf cuont 0)) ($reset box)",
            "(def-method (reset Box) () (mapc (lambda (n) (setq cuont n)) '(1)))",
            "(def-class Bag (total)) (def-method (reset Bag) () (setf total 0))
             (def-method (reset Box) () (setf total 0))",
        ],
    );
    assert_none_warns(&[
        "(def-method (reset Box) (n) (let (m) (setf count 0 n 1 m 2)))",
        "(def-class (Tin (Box)) ()) (def-method (reset Tin) () (setf count 0))",
        "(def-method (reset Box) () (setf rust 0)) (def-class (Tin (Box)) (rust))",
        "(def-method (reset Box) () (setf rust 0))
         (def-class Metal (rust)) (def-class (Tin (Box Metal)) ())",
        "(def-method (reset Box) () (setf total 0)) (defvar total)",
        "(def-method (reset Box) () (setf total 0)) (defun start () (setq total 1))",
        "(def-method (reset Box) () (setf total 0)) (def-method (add Box) () (incf total))",
        "(def-method (reset Box) () (setf total 0)) (eval '(setq total 1))",
        "(def-class (Mine (BeliefSet)) ()) (def-method (init Mine) () (setf hypotheses nil))",
    ]);
}

#[test]
fn classes_among_slots() {
    assert_each_warns(
        CLASS,
        &[
            "(def-class Tin (Box))",
            "(def-class Tin (Box rust))",
            "(def-class Mine (BeliefSet))",
            "(def-class Puppy (Dog)) (def-class Dog ())",
            "(def-class dog ()) (def-class puppy (dog))",
        ],
    );
    assert_none_warns(&[
        "(def-class (Tin (Box)) ())",
        "(def-class Shelf ((Box nil)))",
        "(def-class Shelf (Box height)) (defun fill-it (shelf) ($Box! shelf box))",
        "(def-class Point (X Y))",
        "(def-class Shelf (Box height)) (new Shelf :Box box)",
        "(def-class dog ()) (def-class owner (dog)) (def-method (pet owner) () dog)",
    ]);
}

#[test]
fn options_that_nothing_reads() {
    assert_each_warns(
        OPTION,
        &[
            "(assume p :priority 2)",
            "(dotimes (n 3) (try-assume p :priority n))",
            "(setq *belief-set-class* nil) (assume p :priority 2)",
            "(def-method (shut Box) () (assume lid :priority 2))",
            "(defun f () (assume p :cost 2) (priority p))",
        ],
    );
    assert_none_warns(&[
        "(assume p :priority 2) (load \"selector.cool\")",
        "(assume p :priority 2) (progn (load \"selector.cool\"))",
        "(let ((*belief-set-class* 'DropLowestPriority)) (assume p :priority 2))",
        "(assume p :priority 2) (mapcar #'priority (hypotheses))",
        "(def-rule-base urgent :priority 2)",
    ]);
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let (folders, files_here): (Vec<_>, Vec<_>) = paths.partition(|path| path.is_dir());
    let wanted = files_here.into_iter().filter(|path| path.extension() == Some(extension.as_ref()));
    wanted.chain(folders.iter().flat_map(|folder| files(folder, extension))).collect()
}

/// `tests/scripts.rs` makes sure of the same for their runs.
#[test]
fn the_projects_own_programs_pass_a_check_without_warnings() {
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), Folder::with(&[]));
    for name in ["examples", "benches", "tests/scripts", "tests/cases"] {
        let programs = files(&root.join(name), "cool");
        assert!(!programs.is_empty(), "{name} has no programs");
        for program in programs {
            let errors = folder.cool(&["check", &program.to_string_lossy()]).errors;
            assert!(!errors.lines().any(|line| line.starts_with("warning")), "{errors}");
        }
    }
    for page in files(&root.join("docs"), "md").into_iter().chain([root.join("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        for block in text.split("```lisp\n").skip(1).filter_map(|rest| rest.split("```").next()) {
            let errors = folder.cool_with_input(&["check", "-"], block).errors;
            let has_warning = errors.lines().any(|line| line.starts_with("warning"));
            assert!(!has_warning, "{}: {errors}", page.display());
        }
    }
}

#[test]
fn a_test_that_reads_a_fact_which_its_rule_does_not_match() {
    let with_rule = |conditions: &str| {
        format!(
            "(def-class Customer (level)) (def-class Order (customer))
             (defun is-regular (customer) (> ($level customer) 1))
             (def-rule discount {conditions} --> nil)
             (make Order :customer (make Customer :level 0))"
        )
    };
    for conditions in [
        "(Order :customer ?c) (test (> ($level ?c) 1))",
        "(Order :customer ?c) (test (is-regular ?c))",
        "(Order :customer ?c) (bind ?level ($level ?c))",
        "(Order ?o) (test (> ($level ($customer ?o)) 1))",
        "(Order) (test (null (facts 'Customer)))",
    ] {
        assert_warns_once("check", "does not match", &with_rule(conditions));
    }
    assert_none_warns(&[
        &with_rule("(Order :customer ?c) (Customer ?c) (test (is-regular ?c))"),
        &with_rule("(Order :customer ?c) (test (> ($count box) 1))"),
    ]);
}
