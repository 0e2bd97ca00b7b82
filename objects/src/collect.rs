//! A mark-and-sweep collector. It also shortens the undo history: between two versions it keeps one
//! record for each location, and none for an object that nothing can reach.

use crate::heap::{Boxed, Cell, Closure, Instance, code_bytes};
use crate::value::Tag;
use crate::write::{HeapLocation, Undo};
use crate::{Heap, Symbol, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::ops::Range;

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
    /// What to keep along with each value, should that value turn out to be reachable.
    dependents: FxHashMap<Value, Vec<Value>>,
    sought: Range<i64>,
}

impl Tracer {
    /// A tracer whose collection lists the integers in this range that it meets outside arrays.
    /// They can stand for things that live outside the heap.
    pub fn seeking(sought: Range<i64>) -> Self {
        Self { sought, ..Self::default() }
    }

    /// Keeps `value`, and all that it refers to.
    #[inline]
    pub fn reach(&mut self, value: Value) {
        self.roots += 1;
        if value.to_bits() & 3 == 3 || self.seeks(value) {
            self.pending.push(value);
        }
    }

    /// Keeps `value` for as long as the symbol is kept.
    #[inline]
    pub fn reach_through(&mut self, heap: &Heap, name: Symbol, value: Value) {
        if heap.symbols.is_permanent(name) {
            self.reach(value);
        } else if value != Value::UNBOUND {
            self.dependents.entry(name.into()).or_default().push(value);
        }
    }

    #[inline]
    fn seeks(&self, value: Value) -> bool {
        value.as_fixnum().is_some_and(|n| self.sought.contains(&n))
    }
}

/// A collection under way. Nothing may be allocated or written until it is [swept](Heap::sweep).
pub struct Marking {
    tracer: Tracer,
    propositions: Vec<bool>,
    integers: Vec<i64>,
    live: usize,
}

impl Marking {
    /// Whether a term of the proposition with this index has been reached.
    pub fn has_proposition(&self, index: usize) -> bool {
        self.propositions.get(index) == Some(&true)
    }

    /// The size of all that has been reached.
    pub fn bytes(&self) -> usize {
        self.live
    }
}

/// What a collection found, for the owners of what lives outside the heap.
pub struct Collected {
    /// For each proposition, whether one of its terms was reached.
    pub reached_propositions: Vec<bool>,
    /// The integers that were [sought](Tracer::seeking) and met, with repeats.
    pub reached_integers: Vec<i64>,
    /// The [code](Heap::code) that was freed.
    pub freed_codes: Vec<usize>,
    /// The temporary symbols that were freed.
    pub freed_symbols: Vec<Symbol>,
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

    /// Frees what neither `roots` nor a global variable reaches.
    pub fn collect(&mut self, roots: Tracer) -> Collected {
        let marking = self.mark(roots);
        self.sweep(marking)
    }

    /// Starts a collection, by finding what `roots` and the global variables reach.
    pub fn mark(&mut self, mut roots: Tracer) -> Marking {
        for (index, &value) in self.globals.iter().enumerate() {
            roots.reach_through(self, Symbol::from_index(index), value);
        }
        let written = self.touched.iter().flat_map(|write| [write.object, write.value]);
        written.for_each(|value| roots.reach(value));
        self.conses.start_marking();
        self.instances.start_marking();
        self.closures.start_marking();
        self.cells.start_marking();
        self.boxed.start_marking();
        self.codes.start_marking();
        self.symbols.start_marking();
        let propositions = vec![false; self.propositions.len()];
        let mut marking = Marking { tracer: roots, propositions, integers: Vec::new(), live: 0 };
        self.mark_pending(&mut marking);
        self.mark_history(&mut marking);
        marking
    }

    /// Keeps more values in a collection that has started.
    pub fn mark_also(&mut self, marking: &mut Marking, values: impl IntoIterator<Item = Value>) {
        values.into_iter().for_each(|value| marking.tracer.reach(value));
        self.mark_pending(marking);
    }

    /// Whether the collection under way has reached a pair.
    pub fn has_marked_pair(&self, value: Value) -> bool {
        value.index_if(Tag::Cons).is_some_and(|index| !self.conses.is_unreached(index))
    }

    /// Ends a collection, by freeing all that it has not reached.
    pub fn sweep(&mut self, marking: Marking) -> Collected {
        let mut live = marking.live + self.sweep_history();
        let freed_codes = self.codes.unreached().collect();
        self.boxed.drop_unreached();
        self.codes.drop_unreached();
        self.conses.sweep();
        self.instances.sweep();
        self.closures.sweep();
        self.cells.sweep();
        self.boxed.sweep();
        self.codes.sweep();
        self.cons_ages.follow(&self.conses);
        self.closure_ages.follow(&self.closures);
        live += self.cons_ages.bytes() + self.closure_ages.bytes();
        let freed_symbols = self.symbols.sweep();
        for symbol in &freed_symbols {
            if let Some(global) = self.globals.get_mut(symbol.index()) {
                *global = Value::UNBOUND;
            }
        }
        // The wait until the next collection grows with the cost of this one. Each root adds a
        // cache miss to that cost, and a large model has a root for every clause.
        let work = live + 32 * marking.tracer.roots;
        self.pace.allowance = if self.pace.stress { 0 } else { work.max(SMALLEST_ALLOWANCE) };
        (self.pace.debt, self.pace.live) = (0, live);
        Collected {
            reached_propositions: marking.propositions,
            reached_integers: marking.integers,
            freed_codes,
            freed_symbols,
        }
    }

    fn mark_history(&mut self, marking: &mut Marking) {
        let mut journal = std::mem::take(&mut self.journal);
        for run in journal.data.runs().chain(journal.variables.runs()) {
            let mut locations = FxHashSet::default();
            run.retain(|undo| {
                !undo.is_outranked(&journal.lasting) && locations.insert(undo.location)
            });
            for &Undo { location: HeapLocation { owner, key }, old, .. } in run.iter() {
                if self.is_unreached(owner) {
                    marking.tracer.dependents.entry(owner).or_default().extend([key, old]);
                } else {
                    marking.tracer.pending.extend([key, old]);
                }
            }
        }
        journal.lasting.clear();
        self.journal = journal;
        self.mark_pending(marking);
    }

    /// Drops the records of unreached objects, and returns the size of the rest.
    fn sweep_history(&mut self) -> usize {
        let (mut journal, mut bytes) = (std::mem::take(&mut self.journal), 0);
        for run in journal.data.runs().chain(journal.variables.runs()) {
            run.retain(|undo| !self.is_unreached(undo.location.owner));
            VecDeque::shrink_to(run, 2 * run.len());
            bytes += run.len() * size_of::<Undo>();
        }
        self.journal = journal;
        bytes
    }

    fn is_unreached(&self, owner: Value) -> bool {
        let unreached = |tag, test: &dyn Fn(usize) -> bool| owner.index_if(tag).is_some_and(test);
        unreached(Tag::Instance, &|index| self.instances.is_unreached(index))
            || unreached(Tag::Cell, &|index| self.cells.is_unreached(index))
            || unreached(Tag::Boxed, &|index| self.boxed.is_unreached(index))
            || owner.as_symbol().is_some_and(|name| self.symbols.is_unreached(name))
    }

    fn mark_pending(&mut self, marking: &mut Marking) {
        while let Some(value) = marking.tracer.pending.pop() {
            if value.is_nil() {
                continue;
            }
            let Some(bytes) = self.scan(value, marking) else { continue };
            marking.live += bytes;
            let Tracer { pending, dependents, .. } = &mut marking.tracer;
            if !dependents.is_empty() {
                pending.extend(dependents.remove(&value).unwrap_or_default());
            }
        }
    }

    /// Queues what `value` holds and returns its size, unless it was reached before.
    #[inline]
    fn scan(&mut self, value: Value, marking: &mut Marking) -> Option<usize> {
        let pending = &mut marking.tracer.pending;
        if let Some(index) = value.index_if(Tag::Cons) {
            let (head, tail) = self.conses.reach(index).then(|| self.conses.items[index])?;
            pending.extend([tail, head]);
            Some(16)
        } else if let Some(integer) = value.as_fixnum() {
            if marking.tracer.seeks(value) {
                marking.integers.push(integer);
            }
            None
        } else if let Some(name) = value.as_symbol() {
            // The symbol table accounts for a symbol's size. Its value and its function are kept
            // through `dependents`.
            self.symbols.reach(name).then_some(0)
        } else if let Some(index) = value.index_if(Tag::Instance) {
            let slots = self.instances.reach(index).then(|| &self.instances.items[index].slots)?;
            pending.extend_from_slice(slots);
            Some(size_of::<Instance>() + 16 + 8 * slots.len())
        } else if let Some(index) = value.index_if(Tag::Closure) {
            let closure = self.closures.reach(index).then(|| &self.closures.items[index])?;
            pending.extend_from_slice(&closure.captured);
            let mut bytes = size_of::<Closure>() + 16 + 8 * closure.captured.len();
            if self.codes.reach(closure.code as usize) {
                let constants = &self.codes.items[closure.code as usize];
                pending.extend_from_slice(constants);
                bytes += code_bytes(constants);
            }
            Some(bytes)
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
                info.source,
                info.presence,
            ]);
            Some(size_of_val(&info))
        }
    }
}
