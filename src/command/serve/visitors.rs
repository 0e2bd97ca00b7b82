//! `--visitors`: each request carries its visitor's choices, and any thread can answer it.
//!
//! For each core there are two threads that answer clicks. Only half of them may be busy with slow
//! requests, so the quick ones never wait long. Other threads do the background work, at the lowest
//! priority.

use super::copies::Recipe;
use super::jobs::{self, Queue};
use super::protocol::{Refusal, Reply};
use super::routes::Route;
use super::worker::Worker;
use cool::{Error, Model};
use hyper::body::Bytes;
use std::num::NonZero;
use std::sync::mpsc;
use std::time::Duration;
use tokio::sync::Semaphore;
use tokio::time::timeout;

/// The limit on a request, unless `--timeout` gives one.
const DEFAULT_TIME: Duration = Duration::from_secs(10);
/// A request that has run this long counts as slow.
const QUICK_TIME: Duration = Duration::from_millis(100);
/// A request that cannot start within this time is told that the server is busy.
const LONGEST_WAIT: Duration = Duration::from_secs(5);
const MOST_WAITING_CLICKS: usize = 512;
const MOST_WAITING_IN_BACKGROUND: usize = 256;
/// Each copy needs this much room, or a few times what it takes when loaded.
const LEAST_BYTES_PER_COPY: usize = 32 << 20;
const ROOM_TO_GROW: usize = 3;
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// What the HTTP thread has.
pub(super) struct Front {
    clicks: Queue,
    background: Queue,
    slow_places: Semaphore,
}

/// Replaces the model with a copy, and starts the other threads. The worker is for this thread.
///
/// The recipe's memory limit is for all the copies together. The first takes `loaded_bytes`.
pub(super) fn start(
    model: &mut Model,
    mut recipe: Recipe,
    loaded_bytes: usize,
) -> Result<(Front, Worker), Error> {
    let cores = cores_that_fit(recipe.limits.memory, loaded_bytes);
    // Working data may take as much again as a copy's limit.
    recipe.limits.memory /= 2 * copies(cores);
    recipe.limits.time = recipe.limits.time.or(Some(DEFAULT_TIME));
    let (clicks, click_jobs) = jobs::queue(MOST_WAITING_CLICKS);
    let (background, background_jobs) = jobs::queue(MOST_WAITING_IN_BACKGROUND);
    let (report, reports) = mpsc::channel();
    for index in 1..copies(cores) {
        let is_background = index >= 2 * cores;
        let jobs = if is_background { &background_jobs } else { &click_jobs };
        let (jobs, recipe, report) = (jobs.clone(), recipe.clone(), report.clone());
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let loaded = Worker::load(recipe, jobs);
            let _ = report.send(loaded.as_ref().err().map(|error| error.message().to_owned()));
            if let Ok((worker, mut model)) = loaded {
                if is_background {
                    lower_priority();
                }
                worker.work(&mut model);
            }
        });
        thread.map_err(|error| Error::new(format!("cannot start a thread: {error}")))?;
    }
    let cannot_copy = |cause: &str| {
        let count = copies(cores);
        Error::new(format!(
            "cannot load {count} copies of the model, which share --max-memory: {cause}"
        ))
    };
    let (worker, copy) =
        Worker::load(recipe, click_jobs).map_err(|own| cannot_copy(own.message()))?;
    *model = copy;
    if let Some(cause) = reports.iter().take(copies(cores) - 1).flatten().next() {
        return Err(cannot_copy(&cause));
    }
    Ok((Front { clicks, background, slow_places: Semaphore::new(cores) }, worker))
}

impl Front {
    pub(super) async fn answer(&self, route: Route, body: Bytes) -> Reply {
        let queue = if route.is_background() { &self.background } else { &self.clicks };
        let mut pending = queue.submit(route, body.clone())?;
        timeout(LONGEST_WAIT, pending.taken()).await.map_err(|_| Refusal::busy())?;
        if route.is_background() {
            return pending.reply().await;
        }
        if let Ok(reply) = timeout(QUICK_TIME, pending.reply()).await {
            return reply;
        }
        if let Ok(_place) = self.slow_places.try_acquire() {
            return pending.reply().await;
        }
        // It gives up its thread, and starts again when a slow request has ended.
        drop(pending);
        let place = timeout(LONGEST_WAIT, self.slow_places.acquire()).await;
        let _place = place.map_err(|_| Refusal::busy())?;
        queue.submit(route, body)?.reply().await
    }
}

fn copies(cores: usize) -> usize {
    2 * cores + cores.div_ceil(2)
}

/// Every core is used, unless the copies for them would not fit in the memory.
fn cores_that_fit(memory: usize, loaded_bytes: usize) -> usize {
    let room = loaded_bytes.saturating_mul(ROOM_TO_GROW).max(LEAST_BYTES_PER_COPY);
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    (1..=cores).rfind(|&cores| memory / copies(cores) >= room).unwrap_or(1)
}

/// Only Linux gives each thread a priority of its own.
fn lower_priority() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(19);
}
