//! When the program runs, what it can reach, what stops it, and when its findings go.

use super::{marks, message};
use crate::client::Editor;
use serde_json::{Value, json};

const CANCELLED: i64 = -32800;
const CONTENT_MODIFIED: i64 = -32801;
const INVALID_PARAMS: i64 = -32602;
const ENDLESS: &str = "(load \"lib.cool\") (loop)";
const DEAD: &str = "(setq a (proposition 'a))\n(constrain (negate a))";

fn error_code(response: &Value) -> i64 {
    response["error"]["code"].as_i64().unwrap_or_else(|| panic!("{response}"))
}

/// An editor whose server would run an endless program for longer than any test waits.
fn patient_editor() -> Editor {
    let mut editor = Editor::with_flags(&["--timeout", "1000"]);
    editor.open("lib.cool", "");
    editor.open("endless.cool", ENDLESS);
    editor
}

#[test]
fn only_the_command_runs_the_program() {
    let mut editor = Editor::start();
    let version = editor.open("a.cool", "(error \"it ran\")");
    assert_eq!(editor.diagnostics("a.cool", version), [Value::Null; 0]);
    let document = json!({"uri": editor.uri("a.cool")});
    editor.notify("textDocument/didSave", json!({"textDocument": document}));
    let lenses = editor.ask("textDocument/codeLens", json!({"textDocument": document}));
    let mut params = json!({"textDocument": document, "range": lenses[0]["range"], "context": {"diagnostics": []}});
    let actions = editor.ask("textDocument/codeAction", params.clone());
    assert_eq!(actions[0]["command"], lenses[0]["command"]);
    params["context"]["only"] = json!(["quickfix"]);
    assert_eq!(editor.ask("textDocument/codeAction", params), json!([]));
    assert_eq!(editor.diagnostics("a.cool", version), [Value::Null; 0]);

    let summary = editor.ask("workspace/executeCommand", lenses[0]["command"].clone());
    assert_eq!(summary, "a.cool: the model cannot be loaded: it ran");
    let shown = editor.wait_for(|message| message["method"] == "window/showMessage");
    assert_eq!(shown["params"]["message"], summary);
}

#[test]
fn a_wrong_command_is_refused() {
    let mut editor = Editor::start();
    let closed = json!([editor.uri("closed.cool")]);
    for (command, arguments) in [
        ("other", &closed),
        ("cool.analyze", &closed),
        ("cool.analyze", &json!([7])),
        ("cool.analyze", &Value::Null),
    ] {
        let id = editor.request(
            "workspace/executeCommand",
            json!({"command": command, "arguments": arguments}),
        );
        assert_eq!(error_code(&editor.response(id)), INVALID_PARAMS);
    }
}

#[test]
fn the_program_has_no_input_and_changes_no_file() {
    let mut editor = Editor::with_flags(&["--max-memory", "64M"]);
    let noisy = format!(
        "(print 1) (format *error-output* \"x\") (when (read-line *standard-input* nil) (error \"input\"))\n{DEAD}"
    );
    assert_eq!(marks(&noisy, &editor.findings("a.cool", &noisy)), ["dead 2 a"]);
    editor.write_file("kept.txt", "kept");
    let refused = [
        "(with-open-file (out \"kept.txt\" :direction :output :if-exists :supersede) (print 1 out))",
        "(delete-file \"kept.txt\")",
        "(exit 3)",
        "(defun deeper (n) (1+ (deeper n))) (deeper 1)",
        "(defmacro deeper () '(list (deeper))) (deeper)",
        "(defun deeper () (eval '(list (deeper)))) (deeper)",
        "(load \"a.cool\")",
    ];
    for text in refused {
        editor.open("a.cool", text);
        let summary = editor.analyse("a.cool").summary;
        assert!(summary.contains("cannot be loaded") || summary.contains("incomplete"), "{text}");
    }
    assert_eq!(std::fs::read_to_string(editor.path("kept.txt")).unwrap(), "kept");
}

#[test]
fn cancelling_editing_and_closing_each_stop_it_and_free_the_way() {
    let mut editor = patient_editor();
    editor.open("quick.cool", DEAD);
    type Stop = fn(&mut Editor, i64);
    let stops: [(Stop, i64); 3] = [
        (|editor, id| editor.notify("$/cancelRequest", json!({"id": id})), CANCELLED),
        (|editor, _| _ = editor.edit("endless.cool", [0, 0], [0, 0], " "), CONTENT_MODIFIED),
        (|editor, _| editor.close("endless.cool"), CONTENT_MODIFIED),
    ];
    for (stop, code) in stops {
        let (endless, quick) =
            (editor.begin_analysis("endless.cool"), editor.begin_analysis("quick.cool"));
        // Other requests are answered meanwhile.
        editor.findings_by_now();
        stop(&mut editor, endless);
        assert_eq!(error_code(&editor.response(endless)), code);
        let (response, found) = editor.findings_until(quick);
        assert_eq!(response["result"], "quick.cool: 1 dead, 0 forced, 0 core, 0 redundant");
        assert!(found.get(&editor.uri("endless.cool")).is_none_or(Vec::is_empty));
    }
}

#[test]
fn an_edit_to_a_loaded_buffer_stops_it_whether_or_not_that_has_been_read() {
    let mut editor = patient_editor();
    editor.open("late.cool", &format!("(dotimes (turn 5000000)) {ENDLESS}"));
    for name in ["endless.cool", "late.cool"] {
        // Once this is answered, no analysis is running, so the next begins before the edit.
        editor.analyse("lib.cool");
        let id = editor.begin_analysis(name);
        editor.edit("lib.cool", [0, 0], [0, 0], " ");
        assert_eq!(error_code(&editor.response(id)), CONTENT_MODIFIED);
    }
}

#[test]
fn shutdown_answers_the_running_and_the_waiting_analysis() {
    let mut editor = patient_editor();
    let ids = [editor.begin_analysis("endless.cool"), editor.begin_analysis("endless.cool")];
    editor.ask("shutdown", Value::Null);
    assert_eq!(ids.map(|id| error_code(&editor.response(id))), [CANCELLED; 2]);
    editor.notify("exit", Value::Null);
    assert!(editor.server.wait().unwrap().success());
}

#[test]
fn findings_follow_the_buffers_and_go_when_a_text_changes() {
    let mut editor = Editor::start();
    editor.write_file("lib.cool", DEAD);
    editor.open("main.cool", "(load \"lib.cool\")");
    let library = editor.uri("lib.cool");
    assert_eq!(editor.analyse("main.cool").by_uri[&library].len(), 1);

    // To look at the file, or to edit another, changes nothing.
    editor.open("other.cool", "");
    editor.edit("other.cool", [0, 0], [0, 0], "1");
    assert_eq!(marks(DEAD, &editor.check("lib.cool", DEAD)), ["dead 1 a"]);
    editor.close("lib.cool");
    assert_eq!(editor.findings_by_now()[&library].len(), 1);

    editor.open("lib.cool", DEAD);
    let version = editor.edit("lib.cool", [1, 11], [1, 21], "a");
    assert_eq!(editor.diagnostics("lib.cool", version), [Value::Null; 0]);
    assert_eq!(editor.analyse("main.cool").by_uri[&library][0]["code"], "forced");
    editor.close("lib.cool");
    assert!(editor.findings_by_now()[&library].is_empty());

    let endings: [fn(&mut Editor); 3] = [
        |editor| _ = editor.edit("main.cool", [0, 0], [0, 0], " "),
        |editor| {
            editor.write_file("lib.cool", &format!("\n{DEAD}"));
            let changes = json!([{"uri": editor.uri("lib.cool"), "type": 2}]);
            editor.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
        },
        |editor| editor.close("main.cool"),
    ];
    for end in endings {
        assert_eq!(editor.analyse("main.cool").by_uri[&library][0]["code"], "dead");
        end(&mut editor);
        assert!(editor.findings_by_now()[&library].is_empty());
    }
}

#[test]
fn a_limit_while_loading_leaves_all_unknown() {
    for (flag, limit, text) in [
        ("--max-steps", "9999", "(loop)"),
        ("--timeout", "0.1", "(loop)"),
        ("--max-memory", "32M", "(loop collect 1)"),
    ] {
        let found = Editor::with_flags(&[flag, limit]).findings("a.cool", text);
        assert!(found.len() == 1 && found[0]["code"] == "incomplete");
        assert!(message(&found[0]).contains("unknown") && message(&found[0]).contains(flag));
    }
}

/// Eleven pigeons cannot have ten holes, which takes a long search to show.
const PIGEONS: &str = "(defun crowded (flag)
  (let ((rows (loop repeat 11 collect (loop repeat 10 collect (proposition)))))
    (dolist (row rows) (constrain (implies flag (any-of row))))
    (loop for (row . rest) on rows do
      (dolist (other rest) (mapc (lambda (a b) (constrain (negate (all-of a b)))) row other)))))";

#[test]
fn a_limit_midway_leaves_what_was_found() {
    let text = format!("{DEAD}\n{PIGEONS}\n(crowded (proposition 'hard))");
    let mut editor = Editor::with_flags(&["--max-steps", "300000"]);
    editor.open("a.cool", &text);
    let analysed = editor.analyse("a.cool");
    let found = &analysed.by_uri[&editor.uri("a.cool")];
    assert_eq!(marks(&text, found), ["dead 1 a", "incomplete 1 "]);
    assert!(analysed.summary.contains("it is unknown which other options are dead or forced"));
}

#[test]
fn whatever_the_limit_the_findings_are_some_of_the_true_ones_or_else_all() {
    let text = "features\n\tR\n\t\toptional\n\t\t\tA\n\t\t\tB\n\t\t\tC\n\t\t\tD\n\
                constraints\n\tA => B\n\tA => !B\n\tC | D\n\tC | !D\n\tB => C\n";
    let all = marks(text, &Editor::start().findings("a.uvl", text));
    let mut counts = Vec::new();
    for steps in (0..40).map(|turn| (1.25_f64.powi(turn) as u64 + turn as u64).to_string()) {
        let mut marked =
            marks(text, &Editor::with_flags(&["--max-steps", &steps]).findings("a.uvl", text));
        match marked.pop_if(|last| last.starts_with("incomplete")) {
            Some(_) => assert!(marked.iter().all(|own| all.contains(own)), "{steps}: {marked:?}"),
            None => assert_eq!(marked, all, "{steps}"),
        }
        counts.push(marked.len());
    }
    assert!(counts.iter().any(|count| (1..all.len()).contains(count)), "{counts:?}");
    assert_eq!(counts.last(), Some(&all.len()));
}

#[cfg(target_os = "linux")]
#[test]
fn memory_does_not_build_up_over_many_analyses() {
    let mut editor = Editor::start();
    editor
        .open("a.cool", &format!("(setq ballast (make-array 2000000 :initial-element 1))\n{DEAD}"));
    let mut kilobytes_after = |analyses: usize| {
        for _ in 0..analyses {
            assert!(editor.analyse("a.cool").summary.contains("1 dead"));
        }
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", editor.server.id())).unwrap();
        let resident = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
        resident.trim_end_matches("kB").trim().parse::<usize>().unwrap()
    };
    // Each analysis takes 16 MB, so keeping them would take 480 MB.
    let (early, late) = (kilobytes_after(3), kilobytes_after(30));
    assert!(late < early + 64_000, "{early} kB grew to {late} kB");
}
