//! `batsat` as the solver.
//!
//! Its model and its core are valid only until the next call, and the core holds the *negations* of
//! the assumptions. Its own `AsyncInterrupt` clears the flag as each call starts, so it is not used.

use std::cell::{Cell, RefCell};
use std::fmt;

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, Var, lbool};
use cool_budget::Claim;

use super::bill::Bill;
use super::{Clausal, Literal, Solver};
use crate::effort::{Effort, Halt};
use crate::{Budget, Stop};

const BYTES_PER_VARIABLE: usize = 128;
const STEPS_PER_CONFLICT: u64 = 4;
/// So many learned literals, or so many assignments, cost one step.
const LITERALS_PER_STEP: u64 = 16;

fn bytes_of_clause(length: usize) -> usize {
    40 + 4 * length
}

/// Pays for the search as it goes.
struct Meter {
    effort: Effort,
    unpaid_steps: Cell<u64>,
    learned_bytes: usize,
    learned: RefCell<Claim>,
    halt: Cell<Option<Halt>>,
}

impl Meter {
    fn pay(&self) -> Result<(), Halt> {
        self.learned.borrow_mut().resize(self.learned_bytes)?;
        self.effort.spend(1 + self.unpaid_steps.take())
    }
}

impl Callbacks for Meter {
    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            *self.unpaid_steps.get_mut() +=
                STEPS_PER_CONFLICT + clause.len() as u64 / LITERALS_PER_STEP;
            self.learned_bytes += bytes_of_clause(clause.len());
        }
    }

    fn on_delete_clause(&mut self, clause: &[Lit]) {
        self.learned_bytes = self.learned_bytes.saturating_sub(bytes_of_clause(clause.len()));
    }

    /// The solver asks before each decision.
    fn stop(&self) -> bool {
        self.halt.set(self.pay().err());
        self.halt.get().is_some()
    }
}

pub(crate) struct Backend {
    solver: batsat::Solver<Meter>,
    variables: Vec<Var>,
    buffer: Vec<Lit>,
    bill: Bill,
}

impl Backend {
    pub(crate) fn new(budget: &Budget) -> Self {
        let meter = Meter {
            effort: Effort::default(),
            unpaid_steps: Cell::new(0),
            learned_bytes: 0,
            learned: RefCell::new(budget.claim()),
            halt: Cell::new(None),
        };
        let solver = batsat::Solver::new(Default::default(), meter);
        Self { solver, variables: Vec::new(), buffer: Vec::new(), bill: Bill::new(budget) }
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

impl Clausal for Backend {
    fn variable(&mut self) -> Literal {
        self.bill.add(BYTES_PER_VARIABLE);
        self.variables.push(self.solver.new_var_default());
        self.variables.len() as Literal
    }

    fn clause(&mut self, literals: &[Literal]) {
        self.bill.add(bytes_of_clause(literals.len()));
        self.fill_buffer(literals);
        // If this makes the clauses unsatisfiable, every later call says so.
        self.solver.add_clause_reuse(&mut self.buffer);
    }

    fn pay(&mut self) -> Result<(), Stop> {
        self.bill.pay()
    }
}

impl Solver for Backend {
    fn solve(&mut self, assumptions: &[Literal], effort: &Effort) -> Result<bool, Halt> {
        self.bill.pay()?;
        effort.spend(1)?;
        self.solver.cb_mut().effort.clone_from(effort);
        self.fill_buffer(assumptions);
        let assignments = self.solver.num_propagations();
        let answer = self.solver.solve_limited(&self.buffer);
        let assignments = self.solver.num_propagations() - assignments;
        // The next call pays for these, so that an answer in hand is never thrown away.
        *self.solver.cb_mut().unpaid_steps.get_mut() += assignments / LITERALS_PER_STEP;
        if answer == lbool::UNDEF {
            return Err(self.solver.cb().halt.get().unwrap_or(Halt::OutOfEffort));
        }
        Ok(answer == lbool::TRUE)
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
