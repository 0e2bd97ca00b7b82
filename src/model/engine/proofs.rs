//! What there is to explain about a name, and the proof of it.

use super::Engine;
use crate::embed::error::Failure;
use cool_lang::Result;
use cool_stdlib::{Proofs, bound_terms, option_goals, proofs, why_all};
use cool_tms::Term;

impl Engine {
    /// The terms to explain for a text: a feature or a comparison; both bounds of a quantity; or the
    /// option that a choice slot has, and else all its options.
    pub(crate) fn goals(&mut self, text: &str) -> Result<Vec<Term>, Failure> {
        let subject = self.subject(text)?;
        if let Ok(term) = self.world().term(subject) {
            return Ok(vec![term]);
        }
        let Some(slot) = self.world().as_choice(subject) else {
            return Ok(bound_terms(&mut self.machine.world, subject)?.into());
        };
        Ok(option_goals(self.world(), &slot)?)
    }

    pub(crate) fn proofs(&mut self, goals: &[Term]) -> Result<Proofs> {
        proofs(&mut self.machine.world, goals)
    }

    pub(in crate::model) fn why(&mut self, goals: &[Term]) -> Result<String> {
        why_all(&mut self.machine.world, goals)
    }
}
