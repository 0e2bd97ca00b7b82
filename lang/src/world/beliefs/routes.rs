//! How an object can be reached from a global variable, for naming it.
//!
//! The globals that were given new objects are searched first, for the shortest path. Then come the
//! aliases, one at a time and oldest first, so that adding one changes no route.

use crate::World;
use cool_objects::{Symbol, Value};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A survey of more values than this is reused for a while, so that naming every proposition takes
/// linear time.
const ALWAYS_FRESH: usize = 4096;
/// No route is longer, or the names along a chain of objects would take quadratic room.
const MOST_HOPS: usize = 100;

/// Whether the prompt keeps a recent result in this variable.
pub(super) fn is_prompt_result(name: &str) -> bool {
    matches!(name, "*" | "**" | "***")
}

/// For each value that the last survey reached: the value that holds it, or `nil` for a global, and
/// its name or index there.
#[derive(Default)]
pub(super) struct Routes {
    parents: FxHashMap<Value, (Value, Value)>,
    survey: Option<Survey>,
}

/// A walk of the heap from the global variables.
#[derive(Clone, Copy)]
struct Survey {
    /// How many steps had been taken by then.
    steps: u64,
    /// How many values it looked at.
    size: usize,
}

impl World {
    /// The path from a global to an object or a proposition, such as `plant/pumps/0`.
    pub fn route_to(&self, value: Value) -> Option<String> {
        let mut routes = self.beliefs.routes.borrow_mut();
        let now = self.meter.age();
        let is_fresh = |Survey { steps, size }| {
            now.abs_diff(steps) <= size.saturating_sub(ALWAYS_FRESH) as u64 / 16
        };
        if !routes.survey.is_some_and(is_fresh) {
            *routes = self.survey(now);
        }
        let hops = std::iter::successors(routes.parents.get(&value), |(parent, _)| {
            routes.parents.get(parent)
        });
        let mut steps: Vec<_> = hops.map(|&(_, step)| self.plain(step)).collect();
        steps.reverse();
        (!steps.is_empty()).then(|| steps.join("/"))
    }

    fn survey(&self, now: u64) -> Routes {
        let heap = &self.heap;
        let is_root = |&name: &Symbol| {
            heap.global(name).can_be_on_a_path()
                && !heap.name(name).starts_with('%')
                && !is_prompt_result(heap.name(name))
        };
        let (mut aliases, owners): (Vec<_>, Vec<_>) =
            heap.symbols().all().filter(is_root).partition(|&name| heap.binding(name).is_alias);
        aliases.sort_by_key(|&name| heap.binding(name).order);
        let (mut routes, mut size) = (Routes::default(), heap.symbols().all().len());
        for globals in [&owners[..]].into_iter().chain(aliases.chunks(1)) {
            size += self.walk_from(globals, &mut routes);
        }
        Routes { survey: Some(Survey { steps: now, size }), ..routes }
    }

    /// Adds what some globals lead to, breadth first. Gives how many values it looked at.
    fn walk_from(&self, globals: &[Symbol], routes: &mut Routes) -> usize {
        let (heap, mut size) = (&self.heap, 0);
        let mut pending: VecDeque<_> =
            globals.iter().map(|&name| (Value::NIL, name.into(), heap.global(name), 1)).collect();
        while let Some((parent, step, value, hops)) = pending.pop_front() {
            size += 1;
            if !value.can_be_on_a_path() || hops > MOST_HOPS || routes.parents.contains_key(&value)
            {
                continue;
            }
            routes.parents.insert(value, (parent, step));
            if let Some(instance) = heap.as_instance(value) {
                let slots = &self.classes[instance.class()].slots;
                pending.extend(slots.iter().map(|slot| {
                    (value, slot.spec.name.into(), self.slot_contents(value, slot.index), hops + 1)
                }));
            }
            let items =
                heap.iter(value).chain(heap.as_vector(value).into_iter().flatten().copied());
            let items = items.enumerate();
            pending.extend(items.map(|(index, item)| (value, Value::count(index), item, hops + 1)));
        }
        size
    }
}
