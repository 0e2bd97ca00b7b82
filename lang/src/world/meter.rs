//! Counting the steps of a run against its budget.
//!
//! The interpreter loop only counts down a small ration of fuel. The machine checks the other
//! limits each time that runs out.

use crate::{Error, Limit, Result, World};
use cool_budget::{Allowance, Budget, Size};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) struct Meter {
    /// The steps left in this ration.
    pub(crate) fuel: i64,
    /// How many steps the ration began with. They are charged to the budget when it has run out.
    pub(crate) ration: i64,
    pub(crate) budget: Budget,
    /// What the earlier runs count for in [`age`](Self::age).
    earlier_age: u64,
    /// The budget's interrupt flag. The loop reads this copy, which saves following a pointer.
    flag: Arc<AtomicBool>,
}

impl Meter {
    pub(crate) fn new(budget: Budget) -> Self {
        Self { fuel: 0, ration: 0, earlier_age: 0, flag: budget.flag().clone(), budget }
    }

    pub(crate) fn steps(&self) -> u64 {
        self.budget.spent().saturating_add_signed(self.ration.saturating_sub(self.fuel))
    }

    /// The steps of all runs so far, for telling how old a cache is.
    pub(crate) fn age(&self) -> u64 {
        self.earlier_age.saturating_add(self.steps())
    }

    #[inline(always)]
    pub(crate) fn is_interrupted(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
    }
}

impl World {
    /// What the run may still use. All long work polls it.
    pub fn budget(&self) -> &Budget {
        &self.meter.budget
    }

    /// How many steps the run has taken.
    pub fn steps(&self) -> u64 {
        self.meter.steps()
    }

    /// A flag that stops the run when it is set, from any thread.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.meter.flag.clone()
    }

    /// Starts counting steps and time afresh.
    pub fn start_metering(&mut self) {
        /// A run may change something without taking a step, as `setq` at the prompt does.
        const AGE_OF_A_START: u64 = 256;
        self.meter.earlier_age = self.meter.age().saturating_add(AGE_OF_A_START);
        (self.meter.fuel, self.meter.ration) = (0, 0);
        let mut allowance = Allowance::default();
        (allowance.steps, allowance.time) = (self.limits.steps, self.limits.time);
        allowance.memory = Some(self.limits.memory);
        self.meter.budget.start(allowance);
    }

    /// Fails if the run must stop. Long loops in built-ins call this.
    #[inline]
    pub fn check_interrupt(&self) -> Result<()> {
        Ok(self.meter.budget.check()?)
    }

    /// Counts work that a built-in does as steps.
    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.meter.fuel = self.meter.fuel.saturating_sub_unsigned(steps as u64);
    }

    /// Refuses, before it is made, something of this many bytes that could never fit.
    #[inline]
    pub fn check_size(&self, bytes: usize) -> Result<()> {
        if bytes <= self.limits.memory { Ok(()) } else { Err(self.too_large()) }
    }

    #[cold]
    fn too_large(&self) -> Error {
        let limit = Size(self.limits.memory);
        let message = format!("the result would not fit in the memory limit of {limit}");
        Error::over(Limit::Memory, message)
    }
}
