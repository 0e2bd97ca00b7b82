//! What is remembered about single matches.
//!
//! A match of a rule that has only positive patterns is found once, and needs no record. With
//! `absent` or `believed` it can be found again, so its firing is recorded until it stops
//! holding. A match that derives a fact is recorded as that fact's support.

use crate::agenda::{Packed, SearchNode};
use crate::bucket::Buckets;
use crate::search::{Consulted, is_element};
use crate::values::{hash_of, mix, same};
use crate::{ElementId, Match, RuleId};
use cool_objects::{Heap, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

#[derive(Clone)]
pub(crate) enum Subject {
    Fired(Rc<Match>),
    /// A partial match that waits for a change of belief.
    Suspended(Packed),
}

#[derive(Clone)]
pub(crate) struct Record {
    pub(crate) id: u64,
    pub(crate) subject: Subject,
    pub(crate) consulted: Consulted,
    pub(crate) derived: Vec<Value>,
    /// The keys that it is indexed under.
    links: SmallVec<[u64; 4]>,
}

/// The ways to find a record. Each is hashed to a key in one table.
#[derive(Clone, Copy)]
pub(crate) enum Link {
    Identity(u64),
    /// An element whose loss ends it.
    Uses(ElementId),
    /// A rule, one of its negated patterns, and the hash of the values that an element must have
    /// there to affect the match.
    Negated(RuleId, usize, u64),
    Supports(Value),
}

impl Link {
    #[inline]
    fn key(self) -> u64 {
        match self {
            Self::Identity(hash) => mix(4, hash),
            Self::Uses(element) => mix(1, element.0),
            Self::Supports(fact) => mix(2, fact.to_bits()),
            Self::Negated(rule, number, hash) => {
                mix(mix(3, (rule.0 as u64) << 20 | number as u64), hash)
            }
        }
    }
}

impl Subject {
    fn identity(&self, heap: &Heap) -> u64 {
        match self {
            Self::Fired(fired) => fired.identity(heap),
            Self::Suspended(node) => node.iter().fold(0, |hash, &word| mix(hash, word)),
        }
    }
}

impl Match {
    fn identity(&self, heap: &Heap) -> u64 {
        let members = hash_of(heap, self.rule.members.iter().map(|&var| self.values[var]));
        self.elements
            .iter()
            .fold(mix(members, self.rule.id.0 as u64), |hash, element| mix(hash, element.0))
    }

    fn is_same_as(&self, heap: &Heap, other: &Self) -> bool {
        self.rule.id == other.rule.id
            && self.elements == other.elements
            && self.rule.members.iter().all(|&var| same(heap, self.values[var], other.values[var]))
    }
}

impl Record {
    pub(crate) fn new(
        heap: &Heap,
        id: u64,
        subject: Subject,
        consulted: Consulted,
        derived: Vec<Value>,
    ) -> Self {
        let mut links = SmallVec::<[u64; 4]>::new();
        let mut link = |link: Link| links.push(link.key());
        link(Link::Identity(subject.identity(heap)));
        // A record that supports a fact must end as soon as any of its elements is removed. Any
        // other is harmless once stale, so it is indexed under its newest element alone.
        match &subject {
            Subject::Suspended(node) => {
                SearchNode::unpack(node)
                    .picks
                    .iter()
                    .copied()
                    .filter(|&pick| is_element(pick))
                    .max()
                    .into_iter()
                    .for_each(|id| link(Link::Uses(ElementId(id))));
            }
            Subject::Fired(fired) => {
                let newest = fired.elements.iter().max();
                fired
                    .elements
                    .iter()
                    .filter(|&id| !derived.is_empty() || Some(id) == newest)
                    .for_each(|&id| link(Link::Uses(id)));
                for (number, negated) in fired.rule.negated.iter().enumerate() {
                    link(Link::Negated(
                        fired.rule.id,
                        number,
                        hash_of(heap, negated.shared.iter().map(|&(_, var)| fired.values[var])),
                    ));
                }
            }
        }
        derived.iter().for_each(|&fact| link(Link::Supports(fact)));
        links.sort_unstable();
        links.dedup();
        let mut consulted = consulted;
        consulted.sort_unstable_by_key(|&(term, is_true)| (term.to_bits(), is_true));
        consulted.dedup();
        Self { id, subject, consulted, derived, links }
    }

    pub(crate) fn fired(&self) -> Option<&Rc<Match>> {
        if let Subject::Fired(fired) = &self.subject { Some(fired) } else { None }
    }
}

#[derive(Default)]
pub(crate) struct Records {
    pub(crate) by_id: FxHashMap<u64, Box<Record>>,
    links: Buckets,
    /// The records that rely on a term being true, or not true.
    pub(crate) watching: Buckets<(Value, bool)>,
    /// A restore does not lower this, so that no id is used twice.
    last_id: u64,
}

impl Records {
    pub(crate) fn new_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    #[inline]
    pub(crate) fn ids(&self, link: Link) -> impl Iterator<Item = u64> {
        self.links.items(link.key())
    }

    pub(crate) fn linked(&self, link: Link) -> impl Iterator<Item = &Record> {
        self.ids(link).map(|id| &*self.by_id[&id])
    }

    pub(crate) fn of_match(&self, heap: &Heap, sought: &Match) -> Option<&Record> {
        let is_same =
            |record: &&Record| record.fired().is_some_and(|fired| fired.is_same_as(heap, sought));
        if self.by_id.is_empty() {
            None
        } else {
            self.linked(Link::Identity(sought.identity(heap))).find(is_same)
        }
    }

    pub(crate) fn has_suspended(
        &self,
        heap: &Heap,
        subject: &Subject,
        consulted: &Consulted,
    ) -> bool {
        self.linked(Link::Identity(subject.identity(heap))).any(|record| {
            matches!((&record.subject, subject), (Subject::Suspended(a), Subject::Suspended(b)) if a == b)
                && consulted.iter().all(|belief| record.consulted.contains(belief))
        })
    }

    pub(crate) fn put(&mut self, record: Box<Record>) {
        self.index(&record, true);
        self.by_id.insert(record.id, record);
    }

    pub(crate) fn take(&mut self, id: u64) -> Option<Box<Record>> {
        let record = self.by_id.remove(&id)?;
        self.index(&record, false);
        Some(record)
    }

    fn index(&mut self, record: &Record, is_present: bool) {
        record.links.iter().for_each(|&key| self.links.set(key, record.id, is_present));
        record
            .consulted
            .iter()
            .for_each(|&belief| self.watching.set(belief, record.id, is_present));
    }
}
