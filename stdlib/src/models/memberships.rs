//! How each feature of a tree belongs to its parent, which the constraints alone do not show.

use cool_formats::uvl::Membership;
use cool_lang::World;
use cool_objects::{Foreign, Value};
use cool_tms::Prop;
use std::cell::RefCell;

/// By proposition. An entry may be left from a reclaimed feature, so it counts only for a
/// proposition that has a parent.
#[derive(Default)]
struct Memberships(RefCell<Vec<Membership>>);

impl Foreign for Memberships {
    fn kind(&self) -> &'static str {
        "memberships"
    }

    fn trace(&self, _: &mut dyn FnMut(Value)) {}
}

pub(super) fn record(world: &mut World, features: &[Prop], memberships: &[Membership]) {
    let table = world.extension::<Memberships>();
    let mut table = table.0.borrow_mut();
    table.resize(world.heap.propositions.len(), Membership::Optional);
    for (feature, &membership) in features.iter().zip(memberships) {
        table[feature.index()] = membership;
    }
}

/// How a proposition belongs to its parent, if it is a feature that has one.
pub fn membership(world: &World, feature: Prop) -> Option<Membership> {
    world.heap.propositions[feature.index()].parent.as_term()?;
    world.existing_extension::<Memberships>()?.0.borrow().get(feature.index()).copied()
}
