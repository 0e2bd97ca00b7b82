//! The solutions behind "possible". The prover remembers only that it has seen one; this keeps it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Checker;
use crate::Term;

/// For each term, the latest solution that had it: whether each term held.
#[derive(Debug, Default)]
pub(crate) struct Witnesses(FxHashMap<Term, Rc<[bool]>>);

impl Witnesses {
    /// `holds` is indexed by term.
    pub(crate) fn keep(&mut self, holds: &[bool]) {
        let solution: Rc<[bool]> = holds.into();
        for index in (0..holds.len()).filter(|&index| holds[index]) {
            self.0.insert(Term::from_bits(index as u32), solution.clone());
        }
    }

    /// Checks that a term and its opposite each have a solution, as the model stands now.
    pub(crate) fn check_open(&self, checker: &Checker, term: Term) {
        cov_mark::hit!(checked_open);
        for side in [term, !term] {
            let solution = self.0.get(&side).unwrap_or_else(|| panic!("{side:?} has no witness"));
            // A proposition that was made since is in no constraint yet.
            let holds = |term: Term| solution.get(term.index()).copied().unwrap_or(true);
            checker.solution(holds, &[side]);
        }
    }
}
