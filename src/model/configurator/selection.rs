//! The choices that a visitor carries from one request to the next, and putting them in place.

use super::Configurator;
use crate::Error;
use crate::model::{Choice, Model};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::rc::Rc;

/// Some choices, and which of them were filled in.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Selection {
    /// Oldest first.
    pub choices: Vec<Choice>,
    /// Indexes into the choices.
    #[serde(default)]
    pub filled: Vec<usize>,
}

impl Selection {
    /// What a model holds.
    pub fn of(model: &mut Model) -> Result<Self, Error> {
        let choices = model.choices()?;
        let filled = (0..choices.len()).filter(|&at| model.filled.contains(&choices[at])).collect();
        Ok(Self { choices, filled })
    }

    /// Replaces a model's choices, as loading a file does. Gives a sentence for each that is lost.
    pub fn load(&self, model: &mut Model) -> Result<Vec<String>, Error> {
        let losses = model.replace_choices(&self.choices)?;
        self.mark_filled(model);
        Ok(losses.warnings)
    }

    fn mark_filled(&self, model: &mut Model) {
        let filled = self.filled.iter().filter_map(|&at| self.choices.get(at).cloned());
        model.filled = Rc::new(filled.collect());
    }
}

impl Configurator {
    /// Takes a model from its state as loaded to a selection, and gives a sentence for each choice
    /// that is lost. Unlike loading, it keeps the priorities and costs of the model's own choices.
    pub fn resume(&mut self, model: &mut Model, wanted: &Selection) -> Result<Vec<String>, Error> {
        self.refresh(model)?;
        if self.replay(model, &wanted.choices)? {
            wanted.mark_filled(model);
            return Ok(Vec::new());
        }
        wanted.load(model)
    }

    /// Says whether just these choices are held afterwards. They are, unless the model has been
    /// edited since they were made.
    fn replay(&self, model: &mut Model, choices: &[Choice]) -> Result<bool, Error> {
        let wanted: HashSet<_> = choices.iter().collect();
        let retract_others = |model: &mut Model| {
            let held = model.choices()?;
            let mut others = held.iter().filter(|choice| !wanted.contains(choice));
            others.try_for_each(|choice| model.retract_choice(choice))
        };
        retract_others(model)?;
        let is_replayed = model.change(|engine| {
            let needs_directory = choices.iter().any(|own| self.outline.term_of(own).is_none());
            let directory = if needs_directory { engine.directory()? } else { Default::default() };
            let listed: Vec<_> =
                choices.iter().filter_map(|own| self.outline.term_of(own)).collect();
            engine.expect_terms(&listed)?;
            for choice in choices {
                let term = match self.outline.term_of(choice) {
                    Some(term) => Some(term),
                    None => engine.term_in(&directory, choice).ok().flatten(),
                };
                let Some(term) = term else { return Ok(false) };
                if !engine.is_held(term) && !engine.try_assume(term)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })?;
        // A daemon may have made a choice that the visitor has since cleared.
        retract_others(model)?;
        Ok(is_replayed && model.choices()?.len() == wanted.len())
    }
}
