//! A mark-and-sweep collector. It also shortens history: it keeps one undo record a place
//! between two versions, and none for an object that nothing can reach.

use crate::heap::{Boxed, Cell, Closure, Instance};
use crate::value::Tag;
use crate::write::Undo;
use crate::{Heap, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// Small enough that short-lived objects stay in the processor's cache.
const SMALLEST_ALLOWANCE: usize = 1 << 20;

/// When to collect: after allocating as much as survived the last collection.
pub(crate) struct Pace {
    pub(crate) debt: usize,
    allowance: usize,
    live: usize,
    stress: bool,
}

impl Default for Pace {
    fn default() -> Self {
        Self { debt: 0, allowance: SMALLEST_ALLOWANCE, live: 0, stress: false }
    }
}

/// Collects the roots of a collection.
#[derive(Default)]
pub struct Tracer {
    pending: Vec<Value>,
    roots: usize,
}

impl Tracer {
    /// Keeps `value`, and all that it refers to.
    #[inline]
    pub fn reach(&mut self, value: Value) {
        self.roots += 1;
        if value.to_bits() & 3 == 3 && value.as_symbol().is_none() {
            self.pending.push(value);
        }
    }
}

struct Marking {
    pending: Vec<Value>,
    propositions: Vec<bool>,
    /// What history would put into each object, should that object turn out to be reachable.
    past_contents: FxHashMap<Value, Vec<Value>>,
    live: usize,
}

impl Heap {
    /// Whether enough has been allocated to make a collection worth its time.
    #[inline(always)]
    pub fn wants_collection(&self) -> bool {
        self.pace.debt > self.pace.allowance
    }

    /// Asks for a collection after every allocation, to find missing roots.
    pub fn collect_at_every_allocation(&mut self) {
        (self.pace.stress, self.pace.allowance) = (true, 0);
    }

    /// Brings the next collection forward, if more than `room` bytes could be allocated before it.
    pub fn collect_within(&mut self, room: usize) {
        self.pace.allowance = self.pace.allowance.min(room);
    }

    /// Counts memory taken outside the heap that a collection might give back.
    #[inline]
    pub fn charge(&mut self, bytes: usize) {
        self.pace.debt += bytes;
    }

    /// An upper estimate of the memory in use. It is close just after a collection.
    pub fn bytes(&self) -> usize {
        self.pace.live + self.pace.debt + self.symbols.bytes()
    }

    /// Frees what neither `roots` nor a global variable reaches. Returns, for each proposition,
    /// whether one of its terms was reached.
    pub fn collect(&mut self, mut roots: Tracer) -> Vec<bool> {
        let written = self.touched.iter().flat_map(|write| [write.object, write.value]);
        self.globals.iter().copied().chain(written).for_each(|value| roots.reach(value));
        self.conses.start_marking();
        self.instances.start_marking();
        self.closures.start_marking();
        self.cells.start_marking();
        self.boxed.start_marking();
        let mut marking = Marking {
            pending: roots.pending,
            propositions: vec![false; self.propositions.len()],
            past_contents: FxHashMap::default(),
            live: 0,
        };
        self.mark(&mut marking);
        self.mark_history(&mut marking);
        self.boxed.drop_unreached();
        self.conses.sweep();
        self.instances.sweep();
        self.closures.sweep();
        self.cells.sweep();
        self.boxed.sweep();
        // Most roots of a large run are clauses, each a cache miss that `live` does not show.
        let work = marking.live + 32 * roots.roots;
        self.pace.allowance = if self.pace.stress { 0 } else { work.max(SMALLEST_ALLOWANCE) };
        (self.pace.debt, self.pace.live) = (0, marking.live);
        marking.propositions
    }

    fn mark_history(&mut self, marking: &mut Marking) {
        let mut journal = std::mem::take(&mut self.journal);
        for run in journal.data.runs().chain(journal.variables.runs()) {
            let mut places = FxHashSet::default();
            run.retain(|undo| !undo.is_outranked(&journal.lasting) && places.insert(undo.place));
            for &Undo { place: (owner, key), old, .. } in run.iter() {
                if self.is_unreached(owner) {
                    marking.past_contents.entry(owner).or_default().extend([key, old]);
                } else {
                    marking.pending.extend([key, old]);
                }
            }
        }
        journal.lasting.clear();
        self.mark(marking);
        for run in journal.data.runs().chain(journal.variables.runs()) {
            run.retain(|undo| !self.is_unreached(undo.place.0));
            VecDeque::shrink_to(run, 2 * run.len());
            marking.live += run.len() * size_of::<Undo>();
        }
        self.journal = journal;
    }

    fn is_unreached(&self, owner: Value) -> bool {
        let unreached = |tag, test: &dyn Fn(usize) -> bool| owner.index_if(tag).is_some_and(test);
        unreached(Tag::Instance, &|index| self.instances.is_unreached(index))
            || unreached(Tag::Cell, &|index| self.cells.is_unreached(index))
            || unreached(Tag::Boxed, &|index| self.boxed.is_unreached(index))
    }

    fn mark(&mut self, marking: &mut Marking) {
        while let Some(value) = marking.pending.pop() {
            let Some(bytes) = self.scan(value, marking) else { continue };
            marking.live += bytes;
            if !marking.past_contents.is_empty() {
                marking.pending.extend(marking.past_contents.remove(&value).unwrap_or_default());
            }
        }
    }

    /// Queues what `value` holds and returns its size, unless it was reached before.
    #[inline]
    fn scan(&mut self, value: Value, marking: &mut Marking) -> Option<usize> {
        let pending = &mut marking.pending;
        if let Some(index) = value.index_if(Tag::Cons) {
            let (head, tail) = self.conses.reach(index).then(|| self.conses.items[index])?;
            pending.extend([tail, head]);
            Some(16)
        } else if let Some(index) = value.index_if(Tag::Instance) {
            let slots = self.instances.reach(index).then(|| &self.instances.items[index].slots)?;
            pending.extend_from_slice(slots);
            Some(size_of::<Instance>() + 16 + 8 * slots.len())
        } else if let Some(index) = value.index_if(Tag::Closure) {
            let closure = self.closures.reach(index).then(|| &self.closures.items[index])?;
            pending.extend_from_slice(&closure.captured);
            Some(size_of::<Closure>() + 16 + 8 * closure.captured.len())
        } else if let Some(index) = value.index_if(Tag::Cell) {
            pending.push(self.cells.reach(index).then(|| self.cells.items[index].value)?);
            Some(size_of::<Cell>())
        } else if let Some(index) = value.index_if(Tag::Boxed) {
            let boxed = self.boxed.reach(index).then(|| &self.boxed.items[index])?;
            match boxed {
                Boxed::Array(array) => {
                    pending.extend(array.storage.iter().filter(|item| item.as_fixnum().is_none()));
                }
                Boxed::Table(table) => {
                    pending.extend(table.entries.iter().flat_map(|entry| [entry.key, entry.value]));
                }
                Boxed::Foreign(foreign) => foreign.trace(&mut |value| pending.push(value)),
                _ => {}
            }
            Some(boxed.bytes())
        } else {
            let index = value.as_term()? as usize / 2;
            if std::mem::replace(marking.propositions.get_mut(index)?, true) {
                return None;
            }
            let info = self.propositions[index];
            pending.extend([
                info.tag,
                info.path,
                info.owner,
                info.slot,
                info.parent,
                info.attributes,
            ]);
            Some(size_of_val(&info))
        }
    }
}
