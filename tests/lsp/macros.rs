//! What the user's code can and cannot do inside the server.

use crate::client::{Editor, brief};
use serde_json::json;

/// A program whose macro runs these forms when its last line is checked.
fn in_macro(forms: &str) -> String {
    format!("(defmacro m ()\n  {forms})\n(m)\n")
}

#[test]
fn opening_a_file_does_not_run_it() {
    let mut editor = Editor::start();
    assert_eq!(brief(&editor.check("a.cool", "(error \"ran\") (defvar x (loop))")), [""; 0]);
}

#[test]
fn a_macro_changes_no_file() {
    let mut editor = Editor::start();
    editor.write_file("kept.txt", "kept");
    for forms in [
        "(with-open-file (out \"new.txt\" :direction :output) (princ 1 out))",
        "(with-open-file (out \"kept.txt\" :direction :output :if-exists :append) (princ 1 out))",
        "(delete-file \"kept.txt\")",
        "(rename-file \"kept.txt\" \"new.txt\")",
        "(ensure-directories-exist \"new/folder/\")",
    ] {
        let found = brief(&editor.check("a.cool", &in_macro(forms)));
        assert!(found[0].contains("may not be changed"), "{forms} gives {found:?}");
    }
    assert_eq!(editor.path("").read_dir().unwrap().count(), 1);
    assert_eq!(std::fs::read_to_string(editor.path("kept.txt")).unwrap(), "kept");
}

#[test]
fn a_macro_cannot_touch_the_protocols_streams_or_end_the_server() {
    let mut editor = Editor::start();
    let quiet = "(print 1) (format *error-output* \"2\") (finish-output) (read-line nil nil)";
    assert_eq!(brief(&editor.check("a.cool", &in_macro(quiet))), [""; 0]);
    for forms in ["(read-file \"/dev/stdin\")", "(load \"-\")", "(exit)", "(quit 0)"] {
        assert_ne!(brief(&editor.check("untitled:a", &in_macro(forms))), [""; 0], "{forms}");
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_is_not_waited_for() {
    let mut editor = Editor::with_flags(&["--timeout", "1h"]);
    assert!(
        std::process::Command::new("mkfifo").arg(editor.path("pipe")).status().unwrap().success()
    );
    for text in
        [in_macro("(read-file \"pipe\")"), in_macro("(open \"pipe\")"), "(load \"pipe\")".into()]
    {
        let found = brief(&editor.check("a.cool", &text));
        assert!(found[0].contains("only plain files"), "{text} gives {found:?}");
    }
    assert_eq!(editor.ask_at("definition", "a.cool", "(load \"pipe\") (f‸)"), json!([]));
}

#[test]
fn a_macro_that_reaches_a_limit_gets_a_diagnostic_at_its_place() {
    for (flags, forms, advice) in [
        (&[][..], "(loop)", "sets the limit"),
        (&["--max-steps", "1000"], "(loop (ignore-errors (loop)))", "--max-steps"),
        (&["--timeout", "200ms", "--max-steps", "1000000000000"], "(loop)", "--timeout"),
        (&["--max-memory", "8M"], "(let (all) (loop (push (make-array 999) all)))", "--max-memory"),
        (&["--max-depth", "999"], "(labels ((f () (1+ (f)))) (f))", "--max-depth"),
        (&[], "'(list (m))", "--max-nesting"),
    ] {
        let found = Editor::with_flags(flags).check("a.cool", &in_macro(forms));
        assert!(found[0]["message"].as_str().unwrap().contains(advice), "{forms} gives {found:?}");
        assert!(found[0]["range"]["start"]["line"] != 0, "{forms} gives {found:?}");
    }
}

#[test]
fn an_endless_check_delays_no_answer_and_an_edit_ends_it() {
    let mut editor = Editor::with_flags(&["--timeout", "1h", "--max-steps", "1000000000000000"]);
    let endless = in_macro("(loop)");
    for _ in 0..50 {
        let shown = editor.ask_at("hover", "a.cool", &format!("{endless}(m‸)"));
        assert!(shown["contents"]["value"].as_str().unwrap().contains("macro"));
        editor.edit("a.cool", [3, 0], [3, 0], " ");
    }
    let version = editor.edit("a.cool", [1, 2], [1, 8], "'oops");
    assert!(brief(&editor.diagnostics("a.cool", version))[0].contains("`oops`"));
}
