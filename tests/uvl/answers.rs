//! What the command says of small models.

use crate::process::{Folder, Run};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader};

const KIT: &str = "features\n Kit\n  optional\n   String Label\n   Cup";

/// The JSON of a command on `m.uvl`. It must have a note just if it has `assumed`.
fn report(folder: &Folder, command: &str, flags: &[&str]) -> Value {
    let run = folder.cool(&[&[command, "m.uvl", "--json"], flags].concat());
    let report: Value = serde_json::from_str(&run.output).expect(&run.errors);
    assert_eq!(run.errors.contains("note: this answer"), report.get("assumed").is_some());
    report
}

fn model(text: &str) -> Folder {
    Folder::with(&[("m.uvl", text)])
}

fn sized(kind: &str, constraint: &str) -> Folder {
    model(&format!("features\n R\n  optional\n   {kind} Size\n   Big\nconstraints\n {constraint}"))
}

#[test]
fn averages_and_divides() {
    let text = "features\n Set\n  mandatory\n   Base {q 10}\n  optional\n   Cheap {q 1}\n\
                constraints\n avg(q) > 8";
    assert_eq!(report(&model(text), "analyze", &[])["dead"], json!(["Cheap"]));
    let text = "features\n Kit {n 4}\n  optional\n   Cup {n 8}\nconstraints\n Cup.n / Kit.n <= 2";
    let found = report(&model(text), "analyze", &[]);
    assert_eq!((&found["core"], &found["dead"]), (&json!(["Kit"]), &json!([])));
}

#[test]
fn clones_are_named_and_counted() {
    let folder = model("features\n Rack\n  mandatory\n   Shelf cardinality [1..3]");
    let expected = json!({
        "satisfiable": true, "features": 5, "core": ["Rack", "Shelf", "Shelf[1]"], "dead": [],
        "quantities": {"Shelf": [1, 3]}, "count": "3",
    });
    assert_eq!(report(&folder, "analyze", &["--count"]), expected);
    assert_eq!(report(&folder, "configure", &["--set", "Shelf>=2"])["open"], json!(["Shelf[3]"]));
    let folder = model("features\n Shelf cardinality [1..*]");
    assert_eq!(report(&folder, "analyze", &[])["assumed"], json!({"Shelf": "at most 6 clones"}));
    assert_eq!(report(&folder, "configure", &["--set", "Shelf<4", "--count"]).get("assumed"), None);
}

#[test]
fn a_string_that_nothing_uses_matters_only_to_a_count() {
    let folder = model(KIT);
    let expected =
        json!({"satisfiable": true, "features": 3, "core": ["Kit"], "dead": [], "quantities": {}});
    assert_eq!(report(&folder, "analyze", &[]), expected);
    assert_eq!(report(&folder, "analyze", &["--count"])["assumed"], json!({"Label": "one string"}));
    assert_eq!(report(&folder, "configure", &["--unset", "Label", "--count"]).get("assumed"), None);
    assert!(
        folder.cool(&["sample", "m.uvl", "--random", "1"]).output.contains("Label: one string")
    );
}

#[test]
fn strings_may_be_ones_that_the_model_does_not_name() {
    let tree = "features\n R\n  mandatory\n   String A\n   String B\n   String C\nconstraints\n";
    for (constraint, is_satisfiable) in [
        ("A != B & B != C & A != C & A != 'other'", true),
        ("A == B & len(A) == 2 & len(B) == 3", false),
        ("A != B & len(A) == 0 & len(B) == 0", false),
        ("A == 'né' & A == B & len(B) == 2 & C != B & len(C) == 2", true),
    ] {
        let found = report(&model(&format!("{tree} {constraint}")), "analyze", &[]);
        assert_eq!(found["satisfiable"], is_satisfiable, "{constraint}");
    }
}

#[test]
fn a_number_is_chosen_explained_optimized_and_saved() {
    let folder = sized("Integer", "(Size => Size >= 1 & Size <= 9) & (Size > 5 <=> Big)");
    assert_eq!(report(&folder, "analyze", &["--count"])["count"], "10");
    let flags = ["--set", "Size>=3", "--unset", "Big", "--why", "Size<=5", "--save", "s.json"];
    let found = report(&folder, "configure", &flags);
    assert_eq!(found["quantities"], json!({"Size": [3, 5]}));
    assert_eq!((&found["selected"], found.get("assumed")), (&json!(["R", "Size"]), None));
    assert!(found["why"].as_str().unwrap().contains("m.uvl:7"));
    assert_eq!(
        report(&folder, "configure", &["--load", "s.json", "--minimize", "Size"])["optimum"],
        3
    );
    let program = "(load \"m.uvl\") (reasoning 'complete)
                   (princ (bounds (feature-value (find-proposition \"Size\"))))";
    std::fs::write(folder.path("p.cool"), program).unwrap();
    assert_eq!(folder.cool(&["run", "p.cool"]).success().trim(), "(0 9)");
}

#[test]
fn an_answer_that_may_depend_on_our_range_says_so() {
    let found = report(&sized("Integer", "Big"), "configure", &["--maximize", "Size"]);
    assert_eq!(found["optimum"], 1_000_000);
    assert_eq!(found["assumed"], json!({"Size": "-1000000 to 1000000, in steps of 1"}));
    let found = report(&sized("Integer", "Big"), "configure", &["--set", "Size=4", "--count"]);
    assert_eq!((&found["count"], found.get("assumed")), (&json!("1"), None));
    let thirds = sized("Real", "3 * Size == 1");
    let found = report(&thirds, "analyze", &[]);
    assert_eq!(found["satisfiable"], false);
    assert_eq!(found["assumed"], json!({"Size": "-1000000 to 1000000, in steps of 0.01"}));
    assert!(thirds.cool(&["analyze", "m.uvl"]).output.contains("Note: this answer"));
    assert!(thirds.cool(&["configure", "m.uvl"]).errors.contains("note: this answer"));
    let cube = sized("Integer", "Size > 0 & Size < 500 & Size * Size * Size <= 1000000");
    assert_eq!(report(&cube, "analyze", &[])["quantities"], json!({"Size": [1, 100]}));
}

#[test]
fn imports_reach_into_a_parent_folder() {
    let folder = Folder::with(&[("tag.uvl", "features\n Tag")]);
    std::fs::create_dir(folder.path("shop")).unwrap();
    let text =
        "imports\n ../tag\n \"../tag\" as t\nfeatures\n R\n  mandatory\n   tag.Tag\n   t.Tag";
    std::fs::write(folder.path("shop/m.uvl"), text).unwrap();
    assert!(folder.cool(&["analyze", "shop/m.uvl"]).success().contains("R, tag.Tag, t.Tag"));
}

#[test]
fn a_divisor_that_is_zero_in_some_clones_makes_its_comparison_false() {
    let count = |clones: &str, member: &str, constraint: &str| {
        let tree = format!("features\n R\n  optional\n   S cardinality {clones}\n    optional");
        let folder = model(&format!("{tree}\n     {member}\nconstraints\n {constraint}"));
        report(&folder, "analyze", &["--count"])["count"].clone()
    };
    assert_eq!(count("[1..2]", "D {w 5}", "10 / (D.w - 5) < 0"), "3");
    assert_eq!(count("[1..2]", "D {w 5}", "!(10 / (floor(D.w) - 5) > 0)"), "7");
    assert_eq!(count("[1..2]", "D {w 5}", "10 / D.w == 2"), "3");
    assert_eq!(count("[1..2]", "D {w 5}", "1 / (1 / (D - 1)) != 7"), "3");
    for (member, divisor) in [
        ("Integer D", "D - 1"),
        ("Integer D", "D"),
        ("String D", "len(D) - 1"),
        ("D {w 5}", "sum(w)"),
    ] {
        let expected = count("[0]", member, "R");
        assert_eq!(count("[0]", member, &format!("!(1 / ({divisor}) > 0)")), expected);
    }
}

const OPEN: &str = "features\n R\n  optional\n   Integer N\n   S cardinality [1..*]\n   Real X";

#[test]
fn a_choice_that_our_range_refuses_says_so() {
    let folder = model(OPEN);
    for (choice, name) in [("S>=10", "S"), ("N>=2000000", "N"), ("X=0.001", "X")] {
        let errors = folder.cool(&["configure", "m.uvl", "--set", choice]).failure();
        assert!(errors.contains(&format!("is taken to be:\n  {name}: ")), "{errors}");
    }
    assert!(!folder.cool(&["configure", "m.uvl", "--unset", "R"]).failure().contains("note:"));
    let thirds = sized("Real", "Big => 3 * Size == 1");
    assert!(thirds.cool(&["configure", "m.uvl", "--set", "Big"]).failure().contains("  Size: "));
}

#[test]
fn clauses_and_the_server_tell_of_our_ranges() {
    let folder = model(OPEN);
    assert!(folder.cool(&["export", "m.uvl"]).errors.contains("S: at most 6 clones"));
    assert_eq!(folder.cool(&["export", "m.uvl", "--to", "uvl"]).errors, "");
    let mut server = folder.command(&["serve", "m.uvl", "--port", "0"]).spawn().unwrap();
    BufReader::new(server.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    server.kill().unwrap();
    assert!(Run::from(server.wait_with_output().unwrap()).errors.contains("S: at most 6 clones"));
}
