//! Keeping objects in line with their classes. `parts.cool` drives these steps.
//!
//! An object must have a constraint for each `def-constraint` of its class, and one for each `:when`
//! slot. Each comes from a method, and the object's ledger lists those that have been added. When a
//! definition or a restore puts the ledger out of date, the difference is made good.

use super::formulas::single;
use super::slots::slot_presence;
use crate::beliefs::formulas::{Shape, constant, make, requirement, while_present};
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
        open_ledger(world, args[0], presence).map(Value::from)
    }),
    Builtin::new("(%is-out-of-date object)", "", |world, args| {
        Ok(world.is_out_of_date(args[0]).into())
    }),
    Builtin::new("(%with-out-of-date-owners object)", "", |world, args| {
        let owners = std::iter::successors(Some(args[0]), |&part| {
            let presence = world.term(world.ledger(part)?.presence).ok()?;
            let owner = world.heap.propositions[presence.prop().index()].owner;
            world.is_out_of_date(owner).then_some(owner)
        });
        let mut owners: Vec<_> = owners.collect();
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
    Builtin::new("(%note-constraint object method handle)", "", |world, args| {
        let ledger = ledger(world, args[0])?;
        let entry = world.heap.cons(args[1], args[2]);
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

/// The instances of some classes, in the order made as far as the beliefs tell. Those made in a state
/// that has been left are not among them: a path brings each up to date if it is used again.
pub(crate) fn live_instances(world: &World, is_wanted: impl Fn(ClassId) -> bool) -> Vec<Value> {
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
    let constraints: Vec<_> = added(world, object).map(|(entry, _)| entry).collect();
    let constraints = world.heap.list(&constraints);
    let revision = world.classes[world.class_of(object)?].revision;
    let ledger =
        Ledger { presence, made: made.unwrap_or(now), checked: now, revision, constraints };
    world.set_ledger(object, ledger);
    Ok(old.is_some() && made.is_none())
}

/// The entries of an object's ledger whose constraints are present, each with its method and handle.
fn added(world: &World, object: Value) -> impl Iterator<Item = (Value, (Value, Value))> {
    let entries = world.heap.iter(world.ledger(object).map_or(Value::NIL, |own| own.constraints));
    entries.filter_map(|entry| {
        let (method, handle) = world.heap.as_cons(entry)?;
        world.beliefs.has(constraint_of(world, handle)?).then_some((entry, (method, handle)))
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
    let entries = added(world, args[0]).filter(|(_, (method, _))| !wanted.contains(method));
    let handles: Vec<_> = entries.map(|(_, (_, handle))| handle).collect();
    Ok(world.heap.list(&handles))
}

/// A list of `(method . duty)` for the constraints that an object lacks.
fn missing(world: &mut World, args: &[Value]) -> Result<Value> {
    let present: FxHashSet<_> = added(world, args[0]).map(|(_, (method, _))| method).collect();
    let mut missing = Vec::new();
    for duty in duties(world, args[0])?.into_iter().filter(|duty| !present.contains(&duty.method()))
    {
        let value = world.heap.foreign(duty);
        missing.push(world.heap.cons(duty.method(), value));
    }
    Ok(world.heap.list(&missing))
}

/// Adds a duty's constraint, given what its method gave.
fn impose(world: &mut World, args: &[Value]) -> Result<Value> {
    let duty = world.heap.as_foreign::<Duty>(args[1]);
    let duty = *duty.ok_or_else(|| world.expected("a duty", args[1]))?;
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
                Value::NIL => Origin { span, relation: name.into(), purpose: Purpose::Constraint },
                text => Origin { span, relation: Value::NIL, purpose: Purpose::Words(text) },
            };
            (while_present(world, formula), origin)
        }
    };
    let addition = requirement(world, formula, origin).map_err(at_site)?;
    change(world, addition)
}
