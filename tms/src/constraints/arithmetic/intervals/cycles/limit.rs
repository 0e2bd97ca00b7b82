//! A single circle of linear steps. Composing them gives the limit of going round it.

use num_integer::Integer;

use super::{Circle, Cycle, Jump, Look};
use crate::fact::View;

/// `divisor × out ≥ factor × in + offset`, between whole numbers. The factor and divisor are positive.
#[derive(Clone, Copy)]
struct Link {
    factor: i128,
    offset: i128,
    divisor: i128,
}

impl Link {
    fn reduced(self) -> Self {
        let common = self.factor.gcd(&self.divisor);
        let offset = Integer::div_ceil(&self.offset, &common);
        Self { factor: self.factor / common, offset, divisor: self.divisor / common }
    }

    /// The link from the input of `earlier` to the output of this one, unless it overflows.
    fn after(self, earlier: Self) -> Option<Self> {
        let offsets =
            [self.factor.checked_mul(earlier.offset)?, self.offset.checked_mul(earlier.divisor)?];
        let link = Self {
            factor: self.factor.checked_mul(earlier.factor)?,
            offset: offsets[0].checked_add(offsets[1])?,
            divisor: self.divisor.checked_mul(earlier.divisor)?,
        };
        Some(link.reduced())
    }

    /// Where a link from a side to itself takes its lower bound.
    fn limit(self, least: i128) -> Option<i128> {
        let damping = self.divisor - self.factor;
        if damping > 0 {
            return Some(Integer::div_ceil(&self.offset, &damping));
        }
        (damping.checked_mul(least)? < self.offset).then_some(i128::MAX)
    }
}

impl Look<'_> {
    /// The limit of the circle, while all that is outside it stays as it is.
    pub(super) fn jump_to_limit(&mut self, circle: &Circle) -> Option<Jump> {
        let mut cycle = Cycle::default();
        let mut whole = Link { factor: 1, offset: 0, divisor: 1 };
        for pair in circle.windows(2) {
            let ((out, entry), (input, _)) = (pair[0], pair[1]);
            let [slope] = &self.slopes(out, entry, &mut cycle)?[..] else { return None };
            let then = self.labels.before(self.store, entry.stamp);
            let mut link = Link { factor: 0, offset: slope.offset, divisor: slope.divisor };
            for &(weight, side) in &slope.inputs {
                if side == input {
                    link.factor += weight;
                } else {
                    link.offset += weight * i128::from(then.least(side));
                    cycle.causes.push(then.bound(side));
                }
            }
            if link.factor == 0 {
                return None;
            }
            whole = whole.after(link.reduced())?;
        }
        let &(side, oldest) = circle.last()?;
        if whole.factor > whole.divisor {
            cycle.causes.push(side.at_least(oldest.least).into());
        }
        let least = whole.limit(oldest.least.into())?;
        cov_mark::hit!(jump_to_limit);
        Some(Jump { least, cycle })
    }
}
