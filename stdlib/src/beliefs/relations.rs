//! Handles: what one call of a relation added, so that it can be taken back.

use super::changes::{refusal, selector_may_only_read};
use super::daemons::then_react_to_change;
use cool_lang::{Builtin, Result, World};
use cool_objects::{Foreign, Symbol, Value};
use cool_tms::{ConstraintId, DaemonId};
use std::cell::RefCell;
use std::rc::Rc;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(remove-relation handle)",
        "Takes back every clause and daemon that a relation or a constraint added.",
        remove,
    ),
    Builtin::new("(%begin-relation name ports arguments)", "", |world, args| {
        let outer = world.heap.global(Symbol::RELATION);
        let relation = Relation {
            name: args[0],
            ports: args[1],
            arguments: args[2],
            outer,
            parts: RefCell::default(),
        };
        let handle = world.heap.foreign(relation);
        register(world, Part::Nested(handle));
        Ok(handle)
    }),
    Builtin::control("(%guard-beliefs)", "", |machine, _| {
        let before = (!machine.world.selecting).then(|| machine.world.tms.mark());
        machine.enter_rescue(move |world, is_error| {
            if let (Some(before), true) = (&before, is_error) {
                world.tms.restore(before);
                world.beliefs_have_changed = true;
            }
        });
        Ok(Value::NIL)
    }),
];

#[derive(Clone, Copy)]
pub(super) enum Part {
    Clauses(ConstraintId),
    Daemon(DaemonId),
    Nested(Value),
}

#[derive(Default)]
pub(super) struct Relation {
    pub(super) name: Value,
    ports: Value,
    arguments: Value,
    /// The relation whose body called this one, or `nil`.
    outer: Value,
    /// Not undone by backtracking: removing a part that is no longer there does nothing.
    parts: RefCell<Vec<Part>>,
}

impl Foreign for Relation {
    fn kind(&self) -> &'static str {
        "relation"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        [self.name, self.ports, self.arguments, self.outer].into_iter().for_each(&mut *reach);
        for &part in self.parts.borrow().iter() {
            if let Part::Nested(handle) = part {
                reach(handle);
            }
        }
    }
}

pub(super) fn current_relation(world: &World) -> Option<Rc<Relation>> {
    world.heap.as_foreign(world.heap.global(Symbol::RELATION))
}

/// The argument for a port of the relation, or of the nearest one around it that has the port.
pub(super) fn port_value(world: &World, relation: Value, port: Value) -> Option<Value> {
    let heap = &world.heap;
    std::iter::successors(heap.as_foreign::<Relation>(relation), |relation| {
        heap.as_foreign(relation.outer)
    })
    .find_map(|relation| {
        heap.iter(relation.ports)
            .zip(heap.iter(relation.arguments))
            .find_map(|(name, value)| (name == port).then_some(value))
    })
}

/// Makes a part belong to the running relation, if there is one.
pub(super) fn register(world: &mut World, part: Part) {
    world.heap.charge(256);
    if let Some(relation) = current_relation(world) {
        relation.parts.borrow_mut().push(part);
    }
}

/// Registers a part, and returns a handle for it alone.
pub(super) fn handle_for(world: &mut World, part: Part) -> Value {
    register(world, part);
    world.heap.foreign(Relation { parts: vec![part].into(), ..Relation::default() })
}

fn remove(world: &mut World, args: &[Value]) -> Result<Value> {
    if world.selecting {
        return Err(selector_may_only_read());
    }
    let (mut pending, mut clauses) = (vec![Part::Nested(args[0])], Vec::new());
    while let Some(part) = pending.pop() {
        match part {
            Part::Clauses(id) => clauses.push(id),
            Part::Daemon(id) => world.tms.detach(id),
            Part::Nested(handle) => {
                let relation = world.heap.as_foreign::<Relation>(handle);
                let relation = relation
                    .ok_or_else(|| world.expected("the handle that a relation returned", handle))?;
                pending.extend(relation.parts.borrow().iter().rev());
            }
        }
    }
    world.tms.remove(&clauses).map_err(|error| refusal(world, error))?;
    then_react_to_change(world, Value::T)
}
