//! Linear constraints, kept whole so that they propagate all that they force in linear space.
//!
//! A sum is a clause with weights: its false members may weigh no more than its allowance.
//! Weights are positive and heaviest first, and no proposition occurs twice. They come from `i64`s,
//! fewer than 2³² of them, so no total overflows an `i128`.

use std::cmp::Reverse;

use crate::store::ClauseId;
use crate::{Note, Term};

/// Sums take the identifiers from here up, and clauses those below.
const FIRST_SUM: ClauseId = 1 << 31;

/// The number of the sum that an identifier names, unless it names a clause.
#[inline]
pub(crate) fn sum_index(id: ClauseId) -> Option<usize> {
    id.checked_sub(FIRST_SUM).map(|index| index as usize)
}

#[inline]
pub(crate) fn sum_id(index: usize) -> ClauseId {
    FIRST_SUM + index as ClauseId
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sum {
    pub(crate) members: Vec<(i128, Term)>,
    pub(crate) allowance: i128,
    pub(crate) note: Note,
}

impl Sum {
    /// What the members that hold must weigh. One that weighs this much suffices alone.
    pub(crate) fn demand(&self) -> i128 {
        self.members.iter().map(|member| member.0).sum::<i128>() - self.allowance
    }

    /// What is left of the allowance.
    pub(crate) fn slack(&self, is_false: impl Fn(Term) -> bool) -> i128 {
        let spent = self.members.iter().filter(|member| is_false(member.1));
        self.allowance - spent.map(|member| member.0).sum::<i128>()
    }
}

/// Rewrites a weighted list as a constant plus positive weights, heaviest first, on distinct
/// propositions.
pub(crate) fn normalize(mut weighted: Vec<(i128, Term)>) -> (i128, Vec<(i128, Term)>) {
    weighted.sort_unstable_by_key(|&(_, term)| term);
    let (mut constant, mut members) = (0, Vec::new());
    for run in weighted.chunk_by(|a, b| a.1.prop() == b.1.prop()) {
        let term = Term::from(run[0].1.prop());
        let [if_true, if_false] = [term, !term].map(|side| {
            run.iter().filter(|member| member.1 == side).map(|member| member.0).sum::<i128>()
        });
        constant += if_true.min(if_false);
        if if_true != if_false {
            let dearer = if if_true > if_false { term } else { !term };
            members.push(((if_true - if_false).abs(), dearer));
        }
    }
    members.sort_by_key(|&(weight, _)| Reverse(weight));
    (constant, members)
}

/// An occurrence of a term in a sum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weighted {
    pub(crate) weight: i128,
    pub(crate) sum: usize,
    pub(crate) member: usize,
}

/// The stored sums. Slots are reused, and removal takes constant time per member.
#[derive(Debug, Default)]
pub(crate) struct Sums {
    /// Each sum, and the place of each member in its term's occurrences.
    slots: Vec<(Sum, Vec<usize>)>,
    free: Vec<usize>,
    member_count: usize,
    /// Only as long as the last term in a sum needs, so a model without sums pays nothing.
    occurrences: Vec<Vec<Weighted>>,
}

impl Sums {
    pub(crate) fn slot_count(&self) -> usize {
        self.slots.len()
    }

    pub(crate) fn member_count(&self) -> usize {
        self.member_count
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> &Sum {
        &self.slots[index].0
    }

    #[inline]
    pub(crate) fn occurrences(&self, term: Term) -> &[Weighted] {
        self.occurrences.get(term.index()).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn insert(&mut self, sum: &Sum) -> ClauseId {
        self.member_count += sum.members.len();
        let index = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Default::default());
            self.slots.len() - 1
        });
        let places = sum.members.iter().enumerate().map(|(member, &(weight, term))| {
            if term.index() >= self.occurrences.len() {
                self.occurrences.resize_with(term.index() + 1, Vec::new);
            }
            self.occurrences[term.index()].push(Weighted { weight, sum: index, member });
            self.occurrences[term.index()].len() - 1
        });
        self.slots[index] = (sum.clone(), places.collect());
        sum_id(index)
    }

    pub(crate) fn remove(&mut self, index: usize) {
        let (sum, places) = std::mem::take(&mut self.slots[index]);
        self.member_count -= sum.members.len();
        for ((_, term), place) in sum.members.into_iter().zip(places) {
            let list = &mut self.occurrences[term.index()];
            list.swap_remove(place);
            if let Some(moved) = list.get(place) {
                self.slots[moved.sum].1[moved.member] = place;
            }
        }
        self.free.push(index);
    }
}
