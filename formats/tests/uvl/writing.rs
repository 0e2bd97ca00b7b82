//! UVL written as one file, and read back.

use cool_budget::Budget;
use cool_formats::uvl::{self, Written};

use crate::{allows, read, read_with};

fn flatten(text: &str, others: &[(&str, &str)]) -> Result<Written, uvl::Error> {
    let mut import = |_, steps: &[String]| {
        let index = others.iter().position(|(path, _)| *path == steps.join("/")).unwrap();
        Ok((index + 1, others[index].1.into()))
    };
    uvl::flatten(text, &mut import, &Budget::default())
}

/// Checks that the copy has the same tree, attributes and products, and gives its text.
fn round_trip(text: &str, others: &[(&str, &str)]) -> Written {
    let (model, written) = (read_with(text, others).unwrap(), flatten(text, others).unwrap());
    let copy = read(&written.text).unwrap_or_else(|mistake| panic!("{mistake}\n{}", written.text));
    assert_eq!(model.features.len(), copy.features.len());
    for (own, copied) in model.features.iter().zip(&copy.features) {
        assert_eq!((own.parent, &own.attributes), (copied.parent, &copied.attributes));
        let change = format!("`{}`, which becomes `{}`", own.name, copied.name);
        let is_reported = written.changes.iter().any(|reported| reported.ends_with(&change));
        assert_eq!(own.name != copied.name, is_reported, "{change}");
    }
    let selections = 0..1 << model.features.len();
    assert!(selections.clone().any(|selection| allows(&model, selection)), "{text}");
    for selection in selections {
        assert_eq!(allows(&model, selection), allows(&copy, selection), "{}", written.text);
    }
    assert_eq!(flatten(&written.text, &[]).unwrap().changes, [""; 0]);
    written
}

#[test]
fn names_are_quoted_where_the_grammar_needs_it() {
    let text = "namespace N\nfeatures\n Boolean Type {abstract true}\n  [ 1 .. * ]\n   größe {w 1.0, \
        m {k [1, 'x', true], \"a b\" \"it's\"}}\n   \"or\" {w -2, constraint \"or\" // why\n => größe}\n\
        constraints\n sum(w, Type) /* all */ < größe.w * 2 | !(\"or\")";
    let expected = "features\n\t\"Type\" {abstract}\n\t\t[1..*]\n\t\t\t\"größe\" {w 1.0, \
        m {k [1, 'x', true], \"a b\" \"it's\"}}\n\t\t\t\"or\" {w -2}\n\nconstraints\n\t\"or\" => \"größe\"\n\
        \tsum(\"Type\", w) < \"größe\".w * 2 | !(\"or\")\n";
    assert_eq!(round_trip(text, &[]).text, expected);
}

const HUB: &str = "features\n Hub {kg 1}\n  optional\n   kg {kg 2}";

#[test]
fn imports_are_written_where_they_are_attached() {
    let constraints = [
        "sum(kg) <= 4",
        "sum(kg, Wheel) != 5",
        "sum(hub.Hub, kg) < 3 | Tyre",
        "hub . kg => !Tyre",
        "floor(Tyre.kg) + hub.kg.kg < 3",
    ];
    for constraint in constraints {
        let wheel = format!(
            "imports\n hub\nfeatures\n Wheel {{kg 1}}\n  or\n   hub.Hub\n   Tyre {{kg 1.5}}\n\
             constraints\n {constraint}"
        );
        let bike =
            "imports\n parts.wheel as front\n parts.wheel\n hub as unused\nfeatures\n Bike {kg 1}
  optional\n   front.Wheel {kg 0, new}\n   front_Tyre\n  [0..1]\n   parts.wheel.Wheel
constraints\n front.Tyre => parts.wheel.hub.Hub\n sum(kg) < 9";
        let written = round_trip(bike, &[("parts/wheel", &wheel), ("hub", HUB)]);
        assert!(written.text.contains("\tfront_Tyre_2 {kg 1.5}"), "{}", written.text);
    }
}

#[test]
fn features_added_under_an_imported_root_stay_there() {
    let bike = "imports\n hub\nfeatures\n hub.Hub\n  alternative\n   A {kg 5}\n   B";
    round_trip(bike, &[("hub", &format!("{HUB}\nconstraints\n sum(Hub, kg) < 7"))]);
    round_trip(bike, &[("hub", &format!("{HUB}\nconstraints\n sum(kg) < 2"))]);
}

#[test]
fn a_model_without_features_reads_back() {
    round_trip("namespace Empty", &[]);
}

/// Imports change the order of the formulas. Without any, the copy's are the same, node for node.
#[test]
fn types_cardinalities_and_functions_survive() {
    let part = "features\n Box\n  optional\n   Integer Depth\n   String Label\n\
        constraints\n len(Label) == 3 | Label == 'a.b'\n Depth > 2";
    let inline = "features\n R {kg 1}\n  optional\n   Real \"Net mass\" {kg 2}\n   Integer N\n   \
        Bag cardinality [1..*] {kg 3}\n   Lid cardinality [2]\nconstraints\n avg(kg) < 3\n \
        avg(R, kg) > 1\n sum(N, \"Net mass\") * sum(R.kg) / N >= 2\n floor(\"Net mass\") == N";
    let attaching = "imports\n part\nfeatures\n R\n  optional\n   part.Box cardinality [0..2]";
    for text in [inline, attaching] {
        let others = [("part", part)];
        let (model, written) = (read_with(text, &others).unwrap(), flatten(text, &others).unwrap());
        let copy = read(&written.text).unwrap();
        let domains = |model: &uvl::Model| -> Vec<_> {
            model.variables.iter().map(|own| (own.feature, own.domain.clone())).collect()
        };
        assert!(model.variables.len() > 2);
        assert_eq!(domains(&model), domains(&copy), "{}", written.text);
        assert_eq!(model.features.len(), copy.features.len());
        assert_eq!(model.requirements.len(), copy.requirements.len());
        if text == inline {
            assert_eq!(model.nodes, copy.nodes, "{}", written.text);
        }
    }
}

#[test]
fn types_come_from_the_code_and_not_from_comments() {
    let text = "features\n R\n  optional\n   /* an Integer later */ A\n   Integer/*x*/B\n   \
        /* String */ Real C /* cardinality [3] */ cardinality /* ] */ [1..2]";
    let expected =
        "features\n\tR\n\t\toptional\n\t\t\tA\n\t\t\tInteger B\n\t\t\tReal C cardinality [1..2]\n";
    assert_eq!(flatten(text, &[]).unwrap().text, expected);
}
