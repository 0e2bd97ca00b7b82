//! Giving each feature and quantity a name that is its own, and the same in every run.

use cool_lang::{Home, Provenance, Result, World, term_value};
use cool_objects::Value;
use cool_stdlib::{follow_name, is_value_of_feature, live_quantities};
use cool_tms::Prop;
use std::collections::HashMap;

/// How often each name has been asked for.
#[derive(Default)]
struct Names(HashMap<String, usize>);

impl Names {
    /// The name, with `#2`, `#3` and so on if it is taken.
    fn take(&mut self, mut name: String) -> String {
        while let Some(count) = self.0.get_mut(&name) {
            *count += 1;
            name = format!("{name}#{count}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}

/// Renames what needs it. Features go before quantities, and so keep their names.
///
/// A path that starts at a local variable, as in a relation, reads the same for every call. It is
/// replaced by the path from a global.
pub(super) fn give_unique_names(world: &mut World) -> Result<()> {
    let mut names = Names::default();
    let slots = choice_slots(world).into_iter().map(|(_, slot)| Ok((slot, world.choice(slot)?)));
    let (free, owned): (Vec<_>, Vec<_>) = slots
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .partition(|(_, own)| own.home.owner.is_nil());
    // The options of a choice that belongs to no object are named after it.
    for (value, slot) in free {
        name_home(world, value, &slot.home, &mut names)?;
    }
    for prop in world.beliefs.propositions() {
        world.check_interrupt()?;
        name_feature(world, prop, &mut names);
    }
    for value in live_quantities(world) {
        if let Some(home) = &world.quantity(value)?.home {
            name_home(world, value, home, &mut names)?;
        }
    }
    // Attributes are named after their slot. Other slots keep the names that explanations give them.
    for (value, slot) in owned {
        if matches!(slot.provenance, Provenance::Catalogue(_)) || !slot.views.borrow().is_empty() {
            name_home(world, value, &slot.home, &mut names)?;
        }
    }
    world.settle_names();
    Ok(())
}

/// Names a choice slot that is about to count as a quantity for the first time.
pub(super) fn name_for_comparing(world: &mut World, value: Value) {
    let slot = world.as_choice(value).filter(|slot| slot.views.borrow().is_empty());
    let Some(slot) = slot.filter(|slot| !slot.is_attribute()) else { return };
    if let Some(name) = world.home_name(value, &slot.home) {
        slot.home.path.set(world.fixed_path(&name));
    }
}

fn name_feature(world: &mut World, prop: Prop, names: &mut Names) {
    let is_tagged = !world.heap.propositions[prop.index()].tag.is_nil();
    let structural = (!is_tagged && !has_global_path(world, prop))
        .then(|| world.structural_name(prop))
        .flatten();
    let wanted =
        structural.or_else(|| world.given_name(prop)).unwrap_or_else(|| world.numbered_name(prop));
    let name = names.take(wanted.clone());
    if !is_tagged {
        let path = world.fixed_path(&name);
        world.set_path(prop, path);
    } else if name != wanted {
        let tag = world.heap.intern(&name).into();
        world.set_tag(prop, tag);
    }
}

/// Names a quantity or a choice slot.
fn name_home(world: &mut World, value: Value, home: &Home, names: &mut Names) -> Result<()> {
    world.check_interrupt()?;
    // A feature and its value share a name. What is done with the name tells them apart.
    if is_value_of_feature(world, home) {
        return Ok(());
    }
    let given = world.first_home_name(value, home);
    let is_tag = home.owner.is_nil() && world.heap.iter(home.path.get()).count() == 1;
    let stays = is_tag || given.as_ref().is_some_and(|own| follow_name(world, own) == Some(value));
    let structural = (!stays).then(|| structural_name(world, value, home)).flatten();
    let name = names.take(structural.or(given).unwrap_or_else(|| "unnamed".into()));
    home.path.set(world.fixed_path(&name));
    Ok(())
}

/// The route from a global to a quantity or a choice slot.
pub(super) fn structural_name(world: &World, value: Value, home: &Home) -> Option<String> {
    match home.owner {
        Value::NIL => world.route_to(value),
        owner => Some(format!("{}/{}", world.route_to(owner)?, world.bare(home.slot))),
    }
}

/// Each choice slot, after its first option.
pub(super) fn choice_slots(world: &World) -> Vec<(Prop, Value)> {
    let mut slots: Vec<_> =
        world.beliefs.propositions().map(|prop| (prop, world.source_of(prop))).collect();
    slots.dedup_by_key(|&mut (_, source)| source);
    slots.retain(|&(_, source)| world.as_choice(source).is_some());
    slots
}

/// The anchors of the quantities that a comparison can be about, oldest first.
pub(super) fn anchors(world: &World) -> Vec<Prop> {
    let is_anchor = |&prop: &Prop| {
        let variable =
            world.as_quantity(world.source_of(prop)).and_then(|own| own.defined_variable(world));
        variable.is_some_and(|variable| variable.anchor() == prop)
    };
    let props = (0..world.heap.propositions.len()).map(Prop::from_index);
    let mut anchors: Vec<_> = props.filter(is_anchor).collect();
    anchors.sort_by_key(|&anchor| world.beliefs.made_at(anchor));
    anchors
}

/// A quantity's name. The result of arithmetic goes by the path to it, or else by its formula.
pub(in crate::model) fn quantity_name(world: &World, value: Value) -> String {
    let name = world.quantity_name(value);
    if world.as_quantity(value).is_none_or(|own| own.home.is_some()) {
        return name;
    }
    world.route_to(value).unwrap_or_else(|| {
        // A long formula is cut short, so two may read the same.
        let quantities = anchors(world).into_iter().map(|anchor| world.source_of(anchor));
        let older = quantities.take_while(|&other| other != value);
        match older.filter(|&other| world.quantity_name(other) == name).count() {
            0 => name,
            repeats => format!("{name}#{}", repeats + 1),
        }
    })
}

/// Whether the path that named a slot's proposition leads to its object from a global.
fn has_global_path(world: &World, prop: Prop) -> bool {
    let info = world.heap.propositions[prop.index()];
    let mut steps = world.heap.iter(info.path);
    let root = steps.next().and_then(Value::as_symbol).map(|root| world.heap.global(root));
    let follow = |&object: &Value| {
        let slot = world.classes[world.heap.as_instance(object)?.class()]
            .slot(steps.next()?.as_symbol()?)?;
        Some(world.slot_contents(object, slot.index))
    };
    std::iter::successors(root, follow)
        .any(|reached| reached == info.owner || reached == term_value(prop))
}
