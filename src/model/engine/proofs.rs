//! What there is to explain about a name, and the proof of it.

use super::Engine;
use crate::embed::error::Failure;
use cool_lang::Result;
use cool_stdlib::{bound_terms, proof};
use cool_tms::{Inference, Term};

/// The proofs of several terms, one after another.
pub struct Proofs {
    /// Each step after those that it needs.
    pub steps: Vec<Inference>,
    /// The index of the last step of each proof. A term that is unknown has none.
    pub goals: Vec<usize>,
    /// Whether each proof is known to be minimal.
    pub is_minimal: bool,
}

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
        let options: Vec<_> = slot.options.iter().map(|&(_, option)| option.into()).collect();
        for &option in &options {
            if self.is_believed(option)? {
                return Ok(vec![option]);
            }
        }
        Ok(options)
    }

    pub(crate) fn proofs(&mut self, goals: &[Term]) -> Result<Proofs> {
        let mut proofs = Proofs { steps: Vec::new(), goals: Vec::new(), is_minimal: true };
        for &goal in goals {
            let Some(mut proof) = proof(&mut self.machine.world, goal)? else { continue };
            for cause in proof.steps.iter_mut().flat_map(|step| &mut step.from) {
                *cause += proofs.steps.len();
            }
            proofs.steps.append(&mut proof.steps);
            proofs.goals.push(proofs.steps.len() - 1);
            proofs.is_minimal &= proof.is_minimal;
        }
        Ok(proofs)
    }

    pub(in crate::model) fn why(&mut self, goals: &[Term]) -> Result<String> {
        goals.iter().map(|&goal| cool_stdlib::why(&mut self.machine.world, goal)).collect()
    }
}
