//! The time, steps and memory that one run may use.
//!
//! Every part of COOL that can work for long holds a clone of one [`Budget`], and polls it in its
//! loops. A poll that fails says why with a [`Stop`], and every later poll of that run fails too.
//!
//! ```
//! use cool_budget::{Allowance, Budget, Stop};
//!
//! let budget = Budget::default();
//! let mut allowance = Allowance::default();
//! allowance.steps = Some(100);
//! budget.start(allowance);
//! assert_eq!(budget.spend(60), Ok(()));
//! assert_eq!(budget.spend(60), Err(Stop::Steps(100)));
//! assert_eq!(budget.check(), Err(Stop::Steps(100)));
//! ```

mod alarm;
mod memory;
mod stop;

pub use memory::Claim;
pub use stop::{Size, Stop};

use alarm::Alarm;
use memory::Gauge;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// The gauge reads a clock, so it is consulted only once in this many polls or steps.
const POLLS_PER_GAUGING: u64 = 32;

/// The limits of one run. By default there are none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Allowance {
    /// How many steps it may take.
    pub steps: Option<u64>,
    /// How long it may take.
    pub time: Option<Duration>,
    /// How many bytes its working data may take.
    pub memory: Option<usize>,
}

/// What the present run has used of its [`Allowance`]. Clones share one account.
#[derive(Clone, Debug, Default)]
pub struct Budget(Rc<Account>);

#[derive(Debug, Default)]
struct Account {
    /// Raised for every stop, by this thread or another. It is all that a quick poll reads.
    flag: Arc<AtomicBool>,
    /// Why this thread raised the flag, if it did.
    reason: Cell<Option<Stop>>,
    allowance: Cell<Allowance>,
    spent: Cell<u64>,
    claimed: Cell<usize>,
    polls_until_gauging: Cell<u64>,
    alarm: RefCell<Option<Alarm>>,
    gauge: RefCell<Option<Gauge>>,
}

impl Budget {
    /// A budget without limits, which is interrupted while `flag` is set.
    pub fn with_flag(flag: Arc<AtomicBool>) -> Self {
        Self(Rc::new(Account { flag, ..Account::default() }))
    }

    /// The flag that interrupts the run when it is set, from any thread or a signal handler.
    pub fn flag(&self) -> &Arc<AtomicBool> {
        &self.0.flag
    }

    /// Begins a run: counts steps and time afresh, and forgets any earlier stop.
    pub fn start(&self, allowance: Allowance) {
        let account = &self.0;
        // The last run's alarm must be over before the flag is lowered, or it could stop this run.
        drop(account.alarm.take());
        account.flag.store(false, Ordering::Relaxed);
        account.reason.set(None);
        account.spent.set(0);
        account.allowance.set(allowance);
        account.alarm.replace(allowance.time.and_then(|time| Alarm::set(time, &account.flag)));
        if let Some(gauge) = account.gauge.borrow_mut().as_mut() {
            gauge.restart();
        }
    }

    /// Fails if the run must stop. It takes about a nanosecond.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        self.poll(1)
    }

    /// Pays for some steps, and fails if the run must stop.
    #[inline]
    pub fn spend(&self, steps: u64) -> Result<(), Stop> {
        let spent = self.0.spent.get().saturating_add(steps);
        self.0.spent.set(spent);
        match self.0.allowance.get().steps {
            Some(limit) if spent > limit => Err(self.stop(Stop::Steps(limit))),
            _ => self.poll(steps),
        }
    }

    /// The steps paid for in this run.
    pub fn spent(&self) -> u64 {
        self.0.spent.get()
    }

    /// An empty claim on memory, for working data that no other estimate covers.
    pub fn claim(&self) -> Claim {
        Claim::new(self.clone())
    }

    /// Also bounds the memory that the whole process holds, which `resident` reads in bytes.
    ///
    /// This catches what every estimate leaves out. It suits a process that runs one program.
    pub fn watch_process(&self, resident: fn() -> Option<usize>) {
        self.0.gauge.replace(Some(Gauge::new(resident)));
    }

    #[inline]
    fn poll(&self, weight: u64) -> Result<(), Stop> {
        if self.0.flag.load(Ordering::Relaxed) {
            return Err(self.reason());
        }
        match self.0.polls_until_gauging.get().checked_sub(weight) {
            Some(left) => {
                self.0.polls_until_gauging.set(left);
                Ok(())
            }
            None => self.consult_gauge(),
        }
    }

    #[cold]
    fn consult_gauge(&self) -> Result<(), Stop> {
        self.0.polls_until_gauging.set(POLLS_PER_GAUGING);
        let Some(limit) = self.0.allowance.get().memory else { return Ok(()) };
        let is_over = self.0.gauge.borrow_mut().as_mut().is_some_and(|gauge| gauge.is_over(limit));
        if is_over { Err(self.stop(Stop::Memory(limit))) } else { Ok(()) }
    }

    /// Ends the run, and returns the first reason that it had to end.
    #[cold]
    fn stop(&self, reason: Stop) -> Stop {
        if !self.0.flag.swap(true, Ordering::Relaxed) {
            self.0.reason.set(Some(reason));
        }
        self.reason()
    }

    #[cold]
    fn reason(&self) -> Stop {
        let expired = || self.0.alarm.borrow().as_ref()?.expired().map(Stop::Time);
        self.0.reason.get().or_else(expired).unwrap_or(Stop::Interrupted)
    }
}
