//! Names and explanations, as the commands show them.

mod process;

use process::Folder;
use serde_json::{Value, json};

fn json_of(folder: &Folder, arguments: &[&str]) -> Value {
    serde_json::from_str(&folder.cool(&[arguments, &["--json"]].concat()).success()).unwrap()
}

#[test]
fn an_alias_renames_no_option_and_is_accepted() {
    let model = "(def-class Bag ((big :R))) (def-class Bike ((carrier (list (new Bag)))))
        (setq bike (new Bike))";
    for alias in ["(setq bags ($carrier bike))", "(setq bags ($carrier bike) rest (first bags))"] {
        let folder = Folder::with(&[("m.cool", &format!("{model} {alias}"))]);
        for name in ["bike/carrier/0/big", "bags/0/big"] {
            let report = json_of(&folder, &["configure", "m.cool", "--set", name]);
            assert_eq!(report["selected"], json!(["bike/carrier/0/big"]));
        }
    }
}

#[test]
fn the_prompts_results_name_nothing() {
    let input = "(setq pump (proposition))\n(setq valve (proposition))\n(Implies pump valve)\n\
        (assume pump)\npump\n(why valve)\n(proposition)\n~*\n";
    assert_eq!(
        Folder::with(&[]).cool_with_input(&[], input).success(),
        "pump\nvalve\n#<relation>\nt\npump\nvalve is true: by Implies at prompt:1\n  \
         pump is true: assumed\n()\nproposition-3\nproposition-3\n"
    );
}

#[test]
fn what_a_daemon_makes_has_a_name_of_its_own() {
    let model = "(setq go (proposition 'go) on (proposition 'on)) (Implies go on)
        (add-daemon on 'true (lambda () (proposition 'on) (proposition 'on)))";
    let folder = Folder::with(&[("m.cool", model)]);
    let report = json_of(&folder, &["configure", "m.cool", "--set", "go", "--set", "on#3"]);
    assert_eq!(report["selected"], json!(["go", "on", "on#3"]));
    assert_eq!(report["open"], json!(["on#2"]));
}

#[test]
fn many_options_are_one_step_in_words_and_pictures() {
    let model = "(setq values (setof (an-integer-between 1 100)))
        (setq a (choice values :tag 'a) b (choice values :tag 'b))
        (constrain (satisfies #'<= a b) :because \"ordered\")";
    let folder = Folder::with(&[("m.cool", model)]);
    let why = |arguments: &[&str]| {
        let report = json_of(&folder, &[&["configure", "m.cool"], arguments].concat());
        report["why"].as_str().unwrap().to_owned()
    };
    assert_eq!(
        why(&["--set", "a=100", "--why", "b"]).trim_end(),
        "b/100 is true: by \"ordered\" at m.cool:3\n  a/100 is true: assumed"
    );
    let text = why(&["--set", "a=99", "--why", "b"]);
    assert!(text.starts_with("b is none of 1 to 98: by \"ordered\""), "{text}");
    assert_eq!(text.lines().count(), 4, "{text}");

    let chosen = format!("{model} (assume ~a/99) (assume (false-term ~b/100))");
    let picture = Folder::with(&[("m.cool", &chosen)]).cool(&["graph", "m.cool", "--why", "b/99"]);
    let picture = picture.success();
    assert!(picture.contains("b: 1 to 98") && !picture.contains("b/50"), "{picture}");
}

#[test]
fn a_dimacs_clause_is_shown_in_the_models_names() {
    let model = "c 1 Winch\nc 2 Belt\nc 3 Long chain\np cnf 3 3\n-1 2 0\n-1\n3 0 -2 -3 0\n";
    let text = Folder::with(&[("m.cnf", model)]).cool(&["configure", "m.cnf", "--why", "Winch"]);
    let text = text.success();
    for clause in [
        "the clause `!Winch | Belt` at m.cnf:5",
        "the clause `!Winch | \"Long chain\"` at m.cnf:6",
        "the clause `!Belt | !\"Long chain\"` at m.cnf:7",
    ] {
        assert!(text.contains(clause), "{text}");
    }
}

#[test]
fn a_long_clause_is_cut_short_and_helpers_are_left_out() {
    let all: String = (1..=20).map(|variable| format!("{variable} ")).collect();
    let none: String = (1..=20).map(|variable| format!("-{variable} 0\n")).collect();
    let helped = "c 1 A\nc 2 B\nc helper variables from 3\np cnf 3 4\n-1 3 0\n-3 2 0\n1 0\n-2 0\n";
    let folder =
        Folder::with(&[("long.cnf", &format!("p cnf 20 21\n{all}0\n{none}")), ("h.cnf", helped)]);
    for (file, words) in [
        ("long.cnf", "the clause `1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | ... 12 more` at long.cnf:2"),
        ("h.cnf", "the clauses on A, B at h.cnf:5"),
    ] {
        let conflict = &json_of(&folder, &["analyze", file])["conflict"];
        assert!(conflict.as_array().unwrap().contains(&json!(words)), "{conflict}");
    }
}

#[test]
fn a_uvl_tree_is_shown_in_the_models_names() {
    let model = "features\n Bike\n  mandatory\n   Drive\n    alternative\n     Belt\n     Chain\n  \
        optional\n   Kit\n    or\n     Pump\n     Patch\n    [2..3]\n     A\n     B\n     C\n";
    let folder = Folder::with(&[("m.uvl", model)]);
    for (choices, name, words) in [
        (
            &["--set", "Belt"][..],
            "Chain",
            "\"Drive takes one alternative: Belt, Chain\" at m.uvl:5",
        ),
        (&[], "Drive", "\"Drive is mandatory under Bike\" at m.uvl:4"),
        (&["--set", "Pump"], "Kit", "\"Pump needs its parent Kit\" at m.uvl:11"),
        (&["--set", "Kit", "--unset", "Pump"], "Patch", "Kit needs one of its group: Pump, Patch"),
        (&["--set", "Kit", "--unset", "A"], "B", "the cardinality [2..3] under Kit: A, B, C"),
    ] {
        let text = folder.cool(&[&["configure", "m.uvl", "--why", name], choices].concat());
        let text = text.success();
        assert!(text.contains(words), "{text}");
    }
}
