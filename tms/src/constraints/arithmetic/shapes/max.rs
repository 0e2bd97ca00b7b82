//! One quantity is the greatest of some others. With negations, that is also `min` and `abs`.

use super::Slope;
use crate::Term;
use crate::constraints::Inequality;
use crate::fact::{Bound, Fact, Side, View};

/// There is at least one operand. They are distinct, and none is the result.
#[derive(Clone, Debug)]
pub(crate) struct Max {
    pub(crate) result: Side,
    pub(crate) operands: Vec<Side>,
}

impl Max {
    pub(super) fn terms(&self) -> impl Iterator<Item = Term> {
        self.operands.iter().chain([&self.result]).map(|side| side.0)
    }

    pub(super) fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.operands.iter_mut().chain([&mut self.result]).map(|side| &mut side.0)
    }

    pub(crate) fn range(&self, view: &impl View) -> (i64, i64) {
        let ranges = self.operands.iter().map(|&side| (view.least(side), view.most(side)));
        ranges.fold((i64::MIN, i64::MIN), |a, b| (a.0.max(b.0), a.1.max(b.1)))
    }

    pub(super) fn conclude(&self, view: &impl View, facts: &mut Vec<Fact>) {
        let (low, high) = self.range(view);
        facts.extend([self.result.at_least(low), self.result.at_most(high)].map(Fact::from));
        let (least, most) = (view.least(self.result), view.most(self.result));
        facts.extend(self.operands.iter().map(|side| Fact::from(side.at_most(most))));
        let mut high_enough = self.operands.iter().filter(|&&side| view.most(side) >= least);
        if let (Some(only), None) = (high_enough.next(), high_enough.next()) {
            facts.push(only.at_least(least).into());
        }
    }

    pub(super) fn explain(
        &self,
        fact: Fact,
        view: &impl View,
        _: &impl View,
        causes: &mut Vec<Fact>,
    ) {
        let Fact::Bound(Bound { side, least }) = fact else { return };
        let operands = self.operands.iter().copied();
        if side == self.result {
            let mut bounds = operands.map(|operand| Fact::from(operand.at_least(least)));
            causes.extend(bounds.find(|&bound| view.implies(bound)));
        } else if side == !self.result {
            causes.extend(operands.map(|operand| Fact::from(operand.at_most(-least))));
        } else if self.operands.contains(&!side) && view.most(self.result) <= -least {
            causes.push(self.result.at_most(-least).into());
        } else {
            let (needed, others) =
                (view.least(self.result), operands.filter(|&other| other != side));
            causes.push(view.bound(self.result));
            causes.extend(others.map(|other| Fact::from(!other.at_least(needed))));
        }
    }

    pub(super) fn slopes(
        &self,
        Bound { side, least }: Bound,
        view: &impl View,
        causes: &mut Vec<Fact>,
    ) -> Option<Vec<Slope>> {
        let operands = self.operands.iter().copied();
        let input = if side == self.result {
            operands.max_by_key(|&operand| view.least(operand))?
        } else if side == !self.result {
            return Some(operands.map(|operand| Slope::following(!operand)).collect());
        } else if self.operands.contains(&!side) && view.most(self.result) <= -least {
            !self.result
        } else {
            // Compaction may have dropped the bounds that showed the other operands too low.
            let others = operands.filter(|&other| other != side);
            if others.clone().any(|other| view.most(other) >= view.least(self.result)) {
                return None;
            }
            causes.push(view.bound(self.result));
            causes.extend(others.map(|other| view.bound(!other)));
            self.result
        };
        Some(vec![Slope::following(input)])
    }

    pub(super) fn is_met(&self, view: &impl View) -> bool {
        let value = view.least(self.result);
        view.is_fixed(self.result) && self.range(view) == (value, value)
    }

    pub(super) fn relax(&self, rows: &mut Vec<Inequality>) {
        for &operand in &self.operands {
            rows.push(Inequality {
                members: vec![(1, self.result.0), (1, (!operand).0)],
                demand: 0,
            });
        }
    }
}
