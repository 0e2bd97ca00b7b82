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
