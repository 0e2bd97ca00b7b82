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
