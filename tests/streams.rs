//! File streams, and what the standard streams get, through the `cool` command and the library.

mod process;

use process::{Folder, Run};
use std::fs;

const SUPERSEDE: &str = "(out \"f\" :direction :output :if-exists :supersede)";
const APPEND: &str = "(out \"f\" :direction :output :if-exists :append)";

/// Runs a program beside the file `f`, and gives what that holds afterwards.
fn run_on(old: &[u8], program: &str, flags: &[&str]) -> (Run, Vec<u8>) {
    let folder = Folder::with(&[("p.cool", program)]);
    fs::write(folder.path("f"), old).unwrap();
    let run = folder.cool(&[&["run", "p.cool"], flags].concat());
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 2, "{program} left a file behind");
    (run, fs::read(folder.path("f")).unwrap())
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn if_exists_says_what_becomes_of_the_old_text() {
    for (action, expected) in [
        (":supersede", "né"),
        (":rename-and-delete", "né"),
        (":append", "older\nné"),
        (":overwrite", "néder\n"),
        ("nil", "older\n"),
    ] {
        let binding = format!("(out \"f\" :direction :output :if-exists {action})");
        let program = format!("(with-open-file {binding} (when out (princ \"né\" out)))");
        let (run, file) = run_on(b"older\n", &program, &[]);
        assert_eq!((run.success().as_str(), &file[..]), ("", expected.as_bytes()), "{action}");
    }
    let (run, _) = run_on(b"", "(open \"f\" :direction :output)", &[]);
    assert!(run.failure().contains("cannot open f: it exists already"));

    let folder = Folder::with(&[("f", "old")]);
    let program = "(with-open-file (s \"f\" :direction :output :if-exists :rename) (princ 1 s))";
    folder.cool(&["run", "-e", program]).success();
    assert_eq!([folder.read("f"), folder.read("f.bak")], ["1", "old"]);
}

#[cfg(unix)]
#[test]
fn a_backup_is_not_written_through_a_link() {
    let program = "(with-open-file (s \"f\" :direction :output :if-exists :rename) (princ 1 s))";
    for target in ["f", "other"] {
        let folder = Folder::with(&[("f", "old"), ("other", "kept")]);
        std::os::unix::fs::symlink(target, folder.path("f.bak")).unwrap();
        folder.cool(&["run", "-e", program]).success();
        assert_eq!(["f", "f.bak", "other"].map(|name| folder.read(name)), ["1", "old", "kept"]);
    }
}

#[test]
fn overwriting_does_not_convert_the_rest_of_a_file() {
    let program = "(close (open \"f\" :direction :output :if-exists :overwrite))";
    for old in [&b"caf\xe9\n"[..], b"a\r\nb\r\n", &utf16("\u{feff}ab")] {
        let (run, file) = run_on(old, program, &[]);
        assert!(run.failure().contains("would change its encoding"));
        assert_eq!(file, old);
    }
}

#[test]
fn the_file_of_an_open_output_stream_is_neither_moved_nor_deleted() {
    for change in ["(rename-file out \"g\")", "(delete-file out)"] {
        let (run, file) = run_on(b"old", &format!("(with-open-file {SUPERSEDE} {change})"), &[]);
        assert!(run.failure().contains("has not written its file yet"), "{change}");
        assert_eq!(file, b"old");
    }
}

#[test]
fn a_later_file_may_define_a_place_with_a_newer_name() {
    for name in ["time", "get", "open", "byte"] {
        let first = format!("(defun bump (v) (setf ({name} v 0) 3) (incf ({name} v 0)) v)");
        let second = format!(
            "(defun {name} (v i) (aref v i)) (defun (setf {name}) (x v i) (setf (aref v i) x))
             (prin1 (bump (vector 1)))"
        );
        let folder = Folder::with(&[("a.cool", &first), ("b.cool", &second)]);
        assert_eq!(folder.cool(&["run", "a.cool", "b.cool"]).success(), "#(4)", "{name}");
    }
}

#[test]
fn a_missing_file_and_a_bad_option() {
    let folder = Folder::with(&[]);
    let run = |form: &str| folder.cool(&["run", "-e", &format!("(prin1 {form})")]);
    for form in [
        "(open \"x\" :if-does-not-exist nil)",
        "(open \"x\" :direction :probe)",
        "(open \"x\" :direction :output :if-does-not-exist nil)",
        "(probe-file \"x\")",
        "(handler-case (open \"x\") (file-error () nil))",
        "(read-line (open \"made\" :if-does-not-exist :create) nil)",
    ] {
        assert_eq!(run(form).success(), "()", "{form}");
    }
    assert_eq!(folder.read("made"), "");
    for (form, message) in [
        ("(open \"x\")", "cannot read x"),
        ("(open \"x\" :direction :output :if-exists :append)", ":if-does-not-exist :create"),
        ("(open \"no/x\" :direction :output)", "the folder no does not exist"),
        ("(open \".\" :direction :output :if-exists :supersede)", "is a directory"),
        ("(open \"x\" :direction :io)", "expected :input or :output or :probe"),
        ("(open \"x\" :direction :output :if-exists :supercede)", "mean `:supersede`"),
        ("(open \"x\" :element-type '(unsigned-byte 8))", "streams hold only text"),
        ("(open \"x\" :direction :output :external-format :latin-1)", "only in UTF-8"),
        ("(open \"made\" :external-format :morse)", "expected an encoding"),
        ("(delete-file \".\")", "not a regular file"),
    ] {
        let report = run(form).failure();
        assert!(report.contains(message), "{report}");
    }
    assert!(!folder.path("x").exists());
}

#[test]
fn only_a_normal_close_writes_the_file() {
    for (ending, flags, report) in [
        ("(error \"oops\")", &[][..], "oops"),
        ("(return)", &[], ""),
        ("(close out :abort t)", &[], ""),
        ("(fail)", &[], "warning: f is not written"),
        ("(loop)", &["--max-steps", "100000"], "steps"),
        ("(loop (format out \"~9999A\" 1))", &["--max-memory", "16M"], "memory limit"),
    ] {
        for binding in [SUPERSEDE, APPEND] {
            let body =
                format!("(with-open-file {binding} (print 1 out) (force-output out) {ending})");
            let (run, file) = run_on(b"old", &format!("(block nil (amb {body} 2))"), flags);
            assert_eq!(file, b"old", "{ending}");
            assert!(run.errors.contains(report), "{ending}: {}", run.errors);
            assert_eq!(run.errors.is_empty(), report.is_empty(), "{ending}: {}", run.errors);
        }
    }
}

#[test]
fn failing_back_into_the_body_writes_the_file_again() {
    for (binding, expected) in [(SUPERSEDE, "(\"<1\" \"<12\")"), (APPEND, "(\"o<1\" \"o<12\")")] {
        let body = format!("(with-open-file {binding} (princ '< out) (princ (amb 1 2) out))");
        let (run, _) =
            run_on(b"o", &format!("(prin1 (setof (progn {body} (read-file \"f\"))))"), &[]);
        assert_eq!(run.success(), expected);
    }
}

#[test]
fn files_read_the_same_however_they_are_saved() {
    let program = "(with-open-file (in \"f\") \
        (prin1 (list (read-char in) (read-line in) (read in) (read-line in) (read in nil 'end))))";
    for bytes in [
        "café au lait\n(1\n 2)\nlast\n".into(),
        "\u{feff}café au lait\r\n(1\r\n 2)\r\nlast\r\n\x1a".into(),
        "café au lait\r(1\r 2)\rlast".into(),
        utf16("\u{feff}café au lait\r\n(1\r\n 2)\r\nlast"),
        b"caf\xe9 au lait\n(1\n 2)\nlast\n".to_vec(),
    ] {
        let (run, _) = run_on(&bytes, program, &[]);
        assert_eq!(run.success(), "(\"c\" \"afé au lait\" (1 2) \"last\" end)");
    }
    let program = "(princ (read-line (open \"f\" :external-format :shift-jis)))";
    assert_eq!(run_on(b"y\x92l", program, &[]).0.success(), "y値");
    let (run, _) = run_on(b"1\n\n(2 . )", "(with-open-file (in \"f\") (loop (read in)))", &[]);
    assert!(run.failure().contains("f, line 3: a form is missing"));
}

#[test]
fn appending_follows_the_encoding_and_the_line_ends() {
    let append = |old: &[u8], text: &str| {
        run_on(old, &format!("(with-open-file {APPEND} (write-line \"{text}\" out))"), &[])
    };
    assert_eq!(append("\u{feff}a\r\n".as_bytes(), "é").1, "\u{feff}a\r\né\r\n".as_bytes());
    assert_eq!(append(&utf16("\u{feff}a\r\n"), "é").1, utf16("\u{feff}a\r\né\r\n"));
    assert_eq!(append(b"caf\xe9\n", "b").1, b"caf\xe9\nb\n");
    let (run, file) = append(b"caf\xe9\n", "é");
    assert!(run.failure().contains("save the file as UTF-8"));
    assert_eq!(file, b"caf\xe9\n");
}

#[test]
fn a_path_starts_from_the_file_that_names_it() {
    let folder = Folder::with(&[]);
    fs::create_dir(folder.path("sub")).unwrap();
    let program = "(with-open-file (s (ensure-directories-exist \"new/a\") :direction :output) \
          (princ 1 s))
        (rename-file \"new/a\" \"b\")
        (defvar *found* (probe-file \"new/b\"))";
    fs::write(folder.path("sub/p.cool"), program).unwrap();
    let form = "(prin1 (list (read-file *found*) (delete-file *found*) (probe-file *found*)))";
    assert_eq!(folder.cool(&["run", "sub/p.cool", "-e", form]).success(), "(\"1\" t ())");
    assert!(folder.path("sub/new").is_dir());
}

#[test]
fn neither_a_check_nor_a_runtime_that_denies_files_changes_one() {
    let folder = Folder::with(&[("f", "old")]);
    let path = folder.path("f");
    let mut runtime = cool::Runtime::new().unwrap();
    runtime.deny_files();
    for change in [
        "(close (open @ :direction :output :if-exists :supersede))",
        "(close (open @ :direction :output :if-exists :append))",
        "(delete-file @)",
        "(rename-file @ \"g\")",
    ] {
        let change = change.replace('@', &format!("{path:?}"));
        assert!(runtime.eval(&change).unwrap_err().message().contains("denied"), "{change}");
        fs::write(folder.path("p.cool"), format!("(defmacro m () {change} 1) (m)")).unwrap();
        assert!(folder.cool(&["check", "p.cool"]).failure().contains("may not be changed"));
    }
    for look in ["open", "probe-file"] {
        let error = runtime.eval(&format!("({look} {path:?})")).unwrap_err();
        assert!(error.message().contains("denied"), "{look}");
    }
    assert_eq!(folder.read("f"), "old");
}

#[test]
fn reports_and_warnings_stay_out_of_standard_output() {
    let program = "(princ (time (+ 1 2))) (format *error-output* \"aside~%\")
        (let ((*print-lines* 3) (*print-base* 'mine)) (princ 10) (princ 11))";
    let run = Folder::with(&[]).cool(&["run", "-e", program]);
    assert_eq!(run.output, "31011");
    let lines: Vec<_> = run.errors.lines().collect();
    assert!(lines[0].starts_with("; 0.") && lines[0].ends_with(" steps"), "{lines:?}");
    assert_eq!(lines[1], "aside");
    assert!(lines[2].contains("`*print-base*` is ignored"), "{lines:?}");
    assert!(lines[3].contains("`*print-lines*` is ignored") && lines.len() == 4, "{lines:?}");
}

#[test]
fn a_program_keeps_its_own_names_even_from_a_later_file() {
    let first = "(defun report () (list (time 1) (time 1 2) (time) (open 3) (close 4)))
        (def-class Door (time open))
        (def-method (close Door) () (list time open))";
    let second = "(defun time (&rest parts) parts) (defun open (x) (- x)) (defun close (x) (* 2 x))
        (prin1 (list (report) ($close (make Door :time 5 :open 6))))";
    let folder = Folder::with(&[("a.cool", first), ("b.cool", second)]);
    assert_eq!(folder.cool(&["run", "a.cool", "b.cool"]).success(), "(((1) (1 2) () -3 8) (5 6))");
}
