//! Sums in the witness. Each keeps its slack and a list of its false members, which a flip updates
//! in constant time. One whose slack falls below zero becomes a suspect.

use super::SumId;
use crate::Term;
use crate::complete::Witness;
use crate::network::store::Store;

/// A member of a sum, and its index there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub(super) term: Term,
    index: u32,
}

/// A sum under the witness's values.
#[derive(Debug, Default)]
pub(crate) struct Standing {
    /// What is left of the allowance.
    pub(super) slack: i128,
    /// Of a wide one-of there are only one or two.
    pub(super) false_members: Vec<Member>,
    /// For each member that is false, by its index: where it is in `false_members`.
    places: Vec<u32>,
}

impl Standing {
    fn make_false(&mut self, index: usize, weight: i128, term: Term) {
        self.slack -= weight;
        self.places[index] = self.false_members.len() as u32;
        self.false_members.push(Member { term, index: index as u32 });
    }

    fn make_true(&mut self, index: usize, weight: i128) {
        self.slack += weight;
        let place = self.places[index];
        self.false_members.swap_remove(place as usize);
        if let Some(moved) = self.false_members.get(place as usize) {
            self.places[moved.index as usize] = place;
        }
    }
}

impl Witness {
    pub(super) fn watch_sum(&mut self, store: &Store, id: SumId) {
        let sum = store.sums.get(id);
        let places = vec![0; sum.members.len()];
        let mut standing = Standing { slack: sum.allowance, false_members: Vec::new(), places };
        for (index, &(weight, term)) in sum.members.iter().enumerate() {
            if !self.holds(term) {
                standing.make_false(index, weight, term);
            }
        }
        self.sums.resize_with(store.sums.slot_count(), Standing::default);
        self.sums[id.index()] = standing;
        self.suspect(id.into());
    }

    /// By how much making a term true would overdraw the sums.
    #[inline]
    pub(crate) fn overdraft(&self, store: &Store, term: Term) -> i128 {
        let occurrences = store.sums.occurrences(!term).iter();
        occurrences.map(|at| (at.weight - self.sums[at.sum.index()].slack.max(0)).max(0)).sum()
    }

    /// Tells the sums that a term has been made true.
    #[inline]
    pub(in crate::constraints) fn update_sums(&mut self, store: &Store, term: Term) {
        for at in store.sums.occurrences(term) {
            self.sums[at.sum.index()].make_true(at.member, at.weight);
        }
        for at in store.sums.occurrences(!term) {
            let standing = &mut self.sums[at.sum.index()];
            standing.make_false(at.member, at.weight, !term);
            if standing.slack < 0 {
                self.suspect(at.sum.into());
            }
        }
    }
}
