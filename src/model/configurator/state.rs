//! What the choices leave of every row.

use super::filling::lift_filled;
use super::rows::Row;
use super::{Configurator, Selection};
use crate::Error;
use crate::internal::json::bounds_by_name;
use crate::model::{Choice, Model, Number};
use cool_tms::{Prop, Truth};
use serde_json::{Map, Value, json};

impl Configurator {
    /// All that the page shows after a change.
    pub fn state(&mut self, model: &mut Model) -> Result<Value, Error> {
        self.refresh(model)?;
        let Selection { choices, filled } = Selection::of(model)?;
        let mut state = json!({
            "edition": self.outline.edition,
            "values": self.values(model)?,
            "quantities": bounds_by_name(&model.quantities()?),
            "totals": self.totals(model)?,
            "suggestions": suggestions(model)?,
            "absent": self.absent_rows(model)?,
            "choices": choices,
            "filled": filled,
            "output": model.output(),
        });
        model.supposing(|model| {
            model.engine.hold_daemons();
            if !lift_filled(model)?.is_empty() {
                state["firm"] = json!(self.values(model)?);
            }
            state["ranges"] = self.ranges(model)?.into();
            Ok(state)
        })
    }

    /// For each row, whether its option is selected. An open option or a heading has `None`.
    pub(super) fn values(&self, model: &mut Model) -> Result<Vec<Option<bool>>, Error> {
        model.run(|engine| {
            let value = |row: &Row| {
                Ok(match row.prop().map(|prop| engine.truth(prop.into())).transpose()? {
                    Some(Truth::True) => Some(true),
                    Some(Truth::False) => Some(false),
                    Some(Truth::Unknown) | None => None,
                })
            };
            self.outline.rows.iter().map(value).collect()
        })
    }

    pub(super) fn totals(&self, model: &mut Model) -> Result<Vec<[Number; 2]>, Error> {
        self.outline.totals.iter().map(|total| bounds(model, total.anchor)).collect()
    }

    fn absent_rows(&self, model: &mut Model) -> Result<Vec<usize>, Error> {
        model.run(|engine| {
            let mut absent = Vec::new();
            for (index, row) in self.outline.rows.iter().enumerate() {
                if let Some(presence) = row.presence
                    && engine.is_believed(!presence)?
                {
                    absent.push(index);
                }
            }
            Ok(absent)
        })
    }

    /// What could be entered in each field. What it holds now would be replaced, so that is set aside.
    fn ranges(&self, model: &mut Model) -> Result<Map<String, Value>, Error> {
        let (held, mut ranges) = (model.choices()?, Map::new());
        for (index, Row { anchor, presence, details, .. }) in self.outline.rows.iter().enumerate() {
            let (Some(anchor), Some(name), Some(_)) = (anchor, &details.quantity, &details.range)
            else {
                continue;
            };
            let range = model.supposing(|model| {
                let mut own = held.iter().filter(|choice| self.outline.is_within(choice, index));
                own.try_for_each(|choice| model.retract_choice(choice))?;
                // An absent quantity counts as 0, which may not be in its range.
                if let Some(presence) = *presence {
                    model.run(|engine| {
                        Ok(engine.is_believed(presence)? || engine.try_assume(presence)?)
                    })?;
                }
                bounds(model, *anchor)
            })?;
            ranges.insert(name.clone(), json!(range));
        }
        Ok(ranges)
    }
}

fn bounds(model: &mut Model, anchor: Prop) -> Result<[Number; 2], Error> {
    model.run(|engine| {
        let world = &mut engine.machine.world;
        Ok(cool_stdlib::bounds(world, world.source_of(anchor))?.map(Number))
    })
}

fn suggestions(model: &mut Model) -> Result<Vec<Choice>, Error> {
    model.run(|engine| Ok(engine.choices(cool_stdlib::open_defaults(engine.world())?)?))
}
