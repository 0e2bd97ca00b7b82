//! How an object can be reached from a global variable, for naming what no path has named.

use crate::World;
use cool_objects::Value;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A survey of more values than this is reused for a while, so that naming every proposition takes
/// linear time.
const ALWAYS_FRESH: usize = 4096;

/// For each value that the last survey reached: the value that holds it, or `nil` for a global, and
/// its name or index there.
#[derive(Default)]
pub(super) struct Routes {
    parents: FxHashMap<Value, (Value, Value)>,
    survey: Option<Survey>,
}

/// A breadth-first walk of the heap from the global variables.
#[derive(Clone, Copy)]
struct Survey {
    /// How many steps the run had taken by then.
    steps: u64,
    /// How many values it looked at.
    size: usize,
}

impl World {
    /// The shortest path from a global to an object or a proposition, such as `plant/pumps/0`.
    pub fn route_to(&self, value: Value) -> Option<String> {
        let mut routes = self.beliefs.routes.borrow_mut();
        let now = self.meter.steps();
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
        let (mut parents, mut size) = (FxHashMap::default(), 0);
        let globals = heap.symbols().all().filter(|&name| !heap.name(name).starts_with('%'));
        let mut pending: VecDeque<_> =
            globals.map(|name| (Value::NIL, name.into(), heap.global(name))).collect();
        while let Some((parent, step, value)) = pending.pop_front() {
            let can_lead_on = value.is_instance()
                || value.is_cons()
                || value.is_boxed()
                || value.as_term().is_some();
            if !can_lead_on || parents.contains_key(&value) {
                continue;
            }
            parents.insert(value, (parent, step));
            let waiting = pending.len();
            if let Some(instance) = heap.as_instance(value) {
                let slots = &self.classes[instance.class()].slots;
                pending.extend(slots.iter().map(|slot| {
                    (value, slot.spec.name.into(), self.slot_contents(value, slot.index))
                }));
            }
            let items =
                heap.iter(value).chain(heap.as_vector(value).into_iter().flatten().copied());
            pending
                .extend(items.enumerate().map(|(index, item)| (value, Value::count(index), item)));
            size += pending.len() - waiting;
        }
        Routes { parents, survey: Some(Survey { steps: now, size }) }
    }
}
