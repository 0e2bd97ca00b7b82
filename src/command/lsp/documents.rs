//! The documents that the editor has open.

use super::text::{Text, edited};
use super::uri::{path_of, uri_of};
use crate::arguments::Settings;
use cool_stdlib::{Format, tidied};
use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// One version of a document. An edit makes a new one.
pub(super) struct Document {
    pub(super) uri: Uri,
    /// The name that it has as a source. See [`path_of`].
    pub(super) path: PathBuf,
    pub(super) version: i32,
    pub(super) format: Format,
    /// The text exactly as the editor has it, which is what edits refer to.
    written: String,
    text: OnceLock<Arc<Text>>,
}

impl Document {
    pub(super) fn text(&self) -> &Arc<Text> {
        self.text.get_or_init(|| Arc::new(Text::new(&self.written)))
    }
}

/// The open documents. A clone is a cheap snapshot, for another thread.
#[derive(Clone, Default)]
pub(super) struct Documents(BTreeMap<PathBuf, Arc<Document>>);

impl Documents {
    pub(super) fn open(&mut self, item: TextDocumentItem, settings: &Settings) -> Arc<Document> {
        let TextDocumentItem { uri, language_id, version, text: written } = item;
        let language = match language_id.as_str() {
            "uvl" => Format::Uvl,
            "ops5" => Format::Ops5,
            "dimacs" => Format::Dimacs,
            _ => Format::Cool,
        };
        let path = path_of(&uri);
        let format = settings.format_after(language, &path);
        self.insert(Document { uri, path, version, format, written, text: OnceLock::new() })
    }

    /// Applies edits in order, and gives the new version if the document is open.
    pub(super) fn edit(
        &mut self,
        uri: &Uri,
        version: i32,
        edits: Vec<TextDocumentContentChangeEvent>,
    ) -> Option<Arc<Document>> {
        let old = self.get(uri)?;
        let written = edited(old.written.clone(), edits);
        let (uri, path, format) = (old.uri.clone(), old.path.clone(), old.format);
        Some(self.insert(Document { uri, path, version, format, written, text: OnceLock::new() }))
    }

    fn insert(&mut self, document: Document) -> Arc<Document> {
        let document = Arc::new(document);
        self.0.insert(document.path.clone(), document.clone());
        document
    }

    pub(super) fn close(&mut self, uri: &Uri) -> Option<Arc<Document>> {
        self.0.remove(&path_of(uri))
    }

    pub(super) fn get(&self, uri: &Uri) -> Option<&Arc<Document>> {
        self.0.get(&path_of(uri))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Arc<Document>> {
        self.0.values()
    }

    /// The document that stands in for a file.
    pub(super) fn at(&self, path: &Path) -> Option<&Arc<Document>> {
        self.0.get(path).or_else(|| self.0.get(&identity(path)))
    }

    /// A file's URI, spelled as the editor does if it has the file open.
    pub(super) fn uri_of(&self, path: &Path) -> Option<Uri> {
        self.at(path).map(|document| document.uri.clone()).or_else(|| uri_of(path))
    }
}

/// One spelling for the paths that lead to a file, links aside.
pub(super) fn identity(path: &Path) -> PathBuf {
    tidied(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()))
}
