//! What a redefinition leaves behind.
//!
//! A slot that is removed or replaced no longer holds its quantity, choice or proposition. Whatever
//! was built on that is *stale*: derived slots and class constraints are then evaluated again.

use crate::beliefs::formulas::{Depth, owner_of, sources};
use crate::beliefs::term_list;
use cool_lang::{Builtin, Home, Result, World, term_value};
use cool_objects::{SlotKind, Value};
use cool_tms::Term;
use rustc_hash::FxHashSet;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(%obsolete-hypotheses)", "", |world, _| {
        let mut obsolete = Vec::new();
        for term in world.beliefs.hypotheses() {
            if is_obsolete(world, term_value(term))? {
                obsolete.push(term);
            }
        }
        Ok(term_list(world, obsolete))
    }),
    Builtin::new("(%report-withdrawn held-before)", "", |world, args| {
        let held: FxHashSet<_> = world.beliefs.hypotheses().into_iter().collect();
        let before = world.heap.iter(args[0]).filter_map(Value::as_term).map(Term::from_bits);
        let lost: Vec<_> = before.filter(|term| !held.contains(term)).collect();
        if !lost.is_empty() {
            world.beliefs.set_withdrawn(&lost);
        }
        Ok(Value::NIL)
    }),
];

/// Whether a term, a formula or a quantity rests on something that its slot no longer holds.
pub(super) fn is_stale(world: &World, value: Value) -> Result<bool> {
    Ok(world.classes.has_dropped_slots()
        && sources(world, &[value], Depth::All)?.into_iter().any(|own| is_dropped(world, own)))
}

/// Whether a term or a quantity is stale, and so no longer part of a design. An object with no
/// ledger keeps its old propositions.
pub(super) fn is_obsolete(world: &World, value: Value) -> Result<bool> {
    if !is_stale(world, value)? {
        return Ok(false);
    }
    let has_ledger = |source| world.ledger(owner_of(world, source)).is_some();
    Ok(sources(world, &[value], Depth::Named)?.into_iter().any(has_ledger))
}

/// Empties the derived slots that are stale, so that they are derived again.
pub(super) fn clear_stale_slots(world: &mut World, object: Value) -> Result<()> {
    let slots = &world.classes[world.class_of(object)?].slots;
    let derived = slots.iter().filter(|slot| slot.spec.kind == SlotKind::Derived);
    for index in derived.map(|slot| slot.index).collect::<Vec<_>>() {
        if is_stale(world, world.slot_contents(object, index))? {
            world.heap.set_slot(object, index, Value::NIL);
        }
    }
    Ok(())
}

/// Whether something was made for a slot that no longer holds it.
fn is_dropped(world: &World, source: Value) -> bool {
    let owner = owner_of(world, source);
    let Ok(class) = world.class_of(owner) else { return false };
    // An attribute has no slot of its own.
    let slot_of = |home: &Home| home.parent.is_nil().then_some(home.slot);
    let (name, held) = if let Some(choice) = world.as_choice(source) {
        (slot_of(&choice.home), source)
    } else if let Some(quantity) = world.as_quantity(source) {
        (quantity.home.as_ref().and_then(slot_of), source)
    } else {
        let Ok(prop) = world.term(source).map(Term::prop) else { return false };
        let steps = world.heap.propositions[prop.index()].slot;
        (Some(world.heap.iter(steps).next().unwrap_or(steps)), term_value(prop))
    };
    let Some(name) = name.and_then(Value::as_symbol) else { return false };
    let Some(slot) = world.classes[class].slot(name) else { return true };
    let indices = [Some(slot.index), slot.proposition, slot.presence, slot.count];
    let mut contents = indices.into_iter().flatten().map(|index| world.slot_contents(owner, index));
    !contents.any(|own| own == held) && !world.part_presences(owner, slot).contains(&held)
}
