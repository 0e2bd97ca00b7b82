//! Enforcing the limits, each time that the interpreter loop has used up its ration of fuel.

use super::Machine;
use crate::{Error, Limit, Result, World};
use cool_budget::Stop;

const RATION: u64 = 1 << 13;
/// Writes to facts are queued until the matcher needs them. Past this many, it is run anyway.
const MOST_WAITING_WRITES: usize = 1 << 12;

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
            + self.world.beliefs.bytes()
            + self.world.rules.bytes()
            + self.world.sources.bytes()
            + self.program.bytes()
            + control
    }

    pub(super) fn refuel(&mut self) -> Result<()> {
        let World { meter, limits, .. } = &mut self.world;
        // The step that ran out of fuel is not counted, because it will be run again.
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
            let message = format!("calls nest deeper than the limit of {}", limits.depth);
            let help = "is a recursion missing its end?";
            return Err(Error::over(Limit::Depth, message).help(help.to_owned()));
        };
        let ration = RATION.min(steps_left).min((calls_left as u64).saturating_add(1));
        (meter.fuel, meter.ration) = (ration as i64, ration as i64);
        self.check_limits()
    }
}
