//! One call of a plain SAT solver for each question. A rule reaches it as its truth table, so none
//! of the crate's compiling, encoding or caching is involved.

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use cool_tms::{Note, Term};

use crate::rule::{Rule, assignments};

pub(crate) struct Oracle {
    solver: BasicSolver,
    props: Vec<Lit>,
    /// By note: the literal that makes that rule bind.
    switches: Vec<Lit>,
}

impl Oracle {
    /// The propositions must be the first that their `Tms` made.
    pub(crate) fn new(propositions: usize) -> Self {
        let mut solver = BasicSolver::default();
        let props = (0..propositions).map(|_| Lit::new(solver.new_var_default(), true)).collect();
        Self { solver, props, switches: Vec::new() }
    }

    /// Learns a rule, and gives it a note.
    pub(crate) fn define(&mut self, rule: &Rule) -> Note {
        let (switch, mut props) = (Lit::new(self.solver.new_var_default(), true), Vec::new());
        rule.list_props(&mut props);
        for row in assignments(&props).filter(|row| !rule.holds(&|term| row.contains(&term))) {
            let mut clause = row.iter().map(|&term| !self.lit(term)).chain([!switch]).collect();
            self.solver.add_clause_reuse(&mut clause);
        }
        self.switches.push(switch);
        self.switches.len() as Note - 1
    }

    /// Whether the rules with these notes allow the terms.
    pub(crate) fn allows(&mut self, notes: &[Note], terms: &[Term]) -> bool {
        let switches = notes.iter().map(|&note| self.switches[note as usize]);
        let assumptions: Vec<_> = switches.chain(terms.iter().map(|&t| self.lit(t))).collect();
        self.solver.solve_limited(&assumptions) == lbool::TRUE
    }

    fn lit(&self, term: Term) -> Lit {
        let lit = self.props[term.prop().index()];
        if term.is_positive() { lit } else { !lit }
    }
}
