//! FeatureIDE's XML, against a direct reading of what its elements mean.

use cool_budget::Budget;
use cool_formats::foreign::{Content, identify};
use cool_formats::uvl::{Attribute, Mistake, Model, Why};
use cool_formats::{Failure, decode, featureide};
use proptest::prelude::*;

use crate::{allows, products};

fn read(text: &str) -> Result<Model, Mistake> {
    featureide::read(text, &Budget::default()).map_err(|failure| match failure {
        Failure::Mistake(mistake) => mistake,
        Failure::Stopped(stop) => panic!("{stop}, with no limits"),
    })
}

fn file(tree: &str, rules: &str) -> String {
    format!(
        "<featureModel><struct>{tree}</struct><constraints>{rules}</constraints></featureModel>"
    )
}

/// Each name, and what it is after a round trip through UVL.
const NAMES: [(&str, &str); 8] = [
    ("features", "features"),
    ("Rear light", "Rear light"),
    ("v1.2", "v1_2_2"),
    ("v1_2", "v1_2"),
    ("17\" & <wide>", "17' & <wide>"),
    ("größe 猫", "größe 猫"),
    ("or", "or"),
    ("// Integer", "// Integer"),
];

fn escaped(feature: usize) -> String {
    NAMES[feature].0.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

/// A feature's parent is the one this many steps up from the feature before it, or else the root.
#[derive(Clone, Debug)]
struct Shape {
    steps_up: usize,
    element: &'static str,
    is_mandatory: bool,
}

fn parents(shapes: &[Shape]) -> Vec<usize> {
    let mut parents = vec![0];
    for (before, shape) in shapes[1..].iter().enumerate() {
        parents.push((0..shape.steps_up).fold(before, |feature, _| parents[feature]));
    }
    parents
}

fn children(shapes: &[Shape], parent: usize) -> Vec<usize> {
    let parents = parents(shapes);
    (1..shapes.len()).filter(|&child| parents[child] == parent).collect()
}

fn tree_xml(shapes: &[Shape], feature: usize) -> String {
    let Shape { element, is_mandatory, .. } = shapes[feature];
    let inside: String =
        children(shapes, feature).iter().map(|&own| tree_xml(shapes, own)).collect();
    let name = escaped(feature);
    format!("<{element} mandatory=\"{is_mandatory}\" name=\"{name}\">\n{inside}</{element}>\n")
}

fn fits_tree(shapes: &[Shape], has: impl Fn(usize) -> bool) -> bool {
    let fits = |parent: usize| {
        let children = children(shapes, parent);
        let count = children.iter().filter(|&&child| has(child)).count();
        match shapes[parent].element {
            _ if !has(parent) || children.is_empty() => count == 0,
            "or" => count >= 1,
            "alt" => count == 1,
            _ => children.iter().all(|&child| has(child) || !shapes[child].is_mandatory),
        }
    };
    has(0) && (0..shapes.len()).all(fits)
}

#[derive(Clone, Debug)]
enum Formula {
    Var(usize),
    Apply(&'static str, Vec<Formula>),
}

impl Formula {
    fn xml(&self) -> String {
        match self {
            Self::Var(feature) => format!("<var>{}</var>", escaped(*feature)),
            Self::Apply(name, operands) => {
                format!("<{name}>\n{}</{name}>", operands.iter().map(Self::xml).collect::<String>())
            }
        }
    }

    fn holds(&self, selection: u32) -> bool {
        let (name, operands) = match self {
            Self::Var(feature) => return selection >> feature & 1 == 1,
            Self::Apply(name, operands) => (*name, operands),
        };
        let truths: Vec<_> = operands.iter().map(|operand| operand.holds(selection)).collect();
        let count = truths.iter().filter(|&&truth| truth).count();
        match name {
            "not" => count == 0,
            "conj" => count == truths.len(),
            "disj" => count > 0,
            "imp" => !truths[0] || truths[1],
            "eq" => truths[0] == truths[1],
            _ => count <= 1,
        }
    }
}

fn formula() -> impl Strategy<Value = Formula> {
    (0..NAMES.len()).prop_map(Formula::Var).prop_recursive(3, 24, 4, |inner| {
        let apply = |names: &'static [&'static str], count: std::ops::Range<usize>| {
            (prop::sample::select(names), prop::collection::vec(inner.clone(), count))
                .prop_map(|(name, operands)| Formula::Apply(name, operands))
        };
        prop_oneof![
            apply(&["not"], 1..2),
            apply(&["imp", "eq"], 2..3),
            apply(&["conj", "disj", "atmost1"], 0..6)
        ]
    })
}

fn shapes() -> impl Strategy<Value = Vec<Shape>> {
    let element = prop::sample::select(&["feature", "and", "or", "alt"][..]);
    let shape = (0..4_usize, element, prop::bool::weighted(0.2))
        .prop_map(|(steps_up, element, is_mandatory)| Shape { steps_up, element, is_mandatory });
    prop::collection::vec(shape, NAMES.len())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_model_and_its_export_have_the_products_of_brute_force(
        shapes in shapes(),
        rules in prop::collection::vec(formula(), 0..3),
    ) {
        let rules_xml: String = rules.iter().map(|rule| format!("<rule>{}</rule>", rule.xml())).collect();
        let text = file(&tree_xml(&shapes, 0), &rules_xml);
        let written = featureide::to_uvl(&text, &Budget::default()).unwrap();
        let (model, copy) = (read(&text).unwrap(), crate::read(&written.text).unwrap());
        let names = model.features.iter().zip(&copy.features).map(|(a, b)| (&*a.name, &*b.name));
        prop_assert_eq!(names.collect::<Vec<_>>(), NAMES);
        prop_assert_eq!(written.changes.len(), 2);
        for selection in 0..1 << NAMES.len() {
            let expected = fits_tree(&shapes, |feature| selection >> feature & 1 == 1)
                && rules.iter().all(|rule| rule.holds(selection));
            prop_assert_eq!(allows(&model, selection), expected);
            prop_assert_eq!(allows(&copy, selection), expected, "{}", written.text);
        }
    }
}

#[test]
fn layout_and_bookkeeping_have_no_effect() {
    let text = "\u{feff}<?xml version='1.0'?><!DOCTYPE featureModel SYSTEM 'absent.dtd'>
        <featureModel chosenLayoutAlgorithm='1'>
          <properties><graphics key='legendhidden' value='false'/></properties>
          <constraints><rule coordinates='1, 2'><tags>a,b</tags><description>Why</description>
            <disj><var>\n A\n </var><var><![CDATA[B]]></var></disj></rule><rule/></constraints>
          <struct><and name='R' coordinates='3, 4'><graphics key='collapsed' value='true'/>
            <!-- <feature name='C'/> --><feature name='A'><property key='k' value='v'/></feature>
            <feature name='&#x42;'/></and></struct>
          <calculations Auto='true'/><comments><c>Old</c></comments><colorSchemes/>
          <featureOrder userDefined='true'><feature name='B'/><feature name='A'/></featureOrder>
        </featureModel>";
    assert_eq!(products(&read(text).unwrap()), ["A", "B", "A B"]);
}

#[test]
fn an_only_child_of_a_group_is_mandatory() {
    let model = read(&file("<alt name='R'><feature name='A'/></alt>", "")).unwrap();
    assert!(model.requirements.iter().any(|own| own.why == Why::Mandatory(1)));
}

#[test]
fn attributes_are_typed_and_survive_an_export() {
    let tree = "<and name='R' abstract='true' hidden='false'>
        <feature name='A' hidden='true'>
          <description>\n\t\tFish &amp; chips\n\t</description>
          <attribute name='kg' value='2'/>
          <attribute name='constraint' type='string' value=\"it's\" unit=''/>
          <attribute name='in stock' type='boolean' value='false' configurable='true'/>
          <attribute name='n' type='long' value='-9223372036854775808'/>
        </feature>
        <feature name='B'><attribute name='kg' value='1.5E21'/></feature>
        <feature name='C'><attribute name='n' type='long'/></feature>
        <attribute name='kg' type='double' unit='kg' recursive='true'/></and>";
    let text = file(tree, "");
    let expected = [
        vec![("abstract", Attribute::Bool(true))],
        vec![
            ("kg", Attribute::Float(2.0)),
            ("constraint", Attribute::Text("it's".into())),
            ("in stock", Attribute::Bool(false)),
            ("n", Attribute::Integer(i64::MIN)),
            ("hidden", Attribute::Bool(true)),
            ("description", Attribute::Text("Fish & chips".into())),
        ],
        vec![("kg", Attribute::Float(1.5e21))],
        vec![],
    ];
    let written = featureide::to_uvl(&text, &Budget::default()).unwrap();
    assert_eq!(written.changes, [""; 0]);
    for model in [read(&text).unwrap(), crate::read(&written.text).unwrap()] {
        let found = model.features.iter().map(|feature| {
            feature.attributes.iter().map(|(key, value)| (&**key, value.clone())).collect()
        });
        assert_eq!(found.collect::<Vec<Vec<_>>>(), expected);
    }
}

#[test]
fn a_string_that_uvl_cannot_spell_is_reported() {
    let text = file("<feature name='R'><description>It's\n\"big\"</description></feature>", "");
    let written = featureide::to_uvl(&text, &Budget::default()).unwrap();
    assert!(written.changes[0].contains("`description` of `R`"), "{:?}", written.changes);
    let copy = crate::read(&written.text).unwrap();
    assert_eq!(copy.features[0].attributes[0].1, Attribute::Text("It’s \"big\"".into()));
}

#[test]
fn each_mistake_has_its_place() {
    let tree = |inside: &str| file(&format!("<and name='R'>{inside}</and>"), "");
    let rule = |inside: &str| file("<feature name='R'/>", &format!("<rule>{inside}</rule>"));
    let sibling_declares = "<feature name='A'><attribute name='n' type='long' recursive='true'/>\
        </feature><feature name='B'><attribute name='n' value='1'/></feature>";
    let cases = [
        (tree("<feature name='R'/>"), "twice", "<feature name='R'/>"),
        (tree("<feature/>"), "no name", "<feature/>"),
        (tree("<xor name='A'/>"), "found `<xor>`", "<xor name='A'/>"),
        (tree("<or name='A' hidden='1'/>"), "`true` or `false`", "<or name='A' hidden='1'/>"),
        (tree("<or name='A' name='B'/>"), "attribute twice", "<or name='A' name='B'/>"),
        (tree("<or name='&x;'/>"), "unknown entity", "<or name='&x;'/>"),
        (tree("<or name=é/>"), "must be written as", "<or name=é/>"),
        (tree("<or name='A'>"), "expected `</or>`", "</and>"),
        (tree(sibling_declares), "no `type`", "<attribute name='n' value='1'/>"),
        (file("<or name='A'/><or name='B'/>", ""), "only one root", "<or name='B'/>"),
        (file("", ""), "no `<struct>` with a root", "<featureModel>"),
        (rule("<var>é</var>"), "unknown feature", "<var>é</var>"),
        (rule("<var>&x;</var>"), "unknown entity", "&x;"),
        (rule("<var>R & R</var>"), "`&amp;`", "&"),
        (rule("R"), "cannot hold the text", "<rule>"),
        (rule("<not/>"), "one operand, and has 0", "<not/>"),
        (rule("<eq><conj/><conj/><conj/></eq>"), "two operands, and has 3", "<eq>"),
        (rule("<conj/><disj/>"), "only one formula", "<disj/>"),
        (tree("") + "<featureModel/>", "one outermost", "<featureModel/>"),
        (tree("") + "é", "outside", "é"),
        ("<featureModel><struct>".into(), "never closed", "<struct>"),
        ("<featureModel><struct".into(), "not well-formed", "<"),
        ("<featureModel><rule/></featureModel>".into(), "found `<rule>`", "<rule/>"),
    ];
    for (text, words, place) in cases {
        let mistake = read(&text).unwrap_err();
        assert!(mistake.message.contains(words), "{text}: {mistake}");
        assert_eq!(&text[mistake.place.span], place, "{text}");
    }
}

#[test]
fn nesting_needs_no_stack() {
    const DEPTH: usize = 50_000;
    let opening: String = (0..DEPTH).map(|level| format!("<and name='F{level}'>")).collect();
    let rule =
        format!("<rule>{}<var>F0</var>{}</rule>", "<not>".repeat(DEPTH), "</not>".repeat(DEPTH));
    let model = read(&file(&(opening + &"</and>".repeat(DEPTH)), &rule)).unwrap();
    assert_eq!(model.features[DEPTH - 1].parent, Some(DEPTH - 2));
    let budget = Budget::default();
    assert_eq!(featureide::rule_in_words(&rule, 3, &budget).unwrap(), "!!!...");
    let written = featureide::to_uvl(&file("<feature name='F0'/>", &rule), &budget).unwrap();
    assert_eq!(products(&crate::read(&written.text).unwrap()), [""]);
}

#[test]
fn a_declaration_names_the_encoding() {
    let declared = |label: &str, bytes: &[u8], given: Option<&str>| {
        let head = format!("<?xml version=\"1.0\" encoding='{label}'?>");
        let text =
            decode(&[head.as_bytes(), bytes].concat(), given.map(|own| own.parse().unwrap()));
        text.map(|text| text[head.len()..].to_owned()).map_err(|error| error.to_string())
    };
    assert_eq!(declared("ISO-8859-2", b"\xb3\xf3d\xbc", None).unwrap(), "łódź");
    assert_eq!(declared("KOI8-R", b"\xcb\xcf\xd4", Some("shift-jis")).unwrap(), "кот");
    assert_eq!(declared("ISO-8859-1", "café".as_bytes(), None).unwrap(), "café");
    assert_eq!(declared("UTF-8", b"caf\xe9", Some("windows-1252")).unwrap(), "café");
    assert_eq!(declared("UTF-16", b"plain", None).unwrap(), "plain");
    assert!(declared("IBM850", b"caf\x82", None).unwrap_err().contains("IBM850"));
}

#[test]
fn a_program_is_one_whatever_its_extension() {
    let programs =
        ["", "(print \"<featureModel>\")", "; <a>\n", "#|\n%Relationships\n|#", "t\n(f)", "'x"];
    for extension in cool_formats::foreign::EXTENSIONS {
        for program in programs {
            assert_eq!(identify(extension, program), Content::Program, "{program}");
        }
        assert_eq!(identify(extension, "\n<!-- a -->"), Content::Xml);
    }
}
