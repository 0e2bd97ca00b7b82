//! Remembering what failed, so that a search need not try it again.
//!
//! A plan that keeps wasting work is swapped for its [twin](twin), which has the same steps. For
//! each step and each *context*, the values that the rest of the search depends on, the twin keeps a
//! list of the candidates that are still alive. A candidate that leads to no match is taken off, and
//! watches the [reasons](Reason) why. When one of those goes, it is put back. A candidate that stays
//! alive may have its [rows](rows) kept.
//!
//! The lists are what Rete would store, but only for the joins that a search has really made. They
//! are a cache: no answer depends on them, no version records them, and a restore drops them.

mod groups;
mod payoff;
mod rows;
mod twin;

pub(crate) use groups::Group;
pub(crate) use payoff::Payoff;
pub(crate) use rows::Rows;
pub(crate) use twin::Remembering;

use crate::bucket::Bucket;
use crate::memory::Memory;
use crate::network::{AlphaId, IndexId};
use crate::ranges::Span;
use crate::values::mix;
use crate::{ElementId, Var};
use cool_objects::{Heap, Symbol, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The memo may take this much, and this much more for each element.
const LEAST_ROOM: usize = 32 << 20;
const ROOM_PER_ELEMENT: usize = 1 << 10;
const BYTES_PER_CONTEXT: usize = 128;
const BYTES_PER_WATCHER: usize = 96;

/// Something that has to happen before a failure could turn into a match.
#[derive(Clone, Copy)]
pub(crate) struct Reason {
    /// The hash of the event, made odd. Two events with one hash only wake more than they need to.
    event: u64,
    /// Where an element that arrives in an ordered index must lie.
    span: Span,
}

impl Reason {
    /// The failure may not last, for a reason that cannot be watched.
    pub(crate) const UNKNOWN: Self = Self { event: 0, span: Span::ALL };
    /// It is no failure: every step has been matched, and a row has been noted.
    pub(crate) const ROW: Self = Self { event: 2, span: Span::ALL };

    pub(crate) fn removal(id: u64) -> Self {
        Self::of(mix(1, id))
    }

    /// An element arrives under a key.
    pub(crate) fn arrival(alpha: AlphaId, index: IndexId, key: u64, span: Span) -> Self {
        let index = match index {
            IndexId::None => 0,
            IndexId::Hashed(number) => 2 * number + 1,
            IndexId::Ordered(number) => 2 * number + 2,
        };
        Self { span, ..Self::of(mix(mix(2, (alpha as u64) << 24 | index as u64), key)) }
    }

    /// A candidate is put back on a list.
    pub(crate) fn revival(list: usize) -> Self {
        Self::of(mix(3, list as u64))
    }

    fn of(hash: u64) -> Self {
        Self { event: hash | 1, span: Span::ALL }
    }

    pub(crate) fn is_unknown(&self) -> bool {
        self.event == Self::UNKNOWN.event
    }

    pub(crate) fn is_row(&self) -> bool {
        self.event == Self::ROW.event
    }
}

/// The candidates for one step in one context.
#[derive(Default)]
pub(crate) struct List {
    /// They may have left working memory since.
    pub(crate) alive: Bucket,
    /// The elements from this id up have not been considered yet.
    pub(crate) seen_to: u64,
    /// Nor have those below this id. Most searches stop early, so they are taken as they are reached.
    pub(crate) seen_from: u64,
    /// How often a postponed bound could have narrowed it.
    pub(crate) narrowings: u32,
    pub(crate) rows: FxHashMap<u64, Rows>,
}

#[derive(Clone, Copy)]
enum Watcher {
    Candidate {
        list: usize,
        id: u64,
        span: Span,
    },
    /// A member of an aggregate, by the tag that its fact was made with.
    Member {
        group: usize,
        made: u64,
    },
}

#[derive(Default)]
pub(crate) struct Memo {
    pub(crate) lists: Vec<List>,
    pub(crate) groups: Vec<Group>,
    /// The number of a list or a group, by its owner and its context.
    by_context: FxHashMap<Box<[u64]>, usize>,
    watchers: FxHashMap<u64, SmallVec<[Watcher; 1]>>,
    /// The values in the contexts. They are compared by address, so none may be freed.
    held: Vec<Value>,
    context: Vec<u64>,
    pub(crate) bytes: usize,
    /// Whether working memory has changed in a way that no watcher was told of.
    pub(crate) is_stale: bool,
    last_owner: u64,
}

/// Whose list or group is wanted, and what it depends on.
pub(crate) struct Context<'a> {
    /// From [`Memo::new_owners`].
    pub(crate) owner: u64,
    pub(crate) variables: &'a [Var],
    pub(crate) globals: &'a [Symbol],
    pub(crate) values: &'a [Value],
}

impl Context<'_> {
    fn values<'a>(&'a self, heap: &'a Heap) -> impl Iterator<Item = Value> + 'a {
        let globals = self.globals.iter().map(|&name| heap.global(name));
        self.variables.iter().map(|&var| self.values[var]).chain(globals)
    }
}

impl Memo {
    /// The first of so many numbers that no other owner has. None is 0.
    pub(crate) fn new_owners(&mut self, count: usize) -> u64 {
        self.last_owner += count as u64;
        self.last_owner + 1 - count as u64
    }

    #[inline]
    pub(crate) fn is_watching(&self) -> bool {
        !self.watchers.is_empty()
    }

    /// Whether it takes less than a quarter of the memory limit, and not much more than the facts.
    pub(crate) fn has_room(&self, memory: &Memory, limit: usize) -> bool {
        self.bytes < (limit / 4).min(LEAST_ROOM + ROOM_PER_ELEMENT * memory.size())
    }

    /// It must not be called during a search.
    pub(crate) fn clear(&mut self) {
        *self = Self { last_owner: self.last_owner, ..Self::default() };
    }

    /// The number of what is kept for a context.
    pub(crate) fn find(
        &mut self,
        heap: &Heap,
        memory: &Memory,
        context: &Context,
    ) -> Option<usize> {
        self.context.clear();
        self.context.push(context.owner);
        for value in context.values(heap) {
            self.context.push(value.to_bits());
            // A call may read a fact's slots, and those are the same only while its element is.
            if value.is_instance() {
                self.context.push(memory.of_object(value).map_or(0, |element| element.id.0));
            }
        }
        self.by_context.get(&self.context[..]).copied()
    }

    /// Keeps a number for the context that was just not found.
    pub(crate) fn add(&mut self, heap: &Heap, context: &Context, number: usize) {
        let is_plain = |value: &Value| value.as_fixnum().is_some();
        self.held.extend(context.values(heap).filter(|value| !is_plain(value)));
        self.by_context.insert(self.context[..].into(), number);
        self.bytes += BYTES_PER_CONTEXT + 2 * size_of_val(&self.context[..]);
    }

    /// Takes a candidate off its list, until any of these reasons goes.
    pub(crate) fn bury(&mut self, list: usize, id: u64, reasons: &[Reason]) {
        self.lists[list].alive.remove(id);
        self.bytes = self.bytes.saturating_sub(size_of::<u64>());
        self.drop_rows(list, id);
        self.watch_all(list, id, reasons);
    }

    fn watch_all(&mut self, list: usize, id: u64, reasons: &[Reason]) {
        for &Reason { event, span } in reasons.iter().filter(|reason| !reason.is_row()) {
            self.watch(event, Watcher::Candidate { list, id, span });
        }
    }

    fn watch(&mut self, event: u64, watcher: Watcher) {
        self.watchers.entry(event).or_default().push(watcher);
        self.bytes += BYTES_PER_WATCHER;
    }

    /// Tells the watchers of an event. `place` is that of an element that arrives in an ordered index.
    pub(crate) fn announce(&mut self, memory: &Memory, reason: Reason, place: Option<u64>) {
        let mut events: SmallVec<[(u64, Option<u64>); 8]> =
            [(reason.event, place)].into_iter().collect();
        while let Some((event, place)) = events.pop() {
            let Some(mut watchers) = self.watchers.remove(&event) else { continue };
            let count = watchers.len();
            watchers.retain(|watcher| match *watcher {
                Watcher::Candidate { span, .. } if place.is_some_and(|own| !span.contains(own)) => {
                    true
                }
                Watcher::Candidate { list, id, .. } => {
                    self.drop_rows(list, id);
                    let alive = &mut self.lists[list].alive;
                    if memory.get(ElementId(id)).is_some() && !alive.contains(id) {
                        events.push((Reason::revival(list).event, None));
                        alive.insert(id);
                        self.bytes += size_of::<u64>();
                    }
                    false
                }
                Watcher::Member { group, made } => {
                    self.groups[group].remove(made);
                    false
                }
            });
            self.bytes = self.bytes.saturating_sub(BYTES_PER_WATCHER * (count - watchers.len()));
            if !watchers.is_empty() {
                self.watchers.insert(event, watchers);
            }
        }
    }

    pub(crate) fn trace(&self, reach: &mut impl FnMut(Value)) {
        self.held.iter().copied().for_each(&mut *reach);
        let rows = self.lists.iter().flat_map(|list| list.rows.values());
        rows.flat_map(|rows| &rows.values).copied().for_each(&mut *reach);
        self.groups.iter().for_each(|group| group.trace(reach));
    }
}
