//! The time limit. A thread waits for it, so that a poll never has to read the clock.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// Raises a flag at the deadline. Once it has been dropped, it never does.
#[derive(Debug)]
pub(crate) struct Alarm {
    time: Duration,
    deadline: Instant,
    cancel: mpsc::Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Alarm {
    /// There is no alarm for a time too long for the clock.
    pub(crate) fn set(time: Duration, flag: &Arc<AtomicBool>) -> Option<Self> {
        let deadline = Instant::now().checked_add(time)?;
        let (cancel, cancelled) = mpsc::channel();
        let flag = flag.clone();
        let thread = std::thread::spawn(move || {
            if cancelled.recv_timeout(time).is_err() {
                flag.store(true, Ordering::Relaxed);
            }
        });
        Some(Self { time, deadline, cancel, thread: Some(thread) })
    }

    /// The time that was allowed, if it has passed.
    pub(crate) fn expired(&self) -> Option<Duration> {
        (Instant::now() >= self.deadline).then_some(self.time)
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        // Sending fails only if the thread has ended already.
        let _ = self.cancel.send(());
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
