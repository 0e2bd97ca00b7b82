//! Quantities, against brute force and against naive interval reasoning.

#[path = "../stress/campaign.rs"]
mod campaign;
mod circles;
mod program;
mod syntax;
mod wide;

fn run(seed: u64) {
    program::Program::run(seed);
    if seed.is_multiple_of(5) {
        circles::end_where_naive_narrowing_does(seed);
    }
}

#[test]
fn seeded_programs_agree_with_brute_force() {
    cov_mark::check!(jump_to_limit);
    cov_mark::check!(jump_along_drift);
    cov_mark::check!(jump_to_divisor);
    cov_mark::check!(bounds_compacted);
    cov_mark::check!(total_follows);
    cov_mark::check!(definition_left_out);
    cov_mark::check!(coarser_number_halved_first);
    cov_mark::check!(branching_solves);
    cov_mark::check!(branching_refutes_alone);
    cov_mark::check!(solver_answers_first);
    campaign::run_seeds(0, 300, run);
}

#[test]
fn a_comparison_is_applied_once_however_many_come_and_go_after_it() {
    let mut tms = cool_tms::Tms::default();
    let size = tms.quantity(0, 100).unwrap();
    let rising: Vec<_> = (1..=20).map(|least| tms.at_least(size, least)).collect();
    cov_mark::check_count!(given_applied, 20);
    for &term in &rising {
        tms.assume(term).unwrap();
    }
    for (least, term) in rising.iter().enumerate().rev() {
        tms.retract(term.prop()).unwrap();
        assert_eq!(tms.bounds(size).unwrap(), (least as i64, 100));
    }
}

#[test]
#[ignore = "it takes many minutes; docs/architecture.md has the command"]
fn campaign() {
    campaign::run_fresh_seeds(run);
}
