//! Enforcing the limits. The loop only counts down a small ration of fuel; everything else is
//! checked when that runs out.

use super::Machine;
use crate::{Error, ErrorKind, Result, World};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;
use std::time::Instant;

const RATION: u64 = 1 << 13;
/// Writes to facts wait for the matcher to need them, but must not pile up.
const MOST_WAITING_WRITES: usize = 1 << 12;

#[derive(Default)]
pub(crate) struct Meter {
    /// The steps left in this ration.
    pub(crate) fuel: i64,
    /// The steps given out in this run.
    granted: u64,
    pub(crate) interrupt: Arc<AtomicBool>,
    alarm: Option<Alarm>,
}

/// A thread that raises `interrupt` at the deadline, unless its line is dropped first.
struct Alarm {
    deadline: Instant,
    line: mpsc::Sender<()>,
    thread: JoinHandle<()>,
}

impl Meter {
    pub(crate) fn steps(&self) -> u64 {
        self.granted.saturating_add_signed(-self.fuel)
    }

    #[inline(always)]
    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }
}

impl World {
    /// A flag that stops the run when it is set, from any thread.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.meter.interrupt.clone()
    }

    /// Starts counting steps and time afresh.
    pub fn start_metering(&mut self) {
        let meter = &mut self.meter;
        (meter.fuel, meter.granted) = (0, 0);
        // The last run's alarm must be over before the flag is lowered, or it could stop this run.
        if let Some(Alarm { line, thread, .. }) = meter.alarm.take() {
            drop(line);
            let _ = thread.join();
        }
        meter.interrupt.store(false, Ordering::Relaxed);
        let Some((time, deadline)) =
            self.limits.time.and_then(|time| Some((time, Instant::now().checked_add(time)?)))
        else {
            return;
        };
        let (line, hung_up) = mpsc::channel();
        let interrupt = meter.interrupt.clone();
        let thread = std::thread::spawn(move || {
            if hung_up.recv_timeout(time) == Err(mpsc::RecvTimeoutError::Timeout) {
                interrupt.store(true, Ordering::Relaxed);
            }
        });
        meter.alarm = Some(Alarm { deadline, line, thread });
    }

    /// Fails if time is up or the host has interrupted. Long loops in built-ins call this.
    #[inline]
    pub fn check_interrupt(&self) -> Result<()> {
        if self.meter.is_interrupted() { Err(self.interruption()) } else { Ok(()) }
    }

    #[cold]
    fn interruption(&self) -> Error {
        match (&self.meter.alarm, self.limits.time) {
            (Some(alarm), Some(time)) if Instant::now() >= alarm.deadline => Error::of_kind(
                ErrorKind::Exhausted,
                format!("the time limit of {time:?} has passed"),
            )
            .help("--timeout sets the limit".to_owned()),
            _ => Error::of_kind(ErrorKind::Interrupted, "interrupted"),
        }
    }

    /// Counts work that a built-in does as steps.
    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.meter.fuel = self.meter.fuel.saturating_sub_unsigned(steps as u64);
    }

    /// Refuses, before it is made, something of this many bytes that could never fit.
    #[inline]
    pub fn check_size(&self, bytes: usize) -> Result<()> {
        if bytes <= self.limits.memory {
            Ok(())
        } else {
            Err(self.out_of_memory(ErrorKind::Limit, "the result would not fit in"))
        }
    }

    #[cold]
    fn out_of_memory(&self, kind: ErrorKind, what: &str) -> Error {
        let bytes = self.limits.memory;
        let unit = [(30, "G"), (20, "M"), (10, "K")]
            .into_iter()
            .find(|(shift, _)| bytes.is_multiple_of(1 << shift));
        let limit = unit
            .map_or(format!("{bytes} bytes"), |(shift, unit)| format!("{}{unit}", bytes >> shift));
        Error::of_kind(kind, format!("{what} the memory limit of {limit}"))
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
                return Err(self
                    .world
                    .out_of_memory(ErrorKind::Exhausted, "the program has reached"));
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
        meter.granted = meter.granted.saturating_add_signed(-1 - meter.fuel);
        meter.fuel = 0;
        let steps_left = limits.steps.map_or(u64::MAX, |steps| steps.saturating_sub(meter.granted));
        if let (0, Some(steps)) = (steps_left, limits.steps) {
            let error = Error::of_kind(
                ErrorKind::Exhausted,
                format!("the limit of {steps} steps has been reached"),
            );
            return Err(error.help("--max-steps sets the limit".to_owned()));
        }
        // Every call burns fuel, so the depth cannot pass its limit within one ration.
        let Some(calls_left) = limits.depth.checked_sub(self.cpu.depth) else {
            let error =
                Error::limit(format!("calls nest deeper than the limit of {}", limits.depth));
            return Err(error
                .help("is a recursion missing its end? --max-depth raises the limit".to_owned()));
        };
        let ration = RATION.min(steps_left).min((calls_left as u64).saturating_add(1));
        (meter.fuel, meter.granted) = (ration as i64, meter.granted + ration);
        self.check_limits()
    }
}
