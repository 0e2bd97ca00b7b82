//! The default mode: one set of choices, with its history, in the model on the main thread.
//!
//! That thread does one job at a time. So it publishes what it last answered, for the requests that
//! only read, and any other request interrupts the work in the background.

use super::answers::{Answer, Answerer, saved};
use super::jobs::{self, Jobs, Queue, Ticket, locked};
use super::protocol::{self, Carried, Change, Refusal, Reply, Request, encoded};
use super::routes::Route;
use cool::{Error, Model};
use hyper::StatusCode;
use hyper::body::Bytes;
use serde::Deserialize;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, SystemTime};

const MOST_WAITING_JOBS: usize = 1024;
/// The first change waits this long for the state before it to be published.
const FIRST_STATE_TIME: Duration = Duration::from_secs(2);

/// What was last answered. The state and the outline are absent until they have been asked for.
#[derive(Default)]
pub(super) struct Published {
    state: Option<Bytes>,
    outline: Option<Bytes>,
    /// The saved choices, once they are no longer just those of the model's file.
    pub(super) saved: Option<Bytes>,
    first_saved: Bytes,
}

/// What the HTTP thread has.
pub(super) struct Front {
    queue: Queue,
    run: String,
    published: Arc<Mutex<Published>>,
    /// Each request that someone waits for holds a clone.
    foreground: Arc<()>,
    background: Mutex<Vec<Weak<Ticket>>>,
}

/// What the model's thread has.
pub(super) struct Owner {
    answerer: Answerer,
    jobs: Jobs,
    run: String,
    pub(super) published: Arc<Mutex<Published>>,
}

/// `is_changed` says whether the model has other choices than those of its file.
pub(super) fn start(
    model: &mut Model,
    answerer: Answerer,
    is_changed: bool,
) -> Result<(Front, Owner), Error> {
    let first_saved = Bytes::from(model.save_choices()?);
    let saved = is_changed.then(|| first_saved.clone());
    let published = Arc::new(Mutex::new(Published { saved, first_saved, ..Published::default() }));
    let started = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let run = format!("{:x}", started.as_nanos());
    let (queue, jobs) = jobs::queue(MOST_WAITING_JOBS);
    let owner = Owner { answerer, jobs, run: run.clone(), published: published.clone() };
    let (foreground, background) = Default::default();
    Ok((Front { queue, run, published, foreground, background }, owner))
}

impl Front {
    pub(super) async fn answer(&self, route: Route, body: Bytes) -> Reply {
        if route.is_background() {
            return self.in_background(route, body).await;
        }
        if let Some(text) = self.published_while_busy(route, &body) {
            return Ok(text);
        }
        let _waiting = self.foreground.clone();
        if !route.takes_get() && locked(&self.published).state.is_none() {
            let first_state = self.in_foreground(Route::State, Bytes::new());
            let _ = tokio::time::timeout(FIRST_STATE_TIME, first_state).await;
        }
        self.in_foreground(route, body).await
    }

    async fn in_foreground(&self, route: Route, body: Bytes) -> Reply {
        let mut pending = self.queue.submit(route, body)?;
        let background = std::mem::take(&mut *locked(&self.background));
        background.iter().filter_map(Weak::upgrade).for_each(|ticket| ticket.cancel());
        pending.reply().await
    }

    /// A job that is interrupted goes to the back of the queue.
    async fn in_background(&self, route: Route, body: Bytes) -> Reply {
        loop {
            let mut pending = self.queue.submit(route, body.clone())?;
            {
                let mut tickets = locked(&self.background);
                tickets.retain(|ticket| ticket.strong_count() > 0);
                tickets.push(Arc::downgrade(&pending.ticket));
            }
            let reply = pending.reply().await;
            if !pending.ticket.is_cancelled() {
                return reply;
            }
        }
    }

    fn published_while_busy(&self, route: Route, body: &[u8]) -> Option<Bytes> {
        let published = locked(&self.published);
        let text = match route {
            _ if Arc::strong_count(&self.foreground) == 1 => return None,
            Route::State => published.state.as_ref()?,
            Route::Outline => published.outline.as_ref()?,
            Route::Save => published.saved.as_ref().unwrap_or(&published.first_saved),
            _ => return None,
        };
        #[derive(Deserialize)]
        struct Run {
            run: String,
        }
        // Choices from another run must reach the model, which may take them over.
        let is_from_other_run =
            || serde_json::from_slice(body).is_ok_and(|Run { run }| run != self.run);
        (published.saved.is_some() || !is_from_other_run()).then(|| text.clone())
    }
}

/// [`Model::undo`] or [`Model::redo`].
type Travel = fn(&mut Model) -> Result<bool, Error>;

impl Owner {
    /// Does jobs for as long as the HTTP thread lives.
    pub(super) fn work(mut self, model: &mut Model) {
        for job in self.jobs.clone() {
            let reply = protocol::parse(job.route, &job.body).and_then(|(request, carried)| {
                self.take_over(model, carried, &job.ticket).and_then(|warnings| match request {
                    Request::Undo => {
                        self.travel(model, "undo", [Model::undo, Model::redo], &job.ticket)
                    }
                    Request::Redo => {
                        self.travel(model, "redo", [Model::redo, Model::undo], &job.ticket)
                    }
                    request => self.answer(model, &request, warnings, &job.ticket),
                })
            });
            job.reply(reply);
        }
    }

    /// Loads the choices that a page has from before a restart, unless there are others by now.
    /// Gives a sentence for each that is lost.
    fn take_over(
        &mut self,
        model: &mut Model,
        Carried { selection, run }: Carried,
        ticket: &Ticket,
    ) -> Result<Vec<String>, Refusal> {
        let is_untouched = locked(&self.published).saved.is_none();
        let is_from_other_run = run.is_some_and(|run| run != self.run);
        let Some(selection) = selection.filter(|_| is_untouched && is_from_other_run) else {
            return Ok(Vec::new());
        };
        if selection.choices == model.choices()? {
            return Ok(Vec::new());
        }
        let load = Request::Change(Change::Load(selection));
        let state = self.answer(model, &load, Vec::new(), ticket)?;
        #[derive(Deserialize)]
        struct State {
            warnings: Vec<String>,
        }
        Ok(serde_json::from_slice(&state).map_or(Vec::new(), |State { warnings }| warnings))
    }

    fn travel(
        &mut self,
        model: &mut Model,
        verb: &str,
        [go, go_back]: [Travel; 2],
        ticket: &Ticket,
    ) -> Reply {
        if !go(model)? {
            return Err(Refusal::new(StatusCode::CONFLICT, format!("there is nothing to {verb}")));
        }
        let reply = self.answer(model, &Request::State, Vec::new(), ticket);
        if reply.is_err() {
            go_back(model)?;
        }
        reply
    }

    /// Answers in one transaction. If the new state cannot be worked out, the change is taken back.
    fn answer(
        &mut self,
        model: &mut Model,
        request: &Request,
        warnings: Vec<String>,
        ticket: &Ticket,
    ) -> Reply {
        self.answerer.prepare(model, request);
        let (answer, texts) = model.transaction(|model| {
            ticket.cover(model, |model| match self.answerer.answer(model, request, warnings)? {
                state @ Answer::State(_) => {
                    Ok((state, Some([self.answerer.outline(model)?, saved(model)?])))
                }
                text => Ok((text, None)),
            })
        })?;
        let mut state = match answer {
            Answer::State(state) => state,
            Answer::Text(text) => return Ok(text),
        };
        state["run"] = self.run.as_str().into();
        state["undo"] = model.undo_count().into();
        state["redo"] = model.redo_count().into();
        let reply = encoded(&state);
        state["warnings"] = Vec::<String>::new().into();
        let [outline, saved] = texts.unwrap_or_default();
        let mut published = locked(&self.published);
        (published.state, published.outline) = (Some(encoded(&state)), Some(outline));
        if published.saved.is_some() || matches!(request, Request::Change(_)) {
            published.saved = Some(saved);
        }
        Ok(reply)
    }
}
