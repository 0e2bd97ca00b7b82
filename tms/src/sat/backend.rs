//! `batsat` as the solver.
//!
//! Its model and its core are valid only until the next call, and the core holds the *negations* of
//! the assumptions. Its own `AsyncInterrupt` clears the flag as each call starts, so it is not used.

use std::cell::Cell;
use std::fmt;

use batsat::{Callbacks, Lit, SolverInterface, Var, lbool};

use super::{Interrupt, Literal, Sink, Solver};
use crate::Error;

#[derive(Default)]
struct Limits {
    interrupt: Interrupt,
    steps: Cell<u64>,
}

impl Callbacks for Limits {
    /// The solver asks before each decision.
    fn stop(&self) -> bool {
        self.steps.replace(self.steps.get().saturating_sub(1)) == 0
            || self.interrupt.check().is_err()
    }
}

#[derive(Default)]
pub(super) struct Backend {
    solver: batsat::Solver<Limits>,
    variables: Vec<Var>,
    buffer: Vec<Lit>,
}

impl Backend {
    /// After so many more decisions, calls fail as if interrupted.
    pub(super) fn allow(&mut self, steps: u64) {
        self.solver.cb().steps.set(steps);
    }

    fn lit(&self, literal: Literal) -> Lit {
        Lit::new(self.variables[literal.unsigned_abs() as usize - 1], literal > 0)
    }

    fn fill_buffer(&mut self, literals: &[Literal]) {
        self.buffer.clear();
        for &literal in literals {
            self.buffer.push(self.lit(literal));
        }
    }
}

impl Sink for Backend {
    fn variable(&mut self) -> Literal {
        self.variables.push(self.solver.new_var_default());
        self.variables.len() as Literal
    }

    fn clause(&mut self, literals: &[Literal]) {
        self.fill_buffer(literals);
        // If this makes the clauses unsatisfiable, every later call says so.
        self.solver.add_clause_reuse(&mut self.buffer);
    }
}

impl Solver for Backend {
    fn solve(&mut self, assumptions: &[Literal], interrupt: &Interrupt) -> Result<bool, Error> {
        interrupt.check()?;
        self.solver.cb_mut().interrupt.clone_from(interrupt);
        self.fill_buffer(assumptions);
        let answer = self.solver.solve_limited(&self.buffer);
        if answer == lbool::UNDEF { Err(Error::Interrupted) } else { Ok(answer == lbool::TRUE) }
    }

    fn holds(&self, literal: Literal) -> bool {
        self.solver.value_lit(self.lit(literal)) == lbool::TRUE
    }

    fn blames(&self, assumption: Literal) -> bool {
        self.solver.unsat_core_contains_lit(self.lit(-assumption))
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Backend").field("variables", &self.variables.len()).finish_non_exhaustive()
    }
}
