//! The smallest sets of hypotheses that entail a term.
//!
//! Such a set has a member of every *correction*: a set whose withdrawal makes the term's opposite
//! possible. So the smallest set that meets the corrections seen so far is tried. Either it entails
//! the term, or it grows into a correction that it misses (Ignatiev and others, 2015).

use super::hitting::HittingSets;
use super::hypotheses::Hypothesis;
use super::trial::{Trial, premise};
use crate::{Error, Reasoning, Term, Tms};

impl Tms {
    /// Up to `limit` minimal sets of hypotheses that each entail a term: smallest first, each oldest
    /// first. That is one empty set if the term needs no hypothesis, and none if it is not entailed.
    /// Complete in either mode.
    ///
    /// This is no change, so it may be called while a conflict is pending.
    pub fn supports(&mut self, term: Term, limit: usize) -> Result<Vec<Vec<Term>>, Error> {
        if !self.entailed(term)? {
            return Ok(Vec::new());
        }
        let mut supports =
            self.trial(&[premise(!term)], Reasoning::Complete, |trial| trial.conflicts(limit))?;
        supports.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        Ok(supports.into_iter().map(|set| set.iter().map(|own| own.term).collect()).collect())
    }
}

impl Trial<'_> {
    /// The minimal conflicts, smallest first.
    fn conflicts(&mut self, limit: usize) -> Result<Vec<Vec<Hypothesis>>, Error> {
        if self.make_room(|&own| own)?.is_none() {
            return Ok(vec![Vec::new(); limit.min(1)]);
        }
        let effort = self.tms.effort.clone();
        let (mut sets, mut found) = (HittingSets::new(&effort), Vec::new());
        let mut memory = effort.budget.claim();
        while found.len() < limit
            && let Some(candidate) = sets.cheapest(&effort)?
        {
            if self.hold_all(&candidate)? {
                for hypothesis in self.aside() {
                    self.try_hold(hypothesis)?;
                }
                sets.hit(&self.aside(), |_| 1);
            } else {
                sets.forbid(&candidate);
                memory.grow(size_of_val(&candidate[..]))?;
                found.push(candidate);
            }
        }
        Ok(found)
    }

    /// Holds these hypotheses, by setting others aside. Returns whether they fit together.
    fn hold_all(&mut self, wanted: &[Hypothesis]) -> Result<bool, Error> {
        for &hypothesis in wanted {
            while let Some(conflict) = self.try_hold(hypothesis)? {
                match conflict.into_iter().filter(|own| wanted.binary_search(own).is_err()).min() {
                    Some(other) => self.set_aside(other),
                    None => return Ok(false),
                }
            }
        }
        Ok(true)
    }
}
