//! The prompt and the stepper, on piped input and through a real terminal.

mod process;

use process::Folder;
use rexpect::process::signal::Signal;
use rexpect::session::{PtySession, spawn_command};

const PATIENCE_MS: u64 = 60_000;
/// The editor turns on bracketed paste once it has the terminal.
const EDITOR_IS_READY: &str = "\x1b[?2004h";

fn piped(input: &str) -> process::Run {
    Folder::with(&[]).cool_with_input(&[], input)
}

fn terminal(folder: &Folder) -> PtySession {
    terminal_of_kind(folder, "xterm", &[])
}

fn terminal_of_kind(folder: &Folder, kind: &str, arguments: &[&str]) -> PtySession {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_cool"));
    command
        .current_dir(&folder.0)
        .args(arguments)
        .env("TERM", kind)
        .env("COOL_HISTORY", "history")
        .env("NO_COLOR", "1");
    let mut session = spawn_command(command, Some(PATIENCE_MS)).unwrap();
    session.exp_string("-> ").unwrap();
    session
}

/// Types a line, and waits for each of the texts in turn.
#[track_caller]
fn enter(session: &mut PtySession, keys: &str, awaited: &[&str]) {
    session.send(keys).unwrap();
    session.flush().unwrap();
    awaited.iter().for_each(|text| drop(session.exp_string(text).unwrap()));
}

#[test]
fn piped_forms_print_their_values_and_outlive_errors() {
    let run = piped(
        "(defun f (x)\n  (* x 2)) (f 4)\n(car 5)\n(list * **)\n(format t \"on\")\n(read-line)\ntyped\n",
    );
    assert!(run.errors.contains("expected a list, but got 5"), "{run:?}");
    assert_eq!(run.success(), "f\n8\n(8 f)\non\n()\n\"typed\"\n");
    assert!(piped("(list 1").failure().contains("never closed"));
}

#[test]
fn a_structure_is_shown_by_its_own_function() {
    let run = piped(
        "(defstruct (coin (:print-object (lambda (c s) (format s \"<~A>\" (1+ (coin-worth c)))))) worth)\n\
         (list (make-coin :worth 1))\n(make-coin)\n(type-of *)\n",
    );
    assert!(run.errors.contains("expected a number"), "{run:?}");
    assert_eq!(run.success(), "coin\n(<2>)\ncoin\n");
}

#[test]
fn fail_asks_the_last_search_for_its_next_result() {
    let run = piped(
        "(amb 'a 'b)\n(list (amb 1 2) (amb 3 4))\n(fail)\n(+ 1 1)\n(require nil)\n(fail)\n(fail)\n(fail)\n(if (init-amb) 'go 'end)\n(fail)\n",
    );
    assert!(run.errors.contains("there are no more results"), "{run:?}");
    assert_eq!(run.success(), "a\n(1 3)\n(1 4)\n2\n(2 3)\n(2 4)\ngo\nend\n");
}

#[test]
fn files_are_loaded_first() {
    let folder = Folder::with(&[
        ("a.cool", "(setq x 3)"),
        ("b.ops", "(p hello (start) --> (write hello (crlf)))"),
    ]);
    assert_eq!(folder.cool_with_input(&["repl", "a.cool"], "x").success(), "3\n");
    assert_eq!(
        folder.cool_with_input(&["repl", "b.ops"], "(make start)\n(run)\n").success().trim(),
        "HELLO"
    );
    assert!(folder.cool(&["repl", "absent.cool"]).errors.contains("cannot read absent.cool"));
}

#[test]
fn ctrl_c_returns_to_the_prompt_with_the_state_whole() {
    let folder = Folder::with(&[]);
    let mut session = terminal(&folder);
    enter(&mut session, "(setq p (proposition 'pump))\r", &["pump\r\n", "-> "]);
    enter(&mut session, "(batch (assume p) (format t \"~:@(~A~)~%\" 'looping)\r", &[]);
    enter(&mut session, "(handler-case (loop) (error () nil)))\r", &["LOOPING"]);
    enter(&mut session, "\x03", &["error: interrupted", EDITOR_IS_READY, "-> "]);
    enter(&mut session, "(list 1\r", &[EDITOR_IS_READY]);
    enter(&mut session, "\x03", &["-> "]);
    enter(&mut session, "(truth p)\r", &["unknown\r\n", "-> "]);
    enter(&mut session, "\x04", &[]);
    session.exp_eof().unwrap();
}

#[test]
fn names_complete_and_history_outlives_the_process() {
    let folder = Folder::with(&[]);
    let mut session = terminal(&folder);
    enter(&mut session, "(class-prec\t 'DropOl\t)\r", &["(DropOldest BeliefSet Object)", "-> "]);
    enter(&mut session, "\x04", &[]);
    session.exp_eof().unwrap();
    enter(&mut terminal(&folder), "\x1b[A\x01(length \x05)\r", &["3\r\n"]);
}

#[test]
fn the_stepper_goes_into_and_over_calls() {
    let folder = Folder::with(&[]);
    let mut session = terminal(&folder);
    enter(&mut session, "(defun square (side) (* side side))\r", &["square\r\n", "-> "]);
    enter(&mut session, "(step (list (square 3) (square 4)))\r", &["with 3", "step> "]);
    enter(&mut session, "over\r", &["=> 9", "with 4", "step> "]);
    enter(&mut session, "into\r", &["(* side side)", "step> "]);
    enter(&mut session, "variables\r", &["side = 4", "step> "]);
    enter(&mut session, "continue\r", &["(9 16)", "-> "]);
    enter(&mut session, "(step (square 5))\r", &["with 5", "step> "]);
    enter(&mut session, "\x03", &["error: interrupted", EDITOR_IS_READY, "-> "]);
    enter(&mut session, "(square 6)\r", &["36\r\n"]);
}

#[test]
fn ctrl_c_and_resizing_work_after_the_program_has_read_a_line() {
    let folder = Folder::with(&[]);
    let mut session = terminal(&folder);
    enter(&mut session, "(progn (princ (* 6 7)) (read-line))\r", &["42", EDITOR_IS_READY]);
    enter(&mut session, "typed\r", &["\"typed\"\r\n", "-> "]);
    enter(&mut session, "(progn (print (* 6 8)) (loop))\r", &["48"]);
    enter(&mut session, "\x03", &["error: interrupted", EDITOR_IS_READY, "-> "]);
    enter(&mut session, "(step (list 1))\r", &["step> "]);
    enter(&mut session, "continue\r", &["(1)", "-> "]);
    enter(&mut session, "(* 6", &["6"]);
    session.process.signal(Signal::SIGWINCH).unwrap();
    enter(&mut session, " 9)\r", &["54\r\n"]);
}

#[test]
fn pasted_lines_go_to_whoever_reads_next() {
    let lines = "(list 1 (read-line) (read))\rone\rtwo\r(* 6 7)\r";
    for keys in [lines.to_owned(), format!("\x1b[200~{lines}\x1b[201~\r")] {
        let folder = Folder::with(&[]);
        enter(&mut terminal(&folder), &keys, &["(1 \"one\" two)\r\n", "42\r\n"]);
    }
    let folder = Folder::with(&[]);
    let mut session = terminal(&folder);
    enter(&mut session, "(progn (princ (* 6 7)) (read-line))\r", &["42", EDITOR_IS_READY]);
    enter(&mut session, "one\r(* 6 8)\r", &["\"one\"\r\n", "48\r\n"]);
}

#[test]
fn the_time_limit_ends_a_wait_in_the_program_but_not_at_the_prompt() {
    for kind in ["xterm", "dumb"] {
        let folder = Folder::with(&[]);
        let mut session = terminal_of_kind(&folder, kind, &["--timeout", "500ms"]);
        enter(&mut session, "(read-line)\r", &["the time limit of 500ms has passed", "-> "]);
        std::thread::sleep(std::time::Duration::from_millis(800));
        enter(&mut session, "(* 6 7)\r", &[]);
        assert!(!session.exp_string("42\r\n").unwrap().contains("error"));
    }
}

#[test]
fn one_ctrl_c_ends_a_wait_in_the_program() {
    for (kind, is_waiting) in [("xterm", &["42", EDITOR_IS_READY][..]), ("dumb", &["42"])] {
        let folder = Folder::with(&[]);
        let mut session = terminal_of_kind(&folder, kind, &[]);
        enter(&mut session, "(progn (princ (* 6 7)) (read-line))\r", is_waiting);
        enter(&mut session, "\x03", &["error: interrupted", "-> "]);
        enter(&mut session, "(* 6 8)\r", &["48\r\n"]);
    }
}

#[test]
fn help_and_leaving_need_no_parentheses() {
    for word in ["quit", "exit", "(quit)", "( exit ) 3", "(exit 0)", "quit ; for today"] {
        assert_eq!(piped(&format!("1\n{word}\n2\n")).success(), "1\n", "{word}");
    }
    assert_eq!(piped("(exit 3)\n").status, Some(3));
    assert!(piped("(exit 256)\n").errors.contains("from 0 to 255"));
    assert_eq!(piped("help").success(), piped("(help)").success());
    assert_eq!(piped("help car").success(), piped("(help car)").success());
    assert!(piped("apropos loop").success().contains("(loop-finish)"));
    assert!(piped("browse Object").success().starts_with("class Object"));

    let folder = Folder::with(&[]);
    let mut session = terminal(&folder);
    enter(&mut session, "help\r", &["(describe x)", "-> "]);
    enter(&mut session, "quit\r", &[]);
    session.exp_eof().unwrap();
}

#[test]
fn a_programs_own_names_come_before_the_prompts() {
    let run = piped("(setq help 1 quit 2 describe 3)\nhelp quit describe\n(quit)\n4\n");
    assert_eq!(run.success(), "3\n1\n2\n3\n");
    assert_eq!(piped("(defun exit () 'stayed)\n(exit)\n4\n").success(), "exit\nstayed\n4\n");
}

#[test]
fn the_prompt_of_ops5_helps_and_leaves() {
    let folder = Folder::with(&[("a.ops", "(p hello (start) --> (halt))")]);
    let session = |input: &str| folder.cool_with_input(&["repl", "a.ops"], input);
    for word in ["help", "(HELP)"] {
        assert!(session(word).success().contains("literalize"));
    }
    for word in ["quit", "exit", "(quit)", "(EXIT)", "(watch 0) (exit)"] {
        let run = session(&format!("(strategy)\n{word}\nhelp\n"));
        assert_eq!((run.errors.as_str(), run.output.trim()), ("", "LEX"), "{word}");
    }
}

#[test]
fn paths_complete_and_nothing_is_named_or_derived_for_it() {
    let model = "
        (def-class Wheel ((flat :R) (flavour :one-of '(\"a b\" plain)) colour))
        (def-class Cart ((front (new Wheel)) (spares :parts Wheel 0 2)))
        (setq cart (new Cart) carton 1 loose (proposition))
        (setq before (format nil \"~S\" (propositions)))";
    let folder = Folder::with(&[("a.cool", model)]);
    let mut session = terminal_of_kind(&folder, "xterm", &["repl", "a.cool"]);
    let mut completes = |keys: &str, steps: &str| {
        enter(&mut session, &format!("(rest '{keys})\r"), &[&format!("({steps})\r\n"), "-> "]);
    };
    completes("~car\tfr\tflat\t", "cart front flat");
    completes("~cart/front/flav\t/p\t", "cart front flavour plain");
    completes("~cart/front/flavour/a\t", "cart front flavour |a b|");
    completes("~cart/sp\t/1/flav\t", "cart spares 1 flavour");
    completes("~cart/spares/flav\t", "cart spares flavour");
    completes("~cart/front/col\t", "cart front col");
    completes("~nothing/fr\t", "nothing fr");
    completes("~loo\t", "loose");
    let is_same = "(list (equal before (format nil \"~S\" (propositions))))\r";
    enter(&mut session, is_same, &["(t)\r\n"]);
}

#[test]
fn file_names_complete_inside_strings() {
    let folder = Folder::with(&[("my models/van.cool", "(princ (* 6 7))"), ("say \"a\"", "")]);
    let mut session = terminal(&folder);
    enter(&mut session, "(load \"my\t\t\")\r", &["42", "-> "]);
    enter(&mut session, "(list 'a #\\\" (length \"sa\t\"))\r", &[" 7)\r\n", "-> "]);
    enter(&mut session, "(list \"my\" 'class-prec\t)\r", &["(\"my\" class-precedence)\r\n"]);
    enter(&mut session, "(list \"one\r", &[EDITOR_IS_READY]);
    enter(&mut session, "\" 'class-prec\t)\r", &["\" class-precedence)\r\n"]);
}

#[test]
fn the_stepper_evaluates_forms_in_its_frame() {
    let folder = Folder::with(&[]);
    let mut session = terminal(&folder);
    enter(&mut session, "(defun area (side i) (* side side))\r", &["area\r\n", "-> "]);
    enter(&mut session, "(step (ignore-errors (area 30 47)))\r", &["step> "]);
    enter(&mut session, "into\r", &["with 30, 47", "step> "]);
    enter(&mut session, "into\r", &["(* side side)", "step> "]);
    enter(&mut session, "(+ side\r", &[EDITOR_IS_READY]);
    enter(&mut session, "i)\r", &["77\r\n", "step> "]);
    enter(&mut session, "print i\r", &["47\r\n", "step> "]);
    enter(&mut session, "(floor i side)\r", &["1\r\n17\r\n", "step> "]);
    enter(&mut session, "(car side)\r", &["expected a list, but got 30", "step> "]);
    enter(&mut session, "(setq side 1)\r", &["cannot assign the local variable", "step> "]);
    enter(&mut session, "sied\r", &["neither a command nor a variable", "step> "]);
    enter(&mut session, "continue\r", &["900\r\n", "-> "]);
}

#[test]
fn a_long_value_is_cut_short_only_at_a_terminal() {
    const NUMBERS: &str = "(setof (an-integer-between 1 3000))";
    let folder = Folder::with(&[]);
    let mut session = terminal(&folder);
    enter(&mut session, &format!("{NUMBERS}\r"), &["(1 2 3"]);
    assert!(!session.exp_string("(pprint *) prints it all").unwrap().contains("2999"));
    enter(&mut session, "(pprint *)\r", &["2999 3000)", "-> "]);
    enter(&mut session, "(format nil \"~99%\")\r", &["cut short", "-> "]);
    // Its text would have 2^200 parts.
    enter(&mut session, "(let (x) (dotimes (n 200 x) (push x x)))\r", &["cut short", "-> "]);
    enter(&mut session, "(let ((v (vector 1))) (setf (aref v 0) v))\r", &["#(#(...))\r\n"]);
    assert!(piped(NUMBERS).success().ends_with("2999 3000)\n"));
}
