//! The prompt and the stepper, on piped input and through a real terminal.

mod process;

use process::Folder;
use rexpect::session::{PtySession, spawn_command};

const PATIENCE_MS: u64 = 60_000;
/// The editor turns on bracketed paste once it has the terminal.
const EDITOR_IS_READY: &str = "\x1b[?2004h";

fn piped(input: &str) -> process::Run {
    Folder::with(&[]).cool_with_input(&[], input)
}

fn terminal(folder: &Folder) -> PtySession {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_cool"));
    command
        .current_dir(&folder.0)
        .env("TERM", "xterm")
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
