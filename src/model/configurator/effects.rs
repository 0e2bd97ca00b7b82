//! What picking each option would do. Each is tried as a click would be, and taken back.

use super::Configurator;
use super::filling::{lift_filled, refill};
use crate::model::{Choice, Model, Number};
use crate::{Error, ErrorKind};
use serde::Serialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;

#[derive(Default, Serialize)]
struct Effects {
    /// By row, the change in the lowest value of each total.
    adds: BTreeMap<usize, Vec<Number>>,
    /// The rows that conflict with choices that they do not replace.
    blocked: Vec<usize>,
}

impl Configurator {
    /// The effects of the options, or of as many as the limits allow.
    pub fn effects(&mut self, model: &mut Model) -> Result<Value, Error> {
        self.refresh(model)?;
        let mut effects = Effects::default();
        match model.supposing(|model| self.find_effects(model, &mut effects)) {
            Err(error) if error.kind() != ErrorKind::Limit => Err(error),
            _ => Ok(json!(effects)),
        }
    }

    fn find_effects(&self, model: &mut Model, effects: &mut Effects) -> Result<(), Error> {
        model.engine.hold_daemons();
        let (values, totals) = (self.values(model)?, self.totals(model)?);
        let lifted = lift_filled(model)?;
        let (firm, held) = (self.values(model)?, model.choices()?);
        for (row, own) in self.outline.rows.iter().enumerate() {
            model.run(|engine| Ok(engine.budget().check()?))?;
            let Some(choice) = own.name().map(Choice::select) else { continue };
            let is_rejected = held.contains(&!choice.clone());
            let is_worth_trying = match firm[row] {
                Some(true) => false,
                Some(false) => is_rejected || !self.outline.replaced(&held, &choice).is_empty(),
                None => !totals.is_empty() && values[row] != Some(true),
            };
            if !is_worth_trying {
                continue;
            }
            match model.supposing(|model| self.totals_with(model, &choice, &held, &lifted))? {
                None => effects.blocked.push(row),
                Some(after) => {
                    let change = |(after, before): (&[Number; 2], &[Number; 2])| {
                        Number(&after[0].0 - &before[0].0)
                    };
                    let adds: Vec<_> = after.iter().zip(&totals).map(change).collect();
                    if adds.iter().any(|change| *change != Number::from(0)) {
                        effects.adds.insert(row, adds);
                    }
                }
            }
        }
        Ok(())
    }

    /// The totals after switching to an option, if nothing else stands in its way.
    fn totals_with(
        &self,
        model: &mut Model,
        choice: &Choice,
        held: &[Choice],
        lifted: &[Choice],
    ) -> Result<Option<Vec<[Number; 2]>>, Error> {
        self.retract_replaced(model, held, choice)?;
        model.retract(choice.name())?;
        if !model.allows(choice)? {
            return Ok(None);
        }
        if !self.outline.totals.is_empty() {
            model.choose(choice)?;
            if !lifted.is_empty() {
                refill(model, lifted)?;
            }
        }
        self.totals(model).map(Some)
    }
}
