//! OPS5 programs. Those in `tests/ops5` have their output in `;>` comments.

mod process;
mod support;

use process::Folder;
use proptest::prelude::*;
use std::fs;
use support::{BOTH_COLLECTORS, Collect, Outcome, run};

fn programs() -> Vec<String> {
    let entries = fs::read_dir("tests/ops5").unwrap();
    let mut programs: Vec<_> =
        entries.map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap()).collect();
    programs.sort();
    programs
}

#[test]
fn programs_print_what_they_expect() {
    for program in programs() {
        let output: String = program
            .lines()
            .filter_map(|line| Some(format!("{}\n", line.strip_prefix(";> ")?)))
            .collect();
        let expected = Outcome { output, warnings: String::new(), error: None };
        for collect in BOTH_COLLECTORS {
            assert_eq!(run("a.ops", &program, &[], collect), expected);
        }
        assert_eq!(run("a.OPS5", &program.replace('\n', "\r"), &[], Collect::Normally), expected);
    }
}

#[test]
fn the_example_moves_the_tower() {
    let run = Folder::with(&[])
        .cool(&["run", concat!(env!("CARGO_MANIFEST_DIR"), "/examples/hanoi.ops")]);
    assert_eq!(run.errors, "no production matches after 22 firings\n");
    assert!(
        run.success().ends_with(
            " 7  SMALL  LEFT to RIGHT\n46: (PEG ^NAME RIGHT ^DISKS SMALL MEDIUM LARGE)\n"
        )
    );
}

#[test]
fn input_comes_by_atom_list_or_line() {
    let program =
        "(make a (accept)) (make b (accept)) (make c (acceptline none)) (make d (acceptline none))
        (make e (acceptline)) (make f (accept) (acceptline no more)) (wm)";
    let input = ["", "one (2 (x)", "y)", " ", "(p q) 1.5", "say \"hi"];
    assert_eq!(
        run("a.ops", program, &input, Collect::AtEveryAllocation).output,
        "1: (A ONE)\n2: (B 2 X Y)\n3: (C NONE)\n4: (D P Q 1.5)\n5: (E SAY \"hi)\n6: (F END-OF-FILE NO MORE)\n"
    );
}

#[test]
fn files_are_written_and_read() {
    let program = "(openfile out |a.txt| out) (write out x 1 (crlf) y z) (closefile out)
        (openfile in |a.txt| in) (write (acceptline in)) (default in accept) (write (accept) (accept in) (accept))
        (openfile log |log.txt| out) (default log trace) (watch 1) (p r (a) -->) (make a) (run)";
    let folder = Folder::with(&[("a.ops", program)]);
    assert_eq!(folder.cool(&["run", "a.ops"]).success(), "X 1 Y Z END-OF-FILE\n");
    assert_eq!(fs::read_to_string(folder.0.path().join("log.txt")).unwrap(), "1. R 1\n");
    let refused = run("a.ops", program, &[], Collect::Normally).error.unwrap();
    assert!(refused.contains("cannot write a.txt"), "{refused}");
}

#[test]
fn later_files_and_forms_are_ops5_and_the_reason_for_stopping_is_a_note() {
    let folder = Folder::with(&[
        ("a.ops", "(p r (a <x>) --> (write <x>)) (p h (a 1) --> (halt)) (load more.dat)"),
        ("more.dat", "(make a 1)"),
        ("b.dat", "(make a 2) (make a 3)"),
    ]);
    let run = folder.cool(&["run", "a.ops", "b.dat", "-e", "(run 1) (pbreak r) (run) (run)"]);
    assert_eq!(
        run.errors,
        "paused after 1 firing\nbreakpoint at r after 1 firing\nhalted after 1 firing\n"
    );
    assert_eq!(run.success(), "3\n2\n");
    assert_eq!(folder.cool(&["check", "a.ops", "b.dat"]).success(), "");
}

#[test]
fn cool_and_ops5_work_together() {
    let rules = "(literalize box name size) (external describe note)
(p measure (thing <x>) --> (make box (describe <x> 2)) (call note <x>))
(p huge (box ^name cup) (box ^size > 9) -->)
(make thing cup)";
    let script = "(defun describe (name n) (list name :size (* n 1.5)))
(defun note (x) (ops5-make 'seen x \"Text\"))
(load \"a.ops\") (watch 2) (run) (why-not 'huge)";
    let folder = Folder::with(&[("a.ops", rules), ("b.cool", script)]);
    assert_eq!(
        folder.cool(&["run", "b.cool"]).success(),
        "1. MEASURE 1\n=>wm: 2: (BOX ^NAME CUP ^SIZE 3.0)\n=>wm: 3: (SEEN CUP Text)
huge does not fire: condition 2, (box ^size > 9) at a.ops:3, matches no fact for:\n  (BOX ^NAME CUP ^SIZE 3.0)\n"
    );
}

#[test]
fn check_reports_every_faulty_form_with_its_place() {
    let faults = [
        ("(p r (a) (write x))", 4, "no `-->`"),
        ("(p r (a) --> (write <x>))", 21, "unbound variable `<x>`"),
        ("(p r (a) - (b <x>) --> (write <x>))", 31, "unbound variable `<x>`"),
        ("(p r (a > <x>) -->)", 11, "unbound variable `<x>`"),
        ("(p r (a) - (b) --> (remove 2))", 28, "there is no condition 2"),
        ("(p r (a) --> (modify <e>))", 22, "unbound element variable"),
        ("(p r - (a) -->)", 6, "cannot be negated"),
        ("(p r (a ^sise 1) -->)", 10, "unknown attribute `sise`"),
        ("(p r (a ^128 1) -->)", 10, "from 1 to 127"),
        ("(p r (a { 1) -->)", 9, "has no `}`"),
        ("(p r (a < b) -->)", 11, "compares numbers"),
        ("(p r (a) --> (mkae b))", 15, "unknown action `mkae`"),
        ("(p r (a) --> (make (f)))", 21, "unknown function `f`"),
        ("(make (compute 1 / 2))", 18, "expected one of"),
        ("(literal x = 2 y = 2) (literalize c x y)", 23, "both been given field 2"),
        ("(defun f ())", 2, "unknown command `defun`"),
    ];
    let program: String = faults.iter().map(|(form, ..)| format!("{form}\n")).collect();
    let report = Folder::with(&[("a.ops", &program)]).cool(&["check", "a.ops"]).failure();
    let errors: Vec<_> = report.split("error: ").skip(1).collect();
    assert_eq!(errors.len(), faults.len(), "{report}");
    for (line, ((_, column, message), error)) in (1..).zip(faults.iter().zip(errors)) {
        assert!(
            error.contains(message) && error.contains(&format!("a.ops:{line}:{column}\n")),
            "{error}"
        );
    }
}

#[test]
fn an_attribute_without_a_value_matches_nil_with_a_warning() {
    let program = "(literalize thing name place)
(p lost (thing ^name <n> ^place) --> (write lost <n> (crlf)))
(p gone (thing ^place ^name <n>) --> (write gone <n> (crlf)))
(p teach (lesson) --> (build built (thing ^name <n> ^place) --> (write built <n> (crlf))))
(make lesson) (make lesson) (make thing ^name key) (make thing ^name cup ^place shelf) (run 4)";
    let folder = Folder::with(&[("a.ops", program)]);
    let places = |errors: &str| -> Vec<String> {
        let warnings = errors.split("warning: this attribute has no value").skip(1);
        warnings
            .map(|rest| {
                rest.split_whitespace().find(|word| word.starts_with("a.ops")).unwrap().into()
            })
            .collect()
    };
    let run = folder.cool(&["run", "a.ops"]);
    assert_eq!(places(&run.errors), ["a.ops:2:27", "a.ops:3:17", "a.ops:4:54"]);
    assert_eq!(run.success(), "LOST KEY\nGONE KEY\nBUILT KEY\n");
    let check = folder.cool(&["check", "a.ops"]);
    assert_eq!(places(&check.errors), ["a.ops:2:27", "a.ops:3:17"]);
    check.success();
}

#[test]
fn faults_while_running_have_a_place() {
    for (program, message) in [
        ("(p r (a <x>) --> (make (compute <x> + 1))) (make a b) (run)", "needs numbers"),
        ("(make (compute 1 // 0))", "division by zero"),
        ("(write (tabto 99999999999))", "from 1 to 1000"),
        ("(write (rjust 3) (crlf))", "just before a value"),
        ("(p r (a) --> (modify 1 a (substr 1 1 inf))) (make a) (run)", "at most 127 fields"),
        ("(p r (a) --> (build x (b))) (make a) (run)", "no `-->`"),
        ("(back 1)", "only 0 firings"),
        ("(write |a)", "never closed"),
        (&"(".repeat(100_000), "nest deeper"),
    ] {
        let error = run("a.ops", program, &[], Collect::Normally).error.unwrap();
        assert!(error.contains(message) && error.contains("a.ops:1:"), "{error}");
    }
}

#[test]
fn endless_programs_meet_the_limits() {
    let folder = Folder::with(&[("a.ops", "(p r (a) --> (make a)) (make a) (run)")]);
    for (option, value, message) in [
        ("--max-steps", "9999", "steps"),
        ("--timeout", "0.1", "time limit"),
        ("--max-memory", "8M", "memory limit"),
    ] {
        assert!(folder.cool(&["run", option, value, "a.ops"]).failure().contains(message));
    }
}

const SPARE_WORDS: &str = r#"^ { } << >> // \\ - --> <x> <n> | " () 0 1 127 -1 1e999 9999999999999999999999 nil inf é #| (crlf) (halt)"#;

proptest! {
    #[test]
    fn mangled_programs_never_panic(
        program in prop::sample::select(programs()),
        edits in prop::collection::vec(any::<(prop::sample::Index, prop::sample::Index, bool)>(), 1..4),
    ) {
        let code: Vec<_> = program.lines().filter(|line| !line.starts_with(';')).collect();
        let code = code.join(" ").replace('(', " ( ").replace(')', " ) ");
        let mut words: Vec<_> = code.split_whitespace().collect();
        let spare: Vec<_> = SPARE_WORDS.split(' ').chain(["", ""]).collect();
        let atoms: Vec<_> = (0..words.len()).filter(|&at| !matches!(words[at], "(" | ")")).collect();
        for (place, other, is_spare) in edits {
            words[*place.get(&atoms)] = if is_spare { spare[other.index(spare.len())] } else { words[*other.get(&atoms)] };
        }
        let folder = Folder::with(&[("a.ops", &words.join(" "))]);
        let run = folder.cool(&["run", "--max-steps", "20000", "a.ops"]);
        prop_assert!(matches!(run.status, Some(0 | 1)), "{}", run.errors);
    }
}
