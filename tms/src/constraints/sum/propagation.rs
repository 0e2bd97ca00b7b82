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
#[derive(Clone, Copy, Debug)]
pub(crate) struct Balance {
    pub(super) slack: i128,
    /// Nothing new is forced or violated while the slack is at least this.
    threshold: i128,
    /// Every examined member weighs at least this.
    last_examined_weight: i128,
    /// The members before this one have been looked at since the slack last grew.
    examined: usize,
    /// Every member that the sum made true is before this one.
    forced: usize,
    /// The member that last became false. It may be false no longer.
    latest: usize,
}

impl Balance {
    fn unexamined(slack: i128) -> Self {
        let (threshold, last_examined_weight) = (i128::MAX, i128::MAX);
        Self { slack, threshold, last_examined_weight, examined: 0, forced: 0, latest: 0 }
    }

    #[inline]
    fn set_examined(&mut self, members: &[(i128, Term)], examined: usize) {
        self.examined = examined;
        self.threshold = members.get(examined).map_or(0, |member| member.0);
        self.last_examined_weight = members[..examined].last().map_or(i128::MAX, |last| last.0);
    }

    /// Ceases to count as examined the members that the slack now covers.
    fn rewind(&mut self, members: &[(i128, Term)]) {
        let heavy = members[..self.examined].partition_point(|member| member.0 > self.slack);
        self.set_examined(members, heavy);
    }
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
        self.sums.resize(store.sums.slot_count(), Balance::unexamined(0));
        let slack = store.sums.get(id).slack(|member| self.holds(!member));
        self.sums[id.index()] = Balance::unexamined(slack);
    }

    pub(super) fn examine_sum(&mut self, store: &Store, id: SumId) {
        let Balance { slack, mut examined, .. } = self.sums[id.index()];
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
        let balance = &mut self.sums[id.index()];
        balance.set_examined(members, examined);
        balance.forced = balance.forced.max(examined);
    }

    /// Tells the sums of a term that it has become false.
    #[inline]
    pub(crate) fn charge_sums(&mut self, store: &Store, term: Term) {
        for occurrence in store.sums.occurrences(term) {
            let balance = &mut self.sums[occurrence.sum.index()];
            balance.slack -= occurrence.weight;
            balance.latest = occurrence.member;
            if balance.slack < balance.threshold {
                self.examine_sum(store, occurrence.sum);
            }
        }
    }

    /// Undoes [`charge_sums`](Self::charge_sums), when all that followed from it is undone too.
    #[inline]
    pub(crate) fn uncharge_sums(&mut self, store: &Store, term: Term) {
        for occurrence in store.sums.occurrences(term) {
            let balance = &mut self.sums[occurrence.sum.index()];
            balance.slack += occurrence.weight;
            if balance.slack >= balance.last_examined_weight {
                balance.rewind(&store.sums.get(occurrence.sum).members);
            }
        }
    }

    /// Tells the sums of a term that it is no longer false.
    #[inline]
    pub(in crate::constraints) fn refund_sums(&mut self, store: &Store, term: Term) {
        for occurrence in store.sums.occurrences(term) {
            let balance = &mut self.sums[occurrence.sum.index()];
            let was_idle = balance.slack >= 0 && balance.forced == 0 && balance.examined == 0;
            balance.slack += occurrence.weight;
            // A sum that forced nothing, or is to be examined already, needs nothing more.
            if was_idle {
                continue;
            }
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
        let Balance { slack, latest, .. } = self.sums[id.index()];
        self.sums[id.index()] = Balance { forced, latest, ..Balance::unexamined(slack) };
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
