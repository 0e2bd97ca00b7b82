//! Each thing is said once, and with what helps.

use super::{message, related};
use crate::client::Editor;
use serde_json::{Value, json};

const BIKE: &str = "(def-class Bike ((lamp :R)))";

/// The source of each diagnostic that a checked text has after its analysis.
fn sources_after_analysis(text: &str) -> Vec<Value> {
    let mut editor = Editor::start();
    editor.write_file("lib.cool", "(print zork)");
    let version = editor.open("a.cool", text);
    editor.diagnostics("a.cool", version);
    editor.begin_analysis("a.cool");
    editor.diagnostics("a.cool", version).iter().map(|own| own["source"].clone()).collect()
}

#[test]
fn an_error_of_the_check_is_not_repeated() {
    for mistake in [
        "(print",
        "(setq bike (new Bike)) (assume ~bike/lmap)",
        "(new Bike :lmap 1)",
        "($lmap (new Bike))",
        "(new Bke)",
        "(zork 1)",
        "(load \"lib.cool\")",
        "(load \"none.cool\")",
    ] {
        let sources = sources_after_analysis(&format!("{BIKE} {mistake}"));
        assert_eq!(sources, ["cool"], "{mistake}");
    }
    for two_mistakes in ["(car 5) (zork)", "(car (if (boundp 'x) (zork) 5))"] {
        assert_eq!(sources_after_analysis(two_mistakes), ["cool", "cool analysis"]);
    }
}

#[test]
fn a_class_without_an_instance_gets_advice() {
    let mut editor = Editor::start();
    let mut summary = |text: &str| {
        editor.open("a.cool", text);
        editor.analyse("a.cool").summary
    };
    for (text, advice) in [
        (BIKE, "(setq bike (new Bike))"),
        ("(def-class |A b| ((n :range 1 3))) (def-class Note (text))", "(setq |a b| (new |A b|))"),
        ("(def-class Bell ((on :R))) (def-class Van ((b :optional Bell)))", "(setq van (new Van))"),
    ] {
        assert!(summary(text).ends_with(&format!("make one, as in `{advice}`")), "{text}");
        assert!(!summary(&format!("{text} {advice}")).contains("no features"), "{text}");
    }
    assert_eq!(summary("(def-class Note (text))"), "a.cool: it has no features");
}

#[test]
fn reasons_are_links_or_else_in_the_message() {
    let text = "(setq a (proposition 'a))\n(constrain (negate a))";
    let headline = "`a` is dead: it is in no design";
    let listed = format!("{headline}\nbecause of:\n- `(constrain (negate a))` at a.cool:2");
    for (name, announces, expected) in [
        ("Visual Studio Code", true, (headline, 1)),
        ("Eglot", false, (listed.as_str(), 0)),
        ("Neovim", true, (listed.as_str(), 0)),
    ] {
        let mut editor = Editor::uninitialized(&[]);
        let abilities =
            json!({"textDocument": {"publishDiagnostics": {"relatedInformation": announces}}});
        editor.ask("initialize", json!({"capabilities": abilities, "clientInfo": {"name": name}}));
        let found = editor.findings("a.cool", text);
        assert_eq!((message(&found[0]), related(&found[0]).len()), expected, "{name}");
    }
}
