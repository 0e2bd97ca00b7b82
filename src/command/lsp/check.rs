//! `cool check` on one document, with what it finds as diagnostics.

use super::job::Job;
use super::places::{Places, link_to};
use super::project::Indexer;
use cool_lang::{Condition, Limit, Machine, Span, visible_lines};
use cool_stdlib::{CheckedFile, check_files, tidied};
use lsp_types::{Diagnostic, DiagnosticSeverity, Range};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Editors slow down with more, and nobody reads them.
const MOST_ERRORS: usize = 1000;

/// What a check has found.
#[derive(Default)]
pub(super) struct Report {
    pub(super) diagnostics: Vec<Diagnostic>,
    /// A change to one of these files outdates the report.
    pub(super) dependencies: BTreeSet<PathBuf>,
    /// Whether the memory limit cut the check short.
    pub(super) is_out_of_memory: bool,
}

pub(super) fn check(job: &Job) -> Report {
    let host = job.host();
    // The library is fixed, so only a cancellation can keep a machine from starting.
    let Ok(mut machine) = job.machine(Machine::for_checking, &host) else {
        return Report::default();
    };
    let checked = check_files(&mut machine, &[(&job.document.path, job.document.format)]);
    let mut places = Places::new(job, &machine.world.sources);
    let mut diagnostics = Vec::new();
    let mut add = |found: &Condition, severity| {
        diagnostics.push(diagnostic(&mut places, &checked.files, found, severity));
    };
    for error in checked.errors.iter().take(MOST_ERRORS).chain(checked.finished.as_ref().err()) {
        add(error, DiagnosticSeverity::ERROR);
    }
    for warning in &checked.warnings {
        add(&warning.diagnostic, DiagnosticSeverity::WARNING);
    }
    let is_out_of_memory = checked.finished.is_err_and(|error| error.limit == Some(Limit::Memory));
    Report { diagnostics, dependencies: host.take_sought(), is_out_of_memory }
}

/// What is found in another file is shown where the document loads that file.
fn diagnostic(
    places: &mut Places,
    files: &[CheckedFile],
    found: &Condition,
    severity: DiagnosticSeverity,
) -> Diagnostic {
    let mut message = visible_lines(&found.message).into_owned();
    let mut related = None;
    let span = found.span.filter(|&span| places.sources.is_users(span));
    if let Some(span) = span.filter(|&span| !places.is_in_document(span)) {
        related = places.location(span).map(link_to);
        let (file, place) = (places.short_name(&places.path(span)), places.sources.locate(span));
        message = format!("{file}:{}:{}: {message}", place.line, place.column);
    }
    if let Some(advice) = found.advice() {
        message = format!("{message}\nhelp: {}", visible_lines(&advice));
    }
    // An error in another file's macro is better shown at the call than at the `load`.
    let range = match places.in_document(found) {
        Some(own) => Some(places.range(own)),
        None => span.and_then(|span| range_of_load(places, files, span)),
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

/// Where the document loads or imports the file that a span is in, directly or not.
fn range_of_load(places: &mut Places, files: &[CheckedFile], span: Span) -> Option<Range> {
    let loader = |&span: &Span| {
        let path = tidied(Path::new(places.sources.file(span)));
        files.iter().find(|file| file.path == path)?.site
    };
    let mut chain = std::iter::successors(Some(span), loader).take(files.len() + 1);
    match chain.find(|&span| places.is_in_document(span)) {
        Some(site) => Some(places.range(site)),
        None => range_of_import(places.job, &places.path(span)),
    }
}

/// The reader of UVL follows imports by itself, so the index is asked which leads to a file.
fn range_of_import(job: &Job, path: &Path) -> Option<Range> {
    let (mut indexer, documents) = (Indexer::new(job.encoding), &job.documents);
    let file = indexer.document(&job.document);
    let load = file.index.loads.iter().find(|load| {
        let loaded = indexer.loaded(&file, load, documents);
        loaded.is_some_and(|own| indexer.with_loads(own, documents).position(path).is_some())
    })?;
    Some(file.text.range(load.place.clone()))
}
