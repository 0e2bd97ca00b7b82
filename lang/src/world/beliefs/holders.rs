//! How an object can be reached from a global variable, for naming what no path has named.

use crate::World;
use cool_objects::Value;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A survey of a larger heap than this is reused for a while, to keep naming linear.
const ALWAYS_FRESH: usize = 4096;

/// For each value reached: its holder, or `nil` for a global, and the name or index in it.
#[derive(Default)]
pub(super) struct Holders {
    routes: FxHashMap<Value, (Value, Value)>,
    /// When the survey was made, in steps, and how many values it looked at.
    survey: Option<(u64, usize)>,
}

impl World {
    /// The shortest path from a global to an object or a proposition, such as `plant/pumps/0`.
    pub fn route_to(&self, value: Value) -> Option<String> {
        let mut holders = self.beliefs.holders.borrow_mut();
        let now = self.meter.steps();
        let is_fresh = |(then, size): (u64, usize)| {
            now.abs_diff(then) <= size.saturating_sub(ALWAYS_FRESH) as u64 / 16
        };
        if !holders.survey.is_some_and(is_fresh) {
            *holders = self.survey(now);
        }
        let hops = std::iter::successors(holders.routes.get(&value), |(holder, _)| {
            holders.routes.get(holder)
        });
        let mut steps: Vec<_> = hops.map(|&(_, step)| self.plain(step)).collect();
        steps.reverse();
        (!steps.is_empty()).then(|| steps.join("/"))
    }

    fn survey(&self, now: u64) -> Holders {
        let heap = &self.heap;
        let (mut routes, mut size) = (FxHashMap::default(), 0);
        let globals = heap.symbols().all().filter(|&name| !heap.name(name).starts_with('%'));
        let mut pending: VecDeque<_> =
            globals.map(|name| (Value::NIL, name.into(), heap.global(name))).collect();
        while let Some((holder, step, value)) = pending.pop_front() {
            let can_lead_on = value.is_instance()
                || value.is_cons()
                || value.is_boxed()
                || value.as_term().is_some();
            if !can_lead_on || routes.contains_key(&value) {
                continue;
            }
            routes.insert(value, (holder, step));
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
        Holders { routes, survey: Some((now, size)) }
    }
}
