//! Propagation through sums.
//!
//! - A sum's slack is its allowance less its false members. Below zero, it is violated.
//!   Otherwise every member heavier than the slack is false already, or is made true.
//! - A term that a sum makes true rests on the false members of lower rank, and is unlabelled when
//!   one of those is. Sums are never spares: a lost term asks its sums directly.

use super::SumId;
use crate::fact::Fact;
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::{Term, Truth};

/// A sum in one labelling.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Balance {
    pub(super) slack: i128,
    /// The members before this one have been looked at since the slack last grew.
    examined: usize,
    /// Every member that the sum made true is before this one.
    forced: usize,
    /// The member that last became false. It may be false no longer.
    latest: usize,
}

impl Labels {
    /// Taking the heaviest first leaves none that could be spared.
    pub(super) fn causes_in_sum(
        &self,
        store: &Store,
        id: SumId,
        term: Option<Term>,
        causes: &mut Vec<Fact>,
    ) {
        let (sum, balance) = (store.sums.get(id), self.sums[id.index()]);
        let rank = term.map_or(u64::MAX, |term| self.rank(term));
        let own = term.and_then(|term| store.sums.occurrences(term).iter().find(|at| at.sum == id));
        let mut slack = sum.allowance - own.map_or(0, |at| at.weight);
        // A wide one-of has one false member, which would otherwise be sought for each of the rest.
        let (weight, latest) = sum.members[balance.latest];
        let is_alone = balance.slack + weight == sum.allowance;
        if is_alone
            && (0..weight).contains(&slack)
            && self.holds(!latest)
            && self.rank(latest) < rank
        {
            return causes.push(Fact::Term(!latest));
        }
        for &(weight, member) in &sum.members {
            if slack < 0 {
                break;
            }
            if self.holds(!member) && self.rank(member) < rank {
                slack -= weight;
                causes.push(Fact::Term(!member));
            }
        }
    }

    pub(super) fn weigh(&mut self, store: &Store, id: SumId) {
        self.sums.resize(store.sums.slot_count(), Balance::default());
        let slack = store.sums.get(id).slack(|member| self.holds(!member));
        self.sums[id.index()] = Balance { slack, ..Balance::default() };
    }

    pub(super) fn examine_sum(&mut self, store: &Store, id: SumId) {
        let Balance { slack, mut examined, forced, latest } = self.sums[id.index()];
        if slack < 0 {
            return self.violated.push(id.into());
        }
        let members = &store.sums.get(id).members;
        while let Some(&(_, member)) = members.get(examined).filter(|member| member.0 > slack) {
            if self.truth(member) == Truth::Unknown {
                self.gain(member, id.into(), self.top_rank + 1);
            }
            examined += 1;
        }
        self.sums[id.index()] = Balance { slack, examined, forced: forced.max(examined), latest };
    }

    /// Tells the sums of a term that it has become false.
    #[inline]
    pub(in crate::constraints) fn charge_sums(&mut self, store: &Store, term: Term) {
        for occurrence in store.sums.occurrences(term) {
            let balance = &mut self.sums[occurrence.sum.index()];
            balance.slack -= occurrence.weight;
            balance.latest = occurrence.member;
            self.examine_sum(store, occurrence.sum);
        }
    }

    /// Tells the sums of a term that it is no longer false.
    #[inline]
    pub(in crate::constraints) fn refund_sums(&mut self, store: &Store, term: Term) {
        for occurrence in store.sums.occurrences(term) {
            self.sums[occurrence.sum.index()].slack += occurrence.weight;
            self.drop_forced(store, occurrence.sum, self.rank(term));
            self.eased.push(occurrence.sum.into());
        }
    }

    /// Unlabels the terms above some rank that a sum made true.
    pub(super) fn drop_forced(&mut self, store: &Store, id: SumId, rank: u64) {
        let members = &store.sums.get(id).members[..self.sums[id.index()].forced];
        let mut forced = 0;
        for (position, &(_, member)) in members.iter().enumerate() {
            if !self.is_forced_by(member, id.into()) {
                continue;
            }
            if self.rank(member) <= rank {
                forced = position + 1;
            } else {
                self.drop_reason(member);
            }
        }
        self.sums[id.index()] = Balance { examined: 0, forced, ..self.sums[id.index()] };
    }

    /// Labels a lost term again if one of its sums still forces it.
    #[inline]
    pub(in crate::constraints) fn regain_from_sums(&mut self, store: &Store, term: Term) {
        for occurrence in store.sums.occurrences(term) {
            let balance = &mut self.sums[occurrence.sum.index()];
            if (0..occurrence.weight).contains(&balance.slack) {
                balance.forced = balance.forced.max(occurrence.member + 1);
                return self.gain(term, occurrence.sum.into(), self.top_rank + 1);
            }
        }
    }
}
