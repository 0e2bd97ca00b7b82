//! Each way to stop gives its own reason, and a new run forgets it.

use cool_budget::{Allowance, Budget, Stop};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

fn started(set: impl FnOnce(&mut Allowance)) -> Budget {
    let (budget, mut allowance) = (Budget::default(), Allowance::default());
    set(&mut allowance);
    budget.start(allowance);
    budget
}

fn poll_until_stopped(budget: &Budget, mut between_polls: impl FnMut()) -> Stop {
    loop {
        if let Err(stop) = budget.check() {
            return stop;
        }
        between_polls();
    }
}

#[test]
fn the_flag_interrupts_until_the_next_run() {
    let budget = started(|allowance| allowance.time = Some(Duration::from_secs(3600)));
    budget.flag().store(true, Ordering::Relaxed);
    assert_eq!(budget.clone().spend(1), Err(Stop::Interrupted));
    budget.start(Allowance::default());
    assert_eq!(budget.check(), Ok(()));
}

#[test]
fn time_runs_out() {
    let time = Duration::from_millis(1);
    let budget = started(|allowance| allowance.time = Some(time));
    assert_eq!(poll_until_stopped(&budget, std::thread::yield_now), Stop::Time(time));
}

#[test]
fn claims_add_up_and_are_given_back() {
    let budget = started(|allowance| allowance.memory = Some(100));
    let mut kept = budget.claim();
    assert_eq!(kept.grow(60), Ok(()));
    assert_eq!(budget.claim().grow(40), Ok(()));
    assert_eq!(budget.claim().grow(40), Ok(()));
    assert_eq!(budget.claim().grow(usize::MAX), Err(Stop::Memory(100)));
    assert_eq!(kept.resize(0), Err(Stop::Memory(100)));
}

#[test]
fn a_growing_process_stops_before_twice_the_limit() {
    static RESIDENT: AtomicUsize = AtomicUsize::new(0);
    let limit = 1 << 30;
    let budget = started(|allowance| allowance.memory = Some(limit));
    budget.watch_process(|| Some(RESIDENT.fetch_add(100 << 20, Ordering::Relaxed)));
    assert_eq!(poll_until_stopped(&budget, std::thread::yield_now), Stop::Memory(limit));
    assert!((limit..2 * limit).contains(&RESIDENT.load(Ordering::Relaxed)));
}
