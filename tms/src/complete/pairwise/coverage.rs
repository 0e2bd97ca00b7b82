//! The pairs of values that no design has yet, as a symmetric matrix of bits.

use cool_budget::Claim;
use fixedbitset::FixedBitSet;

use crate::effort::{Effort, Halt};

/// A feature's number times two, plus one if it is deselected. So `value ^ 1` is the opposite.
pub(super) type Value = usize;

/// Going through this many bits of a row takes about one step.
const BITS_PER_STEP: usize = 1 << 15;

pub(super) struct Coverage {
    /// By value, those that it has yet to meet. Until it is in any design, it is among them itself.
    rows: Vec<FixedBitSet>,
    /// How many bits each row has set.
    needs: Vec<usize>,
    _memory: Claim,
}

impl Coverage {
    /// Every pair is wanted, apart from the two values of one feature.
    pub(super) fn new(features: usize, effort: &Effort) -> Result<Self, Halt> {
        let (values, mut memory) = (2 * features, effort.budget.claim());
        memory.grow(values.saturating_mul(values / 8 + size_of::<FixedBitSet>()))?;
        let mut rows = Vec::with_capacity(values);
        for value in 0..values {
            effort.spend(1)?;
            let mut row = FixedBitSet::with_capacity(values);
            row.insert_range(..);
            row.remove(value ^ 1);
            rows.push(row);
        }
        Ok(Self { rows, needs: vec![values.saturating_sub(1); values], _memory: memory })
    }

    /// By value, how many pairs with it are wanted.
    pub(super) fn needs(&self) -> &[usize] {
        &self.needs
    }

    pub(super) fn partners(&self, value: Value) -> impl Iterator<Item = Value> {
        self.rows[value].ones()
    }

    /// Gives up a pair that no design can have.
    pub(super) fn rule_out(&mut self, first: Value, second: Value) {
        for (value, partner) in [(first, second), (second, first)] {
            if self.rows[value].contains(partner) {
                self.rows[value].remove(partner);
                self.needs[value] -= 1;
            }
        }
    }

    /// Takes a design's values, and says whether it has any pair that was wanted.
    pub(super) fn cover(&mut self, design: &FixedBitSet, effort: &Effort) -> Result<bool, Halt> {
        let mut is_useful = false;
        for value in design.ones() {
            if self.needs[value] == 0 {
                continue;
            }
            effort.spend(1 + (design.len() / BITS_PER_STEP) as u64)?;
            self.rows[value].difference_with(design);
            let need = self.rows[value].count_ones(..);
            is_useful |= need < self.needs[value];
            self.needs[value] = need;
        }
        Ok(is_useful)
    }
}
