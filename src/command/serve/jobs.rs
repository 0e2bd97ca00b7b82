//! Handing requests from the HTTP thread to the threads that own models, and calling them off.

use super::protocol::{Refusal, Reply};
use super::routes::Route;
use cool::{Interrupter, Model};
use hyper::body::Bytes;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use tokio::sync::oneshot;

/// Decides the race between finishing a job and cancelling it. An interrupt can reach only this job.
#[derive(Default)]
pub(super) struct Ticket(Mutex<Stage>);

#[derive(Default)]
enum Stage {
    #[default]
    Idle,
    Running(Interrupter),
    Cancelled,
}

impl Ticket {
    pub(super) fn cancel(&self) {
        let mut stage = locked(&self.0);
        if let Stage::Running(interrupter) = &*stage {
            interrupter.interrupt();
        }
        *stage = Stage::Cancelled;
    }

    pub(super) fn is_cancelled(&self) -> bool {
        matches!(*locked(&self.0), Stage::Cancelled)
    }

    /// Does the work unless the job is cancelled, and fails if it has been by the end. The model's
    /// run must be under way, since starting one forgets an interrupt.
    pub(super) fn cover<T>(
        &self,
        model: &mut Model,
        work: impl FnOnce(&mut Model) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        self.advance(Stage::Running(model.interrupter()))?;
        let result = work(model);
        self.advance(Stage::Idle).and(result)
    }

    fn advance(&self, next: Stage) -> Result<(), Refusal> {
        let mut stage = locked(&self.0);
        if matches!(*stage, Stage::Cancelled) {
            return Err(Refusal::cancelled());
        }
        *stage = next;
        Ok(())
    }
}

/// A request, as the thread that does it sees it.
pub(super) struct Job {
    pub(super) route: Route,
    pub(super) body: Bytes,
    pub(super) ticket: Arc<Ticket>,
    reply: oneshot::Sender<Reply>,
    /// Dropped when a thread takes the job.
    waiting: Option<oneshot::Sender<()>>,
}

impl Job {
    pub(super) fn reply(self, reply: Reply) {
        // The client may have gone.
        let _ = self.reply.send(reply);
    }
}

/// A request, as the HTTP thread sees it. Dropping this cancels the job, and the HTTP library drops
/// it when the client disconnects.
pub(super) struct Pending {
    pub(super) ticket: Arc<Ticket>,
    reply: oneshot::Receiver<Reply>,
    waiting: oneshot::Receiver<()>,
}

impl Pending {
    /// Waits until a thread has taken the job. It may be awaited once.
    pub(super) async fn taken(&mut self) {
        let _ = (&mut self.waiting).await;
    }

    pub(super) async fn reply(&mut self) -> Reply {
        (&mut self.reply).await.unwrap_or_else(|_| Err(Refusal::cancelled()))
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        self.ticket.cancel();
    }
}

/// The HTTP thread's end of a queue of jobs.
pub(super) struct Queue(SyncSender<Job>);

/// The other end, which several threads may share.
#[derive(Clone)]
pub(super) struct Jobs(Arc<Mutex<Receiver<Job>>>);

/// A queue in which so many jobs can wait.
pub(super) fn queue(capacity: usize) -> (Queue, Jobs) {
    let (sender, receiver) = sync_channel(capacity);
    (Queue(sender), Jobs(Arc::new(Mutex::new(receiver))))
}

impl Queue {
    pub(super) fn submit(&self, route: Route, body: Bytes) -> Result<Pending, Refusal> {
        let ticket = Arc::<Ticket>::default();
        let (reply, replied) = oneshot::channel();
        let (waiting, taken) = oneshot::channel();
        let job = Job { route, body, ticket: ticket.clone(), reply, waiting: Some(waiting) };
        self.0.try_send(job).map_err(|_| Refusal::busy())?;
        Ok(Pending { ticket, reply: replied, waiting: taken })
    }
}

impl Iterator for Jobs {
    type Item = Job;

    /// Waits for a job that has not been cancelled.
    fn next(&mut self) -> Option<Job> {
        let mut job = locked(&self.0).iter().find(|job| !job.ticket.is_cancelled())?;
        job.waiting = None;
        Some(job)
    }
}

/// No data here can be left half written, so another thread's panic does not matter.
pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
