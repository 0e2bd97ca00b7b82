//! The lazy matcher against a naive one: the same firings in the same order, and the same facts.
//!
//! `PROPTEST_CASES` and `RULES_SEED` give a longer run, or another one.

mod generate;
mod matching;
mod naive;
mod program;
mod repair;
mod specificity;
mod spell;
mod steps;
#[path = "../support/mod.rs"]
mod support;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestError, TestRunner};
use steps::{Script, Step, script};
use support::{BOTH_COLLECTORS, Collect, run};

/// Only a script of less work than this also runs with a collection at every allocation.
const SMALL_WORK: usize = 2000;

/// Cuts each report of `why-not`, which the program puts in brackets, down to its verdict.
fn with_verdicts_only(output: &str) -> String {
    const VERDICTS: [&str; 3] = ["is on the agenda", "has already fired", "does not fire"];
    let shorten = |piece: &str| match piece.split_once(']') {
        Some((report, rest)) => {
            let verdict = VERDICTS.into_iter().find(|verdict| report.contains(verdict));
            format!("[{}]{rest}", verdict.unwrap_or(report))
        }
        None => piece.to_string(),
    };
    output.split('[').map(shorten).collect()
}

/// The matcher's indexes and memories only start on large jobs, unless it is told to be eager.
fn compare(steps: &[Step]) -> Result<(), TestCaseError> {
    let Script { program, expected, work } = script(steps);
    let collectors = if work < SMALL_WORK { &BOTH_COLLECTORS[..] } else { &[Collect::Normally] };
    for eagerness in ["", "(%eager-matcher t)\n"] {
        for &collect in collectors {
            let program = format!("{eagerness}{program}");
            let source = format!("{}{program}", spell::PRELUDE);
            let outcome = std::panic::catch_unwind(|| run("test.cool", &source, &[], collect))
                .map_err(|_| TestCaseError::fail(format!("{program}\nthis panics")))?;
            let output = with_verdicts_only(&outcome.output);
            if let Some(error) = outcome.error {
                return Err(TestCaseError::fail(format!("{program}\n{error}")));
            }
            let is_same = |(ours, naive): &(&str, &str)| ours == naive;
            let agreed = output.lines().zip(expected.lines()).take_while(is_same).count();
            prop_assert!(
                output == expected,
                "{program}\nline {} of the output is {:?}, but should be {:?}",
                agreed + 1,
                output.lines().nth(agreed),
                expected.lines().nth(agreed)
            );
        }
    }
    Ok(())
}

fn number_in_environment<T: std::str::FromStr>(name: &str) -> Option<T> {
    std::env::var(name).ok()?.parse().ok()
}

fn check(programs: impl Strategy<Value = Vec<Step>>, cases: u32) {
    let config = ProptestConfig {
        cases: number_in_environment("PROPTEST_CASES").unwrap_or(cases),
        rng_seed: RngSeed::Fixed(number_in_environment("RULES_SEED").unwrap_or(6)),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    };
    match TestRunner::new(config).run(&programs, |steps| compare(&steps)) {
        Ok(()) => {}
        Err(TestError::Fail(_, steps)) => panic!("{}", shortest_failure(steps)),
        Err(TestError::Abort(reason)) => panic!("{reason}"),
    }
}

/// Any steps make a program, so a failure shrinks by leaving out one step at a time.
fn shortest_failure(mut steps: Vec<Step>) -> TestCaseError {
    loop {
        let length = steps.len();
        for position in (0..length).rev() {
            let step = steps.remove(position);
            if compare(&steps).is_ok() {
                steps.insert(position, step);
            }
        }
        if steps.len() == length {
            return compare(&steps).unwrap_err();
        }
    }
}

#[test]
fn rules_of_every_shape_fire_as_a_naive_matcher_has_them() {
    check(generate::small_program(), 400);
}

#[test]
fn long_joins_beside_a_clock_fire_as_a_naive_matcher_has_them() {
    check(generate::clocked_program(), 100);
}
