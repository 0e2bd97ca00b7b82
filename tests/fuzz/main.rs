//! Seeded mutation fuzzing. No input may panic, abort, or outlive its time limit by seconds.
//!
//! Each test runs a few fixed cases. `FUZZ_SECONDS=600` makes it run that long instead, and
//! `FUZZ_SEED` picks other cases. Inputs that fail are saved under `target/tmp`.

mod calls;
mod corpus;
mod mutate;
mod sandbox;
mod supervise;

use cool_stdlib::Format;
use corpus::Corpus;
use supervise::fuzz;

#[test]
fn cool_reader() {
    let corpus = Corpus::cool();
    fuzz("cool_reader", 300, |random| mutate::text(random, &corpus), sandbox::read_cool);
}

#[test]
fn a_mistake_inside_many_open_forms_is_not_read_again_for_each() {
    let text = |_: &mut _| "(a b c d e f\n".repeat(9_000) + "\"";
    fuzz(
        "a_mistake_inside_many_open_forms_is_not_read_again_for_each",
        1,
        text,
        sandbox::read_cool,
    );
}

#[test]
fn uvl() {
    let corpus = Corpus::uvl();
    let run = |text: &str| sandbox::load(text, Format::Uvl);
    fuzz("uvl", 300, |random| mutate::text(random, &corpus), run);
}

#[test]
fn featureide() {
    let corpus = Corpus::featureide();
    let generate = |random: &mut fastrand::Rng| match random.bool() {
        true => mutate::text(random, &corpus),
        false => mutate::lines(random, &corpus),
    };
    fuzz("featureide", 300, generate, |text| sandbox::load(text, Format::FeatureIde));
}

#[test]
fn dimacs() {
    let corpus = Corpus::dimacs();
    let run = |text: &str| sandbox::load(text, Format::Dimacs);
    fuzz("dimacs", 100, |random| mutate::text(random, &corpus), run);
}

#[test]
fn ops5() {
    let corpus = Corpus::ops5();
    let generate = |random: &mut fastrand::Rng| match random.bool() {
        true => mutate::text(random, &corpus),
        false => mutate::forms(random, &corpus),
    };
    fuzz("ops5", 200, generate, |text| sandbox::load(text, Format::Ops5));
}

#[test]
fn machine() {
    let (corpus, calls) = (Corpus::cool(), calls::Calls::new());
    let generate = |random: &mut fastrand::Rng| match random.bool() {
        true => calls.program(random),
        false => mutate::forms(random, &corpus),
    };
    fuzz("machine", 100, generate, sandbox::evaluate);
}
