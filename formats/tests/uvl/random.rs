//! Random models against a direct reading of their meaning, and mangled ones against panics.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{allows, read, read_with};

const FEATURES: usize = 7;
/// The attribute `w` of each feature, in tenths.
const TENTHS: [i64; FEATURES] = [1, 2, -3, 10, 0, 25, 7];
const SELECTIONS: std::ops::Range<u32> = 0..1 << FEATURES;

fn has(selection: u32, feature: usize) -> bool {
    selection >> feature & 1 == 1
}

/// A constraint's text, how tightly its operator binds, and its value for each selection.
#[derive(Clone, Debug)]
struct Formula {
    text: String,
    precedence: usize,
    table: Vec<bool>,
}

impl Formula {
    fn new(text: String, precedence: usize, holds: impl Fn(u32) -> bool) -> Self {
        Self { text, precedence, table: SELECTIONS.map(holds).collect() }
    }

    fn holds(&self, selection: u32) -> bool {
        self.table[selection as usize]
    }

    fn operand(&self, precedence: usize) -> String {
        if self.precedence < precedence { format!("({})", self.text) } else { self.text.clone() }
    }
}

fn comparison() -> impl Strategy<Value = Formula> {
    let operator = select(vec!["<", "<=", "==", "!=", ">=", ">"]);
    (0..FEATURES, 0..FEATURES, -3..4i64, operator, -9..30i64).prop_map(
        |(a, b, factor, operator, bound)| {
            let text = format!("sum(w) - F{a}.w * ({factor} + F{b}.w) {operator} {bound} / 10");
            Formula::new(text, 5, |selection| {
                let w = |feature| if has(selection, feature) { TENTHS[feature] } else { 0 };
                let hundredths =
                    10 * (0..FEATURES).map(w).sum::<i64>() - w(a) * (10 * factor + w(b));
                match hundredths.cmp(&(10 * bound)) {
                    std::cmp::Ordering::Less => ["<", "<=", "!="],
                    std::cmp::Ordering::Equal => ["<=", "==", ">="],
                    std::cmp::Ordering::Greater => ["!=", ">=", ">"],
                }
                .contains(&operator)
            })
        },
    )
}

fn formula() -> impl Strategy<Value = Formula> {
    let feature = (0..FEATURES).prop_map(|f| Formula::new(format!("F{f}"), 5, |s| has(s, f)));
    prop_oneof![3 => feature, 1 => comparison()].prop_recursive(4, 12, 2, |inner| {
        (0..5usize, inner.clone(), inner).prop_map(|(precedence, left, right)| {
            let text = match ["<=>", "=>", "|", "&"].get(precedence) {
                Some(sign) => {
                    format!("{} {sign} {}", left.operand(precedence), right.operand(precedence + 1))
                }
                None => format!("!{}", left.operand(precedence)),
            };
            Formula::new(text, precedence, |selection| {
                let (a, b) = (left.holds(selection), right.holds(selection));
                [a == b, !a || b, a || b, a && b, !a][precedence]
            })
        })
    })
}

#[derive(Clone, Debug)]
struct Group {
    keyword: &'static str,
    parent: usize,
    members: Vec<usize>,
}

impl Group {
    fn holds(&self, selection: u32) -> bool {
        let count = self.members.iter().filter(|&&member| has(selection, member)).count();
        match self.keyword {
            _ if !has(selection, self.parent) => count == 0,
            "mandatory" => count == self.members.len(),
            "or" => count >= 1,
            "alternative" => count == 1,
            "[2]" => count == 2,
            "[0..1]" => count <= 1,
            "[2..3]" => (2..=3).contains(&count),
            "[2..*]" => count >= 2,
            _ => true,
        }
    }
}

fn groups() -> impl Strategy<Value = Vec<Group>> {
    let keywords =
        vec!["optional", "mandatory", "or", "alternative", "[2]", "[0..1]", "[2..3]", "[2..*]"];
    vec((select(keywords), any::<Index>(), 0..3), FEATURES - 1).prop_map(|choices| {
        let mut groups: Vec<Group> = Vec::new();
        for ((keyword, parent, join), feature) in choices.into_iter().zip(1..) {
            match groups.last_mut() {
                Some(group) if join > 0 => group.members.push(feature),
                _ => groups.push(Group {
                    keyword,
                    parent: parent.index(feature),
                    members: vec![feature],
                }),
            }
        }
        groups
    })
}

fn subtree(groups: &[Group], feature: usize, indent: &str) -> String {
    let mut text = format!("{indent}F{feature} {{w {}}}\n", TENTHS[feature] as f64 / 10.0);
    for group in groups.iter().filter(|group| group.parent == feature) {
        text += &format!("{indent} {}\n", group.keyword);
        text.extend(
            group.members.iter().map(|&member| subtree(groups, member, &format!("{indent}  "))),
        );
    }
    text
}

fn model_text(groups: &[Group], formula: &Formula) -> String {
    format!("features\n{}constraints\n {}", subtree(groups, 0, " "), formula.text)
}

const SCRAPS: &[&str] = &[
    "",
    "\n",
    " ",
    "\t",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ",",
    ".",
    "\"",
    "'",
    "/*",
    "//",
    "-",
    "/0",
    "é",
    "\u{feff}",
    "\u{a0}",
    "sum(",
    "avg(",
    "len(",
    "/F2.w",
    "Real ",
    "String ",
    " cardinality [0..2] ",
    "../",
    "floor(F1.w)",
    "part.F0",
    "constraint ",
    "9223372036854775807",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1993),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn agrees_with_the_truth_table(groups in groups(), formula in formula()) {
        let model = read(&model_text(&groups, &formula)).unwrap();
        for selection in SELECTIONS {
            let in_document_order = model.features.iter().rev().fold(0, |bits, feature| {
                bits << 1 | u32::from(has(selection, feature.name[1..].parse().unwrap()))
            });
            let expected = has(selection, 0)
                && groups.iter().all(|group| group.holds(selection))
                && formula.holds(selection);
            prop_assert_eq!(allows(&model, in_document_order), expected);
        }
    }

    #[test]
    fn mangled_text_gives_a_model_or_a_place(
        groups in groups(),
        formula in formula(),
        edits in vec((any::<Index>(), 0..4usize, select(SCRAPS)), 1..4),
    ) {
        let part = model_text(&groups, &formula);
        let mut characters: Vec<_> = format!("imports\n part\n{part}").chars().collect();
        for (start, length, scrap) in edits {
            let start = start.index(characters.len());
            characters.splice(start..characters.len().min(start + length), scrap.chars());
        }
        let text = String::from_iter(characters);
        if let Err(error) = read_with(&text, &[("part", &part)]) {
            prop_assert!([&text, &part][error.place.file].get(error.place.span).is_some());
        }
    }
}
