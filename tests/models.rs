//! `cool analyze`, `cool configure` and `cool export`.

mod process;

use process::Folder;
use serde_json::{Value, json};

const BIKE: &str = "\
features
    Bike
        mandatory
            Drive
                alternative
                    Chain {price 20}
                    Belt {price 74.5}
                    Shaft {price 200}
        optional
            \"Hub gear\" {price 150}
            Derailleur {price 60}
constraints
    Belt => \"Hub gear\"
    !(\"Hub gear\" & Derailleur)
    Shaft => \"Hub gear\" & Derailleur
";

fn json_of(folder: &Folder, arguments: &[&str]) -> Value {
    serde_json::from_str(&folder.cool(&[arguments, &["--json"]].concat()).success()).unwrap()
}

fn pigeons(holes: usize) -> String {
    format!(
        "(setq seats (mapcar (lambda (bird) (mapcar #'proposition (make-list {holes}))) (make-list (+ {holes} 1))))
         (dolist (row seats) (add-clause row))
         (dolist (column (apply #'mapcar #'list seats))
           (mapl (lambda (rest) (dolist (other (cdr rest)) (add-clause (list (false-term (car rest)) (false-term other))))) column))"
    )
}

#[test]
fn an_exported_model_reads_back_the_same() {
    let folder = Folder::with(&[("bike.uvl", BIKE)]);
    let expected = json!({ "satisfiable": true, "features": 7, "core": ["Bike", "Drive"], "dead": ["Shaft"], "quantities": {} });
    assert_eq!(json_of(&folder, &["analyze", "bike.uvl"]), expected);
    for model in ["bike.uvl", concat!(env!("CARGO_MANIFEST_DIR"), "/examples/workstation.cool")] {
        folder.cool(&["export", model, "--to", "dimacs", "-o", "out.cnf"]).success();
        // DIMACS has no quantities.
        let mut original = json_of(&folder, &["analyze", model]);
        original["quantities"] = json!({});
        assert_eq!(json_of(&folder, &["analyze", "out.cnf"]), original);
    }
}

#[test]
fn choices_apply_in_order_and_the_later_wins() {
    let folder = Folder::with(&[("bike.uvl", BIKE)]);
    let choices =
        ["configure", "bike.uvl", "--set", "Derailleur", "--unset", "Chain", "--why", "Derailleur"];
    let report = json_of(&folder, &choices);
    assert_eq!(report["selected"], json!(["Bike", "Drive", "Belt", "Hub gear"]));
    assert_eq!(report["withdrawn"], json!(["Derailleur"]));
    let text = folder.cool(&choices).success();
    assert!(
        text.starts_with("Your choices conflict: choosing not Chain withdrew Derailleur."),
        "{text}"
    );
    assert!(text.contains("`!(\"Hub gear\" & Derailleur)` at bike.uvl:14"), "{text}");
    let reversed = json_of(
        &folder,
        &["configure", "bike.uvl", "--unset", "Chain", "--set", "Derailleur", "--complete"],
    );
    assert_eq!((&reversed["withdrawn"], &reversed["open"]), (&json!(["Chain"]), &json!([])));
}

#[test]
fn mistakes_are_told_apart() {
    let folder = Folder::with(&[("bike.uvl", BIKE), ("void.uvl", &format!("{BIKE}    Shaft\n"))]);
    assert!(
        folder
            .cool(&["configure", "bike.uvl", "--set", "hub gaer"])
            .failure()
            .contains("did you mean `Hub gear`?")
    );
    assert!(
        folder
            .cool(&["configure", "bike.uvl", "--set", "Shaft"])
            .failure()
            .contains("Shaft can never hold")
    );
    assert!(
        folder.cool(&["configure", "void.uvl"]).failure().contains("this model allows nothing")
    );
    let report = json_of(&folder, &["analyze", "void.uvl"]);
    assert_eq!(
        (&report["satisfiable"], report["conflict"].as_array().unwrap().len()),
        (&json!(false), 3)
    );
}

#[test]
fn saved_choices_outlive_edits_to_the_model() {
    let edited = BIKE.replace("Derailleur", "Derailer") + "    !Belt\n";
    let folder = Folder::with(&[("bike.uvl", BIKE), ("edited.uvl", &edited)]);
    let first = json_of(
        &folder,
        &[
            "configure",
            "bike.uvl",
            "--unset",
            "Derailleur",
            "--set",
            "Belt",
            "--set",
            "Hub gear",
            "--save",
            "mine.json",
        ],
    );
    assert_eq!(
        json_of(&folder, &["configure", "bike.uvl", "--load", "mine.json"])["selected"],
        first["selected"]
    );
    let run = folder.cool(&["configure", "edited.uvl", "--load", "mine.json", "--json"]);
    assert!(
        run.errors.contains("`Derailleur` no longer exists")
            && run.errors.contains("`Belt` no longer holds"),
        "{run:?}"
    );
    let report: Value = serde_json::from_str(&run.success()).unwrap();
    assert_eq!(
        (&report["missing"], &report["withdrawn"]),
        (&json!(["Derailleur"]), &json!(["Belt"]))
    );
    assert_eq!(report["selected"], json!(["Bike", "Drive", "Chain", "Hub gear"]));
}

#[test]
fn version_1_of_saved_choices_opens_and_later_ones_are_refused() {
    let saved = r#"{ "format": "cool-choices", "version": 1, "choices": [{ "name": "Chain", "selected": false }] }"#;
    let folder = Folder::with(&[
        ("bike.uvl", BIKE),
        ("1.json", saved),
        ("3.json", &saved.replace('1', "3")),
        ("cut.json", &saved[..40]),
    ]);
    assert_eq!(json_of(&folder, &["configure", "bike.uvl", "--load", "1.json"])["open"], json!([]));
    assert!(
        folder
            .cool(&["configure", "bike.uvl", "--load", "3.json"])
            .failure()
            .contains("has version 3")
    );
    assert!(
        folder
            .cool(&["configure", "bike.uvl", "--load", "cut.json", "--save", "1.json"])
            .failure()
            .contains("line 1 column 40")
    );
    assert_eq!(std::fs::read_to_string(folder.0.path().join("1.json")).unwrap(), saved);
}

#[test]
fn imports_and_attributes_reach_cool() {
    let shop =
        "imports\n    parts.bike as b\nfeatures\n    Shop\n        mandatory\n            b.Bike\n";
    let folder = Folder::with(&[("models/parts/bike.uvl", BIKE), ("models/shop.uvl", shop)]);
    let form = "(assume (false-term (find-proposition \"b.Chain\"))) (princ (first (minimize (attribute-weights 'price))))";
    assert_eq!(folder.cool_with_input(&["run", "models/shop.uvl", "-"], form).success(), "224.5");
}

#[test]
fn features_of_a_program_go_by_their_paths_from_globals() {
    let program = "(def-class Fan ((on :R))) (def-class Rack ((fans (list (new Fan) (new Fan)))))
        (setq rack (new Rack)) (dolist (fan ($fans rack)) (assert ~fan/on)) (proposition 'x) (proposition 'x) (princ 'chatter)";
    let report = json_of(&Folder::with(&[("rack.cool", program)]), &["configure", "rack.cool"]);
    assert_eq!(
        (&report["selected"], &report["open"]),
        (&json!(["rack/fans/0/on", "rack/fans/1/on"]), &json!(["x", "x#2"]))
    );
}

#[test]
fn a_hard_model_stops_and_never_guesses() {
    let run = Folder::with(&[("hard.cool", &pigeons(14))]).cool(&[
        "analyze",
        "hard.cool",
        "--json",
        "--max-steps",
        "100000",
    ]);
    assert_eq!(run.output, "");
    assert!(run.failure().contains("so the answer is unknown"));
}

#[test]
fn a_refusal_names_the_choices_that_outrank_it() {
    let model =
        "(setq trim (proposition 'trim) guard (proposition 'guard) fast (proposition 'fast))
                 (constrain (at-most 1 trim fast))
                 (constrain (at-most 1 guard fast))
                 (assume trim :priority -1)
                 (assume guard :priority 9)";
    for selector in ["DropLowestPriority", "KeepHighestPriority"] {
        let text = format!("{model} (setq *belief-set-class* '{selector})");
        let folder = Folder::with(&[("press.cool", &text)]);
        let arguments = ["configure", "press.cool", "--set", "fast"];
        let said = folder.cool(&arguments).success();
        assert!(said.starts_with("fast was refused: it conflicts with guard.\n"), "{said}");
        assert!(!said.to_lowercase().contains("withdr"), "{said}");
        let report = json_of(&folder, &arguments);
        assert_eq!(report["selected"], json!(["trim", "guard"]));
        assert_eq!([&report["refused"], &report["withdrawn"]], [&json!(["fast"]); 2]);
    }
}

#[test]
fn counts_are_strings_of_digits_and_follow_the_choices() {
    let wide = "(dotimes (n 100) (proposition)) (setq width (quantity 1 3 :tag 'width)) (assume (> width 1))";
    let folder = Folder::with(&[
        ("bike.uvl", BIKE),
        ("wide.cool", wide),
        ("none.cnf", "p cnf 1 2\n1 0\n-1 0\n"),
    ]);
    let count =
        |arguments: &[&str]| json_of(&folder, &[arguments, &["--count"]].concat())["count"].clone();
    assert_eq!(count(&["analyze", "bike.uvl"]), "4");
    assert_eq!(count(&["configure", "bike.uvl", "--set", "Hub gear"]), "2");
    assert_eq!(count(&["analyze", "wide.cool"]), (3u128 << 100).to_string());
    assert_eq!(count(&["configure", "wide.cool"]), (2u128 << 100).to_string());
    assert_eq!(count(&["analyze", "none.cnf"]), "0");
    assert!(folder.cool(&["analyze", "bike.uvl", "--count"]).success().contains("Designs: 4\n"));
}

#[test]
fn a_count_that_reaches_a_limit_gives_no_number() {
    let model = "(constrain (sum-at-most 2000000000 (mapcar (lambda (n) (list (random 100000000) (proposition))) (make-list 80))))";
    let folder = Folder::with(&[("budget.cool", model)]);
    let said =
        folder.cool(&["analyze", "budget.cool", "--count", "--max-steps", "200000"]).failure();
    assert!(said.contains("the answer is unknown"), "{said}");
}

#[test]
fn random_samples_repeat_by_seed_and_reach_every_design() {
    let beam = "(setq length (quantity 1 2 :step 0.5 :tag 'length))";
    let folder = Folder::with(&[("bike.uvl", BIKE), ("beam.cool", beam)]);
    let sample =
        |model, seed| json_of(&folder, &["sample", model, "--random", "60", "--seed", seed]);
    let distinct = |designs: Value| {
        let designs = designs.as_array().unwrap().iter().map(Value::to_string);
        designs.collect::<std::collections::BTreeSet<_>>().into_iter().collect::<Vec<_>>()
    };
    assert_eq!(sample("bike.uvl", "1"), sample("bike.uvl", "1"));
    assert_ne!(sample("bike.uvl", "1"), sample("bike.uvl", "2"));
    assert_eq!(distinct(sample("bike.uvl", "1")).len(), 4);
    let lengths = ["1", "1.5", "2"].map(|value| format!("[\"length = {value}\"]"));
    assert_eq!(distinct(sample("beam.cool", "1")), lengths);
}
