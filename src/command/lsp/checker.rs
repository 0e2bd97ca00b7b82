//! When each document is checked, and what its last check found.
//!
//! One check runs at a time. A document waits at most once however often it is edited, and an edit
//! cancels the check that it outdates. So no backlog can form.
//!
//! The memory limit also watches the whole process, so a runaway analysis can stop a check. A
//! check that runs out of memory beside one proves nothing, and is made again after it.

use super::Event;
use super::check::{Report, check};
use super::documents::{Document, Documents};
use super::job::{Cancellation, Job, STACK_BYTES};
use crate::arguments::Settings;
use cool_lang::Limits;
use lsp_types::Diagnostic;
use std::collections::{BTreeSet, HashMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

const DEFAULT_STEPS: u64 = 50_000_000;
const DEFAULT_TIME: Duration = Duration::from_secs(5);
const DEFAULT_MEMORY: usize = 512 << 20;

pub(super) struct Checker {
    jobs: Sender<Job>,
    /// The paths of the documents to check, in order.
    waiting: VecDeque<PathBuf>,
    /// Those that wait for the analysis to end.
    postponed: BTreeSet<PathBuf>,
    running: Option<Running>,
    is_analysis_running: bool,
    reports: HashMap<PathBuf, Report>,
}

struct Running {
    document: Arc<Document>,
    cancellation: Cancellation,
    /// The files that have changed since it began. Only its report will say whether they matter.
    changed: Vec<PathBuf>,
    /// Whether an analysis has run at any time since it began.
    has_shared_memory: bool,
}

impl Checker {
    /// Starts the thread that checks. Each report arrives as an event.
    pub(super) fn start(events: Sender<Event>) -> std::io::Result<Self> {
        let (jobs, queue) = mpsc::channel::<Job>();
        let work =
            move || queue.iter().try_for_each(|job| events.send(Event::Checked(check(&job))).ok());
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work)?;
        let (waiting, postponed, reports) = Default::default();
        Ok(Self { jobs, waiting, postponed, running: None, is_analysis_running: false, reports })
    }

    /// Notes whether an analysis is running now.
    pub(super) fn note_analysis(&mut self, is_running: bool) {
        self.is_analysis_running = is_running;
        if !is_running {
            self.waiting.retain(|path| !self.postponed.contains(path));
            self.waiting.extend(std::mem::take(&mut self.postponed));
        } else if let Some(running) = &mut self.running {
            running.has_shared_memory = true;
        }
    }

    /// Notes that a document or a file has changed. It is checked first, and then what loads it.
    pub(super) fn note_change(&mut self, path: &Path) {
        if let Some(running) = &mut self.running {
            let last_report = self.reports.get(&running.document.path);
            let is_outdated = last_report.is_some_and(|own| own.dependencies.contains(path));
            if is_outdated || running.document.path == path {
                running.cancellation.cancel();
            } else if !running.changed.iter().any(|changed| changed == path) {
                running.changed.push(path.to_owned());
            }
        }
        self.postponed.remove(path);
        self.waiting.retain(|waiting| waiting != path);
        self.waiting.push_front(path.to_owned());
        for (dependent, report) in &self.reports {
            if report.dependencies.contains(path) && !self.waiting.contains(dependent) {
                self.waiting.push_back(dependent.clone());
            }
        }
    }

    pub(super) fn forget(&mut self, path: &Path) {
        self.reports.remove(path);
    }

    /// Begins the next check, unless one is running.
    pub(super) fn proceed(&mut self, documents: &Documents, settings: &Settings) {
        while self.running.is_none()
            && let Some(path) = self.waiting.pop_front()
        {
            let Some(document) = documents.at(&path) else { continue };
            let cancellation = Cancellation::default();
            let job = Job {
                document: document.clone(),
                documents: documents.clone(),
                limits: settings.limits_over(default_limits()),
                encoding: settings.encoding,
                cancellation: cancellation.clone(),
            };
            let running = Running {
                document: document.clone(),
                cancellation,
                changed: Vec::new(),
                has_shared_memory: self.is_analysis_running,
            };
            self.running = self.jobs.send(job).ok().map(|()| running);
        }
    }

    /// Takes the report of the running check, and gives its document unless that has changed.
    pub(super) fn finish(&mut self, report: Report) -> Option<Arc<Document>> {
        let Running { document, cancellation, changed, has_shared_memory } = self.running.take()?;
        if cancellation.is_cancelled() {
            return None;
        }
        if report.is_out_of_memory && has_shared_memory {
            self.postponed.insert(document.path.clone());
            return None;
        }
        let is_outdated = changed.iter().any(|path| report.dependencies.contains(path));
        if is_outdated && !self.waiting.contains(&document.path) {
            self.waiting.push_back(document.path.clone());
        }
        self.reports.insert(document.path.clone(), report);
        Some(document)
    }

    /// What the last check of a document found.
    pub(super) fn diagnostics(&self, path: &Path) -> &[Diagnostic] {
        self.reports.get(path).map_or(&[], |report| &report.diagnostics)
    }

    pub(super) fn stop(&mut self) {
        self.waiting.clear();
        self.postponed.clear();
        if let Some(running) = &self.running {
            running.cancellation.cancel();
        }
    }
}

fn default_limits() -> Limits {
    let mut limits = Limits::default();
    (limits.steps, limits.time) = (Some(DEFAULT_STEPS), Some(DEFAULT_TIME));
    limits.memory = DEFAULT_MEMORY;
    limits
}
