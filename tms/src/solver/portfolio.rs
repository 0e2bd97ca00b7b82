//! The SAT solver, taking turns with branch and bound when there is arithmetic or an objective.
//!
//! Either can take for ever on what the other finds easy, so turns double in length until one
//! answers. A sum is turned into clauses only once the turns are long enough to pay for that.

use cool_budget::Claim;

use super::backend::Backend;
use super::encode::{at_most, clause_estimate, is_at_most_one};
use super::{Clausal, Integers, Literal, Optimizer, Sink, Solver, term_of};
use crate::checking;
use crate::effort::{Effort, Halt};
use crate::solver::linear::{Search, Solution};
use crate::{Budget, Clauses, Stop};

/// Against one turn of branch and bound: what the solver gets for weighted sums, which seldom go
/// its way, and what it gets for a model that is mostly logic.
const SHARE_FOR_SUMS: (u64, u64) = (1, 4);
const SHARE_FOR_LOGIC: (u64, u64) = (128, 1);
/// A turn of so many steps pays for this many times as many clauses.
const CLAUSES_PER_STEP: u64 = 8;
/// Naming the assumptions to blame is worth encoding this many clauses of arithmetic.
const CLAUSES_FOR_BLAME: u64 = 2000;
/// What branch and bound keeps for each literal.
const BYTES_PER_SEARCHED_LITERAL: usize = 96;

#[derive(Debug)]
struct Inequality {
    bound: i128,
    weighted: Vec<(i128, Literal)>,
    unless: Vec<Literal>,
}

#[derive(Debug)]
enum Answer {
    InBackend,
    Solution(Box<Solution>),
    /// Branch and bound does not say which assumptions it used.
    Refuted,
}

/// How far minimizing got.
pub(crate) struct Progress {
    /// No solution costs less.
    pub(crate) bound: i128,
    /// Whether the portfolio now holds a solution. Unless it was halted, that is a cheapest one.
    pub(crate) has_solution: bool,
    pub(crate) halt: Option<Halt>,
}

#[derive(Debug)]
pub(crate) struct Portfolio {
    backend: Backend,
    variables: usize,
    /// The clauses, each followed by 0.
    literals: Vec<Literal>,
    inequalities: Vec<Inequality>,
    inequality_literals: usize,
    /// How many of the inequalities the backend has.
    encoded: usize,
    /// About how many clauses the others would take, apart from those that say "at most one".
    unencoded_clauses: u64,
    has_weighted_sum: bool,
    integers: Integers,
    /// The least cost that branch and bound had not ruled out when it was last halted.
    cost_bound: i128,
    /// Where the last answer is. The engine that gave it goes first the next time.
    answer: Answer,
    memory: Claim,
}

impl Clausal for Portfolio {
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

    fn pay(&mut self) -> Result<(), Stop> {
        let weighted_bytes =
            (self.inequality_literals + self.integers.size) * size_of::<(i128, Literal)>();
        self.memory.resize(size_of_val(&self.literals[..]) + weighted_bytes)?;
        self.backend.pay()
    }
}

impl Sink for Portfolio {
    fn integers(&mut self) -> &mut Integers {
        &mut self.integers
    }

    fn at_most(
        &mut self,
        bound: i128,
        weighted: &[(i128, Literal)],
        unless: &[Literal],
    ) -> Result<(), Stop> {
        if !is_at_most_one(bound, weighted) {
            self.has_weighted_sum = true;
            self.unencoded_clauses += clause_estimate(weighted);
        }
        self.inequality_literals += weighted.len() + unless.len();
        let (weighted, unless) = (weighted.into(), unless.into());
        self.inequalities.push(Inequality { bound, weighted, unless });
        self.pay()
    }
}

impl Solver for Portfolio {
    fn solve(&mut self, assumptions: &[Literal], effort: &Effort) -> Result<bool, Halt> {
        self.race(assumptions, &[], effort, |backend, turn| backend.solve(assumptions, turn))
    }

    fn holds(&self, literal: Literal) -> bool {
        match &self.answer {
            Answer::Solution(solution) => solution.holds(term_of(literal)),
            _ => self.backend.holds(literal),
        }
    }

    fn blames(&self, assumption: Literal) -> bool {
        matches!(self.answer, Answer::Refuted) || self.backend.blames(assumption)
    }
}

impl Portfolio {
    pub(crate) fn new(budget: &Budget) -> Self {
        Self {
            backend: Backend::new(budget),
            variables: 0,
            literals: Vec::new(),
            inequalities: Vec::new(),
            inequality_literals: 0,
            encoded: 0,
            unencoded_clauses: 0,
            has_weighted_sum: false,
            integers: Integers::default(),
            cost_bound: 0,
            answer: Answer::InBackend,
            memory: budget.claim(),
        }
    }

    /// After a yes: the value of the quantity that a variable stands for.
    pub(crate) fn value(&self, variable: Literal) -> i64 {
        let anchor = term_of(variable).prop();
        match &self.answer {
            Answer::Solution(solution) => solution.values[&anchor],
            _ => self.integers.value(anchor, |digit| self.backend.holds(digit)),
        }
    }

    /// Looks for a solution in which the literals that hold weigh least. Weights are positive, on
    /// distinct variables.
    pub(crate) fn minimize(&mut self, costs: &[(i128, Literal)], effort: &Effort) -> Progress {
        let mut optimizer = Optimizer::new(costs.iter().copied());
        match self.race(&[], costs, effort, |backend, turn| optimizer.solve(backend, turn)) {
            Ok(has_solution) => {
                let paid = costs.iter().filter(|cost| has_solution && self.holds(cost.1));
                Progress { bound: paid.map(|cost| cost.0).sum(), has_solution, halt: None }
            }
            Err(halt) => Progress {
                bound: optimizer.lower_bound.max(self.cost_bound),
                has_solution: matches!(self.answer, Answer::Solution(_)),
                halt: Some(halt),
            },
        }
    }

    fn has_arithmetic(&self) -> bool {
        self.has_weighted_sum || !self.integers.quantities.is_empty()
    }

    /// `ask` puts the question to the backend, and goes on where it was stopped.
    fn race(
        &mut self,
        assumptions: &[Literal],
        costs: &[(i128, Literal)],
        effort: &Effort,
        mut ask: impl FnMut(&mut Backend, &Effort) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        let is_large = self.literals.len() > effort.tuning.mostly_logic;
        let is_solved = if !self.has_arithmetic() && (is_large || costs.is_empty()) {
            cov_mark::hit!(solver_alone);
            self.answer = Answer::InBackend;
            self.encode(effort)?;
            ask(&mut self.backend, effort)?
        } else {
            self.take_turns(assumptions, costs, effort, ask)?
        };
        if checking::IS_ON && is_solved {
            self.check_solution(assumptions);
        }
        Ok(is_solved)
    }

    fn take_turns(
        &mut self,
        assumptions: &[Literal],
        costs: &[(i128, Literal)],
        effort: &Effort,
        mut ask: impl FnMut(&mut Backend, &Effort) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        let is_logic = !self.has_arithmetic() || self.literals.len() > effort.tuning.mostly_logic;
        let (times, per) = if is_logic { SHARE_FOR_LOGIC } else { SHARE_FOR_SUMS };
        let share_of = |turn: u64| turn.saturating_mul(times) / per;
        let solver_answered_last = matches!(self.answer, Answer::InBackend);
        self.answer = Answer::InBackend;
        let mut solver_turn = |portfolio: &mut Self, turn: u64, steps: u64| {
            let unencoded = portfolio.unencoded_clauses + portfolio.integers.unencoded_clauses;
            if unencoded > turn.max(steps).saturating_mul(CLAUSES_PER_STEP) {
                cov_mark::hit!(encoding_put_off);
                return Ok(None);
            }
            portfolio.encode(effort)?;
            let descent = (portfolio.variables + assumptions.len()) as u64;
            effort.attempt(steps.saturating_add(descent), |turn| ask(&mut portfolio.backend, turn))
        };

        let mut turn = effort.tuning.first_turn;
        let head_start = match is_logic {
            true => Some(share_of(turn)),
            false => effort.tuning.first_look.filter(|_| {
                solver_answered_last && costs.is_empty() && self.integers.unencoded_clauses == 0
            }),
        };
        if let Some(steps) = head_start
            && let Some(answer) = solver_turn(self, turn, steps)?
        {
            cov_mark::hit!(solver_answers_first);
            return Ok(answer);
        }
        let (mut search, _memory) = self.branch_and_bound(assumptions, costs, effort)?;
        let mut alternate = || {
            while effort.attempt(turn, |turn| search.finish(turn))?.is_none() {
                if let Some(answer) = solver_turn(self, turn, share_of(turn))? {
                    cov_mark::hit!(solver_answers_later);
                    return Ok(Some(answer));
                }
                turn = turn.saturating_mul(2);
            }
            Ok(None)
        };
        match alternate() {
            Ok(Some(answer)) => return Ok(answer),
            Ok(None) => {}
            Err(halt) => {
                self.cost_bound = search.cost_bound();
                if let Some(best) = search.into_solution() {
                    self.answer = Answer::Solution(Box::new(best));
                }
                return Err(halt);
            }
        }
        if let Some(solution) = search.into_solution() {
            cov_mark::hit!(branching_solves);
            self.answer = Answer::Solution(Box::new(solution));
            return Ok(true);
        }
        // If the backend can agree quickly, it names the assumptions to blame.
        if self.integers.unencoded_clauses > CLAUSES_FOR_BLAME
            || solver_turn(self, turn, 0)?.is_none()
        {
            cov_mark::hit!(branching_refutes_alone);
            self.answer = Answer::Refuted;
        }
        Ok(false)
    }

    /// An inequality that is stopped halfway is written again, which does no harm.
    fn encode(&mut self, effort: &Effort) -> Result<(), Stop> {
        while let Some(Inequality { bound, weighted, unless }) = self.inequalities.get(self.encoded)
        {
            at_most(&mut self.backend, *bound, weighted, unless, &effort.tuning)?;
            self.encoded += 1;
        }
        self.unencoded_clauses = 0;
        self.integers.encode(&mut self.backend, &effort.tuning)
    }

    fn clauses(&self) -> impl Iterator<Item = &[Literal]> {
        let ended = self.literals.split_inclusive(|&literal| literal == 0);
        ended.map(|clause| &clause[..clause.len() - 1])
    }

    fn branch_and_bound(
        &self,
        assumptions: &[Literal],
        costs: &[(i128, Literal)],
        effort: &Effort,
    ) -> Result<(Search, Claim), Halt> {
        let size =
            self.literals.len() + self.inequality_literals + self.integers.size + self.variables;
        let mut memory = effort.budget.claim();
        memory.grow(size * BYTES_PER_SEARCHED_LITERAL)?;
        effort.spend(size as u64 / 8)?;
        let mut clauses = Clauses::default();
        for clause in self.clauses().chain(assumptions.chunks(1)) {
            clauses.push(&clause.iter().map(|&literal| term_of(literal)).collect::<Vec<_>>(), 0);
        }
        for Inequality { bound, weighted, unless } in &self.inequalities {
            let excess = weighted.iter().map(|member| member.0).sum::<i128>() - bound;
            let excuses = unless.iter().map(|&literal| (-excess, literal));
            let members = weighted.iter().copied().chain(excuses).map(|(w, l)| (w, term_of(l)));
            clauses.push_sum(*bound, members.collect(), None, 0);
        }
        let costs: Vec<_> =
            costs.iter().map(|&(weight, literal)| (weight, term_of(literal))).collect();
        Ok((Search::new(self.variables, clauses, &self.integers, &costs), memory))
    }

    fn check_solution(&self, assumptions: &[Literal]) {
        let any_holds = |literals: &[Literal]| literals.iter().any(|&literal| self.holds(literal));
        let is_met = |Inequality { bound, weighted, unless }: &Inequality| {
            let held = weighted.iter().filter(|member| self.holds(member.1));
            any_holds(unless) || held.map(|member| member.0).sum::<i128>() <= *bound
        };
        assert!(self.clauses().chain(assumptions.chunks(1)).all(any_holds), "a clause is violated");
        assert!(self.inequalities.iter().all(is_met), "a sum is violated");
    }
}
