//! The tables of other Lisps' names agree with what COOL has.

#[path = "support/silent.rs"]
mod silent;
mod support;

use cool_lang::{LackingName, NameKind};
use silent::silent_machine;
use std::collections::BTreeSet;
use support::{BOTH_COLLECTORS, run};

/// The 978 external symbols of the package COMMON-LISP.
const STANDARD: &str = include_str!("inputs/common-lisp-symbols.txt");

/// The operators and the variables that a program starts with.
fn library_names() -> [BTreeSet<String>; 2] {
    let world = silent_machine().world;
    let variables = world.variable_names().chain(["t", "nil"]);
    [world.operator_names().map(String::from).collect(), variables.map(String::from).collect()]
}

fn error_of(source: &str) -> Option<String> {
    run("case.cool", source, &[], BOTH_COLLECTORS[0]).error
}

#[test]
fn no_name_in_the_tables_is_one_that_we_have() {
    let [operators, variables] = library_names();
    let is_had = |entry: &&LackingName| match entry.kind {
        NameKind::Operator | NameKind::Word => operators.contains(entry.name),
        NameKind::Variable => variables.contains(entry.name),
        NameKind::Type => error_of(&format!("(typep 1 '{})", entry.name)).is_none(),
    };
    let had: Vec<_> = LackingName::all().iter().filter(is_had).map(|entry| entry.name).collect();
    assert!(had.is_empty(), "take these out of lang/src/dialects/: {}", had.join(" "));
}

#[test]
fn every_standard_name_is_had_or_listed() {
    let [operators, variables] = library_names();
    let listed: BTreeSet<_> = LackingName::all().iter().map(|entry| entry.name).collect();
    assert_eq!(listed.len(), LackingName::all().len(), "a name is listed twice");
    let standard: BTreeSet<_> = STANDARD.split_whitespace().collect();
    assert_eq!(standard.len(), 978);
    let is_known =
        |name: &str| operators.contains(name) || variables.contains(name) || listed.contains(name);
    // The prompt gives these two their values.
    let unknown: Vec<_> = standard.iter().copied().filter(|name| !is_known(name)).collect();
    assert_eq!(unknown, ["**", "***"]);
    for entry in LackingName::all().iter().filter(|entry| entry.dialect == "Common Lisp") {
        assert!(standard.contains(entry.name), "`{}` is not a standard name", entry.name);
    }
}

#[test]
fn the_advice_names_only_what_we_have() {
    let [operators, variables] = library_names();
    let mut absent = BTreeSet::new();
    for &LackingName { instead, .. } in LackingName::all() {
        let quoted = instead.split('`').skip(1).step_by(2);
        let examples = ["write (", "with (", "as in (", " or ("].into_iter();
        let heads = examples.flat_map(|start| instead.split(start).skip(1));
        let heads = heads.filter_map(|example| example.split([' ', ')']).next());
        absent.extend(quoted.chain(heads).filter(|&name| {
            !operators.contains(name) && !variables.contains(name) && !name.starts_with('$')
        }));
    }
    assert!(absent.is_empty(), "{absent:?}");
}

#[test]
fn using_a_listed_name_brings_its_advice() {
    for &LackingName { name, kind, instead, .. } in LackingName::all() {
        let source = match kind {
            NameKind::Variable => name.to_owned(),
            _ => format!("({name} a (b 1) ((c)))"),
        };
        let report = error_of(&source).unwrap_or_default();
        assert!(report.contains(instead), "{source} gives {report}");
    }
}
