//! Handles: what one call of a relation added, so that it can be taken back.
//!
//! A relation is listed among the parts of the one around it only while it has parts of its own.
//! Parts that are gone from every version are pruned now and then, so a relation that adds and
//! removes others for ever stays small.

use super::changes::belief_error;
use super::daemons::then_react_to_change;
use cool_lang::{Builtin, Result, World};
use cool_objects::{Foreign, Symbol, Value};
use cool_tms::{ConstraintId, DaemonId};
use rustc_hash::FxHashSet;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// At least this many parts are registered between one pruning and the next.
const PRUNE_EVERY: usize = 1 << 10;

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
            ..Relation::default()
        };
        Ok(world.heap.foreign(relation))
    }),
    Builtin::control("(%guard-beliefs)", "", |machine, _| {
        let before = machine.world.beliefs.mark();
        machine.enter_unwind_hook(move |world, error| {
            if error.is_some() {
                world.beliefs.revert_to(&before);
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
    /// Backtracking does not undo this list. That is safe, because removing a part that is no
    /// longer in the TMS does nothing.
    parts: RefCell<Vec<Part>>,
    /// Whether it is among the parts of `outer`.
    is_listed: Cell<bool>,
}

/// When to prune next. The wait grows with what the last pruning cost.
#[derive(Default)]
struct Pruning {
    registered: Cell<usize>,
    last_cost: Cell<usize>,
}

impl Foreign for Pruning {
    fn kind(&self) -> &'static str {
        "pruning"
    }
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

    fn bytes(&self) -> usize {
        128 + size_of::<Part>() * self.parts.borrow().capacity()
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
pub(super) fn register(world: &mut World, mut part: Part) {
    world.heap.charge(256);
    let running = world.heap.global(Symbol::RELATION);
    if running.is_nil() {
        return;
    }
    let mut handle = running;
    while let Some(relation) = world.heap.as_foreign::<Relation>(handle) {
        relation.parts.borrow_mut().push(part);
        if relation.is_listed.replace(true) {
            break;
        }
        (part, handle) = (Part::Nested(handle), relation.outer);
    }
    let pruning = world.extension::<Pruning>();
    pruning.registered.set(pruning.registered.get() + 1);
    if pruning.registered.get() > PRUNE_EVERY + pruning.last_cost.get() {
        pruning.registered.set(0);
        pruning.last_cost.set(prune(world, running));
    }
}

/// Drops the parts that can never be removed again, from the outermost relation around `handle`
/// and all those in it. Returns how much is left to look at.
fn prune(world: &mut World, handle: Value) -> usize {
    let (constraints, daemons) = world.beliefs.removable();
    let constraints: FxHashSet<_> = constraints.into_iter().collect();
    let daemons: FxHashSet<_> = daemons.into_iter().collect();
    let relation = |handle| world.heap.as_foreign::<Relation>(handle);
    let around = std::iter::successors(relation(handle), |inner| relation(inner.outer));
    // Each relation comes after the one around it.
    let mut relations = Vec::from_iter(around.last());
    let mut visited = 0;
    while let Some(outer) = relations.get(visited).cloned() {
        relations.extend(outer.parts.borrow().iter().filter_map(|part| match *part {
            Part::Nested(handle) => relation(handle),
            _ => None,
        }));
        visited += 1;
    }
    let mut left = constraints.len() + daemons.len();
    for pruned in relations.iter().rev() {
        let mut parts = pruned.parts.borrow_mut();
        parts.retain(|part| match *part {
            Part::Clauses(id) => constraints.contains(&id),
            Part::Daemon(id) => daemons.contains(&id),
            Part::Nested(handle) => relation(handle).is_some_and(|inner| inner.is_listed.get()),
        });
        pruned.is_listed.set(!parts.is_empty());
        left += parts.len();
    }
    left
}

/// Registers a part, and returns a handle for it alone.
pub(super) fn handle_for(world: &mut World, part: Part) -> Value {
    register(world, part);
    world.heap.foreign(Relation { parts: vec![part].into(), ..Relation::default() })
}

/// The constraint that a handle from `constrain` stands for.
pub(crate) fn constraint_of(world: &World, handle: Value) -> Option<ConstraintId> {
    match world.heap.as_foreign::<Relation>(handle)?.parts.borrow()[..] {
        [Part::Clauses(id)] => Some(id),
        _ => None,
    }
}

fn remove(world: &mut World, args: &[Value]) -> Result<Value> {
    let (mut pending, mut clauses, mut daemons) =
        (vec![Part::Nested(args[0])], Vec::new(), Vec::new());
    while let Some(part) = pending.pop() {
        match part {
            Part::Clauses(id) => clauses.push(id),
            Part::Daemon(id) => daemons.push(id),
            Part::Nested(handle) => {
                let relation = world.heap.as_foreign::<Relation>(handle);
                let relation = relation
                    .ok_or_else(|| world.expected("the handle that a relation returned", handle))?;
                pending.extend(relation.parts.borrow().iter().rev());
            }
        }
    }
    world.beliefs.remove(&clauses, &daemons).map_err(|error| belief_error(world, error))?;
    then_react_to_change(world, Value::T)
}
