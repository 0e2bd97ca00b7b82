//! What stored clauses cost the budget, in memory and in steps.

use crate::{Budget, Stop};
use cool_budget::Claim;

/// Storing this much takes about one step.
const BYTES_PER_STEP: usize = 512;

/// Adding to a bill cannot fail, so that writing a clause cannot. Loops [`pay`](Self::pay) it.
#[derive(Debug)]
pub(crate) struct Bill {
    budget: Budget,
    claim: Claim,
    unpaid_bytes: usize,
}

impl Bill {
    pub(crate) fn new(budget: &Budget) -> Self {
        Self { budget: budget.clone(), claim: budget.claim(), unpaid_bytes: 0 }
    }

    #[inline]
    pub(crate) fn add(&mut self, bytes: usize) {
        self.unpaid_bytes += bytes;
    }

    #[inline]
    pub(crate) fn pay(&mut self) -> Result<(), Stop> {
        let steps = self.unpaid_bytes / BYTES_PER_STEP;
        self.unpaid_bytes %= BYTES_PER_STEP;
        self.claim.grow(steps * BYTES_PER_STEP)?;
        self.budget.spend(steps as u64)
    }
}
