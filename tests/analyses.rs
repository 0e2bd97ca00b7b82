//! `cool analyze --anomalies` and `--why`, and `cool sample --pairwise`.

mod process;

use fastrand::Rng;
use process::Folder;
use serde_json::{Value, json};
use std::collections::BTreeSet;

const VAN: &str = "\
features
  Van
    mandatory
      Drive
        alternative
          Petrol
          Battery
    optional
      Hitch
        optional
          Socket
      Heater
      Fridge
      Solar
      Sauna
constraints
  Hitch => Petrol
  Fridge => Battery
  Solar <=> Fridge
  Heater | Petrol
  Heater | Battery
  Sauna => Hitch & Fridge
  Solar => Battery
  Petrol & Hitch => Socket
";

fn json_of(folder: &Folder, arguments: &[&str]) -> Value {
    serde_json::from_str(&folder.cool(&[arguments, &["--json"]].concat()).success()).unwrap()
}

/// The lines that the redundant constraints are on.
fn redundant_lines(report: &Value) -> Vec<usize> {
    let line = |text: &Value| text.as_str().unwrap().rsplit(':').next().unwrap().parse().unwrap();
    report["redundant"].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn a_feature_models_anomalies_come_with_reasons() {
    let folder = Folder::with(&[("van.uvl", VAN)]);
    let report = json_of(&folder, &["analyze", "van.uvl", "--anomalies"]);
    assert_eq!(report["false_optional"], json!(["Socket", "Heater"]));
    let redundant = ["`Fridge => Battery` at van.uvl:18", "`Solar => Battery` at van.uvl:23"];
    assert_eq!(report["redundant"], json!(redundant));
    let sets = json!([["Van", "Drive", "Heater"], ["Hitch", "Socket"], ["Fridge", "Solar"]]);
    assert_eq!(report["atomic_sets"], sets);

    let text = folder.cool(&["analyze", "van.uvl", "--anomalies"]).success();
    for part in [
        "  Socket is in every product that has Hitch, because of:\n    - `Hitch => Petrol` at",
        "van.uvl:23, because of:\n    - `Fridge => Battery` at van.uvl:18\n    - `Solar <=> Fridge`",
        "Remove one at a time",
        "  {Fridge, Solar}, because of:\n    - `Solar <=> Fridge` at van.uvl:19\n",
    ] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn why_explains_dead_and_false_optional_features() {
    let folder = Folder::with(&[("van.uvl", VAN)]);
    let why = |command, name| {
        json_of(&folder, &[command, "van.uvl", "--why", name])["why"].as_str().unwrap().to_owned()
    };
    for command in ["analyze", "configure"] {
        assert!(why(command, "Sauna").starts_with("Sauna is false: "));
        let socket = why(command, "Socket");
        assert!(socket.contains("false optional: it is in every product that has Hitch\n"));
        assert!(socket.contains("Socket is true: by `Petrol & Hitch => Socket`"), "{socket}");
        assert_eq!(why(command, "Solar"), "Solar is unknown: nothing decides it\n");
    }
    assert!(why("analyze", "Heater").starts_with("Heater is false optional"));
    assert!(folder.cool(&["analyze", "van.uvl", "--why", "Heatr"]).failure().contains("Heater"));
}

#[test]
fn a_program_is_judged_by_its_own_statements_without_its_hypotheses() {
    let model = "\
(def-class Door ((glazed :R) (lock :R) (width :range 600 1200 :step 100)))
(def-constraint (wide Door) (>= ~width 800))
(def-constraint (not-narrow Door) (>= ~width 700))
(def-constraint (not-huge Door) (<= ~width 1100))
(def-class Shed ((roof :one-of '(felt tin)) (front :optional Door) (side :optional Door)))
(setq shed (new Shed))
(constrain (<= ~shed/front/width 1000))
(constrain (implies ~shed/side ~shed/side/lock))
(constrain (<= (+ ~shed/front/width ~shed/side/width) 2200))
(constrain (any-of ~shed/roof/felt ~shed/roof/tin))
(assert ~shed/front)
(assume ~shed/front/glazed)";
    let folder = Folder::with(&[("shed.cool", model)]);
    let report = json_of(&folder, &["analyze", "shed.cool", "--anomalies"]);
    assert_eq!(report["false_optional"], json!(["shed/front", "shed/side/lock"]));
    assert_eq!(redundant_lines(&report), [3, 9, 10]);
    assert_eq!(report["atomic_sets"], json!([["shed/side", "shed/side/lock"]]));

    let sample = json_of(&folder, &["sample", "shed.cool", "--pairwise"]);
    for design in sample.as_array().unwrap().iter().map(Value::to_string) {
        assert!(design.contains("shed/front/glazed") && design.contains("shed/front/width = "));
    }
}

#[test]
fn clauses_have_no_parents_and_a_void_model_has_no_anomalies() {
    let folder = Folder::with(&[
        ("some.cnf", "p cnf 3 5\n1 0\n-2 3 0\n3 -2 0\n2 -2 0\n-3 2 0\n"),
        ("none.cnf", "p cnf 1 2\n1 0\n-1 0\n"),
    ]);
    let report = json_of(&folder, &["analyze", "some.cnf", "--anomalies"]);
    assert_eq!(report["false_optional"], json!([]));
    assert_eq!(redundant_lines(&report), [3, 4, 5]);
    assert_eq!(report["atomic_sets"], json!([["2", "3"]]));
    let report = json_of(&folder, &["analyze", "none.cnf", "--anomalies"]);
    assert_eq!([&report["redundant"], &report["atomic_sets"]], [&json!([]); 2]);
}

#[test]
fn a_sample_is_of_one_kind_and_repeats_by_seed() {
    let folder = Folder::with(&[("free.cnf", "p cnf 12 0\n")]);
    assert_eq!(folder.cool(&["sample", "free.cnf"]).status, Some(2));
    assert_eq!(folder.cool(&["sample", "free.cnf", "--pairwise", "--random", "2"]).status, Some(2));
    let sample = |seed| json_of(&folder, &["sample", "free.cnf", "--pairwise", "--seed", seed]);
    assert_eq!(sample("1"), sample("1"));
    assert_ne!(sample("1"), sample("2"));
}

/// A product is a bit for each feature.
type Test = Box<dyn Fn(u32) -> bool>;

fn has(product: u32, feature: usize) -> bool {
    product >> feature & 1 == 1
}

/// A feature model as text, and as tests of a product.
#[derive(Default)]
struct RandomModel {
    lines: Vec<String>,
    features: usize,
    /// The features that are not mandatory, each with its parent.
    optional: Vec<(usize, usize)>,
    /// Each cross-tree constraint has its line's number.
    tests: Vec<(Option<usize>, Test)>,
}

impl RandomModel {
    fn new(random: &mut Rng) -> Self {
        let mut model = Self { lines: vec!["features".into()], ..Self::default() };
        model.tests.push((None, Box::new(|product| has(product, 0))));
        model.add_feature(random, 1);
        model.lines.push("constraints".into());
        for _ in 0..random.usize(1..6) {
            let [a, b, c] = [(); 3].map(|()| random.usize(..model.features));
            let (text, test): (_, Test) = match random.u8(..4) {
                0 => (format!("!(F{a} & F{b})"), Box::new(move |p| !(has(p, a) && has(p, b)))),
                1 => (
                    format!("(F{a} & F{b}) | (!F{a} & F{c})"),
                    Box::new(move |p| if has(p, a) { has(p, b) } else { has(p, c) }),
                ),
                _ => (format!("F{a} => F{b}"), Box::new(move |p| !has(p, a) || has(p, b))),
            };
            model.lines.push(format!(" {text}"));
            model.tests.push((Some(model.lines.len()), test));
        }
        model
    }

    fn add_feature(&mut self, random: &mut Rng, depth: usize) -> usize {
        let own = self.features;
        self.features += 1;
        self.lines.push(format!("{}F{own}", " ".repeat(depth)));
        while self.features < 8 && (own == 0 || random.u8(..3) == 0) {
            let kind =
                ["mandatory", "optional", "optional", "or", "alternative"][random.usize(..5)];
            self.lines.push(format!("{}{kind}", " ".repeat(depth + 1)));
            let children: Vec<_> =
                (0..random.usize(1..4)).map(|_| self.add_feature(random, depth + 2)).collect();
            if kind != "mandatory" {
                self.optional.extend(children.iter().map(|&child| (child, own)));
            }
            let test = move |product| {
                let count = children.iter().filter(|&&child| has(product, child)).count();
                match kind {
                    _ if !has(product, own) => count == 0,
                    "mandatory" => count == children.len(),
                    "or" => count > 0,
                    "alternative" => count == 1,
                    _ => true,
                }
            };
            self.tests.push((None, Box::new(test)));
        }
        own
    }

    /// The products, with the constraint on one line left out.
    fn products(&self, without: usize) -> Vec<u32> {
        let is_valid = |&p: &u32| self.tests.iter().all(|own| own.0 == Some(without) || own.1(p));
        (0..1 << self.features).filter(is_valid).collect()
    }
}

#[test]
fn random_feature_models_agree_with_a_list_of_their_products() {
    let names =
        |features: &[usize]| features.iter().map(|own| format!("F{own}")).collect::<Value>();
    for seed in 0..60 {
        let model = RandomModel::new(&mut Rng::with_seed(seed));
        let (text, products) = (model.lines.join("\n"), model.products(0));
        if products.is_empty() {
            continue;
        }
        let folder = Folder::with(&[("m.uvl", &text)]);
        let report = json_of(&folder, &["analyze", "m.uvl", "--anomalies"]);
        let column = |feature| products.iter().map(|&p| has(p, feature)).collect::<Vec<_>>();
        let is_alive = |feature| column(feature).contains(&true);

        let forced = model.optional.iter().filter(|own| column(own.0) == column(own.1));
        let mut forced: Vec<_> = forced.map(|own| own.0).filter(|&own| is_alive(own)).collect();
        forced.sort_unstable();
        assert_eq!(report["false_optional"], names(&forced), "{text}");

        let lines = model.tests.iter().filter_map(|own| own.0);
        let redundant: Vec<_> = lines.filter(|&line| model.products(line) == products).collect();
        assert_eq!(redundant_lines(&report), redundant, "{text}");

        let all = || 0..model.features;
        let set_of = |own| all().filter(|&other| column(other) == column(own)).collect::<Vec<_>>();
        let sets: BTreeSet<_> = all().filter(|&own| is_alive(own)).map(set_of).collect();
        let sets: Value = sets.iter().filter(|set| set.len() > 1).map(|set| names(set)).collect();
        assert_eq!(report["atomic_sets"], sets, "{text}");

        let sample = json_of(&folder, &["sample", "m.uvl", "--pairwise"]);
        let as_product = |design: &Value| {
            let selected = |&p: &u32| names(&all().filter(|&own| has(p, own)).collect::<Vec<_>>());
            *products.iter().find(|p| selected(p) == *design).expect("a design is no product")
        };
        let sample: Vec<_> = sample.as_array().unwrap().iter().map(as_product).collect();
        for mask in all().flat_map(|a| all().map(move |b| 1 << a | 1 << b)) {
            let values = |list: &[u32]| list.iter().map(|p| p & mask).collect::<BTreeSet<_>>();
            assert_eq!(values(&sample), values(&products), "{text}");
        }
    }
}
