//! Errors and warnings as you type.

use crate::client::{Editor, brief, brief_range};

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
