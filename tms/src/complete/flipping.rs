//! Mending the witness by flips alone, with no propagation.
//!
//! Each step makes one term of a violated constraint true, and fixes its proposition. At a dead end,
//! where every term that could help is fixed, the search jumps back to the latest step to blame and
//! fixes that proposition the other way (conflict-directed backjumping). It looks only at constraints
//! that break, where propagating one term can visit a large part of the model.

use super::prover::Prover;
use crate::constraints::{Constraint, Key};
use crate::fact::{Fact, View};
use crate::network::store::Store;
use crate::{Prop, Term, Tms};

const SETBACKS_PER_HALVING: u32 = 4;
/// This leaves a few dead ends, so that a success can still be seen.
const MOST_SETBACKS: u32 = 4 * SETBACKS_PER_HALVING;
/// How many setbacks a solution makes up for, if it was found past a dead end.
const WORTH_OF_BACKING_OUT: u32 = 8;
/// Where flipping keeps failing, its successes are short, so it gets only so many steps.
const STEPS_AFTER_MOST_SETBACKS: usize = 48;

#[derive(Debug)]
enum Cause {
    /// The question asks for it.
    Asked,
    Chosen,
    /// The opposite led to a dead end, because of these earlier steps.
    Forced(Vec<usize>),
}

#[derive(Debug)]
struct Step {
    term: Term,
    cause: Cause,
    /// How many flips the witness had before it.
    flips: usize,
}

/// The steps taken. Each fixes a different proposition.
#[derive(Debug, Default)]
pub(super) struct Trail {
    steps: Vec<Step>,
    /// By proposition. An entry counts only if the step there is about that proposition.
    places: Vec<u32>,
    /// Rises when flipping runs out of dead ends, and falls when it finds a solution. It cuts the
    /// effort allowed, since in some models, such as tables, that is nearly always wasted.
    setbacks: u32,
}

impl Trail {
    #[inline]
    fn place_of(&self, prop: Prop) -> Option<usize> {
        let place = *self.places.get(prop.index())? as usize;
        (self.steps.get(place)?.term.prop() == prop).then_some(place)
    }

    #[inline]
    fn push(&mut self, step: Step) {
        let index = step.term.prop().index();
        if index >= self.places.len() {
            self.places.resize(index + 1, 0);
        }
        self.places[index] = self.steps.len() as u32;
        self.steps.push(step);
    }
}

impl Prover {
    /// Makes the witness a solution with `facts`. It gives up if a quantity would have to move, or
    /// after too many dead ends, and leaves its flips for the caller to revert.
    pub(super) fn mend_by_flipping(&mut self, tms: &Tms, facts: &[Fact]) -> bool {
        let (store, tuning) = (&tms.network.store, &tms.effort.tuning);
        self.trail.steps.clear();
        for &fact in facts {
            if !self.take_step(store, fact, Cause::Asked) && !self.witness.view(store).implies(fact)
            {
                return false;
            }
        }
        // A survey runs where propagation is so costly that flipping is always worth its failures.
        let setbacks = if self.survey.is_running { 0 } else { self.trail.setbacks };
        let allowed = tuning.dead_ends >> (setbacks / SETBACKS_PER_HALVING);
        let mut dead_ends_left = allowed;
        let steps = match setbacks {
            MOST_SETBACKS => tuning.remedies.min(STEPS_AFTER_MOST_SETBACKS),
            _ => tuning.remedies,
        };
        for _ in 0..steps {
            let Some(violated) = self.witness.violation(store, tuning.wide) else {
                let worth = if dead_ends_left < allowed { WORTH_OF_BACKING_OUT } else { 1 };
                self.trail.setbacks = self.trail.setbacks.saturating_sub(worth);
                return true;
            };
            let goes_on =
                match self.remedy(tms, violated, |prop| self.trail.place_of(prop).is_none()) {
                    Some(fact) => self.take_step(store, fact, Cause::Chosen),
                    None if dead_ends_left > 0 && tms.effort.budget.check().is_ok() => {
                        dead_ends_left -= 1;
                        self.jump_back(store, violated)
                    }
                    None => {
                        self.trail.setbacks = MOST_SETBACKS.min(self.trail.setbacks + 1);
                        false
                    }
                };
            if !goes_on {
                return false;
            }
        }
        false
    }

    /// Returns whether the fact is a plain term that was not fixed, and so could be made true.
    #[inline]
    fn take_step(&mut self, store: &Store, fact: Fact, cause: Cause) -> bool {
        let prop = fact.subject();
        let is_free =
            self.trail.place_of(prop).is_none() && store.numbers.quantity_of(prop).is_none();
        if let (Fact::Term(term), true) = (fact, is_free) {
            self.trail.push(Step { term, cause, flips: self.witness.flips.len() });
            self.witness.set(store, term);
        }
        is_free
    }

    /// Reverses the latest choice that a violation is due to. Returns whether there is one.
    fn jump_back(&mut self, store: &Store, violated: Key) -> bool {
        let mut blamed = Vec::new();
        violated.for_each_term(store, |term| {
            blamed.extend(self.trail.place_of(term.prop()).filter(|_| !self.witness.holds(term)));
        });
        loop {
            blamed.sort_unstable();
            blamed.dedup();
            let Some(latest) = blamed.pop() else { return false };
            let Step { term, ref cause, flips } = self.trail.steps[latest];
            match cause {
                Cause::Asked => return false,
                Cause::Forced(earlier) => blamed.extend(earlier),
                Cause::Chosen => {
                    cov_mark::hit!(flipping_jumps_back);
                    self.trail.steps.truncate(latest);
                    self.witness.revert_flips(store, flips);
                    return self.take_step(store, (!term).into(), Cause::Forced(blamed));
                }
            }
        }
    }
}
