//! A weighted sum of quantities has an upper bound.

use std::cmp::Reverse;

use num_integer::Integer;

use crate::Term;
use crate::constraints::Inequality;
use crate::fact::{Bound, Fact, Side, View};

/// There is at least one member. Weights are positive, on distinct quantities, and come to no more
/// than 2⁶³, so no total overflows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Linear {
    pub(crate) members: Vec<(i128, Side)>,
    pub(crate) bound: i128,
}

impl Linear {
    /// Divides by the weights' common factor, which rounds the bound down.
    pub(crate) fn new(mut members: Vec<(i128, Side)>, bound: i128) -> Self {
        let factor = members.iter().fold(0, |factor, member| member.0.gcd(&factor)).max(1);
        members.iter_mut().for_each(|member| member.0 /= factor);
        Self { members, bound: bound.div_euclid(factor) }
    }

    /// Whether the two together say that the sum equals the bound.
    pub(crate) fn is_opposite(&self, other: &Self) -> bool {
        let negated = other.members.iter().map(|&(weight, side)| (weight, !side));
        self.bound == -other.bound && self.members.iter().copied().eq(negated)
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = Term> {
        self.members.iter().map(|member| member.1.0)
    }

    pub(super) fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.members.iter_mut().map(|member| &mut member.1.0)
    }

    /// What is left of the bound when every member is as low as it can be.
    #[inline]
    pub(crate) fn slack(&self, view: &impl View) -> i128 {
        let least =
            self.members.iter().map(|&(weight, side)| weight * i128::from(view.least(side)));
        self.bound - least.sum::<i128>()
    }

    pub(super) fn conclude(&self, view: &impl View, facts: &mut Vec<Fact>) {
        let slack = self.slack(view);
        if slack < 0 {
            return facts.extend(self.false_conclusion(view));
        }
        for &(weight, side) in &self.members {
            let least = i128::from(view.least(side));
            if weight * (i128::from(view.most(side)) - least) > slack {
                facts.push(side.at_most(least + slack / weight).into());
            }
        }
    }

    pub(super) fn false_conclusion(&self, view: &impl View) -> Option<Fact> {
        let (slack, (weight, side)) = (self.slack(view), self.members[0]);
        (slack < 0)
            .then(|| side.at_most(i128::from(view.least(side)) + slack.div_euclid(weight)).into())
    }

    /// Leaves out each bound for which the quantity's range would do.
    pub(super) fn explain(
        &self,
        fact: Fact,
        view: &impl View,
        ranges: &impl View,
        causes: &mut Vec<Fact>,
    ) {
        let Fact::Bound(concluded) = fact else { return };
        let Bound { side: own, least: too_much } = !concluded;
        let value = |side| i128::from(if side == own { too_much } else { view.least(side) });
        let total: i128 = self.members.iter().map(|&(weight, side)| weight * value(side)).sum();
        let mut spare = total - self.bound - 1;
        for &(weight, side) in self.members.iter().filter(|member| member.1 != own) {
            let gain = weight * (value(side) - i128::from(ranges.least(side)));
            if gain <= spare {
                spare -= gain;
            } else {
                causes.push(view.bound(side));
            }
        }
    }

    pub(super) fn is_met(&self, view: &impl View) -> bool {
        self.excess(view) <= 0
    }

    /// By how much the sum passes the bound when every member is as high as it can be.
    fn excess(&self, view: &impl View) -> i128 {
        let most = self.members.iter().map(|&(weight, side)| weight * i128::from(view.most(side)));
        most.sum::<i128>() - self.bound
    }

    /// Lowers one member: if possible one that can make up for the whole excess, at little risk.
    pub(super) fn remedy(
        &self,
        known: &impl View,
        values: &impl View,
        risk: impl Fn(Side) -> usize,
    ) -> Option<Fact> {
        let excess = self.excess(values);
        let room = |side| i128::from(values.least(side)) - i128::from(known.least(side));
        let movable = self.members.iter().filter(|member| room(member.1) > 0);
        let &(weight, side) = movable.max_by_key(|&&(weight, side)| {
            ((weight * room(side)).min(excess), Reverse(risk(side)), weight * room(side))
        })?;
        let drop = Integer::div_ceil(&excess, &weight).min(room(side));
        Some(side.at_most(i128::from(values.least(side)) - drop).into())
    }

    pub(super) fn relax(&self, view: &impl View, guard: Option<Term>) -> Inequality {
        let members = self.members.iter().map(|&(weight, side)| (weight, (!side).0));
        let excuse = guard.map(|guard| (self.excess(view).max(0), !guard));
        Inequality { members: members.chain(excuse).collect(), demand: -self.bound }
    }
}
