//! Giving each feature a name that is its own, and the same in every run.

use cool_lang::{Result, World, term_value};
use cool_objects::Value;
use cool_tms::Prop;
use std::collections::HashMap;

/// Renames the propositions that need it. A name that would repeat gets `#2`, `#3` and so on.
///
/// A path that starts at a local variable, as in a relation, reads the same for every call. It is
/// replaced by the path from a global.
pub(super) fn give_unique_names(world: &mut World) -> Result<()> {
    let mut uses = HashMap::<String, usize>::new();
    for prop in world.beliefs.propositions() {
        world.check_interrupt()?;
        let is_tagged = !world.heap.propositions[prop.index()].tag.is_nil();
        let structural = (!is_tagged && !has_global_path(world, prop))
            .then(|| world.structural_name(prop))
            .flatten();
        let mut name = structural.unwrap_or_else(|| world.exact_name(prop));
        let mut is_repeat = false;
        while let Some(count) = uses.get_mut(&name) {
            *count += 1;
            (name, is_repeat) = (format!("{name}#{count}"), true);
        }
        if is_repeat || !is_tagged {
            let name = world.heap.intern(&name).into();
            if is_tagged {
                world.set_tag(prop, name);
            } else {
                let path = world.heap.list(&[name]);
                world.set_path(prop, path);
            }
        }
        uses.insert(name, 1);
    }
    Ok(())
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
