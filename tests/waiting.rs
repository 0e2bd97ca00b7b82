//! The time limit and one Ctrl-C end every wait on a pipe.
#![cfg(unix)]

mod process;

use process::{Folder, Run};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command};
use std::time::Duration;

const TIME_IS_UP: &str = "the time limit of 200ms has passed";
const ASK_USER: &str = "(setq *belief-set-class* 'AskUser a (proposition 'a) b (proposition 'b))
                        (add-clause (mapcar #'false-term (list a b))) (assume a) (assume b)";
const READERS: [&str; 5] =
    ["(read-line)", "(read)", ASK_USER, "(load \"-\")", "(ignore-errors (load \"pipe\"))"];

fn folder_with_a_pipe() -> Folder {
    let folder = Folder::with(&[("wide.cnf", "p cnf 30000 0\n"), ("a.cnf", "p cnf 1 0\n")]);
    folder.shell("mkfifo pipe").success();
    folder
}

/// Waits for the end while the input stays open and nobody reads the output.
fn neglect(mut child: Child) -> Run {
    let _input = child.stdin.take();
    let has_ended = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        child.try_wait().unwrap().is_some()
    });
    if !has_ended {
        child.kill().unwrap();
    }
    child.wait_with_output().unwrap().into()
}

#[test]
fn the_time_limit_ends_a_wait_for_input() {
    let folder = folder_with_a_pipe();
    let files =
        [vec!["run", "-"], vec!["check", "pipe"], vec!["configure", "a.cnf", "--load", "-"]];
    for arguments in READERS.map(|form| vec!["run", "-e", form]).into_iter().chain(files) {
        let mut child = folder.command(&arguments).args(["--timeout", "200ms"]).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(b"(half a line").unwrap();
        let message = neglect(child).failure();
        assert!(message.contains(&format!("error: {TIME_IS_UP}")), "{arguments:?}: {message}");
    }
}

#[test]
fn one_ctrl_c_ends_a_wait_for_input() {
    let folder = folder_with_a_pipe();
    for form in READERS {
        let program = format!("(progn (princ 'r) (finish-output) {form})");
        let mut child = folder.command(&["run", "-e", &program]).spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        std::thread::sleep(Duration::from_millis(100));
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        assert!(neglect(child).failure().contains("error: interrupted"), "{form}");
    }
}

#[test]
fn the_time_limit_ends_a_wait_for_a_reader() {
    let folder = folder_with_a_pipe();
    for arguments in [
        &["run", "-e", "(loop (ignore-errors (print 'more)))"][..],
        &["configure", "wide.cnf", "--json"],
        &["export", "wide.cnf"],
        &["export", "a.cnf", "-o", "pipe"],
    ] {
        let child = folder.command(arguments).args(["--timeout", "200ms"]).spawn().unwrap();
        let message = neglect(child).failure();
        assert!(message.contains(TIME_IS_UP), "{arguments:?}: {message}");
    }
}

#[test]
fn output_before_a_stop_is_delivered() {
    let run = Folder::with(&[]).cool(&["run", "--max-steps", "9999", "-e", "(princ 'kept) (loop)"]);
    assert_eq!((run.status, &*run.output), (Some(1), "kept"));
}

#[test]
fn time_idle_at_a_piped_prompt_is_not_counted() {
    let folder = Folder::with(&[]);
    let mut child = folder.command(&["--timeout", "500ms"]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut errors = BufReader::new(child.stderr.take().unwrap());
    std::thread::sleep(Duration::from_millis(800));
    // The wait for the rest of this line is cut short, but its start is not lost.
    input.write_all(b"(+ 1 2)\n(read-line)\n(+ 3").unwrap();
    let mut headline = String::new();
    errors.read_line(&mut headline).unwrap();
    assert_eq!(headline, "error: the time limit of 500ms has passed\n");
    std::thread::sleep(Duration::from_millis(800));
    input.write_all(b" 4)\n").unwrap();
    drop(input);
    assert_eq!(Run::from(child.wait_with_output().unwrap()).success(), "3\n7\n");
}

#[test]
fn the_librarys_time_limit_ends_a_wait_for_a_file() {
    let (folder, mut limits) = (folder_with_a_pipe(), cool::Limits::default());
    limits.time = Some(Duration::from_millis(200));
    let mut cool = cool::Runtime::new().unwrap();
    cool.set_limits(limits);
    let error = cool.load(folder.path("pipe")).unwrap_err();
    assert_eq!((error.kind(), error.message()), (cool::ErrorKind::Limit, TIME_IS_UP));
}
