//! Control and direction characters in names are spelled out wherever they reach a terminal.

mod process;

use process::{Folder, Run};
use serde_json::{Value, json};

/// Each name, and how it is shown.
const NAMES: [(&str, &str); 9] = [
    ("a \"q\" \\ b", "a \"q\" \\ b"),
    ("two\nlines", "two\\nlines"),
    ("שלום עולם", "שלום עולם"),
    ("abc\u{202e}def", "abc\\u{202e}def"),
    ("\x1b[31mred\x1b]0;t\x07", "\\u{1b}[31mred\\u{1b}]0;t\\u{7}"),
    ("x\u{2028}y", "x\\u{2028}y"),
    ("c1\u{9b}31m", "c1\\u{9b}31m"),
    ("\u{ffff}z\x7f", "\\u{ffff}z\\u{7f}"),
    ("mark\u{200f}s", "mark\\u{200f}s"),
];
const FIRST: &str = NAMES[0].0;
const LAST: &str = NAMES[8].0;

/// A model in which each feature needs the next, and these further clauses.
fn chain(clauses: &[&str]) -> Folder {
    let mut model = String::new();
    for ((name, _), variable) in NAMES.iter().zip(1..) {
        model += &format!("c {variable} {}\n", json!(name));
    }
    model += &format!("p cnf 9 {}\n{}\n", 8 + clauses.len(), clauses.join("\n"));
    model.extend((1..9).map(|variable| format!("-{variable} {} 0\n", variable + 1)));
    Folder::with(&[("m.cnf", &model)])
}

/// All that a run printed, which must be fit for a terminal.
#[track_caller]
fn shown(run: Run) -> String {
    let text = run.output + &run.errors;
    let is_plain = |c: char| matches!(c, '\n' | ' '..='~' | 'א'..='ת');
    assert!(text.chars().all(is_plain) && !text.contains("two\nlines"), "{text:?}");
    text
}

#[track_caller]
fn assert_shows_every_name(run: Run) {
    let text = shown(run);
    for (_, spelled) in NAMES {
        assert!(text.contains(spelled), "{spelled} is not in {text}");
    }
}

#[test]
fn listings_proofs_and_terms() {
    let folder = chain(&[]);
    assert_shows_every_name(folder.cool(&["configure", "m.cnf"]));
    assert_shows_every_name(folder.cool(&["configure", "m.cnf", "--set", FIRST, "--unset", LAST]));
    assert_shows_every_name(chain(&["1 0"]).cool(&["analyze", "m.cnf"]));
    assert_shows_every_name(chain(&["1 0", "-9 0"]).cool(&["analyze", "m.cnf"]));
    assert_shows_every_name(chain(&["1 0", "-9 0"]).cool(&["configure", "m.cnf"]));
    for form in [
        "(princ (propositions))",
        "(format t \"~S\" (propositions))",
        "(mapc #'inspect (propositions))",
        "(trace :propagation) (assume (first (propositions)))",
        "(assume (first (propositions))) (why (nth 8 (propositions)))",
    ] {
        assert_shows_every_name(folder.cool(&["run", "m.cnf", "-e", form]));
    }
    assert_shows_every_name(folder.cool_with_input(&["repl", "m.cnf"], "(propositions)"));
}

#[test]
fn a_name_is_accepted_raw_or_as_it_is_shown() {
    let folder = chain(&[]);
    for (name, spelled) in NAMES {
        for given in [name, spelled] {
            let text = shown(folder.cool(&["configure", "m.cnf", "--set", given, "--why", given]));
            assert!(text.ends_with(&format!("\n{spelled} is true: assumed\n")), "{text}");
        }
    }
}

#[test]
fn data_keeps_the_exact_names() {
    let (folder, names) = (chain(&[]), json!(NAMES.map(|(name, _)| name)));
    let data = |arguments: &[&str]| -> Value {
        serde_json::from_str(&shown(folder.cool(arguments))).unwrap()
    };
    assert_eq!(data(&["configure", "m.cnf", "--json"])["open"], names);
    assert_eq!(data(&["run", "m.cnf", "-e", "(princ (to-json (propositions)))"]), names);

    shown(folder.cool(&["configure", "m.cnf", "--set", LAST, "--save", "s.json"]));
    assert!(folder.read("s.json").contains("mark\\u200fs"));
    assert_eq!(data(&["configure", "m.cnf", "--load", "s.json", "--json"])["selected"][0], LAST);

    std::fs::write(folder.path("copy.cnf"), shown(folder.cool(&["export", "m.cnf"]))).unwrap();
    assert_eq!(data(&["configure", "copy.cnf", "--json"])["open"], names);
}

#[test]
fn warnings_errors_and_suggestions() {
    let folder = chain(&[]);
    let text = shown(folder.cool(&["configure", "m.cnf", "--set", "two\nline"]));
    assert!(text.contains("no feature `two\\nline`") && text.contains("mean `two\\nlines`"));

    let choices = [json!({ "name": "abc\u{202e}de", "selected": true })];
    let saved = json!({ "format": "cool-choices", "version": 1, "choices": choices });
    std::fs::write(folder.path("s.json"), saved.to_string()).unwrap();
    let text = shown(folder.cool(&["configure", "m.cnf", "--load", "s.json"]));
    assert!(text.contains("`abc\\u{202e}de` no longer exists"), "{text}");
}

#[test]
fn a_quoted_source_line_keeps_its_marker_in_place() {
    let program = "(defun |f\u{9b}| () (list \"\u{202e}\" (car '|a\x1bb|)) 1) (|f\u{9b}|)";
    let text = shown(Folder::with(&[]).cool(&["run", "-e", program]));
    assert!(text.contains("got |a\\u{1b}b|") || text.contains("got a\\u{1b}b"), "{text}");
    assert!(text.contains("f\\u{9b} at -e:1"), "{text}");
    let column = |part: &str| text.lines().find_map(|line| line.find(part));
    assert_eq!(column("^").unwrap(), column("(car").unwrap(), "{text}");
}

#[test]
fn a_programs_own_string_stays_raw() {
    let run = Folder::with(&[]).cool(&["run", "-e", "(princ \"\x1b[1m\u{202e}\")"]);
    assert_eq!(run.success(), "\x1b[1m\u{202e}");
}
