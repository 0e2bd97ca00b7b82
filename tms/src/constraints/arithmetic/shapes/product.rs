//! One quantity is the product of two others, or the square of one.

use num_integer::{Integer, Roots};

use super::Slope;
use crate::Term;
use crate::constraints::Inequality;
use crate::fact::{Fact, Side, View};

#[derive(Clone, Debug)]
pub(crate) struct Product {
    pub(crate) result: Side,
    pub(crate) left: Side,
    pub(crate) right: Side,
}

/// The least and the most. It is empty if they are the wrong way round.
type Interval = (i128, i128);

fn interval(view: &impl View, side: Side) -> Interval {
    (view.least(side).into(), view.most(side).into())
}

fn hull(values: [i128; 4]) -> Interval {
    values.into_iter().fold((i128::MAX, i128::MIN), |(low, high), v| (low.min(v), high.max(v)))
}

impl Product {
    pub(super) fn terms(&self) -> impl Iterator<Item = Term> {
        [self.result.0, self.left.0, self.right.0].into_iter()
    }

    pub(super) fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        [&mut self.result.0, &mut self.left.0, &mut self.right.0].into_iter()
    }

    pub(crate) fn range((a, b): Interval, (c, d): Interval, is_square: bool) -> Interval {
        if !is_square {
            return hull([a * c, a * d, b * c, b * d]);
        }
        (0.clamp(a, b).pow(2), (a * a).max(b * b))
    }

    pub(super) fn conclude(&self, view: &impl View, facts: &mut Vec<Fact>) {
        let [result, left, right] = [self.result, self.left, self.right].map(|s| interval(view, s));
        let is_square = self.left == self.right;
        let (low, high) = Self::range(left, right, is_square);
        facts.extend([self.result.at_least(low), self.result.at_most(high)].map(Fact::from));
        if is_square {
            return narrow(self.left, left, roots(result), facts);
        }
        for (side, own, other) in [(self.left, left, right), (self.right, right, left)] {
            // With 0 for both the other factor and the result, this factor can be anything.
            if ![other, result].iter().all(|&(low, high)| low <= 0 && 0 <= high) {
                let halves = [(other.0, other.1.min(-1)), (other.0.max(1), other.1)];
                narrow(side, own, halves.map(|divisor| quotients(result, divisor)), facts);
            }
        }
    }

    /// There are only six bounds, so each in turn is left out if the conclusion survives that.
    pub(super) fn explain(
        &self,
        fact: Fact,
        view: &impl View,
        ranges: &impl View,
        causes: &mut Vec<Fact>,
    ) {
        let Fact::Bound(concluded) = fact else { return };
        let mut sides = [self.result, self.left, self.right].map(|side| [side, !side]).concat();
        sides.sort_unstable();
        sides.dedup();
        for spared in sides.clone() {
            let kept: Vec<_> = sides.iter().copied().filter(|&side| side != spared).collect();
            let mut facts = Vec::new();
            self.conclude(&Partial { kept: &kept, view, ranges }, &mut facts);
            let is_enough = |fact: &Fact| matches!(fact, Fact::Bound(b) if b.side == concluded.side && b.least >= concluded.least);
            if facts.iter().any(is_enough) {
                sides = kept;
            }
        }
        causes.extend(sides.into_iter().map(|side| view.bound(side)));
    }

    /// The inequality of the relaxation that says most about a side.
    pub(super) fn slope(
        &self,
        out: Side,
        view: &impl View,
        causes: &mut Vec<Fact>,
    ) -> Option<Slope> {
        causes.extend([self.left, !self.left, self.right, !self.right].map(|s| view.bound(s)));
        let mut rows = Vec::new();
        self.relax(view, &mut rows);
        let slopes = rows.iter().filter_map(|row| {
            let members = row.members.iter().filter(|member| member.0 != 0);
            let negated =
                members.map(|&(w, term)| (w.abs(), Side(if w > 0 { !term } else { term })));
            Slope::solve(&negated.collect::<Vec<_>>(), -row.demand, out)
        });
        slopes.max_by_key(|slope| {
            Integer::div_ceil(&slope.total(|side| view.least(side).into()), &slope.divisor)
        })
    }

    pub(super) fn is_met(&self, view: &impl View) -> bool {
        let (left, right) = (interval(view, self.left), interval(view, self.right));
        let (low, high) = Self::range(left, right, self.left == self.right);
        low == high && interval(view, self.result) == (low, high)
    }

    /// For each corner, the product of the two factors' distances from it is not negative
    /// (McCormick, 1976).
    pub(super) fn relax(&self, view: &impl View, rows: &mut Vec<Inequality>) {
        for (a, b) in
            [self.left, !self.left].into_iter().flat_map(|a| [(a, self.right), (a, !self.right)])
        {
            let product =
                if (a == self.left) == (b == self.right) { self.result } else { !self.result };
            let (least_a, least_b) = (i128::from(view.least(a)), i128::from(view.least(b)));
            let members = vec![(1, product.0), (-least_b, a.0), (-least_a, b.0)];
            rows.push(Inequality { members, demand: -least_a * least_b });
        }
    }
}

/// The whole numbers that give a value of `result` when multiplied by a real value of `divisor`,
/// which does not contain 0.
fn quotients(result: Interval, divisor: Interval) -> Interval {
    if divisor.0 > divisor.1 {
        return (1, 0);
    }
    let corners = [
        (result.0, divisor.0),
        (result.0, divisor.1),
        (result.1, divisor.0),
        (result.1, divisor.1),
    ];
    let (low, _) = hull(corners.map(|(a, b)| Integer::div_ceil(&a, &b)));
    let (_, high) = hull(corners.map(|(a, b)| Integer::div_floor(&a, &b)));
    (low, high)
}

/// The negative and the positive whole numbers whose squares are in an interval.
fn roots((low, high): Interval) -> [Interval; 2] {
    if high < 0 {
        return [(1, 0); 2];
    }
    let smallest = if low > 0 { (low - 1).sqrt() + 1 } else { 0 };
    [(-high.sqrt(), -smallest), (smallest, high.sqrt())]
}

/// Concludes that a side, now within `own`, is in one of two intervals.
fn narrow(side: Side, own: Interval, allowed: [Interval; 2], facts: &mut Vec<Fact>) {
    let parts = allowed.into_iter().map(|(low, high)| (low.max(own.0), high.min(own.1)));
    match parts.filter(|(low, high)| low <= high).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) {
        Some((low, high)) => facts.extend([side.at_least(low), side.at_most(high)].map(Fact::from)),
        None => facts.push(side.at_least(i128::MAX).into()),
    }
}

/// A view's bounds on some sides, and only the ranges of the others.
struct Partial<'a, V, R> {
    kept: &'a [Side],
    view: &'a V,
    ranges: &'a R,
}

impl<V: View, R: View> View for Partial<'_, V, R> {
    fn holds(&self, term: Term) -> bool {
        self.view.holds(term)
    }

    fn least(&self, side: Side) -> i64 {
        if self.kept.contains(&side) { self.view.least(side) } else { self.ranges.least(side) }
    }
}
