//! A product that is nearly fixed. Rounding then moves each factor's bound in turn, until one has a
//! multiple among the values of the result. That is trial division, which is far quicker done here.

use super::{Cause, Cycle, Jump, Look};
use crate::constraints::arithmetic::Shape;
use crate::fact::{Side, View};

/// So many values are tried for each turn that has been taken, which keeps their cost in step.
const TRIALS_PER_UPDATE: i64 = 256;
const TRIALS_PER_WORK: u64 = 4;

impl Look<'_> {
    /// The first value of a factor that has a multiple among the values of the result.
    pub(super) fn jump_to_divisor(&mut self, factor: Side) -> Option<Jump> {
        let stack = self.labels.stack(self.store, factor);
        let Cause::Constraint(id) = stack.entries.last()?.cause else { return None };
        let constraint = self.store.numbers.get(id);
        let Shape::Product(product) = &constraint.shape else { return None };
        let now = self.labels.view(self.store);
        let (least, most) = (now.least(factor), now.most(factor));
        let last = least + TRIALS_PER_UPDATE * i64::from(stack.updates);
        let is_factor = [product.left, product.right].iter().any(|s| s.anchor() == factor.anchor());
        // A factor that may have either sign can come to rest on a value that divides nothing.
        if !is_factor || (least <= 0 && 0 <= most) || !self.is_long(factor, last.into()) {
            return None;
        }
        let (low, high, last) =
            (now.least(product.result), now.most(product.result), last.min(most));
        let has_multiple = |value: &i64| high - high.rem_euclid(*value) >= low;
        let first = (least..last).find(has_multiple).unwrap_or(last);
        self.work += first.abs_diff(least) / TRIALS_PER_WORK;
        if first == least {
            return None;
        }
        cov_mark::hit!(jump_to_divisor);
        let sides = [factor, !factor, product.result, !product.result];
        let causes = sides.map(|side| now.bound(side)).into_iter();
        let causes = causes.chain(constraint.guard.map(Into::into)).collect();
        Some(Jump { least: first.into(), cycle: Cycle { constraints: vec![id], causes } })
    }
}
