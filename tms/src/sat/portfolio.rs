//! The SAT solver, taking turns with branch and bound when there is a budget among the constraints.
//!
//! Either can take for ever on what the other finds easy, so turns double in length until one
//! answers. They are counted in steps, not seconds, which keeps the answers repeatable.

use super::backend::Backend;
use super::encode::{at_most, is_at_most_one};
use super::{Interrupt, Literal, Optimizer, Sink, Solver};
use crate::labels::Labels;
use crate::linear::Search;
use crate::{Clauses, Error, Prop, Term};

const FIRST_TURN: u64 = 1 << 23;
/// A step of the solver is charged several times its cost: budgets seldom go its way.
const OPERATIONS_PER_STEP: u64 = 1 << 13;
/// With more literals than this, a model is mostly logic, and the solver goes first.
const MOSTLY_LOGIC: usize = 20_000;

#[derive(Debug)]
struct Inequality {
    bound: i128,
    weighted: Vec<(i128, Literal)>,
    unless: Vec<Literal>,
}

#[derive(Debug, Default)]
enum Answer {
    #[default]
    InBackend,
    Solution(Box<Labels>),
    /// Branch and bound does not say which assumptions it used.
    Refuted,
}

#[derive(Debug, Default)]
pub(crate) struct Portfolio {
    backend: Backend,
    variables: usize,
    /// The clauses, each followed by 0.
    literals: Vec<Literal>,
    inequalities: Vec<Inequality>,
    /// How many of those the backend has. It gets the rest when it has a turn.
    encoded: usize,
    has_budget: bool,
    answer: Answer,
}

impl Sink for Portfolio {
    fn variable(&mut self) -> Literal {
        let variable = self.backend.variable();
        self.variables = variable as usize;
        variable
    }

    fn clause(&mut self, literals: &[Literal]) {
        self.backend.clause(literals);
        self.literals.extend(literals);
        self.literals.push(0);
    }

    fn at_most(&mut self, bound: i128, weighted: &[(i128, Literal)], unless: &[Literal]) {
        self.has_budget |= !is_at_most_one(bound, weighted);
        self.inequalities.push(Inequality {
            bound,
            weighted: weighted.into(),
            unless: unless.into(),
        });
    }
}

impl Solver for Portfolio {
    fn solve(&mut self, assumptions: &[Literal], interrupt: &Interrupt) -> Result<bool, Error> {
        self.race(assumptions, &[], interrupt, |backend| backend.solve(assumptions, interrupt))
    }

    fn holds(&self, literal: Literal) -> bool {
        match &self.answer {
            Answer::Solution(labels) => labels.holds(term(literal.abs())) == (literal > 0),
            _ => self.backend.holds(literal),
        }
    }

    fn blames(&self, assumption: Literal) -> bool {
        matches!(self.answer, Answer::Refuted) || self.backend.blames(assumption)
    }
}

impl Portfolio {
    /// Finds a solution in which the literals that hold weigh least. Returns whether there is any.
    /// Weights are positive, on distinct variables.
    pub(crate) fn minimize(
        &mut self,
        costs: &[(i128, Literal)],
        interrupt: &Interrupt,
    ) -> Result<bool, Error> {
        let mut optimizer = Optimizer::new(costs.iter().copied());
        self.race(&[], costs, interrupt, |backend| optimizer.solve(backend, interrupt))
    }

    /// `ask` puts the same question to the backend, and goes on where it was stopped.
    fn race(
        &mut self,
        assumptions: &[Literal],
        costs: &[(i128, Literal)],
        interrupt: &Interrupt,
        mut ask: impl FnMut(&mut Backend) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        self.answer = Answer::InBackend;
        let is_large = self.literals.len() > MOSTLY_LOGIC;
        if !self.has_budget && (is_large || costs.is_empty()) {
            self.prepare_backend(u64::MAX);
            return ask(&mut self.backend);
        }
        let mut take_turn = |portfolio: &mut Self, turn: u64| {
            let steps = if is_large || !portfolio.has_budget {
                turn / 8
            } else {
                turn / OPERATIONS_PER_STEP
            };
            portfolio.prepare_backend(steps + assumptions.len() as u64);
            ask(&mut portfolio.backend).map(Some).or_else(|_| interrupt.check().map(|()| None))
        };
        let mut turn = FIRST_TURN;
        if (is_large || !self.has_budget)
            && let Some(answer) = take_turn(self, turn)?
        {
            return Ok(answer);
        }
        let mut search = self.search(assumptions, costs);
        while !search.advance(turn, interrupt)? {
            if let Some(answer) = take_turn(self, turn)? {
                return Ok(answer);
            }
            turn = turn.saturating_mul(2);
        }
        if let Some(solution) = search.into_solution() {
            self.answer = Answer::Solution(Box::new(solution));
            return Ok(true);
        }
        // If the backend can agree quickly, it names the assumptions to blame.
        if take_turn(self, OPERATIONS_PER_STEP)?.is_none() {
            self.answer = Answer::Refuted;
        }
        Ok(false)
    }

    fn prepare_backend(&mut self, steps: u64) {
        for Inequality { bound, weighted, unless } in &self.inequalities[self.encoded..] {
            at_most(&mut self.backend, *bound, weighted, unless);
        }
        self.encoded = self.inequalities.len();
        self.backend.allow(steps);
    }

    fn search(&self, assumptions: &[Literal], costs: &[(i128, Literal)]) -> Search {
        let mut clauses = Clauses::default();
        let stored =
            self.literals.split_inclusive(|&l| l == 0).map(|ended| &ended[..ended.len() - 1]);
        for clause in stored.chain(assumptions.chunks(1)) {
            clauses.push(&clause.iter().map(|&literal| term(literal)).collect::<Vec<_>>(), 0);
        }
        for Inequality { bound, weighted, unless } in &self.inequalities {
            let excess = weighted.iter().map(|member| member.0).sum::<i128>() - bound;
            let excuses = unless.iter().map(|&literal| (-excess, literal));
            let members = weighted.iter().copied().chain(excuses).map(|(w, l)| (w, term(l)));
            clauses.push_sum(*bound, members.collect(), None, 0);
        }
        let costs: Vec<_> =
            costs.iter().map(|&(weight, literal)| (weight, term(literal))).collect();
        Search::new(self.variables, &clauses, &costs)
    }
}

fn term(literal: Literal) -> Term {
    Term::new(Prop::from_index(literal.unsigned_abs() as usize - 1), literal > 0)
}
