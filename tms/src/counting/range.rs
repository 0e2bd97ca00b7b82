//! A weighted sum lies between two ends. Sums, linear constraints and comparisons all become this.

use num_integer::Integer;

use super::problem::Variable;
use crate::fact::{Fact, Side, View};
use crate::{Comparison, Prop, Relation, Term};

/// When a range binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Condition {
    Always,
    /// While the term holds.
    If(Term),
    /// The term says whether the sum is in the range.
    Iff(Term),
}

/// Weights are positive, on distinct variables.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Range {
    pub(super) members: Vec<(i128, Side)>,
    pub(super) condition: Condition,
    low: i128,
    high: i128,
}

/// Beyond every sum, and safe to negate.
const FAR: i128 = i128::MAX;

impl Range {
    pub(super) fn at_most(members: Vec<(i128, Side)>, high: i128, guard: Option<Term>) -> Self {
        Self { members, condition: guard.map_or(Condition::Always, Condition::If), low: -FAR, high }
    }

    /// The terms that hold weigh at most `high`.
    pub(super) fn of_terms(weighted: impl Iterator<Item = (i128, Term)>, high: i128) -> Self {
        let members: Vec<_> = weighted.map(|(weight, term)| (weight, Side(term))).collect();
        // A false term counts as 1 or 0, but its side as 0 or -1.
        let shift: i128 =
            members.iter().filter(|own| !own.1.0.is_positive()).map(|own| own.0).sum();
        Self::at_most(members, high - shift, None)
    }

    pub(super) fn comparison(prop: Prop, comparison: Comparison) -> Self {
        let high = comparison.value.into();
        let low = if comparison.relation == Relation::Equal { high } else { -FAR };
        let members = vec![(1, comparison.quantity.side())];
        Self { members, condition: Condition::Iff(prop.into()), low, high }
    }

    pub(super) fn guard(&self) -> Option<Term> {
        match self.condition {
            Condition::Always => None,
            Condition::If(guard) | Condition::Iff(guard) => Some(guard),
        }
    }

    pub(super) fn rename(&mut self, rename: impl Fn(Term) -> Term) {
        self.members.iter_mut().for_each(|member| member.1 = Side(rename(member.1.0)));
        if let Condition::If(guard) | Condition::Iff(guard) = &mut self.condition {
            *guard = rename(*guard);
        }
    }

    /// The least and the most that the sum can still be.
    pub(super) fn extent(&self, view: &impl View) -> (i128, i128) {
        self.members.iter().fold((0, 0), |(least, most), &(weight, side)| {
            let ends = [view.least(side), view.most(side)].map(|end| weight * i128::from(end));
            (least + ends[0], most + ends[1])
        })
    }

    /// Whether the sum is in the range, if its extent settles that.
    fn verdict(&self, (least, most): (i128, i128)) -> Option<bool> {
        if most < self.low || self.high < least {
            return Some(false);
        }
        (self.low <= least && most <= self.high).then_some(true)
    }

    /// The least and the most that the sum may rise above its least.
    pub(super) fn rises(&self, view: &impl View) -> (i128, i128) {
        let (least, most) = self.extent(view);
        (self.low.max(least) - least, self.high.min(most) - least)
    }

    /// Whether it can still fail.
    pub(super) fn is_active(&self, view: &impl View) -> bool {
        match self.condition {
            Condition::If(guard) if view.holds(!guard) => false,
            _ => self.verdict(self.extent(view)).is_none(),
        }
    }

    /// Adds facts that follow, and returns whether it can still hold.
    pub(super) fn conclude(&self, view: &impl View, facts: &mut Vec<Fact>) -> bool {
        let extent @ (least, most) = self.extent(view);
        let must_be_inside = match self.condition {
            Condition::Always => true,
            Condition::If(guard) | Condition::Iff(guard) if view.holds(guard) => true,
            Condition::If(guard) => {
                facts.extend((self.verdict(extent) == Some(false)).then_some(Fact::Term(!guard)));
                return true;
            }
            Condition::Iff(guard) if view.holds(!guard) => false,
            Condition::Iff(guard) => {
                let verdict = self.verdict(extent);
                facts.extend(verdict.map(|inside| Fact::Term(if inside { guard } else { !guard })));
                return true;
            }
        };
        match self.verdict(extent) {
            Some(is_inside) => return is_inside == must_be_inside,
            None if must_be_inside => self.narrow(most - self.low, self.high - least, view, facts),
            None if self.low <= least => self.narrow(most - self.high - 1, FAR, view, facts),
            None if most <= self.high => self.narrow(FAR, self.low - 1 - least, view, facts),
            None => {}
        }
        true
    }

    /// The sum may fall only so far from its most, and rise only so far from its least.
    fn narrow(&self, fall: i128, rise: i128, view: &impl View, facts: &mut Vec<Fact>) {
        for &(weight, side) in &self.members {
            let (least, most) = (i128::from(view.least(side)), i128::from(view.most(side)));
            let spread = weight * (most - least);
            if spread > rise {
                facts.push(side.at_most(least + rise / weight).into());
            }
            if spread > fall {
                facts.push(side.at_least(most - fall / weight).into());
            }
        }
    }

    /// Adds each variable of which exactly one value satisfies it, whatever values the others take.
    pub(super) fn list_defined(&self, view: &impl View, defined: &mut Vec<Prop>) {
        match self.condition {
            Condition::Iff(guard) if !view.holds(guard) => return defined.push(guard.prop()),
            Condition::If(guard) if !view.holds(guard) => return,
            _ => {}
        }
        let (least, most) = self.extent(view);
        for &(weight, side) in self.members.iter().filter(|own| own.0 == self.high - self.low + 1) {
            let (low, high) = (i128::from(view.least(side)), i128::from(view.most(side)));
            let (others_least, others_most) = (least - weight * low, most - weight * high);
            let value_for = |others: i128| Integer::div_floor(&(self.high - others), &weight);
            if low <= value_for(others_most) && value_for(others_least) <= high {
                defined.push(side.anchor());
            }
        }
    }

    /// The same, with its members in order and the first of them positive, and with no end beyond
    /// what the sum can reach.
    fn in_standard_form(mut self, variables: &[Variable]) -> Self {
        self.members.sort_unstable_by_key(|member| member.1);
        if self.members.first().is_some_and(|first| !first.1.0.is_positive()) {
            self.members.iter_mut().for_each(|member| member.1 = !member.1);
            (self.low, self.high) = (-self.high, -self.low);
        }
        let (least, most) = self.extent(&Ranges(variables));
        Self { low: self.low.max(least), high: self.high.min(most), ..self }
    }

    /// Takes in another range on the same sum, if one range can say both.
    fn absorb(&mut self, other: &Self, variables: &[Variable]) -> bool {
        match (self.condition, other.condition) {
            _ if self.members != other.members => return false,
            (Condition::Iff(_), _) => return false,
            (own, others) if own == others => {
                let (low, high) = (self.low.max(other.low), self.high.min(other.high));
                if low > high {
                    return false;
                }
                (self.low, self.high) = (low, high);
            }
            (Condition::If(own), Condition::If(others)) if own == !others => {
                let mut ends = [(self.low, self.high), (other.low, other.high)];
                ends.sort_unstable();
                let [(least, below), (above, most)] = ends;
                if below + 1 != above || (least, most) != self.extent(&Ranges(variables)) {
                    return false;
                }
                self.condition = Condition::Iff(own);
            }
            _ => return false,
        }
        true
    }
}

/// Joins the two halves of each equation, and of each formula that a helper stands for. Only then
/// can they be seen to define a variable.
pub(super) fn merge(ranges: Vec<Range>, variables: &[Variable]) -> Vec<Range> {
    let mut ranges: Vec<_> =
        ranges.into_iter().map(|own| own.in_standard_form(variables)).collect();
    ranges.sort_unstable();
    ranges.dedup_by(|later, earlier| earlier.absorb(later, variables));
    ranges
}

/// What is known of variables before any constraint is.
struct Ranges<'a>(&'a [Variable]);

impl View for Ranges<'_> {
    fn holds(&self, _: Term) -> bool {
        false
    }

    fn least(&self, side: Side) -> i64 {
        let (low, high) = self.0[side.anchor().index()].range;
        if side.0.is_positive() { low } else { -high }
    }
}
