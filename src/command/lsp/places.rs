//! The spans of a job's machine as places in the editor.

use super::documents::identity;
use super::job::Job;
use super::text::Text;
use cool_lang::{Condition, Sources, Span, visible};
use lsp_types::{DiagnosticRelatedInformation, Location, Range};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub(super) struct Places<'a> {
    pub(super) job: &'a Job,
    pub(super) sources: &'a Sources,
    /// The files that are not open, by the names of their sources.
    texts: HashMap<&'a str, Text>,
}

impl<'a> Places<'a> {
    pub(super) fn new(job: &'a Job, sources: &'a Sources) -> Self {
        Self { job, sources, texts: HashMap::new() }
    }

    /// The path under which the server knows a span's file.
    pub(super) fn path(&self, span: Span) -> PathBuf {
        let path = Path::new(self.sources.file(span));
        self.job.documents.at(path).map_or_else(|| identity(path), |document| document.path.clone())
    }

    pub(super) fn is_in_document(&self, span: Span) -> bool {
        self.path(span) == self.job.document.path
    }

    /// The place of an error, or else of the innermost call that led to it, in the job's document.
    pub(super) fn in_document(&self, error: &Condition) -> Option<Span> {
        let mut spans = error.span.into_iter().chain(error.trace.iter().map(|call| call.span));
        spans.find(|&span| self.is_in_document(span))
    }

    /// A file as seen from the document's folder.
    pub(super) fn short_name(&self, path: &Path) -> String {
        let folder = self.job.document.path.parent().unwrap_or(Path::new(""));
        visible(&path.strip_prefix(folder).unwrap_or(path).to_string_lossy()).into_owned()
    }

    pub(super) fn location(&mut self, span: Span) -> Option<Location> {
        Some(Location::new(self.job.documents.uri_of(&self.path(span))?, self.range(span)))
    }

    pub(super) fn range(&mut self, span: Span) -> Range {
        let ((content, bytes), name) = (self.sources.share(span), self.sources.file(span));
        match self.job.documents.at(Path::new(name)) {
            Some(document) => document.text().range(bytes),
            None => self.texts.entry(name).or_insert_with(|| Text::new(&content)).range(bytes),
        }
    }
}

/// A link to a diagnostic's place in another file. Editors show its words below the message.
pub(super) fn link_to(location: Location) -> Vec<DiagnosticRelatedInformation> {
    vec![DiagnosticRelatedInformation { location, message: "it is here".into() }]
}
