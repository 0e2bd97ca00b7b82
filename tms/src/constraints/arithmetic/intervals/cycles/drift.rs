//! Circles that are tangled, or pass through a minimum, or move by rounding alone.
//!
//! These settle into a *drift*: a *period* of some steps, after which each bound has risen by its own
//! *speed*, and the same steps follow again. Each step is a linear condition on the number of
//! periods gone by. So one division for each says for how many more periods they all hold.

use rustc_hash::FxHashSet;

use super::{Cycle, Entry, Jump, Look};
use crate::fact::{Side, View};

/// Keeps the cost of a look a small part of that of the turns since the last jump.
const UPDATES_PER_STEP_TRIED: usize = 4;

impl Look<'_> {
    /// Tries the periods in which the side's own steps repeat, shortest first.
    pub(super) fn jump_along_drift(&mut self, side: Side) -> Option<Jump> {
        let stack = self.labels.stack(self.store, side);
        let entries = &stack.entries[stack.entries.len().saturating_sub(stack.updates as usize)..];
        let last_jump = self.labels.intervals.last_jump;
        let since_jump = entries.len() - entries.partition_point(|entry| entry.stamp < last_jump);
        let (longest, mut steps_tried) = ((since_jump + 1).min(entries.len() / 2), 0);
        for length in (1..longest).filter(|&length| repeats(entries, length)) {
            let stamp = entries[entries.len() - 1 - length].stamp;
            let jumps = [i128::MAX, stack.updates.into()]
                .map(|far_ahead| self.extrapolate(side, stamp, far_ahead));
            let jump = jumps.into_iter().flatten().max_by_key(|jump| jump.least);
            if jump.as_ref().is_some_and(|jump| self.is_long(side, jump.least)) {
                cov_mark::hit!(jump_along_drift);
                return jump;
            }
            steps_tried += length;
            if steps_tried >= since_jump / UPDATES_PER_STEP_TRIED {
                break;
            }
        }
        self.work += longest as u64;
        None
    }

    /// Takes all that was derived after a stamp as one period, and repeats it while it holds.
    ///
    /// Inputs that are more than `far_ahead` periods ahead of what a step needs are taken to stand
    /// still. That gives a shorter jump, but one that does not depend on their rhythm.
    fn extrapolate(&mut self, start: Side, stamp: u64, far_ahead: i128) -> Option<Jump> {
        let (store, labels) = (self.store, self.labels);
        let (before, now) = (labels.before(store, stamp + 1), labels.view(store));
        let speed = |side: Side| i128::from(now.least(side)) - i128::from(before.least(side));
        // No range is wider than this, so the side meets its other bound first.
        let mut periods = i128::from(i64::MAX);
        let (mut cycle, mut moving) = (Cycle::default(), vec![start]);
        let mut seen = FxHashSet::from_iter([start]);
        while let Some(side) = moving.pop() {
            cycle.causes.push(before.bound(side));
            let entries = labels.stack(store, side).entries.iter().rev();
            for entry in entries.take_while(|entry| entry.stamp > stamp) {
                let then = labels.before(store, entry.stamp);
                for slope in self.slopes(side, entry, &mut cycle)? {
                    // The step holds while this is not negative. It falls by `loss` in each period.
                    let reached = slope.divisor * i128::from(entry.least - 1) + 1;
                    let spare = slope.total(|input| then.least(input).into()) - reached;
                    let mut loss = slope.divisor * speed(side);
                    let stand_still = spare.checked_div(loss)? > far_ahead;
                    for &(weight, input) in &slope.inputs {
                        if stand_still || speed(input) == 0 {
                            cycle.causes.push(then.bound(input));
                            continue;
                        }
                        loss -= weight * speed(input);
                        if seen.insert(input) {
                            moving.push(input);
                        }
                    }
                    if spare < loss.max(0) {
                        return None;
                    } else if loss > 0 {
                        periods = periods.min(spare / loss);
                    }
                }
            }
        }
        Some(Jump { least: i128::from(now.least(start)) + periods * speed(start), cycle })
    }
}

/// Whether the last steps, `length` of them, are as long as those before.
fn repeats(entries: &[Entry], length: usize) -> bool {
    let last_two_periods = &entries[entries.len() - 1 - 2 * length..];
    let mut rises =
        last_two_periods.windows(length + 1).map(|run| run[length].least - run[0].least);
    let first = rises.next();
    rises.all(|rise| Some(rise) == first)
}
