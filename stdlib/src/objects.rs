//! Classes, instances and messages.

use crate::beliefs::presence::presence;
use crate::beliefs::slot_proposition;
use crate::design::{check_texts, fill_choice_slot};
use cool_lang::{Builtin, Error, Result, Span, World};
use cool_objects::{Class, ClassId, Initial, Slot, SlotKind, SlotOptions, SlotSpec, Value};
use rustc_hash::FxHashMap;

pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(make-instance class &rest arguments)",
        "Like `new`, but evaluates the class.",
        make_instance,
    ),
    Builtin::new(
        "(perform selector object &rest arguments)",
        "Like `send`, but evaluates the selector.",
        |world, args| world.then_send(world.symbol(args[0])?, &args[1..]),
    ),
    Builtin::new("(class-of object)", "The name of an object's class.", |world, args| {
        Ok(world.classes[world.class_of(args[0])?].name.into())
    }),
    Builtin::new(
        "(class-precedence class)",
        "The names of a class and its superclasses, in the order searched.",
        |world, args| {
            let precedence = &world.classes[world.class(args[0])?].precedence;
            let names: Vec<_> =
                precedence.iter().map(|&class| world.classes[class].name.into()).collect();
            Ok(world.heap.list(&names))
        },
    ),
    Builtin::new("(%def-class name superclasses &rest slots)", "", def_class),
    Builtin::new("(%def-method class selector method)", "", |world, args| {
        let (class, selector) = (world.class(args[0])?, world.symbol(args[1])?);
        world.change_classes(|classes, _| classes.define_method(class, selector, args[2]));
        world.note_method(selector);
        crate::debug::traced_again(world, selector, Some(class))
    }),
    Builtin::new("(%init self &rest pairs)", "", |world, args| {
        set_slots(world, args[0], &args[1..])?;
        Ok(args[0])
    }),
    Builtin::new("(%not-found self selector arguments)", "", |world, args| {
        Err(world.not_understood(args[0], world.symbol(args[1])?))
    }),
    Builtin::new("(%allocate class)", "", |world, args| allocate(world, world.class(args[0])?)),
    Builtin::new("(%computed-defaults object)", "", |world, args| {
        let slots = world.classes[world.class_of(args[0])?].slots.clone();
        let pending: Vec<_> =
            slots.iter().filter_map(|slot| pending_default(world, args[0], slot)).collect();
        Ok(world.heap.list(&pending))
    }),
    Builtin::new("(%fill-slot object slot value)", "", |world, args| {
        let slot = world.slot(world.class_of(args[0])?, args[1])?;
        match slot.spec.kind {
            SlotKind::Choice => fill_choice_slot(world, args[0], &slot, args[2])?,
            _ => world.heap.set_slot(args[0], slot.index, args[2]),
        }
        Ok(args[2])
    }),
];

fn make_instance(world: &mut World, args: &[Value]) -> Result<Value> {
    let class = world.class(args[0])?;
    if world.classes[class].is_modelled || presence(world).is_some() {
        return world.delegate("%make-modelled", args);
    }
    let is_plain = world.classes[class].is_plain;
    let is_computed = |slot: &Slot| matches!(slot.spec.initial, Initial::Computed(_));
    if (!is_plain && world.classes[class].slots.iter().any(is_computed))
        || !world.has_default_init(class)
    {
        return world.delegate("%make-instance", args);
    }
    let object = if is_plain {
        world.heap.instance(class, &world.classes[class].template)
    } else {
        allocate(world, class)?
    };
    set_slots_of(world, class, object, &args[1..])?;
    Ok(object)
}

/// An instance with its constant defaults and its propositions.
pub(crate) fn allocate(world: &mut World, class: ClassId) -> Result<Value> {
    let object = world.heap.instance(class, &world.classes[class].template);
    for position in 0..world.classes[class].slots.len() {
        let slot = world.classes[class].slots[position];
        give_proposition(world, object, &slot);
        give_listed_options(world, object, &slot)?;
    }
    Ok(object)
}

fn give_listed_options(world: &mut World, object: Value, slot: &Slot) -> Result<()> {
    match (slot.spec.kind, slot.spec.initial) {
        (SlotKind::Choice, Initial::Constant(options)) => {
            fill_choice_slot(world, object, slot, options)
        }
        _ => Ok(()),
    }
}

fn give_proposition(world: &mut World, object: Value, slot: &Slot) {
    if let Some(index) = slot.proposition {
        let proposition = slot_proposition(world, object, slot.spec.name.into());
        world.heap.initialize_slot(object, index, proposition);
    }
}

/// `(object slot function)`, if the slot's default has to be computed.
fn pending_default(world: &mut World, object: Value, slot: &Slot) -> Option<Value> {
    let Initial::Computed(function) = slot.spec.initial else { return None };
    if !slot.spec.kind.is_assigned() && slot.spec.kind != SlotKind::Choice {
        return None;
    }
    Some(world.heap.list(&[object, slot.spec.name.into(), function]))
}

fn set_slots(world: &mut World, object: Value, pairs: &[Value]) -> Result<()> {
    set_slots_of(world, world.class_of(object)?, object, pairs)
}

#[inline]
pub(crate) fn set_slots_of(
    world: &mut World,
    class: ClassId,
    object: Value,
    pairs: &[Value],
) -> Result<()> {
    for pair in pairs.chunks(2) {
        match (pair[0].as_symbol().and_then(|name| world.plain_slot(class, name)), pair) {
            (Some(index), &[_, value]) => world.heap.set_slot(object, index, value),
            _ => return Err(world.bad_slot_pair(class, pair)),
        }
    }
    Ok(())
}

fn slot_spec(world: &World, description: Value) -> Result<SlotSpec> {
    let [
        name,
        site,
        kind,
        related,
        is_computed,
        initial,
        condition,
        default,
        label,
        about,
        unit,
        forms,
    ] = world.list(description)?[..]
    else {
        return Err(world.expected("a slot", description));
    };
    check_texts(world, &[label, about, unit])
        .map_err(|error| Span::from_value(site).into_iter().fold(error, Error::at))?;
    Ok(SlotSpec {
        name: world.symbol(name)?,
        initial: if is_computed.is_nil() {
            Initial::Constant(initial)
        } else {
            Initial::Computed(initial)
        },
        kind: SlotKind::from_keyword(world.heap.name(world.symbol(kind)?)),
        options: SlotOptions { condition, default, label, description: about, unit },
        related: !related.is_nil(),
        site,
        forms,
    })
}

fn def_class(world: &mut World, args: &[Value]) -> Result<Value> {
    world.check_not_matching()?;
    let name = world.symbol(args[0])?;
    let supers =
        world.heap.iter(args[1]).map(|parent| world.class(parent)).collect::<Result<Vec<_>>>()?;
    let slots = args[2..].iter().map(|&slot| slot_spec(world, slot)).collect::<Result<_>>()?;
    let changed = world.change_classes(|classes, heap| classes.define(heap, name, &supers, slots));
    let changed: FxHashMap<_, _> =
        changed.map_err(|error| Error::new(error.to_string()))?.into_iter().collect();
    if changed.is_empty() {
        return Ok(args[0]);
    }
    world.rules.follow_classes(&world.heap, &world.classes);
    let (mut pending, mut facts) = (Vec::new(), Vec::new());
    for object in world.heap.instances().collect::<Vec<_>>() {
        let class = world.class_of(object)?;
        if let Some(before) = changed.get(&class) {
            update_instance(world, object, class, before, &mut pending)?;
            facts.extend(world.rules.element_of(object).map(|element| (element.id, object)));
        }
    }
    facts.sort_by_key(|&(id, _)| id);
    let facts: Vec<_> = facts.into_iter().map(|(_, fact)| fact).collect();
    let [pending, facts] = [pending, facts].map(|items| world.heap.list(&items));
    world.delegate("%finish-redefinition", &[args[0], pending, facts])
}

/// Gives an instance the slots and propositions that its class has gained. One that has or needs a
/// ledger gets only its assigned slots here, and the rest when it is brought up to date.
fn update_instance(
    world: &mut World,
    object: Value,
    class: ClassId,
    before: &Class,
    pending: &mut Vec<Value>,
) -> Result<()> {
    let is_modelled = world.is_out_of_date(object);
    let last = world.classes[class].template.len().checked_sub(1);
    if let Some(last) = last {
        world.heap.initialize_slot(object, last, world.slot_contents(object, last));
    }
    for slot in world.classes[class].slots.clone() {
        let old = before.slot(slot.spec.name);
        if old.is_none_or(|old| old.index != slot.index) {
            world.heap.initialize_slot(
                object,
                slot.index,
                world.classes[class].template[slot.index],
            );
            if !is_modelled || slot.spec.kind.is_assigned() {
                pending.extend(pending_default(world, object, &slot));
                give_listed_options(world, object, &slot)?;
            }
        }
        if !is_modelled && old.is_none_or(|old| old.proposition != slot.proposition) {
            give_proposition(world, object, &slot);
        }
    }
    Ok(())
}
