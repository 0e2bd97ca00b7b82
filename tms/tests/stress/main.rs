//! Random programs that are hard enough to reach every shortcut of complete reasoning. A plain
//! solver confirms each answer, and the checking mode each step on the way to it.

mod oracle;
mod program;
mod questions;
mod rule;

use std::panic::catch_unwind;

use program::Program;

fn run_programs(first_seed: u64, count: u64) {
    for seed in (0..count).map(|offset| first_seed.wrapping_add(offset)) {
        let outcome = catch_unwind(|| {
            Program::run(seed);
            Program::run_with_large_weights(seed);
        });
        assert!(outcome.is_ok(), "this fails again with CAMPAIGN_SEED={seed} CAMPAIGN_PROGRAMS=1");
    }
}

/// Fails at the end of the scope unless each of these marks in the crate has been passed.
macro_rules! must_reach {
    ($($mark:ident),* $(,)?) => { $(cov_mark::check!($mark);)* };
}

#[test]
fn seeded_programs_reach_every_path() {
    // Finding and refuting.
    must_reach!(mended_greedily, mended_with_propagation, mending_restarts, known_to_be_open);
    must_reach!(refuted_by_propagation, part_solved, part_refuted, solver_solves, solver_refutes);
    must_reach!(batch_left_out, batch_given_up, hypotheses_conflict_by_propagation);
    // What the prover remembers and forgets.
    must_reach!(
        blame_through_lemma,
        lemma_dropped,
        addition_breaks_context,
        addition_breaks_lemmas
    );
    must_reach!(addition_switched_off, solver_dropped_for_addition, solver_dropped_for_removal);
    must_reach!(solver_stopped);
    // The portfolio.
    must_reach!(solver_alone, solver_answers_first, solver_answers_later, encoding_put_off);
    must_reach!(branching_solves, branching_refutes_alone, relaxation_infeasible, fixed_by_cost);
    must_reach!(
        window_widened,
        rounding_disagrees,
        core_counted_further,
        sum_as_diagram,
        sum_in_binary
    );
    // Proofs, and the checking mode itself.
    must_reach!(cases_split, shrinking_given_up);
    must_reach!(checked_solution, checked_open, checked_core, checked_step, checked_optimum);
    run_programs(0, 400);
}

#[test]
#[ignore = "it takes many minutes; docs/architecture.md has the command"]
fn campaign() {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse().expect(name));
    let now = || std::time::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_nanos() as u64);
    let seed = setting("CAMPAIGN_SEED").unwrap_or_else(now);
    let count = setting("CAMPAIGN_PROGRAMS").unwrap_or(100_000);
    println!("running {count} programs from seed {seed}");
    let _counts_of_each_path = cov_mark::survey();
    run_programs(seed, count);
}
