//! The conversation between Python and a runtime's thread.
//!
//! The two take turns. Python may post only while the runtime listens, which it does when it is
//! idle and while it waits for a callback's result. So requests nest like calls.

use crate::datum::Datum;
use crate::server::Server;
use crate::turns::Turns;
use cool::model::scripting::{Raised, Stream};
use cool::{Error, Interrupter, Limits, Model};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long a wait lasts before Python gets to handle signals and to print.
pub(crate) const TICK: Duration = Duration::from_millis(20);
/// Waking a thread takes longer than most requests do, so each side stays awake for this long.
const WAKEFUL_TIME: Duration = Duration::from_micros(100);

pub(crate) type Job = Box<dyn FnOnce(&mut Model, &Server) -> Result<Datum, Error> + Send>;

/// From Python to the runtime.
pub(crate) enum Message {
    Request(Job, Limits),
    /// How the innermost callback ended.
    Return(Result<Datum, Raised>),
}

/// From the runtime to Python.
pub(crate) enum Event {
    /// The innermost request is done.
    Done(Result<Datum, Error>),
    Callback {
        function: i64,
        arguments: Vec<Datum>,
    },
    /// Much output is waiting.
    Printed,
    Panicked(String),
}

/// Why a runtime takes no request.
#[derive(Clone)]
pub(crate) enum Refusal {
    Closed,
    /// It is at work for the same thread, which has come here from a signal handler or the like.
    Busy,
    /// This process is a fork, and has no copy of the runtime's thread.
    Forked,
    Panicked(String),
}

/// What the runtime has left for Python to take when it next wakes.
#[derive(Default)]
pub(crate) struct Output {
    /// In the order that they were printed.
    pub(crate) pieces: Vec<(Stream, String)>,
    pub(crate) bytes: usize,
    /// The numbers of Python's functions that nothing can call any more.
    pub(crate) released: Vec<i64>,
}

/// Python's end.
pub(crate) struct Channel {
    pub(crate) turns: Turns,
    messages: Mutex<Result<Sender<Message>, Refusal>>,
    events: Mutex<Receiver<Event>>,
    output: Arc<Mutex<Output>>,
    interrupter: Interrupter,
    /// An interrupt is lost if it comes before the run has begun, so it is repeated while this is set.
    is_stopping: AtomicBool,
    /// When the runtime began to listen, unless it is at work.
    listening_since: Mutex<Option<Instant>>,
    process: u32,
}

impl Channel {
    pub(crate) fn new(
        messages: Sender<Message>,
        events: Receiver<Event>,
        output: Arc<Mutex<Output>>,
        interrupter: Interrupter,
    ) -> Self {
        Self {
            turns: Turns::default(),
            messages: Mutex::new(Ok(messages)),
            events: Mutex::new(events),
            output,
            interrupter,
            is_stopping: AtomicBool::new(false),
            listening_since: Mutex::new(Some(Instant::now())),
            process: std::process::id(),
        }
    }

    pub(crate) fn post(&self, message: Message) -> Result<(), Refusal> {
        self.check_process()?;
        let messages = lock(&self.messages);
        let messages = messages.as_ref().map_err(Refusal::clone)?;
        lock(&self.listening_since).take().ok_or(Refusal::Busy)?;
        self.is_stopping.store(false, Ordering::Relaxed);
        messages.send(message).map_err(|_| Refusal::Closed)
    }

    /// The next event, or `None` if there has been none for a tick.
    pub(crate) fn receive(&self) -> Result<Option<Event>, Refusal> {
        self.check_process()?;
        if self.is_stopping.load(Ordering::Relaxed) {
            self.interrupter.interrupt();
        }
        let received = {
            let events = lock(&self.events);
            receive_soon(&events).map_or_else(|| events.recv_timeout(TICK), Ok)
        };
        match received {
            Ok(Event::Panicked(message)) => Err(self.end(Refusal::Panicked(message))),
            Ok(Event::Printed) | Err(RecvTimeoutError::Timeout) => Ok(None),
            Ok(event) => {
                *lock(&self.listening_since) = Some(Instant::now());
                Ok(Some(event))
            }
            Err(RecvTimeoutError::Disconnected) => Err(self.end(Refusal::Closed)),
        }
    }

    /// Stops the run that is under way, if one is.
    pub(crate) fn interrupt(&self) {
        self.is_stopping.store(true, Ordering::Relaxed);
        self.interrupter.interrupt();
    }

    /// Lets the runtime's thread end. Gives the first reason that it had to.
    pub(crate) fn end(&self, reason: Refusal) -> Refusal {
        let mut messages = lock(&self.messages);
        let reason = messages.as_ref().err().cloned().unwrap_or(reason);
        *messages = Err(reason.clone());
        reason
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.check_process().is_err() || lock(&self.messages).is_err()
    }

    pub(crate) fn take_output(&self) -> Output {
        match self.check_process() {
            Ok(()) => std::mem::take(&mut *lock(&self.output)),
            Err(_) => Output::default(),
        }
    }

    /// How long the runtime has been waiting for Python.
    pub(crate) fn idle_time(&self) -> Result<Duration, Refusal> {
        self.check_process()?;
        Ok(lock(&self.listening_since).map_or(Duration::ZERO, |since| since.elapsed()))
    }

    /// In a fork, a lock may be held by a thread that is not there, so none may be taken.
    pub(crate) fn check_process(&self) -> Result<(), Refusal> {
        if std::process::id() == self.process { Ok(()) } else { Err(Refusal::Forked) }
    }
}

/// The next item, if it comes before it is worth going to sleep.
pub(crate) fn receive_soon<T>(receiver: &Receiver<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < WAKEFUL_TIME {
        if let Ok(item) = receiver.try_recv() {
            return Some(item);
        }
        std::thread::yield_now();
    }
    None
}

/// No lock here is held across a change that a panic could leave half made.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
