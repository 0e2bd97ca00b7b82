//! The steps that can come next in a path, for completing it as it is typed.
//!
//! Following a path may name things, derive slots and run the program's code. This only reads.

use super::catalogues::catalogue_of;
use cool_lang::World;
use cool_objects::{Slot, SlotKind, Value};

/// One way in which a path can go on.
pub struct PathStep {
    /// A variable, a slot, an index, an option or an attribute.
    pub name: String,
    /// Whether a path can end here. If not, more steps must follow.
    pub can_end: bool,
}

/// Where a path has come to.
#[derive(Clone, Copy)]
enum Place {
    Value(Value),
    /// The list in a `:parts` slot.
    Parts(Value),
}

/// What can follow these steps. With none, that is the variables at which a path can start.
pub fn next_steps(world: &World, taken: &[String]) -> Vec<PathStep> {
    let mut ways = variables(world);
    for name in taken {
        let Some((_, place)) = ways.iter().find(|(step, _)| step.name == *name) else {
            return Vec::new();
        };
        ways = ways_from(world, *place);
    }
    ways.into_iter().map(|(step, _)| step).collect()
}

fn way(name: &str, can_end: bool, place: Place) -> (PathStep, Place) {
    (PathStep { name: name.into(), can_end }, place)
}

fn is_end(world: &World, value: Value) -> bool {
    value.as_term().is_some()
        || world.as_choice(value).is_some()
        || world.as_quantity(value).is_some()
}

fn variables(world: &World) -> Vec<(PathStep, Place)> {
    let heap = &world.heap;
    let start = |name: &str| {
        let value = heap.global(heap.symbols().find(name)?);
        let can_end = is_end(world, value);
        (can_end || value.is_instance()).then(|| way(name, can_end, Place::Value(value)))
    };
    // The prompt's results would make every object a candidate twice.
    let is_result = |name: &str| name.bytes().all(|byte| byte == b'*');
    world.variable_names().filter(|name| !is_result(name)).filter_map(start).collect()
}

fn ways_from(world: &World, place: Place) -> Vec<(PathStep, Place)> {
    match place {
        Place::Parts(list) => {
            // A slot's name goes through every part at once.
            let shared = world.heap.iter(list).take(1).flat_map(|part| slots(world, part));
            let parts = world.heap.iter(list).enumerate();
            let parts =
                parts.map(|(index, part)| way(&index.to_string(), true, Place::Value(part)));
            parts.chain(shared).collect()
        }
        Place::Value(value) if value.is_instance() => slots(world, value),
        Place::Value(value) => options(world, value),
    }
}

fn slots(world: &World, object: Value) -> Vec<(PathStep, Place)> {
    let Ok(class) = world.class_of(object) else { return Vec::new() };
    let through = |slot: &Slot| {
        let held = world.slot_contents(object, slot.index);
        let can_end =
            slot.proposition.is_some() || !slot.spec.kind.is_assigned() || is_end(world, held);
        let place =
            if slot.spec.kind == SlotKind::Parts { Place::Parts(held) } else { Place::Value(held) };
        (can_end || held.is_instance())
            .then(|| way(world.heap.name(slot.spec.name), can_end, place))
    };
    world.classes[class].slots.iter().filter_map(through).collect()
}

/// A choice's options, and the attributes of its catalogue.
fn options(world: &World, value: Value) -> Vec<(PathStep, Place)> {
    let Some(choice) = world.as_choice(value) else { return Vec::new() };
    let mut names: Vec<_> = choice.options.iter().map(|&(option, _)| world.bare(option)).collect();
    if let Some(catalogue) = catalogue_of(world, &choice) {
        names.extend(catalogue.attribute_names().map(|name| world.heap.name(name).to_owned()));
    }
    names.iter().map(|name| way(name, true, Place::Value(Value::NIL))).collect()
}
