//! Random questions, and what the oracle says of their answers.

use cool_tms::{Error, Formulas, Inference, Note, Reason, Term, Truth};

use crate::program::Program;
use crate::rule::{Rule, assignments, random_weight, some_of, weigh};

/// Brute force tries every subset of up to this many.
const FEW: usize = 5;

impl Program {
    pub(crate) fn ask(&mut self) {
        let term = self.term();
        match self.random.u8(..44) {
            0..12 => self.ask_truth(term),
            12..16 => {
                for prop in some_of(&mut self.random, &self.props, usize::MAX) {
                    self.ask_truth(prop.into());
                }
            }
            16..22 => assert_eq!(self.tms.entailed(term), Ok(!self.is_possible(&[!term]))),
            22..28 => {
                let terms: Vec<_> = (0..self.random.usize(..4)).map(|_| self.term()).collect();
                assert_eq!(self.tms.possible(&terms), Ok(self.is_possible(&terms)));
            }
            28..30 => self.ask_solution(term),
            30..32 => self.ask_alternative(),
            32..35 => self.ask_why(term),
            35..38 => self.ask_support(term),
            38..41 => self.ask_repairs(term),
            _ => self.ask_minimum(),
        }
    }

    fn ask_truth(&mut self, term: Term) {
        match self.tms.truth(term).unwrap() {
            Truth::True => assert!(!self.is_possible(&[!term])),
            Truth::False => assert!(!self.is_possible(&[term])),
            Truth::Unknown if self.is_complete() => {
                assert!(
                    self.is_possible(&[term]) && self.is_possible(&[!term]),
                    "{term:?} is forced"
                );
            }
            Truth::Unknown => {}
        }
    }

    fn ask_solution(&mut self, term: Term) {
        let Some(solution) = self.tms.solution(&[term]).unwrap() else {
            return assert!(!self.is_possible(&[term]));
        };
        assert!(solution.contains(&term) && self.is_possible(&solution));
        for (index, &chosen) in solution.iter().enumerate().filter(|(_, t)| t.is_positive()) {
            assert!(!self.is_possible(&[&solution[..index], &[term, !chosen]].concat()));
        }
    }

    fn ask_alternative(&mut self) {
        let Some(mut terms) = self.tms.solution(&[]).unwrap() else { return };
        self.random.shuffle(&mut terms);
        terms.truncate(12);
        let candidates: Vec<_> = (0..terms.len()).filter(|_| self.random.bool()).collect();
        let has_alternative =
            |&at: &usize| self.is_possible(&[&terms[..at], &[!terms[at]]].concat());
        let expected = candidates.iter().copied().rfind(has_alternative);
        assert_eq!(self.tms.last_alternative(&terms, &candidates), Ok(expected));
    }

    fn ask_why(&mut self, term: Term) {
        let term = if self.tms.is_believed(term).unwrap() { term } else { !term };
        let Some(proof) = self.tms.prove(term).unwrap() else { return self.ask_truth(term) };
        assert_eq!(proof.steps.last().unwrap().term, term);
        self.check_steps(&proof.steps, &self.tms.hypotheses(), proof.is_minimal);
    }

    fn ask_support(&mut self, term: Term) {
        if self.is_complete() && !self.is_possible(&[!term]) {
            let support = self.tms.support(term).unwrap();
            assert!(support.iter().all(|term| self.tms.hypotheses().contains(term)));
            assert!(!self.allows(&[&support[..], &[!term]].concat()));
            self.check_none_can_be_spared(&self.notes(), &support, &[!term]);
        }
    }

    fn ask_repairs(&mut self, term: Term) {
        let held = self.tms.hypotheses();
        let limit = if held.len() <= FEW { usize::MAX } else { 3 };
        let repairs = self.tms.repairs(term, limit).unwrap();
        assert!(repairs.is_sorted_by_key(Vec::len));
        let mut is_repair = |gone: &[Term]| {
            let kept: Vec<_> = held.iter().copied().filter(|t| !gone.contains(t)).collect();
            let mut allows = |extra: &[Term]| self.allows(&[&kept, extra, &[term]].concat());
            allows(&[]) && gone.iter().all(|&back| !allows(&[back]))
        };
        assert!(repairs.iter().all(|repair| is_repair(repair)));
        if held.len() <= FEW {
            for bits in 0..1 << held.len() {
                let gone = (0..held.len()).filter(|at| bits >> at & 1 == 1).map(|at| held[at]);
                let gone: Vec<_> = gone.collect();
                assert_eq!(repairs.iter().filter(|r| **r == gone).count(), is_repair(&gone).into());
            }
        }
    }

    /// A few propositions are checked by brute force, and more by the checking mode alone.
    fn ask_minimum(&mut self) {
        let count = if self.random.bool() { FEW } else { 16 };
        let props = some_of(&mut self.random, &self.props, count);
        let (digits, depth) = ([1, 4, 17][self.random.usize(..3)], self.random.usize(..2));
        let random = &mut self.random;
        let cost = |_| (random_weight(random, digits), Rule::nested(random, &props, depth));
        let costs: Vec<_> = (0..count).map(cost).collect();
        let mut formulas = Formulas::default();
        let built: Vec<_> = costs.iter().map(|(w, rule)| (*w, rule.build(&mut formulas))).collect();
        let optimum = self.tms.minimize_formulas(&formulas, &built).unwrap();
        let Some((least, design)) = optimum.map(|own| (own.value, own.design.terms)) else {
            return assert!(!self.is_possible(&[]));
        };
        assert!(self.is_possible(&design));
        assert_eq!(weigh(&costs, &|term| design.contains(&term)), least);
        if props.len() <= FEW {
            for row in assignments(&props) {
                assert!(weigh(&costs, &|t| row.contains(&t)) >= least || !self.is_possible(&row));
            }
        }
    }

    pub(crate) fn check_none_can_be_spared(
        &mut self,
        notes: &[Note],
        core: &[Term],
        given: &[Term],
    ) {
        for spared in 0..core.len() {
            let rest = [&core[..spared], &core[spared + 1..], given].concat();
            assert!(self.oracle.allows(notes, &rest), "{core:?} is not minimal");
        }
    }

    pub(crate) fn check_contradiction(
        &mut self,
        error: Error,
        notes: &[Note],
        assumed: Option<Term>,
    ) {
        let Error::Contradiction(proof) = error else { panic!("{error}") };
        assert!(!self.oracle.allows(notes, assumed.as_slice()));
        self.check_steps(&proof.steps, assumed.as_slice(), proof.is_minimal);
        let causes: Vec<_> = proof.from.iter().map(|&step| proof.steps[step].term).collect();
        self.check_refutes(&proof.broken, &causes, assumed.as_slice(), proof.is_minimal);
    }

    fn check_steps(&mut self, steps: &[Inference], assumed: &[Term], is_minimal: bool) {
        for (index, step) in steps.iter().enumerate() {
            let causes = step.from.iter().map(|&from| steps[..index][from].term);
            let denied: Vec<_> = causes.chain([!step.term]).collect();
            self.check_refutes(&step.reason, &denied, assumed, is_minimal);
        }
    }

    fn check_refutes(
        &mut self,
        reason: &Reason,
        terms: &[Term],
        assumed: &[Term],
        is_minimal: bool,
    ) {
        match reason {
            Reason::Hypothesis => assert!(terms.iter().any(|&term| assumed.contains(&!term))),
            Reason::Premise(note) | Reason::Clause(note) => {
                assert!(!self.oracle.allows(&[*note], terms));
            }
            Reason::Cases(notes) => {
                assert!(!self.oracle.allows(notes, terms));
                if is_minimal {
                    let spared = self.random.usize(..notes.len());
                    let rest = [&notes[..spared], &notes[spared + 1..]].concat();
                    assert!(self.oracle.allows(&rest, terms), "{notes:?} is not minimal");
                }
            }
        }
    }
}
