//! The beliefs' part in collecting garbage.
//!
//! A proposition is *dropped* if no value reaches it and the beliefs do not mention it, apart from
//! the constraints of its own choice, quantity or object. `(propositions)` still lists it, so freeing it can be
//! seen. Dropped propositions are therefore kept until they take much memory, and a small program
//! gives the same results whenever the collector runs.

use super::{Beliefs, ChoiceSlot, QuantityValue, naming};
use crate::{World, term_value};
use cool_objects::{Foreign, Heap, Marking, PropositionInfo, Tracer, Value};
use cool_tms::{Note, Prop, Tms};
use rustc_hash::FxHashSet;

/// Dropped propositions are freed when there are more than this, or they keep more bytes alive.
const MOST_DROPPED: Amount = Amount { count: 10_000, bytes: 4 << 20 };

#[derive(Clone, Copy, Default)]
struct Amount {
    count: usize,
    bytes: usize,
}

/// What earlier collections found out about dropped propositions.
#[derive(Default)]
pub(super) struct Dropped {
    /// Those that a name kept when the others were last freed. They do not count again.
    named: Amount,
    /// What all of them kept alive at the last collection.
    bytes: usize,
    /// Whether any that was part of a design has been freed.
    have_left_designs: bool,
}

/// Wraps the note of a constraint that may go as soon as anything in it is dropped. What it wraps
/// is a root, so that must not lead to the constraint's propositions.
pub struct OwnNote(pub Value);

impl Foreign for OwnNote {
    fn kind(&self) -> &'static str {
        "note"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        reach(self.0);
    }
}

/// Whether a constraint with this note keeps its propositions from being dropped.
fn counts_as_mention(heap: &Heap, note: Note) -> bool {
    !is_own_constraint(heap, note) && heap.as_foreign::<OwnNote>(Value::from_bits(note)).is_none()
}

/// Whether this is the note of a choice's own constraint, or of a quantity's definition.
fn is_own_constraint(heap: &Heap, note: Note) -> bool {
    let value = Value::from_bits(note);
    heap.as_foreign::<ChoiceSlot>(value).is_some()
        || heap.as_foreign::<QuantityValue>(value).is_some()
}

impl Beliefs {
    /// Stops dropped propositions from being freed. In a model, every proposition is a feature.
    pub fn keep_all_propositions(&mut self) {
        self.keeps_all_propositions = true;
    }

    /// Whether dropped propositions have been freed, so that designs have fewer parts than they had.
    pub fn has_freed_propositions(&self) -> bool {
        self.dropped.have_left_designs
    }

    pub(in crate::world) fn trace(&mut self, heap: &Heap, roots: &mut Tracer) {
        for daemon in self.named_daemons.values() {
            roots.reach(daemon.ports);
            roots.reach(daemon.function);
        }
        // Those notes keep nothing alive. An option reaches its choice, and an anchor its quantity.
        self.tms.for_each_note(|note| {
            if !is_own_constraint(heap, note) {
                roots.reach(Value::from_bits(note));
            }
        });
    }
}

impl World {
    /// Frees the retired propositions that no value reaches.
    pub(in crate::world) fn reclaim_propositions(&mut self, reached: &[bool]) {
        self.beliefs
            .shared_quantities
            .retain(|_, anchor| reached.get(anchor.index()) == Some(&true));
        let reclaimed = self.beliefs.tms.reclaim(|prop| reached.get(prop.index()) == Some(&true));
        self.beliefs.claims.get_mut().release(&reclaimed);
        for prop in reclaimed {
            if let Some(info) = self.heap.propositions.get_mut(prop.index()) {
                *info = PropositionInfo::default();
            }
        }
    }

    /// Marks the dropped propositions as live, unless it is time to free them.
    pub(in crate::world) fn keep_or_forget_dropped(&mut self, marking: &mut Marking) {
        let mut dropped = self.find_dropped(marking);
        let Dropped { named, bytes, have_left_designs } = self.beliefs.dropped;
        let are_many = dropped.len() > named.count + MOST_DROPPED.count
            || bytes > named.bytes + MOST_DROPPED.bytes;
        if !are_many {
            let all = self.keep(&dropped, marking);
            let named =
                Amount { count: named.count.min(all.count), bytes: named.bytes.min(all.bytes) };
            self.beliefs.dropped = Dropped { named, bytes: all.bytes, have_left_designs };
            return;
        }
        let count = dropped.len();
        let bytes = self.keep(&self.found_by_name(marking), marking).bytes;
        let is_about_kept = |prop: &Prop| {
            let anchor = self.beliefs.comparison(*prop).map(|own| own.quantity.anchor());
            anchor.is_some_and(|anchor| marking.has_proposition(anchor.index()))
        };
        let comparisons: Vec<_> = dropped.iter().copied().filter(is_about_kept).collect();
        self.keep(&comparisons, marking);
        dropped.retain(|prop| !marking.has_proposition(prop.index()));
        let size_of_designs = |tms: &Tms| tms.propositions().count() + tms.quantities().count();
        let before = size_of_designs(&self.beliefs.tms);
        self.beliefs.tms.forget(&dropped);
        self.beliefs.dropped = Dropped {
            named: Amount { count: count - dropped.len(), bytes },
            bytes,
            have_left_designs: have_left_designs || size_of_designs(&self.beliefs.tms) < before,
        };
        self.beliefs.names = naming::NameIndex::default();
    }

    /// Keeps the propositions that the beliefs mention, and returns those that are dropped.
    fn find_dropped(&mut self, marking: &mut Marking) -> Vec<Prop> {
        let (mut needed, mut dropped) = (Vec::new(), Vec::new());
        self.beliefs.tms.for_each_needed(|prop| needed.push(prop));
        if !self.beliefs.keeps_all_propositions {
            let is_unreached = |prop: &Prop| !marking.has_proposition(prop.index());
            let unreached: Vec<_> = needed.iter().copied().filter(is_unreached).collect();
            dropped = self
                .beliefs
                .tms
                .unmentioned(&unreached, |note| counts_as_mention(&self.heap, note));
        }
        // Both lists are in the same order.
        let mut left_out = dropped.iter().peekable();
        needed.retain(|prop| left_out.next_if_eq(&prop).is_none());
        self.keep(&needed, marking);
        dropped.retain(|prop| !marking.has_proposition(prop.index()));
        dropped
    }

    fn keep(&mut self, props: &[Prop], marking: &mut Marking) -> Amount {
        let before = marking.bytes();
        self.heap.mark_also(marking, props.iter().map(|&prop| term_value(prop)));
        Amount { count: props.len(), bytes: marking.bytes() - before }
    }

    /// The unreached propositions that a program can still ask for: the oldest of each name, those
    /// with attributes, and those that it made by themselves, which `propositions` must list.
    fn found_by_name(&self, marking: &Marking) -> Vec<Prop> {
        let (mut names, mut found) = (FxHashSet::default(), Vec::new());
        for prop in self.beliefs.tms.propositions() {
            let is_oldest = self.given_name(prop).is_some_and(|name| names.insert(name));
            let info = &self.heap.propositions[prop.index()];
            let is_wanted = is_oldest || !info.attributes.is_nil() || info.owner.is_nil();
            if is_wanted && !marking.has_proposition(prop.index()) {
                found.push(prop);
            }
        }
        found
    }
}
