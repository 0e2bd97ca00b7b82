//! Keeping objects in line with their classes. `parts.cool` drives these steps.
//!
//! An object must have a constraint for each `def-constraint` of its class, and one for each `:when`
//! slot. Each comes from a method, and the object's ledger lists those that have been added. When a
//! definition or a restore puts the ledger out of date, the difference is made good.

use super::formulas::single;
use super::redefinition::{clear_stale_slots, is_stale};
use super::slots::slot_presence;
use crate::beliefs::formulas::{
    Depth, Shape, constant, make, owner_of, requirement, sources, while_present,
};
use crate::beliefs::presence::presence;
use crate::beliefs::{Origin, Purpose, change, constraint_of};
use cool_lang::{Builtin, Error, Ledger, Result, Span, World, term_value};
use cool_objects::{ClassConstraint, ClassId, Foreign, Slot, Symbol, Value};
use rustc_hash::FxHashSet;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(%def-constraint class name site method because)", "", def_constraint),
    Builtin::new("(%undo-def-constraint class name old)", "", |world, args| {
        let (class, name) = (world.class(args[0])?, world.symbol(args[1])?);
        let old = match world.list(args[2])?[..] {
            [site, method, because] => Some(ClassConstraint { name, site, method, because }),
            _ => None,
        };
        world.classes.set_constraint(class, name, old);
        Ok(Value::NIL)
    }),
    Builtin::new("(%allocate-modelled class)", "", |world, args| {
        let class = world.class(args[0])?;
        let object = world.heap.instance(class, &world.classes[class].template);
        open_ledger(world, object, world.heap.global(Symbol::PRESENCE)).map(|_| object)
    }),
    Builtin::new("(%begin-update object)", "", |world, args| {
        let presence = world.ledger(args[0]).map_or(Value::NIL, |ledger| ledger.presence);
        clear_stale_slots(world, args[0])?;
        open_ledger(world, args[0], presence).map(Value::from)
    }),
    Builtin::new("(%catch-up)", "", |world, _| catch_up(world)),
    Builtin::new("(%follow-definition)", "", |world, _| {
        let is_modelled = |object| world.is_out_of_date(object) || world.ledger(object).is_some();
        if world.classes.has_dropped_slots() || world.heap.instances().any(is_modelled) {
            world.beliefs.note_definition();
        }
        catch_up(world)
    }),
    Builtin::new("(%is-out-of-date object)", "", |world, args| {
        Ok(world.is_out_of_date(args[0]).into())
    }),
    Builtin::new("(%with-out-of-date-owners object)", "", |world, args| {
        let outer =
            with_owners(world, args[0]).skip(1).take_while(|&own| world.is_out_of_date(own));
        let mut owners: Vec<_> = [args[0]].into_iter().chain(outer).collect();
        owners.reverse();
        Ok(world.heap.list(&owners))
    }),
    Builtin::new("(%presence-of object)", "", |world, args| {
        Ok(world.ledger(args[0]).map_or(Value::NIL, |ledger| ledger.presence))
    }),
    Builtin::new("(%slot-names object)", "", |world, args| {
        let slots = &world.classes[world.class_of(args[0])?].slots;
        let names: Vec<_> = slots.iter().map(|slot| slot.spec.name.into()).collect();
        Ok(world.heap.list(&names))
    }),
    Builtin::new("(%unwanted-constraints object)", "", unwanted),
    Builtin::new("(%missing-constraints object)", "", missing),
    Builtin::new("(%impose object duty formula)", "", impose),
    Builtin::new("(%stale-constraints object)", "", stale),
    Builtin::new("(%note-lapse object duty reason)", "", note_lapse),
    Builtin::new("(%note-constraint object method formula handle)", "", |world, args| {
        let ledger = ledger(world, args[0])?;
        let entry = world.heap.list(&args[1..]);
        let constraints = world.heap.cons(entry, ledger.constraints);
        world.set_ledger(args[0], Ledger { constraints, ..ledger });
        Ok(Value::NIL)
    }),
];

fn ledger(world: &World, object: Value) -> Result<Ledger> {
    let ledger =
        world.ledger(object).ok_or_else(|| world.expected("an object with a ledger", object));
    ledger.map(|ledger| Ledger::clone(&ledger))
}

fn def_constraint(world: &mut World, args: &[Value]) -> Result<Value> {
    world.check_not_matching()?;
    if world.beliefs.is_selecting() {
        return Err(crate::beliefs::selector_may_only_read());
    }
    let (class, name) = (world.class(args[0])?, world.symbol(args[1])?);
    let constraint = ClassConstraint { name, site: args[2], method: args[3], because: args[4] };
    let old = world.classes.set_constraint(class, name, Some(constraint));
    let old = old.map_or(Value::NIL, |old| world.heap.list(&[old.site, old.method, old.because]));
    let objects = live_instances(world, |own| world.classes.inherits(own, class));
    let objects = world.heap.list(&objects);
    world.delegate("%finish-def-constraint", &[args[0], args[1], old, objects])
}

/// Ends a built-in, with `t`, by bringing the live objects up to date if a definition is newer than
/// this version of the beliefs.
pub(crate) fn catch_up(world: &mut World) -> Result<Value> {
    if !world.beliefs.is_behind_definitions() || !world.may_change_beliefs() {
        return Ok(Value::T);
    }
    world.beliefs.catch_up();
    let mut objects = live_instances(world, |_| true);
    objects.retain(|&object| world.is_out_of_date(object));
    let objects = world.heap.list(&objects);
    world.delegate("%update-all", &[objects])
}

/// The instances of some classes, in the order made as far as the beliefs tell. Those made in a state
/// that has been left are not among them: a path brings each up to date if it is used again.
fn live_instances(world: &World, is_wanted: impl Fn(ClassId) -> bool) -> Vec<Value> {
    let dated = |object: Value| {
        let class = world.class_of(object).ok().filter(|&class| is_wanted(class))?;
        let first = world.classes[class].slots.iter().find_map(|slot| {
            let held = world.slot_contents(object, slot.proposition.unwrap_or(slot.index));
            match slot.proposition {
                Some(_) => held.as_term().map(|bits| cool_tms::Term::from_bits(bits).prop()),
                None if slot.spec.kind.is_assigned() => None,
                None => Some(world.as_choice(held)?.options.first()?.1),
            }
        });
        let ledger = world.ledger(object);
        let is_live = match &ledger {
            Some(ledger) => world.beliefs.follows(ledger.made),
            None => first.is_none_or(|prop| !world.beliefs.is_retired(prop)),
        };
        let age = (first.map(|prop| world.beliefs.made_at(prop)), ledger.map(|ledger| ledger.made));
        is_live.then_some((age, object))
    };
    let mut objects: Vec<_> = world.heap.instances().filter_map(dated).collect();
    objects.sort_by_key(|&(age, _)| age);
    objects.into_iter().map(|(_, object)| object).collect()
}

/// Marks an object as up to date, so that the paths which make it so can go through it. Says
/// whether it was made in a state that has been left.
fn open_ledger(world: &mut World, object: Value, presence: Value) -> Result<bool> {
    let (old, now) = (world.ledger(object), world.beliefs.moment());
    let made = old.as_ref().map(|old| old.made).filter(|&made| world.beliefs.follows(made));
    let constraints: Vec<_> = added(world, object).map(|added| added.entry).collect();
    let constraints = world.heap.list(&constraints);
    let revision = world.classes[world.class_of(object)?].revision;
    let ledger =
        Ledger { presence, made: made.unwrap_or(now), checked: now, revision, constraints };
    world.set_ledger(object, ledger);
    Ok(old.is_some() && made.is_none())
}

/// An entry of a ledger, taken apart.
struct Added {
    entry: Value,
    method: Value,
    /// What the method gave.
    formula: Value,
    handle: Value,
}

/// The entries of an object's ledger whose constraints are present.
fn added(world: &World, object: Value) -> impl Iterator<Item = Added> {
    let entries = world.heap.iter(world.ledger(object).map_or(Value::NIL, |own| own.constraints));
    entries.filter_map(|entry| {
        let [method, formula, handle] = world.heap.as_list(entry)?.try_into().ok()?;
        let is_present = world.beliefs.has(constraint_of(world, handle)?);
        is_present.then_some(Added { entry, method, formula, handle })
    })
}

/// A constraint that an object's class asks for.
#[derive(Clone, Copy)]
enum Duty {
    /// That a `:when` slot exists just while its formula holds.
    Condition(Slot),
    Constraint(ClassConstraint),
}

impl Duty {
    fn method(&self) -> Value {
        match self {
            Self::Condition(slot) => slot.spec.options.condition,
            Self::Constraint(constraint) => constraint.method,
        }
    }

    fn site(&self) -> Value {
        match self {
            Self::Condition(slot) => slot.spec.site,
            Self::Constraint(constraint) => constraint.site,
        }
    }
}

impl Foreign for Duty {
    fn kind(&self) -> &'static str {
        "duty"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        reach(self.site());
        if let Self::Constraint(constraint) = self {
            reach(constraint.because);
        }
    }
}

fn duties(world: &World, object: Value) -> Result<Vec<Duty>> {
    let class = world.class_of(object)?;
    let slots = world.classes[class].slots.iter().filter(|slot| slot.presence.is_some());
    let constraints = world.classes.constraints(class).into_iter().map(Duty::Constraint);
    Ok(slots.copied().map(Duty::Condition).chain(constraints).collect())
}

/// The handles of the constraints that an object's class no longer asks for.
fn unwanted(world: &mut World, args: &[Value]) -> Result<Value> {
    let wanted: FxHashSet<_> = duties(world, args[0])?.iter().map(Duty::method).collect();
    let entries = added(world, args[0]).filter(|added| !wanted.contains(&added.method));
    let handles: Vec<_> = entries.map(|added| added.handle).collect();
    Ok(world.heap.list(&handles))
}

/// A list of `(method . duty)` for the constraints that an object lacks.
fn missing(world: &mut World, args: &[Value]) -> Result<Value> {
    let present: FxHashSet<_> = added(world, args[0]).map(|added| added.method).collect();
    let mut missing = Vec::new();
    for duty in duties(world, args[0])?.into_iter().filter(|duty| !present.contains(&duty.method()))
    {
        let value = world.heap.foreign(duty);
        missing.push(world.heap.cons(duty.method(), value));
    }
    Ok(world.heap.list(&missing))
}

/// A list of `(handle method . duty)` for the constraints that rest on slots that have been replaced.
fn stale(world: &mut World, args: &[Value]) -> Result<Value> {
    if !world.classes.has_dropped_slots() {
        return Ok(Value::NIL);
    }
    let (added, mut stale): (Vec<_>, _) = (added(world, args[0]).collect(), Vec::new());
    for duty in duties(world, args[0])? {
        if let Some(added) = added.iter().find(|added| added.method == duty.method())
            && is_stale(world, added.formula)?
        {
            let duty = world.heap.foreign(duty);
            stale.push(world.heap.list_onto(&[added.handle, added.method], duty));
        }
    }
    Ok(world.heap.list(&stale))
}

fn duty(world: &World, value: Value) -> Result<Duty> {
    let duty = world.heap.as_foreign::<Duty>(value);
    Ok(*duty.ok_or_else(|| world.expected("a duty", value))?)
}

/// Tells the user that a constraint does not fit an object's new slots.
fn note_lapse(world: &mut World, args: &[Value]) -> Result<Value> {
    let span = Span::from_value(duty(world, args[1])?.site());
    let place = Origin { span, ..Origin::default() }.place(world);
    let class = world.heap.name(world.classes[world.class_of(args[0])?].name);
    let reason = world.plain(args[2]);
    let text = format!(
        "the constraint{place} does not hold for the new slots of a `{class}`, until it is defined again: {reason}\n"
    );
    world.io.note(&text);
    Ok(Value::NIL)
}

/// Adds a duty's constraint, given what its method gave.
fn impose(world: &mut World, args: &[Value]) -> Result<Value> {
    let duty = duty(world, args[1])?;
    let span = Span::from_value(duty.site());
    let at_site = |error: Error| span.into_iter().fold(error, Error::at);
    let (formula, origin) = match duty {
        Duty::Condition(slot) => {
            let given = match args[2] {
                Value::NIL => constant(world, false),
                given => single(world, given).map_err(at_site)?,
            };
            let outer = presence(world).map(term_value);
            let condition = make(world, Shape::All, outer.into_iter().chain([given]).collect());
            let exists = slot_presence(world, args[0], &slot);
            let origin = Origin { span, purpose: Purpose::Condition(exists), ..Origin::default() };
            (make(world, Shape::Iff, vec![exists, condition]), origin)
        }
        Duty::Constraint(ClassConstraint { name, because, .. }) => {
            let formula = single(world, args[2]).map_err(at_site)?;
            let origin = match because {
                Value::NIL => Origin {
                    span,
                    relation: name.into(),
                    purpose: Purpose::Constraint,
                    ..Origin::default()
                },
                text => Origin { span, purpose: Purpose::Words(text), ..Origin::default() },
            };
            (while_present(world, formula), origin)
        }
    };
    let is_own = concerns_only(world, args[2], args[0])?;
    let addition = requirement(world, formula, Origin { is_own, ..origin }).map_err(at_site)?;
    change(world, addition)
}

/// Whether a formula restricts nothing but an object and its parts.
fn concerns_only(world: &World, formula: Value, object: Value) -> Result<bool> {
    let is_inside = |source| with_owners(world, owner_of(world, source)).any(|own| own == object);
    let around = sources(world, &[world.heap.global(Symbol::PRESENCE)], Depth::All)?;
    let sources = sources(world, &[formula], Depth::All)?;
    Ok(sources.into_iter().all(|source| around.contains(&source) || is_inside(source)))
}

/// An object, the one that it is a part of, and so on.
fn with_owners(world: &World, object: Value) -> impl Iterator<Item = Value> {
    std::iter::successors(Some(object), |&part| {
        let presence = world.term(world.ledger(part)?.presence).ok()?;
        Some(world.heap.propositions[presence.prop().index()].owner)
    })
}
