//! Drawing a solution, with each as likely as any other.
//!
//! It goes down one path of the search, and takes each case in proportion to its count.

use num_bigint::BigUint;

use super::branching::decision;
use super::components::Split;
use super::key::Key;
use super::search::Counter;
use crate::fact::{Fact, Side, View};
use crate::{Prop, Stop};

const HAS_SOLUTIONS: &str = "only a case that has solutions is taken";

impl Counter {
    /// The value of each variable. Some solution must have the facts.
    pub(super) fn sample(
        &mut self,
        facts: &[Fact],
        random: &mut impl FnMut() -> u64,
        progress: &mut impl FnMut(usize),
    ) -> Result<Vec<i64>, Stop> {
        let (mut split, mut undecided) = (self.start(facts)?.expect(HAS_SOLUTIONS), Vec::new());
        loop {
            self.fix_at_random(&split.free, random)?;
            undecided.append(&mut split.components);
            let Some(component) = undecided.pop() else { break };
            split = self.take_a_case(&component, random, progress)?;
        }
        self.state.evaluate_definitions()?;
        let all = (0..self.state.problem.variables.len()).map(Prop::from_index);
        Ok(all.map(|variable| self.state.bounds.least(Side::of(variable))).collect())
    }

    fn take_a_case(
        &mut self,
        component: &Key,
        random: &mut impl FnMut() -> u64,
        progress: &mut impl FnMut(usize),
    ) -> Result<Split, Stop> {
        let ticket = below(&self.count_component(component, progress)?, random);
        let (fact, depth) = (decision(&self.state, component), self.state.depth());
        let mut case = self.enter(component, fact)?;
        if ticket >= self.count_split(case.as_ref(), progress)? {
            self.state.undo_to(depth);
            case = self.enter(component, !fact)?;
        }
        Ok(case.expect(HAS_SOLUTIONS))
    }

    fn fix_at_random(
        &mut self,
        free: &[Prop],
        random: &mut impl FnMut() -> u64,
    ) -> Result<(), Stop> {
        let mut facts = Vec::new();
        for &variable in free {
            let (side, bounds) = (Side::of(variable), &self.state.bounds);
            let value =
                i128::from(bounds.least(side)) + i128::from(up_to(bounds.width(variable), random));
            facts.extend([side.at_least(value), side.at_most(value)].map(Fact::from));
        }
        self.state.assume(&facts).map(drop)
    }
}

/// Draws as many bits as the bound has, until they come out below it.
fn below(bound: &BigUint, random: &mut impl FnMut() -> u64) -> BigUint {
    let digits = bound.bits().div_ceil(32);
    loop {
        let drawn = BigUint::new((0..digits).map(|_| random() as u32).collect());
        let drawn = drawn >> (32 * digits - bound.bits());
        if drawn < *bound {
            return drawn;
        }
    }
}

/// The same for one word. `most` is not 0.
fn up_to(most: u64, random: &mut impl FnMut() -> u64) -> u64 {
    loop {
        let drawn = random() >> most.leading_zeros();
        if drawn <= most {
            return drawn;
        }
    }
}
