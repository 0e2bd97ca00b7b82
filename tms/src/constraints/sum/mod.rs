//! Linear constraints, kept whole so that they propagate all that they force in linear space.
//!
//! A sum is a clause with weights: its false members may weigh no more than its allowance.
//! Weights are positive and heaviest first, and no proposition occurs twice. They come from `i64`s,
//! fewer than 2³² of them, so no total overflows an `i128`.

mod propagation;
mod storage;
mod witness;

use std::cmp::Reverse;

pub(crate) use propagation::Balance;
pub(crate) use storage::Sums;
pub(crate) use witness::Standing;

use super::{Constraint, Inequality, Justifier};
use crate::complete::Witness;
use crate::fact::Fact;
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::solver::{Literal, Sink, Translation};
use crate::{Clauses, Note, Stop, Term};

/// Of a wide sum, only so many false members are compared to find the least risky.
const MOST_CANDIDATES: usize = 64;

/// The slot of a stored sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SumId(pub(super) u32);

impl SumId {
    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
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

    /// Whether no two members can be false together, as with the options of a choice.
    pub(crate) fn allows_one_false_member(&self) -> bool {
        matches!(self.members[..], [.., (a, _), (b, _)] if a + b > self.allowance)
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

impl Justifier for SumId {
    fn is_violated(self, _: &Store, labels: &Labels) -> bool {
        labels.sums[self.index()].slack < 0
    }

    fn explain(self, store: &Store, labels: &Labels, term: Option<Term>, causes: &mut Vec<Fact>) {
        labels.causes_in_sum(store, self, term, causes);
    }
}

impl Constraint for SumId {
    fn note(self, store: &Store) -> Note {
        store.sums.get(self).note
    }

    fn length(self, store: &Store) -> usize {
        store.sums.get(self).members.len()
    }

    fn for_each_term(self, store: &Store, visit: impl FnMut(Term)) {
        store.sums.get(self).members.iter().map(|member| member.1).for_each(visit);
    }

    fn copy_into(self, store: &Store, clauses: &mut Clauses) {
        clauses.sums.push(store.sums.get(self).clone());
    }

    fn remove(self, store: &mut Store) {
        store.sums.remove(self);
    }

    fn admit(self, store: &Store, labels: &mut Labels) {
        labels.weigh(store, self);
    }

    fn examine(self, store: &Store, labels: &mut Labels) {
        labels.examine_sum(store, self);
    }

    fn evict(self, store: &Store, labels: &mut Labels) {
        labels.drop_forced(store, self, 0);
    }

    fn is_met(self, store: &Store, labels: &Labels) -> bool {
        store.sums.get(self).slack(|term| !labels.holds(term)) >= 0
    }

    fn watch(self, store: &Store, witness: &mut Witness) {
        witness.watch_sum(store, self);
    }

    fn unwatch(self, witness: &mut Witness) {
        witness.sums[self.index()] = Standing::default();
    }

    fn acquit(self, _: &Store, witness: &mut Witness) -> bool {
        witness.sums[self.index()].slack >= 0
    }

    fn remedy(
        self,
        store: &Store,
        _: &Labels,
        witness: &Witness,
        is_free: impl Fn(Term) -> bool,
    ) -> Option<Fact> {
        let mut batches = witness.sums[self.index()].false_members.rchunks(MOST_CANDIDATES);
        batches.find_map(|batch| {
            let free = batch.iter().map(|member| member.term).filter(|&term| is_free(term));
            free.min_by_key(|&term| witness.risk(store, term)).map(Fact::Term)
        })
    }

    fn translate(
        self,
        store: &Store,
        translation: &mut Translation<impl Sink>,
        switch: Option<Literal>,
    ) -> Result<(), Stop> {
        let sum = store.sums.get(self);
        let (demand, mut bound, mut weighted) = (sum.demand(), sum.allowance, Vec::new());
        let mut unless: Vec<_> = switch.map(|switch| -switch).into_iter().collect();
        for &(weight, member) in &sum.members {
            let literal = translation.literal(store, member);
            if weight >= demand {
                unless.push(literal);
                bound -= weight;
            } else {
                weighted.push((weight, -literal));
            }
        }
        translation.sink.at_most(bound, &weighted, &unless)
    }

    fn relax(self, store: &Store, _: &Labels, rows: &mut Vec<Inequality>) {
        let sum = store.sums.get(self);
        rows.push(Inequality { members: sum.members.clone(), demand: sum.demand() });
    }
}
