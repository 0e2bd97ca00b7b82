//! Finding by name what is not a feature: quantities, choice slots, and the ends of other paths.

use super::naming::{anchors, choice_slots, quantity_name, structural_name};
use cool_lang::{Result, World, visible};
use cool_objects::Value;
use cool_stdlib::{follow_name, follow_text};
use cool_tms::Prop;
use std::collections::HashMap;

/// A name may go on from a choice slot to an attribute, and from there to an option.
const MOST_STEPS_FROM_CHOICE: usize = 2;

/// The quantities and choice slots that the model had when this was made.
#[derive(Default)]
pub(in crate::model) struct Directory {
    /// Each goes by a proposition whose source it is, as a proposition outlives a collection.
    by_name: HashMap<String, Prop>,
}

impl Directory {
    pub(super) fn of(world: &World) -> Result<Self> {
        let slots = choice_slots(world).into_iter().filter_map(|(option, value)| {
            let home = &world.as_choice(value)?.home;
            let structural = structural_name(world, value, home).filter(|_| !home.owner.is_nil());
            let names = structural.into_iter().chain(world.home_name(value, home));
            Some(names.map(move |name| (name, option)))
        });
        // A choice slot of numbers stands for its own quantity.
        let is_number_of_choice = |anchor| {
            let home = world.as_quantity(world.source_of(anchor)).and_then(|own| own.home.clone());
            home.is_some_and(|home| !home.parent.is_nil() && home.slot.is_nil())
        };
        let quantities = anchors(world)
            .into_iter()
            .filter(|&anchor| !is_number_of_choice(anchor))
            .map(|anchor| (quantity_name(world, world.source_of(anchor)), anchor));
        let mut by_name = HashMap::new();
        for (name, prop) in slots.flatten().chain(quantities) {
            world.check_interrupt()?;
            by_name.entry(name).or_insert(prop);
        }
        Ok(Self { by_name })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(String::as_str)
    }

    /// The quantity, choice slot or term of this name, or else the one that it is a path to.
    pub(super) fn find(&self, world: &mut World, name: &str) -> Result<Option<Value>> {
        let mut found = self.listed(world, name).or_else(|| follow_name(world, name));
        for (slash, _) in name.rmatch_indices('/').take(MOST_STEPS_FROM_CHOICE) {
            found = found.or_else(|| {
                let start = self.listed(world, &name[..slash])?;
                follow_text(world, start, name[slash + 1..].split('/'))
            });
        }
        // A path that was stopped on its way must not pass for a wrong one.
        world.check_interrupt().map(|()| found)
    }

    fn listed(&self, world: &World, name: &str) -> Option<Value> {
        let spelled_alike = || {
            let candidates = self.by_name.iter().take_while(|_| name.contains('\\'));
            candidates.filter(|(exact, _)| visible(exact) == name).min().map(|(_, prop)| prop)
        };
        self.by_name.get(name).or_else(spelled_alike).map(|&prop| world.source_of(prop))
    }
}
