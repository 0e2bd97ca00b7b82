//! A random program over a few small quantities, beside a list of every point that they span.

use std::collections::BTreeSet;

use cool_tms::{
    Change, ConstraintId, Design, Error, Formulas, Inference, Note, Outcome, Reason, Reasoning,
    Step, Term, Tms, Truth, Tuning, Version, Wish,
};
use fastrand::Rng;

use crate::syntax::{Builder, Condition, Generator, Literal, Point, SWITCHES, Variables};

pub(crate) struct Program {
    random: Rng,
    tms: Tms,
    ranges: Vec<(i64, i64)>,
    variables: Variables,
    points: Vec<Point>,
    /// By note: the condition, and whether it holds at each point.
    rules: Vec<(Condition, Vec<bool>)>,
    added: Vec<(ConstraintId, Note)>,
    versions: Vec<(Version, Vec<(ConstraintId, Note)>)>,
}

fn all_points(ranges: &[(i64, i64)]) -> Vec<Point> {
    let switches = |bits: usize| std::array::from_fn(|at| bits >> at & 1 == 1);
    let mut points: Vec<_> =
        (0..1 << SWITCHES).map(|bits| Point { values: vec![], switches: switches(bits) }).collect();
    for &(low, high) in ranges {
        let extend = |point: Point| {
            (low..=high).map(move |value| Point {
                values: [&point.values[..], &[value]].concat(),
                switches: point.switches,
            })
        };
        points = points.into_iter().flat_map(extend).collect();
    }
    points
}

impl Program {
    pub(crate) fn run(seed: u64) {
        let mut random = Rng::with_seed(seed);
        let (count, widest) = [(2, 20), (3, 6), (4, 3)][random.usize(..3)];
        let range = |_| {
            let low = random.i64(-6..6);
            (low, low + random.i64(0..=widest).max(random.i64(0..=widest)))
        };
        let ranges: Vec<_> = (0..count).map(range).collect();
        let (mut tms, usual) = (Tms::default(), Tuning::default());
        tms.set_tuning(Tuning {
            remedies: [0, usual.remedies][random.usize(..2)],
            survey_patience: [0, usual.survey_patience][random.usize(..2)],
            refuted_options: [1, usual.refuted_options][random.usize(..2)],
            first_turn: [1, usual.first_turn][random.usize(..2)],
            mostly_logic: [0, usual.mostly_logic, usual.mostly_logic][random.usize(..3)],
            ..usual
        });
        let (variables, points) = (Variables::new(&mut tms, &ranges), all_points(&ranges));
        let (rules, added, versions) = Default::default();
        let mut program = Self { random, tms, ranges, variables, points, rules, added, versions };
        for _ in 0..program.random.usize(10..60) {
            program.act();
        }
        program.check_export();
    }

    fn act(&mut self) {
        match self.random.u8(..40) {
            0..6 => self.add(),
            6..13 => {
                let term = self.random_term();
                self.change(Change::Assume { term, priority: 0 }, None);
            }
            13..16 => {
                if let Some(term) = self.random.choice(self.tms.hypotheses()) {
                    assert_eq!(self.tms.retract(term.prop()), Ok(true));
                }
            }
            16 => _ = self.tms.retract_quantity(self.variables.quantities[0]).unwrap(),
            17 if !self.added.is_empty() => {
                let (id, _) = self.added.remove(self.random.usize(..self.added.len()));
                self.tms.remove(&[id]).unwrap();
            }
            17 | 18 => self.versions.push((self.tms.mark(), self.added.clone())),
            19 => {
                if let Some((version, added)) = self.random.choice(&self.versions) {
                    self.tms.restore(version);
                    self.added.clone_from(added);
                }
            }
            20..23 => {
                let mode =
                    self.random.choice([Reasoning::Propagation, Reasoning::Complete]).unwrap();
                if self.tms.set_reasoning(mode).is_err() {
                    assert!(self.allowed(&self.notes(), &[]).is_empty());
                }
            }
            23 => _ = self.tms.reclaim(|_| false),
            _ => self.ask(),
        }
    }

    fn ask(&mut self) {
        match self.random.u8(..20) {
            0..4 => self.check_bounds(),
            4..7 => self.check_against_a_fresh_start(),
            7..11 => self.check_truth_and_proof(),
            11 => self.check_repairs(),
            12 => self.check_design(),
            13..16 => self.check_count(),
            16 => self.check_count_without_one_quantity_and_one_switch(),
            _ => self.check_minimum(),
        }
    }

    fn is_complete(&self) -> bool {
        self.tms.reasoning() == Reasoning::Complete
    }

    fn notes(&self) -> Vec<Note> {
        self.added.iter().map(|added| added.1).collect()
    }

    fn literals(&self, terms: &[Term]) -> Vec<Literal> {
        terms.iter().map(|&term| self.variables.literal(&self.tms, term)).collect()
    }

    fn allowed(&self, notes: &[Note], terms: &[Term]) -> Vec<&Point> {
        let literals = self.literals(terms);
        let is_allowed = |&at: &usize| {
            notes.iter().all(|&note| self.rules[note as usize].1[at])
                && literals.iter().all(|&literal| self.points[at].has(literal))
        };
        (0..self.points.len()).filter(is_allowed).map(|at| &self.points[at]).collect()
    }

    fn designs(&self, terms: &[Term]) -> Vec<&Point> {
        self.allowed(&self.notes(), &[&self.tms.hypotheses(), terms].concat())
    }

    fn generator(&mut self) -> Generator<'_> {
        let near = &self.points[self.random.usize(..self.points.len())];
        Generator { random: &mut self.random, near }
    }

    fn builder(&mut self) -> Builder<'_> {
        Builder { tms: &mut self.tms, variables: &self.variables, formulas: Formulas::default() }
    }

    fn random_term(&mut self) -> Term {
        let literal = self.generator().literal();
        self.variables.term(&mut self.tms, literal)
    }

    fn add(&mut self) {
        let depth = self.random.usize(1..3);
        let (condition, note) = (self.generator().condition(depth), self.rules.len() as Note);
        let change = requirement(self.builder(), &condition, note);
        let table = self.points.iter().map(|point| condition.at(point)).collect();
        self.rules.push((condition, table));
        self.change(change, Some(note));
    }

    /// Makes a change, with a random selector.
    fn change(&mut self, change: Change, note: Option<Note>) {
        let notes: Vec<_> = self.notes().into_iter().chain(note).collect();
        let assumed = if let Change::Assume { term, .. } = change { Some(term) } else { None };
        let mut step = if self.random.bool() {
            self.tms.begin(change)
        } else {
            self.tms.apply(change).map(Step::Done)
        };
        while let Ok(Step::Conflict(conflict)) = step {
            assert!(self.allowed(&notes, &conflict).is_empty());
            self.ask();
            step = self.tms.withdraw(conflict[self.random.usize(..conflict.len())]);
        }
        match step {
            Ok(Step::Done(Outcome::Added(id))) => self.added.extend(note.map(|note| (id, note))),
            Ok(_) => {}
            Err(Error::Contradiction(proof)) => {
                assert!(self.allowed(&notes, assumed.as_slice()).is_empty());
                self.check_steps(&proof.steps, assumed.as_slice());
            }
            Err(error) => panic!("{error}"),
        }
        assert!(!self.is_complete() || !self.designs(&[]).is_empty());
    }

    fn check_bounds(&mut self) {
        for (index, &quantity) in self.variables.quantities.iter().enumerate() {
            let only = self.tms.value(quantity).unwrap();
            let (low, high) = self.tms.bounds(quantity).unwrap();
            assert_eq!(only, (low == high).then_some(low));
            let values: Vec<_> =
                self.designs(&[]).iter().map(|point| point.values[index]).collect();
            assert!(values.iter().all(|value| (low..=high).contains(value)));
            assert!(!self.is_complete() || (values.contains(&low) && values.contains(&high)));
        }
    }

    /// Truth must not depend on history, nor on the order of adding.
    fn check_against_a_fresh_start(&mut self) {
        if self.is_complete() {
            return;
        }
        let mut fresh = Tms::default();
        let variables = Variables::new(&mut fresh, &self.ranges);
        for literal in self.literals(&self.tms.hypotheses()).into_iter().rev() {
            let term = variables.term(&mut fresh, literal);
            assert_eq!(fresh.try_assume(term, 0), Ok(true));
        }
        for note in self.notes().into_iter().rev() {
            let builder =
                Builder { tms: &mut fresh, variables: &variables, formulas: Formulas::default() };
            let change = requirement(builder, &self.rules[note as usize].0, note);
            fresh.apply(change).unwrap();
            assert_eq!(fresh.withdrawn(), []);
        }
        for (&ours, &theirs) in self.variables.quantities.iter().zip(&variables.quantities) {
            assert_eq!(self.tms.bounds(ours), fresh.bounds(theirs));
        }
        for _ in 0..8 {
            let literal = self.generator().literal();
            let (ours, theirs) =
                (self.variables.term(&mut self.tms, literal), variables.term(&mut fresh, literal));
            assert_eq!(self.tms.truth(ours), fresh.truth(theirs), "{literal:?}");
        }
    }

    fn check_truth_and_proof(&mut self) {
        let term = self.random_term();
        let [can_hold, can_fail] = [term, !term].map(|term| !self.designs(&[term]).is_empty());
        assert_eq!(self.tms.possible(&[term]), Ok(can_hold));
        let term = match self.tms.truth(term).unwrap() {
            Truth::True => term,
            Truth::False => !term,
            Truth::Unknown => return assert!(!self.is_complete() || (can_hold && can_fail)),
        };
        let support = self.tms.support(term).unwrap();
        assert!(self.allowed(&self.notes(), &[&support[..], &[!term]].concat()).is_empty());
        for steps in [
            self.tms.explain(term).unwrap().unwrap().steps,
            self.tms.prove(term).unwrap().unwrap().steps,
        ] {
            assert_eq!(steps.last().unwrap().term, term);
            self.check_steps(&steps, &self.tms.hypotheses());
        }
    }

    fn check_steps(&self, steps: &[Inference], assumed: &[Term]) {
        for (index, step) in steps.iter().enumerate() {
            let causes = step.from.iter().map(|&from| steps[..index][from].term);
            let denied: Vec<_> = causes.chain([!step.term]).collect();
            match &step.reason {
                Reason::Hypothesis => assert!(assumed.contains(&step.term)),
                Reason::Premise(note) | Reason::Clause(note) => {
                    assert!(self.allowed(&[*note], &denied).is_empty())
                }
                Reason::Cases(notes) => assert!(self.allowed(notes, &denied).is_empty()),
            }
        }
    }

    fn check_repairs(&mut self) {
        let (term, notes) = (self.random_term(), self.notes());
        let repairs = self.tms.repairs(term, 3).unwrap();
        assert_eq!(repairs.is_empty(), self.allowed(&notes, &[term]).is_empty());
        for repair in repairs {
            let mut kept = self.tms.hypotheses();
            kept.retain(|held| !repair.contains(held));
            let allows =
                |back: &[Term]| !self.allowed(&notes, &[&kept, back, &[term]].concat()).is_empty();
            assert!(allows(&[]) && repair.iter().all(|&back| !allows(&[back])));
        }
    }

    fn check_design(&mut self) {
        let (terms, quantities) =
            ([self.random_term(), self.random_term()], self.variables.quantities.clone());
        let mut wishes =
            vec![Wish::Term(terms[0]), Wish::Highest(quantities[0]), Wish::Term(terms[1])];
        wishes.extend(quantities.iter().copied().map(Wish::Lowest));
        let design = self.tms.design(&[], &wishes).unwrap();
        let literals = self.literals(&terms);
        let rank = |point: &&Point| {
            (
                !point.has(literals[0]),
                -point.values[0],
                !point.has(literals[1]),
                point.values.clone(),
            )
        };
        let expected =
            self.designs(&[]).into_iter().min_by_key(rank).map(|point| point.values.clone());
        assert_eq!(
            design.map(|design| design.values.iter().map(|value| value.1).collect()),
            expected
        );
    }

    fn check_minimum(&mut self) {
        let depth = self.random.usize(..3);
        let objective = self.generator().number(depth);
        let mut builder = self.builder();
        let expression = objective.build(&mut builder);
        let optimum = builder.tms.minimize_expression(&builder.formulas, expression).unwrap();
        let designs = self.designs(&[]);
        let least = designs.iter().map(|point| i128::from(objective.at(point))).min();
        assert_eq!(
            optimum.as_ref().map(|own| (own.value, own.bound)),
            least.map(|least| (least, least))
        );
        if let Some(optimum) = optimum {
            let point = self.point_of(&optimum.design);
            assert!(designs.contains(&&point) && Some(objective.at(&point).into()) == least);
        }
    }

    fn point_of(&self, design: &Design) -> Point {
        Point {
            values: design.values.iter().map(|value| value.1).collect(),
            switches: self.variables.switches.map(|own| design.terms.contains(&own)),
        }
    }

    fn check_count(&mut self) {
        let (term, mut random) = (self.random_term(), self.random.fork());
        for terms in [&[][..], &[term]] {
            let designs = self.designs(terms);
            assert_eq!(self.tms.count(terms, |_| {}), Ok(designs.len().into()));
            let drawn = self.tms.random_designs(terms, 3, || random.u64(..), |_| {}).unwrap();
            assert_eq!(drawn.is_empty(), designs.is_empty());
            assert!(drawn.iter().all(|design| designs.contains(&&self.point_of(design))));
        }
    }

    fn check_count_without_one_quantity_and_one_switch(&mut self) {
        let (quantity, switch) = (self.variables.quantities[0], self.variables.switches[0]);
        self.tms.set_uncounted(vec![quantity.anchor(), switch.prop()]);
        let rest = |point: &Point| (point.values[1..].to_vec(), point.switches[1..].to_vec());
        let designs: BTreeSet<_> = self.designs(&[]).into_iter().map(rest).collect();
        assert_eq!(self.tms.count(&[], |_| {}), Ok(designs.len().into()));
        let drawn = self.tms.random_designs(&[], 2, || self.random.u64(..), |_| {}).unwrap();
        assert!(drawn.iter().all(|design| designs.contains(&rest(&self.point_of(design)))));
        self.tms.set_uncounted(Vec::new());
    }

    /// The exported clauses have exactly one solution for each design.
    fn check_export(&self) {
        use batsat::{BasicSolver, Lit, SolverInterface, lbool};
        let (expected, cnf) = (self.allowed(&self.notes(), &[]).len(), self.tms.export());
        if expected > 150 {
            return;
        }
        let mut solver = BasicSolver::default();
        let variables: Vec<_> = (0..cnf.variables).map(|_| solver.new_var_default()).collect();
        for clause in &cnf.clauses {
            let literal = |&n: &i32| Lit::new(variables[n.unsigned_abs() as usize - 1], n > 0);
            solver.add_clause_reuse(&mut clause.iter().map(literal).collect());
        }
        let mut found = 0;
        while found <= expected && solver.solve_limited(&[]) == lbool::TRUE {
            let differs = |&variable| Lit::new(variable, solver.value_var(variable) != lbool::TRUE);
            let mut another = variables.iter().map(differs).collect();
            solver.add_clause_reuse(&mut another);
            found += 1;
        }
        assert_eq!(found, expected);
    }
}

fn requirement(mut builder: Builder, condition: &Condition, note: Note) -> Change {
    let formula = condition.build(&mut builder);
    builder.formulas.require(formula, note);
    Change::Add(builder.tms.compile(&builder.formulas))
}
