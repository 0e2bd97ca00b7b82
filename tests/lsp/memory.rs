//! A long session takes no more memory than a short one.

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
