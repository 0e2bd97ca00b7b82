//! A long session takes no more memory than a short one, and no job pays for the memory of another.

use crate::client::{Editor, position};
use crate::cursor::VAN;
use serde_json::json;

fn resident_kilobytes(editor: &Editor) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{}/status", editor.server.id())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}

#[test]
fn memory_stays_flat() {
    let mut editor = Editor::start();
    editor.open("a.cool", &format!("\n{VAN}"));
    let mut after_warming_up = 0;
    for round in 0..300 {
        // To keep any one copy of each of these names would take 10 MB.
        let name = format!("{}{round}", "n".repeat(40_000));
        let line = format!("(defmacro {name} () '(new Van)) ({name})");
        let version = editor.edit("a.cool", [0, 0], [0, u32::MAX], &line);
        let at =
            json!({"textDocument": {"uri": editor.uri("a.cool")}, "position": position([0, 12])});
        editor.ask(["textDocument/completion", "textDocument/references"][round % 2], at);
        editor.diagnostics("a.cool", version);
        if round == 50 {
            after_warming_up = resident_kilobytes(&editor);
        }
    }
    let at_end = resident_kilobytes(&editor);
    assert!(at_end < after_warming_up + 6000, "it grew from {after_warming_up} kB to {at_end} kB");
}

#[test]
fn a_check_and_an_analysis_each_get_the_whole_limit() {
    let flags = ["--max-memory", "128M", "--timeout", "1000", "--max-steps", "1000000000000"];
    let mut editor = Editor::with_flags(&flags);
    // Each of the two takes this, which is just within the limit.
    let ballast = "(setq ballast (make-array 15400000 :initial-element 1))";
    editor.check("model.cool", &format!("{ballast} (loop)"));
    let command = json!({"command": "cool.analyze", "arguments": [editor.uri("model.cool")]});
    let analysis = editor.request("workspace/executeCommand", command);
    let has_grown = (0..6000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        resident_kilobytes(&editor) > 120_000
    });
    assert!(has_grown);

    let pause = "(dotimes (turn 3000000))";
    let version =
        editor.open("a.cool", &format!("(defmacro m () {pause} {ballast} {pause} 1) (m)"));
    assert_eq!(editor.diagnostics("a.cool", version), [json!(null); 0]);

    // A check that does need too much still says so, once the analysis is over.
    let version = editor.open("b.cool", "(defmacro m () (make-array 99000000)) (m)");
    editor.check("c.cool", "");
    editor.notify("$/cancelRequest", json!({"id": analysis}));
    assert_eq!(editor.response(analysis)["error"]["message"], "the analysis was cancelled");
    let found = editor.diagnostics("b.cool", version);
    assert!(found[0]["message"].as_str().unwrap().contains("memory limit"));
}
