//! How one lower bound rises with others. Circles of bounds are cut short with these.

use crate::fact::Side;

/// `divisor × out ≥ offset + Σ weight × input`. The weights and the divisor are positive.
#[derive(Clone, Debug)]
pub(crate) struct Slope {
    pub(crate) divisor: i128,
    pub(crate) offset: i128,
    pub(crate) inputs: Vec<(i128, Side)>,
}

impl Slope {
    /// The output is at least the input.
    pub(super) fn following(input: Side) -> Self {
        Self { divisor: 1, offset: 0, inputs: vec![(1, input)] }
    }

    /// What `Σ weight × member ≤ bound` says of `out`, if its negation is a member.
    pub(super) fn solve(members: &[(i128, Side)], bound: i128, out: Side) -> Option<Self> {
        let mut inputs = members.to_vec();
        let (divisor, _) = inputs.remove(members.iter().position(|member| member.1 == !out)?);
        Some(Self { divisor, offset: -bound, inputs })
    }

    /// The right-hand side, for these values of the inputs.
    pub(crate) fn total(&self, value: impl Fn(Side) -> i128) -> i128 {
        self.offset + self.inputs.iter().map(|&(weight, side)| weight * value(side)).sum::<i128>()
    }
}
