//! The outline.

use crate::client::Editor;
use crate::cursor::{SHOP, VAN};
use serde_json::{Value, json};

fn symbols(editor: &mut Editor, name: &str, text: &str) -> Value {
    editor.open(name, text);
    editor.ask("textDocument/documentSymbol", json!({"textDocument": {"uri": editor.uri(name)}}))
}

/// The names, each with its children in brackets.
fn nested(symbols: &Value) -> String {
    let entry = |symbol: &Value| match (symbol["name"].as_str().unwrap(), symbol.get("children")) {
        (name, Some(children)) => format!("{name}[{}]", nested(children)),
        (name, None) => name.to_owned(),
    };
    symbols.as_array().unwrap().iter().map(entry).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_program_has_its_definitions_even_after_broken_forms() {
    let rest = "(defun broken (x) (let ((y 1)) (setq z y)\n(def-rule r --> (setq inner 1))\n\
                (print \"open)\n(def-constraint (light Van) \"text\")\n)\n(setq van 1)\n(defstruct s a";
    assert_eq!(
        nested(&symbols(&mut Editor::start(), "a.cool", &format!("{VAN}{rest}"))),
        "Cell[lead lithium] Battery[cell mass] Seat[cover] Vehicle[wheels engine] \
         Van[battery seats] honk van broken r light s[a]"
    );
}

#[test]
fn a_feature_model_has_its_tree() {
    assert_eq!(
        nested(&symbols(&mut Editor::start(), "a.uvl", SHOP)),
        "pay Shop[Catalogue[Full text] pay.Payment Rooms] \
         \"Full text\" => pay.Card sum(Price) < 9 & Catalogue.Price > 1"
    );
}

#[test]
fn a_very_deep_tree_keeps_every_feature() {
    let level = |depth: usize| format!("{0} F{depth}\n{0}  or\n", " ".repeat(2 * depth));
    let text = format!("features\n{}", (0..1000).map(level).collect::<String>());
    assert_eq!(nested(&symbols(&mut Editor::start(), "a.uvl", &text)).matches('F').count(), 1000);
}

#[test]
fn a_client_without_hierarchy_gets_a_list() {
    let mut editor = Editor::uninitialized(&[]);
    editor.initialize(json!({}));
    let list = symbols(&mut editor, "a.cool", "(def-class A (x))\n(def-method (m A) ())");
    let entries = list.as_array().unwrap().iter();
    let found: Vec<_> = entries.map(|own| json!([own["name"], own["containerName"]])).collect();
    assert_eq!(json!(found), json!([["A", null], ["x", "A"], ["m", "A"]]));
    assert_eq!(list[2]["location"]["uri"], editor.uri("a.cool"));
}

#[test]
fn positions_hold_all_along_a_line_of_wide_characters() {
    let names: Vec<_> = (0..5000).map(|n| format!("{}{n}", ["é", "😀", "語"][n % 3])).collect();
    let line: String = names.iter().map(|name| format!("(defvar {name})")).collect();
    let found = symbols(&mut Editor::start(), "a.cool", &format!("; 😀\n{line}"));
    let mut column = 0;
    for (position, name) in names.iter().enumerate() {
        column += "(defvar )".len() + name.encode_utf16().count();
        assert_eq!(found[position]["range"]["end"], json!({"line": 1, "character": column}));
    }
}
