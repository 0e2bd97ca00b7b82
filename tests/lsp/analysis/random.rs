//! The findings in small random models, against a list of all their assignments.
//!
//! A model has one declaration or constraint on each line, so that a line says what was marked.

use super::{is_faded, line_of, message, related, text_at};
use crate::client::Editor;
use fastrand::Rng;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

const MODELS: u64 = 150;

/// A bit for each feature.
type Design = u32;
type Test = Box<dyn Fn(Design) -> bool>;

struct Feature {
    /// As messages give it.
    name: String,
    /// Its declaration, which other features may share.
    line: usize,
    token: String,
    parent: Option<usize>,
    is_optional: bool,
}

#[derive(Default)]
struct Model {
    lines: Vec<String>,
    features: Vec<Feature>,
    /// What the declarations require.
    structure: Vec<Test>,
    /// By line.
    constraints: BTreeMap<usize, Test>,
}

fn has(design: Design, feature: usize) -> bool {
    design >> feature & 1 == 1
}

impl Model {
    /// Adds a feature that the next line declares.
    fn declare(
        &mut self,
        name: String,
        token: &str,
        parent: Option<usize>,
        is_optional: bool,
    ) -> usize {
        let (own, line) = (self.features.len(), self.lines.len());
        self.features.push(Feature { name, line, token: token.into(), parent, is_optional });
        if let Some(parent) = parent {
            self.structure.push(Box::new(move |design| !has(design, own) || has(design, parent)));
        }
        own
    }

    /// Requires so many of some features, wherever their parent is.
    fn require(&mut self, parent: Option<usize>, members: Vec<usize>, least: usize, most: usize) {
        self.structure.push(Box::new(move |design| {
            let count = members.iter().filter(|&&member| has(design, member)).count();
            parent.is_some_and(|parent| !has(design, parent)) || (least..=most).contains(&count)
        }));
    }

    /// Adds random clauses. `write` spells one, given each literal's name and sign.
    fn constrain(&mut self, rng: &mut Rng, write: fn(Vec<(&str, bool)>) -> String) {
        let mut clause = Vec::new();
        for _ in 0..rng.usize(1..7) {
            if clause.is_empty() || rng.u8(..6) > 0 {
                let length = rng.choice([1, 2, 2, 2, 3]).unwrap();
                clause =
                    (0..length).map(|_| (rng.usize(..self.features.len()), rng.bool())).collect();
            }
            let literals =
                clause.iter().map(|&(own, sign)| (self.features[own].name.as_str(), sign));
            let (line, clause) = (write(literals.collect()), clause.clone());
            let test = move |design| clause.iter().any(|&(own, sign)| has(design, own) == sign);
            self.constraints.insert(self.lines.len(), Box::new(test));
            self.lines.push(line);
        }
    }

    /// The designs that the structure and the constraints on some lines allow.
    fn designs(&self, is_kept: impl Fn(usize) -> bool) -> Vec<Design> {
        let kept =
            self.constraints.iter().filter(|(line, _)| is_kept(**line)).map(|(_, test)| test);
        let tests: Vec<_> = self.structure.iter().chain(kept).collect();
        (0..1 << self.features.len())
            .filter(|&design| tests.iter().all(|test| test(design)))
            .collect()
    }

    fn verdict(&self, own: usize, designs: &[Design]) -> Option<&'static str> {
        let Feature { parent, is_optional, .. } = self.features[own];
        let lacks_parent = |design| parent.is_some_and(|parent| !has(design, parent));
        if designs.iter().all(|&design| !has(design, own)) {
            Some("dead")
        } else if is_optional {
            designs
                .iter()
                .all(|&design| has(design, own) || lacks_parent(design))
                .then_some("forced")
        } else {
            designs.iter().all(|&design| has(design, own)).then_some("core")
        }
    }
}

fn random_uvl(rng: &mut Rng) -> Model {
    fn grow(model: &mut Model, rng: &mut Rng, parent: usize, depth: usize) {
        while model.features.len() < 8 && (model.features.len() == 1 || rng.bool()) {
            let kind =
                rng.choice(["optional", "optional", "mandatory", "or", "alternative"]).unwrap();
            model.lines.push(format!("{}{kind}", "\t".repeat(depth)));
            let mut members = Vec::new();
            for _ in 0..2 {
                let name = format!("😀{}", model.features.len());
                let token = format!("\"{name}\"");
                let member = model.declare(name, &token, Some(parent), kind != "mandatory");
                model.lines.push(format!("{}{token}", "\t".repeat(depth + 1)));
                members.push(member);
                grow(model, rng, member, depth + 2);
            }
            let (least, most) = match kind {
                "optional" => (0, 2),
                "mandatory" => (2, 2),
                "or" => (1, 2),
                _ => (1, 1),
            };
            model.require(Some(parent), members, least, most);
        }
    }
    let mut model = Model { lines: vec!["features".into()], ..Model::default() };
    let root = model.declare("Root".into(), "Root", None, false);
    model.require(None, vec![root], 1, 1);
    model.lines.push("\tRoot".into());
    grow(&mut model, rng, root, 2);
    model.lines.push("constraints".into());
    model.constrain(rng, |literals| {
        let spell = |(name, sign)| format!("{}\"{name}\"", if sign { "" } else { "!" });
        format!("\t{}", literals.into_iter().map(spell).collect::<Vec<_>>().join(" | "))
    });
    model
}

/// A car with two sides of one class, of which the right one may be absent.
fn random_cool(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let right = model.declare("car/right".into(), "right", None, true);
    model.lines.push("(def-class Car ((left (new Side)) #|😀|# (right :optional Side)))".into());
    let options = &["a", "b", "c"][..rng.usize(2..=3)];
    for (side, parent) in [("left", None), ("right", Some(right))] {
        model.declare(format!("car/{side}/door"), "door", parent, true);
        let declare =
            |own: &&str| model.declare(format!("car/{side}/glass/{own}"), own, parent, true);
        let members = options.iter().map(declare).collect();
        model.require(parent, members, 1, 1);
    }
    let rows = options.join(" #|😀|# ");
    model.lines.push(match rng.bool() {
        true => format!("(def-class Side ((door :R) (glass :one-of '({rows}))))"),
        false => format!(
            "(def-catalogue Glass {rows}) (def-class Side ((door :R) (glass :one-of Glass)))"
        ),
    });
    model.lines.push("(setq car (new Car))".into());
    model.constrain(rng, |literals| {
        let spell =
            |(name, sign)| if sign { format!("~{name}") } else { format!("(negate ~{name})") };
        format!(
            "(constrain (any-of {}))",
            literals.into_iter().map(spell).collect::<Vec<_>>().join(" ")
        )
    });
    model
}

fn cited_lines(finding: &Value) -> BTreeSet<usize> {
    related(finding).iter().map(|reason| line_of(&reason["location"]["range"])).collect()
}

fn check_void(model: &Model, found: &[Value]) {
    assert!(!found.is_empty() && found.iter().all(|finding| finding["code"] == "void"));
    let marked: BTreeSet<_> = found.iter().map(|finding| line_of(&finding["range"])).collect();
    assert_eq!(model.designs(|line| marked.contains(&line)), [0; 0]);
}

fn check_features(model: &Model, text: &str, found: &[&Value], designs: &[Design]) {
    let mut expected = BTreeMap::<_, Vec<_>>::new();
    for (own, Feature { line, token, .. }) in model.features.iter().enumerate() {
        if let Some(verdict) = model.verdict(own, designs) {
            expected.entry((verdict, *line, token.clone())).or_default().push(own);
        }
    }
    for finding in found {
        let (verdict, range) = (finding["code"].as_str().unwrap(), &finding["range"]);
        let (line, token) = (line_of(range), text_at(text, range));
        let affected = expected.remove(&(verdict, line, token.clone())).expect("a false finding");
        let subjects = message(finding).split(':').next().unwrap();
        let instances = (0..model.features.len()).filter(|&own| {
            (model.features[own].line, &model.features[own].token) == (line, &token)
        });
        for own in instances.clone() {
            let is_named = subjects.contains(&format!("`{}`", model.features[own].name));
            assert_eq!(is_named, affected.contains(&own));
        }
        let is_whole = affected.len() == instances.count();
        assert_eq!(message(finding).contains("(only "), !is_whole);
        assert_eq!(is_faded(finding), verdict == "dead" && is_whole);
        let cited = cited_lines(finding);
        let by_reasons = model.designs(|line| cited.contains(&line));
        assert!(affected.iter().all(|&own| model.verdict(own, &by_reasons) == Some(verdict)));
    }
    assert_eq!(expected, BTreeMap::new(), "these were missed");
}

fn check_redundant(model: &Model, text: &str, found: &[&Value], designs: &[Design]) {
    let line = |finding: &&Value| line_of(&finding["range"]);
    let is_redundant = |own: &usize| model.designs(|line| line != *own) == designs;
    let expected: Vec<_> = model.constraints.keys().copied().filter(is_redundant).collect();
    assert_eq!(found.iter().map(line).collect::<Vec<_>>(), expected);
    for finding in found {
        let (own, cited) = (line(finding), cited_lines(finding));
        assert_eq!(text_at(text, &finding["range"]), model.lines[own].trim());
        let by_reasons = model.designs(|line| line != own && cited.contains(&line));
        assert!(by_reasons.into_iter().all(&model.constraints[&own]));
    }
    let faded: Vec<_> = found.iter().filter(|finding| is_faded(finding)).map(line).collect();
    assert_eq!(faded.is_empty(), found.is_empty());
    assert_eq!(model.designs(|line| !faded.contains(&line)), designs);
}

fn check_random_models(name: &str, generate: fn(&mut Rng) -> Model, kinds: &[&str]) {
    let (mut editor, mut met) = (Editor::start(), BTreeSet::new());
    for seed in 0..MODELS {
        let mut rng = Rng::with_seed(seed);
        let model = generate(&mut rng);
        let text = model.lines.join(if rng.bool() { "\n" } else { "\r\n" });
        let found = editor.findings(name, &text);
        // This shows only if the test fails.
        println!("seed {seed}:\n{text}\n{}\n", Value::from(found.clone()));
        met.extend(found.iter().map(|finding| finding["code"].as_str().unwrap().to_owned()));
        let designs = model.designs(|_| true);
        if designs.is_empty() {
            check_void(&model, &found);
            continue;
        }
        let (redundant, features): (Vec<_>, Vec<_>) =
            found.iter().partition(|own| own["code"] == "redundant");
        check_features(&model, &text, &features, &designs);
        check_redundant(&model, &text, &redundant, &designs);
    }
    assert_eq!(Vec::from_iter(met), kinds);
}

#[test]
fn findings_in_uvl_agree_with_brute_force() {
    check_random_models("a.uvl", random_uvl, &["core", "dead", "forced", "redundant", "void"]);
}

#[test]
fn findings_in_cool_agree_with_brute_force() {
    check_random_models("a.cool", random_cool, &["dead", "forced", "redundant", "void"]);
}
