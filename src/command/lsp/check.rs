//! `cool check` on one document, with what it finds as diagnostics.

use super::documents::identity;
use super::job::Job;
use super::project::Indexer;
use super::text::Text;
use cool_lang::{Condition, Machine, Sources, Span, visible_lines};
use cool_stdlib::{CheckedFile, check_files, tidied};
use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, Range};
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

/// Editors slow down with more, and nobody reads them.
const MOST_ERRORS: usize = 1000;

/// What a check has found.
#[derive(Default)]
pub(super) struct Report {
    pub(super) diagnostics: Vec<Diagnostic>,
    /// A change to one of these files outdates the report.
    pub(super) dependencies: BTreeSet<PathBuf>,
}

pub(super) fn check(job: &Job) -> Report {
    let host = job.host();
    // The library is fixed, so only a cancellation can keep a machine from starting.
    let Ok(mut machine) = job.machine(Machine::for_checking, &host) else {
        return Report::default();
    };
    let checked = check_files(&mut machine, &[(&job.document.path, job.document.format)]);
    let sources = &machine.world.sources;
    let mut places = Places { job, sources, files: &checked.files, texts: HashMap::new() };
    let mut diagnostics = Vec::new();
    for error in checked.errors.iter().take(MOST_ERRORS).chain(checked.finished.as_ref().err()) {
        diagnostics.push(places.diagnostic(error, DiagnosticSeverity::ERROR));
    }
    for warning in &checked.warnings {
        diagnostics.push(places.diagnostic(&warning.diagnostic, DiagnosticSeverity::WARNING));
    }
    Report { diagnostics, dependencies: host.take_sought() }
}

/// Turns the spans of one check into places in the editor.
struct Places<'a> {
    job: &'a Job,
    sources: &'a Sources,
    files: &'a [CheckedFile],
    /// The files that are not open, by the names of their sources.
    texts: HashMap<&'a str, Text>,
}

impl Places<'_> {
    /// What is found in another file is shown where the document loads that file.
    fn diagnostic(&mut self, found: &Condition, severity: DiagnosticSeverity) -> Diagnostic {
        let mut message = visible_lines(&found.message).into_owned();
        let mut related = None;
        let span = found.span.filter(|&span| self.sources.is_users(span));
        if let Some(span) = span.filter(|&span| !self.is_in_document(span)) {
            let information = |location| {
                vec![DiagnosticRelatedInformation { location, message: message.clone() }]
            };
            related = self.location(span).map(information);
            message = format!("{}: {message}", self.short_position(span));
        }
        if let Some(advice) = found.advice() {
            message = format!("{message}\nhelp: {}", visible_lines(&advice));
        }
        // An error in another file's macro is better shown at the call than at the `load`.
        let mut spans = span.into_iter().chain(found.trace.iter().map(|call| call.span));
        let range = match spans.find(|&span| self.is_in_document(span)) {
            Some(own) => Some(self.range(own)),
            None => span.and_then(|span| self.range_of_load(span)),
        };
        Diagnostic {
            range: range.unwrap_or_default(),
            severity: Some(severity),
            source: Some("cool".into()),
            message,
            related_information: related,
            ..Diagnostic::default()
        }
    }

    fn path(&self, span: Span) -> PathBuf {
        tidied(Path::new(self.sources.file(span)))
    }

    fn is_in_document(&self, span: Span) -> bool {
        self.sources.file(span) == self.job.document.path.to_string_lossy()
    }

    /// Where the document loads or imports the file that a span is in, directly or not.
    fn range_of_load(&mut self, span: Span) -> Option<Range> {
        let loader = |&span: &Span| {
            let path = self.path(span);
            self.files.iter().find(|file| file.path == path)?.site
        };
        let mut chain = std::iter::successors(Some(span), loader).take(self.files.len() + 1);
        match chain.find(|&span| self.is_in_document(span)) {
            Some(site) => Some(self.range(site)),
            None => self.range_of_import(&identity(&self.path(span))),
        }
    }

    /// The reader of UVL follows imports by itself, so the index is asked which leads to a file.
    fn range_of_import(&self, path: &Path) -> Option<Range> {
        let (mut indexer, documents) = (Indexer::new(self.job.encoding), &self.job.documents);
        let file = indexer.document(&self.job.document);
        let load = file.index.loads.iter().find(|load| {
            let loaded = indexer.loaded(&file, load, documents);
            loaded.is_some_and(|own| indexer.with_loads(own, documents).position(path).is_some())
        })?;
        Some(file.text.range(load.place.clone()))
    }

    /// `file:line:column`, with the file as seen from the document's folder.
    fn short_position(&self, span: Span) -> String {
        let (path, place) = (self.path(span), self.sources.locate(span));
        let folder = self.job.document.path.parent().unwrap_or(Path::new(""));
        let name = path.strip_prefix(folder).unwrap_or(&path);
        format!("{}:{}:{}", name.display(), place.line, place.column)
    }

    fn location(&mut self, span: Span) -> Option<Location> {
        let uri = self.job.documents.uri_of(&identity(&self.path(span)))?;
        Some(Location::new(uri, self.range(span)))
    }

    fn range(&mut self, span: Span) -> Range {
        let ((content, bytes), name) = (self.sources.share(span), self.sources.file(span));
        match self.job.documents.at(Path::new(name)) {
            Some(document) => document.text().range(bytes),
            None => self.texts.entry(name).or_insert_with(|| Text::new(&content)).range(bytes),
        }
    }
}
