//! The stored sums. Slots are reused, and removal takes constant time for each member.

use super::{Sum, SumId};
use crate::Term;

/// An occurrence of a term in a sum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occurrence {
    pub(crate) weight: i128,
    pub(crate) sum: SumId,
    pub(crate) member: usize,
}

#[derive(Debug, Default)]
struct Slot {
    sum: Sum,
    /// The place of each member in its term's occurrences.
    places: Vec<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Sums {
    slots: Vec<Slot>,
    free: Vec<SumId>,
    member_count: usize,
    /// Only as long as the last term in a sum needs, so a model without sums pays nothing.
    occurrences: Vec<Vec<Occurrence>>,
}

impl Sums {
    pub(crate) fn slot_count(&self) -> usize {
        self.slots.len()
    }

    pub(crate) fn member_count(&self) -> usize {
        self.member_count
    }

    #[inline]
    pub(crate) fn get(&self, id: SumId) -> &Sum {
        &self.slots[id.index()].sum
    }

    #[inline]
    pub(crate) fn occurrences(&self, term: Term) -> &[Occurrence] {
        self.occurrences.get(term.index()).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn insert(&mut self, sum: &Sum) -> SumId {
        self.member_count += sum.members.len();
        let id = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Slot::default());
            SumId(self.slots.len() as u32 - 1)
        });
        let places = sum.members.iter().enumerate().map(|(member, &(weight, term))| {
            if term.index() >= self.occurrences.len() {
                self.occurrences.resize_with(term.index() + 1, Vec::new);
            }
            self.occurrences[term.index()].push(Occurrence { weight, sum: id, member });
            self.occurrences[term.index()].len() - 1
        });
        self.slots[id.index()] = Slot { sum: sum.clone(), places: places.collect() };
        id
    }

    pub(crate) fn remove(&mut self, id: SumId) {
        let Slot { sum, places } = std::mem::take(&mut self.slots[id.index()]);
        self.member_count -= sum.members.len();
        for ((_, term), place) in sum.members.into_iter().zip(places) {
            let list = &mut self.occurrences[term.index()];
            list.swap_remove(place);
            if let Some(moved) = list.get(place) {
                self.slots[moved.sum.index()].places[moved.member] = place;
            }
        }
        self.free.push(id);
    }
}
