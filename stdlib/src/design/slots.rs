//! Filling the slots of an object that has a ledger. `parts.cool` drives these steps.
//!
//! Each takes the object and the name of a slot, and runs with `%presence` bound to the term that
//! the slot exists.

use super::choices::{choice, make_choice, option};
use super::defaults::declare_default;
use super::quantities::{compare_with_number, derived, make_named, ranged};
use crate::beliefs::formulas::make_ready;
use crate::beliefs::presence::{outer_presence, presence, present_proposition, tie_to_presence};
use cool_lang::{
    Builtin, Error, Home, Measure, Operation, Operator, QuantityValue, Result, Span, World,
    term_value,
};
use cool_objects::{Initial, PropositionInfo, Slot, SlotKind, Symbol, Value};
use cool_tms::Term;

/// Defines a built-in of an object, a slot and perhaps more. Its errors are reported at the slot.
macro_rules! slot_step {
    ($signature:literal, $step:expr) => {
        Builtin::new($signature, "", |world, args| {
            let slot = world.slot(world.class_of(args[0])?, args[1])?;
            let step: fn(&mut World, Value, &Slot, &[Value]) -> Result<Value> = $step;
            step(world, args[0], &slot, &args[2..]).map_err(|error| at_slot(error, &slot))
        })
    };
}

pub(super) const BUILTINS: &[Builtin] = &[
    slot_step!("(%slot-presence object slot)", |world, object, slot, _| {
        Ok(slot_presence(world, object, slot))
    }),
    slot_step!("(%prepare-proposition object slot is-revived)", prepare_proposition),
    slot_step!("(%slot-task object slot is-new)", task),
    slot_step!("(%initial-function object slot)", |_, _, slot, _| match slot.spec.initial {
        Initial::Computed(function) => Ok(function),
        Initial::Constant(_) => Ok(Value::NIL),
    }),
    slot_step!("(%fill-modelled-slot object slot value)", fill),
    slot_step!("(%revive-slot object slot)", revive),
    slot_step!("(%default-function object slot)", |_, _, slot, _| Ok(slot.spec.options.default)),
    slot_step!("(%declare-slot-default object slot value)", declare_slot_default),
    slot_step!("(%set-parts object slot parts)", |world, object, slot, args| {
        let only = world.heap.iter(args[0]).next().filter(|_| slot.spec.kind == SlotKind::Optional);
        world.heap.set_slot(object, slot.index, only.unwrap_or(args[0]));
        Ok(Value::NIL)
    }),
    slot_step!("(%begin-deriving object slot under-way)", begin_deriving),
];

fn at_slot(error: Error, slot: &Slot) -> Error {
    Span::from_value(slot.spec.site).into_iter().fold(error, Error::at)
}

/// The term that a slot exists, or `nil`. For a `:when` slot, it is made if there is none yet.
pub(super) fn slot_presence(world: &mut World, owner: Value, slot: &Slot) -> Value {
    let presence = world.ledger(owner).map_or(Value::NIL, |ledger| ledger.presence);
    let Some(index) = slot.presence else { return presence };
    if world.slot_contents(owner, index).is_nil() {
        let steps = [slot.spec.name.into(), world.heap.intern("present").into()];
        let info = PropositionInfo {
            owner,
            slot: world.heap.list(&steps),
            presence,
            ..Default::default()
        };
        let own = term_value(world.auxiliary(info));
        world.heap.initialize_slot(owner, index, own);
    }
    world.slot_contents(owner, index)
}

/// Gives an `:R` slot or an optional part its proposition, or brings that back. Gives whether it is
/// new to this state.
fn prepare_proposition(
    world: &mut World,
    owner: Value,
    slot: &Slot,
    args: &[Value],
) -> Result<Value> {
    let Some(index) = slot.proposition else { return Ok(Value::NIL) };
    let Some(term) = world.slot_contents(owner, index).as_term().map(Term::from_bits) else {
        let info = PropositionInfo { owner, slot: slot.spec.name.into(), ..Default::default() };
        let own = present_proposition(world, info)?;
        world.heap.initialize_slot(owner, index, own);
        return Ok(Value::T);
    };
    if args[0].is_nil() && !world.beliefs.is_retired(term.prop()) {
        return Ok(Value::NIL);
    }
    world.beliefs.revive(term.prop());
    tie_to_presence(world, term.prop()).map(|()| Value::T)
}

/// What a slot needs: to be filled (`fill`), derived later (`derive`), or neither (`keep`).
fn task(world: &mut World, object: Value, slot: &Slot, args: &[Value]) -> Result<Value> {
    let contents = world.slot_contents(object, slot.index);
    let is_filled = match slot.spec.kind {
        SlotKind::Plain | SlotKind::Many => {
            args[0].is_nil() || matches!(slot.spec.initial, Initial::Constant(_))
        }
        SlotKind::Choice => world.as_choice(contents).is_some(),
        SlotKind::Range | SlotKind::Derived => world.as_quantity(contents).is_some(),
        SlotKind::Optional => contents.is_instance(),
        SlotKind::Parts => {
            slot.count.is_some_and(|index| !world.slot_contents(object, index).is_nil())
                && world.heap.iter(contents).count() == world.part_presences(object, slot).len()
        }
    };
    let task = match slot.spec.kind {
        _ if is_filled => "keep",
        SlotKind::Derived => "derive",
        _ => "fill",
    };
    Ok(world.heap.intern(task).into())
}

/// Gives an object that has no ledger its choice for a slot.
pub(crate) fn fill_choice_slot(
    world: &mut World,
    object: Value,
    slot: &Slot,
    options: Value,
) -> Result<()> {
    let home = Home { presence: Value::NIL, ..slot_home(world, object, slot) };
    let choice = make_choice(world, options, home).map_err(|error| at_slot(error, slot))?;
    world.heap.set_slot(object, slot.index, choice);
    Ok(())
}

fn slot_home(world: &World, owner: Value, slot: &Slot) -> Home {
    let (presence, site) = (world.heap.global(Symbol::PRESENCE), Span::from_value(slot.spec.site));
    Home { owner, slot: slot.spec.name.into(), presence, site, ..Home::default() }
}

/// Fills a slot, given what its function gave. For parts, it gives a list of their class and the
/// term that each is there, and the parts themselves are still to be made.
fn fill(world: &mut World, object: Value, slot: &Slot, args: &[Value]) -> Result<Value> {
    let value = match slot.spec.initial {
        Initial::Constant(value) => value,
        Initial::Computed(_) => args[0],
    };
    let home = slot_home(world, object, slot);
    let contents = match slot.spec.kind {
        SlotKind::Plain | SlotKind::Many => value,
        SlotKind::Choice => make_choice(world, value, home)?,
        SlotKind::Range => {
            let given = world.list(value)?;
            let made = ranged(world, [given[0], given[1]], given.get(2).copied(), home)?;
            make_named(world, made)?
        }
        SlotKind::Derived => {
            let made = derived(world, value, home)?;
            make_named(world, made)?
        }
        SlotKind::Optional | SlotKind::Parts => {
            let given = world.list(value)?;
            check_not_inside_itself(world, object, given[0])?;
            if let (Some(index), &[_, low, high]) = (slot.count, &given[..]) {
                let count = count_of_parts(world, [low, high], home)?;
                world.heap.set_hidden_slot(object, index, count);
            }
            let presences = world.part_presences(object, slot);
            return Ok(world.heap.list(&[&given[..1], &presences].concat()));
        }
    };
    world.heap.set_slot(object, slot.index, contents);
    Ok(Value::NIL)
}

fn check_not_inside_itself(world: &World, owner: Value, part_class: Value) -> Result<()> {
    let part_class = world.class(part_class)?;
    let presences = std::iter::successors(presence(world), |&inner| outer_presence(world, inner));
    let owners = presences.map(|term| world.heap.propositions[term.prop().index()].owner);
    let mut classes = Vec::new();
    for object in [owner].into_iter().chain(owners) {
        classes.push(world.class_of(object)?);
        classes.dedup();
        if classes.last() == Some(&part_class) {
            let chain = classes.iter().rev().chain([&part_class]);
            let names: Vec<_> =
                chain.map(|&own| world.heap.name(world.classes[own].name)).collect();
            return Err(Error::new(format!("the class `{}` contains itself", names[0]))
                .help(format!("every part is made with its owner: {}", names.join(" has "))));
        }
    }
    Ok(())
}

fn count_of_parts(world: &mut World, ends: [Value; 2], home: Home) -> Result<Value> {
    let (least, most) = (world.count(ends[0])?, world.count(ends[1])?);
    if least > most {
        return Err(Error::new(format!("the range from {least} to {most} is empty")));
    }
    world.check_size(most.saturating_mul(1024))?;
    let mut parts = Vec::new();
    for index in 0..most {
        world.check_interrupt()?;
        let slot = world.heap.list(&[home.slot, Value::count(index)]);
        let (owner, presence) = (home.owner, home.presence);
        let info = PropositionInfo { owner, slot, presence, ..Default::default() };
        parts.push(world.proposition(info).into());
    }
    let (least, most) = (least as i64, most as i64);
    let range = (if home.presence.is_nil() { least } else { 0 }, most);
    let count = Operation::Count { parts, least };
    make_named(world, QuantityValue::new(count, Measure::plain(), range, Some(home)))
}

/// Brings back what a filled slot holds, and gives a list of its parts.
fn revive(world: &mut World, object: Value, slot: &Slot, _: &[Value]) -> Result<Value> {
    if slot.spec.kind.is_assigned() {
        return Ok(Value::NIL);
    }
    make_ready(world, vec![world.slot_contents(object, slot.count.unwrap_or(slot.index))])?;
    let contents = world.slot_contents(object, slot.index);
    Ok(match slot.spec.kind {
        SlotKind::Optional => world.heap.list(&[contents]),
        SlotKind::Parts => contents,
        _ => Value::NIL,
    })
}

fn declare_slot_default(
    world: &mut World,
    object: Value,
    slot: &Slot,
    args: &[Value],
) -> Result<Value> {
    let (value, contents) =
        (args[0], world.slot_contents(object, slot.count.unwrap_or(slot.index)));
    let term = match (slot.spec.kind, slot.proposition) {
        (SlotKind::Choice, _) => {
            choice(world, contents)?;
            term_value(option(world, contents, value)?)
        }
        (_, Some(index)) => {
            let term = world.term(world.slot_contents(object, index))?;
            match value.as_symbol() {
                Some(Symbol::T | Symbol::TRUE) => term_value(term),
                Some(Symbol::NIL | Symbol::FALSE) => term_value(!term),
                _ => return Err(world.expected("t or nil for the default", value)),
            }
        }
        (_, None) => {
            let own = world.quantity(contents)?;
            let number = world.exact(value).filter(|number| can_be(&own, number));
            let number =
                number.ok_or_else(|| world.expected("a default in the slot's range", value))?;
            compare_with_number(world, contents, Operator::Equal, number)?
        }
    };
    declare_default(world, term).map(|()| Value::NIL)
}

/// Whether a quantity's own range has a number.
fn can_be(own: &QuantityValue, number: &cool_lang::Exact) -> bool {
    let (low, high, step) = match own.operation {
        Operation::Free { low, high, step } => (low, high, step),
        _ => (own.range.0, own.range.1, 1),
    };
    let whole = Operator::Equal.threshold(&own.measure, number).value;
    (low..=high).contains(&whole) && (whole - low) % step == 0
}

/// Adds a slot to the list of those that are being derived, unless it is there already.
fn begin_deriving(world: &mut World, object: Value, slot: &Slot, args: &[Value]) -> Result<Value> {
    let own = (object, slot.spec.name.into());
    if world.heap.iter(args[0]).any(|entry| world.heap.as_cons(entry) == Some(own)) {
        let name = world.heap.name(slot.spec.name);
        return Err(Error::new(format!("the slot `{name}` is defined in terms of itself"))
            .help("make it a :range, and state the equation with `def-constraint`".to_owned()));
    }
    let entry = world.heap.cons(own.0, own.1);
    Ok(world.heap.cons(entry, args[0]))
}
