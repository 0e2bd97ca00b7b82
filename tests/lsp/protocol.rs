//! The life of a session, and messages that are out of place or malformed.

use crate::client::{Editor, brief};
use serde_json::{Value, json};

fn error_code(editor: &mut Editor, method: &str, params: Value) -> Value {
    let id = editor.request(method, params);
    editor.response(id)["error"]["code"].clone()
}

fn exit_status(mut editor: Editor) -> Option<i32> {
    editor.server.wait().unwrap().code()
}

#[test]
fn requests_are_refused_before_initialize_and_after_shutdown() {
    let mut editor = Editor::uninitialized(&["--stdio"]);
    editor.open("early.cool", "oops");
    assert_eq!(error_code(&mut editor, "textDocument/hover", json!({})), -32002);
    assert_eq!(editor.initialize(json!(7))["capabilities"]["positionEncoding"], "utf-16");
    assert_eq!(error_code(&mut editor, "initialize", json!({})), -32600);
    assert_eq!(editor.ask("shutdown", Value::Null), Value::Null);
    assert_eq!(error_code(&mut editor, "textDocument/hover", json!({})), -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(exit_status(editor), Some(0));
}

#[test]
fn leaving_without_shutdown_is_a_failure() {
    let mut editor = Editor::start();
    editor.notify("exit", Value::Null);
    assert_eq!(exit_status(editor), Some(1));
    for ending in
        ["", "Content-Le", "Content-Length: 99999999999999\r\n\r\n{", "nonsense\n", "\r\n"]
    {
        let mut editor =
            Editor::with_flags(&["--timeout", "1h", "--max-steps", "1000000000000000"]);
        editor.open("a.cool", "(defmacro m () (loop)) (m)");
        editor.send_bytes(ending.as_bytes());
        // Waiting closes the server's input.
        assert_eq!(exit_status(editor), Some(1), "after {ending:?}");
    }
}

#[test]
fn bad_messages_are_refused_and_the_session_goes_on() {
    let mut editor = Editor::start();
    assert_eq!(error_code(&mut editor, "textDocument/unheardOf", json!({})), -32601);
    for feature in ["hover", "completion", "definition", "references", "documentSymbol"] {
        for params in [Value::Null, json!([1]), json!({"textDocument": {"uri": 1}})] {
            assert_eq!(error_code(&mut editor, &format!("textDocument/{feature}"), params), -32602);
        }
    }
    for (body, code) in [("{", -32700), ("[1]", -32600)] {
        editor.send_body(body);
        assert_eq!(
            editor.wait_for(|own| own.get("id") == Some(&Value::Null))["error"]["code"],
            code
        );
    }
    editor.notify("unheardOf", json!(1));
    editor.notify("textDocument/didOpen", json!({"textDocument": 1}));
    editor.edit("closed.cool", [0, 0], [0, 0], "x");
    editor.close("closed.cool");
    editor.send_body(r#"{"jsonrpc": "2.0", "id": 99, "result": null}"#);
    assert_eq!(brief(&editor.check("a.cool", "x")), ["0:0-0:1 undefined variable `x`"]);
}

#[test]
fn edits_out_of_range_are_taken_at_the_nearest_end() {
    let mut editor = Editor::start();
    editor.open("a.cool", "a\r\nb");
    editor.edit("a.cool", [0, 99], [0, u32::MAX], "1");
    editor.edit("a.cool", [u32::MAX, 0], [77, 0], "2");
    let version = editor.edit("a.cool", [1, 1], [1, 0], "c");
    let expected = ["0:0-0:2 undefined variable `a1`", "1:0-1:2 undefined variable `c2`"];
    assert_eq!(brief(&editor.diagnostics("a.cool", version)), expected);
}

#[test]
fn half_of_a_surrogate_pair_keeps_its_width() {
    let mut editor = Editor::start();
    let item = r#"{"uri": "untitled:a", "languageId": "cool", "version": 1, "text": "\"\\\\ud83d\ud83d\ud83d\ude00\" x"}"#;
    editor.send_body(&format!(
        r#"{{"method": "textDocument/didOpen", "params": {{"textDocument": {item}}}}}"#
    ));
    assert_eq!(brief(&editor.diagnostics("untitled:a", 1)), ["0:13-0:14 undefined variable `x`"]);
}
