//! The analysis of a model: when it runs, and for how long its findings are shown.
//!
//! It runs the user's program, so only the command starts it. One runs at a time, on a thread that
//! ends with it. Findings last until a file that was read for them has another text.

mod inputs;
mod offers;
mod repeats;
mod report;
mod wording;

pub(super) use offers::{actions, add_capabilities, lenses};
pub(super) use report::Report;

use super::Event;
use super::documents::{Document, Documents};
use super::job::{Cancellation, Job, STACK_BYTES};
use super::transport::{Client, refusal};
use crate::arguments::Settings;
use cool_lang::Limits;
use inputs::Inputs;
use lsp_server::{ErrorCode, RequestId, ResponseError};
use lsp_types::notification::ShowMessage;
use lsp_types::{Diagnostic, ShowMessageParams};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::thread::JoinHandle;
use std::time::Duration;

const DEFAULT_TIME: Duration = Duration::from_secs(30);
const DEFAULT_MEMORY: usize = 512 << 20;

pub(super) struct Analyst<'s> {
    settings: &'s Settings,
    events: Sender<Event>,
    waiting: VecDeque<Request>,
    running: Option<Running>,
    /// By the document that was analysed.
    shown: BTreeMap<PathBuf, Shown>,
    /// The files whose findings the editor has yet to be sent.
    unpublished: BTreeSet<PathBuf>,
    /// Whether the editor shows related information. If not, reasons go in the messages.
    shows_links: bool,
}

struct Request {
    id: RequestId,
    document: Arc<Document>,
}

struct Running {
    /// It is taken when it is refused. The thread may then need a moment to end.
    request: Option<Request>,
    thread: JoinHandle<()>,
    cancellation: Cancellation,
    inputs: Inputs,
    /// The files that have changed since it began. It may have read their old texts after that.
    changed: BTreeSet<PathBuf>,
}

struct Shown {
    diagnostics: BTreeMap<PathBuf, Vec<Diagnostic>>,
    inputs: Inputs,
}

impl<'s> Analyst<'s> {
    /// Each report will arrive as an event.
    pub(super) fn new(settings: &'s Settings, events: Sender<Event>) -> Self {
        let (waiting, shown, unpublished) = Default::default();
        Self { settings, events, waiting, running: None, shown, unpublished, shows_links: false }
    }

    /// Takes the parameters of `initialize`.
    pub(super) fn adapt_to(&mut self, params: &serde_json::Value) {
        let abilities = &params["capabilities"]["textDocument"]["publishDiagnostics"];
        // Neovim 0.11 announces related information, but shows it nowhere.
        self.shows_links =
            abilities["relatedInformation"] == true && params["clientInfo"]["name"] != "Neovim";
    }

    /// Takes a request to execute a command. It is answered when its analysis ends.
    pub(super) fn ask(
        &mut self,
        id: RequestId,
        params: serde_json::Value,
        documents: &Documents,
        client: &mut Client,
    ) {
        match offers::document_to_analyse(params, documents) {
            Ok(document) => self.waiting.push_back(Request { id, document }),
            Err(error) => client.respond(id, Err(error)),
        }
        self.proceed(documents, client);
    }

    /// Begins the next analysis, unless one is running.
    fn proceed(&mut self, documents: &Documents, client: &mut Client) {
        while self.running.is_none()
            && let Some(request) = self.waiting.pop_front()
        {
            let (cancellation, inputs) = (Cancellation::default(), Inputs::default());
            let job = Job {
                document: request.document.clone(),
                documents: documents.clone(),
                limits: self.settings.limits_over(default_limits()),
                encoding: self.settings.encoding,
                cancellation: cancellation.clone(),
            };
            let (events, read, seed) = (self.events.clone(), inputs.clone(), self.settings.seed);
            let shows_links = self.shows_links;
            let work = move || {
                let report = report::analyse(&job, read, seed.unwrap_or(0), shows_links);
                // The send fails only if the server is ending.
                let _ = events.send(Event::Analysed(report));
            };
            match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work) {
                Ok(thread) => {
                    let (request, changed) = (Some(request), BTreeSet::new());
                    self.running = Some(Running { request, thread, cancellation, inputs, changed });
                }
                Err(error) => {
                    let message = format!("the analysis cannot start: {error}");
                    client.respond(request.id, Err(refusal(ErrorCode::InternalError, message)));
                }
            }
        }
    }

    /// Takes the report of the running analysis. Unless that is outdated, it gives the answer to
    /// send once the findings are published.
    pub(super) fn finish(
        &mut self,
        report: Report,
        documents: &Documents,
        client: &mut Client,
    ) -> Option<Answer> {
        let Running { request, thread, inputs, changed, .. } = self.running.take()?;
        // Its report was its last work. The allocator keeps freed memory for each thread, so one that
        // began before this has ended could not reuse it.
        let _ = thread.join();
        self.proceed(documents, client);
        let Request { id, document } = request?;
        if inputs.has_edited_document()
            || changed.iter().any(|path| inputs.differs(path, documents, self.settings.encoding))
        {
            client.respond(id, Err(outdated()));
            return None;
        }
        // Two models that share a file may disagree about it, so only the newer one is shown.
        self.hide(|root, older| {
            *root == document.path || older.diagnostics.keys().any(|path| inputs.has(path))
        });
        // The document is published even with no findings, as the editor may be waiting for it.
        self.unpublished.extend(report.diagnostics.keys().chain([&document.path]).cloned());
        self.shown.insert(document.path.clone(), Shown { diagnostics: report.diagnostics, inputs });
        Some(Answer { id, summary: report.summary })
    }

    /// Notes that a document has been edited.
    pub(super) fn note_edit(&mut self, path: &Path, client: &mut Client) {
        if let Some(running) = &self.running {
            running.inputs.note_edit(path);
        }
        self.outdate(path, client, |inputs| inputs.has(path));
        // Its check will publish it. Until then, the last check's diagnostics are for another version.
        self.unpublished.remove(path);
    }

    /// Notes that a file has been opened, closed or written, which may leave its text as it was.
    pub(super) fn note_change(&mut self, path: &Path, documents: &Documents, client: &mut Client) {
        let encoding = self.settings.encoding;
        if documents.at(path).is_none() {
            self.hide(|root, _| root == path);
        }
        self.outdate(path, client, |inputs| inputs.differs(path, documents, encoding));
    }

    /// Ends the analyses of the document at `path`, and all that rests on an old text of it.
    fn outdate(
        &mut self,
        path: &Path,
        client: &mut Client,
        has_old_text: impl Fn(&Inputs) -> bool,
    ) {
        self.refuse(client, outdated, |request| request.document.path == path);
        if let Some(running) = &mut self.running {
            running.changed.insert(path.to_owned());
            if has_old_text(&running.inputs) {
                running.refuse(client, outdated());
            }
        }
        self.hide(|_, shown| has_old_text(&shown.inputs));
    }

    /// Ends the analysis that this request asked for, if there is one.
    pub(super) fn cancel(&mut self, id: &RequestId, client: &mut Client) {
        self.refuse(client, cancelled, |request| request.id == *id);
    }

    /// Ends every analysis.
    pub(super) fn stop(&mut self, client: &mut Client) {
        self.refuse(client, cancelled, |_| true);
    }

    fn refuse(
        &mut self,
        client: &mut Client,
        reason: fn() -> ResponseError,
        is_meant: impl Fn(&Request) -> bool,
    ) {
        if let Some(running) = &mut self.running
            && running.request.as_ref().is_some_and(&is_meant)
        {
            running.refuse(client, reason());
        }
        let (refused, kept) = self.waiting.drain(..).partition(is_meant);
        self.waiting = kept;
        for Request { id, .. } in refused {
            client.respond(id, Err(reason()));
        }
    }

    fn hide(&mut self, is_meant: impl Fn(&PathBuf, &Shown) -> bool) {
        self.shown.retain(|root, shown| {
            let is_hidden = is_meant(root, shown);
            if is_hidden {
                self.unpublished.extend(shown.diagnostics.keys().cloned());
            }
            !is_hidden
        });
    }

    /// The findings that stand in a file, beside what its check has found.
    pub(super) fn diagnostics(&self, path: &Path, checked: &[Diagnostic]) -> Vec<Diagnostic> {
        let findings = self.shown.values().filter_map(|shown| shown.diagnostics.get(path));
        findings.flatten().filter(|own| !repeats::is_repeat(own, checked)).cloned().collect()
    }

    pub(super) fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// The files whose findings have changed since this was last asked.
    pub(super) fn take_unpublished(&mut self) -> BTreeSet<PathBuf> {
        std::mem::take(&mut self.unpublished)
    }
}

impl Running {
    fn refuse(&mut self, client: &mut Client, reason: ResponseError) {
        self.cancellation.cancel();
        if let Some(request) = self.request.take() {
            client.respond(request.id, Err(reason));
        }
    }
}

/// The reply to a request whose analysis has ended.
pub(super) struct Answer {
    id: RequestId,
    summary: ShowMessageParams,
}

impl Answer {
    /// Few editors show the result of a command, so it goes as a message too.
    pub(super) fn send(self, client: &mut Client) {
        let result = self.summary.message.as_str().into();
        client.notify::<ShowMessage>(self.summary);
        client.respond(self.id, Ok(result));
    }
}

fn cancelled() -> ResponseError {
    refusal(ErrorCode::RequestCanceled, "the analysis was cancelled")
}

fn outdated() -> ResponseError {
    refusal(ErrorCode::ContentModified, "the model changed before its analysis was done")
}

fn default_limits() -> Limits {
    let mut limits = Limits::default();
    (limits.time, limits.memory) = (Some(DEFAULT_TIME), DEFAULT_MEMORY);
    limits
}
