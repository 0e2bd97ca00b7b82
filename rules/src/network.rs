//! The alpha network: it sorts elements by the tests that need no other element, and indexes them
//! for joins.
//!
//! All of this follows from working memory, so it is not versioned: undoing a change to memory
//! goes through the same code as making it.

use crate::bucket::{Bucket, Buckets};
use crate::memo::{Memo, Reason};
use crate::memory::{Fields, Memory};
use crate::ranges::{Ordered, Span, place};
use crate::values::{index_key, same};
use crate::{Constraint, Element, ElementId, Field, Operand, Predicate, Root, RuleId};
use cool_objects::{Heap, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) type AlphaId = usize;

/// A pattern that takes its candidates from an alpha memory.
#[derive(Clone, Copy)]
pub(crate) struct Successor {
    pub(crate) rule: RuleId,
    pub(crate) role: Role,
}

#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// The rule's positive pattern at this position.
    Positive(usize),
    /// The rule's pattern with this number among those inside other conditions.
    Negated(usize),
}

/// An alpha memory's elements by the values of some fields. It is filled only when a search needs
/// it, so neither an element that is removed before then nor an unused index costs anything.
struct Index {
    fields: Vec<Field>,
    buckets: Buckets,
    /// It holds the elements whose ids are below this, and no others.
    filled_to: u64,
    /// Whether the memo has ever waited for an arrival in it.
    is_watched: bool,
}

/// The same, with the elements under each key in the order of one more field.
struct OrderedIndex {
    fields: Vec<Field>,
    by: Field,
    entries: Ordered,
    filled_to: u64,
    is_watched: bool,
}

/// One of an alpha memory's indexes.
#[derive(Clone, Copy)]
pub(crate) enum IndexId {
    None,
    Hashed(usize),
    Ordered(usize),
}

/// The elements that pass some constant tests.
#[derive(Default)]
pub(crate) struct AlphaMemory {
    tests: Vec<(Field, Constraint)>,
    pub(crate) all: Bucket,
    /// A number above the id of every element that it has ever held.
    ceiling: u64,
    indexes: Vec<Index>,
    ordered: Vec<OrderedIndex>,
    is_watched: bool,
    /// How many elements have come and gone.
    pub(crate) changes: u64,
    pub(crate) successors: Vec<Successor>,
}

impl AlphaMemory {
    /// The members whose indexed fields have this hash, or all of them without an index.
    #[inline(always)]
    pub(crate) fn bucket(&self, index: Option<usize>, hash: u64) -> Option<&Bucket> {
        index.map_or(Some(&self.all), |index| self.indexes[index].buckets.0.get(&hash))
    }

    #[inline]
    fn accepts(&self, heap: &Heap, fields: Fields) -> bool {
        self.tests.iter().all(|(field, constraint)| {
            let value = fields.get(*field);
            match constraint {
                Constraint::Is(predicate, Operand::Constant(constant)) => {
                    predicate.holds(heap, value, *constant)
                }
                Constraint::Is(..) | Constraint::Member(_) | Constraint::Anything => true,
                Constraint::OneOf(values) => values.iter().any(|&other| same(heap, value, other)),
            }
        })
    }

    #[inline]
    fn set(&mut self, heap: &Heap, id: ElementId, fields: Fields, is_present: bool) {
        self.all.set(id.0, is_present);
        self.changes += 1;
        self.ceiling = self.ceiling.max(id.0 + 1);
        for index in self.indexes.iter_mut().filter(|index| id.0 < index.filled_to) {
            index.buckets.set(hash_at(heap, fields, &index.fields), id.0, is_present);
        }
        for index in self.ordered.iter_mut().filter(|index| id.0 < index.filled_to) {
            index.set(heap, id.0, fields, is_present);
        }
    }

    /// An ordered index, with all the elements in it.
    pub(crate) fn ordered(&mut self, heap: &Heap, memory: &Memory, index: usize) -> &Ordered {
        let index = &mut self.ordered[index];
        if index.filled_to < self.ceiling {
            for element in self.all.from(index.filled_to).filter_map(|id| memory.get(ElementId(id)))
            {
                index.set(heap, element.id.0, memory.fields(element), true);
            }
            index.filled_to = self.ceiling;
        }
        &index.entries
    }

    /// From now on, arrivals in an index are [announced](Self::announce).
    #[inline]
    pub(crate) fn watch(&mut self, index: IndexId) {
        self.is_watched = true;
        match index {
            IndexId::None => {}
            IndexId::Hashed(index) => self.indexes[index].is_watched = true,
            IndexId::Ordered(index) => self.ordered[index].is_watched = true,
        }
    }

    /// Tells the memo under which keys an element has arrived.
    pub(crate) fn announce(
        &self,
        own: AlphaId,
        heap: &Heap,
        memory: &Memory,
        element: &Element,
        memo: &mut Memo,
    ) {
        if !self.is_watched {
            return;
        }
        let fields = memory.fields(element);
        let arrival = |index, keyed: &[Field]| {
            Reason::arrival(own, index, hash_at(heap, fields, keyed), Span::ALL)
        };
        memo.announce(memory, arrival(IndexId::None, &[]), None);
        for (number, index) in self.indexes.iter().enumerate().filter(|own| own.1.is_watched) {
            memo.announce(memory, arrival(IndexId::Hashed(number), &index.fields), None);
        }
        for (number, index) in self.ordered.iter().enumerate().filter(|own| own.1.is_watched) {
            let place = place(heap, fields.get(index.by));
            memo.announce(memory, arrival(IndexId::Ordered(number), &index.fields), Some(place));
        }
    }

    /// Makes an index ready for a search of the elements below `ceiling`.
    #[inline(always)]
    pub(crate) fn prepare(
        &mut self,
        heap: &Heap,
        memory: &Memory,
        index: Option<usize>,
        ceiling: u64,
    ) {
        let ceiling = ceiling.min(self.ceiling);
        if let Some(index) = index.filter(|&index| self.indexes[index].filled_to < ceiling) {
            self.fill(heap, memory, index, ceiling);
        }
    }

    fn fill(&mut self, heap: &Heap, memory: &Memory, index: usize, ceiling: u64) {
        let index = &mut self.indexes[index];
        for id in self.all.from(index.filled_to).take_while(|&id| id < ceiling) {
            if let Some(element) = memory.get(ElementId(id)) {
                index.buckets.set(hash_at(heap, memory.fields(element), &index.fields), id, true);
            }
        }
        index.filled_to = ceiling;
    }
}

impl OrderedIndex {
    fn set(&mut self, heap: &Heap, id: u64, fields: Fields, is_present: bool) {
        let (key, place) = (hash_at(heap, fields, &self.fields), place(heap, fields.get(self.by)));
        self.entries.set(key, place, id, is_present);
    }
}

#[inline(always)]
fn hash_at(heap: &Heap, fields: Fields, keyed: &[Field]) -> u64 {
    index_key(heap, keyed.len(), keyed.iter().map(|&field| fields.get(field)))
}

/// The alpha memories of one root that test the same fields for equality, by the hash of their
/// constants. One lookup finds them, however many rules there are.
struct Family {
    fields: Vec<Field>,
    alphas: FxHashMap<u64, SmallVec<[AlphaId; 2]>>,
}

#[derive(Default)]
pub(crate) struct AlphaNetwork {
    pub(crate) alphas: Vec<AlphaMemory>,
    /// The alpha memories that the last element was added to or removed from.
    pub(crate) last_changed: Vec<AlphaId>,
    families: Vec<Family>,
    by_root: FxHashMap<Root, Vec<usize>>,
    /// The families of each kind's roots, as far as they have been needed.
    by_kind: Vec<Option<Box<[usize]>>>,
}

impl AlphaNetwork {
    /// The alpha memory for these constant tests, made and filled if it is new.
    pub(crate) fn alpha_for(
        &mut self,
        heap: &Heap,
        memory: &Memory,
        root: Root,
        mut tests: Vec<(Field, Constraint)>,
    ) -> AlphaId {
        tests.sort_by_key(|&(field, _)| field);
        let equalities = tests.iter().filter_map(|test| match *test {
            (field, Constraint::Is(Predicate::Equal, Operand::Constant(value))) => {
                Some((field, value))
            }
            _ => None,
        });
        let (fields, constants): (Vec<_>, Vec<_>) = equalities.unzip();
        let of_root = self.by_root.entry(root).or_default();
        let family = of_root
            .iter()
            .copied()
            .find(|&family| self.families[family].fields == fields)
            .unwrap_or_else(|| {
                of_root.push(self.families.len());
                self.families.push(Family { fields, alphas: FxHashMap::default() });
                self.by_kind.clear();
                self.families.len() - 1
            });
        let siblings = self.families[family]
            .alphas
            .entry(index_key(heap, constants.len(), constants.into_iter()))
            .or_default();
        if let Some(&existing) = siblings.iter().find(|&&alpha| self.alphas[alpha].tests == tests) {
            return existing;
        }
        let mut alpha = AlphaMemory { tests, ..AlphaMemory::default() };
        for element in memory
            .elements()
            .filter(|element| memory.kinds[element.kind as usize].roots.contains(&root))
        {
            if alpha.accepts(heap, memory.fields(element)) {
                alpha.set(heap, element.id, memory.fields(element), true);
            }
        }
        siblings.push(self.alphas.len());
        self.alphas.push(alpha);
        self.alphas.len() - 1
    }

    /// An alpha memory's index on these fields.
    pub(crate) fn index_for(&mut self, alpha: AlphaId, fields: Vec<Field>) -> usize {
        let indexes = &mut self.alphas[alpha].indexes;
        indexes.iter().position(|index| index.fields == fields).unwrap_or_else(|| {
            indexes.push(Index {
                fields,
                buckets: Buckets::default(),
                filled_to: 0,
                is_watched: false,
            });
            indexes.len() - 1
        })
    }

    /// An alpha memory's index on these fields, in the order of another.
    pub(crate) fn ordered_index_for(
        &mut self,
        alpha: AlphaId,
        fields: Vec<Field>,
        by: Field,
    ) -> usize {
        let indexes = &mut self.alphas[alpha].ordered;
        indexes.iter().position(|index| index.fields == fields && index.by == by).unwrap_or_else(
            || {
                let entries = Ordered::default();
                indexes.push(OrderedIndex { fields, by, entries, filled_to: 0, is_watched: false });
                indexes.len() - 1
            },
        )
    }

    /// Adds an element to the alpha memories that accept it, or removes it from them, and lists
    /// them in `last_changed`.
    pub(crate) fn set(
        &mut self,
        heap: &Heap,
        memory: &Memory,
        element: &Element,
        is_present: bool,
    ) {
        let (kind, fields) = (element.kind as usize, memory.fields(element));
        if kind >= self.by_kind.len() {
            self.by_kind.resize(memory.kinds.len(), None);
        }
        let of_roots = || {
            memory.kinds[kind]
                .roots
                .iter()
                .filter_map(|root| self.by_root.get(root))
                .flatten()
                .copied()
                .collect()
        };
        self.last_changed.clear();
        for &family in &**self.by_kind[kind].get_or_insert_with(of_roots) {
            let family = &self.families[family];
            let Some(candidates) = family.alphas.get(&hash_at(heap, fields, &family.fields)) else {
                continue;
            };
            for &id in candidates {
                if self.alphas[id].accepts(heap, fields) {
                    self.alphas[id].set(heap, element.id, fields, is_present);
                    self.last_changed.push(id);
                }
            }
        }
    }

    pub(crate) fn forget_kinds(&mut self) {
        self.by_kind.clear();
    }

    pub(crate) fn trace(&self, reach: &mut impl FnMut(Value)) {
        self.alphas
            .iter()
            .flat_map(|alpha| &alpha.tests)
            .for_each(|(_, constraint)| constraint.trace(reach));
    }
}
