//! Errors and warnings as you type.

use crate::client::{Editor, brief, brief_range, position};
use crate::cursor::{PAY, SHOP};
use serde_json::json;
use std::process::Command;

#[test]
fn an_edit_mends_an_error() {
    let mut editor = Editor::start();
    let found = editor.check("a.cool", "(print 1)\n(print \"😀\" (lenght nil))\n");
    assert_eq!(brief(&found), ["1:13-1:19 undefined function `lenght`"]);
    assert!(found[0]["message"].as_str().unwrap().contains("help: did you mean `length`"));
    let version = editor.edit("a.cool", [1, 17], [1, 19], "th");
    assert_eq!(brief(&editor.diagnostics("a.cool", version)), [""; 0]);
}

#[test]
fn an_error_in_a_loaded_file_shows_at_the_load_and_follows_its_buffer() {
    let mut editor = Editor::start();
    editor.write_file("lib/first.cool", "(load \"second.cool\")");
    editor.write_file("lib/second.cool", "\n(print missing)");
    let version = editor.open("main.cool", "\n(load \"lib/first.cool\")");
    let on_disk = ["1:0-1:23 lib/second.cool:2:8: undefined variable `missing`"];
    let found = editor.diagnostics("main.cool", version);
    assert_eq!(brief(&found), on_disk);
    let cause = &found[0]["relatedInformation"][0]["location"];
    assert_eq!(cause["uri"], editor.uri("lib/second.cool"));
    assert_eq!(brief_range(&cause["range"]), "1:7-1:14");

    editor.open("lib/second.cool", "(print 1)");
    assert_eq!(brief(&editor.diagnostics("main.cool", version)), [""; 0]);
    editor.close("lib/second.cool");
    assert_eq!(brief(&editor.diagnostics("main.cool", version)), on_disk);
}

#[test]
fn warnings_are_those_of_the_command() {
    let text = "(setq a (proposition 'a) b (proposition 'b))\n(constrain (or a b))\n";
    let mut editor = Editor::start();
    editor.write_file("a.cool", text);
    let output =
        Command::new(env!("CARGO_BIN_EXE_cool")).arg("check").arg(editor.path("a.cool")).output();
    let report = String::from_utf8(output.unwrap().stderr).unwrap();
    let found = editor.check("a.cool", text);
    assert_eq!((found.len(), &found[0]["severity"]), (1, &json!(2)));
    let (message, help) = found[0]["message"].as_str().unwrap().split_once('\n').unwrap();
    assert!(report.contains(&format!("warning: {message}")) && report.contains(help), "{report}");
}

#[test]
fn the_format_comes_from_the_extension_or_else_the_language() {
    let mut editor = Editor::start();
    let model = "features\n  Root\nconstraints\n  Rot";
    for (name, language) in [("a.uvl", "cool"), ("untitled:Untitled-1", "uvl")] {
        let version = editor.open_as(name, language, model);
        let found = editor.diagnostics(name, version);
        assert_eq!(brief_range(&found[0]["range"]), "3:2-3:5");
        assert!(found[0]["message"].as_str().unwrap().contains("`Root`"), "{found:?}");
    }
    assert_eq!(brief_range(&editor.check("a.dimacs", "p cnf 1 1\n1 x 0\n")[0]["range"]), "1:2-1:3");
    assert_eq!(editor.check("a.ops", "(literalize a b)\n(p x (a ^c 1) --> (halt))").len(), 1);
}

#[test]
fn an_error_in_an_import_shows_at_the_import() {
    let mut editor = Editor::start();
    editor.write_file("parts/pay.uvl", PAY);
    let version = editor.open("shop.uvl", SHOP);
    assert_eq!(brief(&editor.diagnostics("shop.uvl", version)), [""; 0]);
    editor.open("parts/pay.uvl", &format!("{PAY}constraints\n\tCheque"));
    let found = brief(&editor.diagnostics("shop.uvl", version));
    assert!(found[0].starts_with("1:4-1:13 parts/pay.uvl:7:2: "), "{found:?}");
}

#[test]
fn a_missing_file_is_found_once_the_editor_reports_it() {
    let mut editor = Editor::uninitialized(&[]);
    editor
        .initialize(json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}}));
    editor.wait_for(|message| message["method"] == "client/registerCapability");
    let version = editor.open("a.cool", "(load \"b.cool\")");
    assert!(brief(&editor.diagnostics("a.cool", version))[0].starts_with("0:0-0:15 cannot read"));
    editor.write_file("b.cool", "");
    let changes = json!({"changes": [{"uri": editor.uri("b.cool"), "type": 1}]});
    editor.notify("workspace/didChangeWatchedFiles", changes);
    assert_eq!(brief(&editor.diagnostics("a.cool", version)), [""; 0]);
}

#[test]
fn positions_hold_with_any_line_end_and_a_byte_order_mark() {
    let found = Editor::start().check("a.cool", "\u{feff}aa\r\n\"😀\" bb\rcc\n dd");
    let ranges: Vec<_> = found.iter().map(|own| brief_range(&own["range"])).collect();
    assert_eq!(ranges, ["0:1-0:3", "1:5-1:7", "2:0-2:2", "3:1-3:3"]);
}

#[test]
fn a_uri_may_be_encoded_in_any_way() {
    let mut editor = Editor::start();
    editor.write_file("my café/on disk.cool", "oops");
    editor.open("my%20caf%c3%a9/uns%61ved.cool", "(defun f ())");
    let text = "(load \"unsaved.cool\") (load \"on disk.cool\") (f)";
    let version = editor.open("my café/a.cool", text);
    let found = editor.diagnostics("my%20caf%C3%A9/a.cool", version);
    assert_eq!(brief(&found), ["0:22-0:43 on disk.cool:1:1: undefined variable `oops`"]);
    let cause = &found[0]["relatedInformation"][0]["location"]["uri"];
    assert_eq!(*cause, editor.uri("my%20caf%C3%A9/on%20disk.cool"));
}

#[test]
fn closing_a_document_clears_its_diagnostics() {
    let mut editor = Editor::start();
    let version = editor.open("a.cool", "oops");
    assert_eq!(editor.diagnostics("a.cool", version).len(), 1);
    editor.close("a.cool");
    assert_eq!(editor.diagnostics("a.cool", version).len(), 0);
}

#[test]
fn an_undefined_name_that_a_macro_runs_into_is_reported_once() {
    let mut editor = Editor::start();
    for (body, expected) in [
        ("(oops 1)", &["1:1-1:5 undefined function `oops`"][..]),
        ("(new Oops)", &["1:5-1:9 undefined class `Oops`"]),
        ("($oops 1)", &["1:1-1:6 undefined method or slot `oops`"]),
        ("(list oops)", &["1:6-1:10 undefined variable `oops`"]),
        ("(later)", &["1:0-1:7 undefined function `later`"]),
        ("(error \"no\" (and nil oops))", &["1:0-1:27 no", "1:21-1:25 undefined variable `oops`"]),
    ] {
        let text = format!("(defmacro m ()\n{body})\n(m)\n(defun later ())");
        assert_eq!(brief(&editor.check("a.cool", &text)), expected);
    }
}

#[test]
fn the_edits_of_one_message_apply_in_order() {
    let mut editor = Editor::start();
    editor.open("a.cool", "1\r2\n3\n4");
    let edit = |from, to, text| json!({"range": {"start": position(from), "end": position(to)}, "text": text});
    // The second edit joins its line feed to the carriage return before it.
    let edits = [
        edit([3, 0], [3, 1], "dd"),
        edit([1, 0], [1, 1], "\nbb"),
        edit([0, 0], [0, 1], "aa\n"),
        edit([3, 0], [3, 1], "cc"),
    ];
    let version = editor.change("a.cool", json!(edits));
    let found = editor.diagnostics("a.cool", version);
    let ranges: Vec<_> = found.iter().map(|own| brief_range(&own["range"])).collect();
    assert_eq!(ranges, ["0:0-0:2", "2:0-2:2", "3:0-3:2", "4:0-4:2"]);
}

#[test]
fn every_unknown_name_in_uvl_is_an_error_and_a_run_stops_at_the_first() {
    let text =
        "features\n\tCar\n\t\toptional\n\t\t\tRoof\nconstraints\n\tRof => Cat\n\tRoof | Horn";
    let mut editor = Editor::start();
    let found = editor.check("car.uvl", text);
    let expected = [
        "5:1-5:4 unknown feature `Rof`",
        "5:8-5:11 unknown feature `Cat`",
        "6:8-6:12 unknown feature `Horn`",
    ];
    assert_eq!(brief(&found), expected);
    assert!(found[1]["message"].as_str().unwrap().ends_with("did you mean `Car`?"));

    editor.write_file("car.uvl", text);
    let run =
        Command::new(env!("CARGO_BIN_EXE_cool")).arg("run").arg(editor.path("car.uvl")).output();
    let errors = String::from_utf8(run.unwrap().stderr).unwrap();
    assert!(errors.starts_with("error: unknown feature `Rof`") && !errors.contains("Horn"));
}
