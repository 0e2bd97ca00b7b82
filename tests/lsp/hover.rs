//! Hover.

use crate::client::Editor;
use crate::cursor::{SHOP, VAN};
use serde_json::json;

fn hover(editor: &mut Editor, name: &str, marked: &str) -> String {
    editor.ask_at("hover", name, marked)["contents"]["value"].as_str().unwrap_or_default().into()
}

#[test]
fn it_shows_declarations_and_their_documentation() {
    let mut editor = Editor::start();
    for (marked, expected) in [
        ("(whe‸n", "```cool\n(when test form...)\n```\n\n"),
        (
            "($ho‸nk van",
            "```cool\n($honk self times)\n```\n\nmethod of Vehicle\n\nSounds the horn.",
        ),
        ("~van/whe‸els/", "```cool\n(wheels 4 :label \"Wheels\")\n```\n\nslot of Vehicle"),
        ("~van/battery/cell/lead‸", "```cool\n(lead :kwh 10 :maker acme)\n```\n\noption of Cell"),
        (
            ";; Twice.\n;; Exactly.\n(defun twice (x)\n x)\n(tw‸ice \"",
            "```cool\n(twice x)\n```\n\nfunction\n\nTwice.\nExactly.",
        ),
        ("(defun length () 1) (le‸ngth)", "```cool\n(length)\n```\n\nfunction"),
        ("(defun f (a ; one\n b) 1) (f‸)", "```cool\n(f a b)\n```"),
        ("(defstruct pt x) (pt-‸x 1)", "```cool\npt-x\n```\n\naccessor of the slot x"),
        ("(check-type van V‸an)", "```cool\n(def-class (Van"),
        ("(constrain t :bec‸ause", "```cool\n(constrain formula &key because)"),
        ("(def-rule r :sal‸ience 1 -->)", "```cool\n(def-rule name"),
        ("(use-selector 'DropChe‸apest)", "```cool\nDropCheapest\n```\n\nA class"),
        (
            "(def-class (S (DropOldest)) ()) (def-method (select S) () hypo‸theses)",
            "```cool\nhypotheses\n```\n\nA slot",
        ),
        (
            "(def-rule r (Van :wheels (one‸-of 4 6)) -->)",
            "```cool\n(one-of x...)\n```\n\nA pattern that matches any",
        ),
        ("(def-reaction r (Van ?v) --> (Van ?v :wheels (a‸nd 4 6)))", "```cool\n(and form...)"),
        (
            "(def-rule r (belie‸ved",
            "```cool\n(believed term)\n```\n\nA condition that holds while the term is true.",
        ),
        ("(help wh‸en)", "```cool\n(when test form...)"),
        ("(let ((van 1)) v‸an", "```cool\n(van 1)\n```\n\nlocal variable"),
        (
            "~van/bat‸tery",
            "```cool\n(battery :optional Battery)\n```\n\nslot of Van\n\nThe pack under the floor.",
        ),
    ] {
        let shown = hover(&mut editor, "a.cool", &format!("{VAN}{marked}"));
        assert!(shown.starts_with(expected), "{marked} shows {shown}");
    }
    assert_eq!(hover(&mut editor, "a.cool", "(print unkn‸own)"), "");
    assert_eq!(hover(&mut editor, "a.cool", "(list :k‸ey 1)"), "");
    assert_eq!(hover(&mut editor, "a.cool", "(defun sort (&key key)) (sort :k‸ey 1)"), "");
    assert_eq!(
        hover(&mut editor, "a.uvl", &format!("{SHOP}    Cata‸logue")),
        "```uvl\nCatalogue {Price 3, Weight 1}\n```\n\n\
         feature in the group mandatory of Shop\n\nLists the goods."
    );
}

#[test]
fn the_users_text_stays_text() {
    let marked =
        "(defun ‸f (&optional (x \"```\")) \"<img src=a> [b](http://c.d)\n # *e*\n1. f\" x)";
    assert_eq!(
        hover(&mut Editor::start(), "a.cool", marked),
        "````cool\n(f &optional (x \"```\"))\n````\n\nfunction\n\n\
         \\<img src\\=a\\> \\[b\\]\\(http\\://c\\.d\\)\n\\# \\*e\\*\n1\\. f"
    );
    let mut plain = Editor::uninitialized(&[]);
    plain.initialize(json!({}));
    assert_eq!(hover(&mut plain, "a.cool", "(defun ‸f () \"*e*\" 1)"), "(f)\n\nfunction\n\n*e*");
}

/// This fails if the manual's tables are reworded so that one of the words is no longer found.
#[test]
fn every_word_of_a_slot_or_a_condition_is_described_from_the_manual() {
    let mut editor = Editor::start();
    for start in ["(def-class A ((x ", "(def-rule r ("] {
        let typed = if start.ends_with('(') { "" } else { ":" };
        let offered = editor.ask_at("completion", "a.cool", &format!("{start}{typed}‸"));
        let items = offered["items"].as_array().unwrap().iter();
        let keywords =
            items.filter(|item| item["kind"] == json!(lsp_types::CompletionItemKind::KEYWORD));
        let words: Vec<_> = keywords.map(|item| item["label"].as_str().unwrap()).collect();
        assert!(words.len() >= 10, "{words:?}");
        for word in words {
            let shown = hover(&mut editor, "a.cool", &format!("{start}{word}‸"));
            let (usage, meaning) = shown.split_once("\n\n").expect(word);
            assert!(usage.contains(word) && !meaning.contains(".md"), "{word} shows {shown}");
        }
    }
}
