//! The DIMACS reader on files as they are found, and on broken ones.

use cool_budget::{Allowance, Budget, Stop};
use cool_formats::dimacs::{self, Dimacs};
use cool_formats::{Failure, ReadError};
use proptest::collection::{hash_set, vec};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn write(names: &[String], variables: usize, clauses: &[Vec<i32>]) -> String {
    dimacs::write(names, variables, clauses, &Budget::default()).unwrap()
}

fn parse(text: &str) -> Result<Dimacs, ReadError> {
    dimacs::parse(text, &Default::default()).map_err(|failure| match failure {
        Failure::Mistake(mistake) => mistake,
        Failure::Stopped(stop) => panic!("{stop}, with no limits"),
    })
}

#[test]
fn reads_the_quirks_of_real_files_with_any_line_end() {
    let text = "\u{feff}c 2 clauses follow\nc\nc 1 Intel Core  i7 \nc 2 Größe\nc 3$ aux\nc 9 prose\n\
                p  cnf 4\t3\n1 -2\nc 1 more prose\n 3 0 1 1 -1 0\n0\n%\n0\n";
    for line_end in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', line_end);
        let model = parse(&text).unwrap();
        assert_eq!(model.names, ["Intel Core  i7", "Größe", "aux", "4"]);
        let (clauses, offsets): (Vec<_>, Vec<_>) = model.clauses().unzip();
        assert_eq!(clauses, [&[1, -2, 3][..], &[1, 1, -1], &[]]);
        assert!(text[offsets[0]..].starts_with("1 -2") && text[offsets[1]..].starts_with("1 1"));
    }
}

#[test]
fn accepts_what_cannot_be_misread() {
    let model = parse("p\u{a0}cnf  2 2  c sizes\n+1\u{a0}-2 0 c why\n\u{a0}2 0\u{1a}").unwrap();
    assert!(model.clauses().map(|(clause, _)| clause).eq([&[1, -2][..], &[2]]));
}

#[test]
fn tells_names_from_remarks_and_keeps_them_distinct() {
    for (text, names) in [
        ("c 3 variables, 0 clauses\np cnf 3 0", ["1", "2", "3"]),
        ("c 3 vars\np cnf 3 0\nc 1 A\nc 2 clauses\nc 3 C", ["A", "clauses", "C"]),
        ("c 1 A\nc 2 A\nc 3 A (2)\np cnf 3 0", ["A", "A (2) (2)", "A (2)"]),
        ("c 2 1\nc 3 \"5\" disk\np cnf 3 0", ["1 (1)", "1", "\"5\" disk"]),
    ] {
        assert_eq!(parse(text).unwrap().names, names);
    }
}

#[test]
fn writing_stops_with_the_budget() {
    let (budget, mut allowance) = (Budget::default(), Allowance::default());
    let write = |literals| dimacs::write(&[], 1, &[vec![1; literals]], &budget);
    allowance.memory = Some(1000);
    budget.start(allowance);
    // The first text's claim is given back, or the second would not fit.
    assert!(write(400).is_ok() && write(400).is_ok());
    assert_eq!(write(600), Err(Stop::Memory(1000)));
    budget.start(allowance);
    budget.flag().store(true, std::sync::atomic::Ordering::Relaxed);
    assert_eq!(write(1), Err(Stop::Interrupted));
}

#[test]
fn marks_helper_variables() {
    let text = write(&["Fast disk".into()], 3, &[vec![1, -3], vec![]]);
    assert_eq!(text, "c 1 Fast disk\nc helper variables from 2\np cnf 3 2\n1 -3 0\n0\n");
    assert_eq!(parse(&text).unwrap().helpers_from, 2);
    assert_eq!(parse("p cnf 3 0").unwrap().helpers_from, 4);
    assert_eq!(parse("c helper variables from 9\np cnf 3 0").unwrap().helpers_from, 4);
}

#[test]
fn the_last_line_may_lack_its_zero_and_any_space_is_a_blank() {
    let model = parse("p cnf 2 2\n1\u{3000}0\n\u{2009}-1\x0b2\n").unwrap();
    assert!(model.clauses().map(|(literals, _)| literals).eq([&[1][..], &[-1, 2]]));
}

#[test]
fn says_what_is_wrong_and_where() {
    for (text, message, culprit) in [
        ("", "expected the header", ""),
        ("1 2 0", "expected the header", "1"),
        ("p wcnf 1 1 \n", "the header must be", "p wcnf 1 1"),
        ("p cnf -1 1", "the header must be", "p cnf -1 1"),
        ("p cnf 100000000000 0", "too many variables", "p cnf 100000000000 0"),
        ("p cnf 1 100000000000\n1 0", "than the 1 in the file", "p cnf 1 100000000000"),
        ("p cnf 1 1\n1 0 -1 0", "more clauses than the header's 1", "-1 0"),
        ("p cnf 2 1\n-1 2", "does not end with 0", "-1"),
        ("p cnf 2 2\n-1 2\n", "does not end with 0", "-1"),
        ("p cnf 2 1\n–1 0", "typographic dash", "–1"),
        ("p cnf 2 1\n1\u{200b}2 0", "U+200B", "1\u{200b}2"),
        ("p cnf ２ 1", "full-width", "p cnf ２ 1"),
        ("p cnf 2 1\n-3 0", "out of range", "-3"),
        ("p cnf 2 1\n18446744073709551617 0", "out of range", "18446744073709551617"),
        ("p cnf 2 1\n1-2 0", "found `1-2`", "1-2"),
        ("p cnf 2 1\n1 -0", "found `-0`", "-0"),
        ("p cnf 2 1\n1é 0", "found `1é`", "1é"),
        ("p cnf 2 1\np cnf 2 1", "only one header", "p"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.message.contains(message), "{text:?}: {error}");
        assert_eq!(&text[error.span], culprit);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1993),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn reads_back_what_was_written(
        clauses in vec(vec(prop_oneof![-300..0, 1..=300], 0..5), 0..9),
        gap in select(vec![" ", "\n", "\r\n", " \t", "\nc note\n"]),
    ) {
        let mut text = format!("p cnf 300 {}\n", clauses.len());
        for literal in clauses.iter().flat_map(|clause| clause.iter().chain([&0])) {
            text += &format!("{literal}{gap}");
        }
        let model = parse(&text).unwrap();
        prop_assert!(model.clauses().map(|(clause, _)| clause).eq(&clauses));
    }

    #[test]
    fn any_name_reads_back(
        names in hash_set("[a1 $\"\\\\\n\r\u{a0}é]{0,4}|vars|helper variables from 1", 0..5),
        helpers in 0..3usize,
    ) {
        let names = Vec::from_iter(names);
        let model = parse(&write(&names, names.len() + helpers, &[])).unwrap();
        prop_assert_eq!(&model.names[..model.helpers_from - 1], names);
    }

    #[test]
    fn any_text_gives_a_sound_model_or_a_place(
        pieces in vec(select(vec!["p cnf 2 1\n", "c", " ", "\n", "0", "1", "3", "-", "%", "é"]), 0..12),
    ) {
        let text = pieces.concat();
        match parse(&text) {
            Ok(model) => {
                let mut literals = model.clauses().flat_map(|(clause, _)| clause);
                prop_assert!(literals.all(|literal| (1..=2).contains(&literal.abs())));
            }
            Err(error) => prop_assert!(text.get(error.span).is_some()),
        }
    }
}
