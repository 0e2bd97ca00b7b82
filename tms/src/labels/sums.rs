//! Propagation through sums.
//!
//! - A sum's slack is its allowance less its false members. Below zero, it is violated.
//!   Otherwise every member heavier than the slack is false already, or is made true.
//! - A term that a sum makes true rests on the false members of lower rank, and is unlabelled when
//!   one of those is. Sums are never spares: a lost term asks its sums directly.

use super::Labels;
use crate::store::{ClauseId, Store};
use crate::sums::{Sum, sum_id, sum_index};
use crate::{Term, Truth};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Balance {
    pub(super) slack: i128,
    /// The members before this one have been looked at since the slack last grew.
    examined: usize,
    /// Every member that the sum made true is before this one.
    forced: usize,
}

impl Labels {
    /// What is left of a sum's allowance.
    pub(crate) fn slack(&self, sum: usize) -> i128 {
        self.balances[sum].slack
    }

    /// Adds the true terms from which a clause or sum derives `term`, or with none, is violated.
    #[inline]
    pub(crate) fn causes(
        &self,
        store: &Store,
        clause: ClauseId,
        term: Option<Term>,
        causes: &mut Vec<Term>,
    ) {
        match sum_index(clause) {
            Some(index) => self.causes_in_sum(store.sums.get(index), term, causes),
            None => causes.extend(store.terms(clause).filter(|&t| Some(t) != term).map(|t| !t)),
        }
    }

    /// Taking the heaviest first leaves none that could be spared.
    fn causes_in_sum(&self, sum: &Sum, term: Option<Term>, causes: &mut Vec<Term>) {
        let rank = term.map_or(u64::MAX, |term| self.rank(term));
        let own = sum.members.iter().find(|member| Some(member.1) == term);
        let mut slack = sum.allowance - own.map_or(0, |member| member.0);
        for &(weight, member) in &sum.members {
            if slack < 0 {
                break;
            }
            if self.holds(!member) && self.rank(member) < rank {
                slack -= weight;
                causes.push(!member);
            }
        }
    }

    pub(super) fn weigh(&mut self, store: &Store, index: usize) {
        self.balances.resize(store.sums.slot_count(), Balance::default());
        let slack = store.sums.get(index).slack(|member| self.holds(!member));
        self.balances[index] = Balance { slack, examined: 0, forced: 0 };
    }

    pub(super) fn examine_sum(&mut self, store: &Store, index: usize) {
        let Balance { slack, mut examined, forced } = self.balances[index];
        if slack < 0 {
            return self.violated.push(sum_id(index));
        }
        let members = &store.sums.get(index).members;
        while let Some(&(_, member)) = members.get(examined).filter(|member| member.0 > slack) {
            if self.truth(member) == Truth::Unknown {
                self.gain(member, sum_id(index), self.top_rank + 1);
            }
            examined += 1;
        }
        self.balances[index] = Balance { slack, examined, forced: forced.max(examined) };
    }

    /// Tells the sums of a term that it has become false.
    #[inline]
    pub(super) fn charge_sums(&mut self, store: &Store, term: Term) {
        for weighted in store.sums.occurrences(term) {
            self.balances[weighted.sum].slack -= weighted.weight;
            self.examine_sum(store, weighted.sum);
        }
    }

    /// Tells the sums of a term that it is no longer false.
    #[inline]
    pub(super) fn refund_sums(&mut self, store: &Store, term: Term) {
        for weighted in store.sums.occurrences(term) {
            self.balances[weighted.sum].slack += weighted.weight;
            self.drop_forced(store, weighted.sum, self.rank(term));
            self.eased.push(sum_id(weighted.sum));
        }
    }

    /// Unlabels the terms above some rank that a sum made true.
    pub(super) fn drop_forced(&mut self, store: &Store, index: usize, rank: u64) {
        let members = &store.sums.get(index).members[..self.balances[index].forced];
        let mut forced = 0;
        for (position, &(_, member)) in members.iter().enumerate() {
            let label = self.labels[member.prop().index()];
            let is_forced = label.reason == sum_id(index) && self.holds(member);
            if is_forced && label.rank <= rank {
                forced = position + 1;
            } else if is_forced && !self.replace_reason(member) {
                self.lose(member);
            }
        }
        self.balances[index] = Balance { examined: 0, forced, ..self.balances[index] };
    }

    /// Labels a lost term again if one of its sums still forces it.
    #[inline]
    pub(super) fn regain_from_sums(&mut self, store: &Store, term: Term) {
        for weighted in store.sums.occurrences(term) {
            let balance = &mut self.balances[weighted.sum];
            if (0..weighted.weight).contains(&balance.slack) {
                balance.forced = balance.forced.max(weighted.member + 1);
                return self.gain(term, sum_id(weighted.sum), self.top_rank + 1);
            }
        }
    }

    #[inline]
    fn rank(&self, term: Term) -> u64 {
        self.labels[term.prop().index()].rank
    }
}
