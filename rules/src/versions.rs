//! Versions of the engine, and the primitive changes that they are made of.

use crate::engine::State;
use crate::records::Record;
use crate::values::{hash_of, mix};
use crate::{Element, ElementId, Engine};
use cool_history::History;
use cool_objects::{Heap, SlotWrite, Tracer, Value};
use rustc_hash::FxHashSet;
use std::mem;

/// One state of working memory and the agenda.
#[derive(Clone)]
pub struct Version(cool_history::Version);

/// An operation that undoes one change.
enum Undo {
    Put(Element),
    Take(ElementId),
    PutRecord(Box<Record>),
    TakeRecord(u64),
    PushDerived(u64, Value),
    PopDerived(u64),
    SetSupport(Value, Option<u64>),
    /// Cuts the deferred writes to this length, and then adds these.
    Defer(usize, Vec<SlotWrite>),
    State(Box<State>),
}

/// Slot writes made inside `lasting`. A restore undoes such a write in the fact's element but not
/// in its slot, so the element must then be refreshed.
#[derive(Default)]
pub(crate) struct LastingWrites {
    /// The facts that have had such a write.
    pub(crate) facts: FxHashSet<Value>,
    /// Whether a restore has happened since those facts were last compared with their elements.
    pub(crate) needs_refresh: bool,
}

impl LastingWrites {
    /// Remembers the facts of those writes that last.
    #[inline]
    pub(crate) fn note(&mut self, writes: impl Iterator<Item = SlotWrite>) {
        self.facts.extend(writes.filter(|write| write.lasts).map(|write| write.object));
    }
}

#[derive(Default)]
pub(crate) struct Log {
    /// Absent until the first mark, and during a restore.
    history: Option<Box<History<Undo>>>,
    /// The state need be saved only once after each mark or restore.
    has_saved_state: bool,
}

impl Log {
    #[inline(always)]
    fn is_at(&self, version: &Version) -> bool {
        self.history.as_ref().is_some_and(|history| history.is_at(&version.0))
    }

    #[inline]
    fn record(&mut self, undo: impl FnOnce() -> Undo) {
        if let Some(history) = self.history.as_mut().filter(|history| history.is_recording()) {
            history.record(undo());
        }
    }
}

impl Engine {
    /// Names the present state, in constant time.
    #[inline]
    pub fn mark(&mut self, heap: &mut Heap) -> Version {
        if !heap.touched.is_empty() {
            self.defer_writes(heap);
        }
        self.log.has_saved_state = false;
        Version(self.log.history.get_or_insert_default().mark())
    }

    /// Goes to a version.
    #[inline(always)]
    pub fn restore(&mut self, heap: &mut Heap, version: &Version) {
        if !heap.touched.is_empty() || !self.log.is_at(version) {
            self.travel_to(heap, version);
        }
    }

    #[inline(never)]
    fn travel_to(&mut self, heap: &mut Heap, version: &Version) {
        // `mark` defers all waiting writes, so these came after every version and are dropped.
        self.lasting.note(heap.touched.drain(..));
        if !self.log.is_at(version) {
            let mut history = mem::take(&mut self.log).history.unwrap_or_default();
            history.restore(&version.0, |undo| self.apply(heap, undo));
            self.log.history = Some(history);
            self.rounds.forget();
        }
        self.lasting.needs_refresh = !self.lasting.facts.is_empty();
    }

    pub(crate) fn defer_writes(&mut self, heap: &mut Heap) {
        let length = self.deferred.len();
        self.log.record(|| Undo::Defer(length, Vec::new()));
        self.lasting.note(heap.touched.iter().copied());
        self.deferred.append(&mut heap.touched);
    }

    pub(crate) fn take_deferred(&mut self) -> Vec<SlotWrite> {
        let writes = mem::take(&mut self.deferred);
        self.log.record(|| Undo::Defer(0, writes.clone()));
        writes
    }

    #[inline]
    pub(crate) fn state_mut(&mut self) -> &mut State {
        if !mem::replace(&mut self.log.has_saved_state, true) {
            self.log.record(|| Undo::State(Box::new(self.state.clone())));
        }
        &mut self.state
    }

    /// Puts an element in working memory.
    pub(crate) fn put(&mut self, heap: &Heap, element: Element) {
        self.index(heap, &element, true);
        self.log.record(|| Undo::Take(element.id));
        self.memory.put(element);
    }

    /// Takes an element out of working memory.
    pub(crate) fn take(&mut self, heap: &Heap, id: ElementId) -> Element {
        let element = self.memory.take(id);
        self.index(heap, &element, false);
        self.log.record(|| Undo::Put(element.clone()));
        element
    }

    pub(crate) fn index(&mut self, heap: &Heap, element: &Element, is_present: bool) {
        if element.is_derived {
            self.derived.set(self.contents_hash(heap, element), element.id.0, is_present);
        }
        self.network.set(heap, &self.memory, element, is_present);
    }

    pub(crate) fn contents<'a>(&'a self, element: &'a Element) -> impl Iterator<Item = Value> {
        let compared = self.memory.kinds[element.kind as usize].compared.iter();
        compared.map(|&column| element.values.get(column).copied().unwrap_or_default())
    }

    pub(crate) fn contents_hash(&self, heap: &Heap, element: &Element) -> u64 {
        mix(hash_of(heap, self.contents(element)), element.kind.into())
    }

    pub(crate) fn put_record(&mut self, record: Record) {
        self.log.record(|| Undo::TakeRecord(record.id));
        self.records.put(record);
    }

    pub(crate) fn take_record(&mut self, id: u64) -> Option<Record> {
        let record = self.records.take(id)?;
        self.log.record(|| Undo::PutRecord(Box::new(record.clone())));
        Some(record)
    }

    pub(crate) fn push_derived(&mut self, record: u64, fact: Value) {
        self.log.record(|| Undo::PopDerived(record));
        self.records.push_derived(record, fact);
    }

    /// Sets the record that a derived fact rests on, and returns the one that it rested on.
    pub(crate) fn set_support(&mut self, fact: Value, record: Option<u64>) -> Option<u64> {
        let old = self.records.set_support(fact, record);
        self.log.record(|| Undo::SetSupport(fact, old));
        old
    }

    fn apply(&mut self, heap: &Heap, undo: Undo) -> Undo {
        self.memo.is_stale |= matches!(undo, Undo::Put(_) | Undo::Take(_)) && self.memo.bytes > 0;
        match undo {
            Undo::Put(element) => {
                let id = element.id;
                self.put(heap, element);
                Undo::Take(id)
            }
            Undo::Take(id) => Undo::Put(self.take(heap, id)),
            Undo::PutRecord(record) => {
                let id = record.id;
                self.records.put(*record);
                Undo::TakeRecord(id)
            }
            Undo::TakeRecord(id) => {
                self.records.take(id).map(Box::new).map_or(Undo::TakeRecord(id), Undo::PutRecord)
            }
            Undo::PushDerived(id, fact) => {
                self.records.push_derived(id, fact);
                Undo::PopDerived(id)
            }
            Undo::PopDerived(id) => {
                Undo::PushDerived(id, self.records.pop_derived(id).unwrap_or_default())
            }
            Undo::SetSupport(fact, record) => {
                Undo::SetSupport(fact, self.set_support(fact, record))
            }
            Undo::Defer(length, writes) => {
                Undo::Defer(length, self.deferred.splice(length.., writes).collect())
            }
            Undo::State(mut state) => {
                mem::swap(&mut self.state, &mut state);
                Undo::State(state)
            }
        }
    }

    /// Lists every value that the engine holds, or that a version could bring back.
    pub fn trace_roots(&mut self, tracer: &mut Tracer) {
        let reach = &mut |value| tracer.reach(value);
        self.memory
            .elements()
            .chain(self.trace.iter().flatten().map(|trace| &trace.element))
            .for_each(|element| trace_element(element, reach));
        self.network.trace(reach);
        self.rules().for_each(|rule| rule.trace(reach));
        self.records.iter().for_each(|record| trace_record(record, reach));
        self.memo.trace(reach);
        self.held.iter().copied().for_each(&mut *reach);
        trace_state(&self.state, reach);
        trace_writes(&self.deferred, reach);
        self.lasting.facts.iter().copied().for_each(&mut *reach);
        for undo in self.log.history.iter_mut().flat_map(|history| history.runs()).flatten() {
            match undo {
                Undo::Put(element) => trace_element(element, reach),
                Undo::PutRecord(record) => trace_record(record, reach),
                Undo::Defer(_, writes) => trace_writes(writes, reach),
                Undo::State(state) => trace_state(state, reach),
                Undo::PushDerived(_, fact) => reach(*fact),
                Undo::Take(_)
                | Undo::TakeRecord(_)
                | Undo::PopDerived(_)
                | Undo::SetSupport(..) => {}
            }
        }
    }
}

fn trace_element(element: &Element, reach: &mut impl FnMut(Value)) {
    element.values.iter().chain([&element.object]).copied().for_each(reach);
}

fn trace_record(record: &Record, reach: &mut impl FnMut(Value)) {
    let values = record.fired().into_iter().flat_map(|fired| &fired.values);
    values
        .chain(&record.derived)
        .copied()
        .chain(record.consulted.iter().map(|&(term, _)| term))
        .for_each(reach);
}

fn trace_state(state: &State, reach: &mut impl FnMut(Value)) {
    for firing in state.firing.iter().chain(&state.unrecorded) {
        firing.rule.trace(reach);
        firing.values.iter().copied().for_each(&mut *reach);
    }
}

fn trace_writes(writes: &[SlotWrite], reach: &mut impl FnMut(Value)) {
    writes.iter().flat_map(|write| [write.object, write.value]).for_each(reach);
}
