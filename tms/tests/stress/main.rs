//! Random programs that are hard enough to reach every shortcut of complete reasoning. A plain
//! solver confirms each answer, and the checking mode each step on the way to it.

mod campaign;
mod oracle;
mod program;
mod questions;
mod rule;

use program::Program;

fn run(seed: u64) {
    Program::run(seed);
    Program::run_with_large_weights(seed);
}

/// Fails at the end of the scope unless each of these marks in the crate has been passed.
macro_rules! must_reach {
    ($($mark:ident),* $(,)?) => { $(cov_mark::check!($mark);)* };
}

#[test]
fn seeded_programs_reach_every_path() {
    // Finding and refuting.
    must_reach!(
        mended_by_flipping,
        flipping_jumps_back,
        decided_by_mending,
        refuted_while_mending,
        mending_restarts,
        known_to_be_open
    );
    must_reach!(refuted_by_propagation, part_solved, part_refuted, solver_solves, solver_refutes);
    must_reach!(batch_granted, batch_given_up, hypotheses_conflict_by_propagation);
    // What the prover remembers and forgets.
    must_reach!(
        blame_through_lemma,
        lemma_dropped,
        addition_breaks_context,
        addition_breaks_lemmas
    );
    must_reach!(addition_switched_off, solver_dropped_for_addition, solver_dropped_for_removal);
    must_reach!(solver_stopped, wide_constraint_put_off, surveyed, options_refuted_together);
    must_reach!(watches_made, watches_follow_assumption, case_kept_as_solution, opened_by_pool);
    // The portfolio.
    must_reach!(solver_alone, solver_answers_first, solver_answers_later, encoding_put_off);
    must_reach!(branching_solves, branching_refutes_alone, relaxation_infeasible, fixed_by_cost);
    must_reach!(window_widened, core_counted_further, sum_as_diagram, sum_in_binary);
    // Proofs, and the checking mode itself.
    must_reach!(cases_split, shrinking_given_up);
    must_reach!(checked_solution, checked_open, checked_core, checked_step, checked_optimum);
    campaign::run_seeds(0, 400, run);
}

#[test]
#[ignore = "it takes many minutes; docs/architecture.md has the command"]
fn campaign() {
    campaign::run_fresh_seeds(run);
}
