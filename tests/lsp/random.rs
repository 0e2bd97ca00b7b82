//! Random edits, with every request at random places. The server must answer each, with ranges that
//! are in the text, and must end up with the text that a plain model of an editor has.

use crate::client::{Editor, position};
use crate::cursor::{SHOP, VAN};
use fastrand::Rng;
use serde_json::{Value, json};

const FEATURES: [&str; 6] =
    ["completion", "hover", "definition", "references", "documentHighlight", "documentSymbol"];

/// The pieces that edits insert, between `·`.
const PIECES: &str = "(·)·(·)·\"·|·\\·;·#|·|#·#\\·#(·#p\"·'·`·,·,@·#'·~·/·$·:·.·?x· ·\t·\n·\r·\r\n·\n(·😀·é·\
    \u{feff}·\u{200b}·\u{1a}·{·}·[·]·/*·//·~van/·(new Van :·(let ((·(flet ((·(do (·(loop for ·using ·into ·\
    (defun f (&key (·(def-class (·(def-method (·(defstruct (s (:include ·(def-rule r (aggregate ·-->·\
    (def-catalogue C (·(setq ·(load \"·:parts ·:one-of ·(def-order ((·(query (·imports·features· as ";

const BINDERS: &str = "(defstruct (bolt (:conc-name b-) (:constructor bolt)) (size 1))
(defmacro twice (form &optional (n 2)) `(progn ,form ,@(list n)))
(defun f (a) (loop for (x y) in a with z = 1 collect x into all)
  (labels ((g (b) (g b))) (do* ((i 0 (1+ i))) (t) (handler-case i (error (e) e)))))";

/// A text in UTF-16, as editors keep it.
struct Buffer(Vec<u16>);

impl Buffer {
    fn text(&self) -> String {
        String::from_utf16(&self.0).unwrap()
    }

    /// Every offset at which the cursor can be, with its position.
    fn places(&self) -> Vec<(usize, [u32; 2])> {
        let (mut places, mut line, mut line_start) = (vec![(0, [0, 0])], 0, 0);
        for (at, &unit) in self.0.iter().enumerate() {
            let is_half_of_line_end = unit == 13 && self.0.get(at + 1) == Some(&10);
            if is_half_of_line_end || (0xd800..0xdc00).contains(&unit) {
                continue;
            }
            if unit == 10 || unit == 13 {
                (line, line_start) = (line + 1, at + 1);
            }
            places.push((at + 1, [line, (at + 1 - line_start) as u32]));
        }
        places
    }
}

/// Checks every range in an answer about one document.
fn assert_ranges(answer: &Value, places: &[(usize, [u32; 2])], text: &str) {
    let offset = |end: &Value| {
        let found =
            places.iter().find(|(_, own)| end["line"] == own[0] && end["character"] == own[1]);
        found.unwrap_or_else(|| panic!("{end} is no place in {text:?}")).0
    };
    let bounds = |range: &Value| (offset(&range["start"]), offset(&range["end"]));
    if answer.get("start").is_some() {
        assert!(bounds(answer).0 <= bounds(answer).1, "{answer} in {text:?}");
    }
    if let Some(name) = answer.get("selectionRange") {
        let (name, whole) = (bounds(name), bounds(&answer["range"]));
        assert!(whole.0 <= name.0 && name.1 <= whole.1, "{answer} in {text:?}");
    }
    match answer {
        // The items of a completion all have one range.
        Value::Object(list) if list.contains_key("items") => {
            assert_ranges(&answer["items"][0], places, text)
        }
        Value::Object(fields) => fields.values().for_each(|own| assert_ranges(own, places, text)),
        Value::Array(items) => items.iter().for_each(|own| assert_ranges(own, places, text)),
        _ => {}
    }
}

fn edit_and_ask(editor: &mut Editor, name: &str, start: &str, random: &mut Rng) {
    let pieces: Vec<_> = PIECES.split('·').collect();
    let mut buffer = Buffer(start.encode_utf16().collect());
    let mut version = editor.open(name, start);
    for _ in 0..12 {
        let places = buffer.places();
        let first = random.usize(..places.len());
        let length = random.choice([0, 0, 0, 1, 3, 20]).unwrap();
        let (from, to) = (places[first], places[(first + length).min(places.len() - 1)]);
        let piece = if random.u8(..4) == 0 { "" } else { random.choice(&pieces).unwrap() };
        version = editor.edit(name, from.1, to.1, piece);
        buffer.0.splice(from.0..to.0, piece.encode_utf16());

        let (places, text) = (buffer.places(), buffer.text());
        let after_edit = places[(first + piece.chars().count()).min(places.len() - 1)].1;
        let anywhere = random.choice(&places).unwrap().1;
        for feature in FEATURES {
            let maybe_past_the_end = [anywhere[0], random.u32(..99)];
            let at = random.choice([after_edit, anywhere, maybe_past_the_end]).unwrap();
            let params =
                json!({"textDocument": {"uri": editor.uri(name)}, "position": position(at)});
            assert_ranges(&editor.ask(&format!("textDocument/{feature}"), params), &places, &text);
        }
    }
    let after_edits = editor.diagnostics(name, version);
    assert_ranges(&json!(after_edits), &buffer.places(), &buffer.text());
    assert_eq!(after_edits, editor.check(name, &buffer.text()), "in {:?}", buffer.text());
}

#[test]
fn random_edits_break_nothing() {
    let rounds = std::env::var("LSP_ROUNDS").map_or(20, |rounds| rounds.parse().unwrap());
    let texts = [
        ("a.cool", VAN),
        ("a.cool", BINDERS),
        ("a.cool", include_str!("../../examples/monitor.cool")),
        ("a.uvl", SHOP),
    ];
    for seed in 0..rounds {
        let mut editor = Editor::with_flags(&["--max-steps", "100000"]);
        for (name, text) in texts {
            edit_and_ask(&mut editor, name, text, &mut Rng::with_seed(seed));
        }
    }
}

#[test]
fn deep_nesting_overflows_no_stack() {
    const DEPTH: usize = 30_000;
    let mut editor = Editor::start();
    let openings = [
        "(",
        "'",
        "`(",
        "`,",
        "#'",
        "~",
        "(let ((x ",
        "(lambda (&key (x ",
        "(setq x ",
        "(loop for x in ",
        "(new ",
    ];
    let mut texts: Vec<_> = openings.iter().map(|opening| opening.repeat(DEPTH)).collect();
    texts.push(format!("(def-rule r {}", "(and ".repeat(DEPTH)));
    texts.push(format!(
        "(def-class A ((x :optional A))) (setq x (new A)) ~{}",
        "x/".repeat(DEPTH / 10)
    ));
    for text in texts {
        for feature in FEATURES {
            editor.ask_at(feature, "a.cool", &format!("{text}x‸"));
        }
        assert!(!editor.check("a.cool", &text).is_empty());
    }
    let nested = format!("{}x{}", "(list ".repeat(9000), ")".repeat(9000));
    assert_eq!(
        editor.check("a.cool", &nested)[0]["message"].as_str().unwrap().lines().next(),
        Some("undefined variable `x`")
    );
}
