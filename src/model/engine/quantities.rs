//! The quantities as plain data.

use super::{Engine, naming};
use crate::model::{Number, Quantity};
use cool_lang::{Measure, Operation, Result, visible};
use cool_stdlib::{ListedQuantity, live_quantities, named_quantities, shown_totals};
use cool_tms::Term;
use serde_json::json;
use std::collections::HashMap;

impl Engine {
    pub(crate) fn has_quantities(&self) -> bool {
        !live_quantities(self.world()).is_empty()
    }

    /// The ranges, derived slots and counts of parts, oldest first.
    pub(in crate::model) fn quantities(&mut self) -> Result<Vec<Quantity>> {
        let world = &mut self.machine.world;
        let listed = named_quantities(world)?;
        // `show` may give a quantity the unit that its slot lacks.
        let totals = shown_totals(world).into_iter();
        let mut units: HashMap<_, _> =
            totals.filter_map(|(total, texts)| Some((total, texts.unit?))).collect();
        let plain = |ListedQuantity { quantity, name, exact_bounds, texts, .. }| {
            let [low, high] = exact_bounds.map(Number);
            Quantity { name, low, high, unit: texts.unit.or(units.remove(&quantity)) }
        };
        Ok(listed.into_iter().map(plain).collect())
    }

    /// If a term compares a range, which values that was declared with.
    pub(in crate::model) fn range_in_words(&self, term: Term) -> Option<String> {
        let value = self.world().source_of(term.prop());
        let quantity = self.world().as_quantity(value)?;
        let Operation::Free { low, high, step } = quantity.operation else { return None };
        let [low, high] = [low, high].map(|end| Number(quantity.measure.of(end)));
        let step = Number(quantity.measure.of(step) - &quantity.measure.offset);
        let name = self.world().quantity_name(value);
        Some(format!("the range of `{}` is {low} to {high}, in steps of {step}", visible(&name)))
    }

    /// The DIMACS comment that says how some variables give a range's value.
    pub(in crate::model) fn digits_comment(
        &self,
        variable: cool_tms::Quantity,
        digits: &[i32],
    ) -> String {
        let world = self.world();
        let value = world.quantity_of(variable);
        let measure =
            world.as_quantity(value).map_or_else(Measure::plain, |own| own.measure.clone());
        let name = json!(naming::quantity_name(world, value));
        let (from, step) = (Number(measure.of(variable.range().0)), Number(measure.scale));
        let digits: String = digits.iter().map(|digit| format!(" {digit}")).collect();
        format!("c quantity {name} from {from} step {step} digits{digits}\n")
    }
}
