//! Enforcing the limits. The loop only counts down a small ration of fuel; everything else is
//! checked when that runs out.

use super::Machine;
use crate::{Error, Result, World};
use cool_budget::{Allowance, Budget, Size, Stop};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const RATION: u64 = 1 << 13;
/// Writes to facts wait for the matcher to need them, but must not pile up.
const MOST_WAITING_WRITES: usize = 1 << 12;

pub(crate) struct Meter {
    /// The steps left in this ration.
    pub(crate) fuel: i64,
    /// How many the ration had. They are paid into the budget when it has run out.
    ration: i64,
    pub(crate) budget: Budget,
    /// The budget's flag, one pointer nearer to the loop.
    flag: Arc<AtomicBool>,
}

impl Meter {
    pub(crate) fn new(budget: Budget) -> Self {
        Self { fuel: 0, ration: 0, flag: budget.flag().clone(), budget }
    }

    pub(crate) fn steps(&self) -> u64 {
        self.budget.spent().saturating_add_signed(self.ration.saturating_sub(self.fuel))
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

    /// A flag that stops the run when it is set, from any thread.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.meter.flag.clone()
    }

    /// Starts counting steps and time afresh.
    pub fn start_metering(&mut self) {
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
        Error::limit(format!("the result would not fit in the memory limit of {limit}"))
            .help("--max-memory raises the limit".to_owned())
    }
}

impl Machine {
    #[inline]
    pub(super) fn check_if_due(&mut self) -> Result<()> {
        if self.world.heap.wants_collection() || self.world.meter.is_interrupted() {
            self.check_limits()
        } else {
            Ok(())
        }
    }

    /// Collects garbage if that is due, and checks time and memory.
    pub fn check_limits(&mut self) -> Result<()> {
        self.world.check_interrupt()?;
        if self.world.heap.touched.len() > MOST_WAITING_WRITES {
            self.settle_rules()?;
        }
        let limit = self.world.limits.memory;
        if self.world.heap.wants_collection() || self.bytes() > limit {
            self.collect();
            // With less room than this, the run would do little but collect.
            if self.bytes() > limit - limit / 16 {
                return Err(Stop::Memory(limit).into());
            }
            self.world.heap.collect_within(limit - self.bytes());
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        let control = 8 * self.top() + self.choices.bytes() + 96 * self.winds.height();
        self.world.heap.bytes()
            + self.world.tms.bytes()
            + self.world.rules.bytes()
            + self.world.sources.bytes()
            + self.program.bytes()
            + control
    }

    pub(super) fn refuel(&mut self) -> Result<()> {
        let World { meter, limits, .. } = &mut self.world;
        // The step that found the tank empty is not counted: it is tried again.
        let burnt = meter.ration.saturating_sub(meter.fuel).saturating_sub(1).max(0);
        (meter.fuel, meter.ration) = (0, 0);
        meter.budget.spend(burnt as u64)?;
        let spent = meter.budget.spent();
        let steps_left = limits.steps.map_or(u64::MAX, |steps| steps.saturating_sub(spent));
        if let (0, Some(steps)) = (steps_left, limits.steps) {
            return Err(Stop::Steps(steps).into());
        }
        // Every call burns fuel, so the depth cannot pass its limit within one ration.
        let Some(calls_left) = limits.depth.checked_sub(self.cpu.depth) else {
            let error =
                Error::limit(format!("calls nest deeper than the limit of {}", limits.depth));
            return Err(error
                .help("is a recursion missing its end? --max-depth raises the limit".to_owned()));
        };
        let ration = RATION.min(steps_left).min((calls_left as u64).saturating_add(1));
        (meter.fuel, meter.ration) = (ration as i64, ration as i64);
        self.check_limits()
    }
}
