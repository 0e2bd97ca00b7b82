//! `cool analyze`, `cool configure` and `cool export` on models with quantities.

mod process;

use process::Folder;
use serde_json::{Value, json};

const CART: &str = include_str!("inputs/cart.cool");
const SAVED: &str = include_str!("inputs/cart-choices-2.json");

fn model(text: &str) -> Folder {
    Folder::with(&[("m.cool", text), ("2.json", SAVED)])
}

fn json_of(folder: &Folder, arguments: &[&str]) -> Value {
    serde_json::from_str(&folder.cool(&[arguments, &["--json"]].concat()).success()).unwrap()
}

fn configure(folder: &Folder, flags: &[&str]) -> Value {
    json_of(folder, &[&["configure", "m.cool"], flags].concat())
}

#[test]
fn quantities_are_listed_apart_from_features() {
    let folder = model(&format!("{CART} (assume (> ~cart/grams 1000))"));
    let report = json_of(&folder, &["analyze", "m.cool"]);
    let quantities = json!({
        "cart/tilt": [-1, 1], "cart/bags": [0, 2], "cart/bags/0/litres": [0, 30],
        "cart/bags/1/litres": [0, 30], "cart/litres": [0, 60], "cart/grams": [650, 2150],
    });
    assert_eq!((&report["features"], &report["quantities"]), (&json!(11), &quantities));
    let text = folder.cool(&["configure", "m.cool", "--set", "cart/tilt=-0.25"]).success();
    assert!(text.contains(" -0.25 deg\n") && text.contains(" 0 to 60 l\n"), "{text}");
}

#[test]
fn each_form_of_choice_is_read_and_can_be_negated() {
    let folder = model(CART);
    for (flag, choice, tilt) in [
        ("--set", "cart/tilt=-0.75", json!([-0.75, -0.75])),
        ("--set", "cart/tilt <= 0.3", json!([-1, 0.25])),
        ("--set", "cart/tilt>-1/2", json!([-0.25, 1])),
        ("--set", "cart/tilt!=1", json!([-1, 0.75])),
        ("--unset", "cart/tilt>=0", json!([-1, -0.25])),
        ("--unset", "cart/tilt=-1", json!([-0.75, 1])),
    ] {
        assert_eq!(
            configure(&folder, &[flag, choice])["quantities"]["cart/tilt"],
            tilt,
            "{choice}"
        );
    }
    for (choice, selected) in [
        ("cart/colour=blue", "cart/colour/blue"),
        ("cart/volts=24.0", "cart/volts/24"),
        ("cart/volts>30", "cart/volts/48"),
        ("cart/wheel/grams>=1000", "cart/wheel/fat"),
        ("cart/wheel/finish=gloss", "cart/wheel/large"),
        ("cart/bags=1", "cart/bags/0"),
    ] {
        let report = configure(&folder, &["--set", choice, "--save", "s.json"]);
        assert_eq!(report["selected"], json!([selected]), "{choice}");
        assert_eq!(configure(&folder, &["--load", "s.json"])["selected"], report["selected"]);
    }
    let report = configure(&folder, &["--set", "cart/litres>25", "--set", "cart/wheel=small"]);
    assert_eq!(report["withdrawn"], json!(["cart/litres > 25"]));
}

#[test]
fn a_feature_of_exactly_that_name_wins() {
    let folder = model("(quantity 0 9 :tag 'x) (quantity 0 9 :tag 'a->b) (proposition \"x=1\")");
    let report = configure(&folder, &["--set", "x=1", "--set", "a->b>=7"]);
    assert_eq!(report["selected"], json!(["x=1"]));
    assert_eq!(report["quantities"], json!({ "x": [0, 9], "a->b": [7, 9] }));
}

#[test]
fn wrong_choices_are_told_apart() {
    let folder = model(CART);
    for (flag, text, expected) in [
        ("--set", "cart/tilt=steep", "expected a number for `cart/tilt`, but got `steep`"),
        ("--set", "cart/colour=pink", "its options are: red, green, blue"),
        ("--set", "cart/colour<3", "its options are not numbers"),
        ("--set", "cart/tlit=1", "did you mean `cart/tilt`?"),
        ("--set", "cart/tilt", "is a quantity, not a feature"),
        ("--set", "cart/bags/0=1", "is a feature, not a quantity"),
        ("--set", "cart/tilt=2", "contradiction: cart/tilt = 2 can never hold"),
        ("--set", "cart/tilt=0.1", "cart/tilt /= 0.1 is true: by its range"),
        ("--set", "cart/tilt=0.1", "-1 to 1, in steps of 0.25"),
        ("--minimize", "cart/gram", "did you mean `cart/grams`?"),
    ] {
        let errors = folder.cool(&["configure", "m.cool", flag, text]).failure();
        assert!(errors.contains(expected), "{errors}");
    }
}

#[test]
fn why_explains_both_bounds_or_a_comparison() {
    let folder = model(CART);
    let why =
        |name| configure(&folder, &["--set", "cart/wheel=small", "--why", name])["why"].to_string();
    let bounds = why("cart/litres");
    assert!(bounds.contains("cart/litres >= 0 is true"), "{bounds}");
    assert!(bounds.contains("cart/litres <= 20 is true") && bounds.contains("carry little"));
    assert!(why("cart/litres>40").contains("cart/litres > 40 is false"));
    assert!(why("cart/wheel").contains("cart/wheel/small is true: assumed"));
}

#[test]
fn every_listed_name_leads_to_its_own_quantity() {
    let folder = model(
        "(def-class Box ((size :range 0 9) (volts :one-of '(12 24))))
         (defun make-box () (let ((box (new Box))) (constrain (>= ~box/size (/ ~box/volts 12))) box))
         (setq boxes (list (make-box) (make-box)) loose (vector (quantity 0 9)))
         (make-box) (make-box) (quantity 0 9) (quantity 0 9) (quantity 0 9 :tag 'loose)
         (proposition 'twin) (quantity 0 9 :tag 'twin)",
    );
    let listed = configure(&folder, &[])["quantities"].as_object().unwrap().clone();
    let names: Vec<_> = listed.keys().map(String::as_str).collect();
    assert_eq!(
        names.join(" "),
        "boxes/0/size boxes/1/size loose/0 box/size box/size#2 unnamed unnamed#2 loose twin#2"
    );
    for name in names {
        let mut expected = listed.clone();
        expected[name] = json!([5, 5]);
        configure(&folder, &["--set", &format!("{name}=5"), "--save", "s.json"]);
        assert_eq!(configure(&folder, &["--load", "s.json"])["quantities"], json!(expected));
    }
    assert_eq!(
        configure(&folder, &["--set", "boxes/1/volts>12"])["selected"],
        json!(["boxes/1/volts/24"])
    );
}

#[test]
fn comparisons_of_arithmetic_are_saved_exactly() {
    let folder = model(
        "(def-class Pie ((whole :range 0 9) (share :is (/ ~whole 3)) (fine :range 0 999999999999 :step 0.000001)))
         (setq pie (new Pie) a (quantity 0 9) b (quantity 0 9) area (* a b))
         (assume (>= (+ a b) 17))",
    );
    let choices = ["pie/share=1/3", "pie/fine=123456789012.345678", "area<=72", "a>8"];
    let flags: Vec<_> = choices.iter().flat_map(|choice| ["--set", choice]).collect();
    let report = configure(&folder, &[&flags[..], &["--save", "s.json"]].concat());
    assert_eq!(
        (&report["quantities"]["pie/whole"], &report["quantities"]["b"]),
        (&json!([1, 1]), &json!([8, 8]))
    );
    assert!(folder.read("s.json").contains("\"123456789012.345678\""));
    let loaded = configure(&folder, &["--load", "s.json", "--save", "t.json"]);
    assert_eq!((&loaded["missing"], &loaded["withdrawn"]), (&json!([]), &json!([])));
    assert_eq!(folder.read("t.json"), folder.read("s.json"));
}

#[test]
fn completing_follows_the_suggestions_and_fixes_every_quantity() {
    let report = configure(&model(CART), &["--set", "cart/litres>=40", "--complete"]);
    let selected = ["colour/green", "wheel/large", "volts/12", "bags/0", "bags/1"];
    assert_eq!(report["selected"], json!(selected.map(|name| format!("cart/{name}"))));
    let quantities = json!({
        "cart/tilt": [-1, -1], "cart/bags": [2, 2], "cart/bags/0/litres": [10, 10],
        "cart/bags/1/litres": [30, 30], "cart/litres": [40, 40], "cart/grams": [1400, 1400],
    });
    assert_eq!(report["quantities"], quantities);
}

#[test]
fn a_best_design_keeps_the_choices_and_the_defaults() {
    let folder = model(CART);
    let least = configure(&folder, &["--set", "cart/litres>25", "--minimize", "cart/grams"]);
    assert_eq!((&least["optimum"], &least["open"]), (&json!(1275), &json!([])));
    assert_eq!(least["quantities"]["cart/grams"], json!([1275, 1275]));
    assert_eq!(least["selected"][0], "cart/colour/green");
    assert_eq!(configure(&folder, &["--maximize", "cart/grams"])["optimum"], 2150);
    assert_eq!(configure(&folder, &["--maximize", "cart/volts"])["selected"][2], "cart/volts/48");

    let uvl = "features\n\tBike\n\t\tor\n\t\t\tBell {price 4.5}\n\t\t\tHorn {price 9}\n\t\t\tLamp {price 3}\nconstraints\n\tLamp => Horn\n";
    let folder = Folder::with(&[("m.uvl", uvl)]);
    let least = json_of(&folder, &["configure", "m.uvl", "--minimize", "price"]);
    assert_eq!((&least["optimum"], &least["selected"]), (&json!(4.5), &json!(["Bike", "Bell"])));
    assert_eq!(json_of(&folder, &["configure", "m.uvl", "--maximize", "price"])["optimum"], 16.5);
}

#[test]
fn a_stopped_search_reports_its_best_design_and_bound() {
    // Proving that 14 pigeons cannot all have one of 13 holes takes far more steps than these.
    let folder = model(
        "(setq rows (mapcar (lambda (bird) (mapcar #'proposition (make-list 13))) (make-list 14)))
         (dolist (column (apply #'mapcar #'list rows))
           (mapl (lambda (rest) (dolist (other (cdr rest)) (add-clause (list (false-term (car rest)) (false-term other))))) column))
         (setq housed (sum (mapcar (lambda (row) (apply #'any-of row)) rows)))",
    );
    let errors = folder
        .cool(&["configure", "m.cool", "--maximize", "housed", "--max-steps", "300000"])
        .failure();
    assert!(errors.contains("the best design so far has the value"), "{errors}");
}

#[test]
fn saved_choices_have_version_2_only_with_a_comparison() {
    let folder = model(CART);
    let flags = ["--set", "cart/colour=red", "--set", "cart/litres>25", "--set", "cart/tilt=-0.75"];
    let report = configure(&folder, &[&flags[..], &["--save", "s.json"]].concat());
    assert_eq!(folder.read("s.json"), SAVED);
    assert_eq!(configure(&folder, &["--load", "2.json"])["quantities"], report["quantities"]);
    configure(&folder, &["--set", "cart/volts=24", "--save", "s.json"]);
    assert!(folder.read("s.json").contains("\"version\": 1"));
}

#[test]
fn a_saved_comparison_that_no_longer_fits_is_a_loss() {
    let tilt = "(tilt :range -1 1 :step 0.25 :unit \"deg\")";
    for (slot, missing, withdrawn) in [
        ("", json!(["cart/tilt"]), json!([])),
        ("(tilt :R)", json!(["cart/tilt"]), json!([])),
        ("(tilt :one-of '(flat steep))", json!(["cart/tilt"]), json!([])),
        ("(tilt :range -1 1)", json!([]), json!(["cart/tilt = -0.75"])),
        ("(tilt :one-of '(0 -0.75))", json!([]), json!([])),
    ] {
        let report = configure(&model(&CART.replace(tilt, slot)), &["--load", "2.json"]);
        assert_eq!((&report["missing"], &report["withdrawn"]), (&missing, &withdrawn), "{slot}");
        assert_eq!(report["quantities"]["cart/litres"], json!([30, 60]));
    }
}

/// Every way to give the rest of the variables values that no clause rules out.
fn solutions(clauses: &[Vec<i32>], variables: usize, partial: &mut Vec<bool>) -> Vec<Vec<bool>> {
    let is_false =
        |&literal: &i32| partial.get(literal.unsigned_abs() as usize - 1) == Some(&(literal < 0));
    if clauses.iter().any(|clause| clause.iter().all(is_false)) {
        return Vec::new();
    }
    if partial.len() == variables {
        return vec![partial.clone()];
    }
    let mut found = Vec::new();
    for value in [false, true] {
        partial.push(value);
        found.extend(solutions(clauses, variables, partial));
        partial.pop();
    }
    found
}

#[test]
fn an_export_has_one_solution_for_each_design() {
    let folder = model(
        "(setq long (proposition 'long) length (quantity 0.5 1.75 :step 0.25 :tag 'length))
         (constrain (iff long (> length 1))) (constrain (/= length 0.75)) (assume (= length 1))",
    );
    folder.cool(&["export", "m.cool", "-o", "m.cnf"]).success();
    let text = folder.read("m.cnf");
    assert!(text.contains("c quantity \"length\" from 0.5 step 0.25 digits 2 3 4\n"), "{text}");
    let numbers = |line: &str| {
        line.split(' ').filter_map(|word| word.parse().ok()).filter(|&n| n != 0).collect()
    };
    let lines: Vec<Vec<i32>> =
        text.lines().filter(|line| !line.starts_with('c')).map(numbers).collect();
    let design = |values: Vec<bool>| {
        let steps: u8 = (0..3).map(|digit| u8::from(values[1 + digit]) << digit).sum();
        (steps, values[0])
    };
    let mut designs: Vec<_> = solutions(&lines[1..], lines[0][0] as usize, &mut Vec::new())
        .into_iter()
        .map(design)
        .collect();
    designs.sort_unstable();
    assert_eq!(designs, [(0, false), (2, false), (3, true), (4, true), (5, true)]);
    assert_eq!(json_of(&folder, &["configure", "m.cnf"])["open"], json!(["long"]));
}
