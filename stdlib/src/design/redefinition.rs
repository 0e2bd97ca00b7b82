//! What a redefinition leaves behind.
//!
//! A slot that is removed or replaced no longer holds its quantity, choice or proposition. Whatever
//! was built on that is *stale*: hypotheses are then retracted, and derived slots and class
//! constraints are evaluated again.

use crate::beliefs::formulas::{Depth, owner_of, sources};
use crate::beliefs::term_list;
use cool_lang::{Builtin, Result, World, term_value};
use cool_objects::{SlotKind, Value};
use cool_tms::Term;
use rustc_hash::FxHashSet;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(%stale-hypotheses)", "", |world, _| {
        let mut obsolete = Vec::new();
        for term in world.beliefs.hypotheses() {
            if is_stale(world, term_value(term))? {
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
        && sources(world, &[value], Depth::All)?
            .into_iter()
            .any(|own| world.has_lost_its_slot(own)))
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
