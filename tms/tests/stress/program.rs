//! A random program: a model that is kept near the point where it allows nothing, and changes to it.

use cool_tms::{
    Allowance, Budget, Change, ConstraintId, Error, Formulas, Note, Outcome, Prop, Reasoning, Step,
    Term, Tms, Tuning, Version,
};
use fastrand::Rng;

use crate::oracle::Oracle;
use crate::rule::{Rule, random_term};

/// What a version restores, apart from the hypotheses and the mode, which are read from the `Tms`.
#[derive(Clone, Default)]
struct Model {
    constraints: Vec<(ConstraintId, Vec<Note>)>,
    premises: Vec<Note>,
}

pub(crate) struct Program {
    pub(crate) random: Rng,
    pub(crate) tms: Tms,
    pub(crate) oracle: Oracle,
    pub(crate) props: Vec<Prop>,
    /// A rule stays within one block of this many propositions, so a model can have parts.
    block: usize,
    /// Of 100 rules, so many are not clauses of three terms.
    mixed_percent: u8,
    budget: Budget,
    model: Model,
    versions: Vec<(Version, Model, Vec<Term>)>,
}

/// The default thresholds, or ones that send even a small question the long way round.
fn random_tuning(random: &mut Rng) -> Tuning {
    let usual = Tuning::default();
    if random.u8(..3) == 0 {
        return usual;
    }
    Tuning {
        first_turn: [1, 16, usual.first_turn][random.usize(..3)],
        first_look: usual.first_look.filter(|_| random.bool()),
        mostly_logic: [0, usual.mostly_logic, usual.mostly_logic][random.usize(..3)],
        remedies: [0, 2, usual.remedies][random.usize(..3)],
        dead_ends: [0, 3, usual.dead_ends][random.usize(..3)],
        wide: [4, usual.wide][random.usize(..2)],
        restarts: [0, 1, usual.restarts][random.usize(..3)],
        survey_patience: [0, 50, usual.survey_patience][random.usize(..3)],
        watch_patience: [0, 0, usual.watch_patience][random.usize(..3)],
        refuted_options: [1, usual.refuted_options][random.usize(..2)],
        small_part: [0, usual.small_part, usual.small_part][random.usize(..3)],
        nodes_per_member: [0, usual.nodes_per_member][random.usize(..2)],
        hitting_sets: usual.hitting_sets,
        shrinking: [0, 300, 5000][random.usize(..3)],
        shrinking_per_constraint: 0,
    }
}

impl Program {
    pub(crate) fn run(seed: u64) {
        let mut program = Self::new(Rng::with_seed(seed));
        program.fill();
        let most = if program.random.u8(..20) == 0 { 400 } else { 60 };
        for _ in 0..program.random.usize(10..most) {
            program.act();
        }
    }

    /// Leaves every search to branch and bound, among sums whose weights differ too much in size
    /// for floating point.
    pub(crate) fn run_with_large_weights(seed: u64) {
        let mut program = Self::new(Rng::with_seed(seed));
        let usual = Tuning::default();
        program.tms.set_tuning(Tuning { remedies: 0, small_part: 0, first_look: None, ..usual });
        program.props.truncate(8);
        program.set_reasoning(Reasoning::Complete);
        for _ in 0..6 {
            let mut rule = Rule::sum(&mut program.random, &program.props, 12, 0);
            if program.random.bool() {
                rule = rule.with_little_slack(&mut program.random);
            }
            program.require(&[rule]);
            program.ask();
            program.ask();
        }
    }

    fn new(mut random: Rng) -> Self {
        let count = match random.u8(..50) {
            0 => random.usize(60..=100),
            1..=8 => random.usize(20..60),
            _ => random.usize(5..20),
        };
        let (mut tms, budget) = (Tms::default(), Budget::default());
        tms.set_budget(budget.clone());
        tms.set_tuning(random_tuning(&mut random));
        Self {
            props: (0..count).map(|_| tms.proposition()).collect(),
            block: if count >= 20 && random.bool() { random.usize(5..12) } else { count },
            mixed_percent: [0, 5, 20, 100][random.usize(..4)],
            oracle: Oracle::new(count),
            model: Model::default(),
            versions: Vec::new(),
            random,
            tms,
            budget,
        }
    }

    /// Random clauses of three terms turn unsatisfiable at about 4.26 for each proposition. The
    /// other rules each rule out more.
    fn fill(&mut self) {
        if self.random.bool() {
            self.set_reasoning(Reasoning::Complete);
        }
        let per_hundred = self.random.usize(340..430) * 40 / (40 + usize::from(self.mixed_percent));
        let mut wanted = self.props.len() * per_hundred / 100;
        let one_at_a_time = self.random.u8(..6) == 0;
        while wanted > 0 {
            let count = if one_at_a_time { 1 } else { self.random.usize(1..=wanted.div_ceil(2)) };
            self.add_rules(count);
            wanted -= count;
        }
        self.set_reasoning(Reasoning::Complete);
    }

    fn act(&mut self) {
        match self.random.u8(..100) {
            0..16 => {
                let change = Change::Assume { term: self.term(), priority: 0 };
                self.change(change, Vec::new());
            }
            16..19 => self.try_assume(),
            19..29 => {
                let held = self.tms.hypotheses();
                if let Some(term) = self.random.choice(held) {
                    assert_eq!(self.tms.retract(term.prop()), Ok(true));
                }
            }
            29 => self.tms.retract_all().unwrap(),
            30 => {
                let term = self.term();
                let note = self.oracle.define(&Rule::Term(term));
                self.change(Change::Assert { term, note }, vec![note]);
            }
            31..38 => {
                let count = self.random.usize(1..4);
                self.add_rules(count);
            }
            38..42 => self.remove(),
            42..45 => {
                self.versions.push((self.tms.mark(), self.model.clone(), self.tms.hypotheses()));
            }
            45..49 => self.restore(),
            49 => self.set_reasoning(Reasoning::Propagation),
            50..53 => self.set_reasoning(Reasoning::Complete),
            53..56 => self.run_out_of_steps(),
            _ => self.ask(),
        }
    }

    pub(crate) fn term(&mut self) -> Term {
        random_term(&mut self.random, &self.props)
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.tms.reasoning() == Reasoning::Complete
    }

    pub(crate) fn notes(&self) -> Vec<Note> {
        let added = self.model.constraints.iter().flat_map(|(_, notes)| notes);
        added.chain(&self.model.premises).copied().collect()
    }

    /// Whether the model allows the terms, leaving the hypotheses aside.
    pub(crate) fn allows(&mut self, terms: &[Term]) -> bool {
        self.oracle.allows(&self.notes(), terms)
    }

    pub(crate) fn is_possible(&mut self, terms: &[Term]) -> bool {
        self.allows(&[&self.tms.hypotheses(), terms].concat())
    }

    fn add_rules(&mut self, count: usize) {
        let mut rules = Vec::new();
        for _ in 0..count {
            let start = self.random.usize(..self.props.len() / self.block) * self.block;
            let block = &self.props[start..start + self.block];
            rules.push(match self.random.u8(..100) < self.mixed_percent {
                true => Rule::mixed(&mut self.random, block),
                false => Rule::clause(&mut self.random, block, 3),
            });
        }
        self.require(&rules);
    }

    fn require(&mut self, rules: &[Rule]) {
        let (mut formulas, mut notes) = (Formulas::default(), Vec::new());
        for rule in rules {
            let (formula, note) = (rule.build(&mut formulas), self.oracle.define(rule));
            formulas.require(formula, note);
            notes.push(note);
        }
        self.change(Change::Add(self.tms.compile(&formulas)), notes);
    }

    /// Makes a change that brings in `added`, with newer beating older or with a random selector.
    fn change(&mut self, change: Change, added: Vec<Note>) {
        let notes = [self.notes(), added.clone()].concat();
        let assumed = if let Change::Assume { term, .. } = change { Some(term) } else { None };
        let before = self.tms.hypotheses();
        let by_age = self.random.u8(..3) > 0;
        let outcome = if by_age { self.tms.apply(change) } else { self.select(change, &notes) };
        match outcome {
            Ok(Outcome::Added(id)) => self.model.constraints.push((id, added)),
            Ok(Outcome::Applied) => self.model.premises.extend(added),
            Ok(Outcome::Refused) => return assert_eq!(self.tms.hypotheses(), before),
            Err(error) => {
                assert_eq!(self.tms.hypotheses(), before);
                return self.check_contradiction(error, &notes, assumed);
            }
        }
        if self.is_complete() {
            assert!(self.is_possible(&[]));
            if by_age {
                let others = before.into_iter().filter(|&term| Some(term) != assumed);
                self.check_newer_beats_older(others.chain(assumed).collect());
            }
        }
    }

    fn select(&mut self, change: Change, notes: &[Note]) -> Result<Outcome, Error> {
        let mut step = self.tms.begin(change)?;
        loop {
            let conflict = match step {
                Step::Done(outcome) => return Ok(outcome),
                Step::Conflict(conflict) => conflict,
            };
            assert!(!self.oracle.allows(notes, &conflict));
            if self.is_complete() {
                self.check_none_can_be_spared(notes, &conflict, &[]);
            }
            // A selector may ask questions.
            if self.random.u8(..4) == 0 {
                self.ask();
            }
            step = self.tms.withdraw(conflict[self.random.usize(..conflict.len())])?;
        }
    }

    fn check_newer_beats_older(&mut self, oldest_first: Vec<Term>) {
        let mut kept = Vec::new();
        for term in oldest_first.into_iter().rev() {
            kept.insert(0, term);
            if !self.allows(&kept) {
                kept.remove(0);
            }
        }
        assert_eq!(self.tms.hypotheses(), kept);
    }

    fn try_assume(&mut self) {
        let term = self.term();
        let is_possible = self.is_possible(&[term]);
        let is_held = self.tms.try_assume(term, 0).unwrap();
        assert!(if self.is_complete() { is_held == is_possible } else { is_held || !is_possible });
    }

    /// Mostly takes back one of the newest constraints, which are the small ones.
    fn remove(&mut self) {
        let count = self.model.constraints.len();
        let first = if self.random.u8(..5) == 0 { 0 } else { count.saturating_sub(3) };
        if first < count {
            let (id, _) = self.model.constraints.remove(self.random.usize(first..count));
            self.tms.remove(&[id]).unwrap();
        }
    }

    fn restore(&mut self) {
        if let Some((version, model, held)) = self.random.choice(&self.versions) {
            self.tms.restore(version);
            self.model = model.clone();
            assert_eq!(self.tms.hypotheses(), *held);
        }
    }

    fn set_reasoning(&mut self, reasoning: Reasoning) {
        let before = self.tms.hypotheses();
        match self.tms.set_reasoning(reasoning) {
            Ok(()) if self.is_complete() => self.check_newer_beats_older(before),
            Ok(()) => {}
            Err(error) => self.check_contradiction(error, &self.notes(), None),
        }
    }

    /// Stops some work at a random point. Later answers show whether that left anything half done.
    fn run_out_of_steps(&mut self) {
        let (before, term, version) = (self.tms.hypotheses(), self.term(), self.tms.mark());
        let mut allowance = Allowance::default();
        allowance.steps = Some(self.random.u64(..200) >> self.random.u8(..6));
        self.budget.start(allowance);
        let error = match self.random.u8(..6) {
            0 => self.tms.settle(|_, _| {}).err(),
            1 => self.tms.solution(&[term]).err(),
            2 => self.tms.prove(term).err(),
            3 => self.tms.repairs(term, 5).err(),
            4 => self.tms.minimize(&[(1, term)]).err(),
            _ => self.tms.assume(term).err(),
        };
        self.budget.start(Allowance::default());
        match error {
            None => self.tms.restore(&version),
            Some(Error::Exhausted(_)) => {}
            Some(error) => self.check_contradiction(error, &self.notes(), Some(term)),
        }
        assert_eq!(self.tms.hypotheses(), before);
    }
}
