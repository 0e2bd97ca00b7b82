//! What is remembered about single matches.
//!
//! A match of a rule that has only positive patterns is found once, and needs no record. With
//! `absent`, `believed` or an aggregate it can be found again, so its firing is recorded until it stops
//! holding. A match that derives a fact is recorded as that fact's support.

use crate::agenda::{Packed, SearchNode};
use crate::bucket::{Bucket, Buckets};
use crate::search::{Consulted, is_element};
use crate::values::{hash_of, mix, same};
use crate::{ElementId, Match, Rule, RuleId};
use cool_objects::{Heap, Value};
use smallvec::SmallVec;
use std::rc::Rc;

/// A record's id is a serial number, and then so many bits for its cell.
const CELL_BITS: u32 = 28;

#[derive(Clone)]
pub(crate) enum Subject {
    Fired(Rc<Match>),
    /// A match that is recorded only as a support. It has no guards, so its values are not kept.
    Supporting(Rc<Rule>, SmallVec<[ElementId; 3]>),
    /// A partial match that waits for a change of belief.
    Suspended(Packed),
}

#[derive(Clone)]
pub(crate) struct Record {
    pub(crate) id: u64,
    pub(crate) subject: Subject,
    pub(crate) consulted: Consulted,
    pub(crate) derived: SmallVec<[Value; 2]>,
    /// The hashes that it is found by: its identity, and what each inner pattern shares with it.
    keys: SmallVec<[u64; 2]>,
}

fn identity_key(hash: u64) -> u64 {
    mix(1, hash)
}

fn node_identity(node: &[u64]) -> u64 {
    node.iter().fold(0, |hash, &word| mix(hash, word))
}

fn guard_key(rule: RuleId, pattern: usize, shared: u64) -> u64 {
    mix(mix(2, (rule.0 as u64) << 20 | pattern as u64), shared)
}

impl Subject {
    /// The rule and the elements of a whole match.
    #[inline]
    pub(crate) fn matched(&self) -> Option<(&Rc<Rule>, &[ElementId])> {
        match self {
            Self::Fired(fired) => Some((&fired.rule, &fired.elements)),
            Self::Supporting(rule, elements) => Some((rule, elements)),
            Self::Suspended(_) => None,
        }
    }
}

impl Match {
    fn identity(&self, heap: &Heap) -> u64 {
        let has_values = !self.rule.identifying.is_empty() || !self.rule.collected.is_empty();
        let values = if has_values { hash_of(heap, self.identifying_values(heap)) } else { 0 };
        let start = mix(values, self.rule.id.0 as u64);
        self.elements.iter().fold(start, |hash, element| mix(hash, element.0))
    }

    fn is_same_as(&self, heap: &Heap, other: &Self) -> bool {
        let mut others = other.identifying_values(heap);
        let agrees = |own| others.next().is_some_and(|other| same(heap, own, other));
        self.rule.id == other.rule.id
            && self.elements == other.elements
            && self.identifying_values(heap).all(agrees)
    }

    /// A collected list counts as its length and its members. A variable that is both 1 and 1.0 has
    /// the one that the search met first, and that must not make a list another.
    fn identifying_values(&self, heap: &Heap) -> impl Iterator<Item = Value> {
        let spread = |&var: &usize| {
            let members = || heap.iter(self.values[var]);
            std::iter::once(Value::count(members().count())).chain(members())
        };
        let whole = self.rule.identifying.iter().map(|&var| self.values[var]);
        whole.chain(self.rule.collected.iter().flat_map(spread))
    }
}

impl Record {
    #[inline]
    pub(crate) fn new(
        heap: &Heap,
        id: u64,
        subject: Subject,
        mut consulted: Consulted,
        derived: SmallVec<[Value; 2]>,
    ) -> Self {
        let mut keys = SmallVec::new();
        match &subject {
            Subject::Supporting(..) => {}
            Subject::Suspended(node) => keys.push(identity_key(node_identity(node))),
            Subject::Fired(fired) => {
                keys.push(identity_key(fired.identity(heap)));
                for (number, negated) in fired.rule.negated.iter().enumerate() {
                    let shared =
                        hash_of(heap, negated.shared.iter().map(|&(_, var)| fired.values[var]));
                    keys.push(guard_key(fired.rule.id, number, shared));
                }
            }
        }
        if consulted.len() > 1 {
            consulted.sort_unstable_by_key(|&(term, is_true)| (term.to_bits(), is_true));
            consulted.dedup();
        }
        Self { id, subject, consulted, derived, keys }
    }

    pub(crate) fn fired(&self) -> Option<&Rc<Match>> {
        if let Subject::Fired(fired) = &self.subject { Some(fired) } else { None }
    }

    fn file(&self, by_element: &mut Vec<Bucket>, by_fact: &mut Vec<Supports>, is_present: bool) {
        self.each_element(|own| entry(by_element, own.cell()).set(self.id, is_present));
        for index in self.derived.iter().filter_map(|fact| fact.instance_index()) {
            entry(by_fact, index).all.set(self.id, is_present);
        }
    }

    /// Lists the elements that it is found by, once each.
    ///
    /// A record that supports a fact must end as soon as any of its elements is removed, and one that
    /// ignores other slots must follow each. Any other is harmless once stale, so its newest will do.
    #[inline]
    fn each_element(&self, mut visit: impl FnMut(ElementId)) {
        match &self.subject {
            Subject::Suspended(node) => {
                let picks = SearchNode::unpack(node).picks.iter().copied();
                picks
                    .filter(|&pick| is_element(pick))
                    .max()
                    .map(ElementId)
                    .into_iter()
                    .for_each(visit);
            }
            Subject::Fired(fired) if self.derived.is_empty() && !fired.rule.ignores_other_slots => {
                fired.elements.iter().max().copied().into_iter().for_each(visit);
            }
            whole => {
                let elements = whole.matched().map_or(&[][..], |(_, elements)| elements);
                for (position, &id) in elements.iter().enumerate() {
                    if !elements[..position].contains(&id) {
                        visit(id);
                    }
                }
            }
        }
    }
}

/// What supports one derived fact.
#[derive(Clone, Default)]
struct Supports {
    all: Bucket,
    /// The one that supports it without a cycle, or 0.
    well_founded: u64,
}

#[derive(Default)]
pub(crate) struct Records {
    cells: Vec<Option<Record>>,
    /// Changes are undone in reverse order, so a record that is put back finds its old cell last here.
    free: Vec<usize>,
    by_key: Buckets,
    /// By the cell of an element. A fact keeps its cell when it is modified.
    by_element: Vec<Bucket>,
    /// By the index of a derived fact's instance.
    by_fact: Vec<Supports>,
    /// The newest records, which are in neither of those two yet. While no fact goes, none need be.
    unfiled: Vec<u64>,
    /// The records that rely on a term being true, or not true.
    pub(crate) watching: Buckets<(Value, bool)>,
    /// A restore does not lower this, so that no id is used twice.
    serial: u64,
}

fn cell_of(id: u64) -> usize {
    (id % (1 << CELL_BITS)) as usize
}

/// An entry of a table that grows as it is needed.
#[inline]
fn entry<T: Clone + Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if index >= table.len() {
        table.resize(index + 1, T::default());
    }
    &mut table[index]
}

impl Records {
    /// The id for the next record, which must be put before any other is put or taken.
    pub(crate) fn new_id(&mut self) -> u64 {
        self.serial += 1;
        self.serial << CELL_BITS | self.free.last().copied().unwrap_or(self.cells.len()) as u64
    }

    pub(crate) fn size(&self) -> usize {
        self.cells.len() - self.free.len()
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.size() == 0
    }

    #[inline]
    pub(crate) fn get(&self, id: u64) -> Option<&Record> {
        self.cells.get(cell_of(id))?.as_ref().filter(|record| record.id == id)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Record> {
        self.cells.iter().flatten()
    }

    /// The records that are found by this element, oldest first. They must be [filed](Self::file).
    #[inline]
    pub(crate) fn using(&self, element: ElementId) -> impl Iterator<Item = &Record> {
        debug_assert!(self.unfiled.is_empty());
        let ids = self.by_element.get(element.cell()).into_iter().flat_map(Bucket::iter);
        let has_it = move |record: &&Record| {
            record.subject.matched().is_none_or(|(_, elements)| elements.contains(&element))
        };
        ids.filter_map(|id| self.get(id)).filter(has_it)
    }

    /// The records of a rule that an element of one of its inner patterns may affect, given the hash of
    /// what the element has in the shared fields.
    #[inline]
    pub(crate) fn guarded(
        &self,
        rule: RuleId,
        pattern: usize,
        shared: u64,
    ) -> impl Iterator<Item = u64> {
        self.by_key.items(guard_key(rule, pattern, shared))
    }

    /// The records that derive a fact, oldest first. They must be [filed](Self::file).
    pub(crate) fn supporting(&self, fact: Value) -> impl Iterator<Item = u64> {
        debug_assert!(self.unfiled.is_empty());
        self.supports_of(fact).into_iter().flat_map(|own| own.all.iter())
    }

    /// The record that a derived fact rests on.
    pub(crate) fn support_of(&self, fact: Value) -> Option<u64> {
        self.supports_of(fact).map(|own| own.well_founded).filter(|&id| id != 0)
    }

    /// Gives the one that it rested on.
    pub(crate) fn set_support(&mut self, fact: Value, record: Option<u64>) -> Option<u64> {
        let own = &mut entry(&mut self.by_fact, fact.instance_index()?).well_founded;
        Some(std::mem::replace(own, record.unwrap_or(0))).filter(|&id| id != 0)
    }

    /// Whether a record derives a fact.
    pub(crate) fn supports(&mut self, fact: Value, id: u64) -> bool {
        self.file();
        self.supports_of(fact).is_some_and(|own| own.all.contains(id))
    }

    /// Adds a fact to those that a record derives already.
    pub(crate) fn push_derived(&mut self, id: u64, fact: Value) {
        self.file();
        if let Some((record, index)) = self.cells[cell_of(id)].as_mut().zip(fact.instance_index()) {
            record.derived.push(fact);
            entry(&mut self.by_fact, index).all.insert(id);
        }
    }

    /// Undoes that, and gives the fact.
    pub(crate) fn pop_derived(&mut self, id: u64) -> Option<Value> {
        self.file();
        let fact = self.cells[cell_of(id)].as_mut()?.derived.pop()?;
        self.by_fact[fact.instance_index()?].all.remove(id);
        Some(fact)
    }

    fn supports_of(&self, fact: Value) -> Option<&Supports> {
        self.by_fact.get(fact.instance_index()?)
    }

    fn with_identity(&self, hash: u64) -> impl Iterator<Item = &Record> {
        self.by_key.items(identity_key(hash)).filter_map(|id| self.get(id))
    }

    #[inline]
    pub(crate) fn of_match(&self, heap: &Heap, sought: &Match) -> Option<&Record> {
        if self.by_key.0.is_empty() {
            return None;
        }
        let is_same =
            |record: &&Record| record.fired().is_some_and(|own| own.is_same_as(heap, sought));
        self.with_identity(sought.identity(heap)).find(is_same)
    }

    pub(crate) fn has_suspended(&self, node: &[u64], consulted: &Consulted) -> bool {
        self.with_identity(node_identity(node)).any(|record| {
            matches!(&record.subject, Subject::Suspended(own) if **own == *node)
                && consulted.iter().all(|belief| record.consulted.contains(belief))
        })
    }

    #[inline]
    pub(crate) fn put(&mut self, record: Record) {
        self.index(&record, true);
        self.unfiled.push(record.id);
        match self.free.pop() {
            Some(cell) => self.cells[cell] = Some(record),
            None => self.cells.push(Some(record)),
        }
    }

    #[inline]
    pub(crate) fn take(&mut self, id: u64) -> Option<Record> {
        self.file();
        let record = self.cells.get_mut(cell_of(id))?.take_if(|record| record.id == id)?;
        self.free.push(cell_of(id));
        self.index(&record, false);
        record.file(&mut self.by_element, &mut self.by_fact, false);
        Some(record)
    }

    /// Lets every record be found by its elements and its derived facts.
    #[inline]
    pub(crate) fn file(&mut self) {
        for record in self.unfiled.drain(..).filter_map(|id| self.cells[cell_of(id)].as_ref()) {
            record.file(&mut self.by_element, &mut self.by_fact, true);
        }
    }

    #[inline]
    fn index(&mut self, record: &Record, is_present: bool) {
        let id = record.id;
        record.keys.iter().for_each(|&key| self.by_key.set(key, id, is_present));
        record.consulted.iter().for_each(|&belief| self.watching.set(belief, id, is_present));
    }
}
