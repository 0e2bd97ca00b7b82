//! What an analysis has read, so that a change to any of it outdates the findings.
//!
//! To follow a finding into another file opens that file, and must not clear the finding. So it is
//! the texts that are compared.

use crate::lsp::documents::{Documents, identity};
use crate::lsp::host::EditorHost;
use cool::files::Files;
use cool_budget::Budget;
use cool_formats::Encoding;
use cool_lang::{FileStatus, Host};
use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A file is read again on the main thread only up to this size. A larger one counts as changed.
const MOST_BYTES_COMPARED: usize = 16 << 20;

/// Clones share their state, so the main thread sees what a running analysis has read.
#[derive(Clone, Default)]
pub(super) struct Inputs(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// Each file that was asked for, with a digest of its text if that was read.
    digests: HashMap<PathBuf, Option<u64>>,
    /// The documents that have been edited since the analysis took its snapshot of them.
    edited: HashSet<PathBuf>,
}

impl Inputs {
    pub(super) fn has(&self, path: &Path) -> bool {
        self.state().digests.contains_key(&identity(path))
    }

    /// Makes the analysis stop if it comes to read this document.
    pub(super) fn note_edit(&self, path: &Path) {
        self.state().edited.insert(identity(path));
    }

    pub(super) fn has_edited_document(&self) -> bool {
        let state = self.state();
        state.edited.iter().any(|path| state.digests.contains_key(path))
    }

    /// Whether a file was asked for, and may now have another text than it had then.
    pub(super) fn differs(
        &self,
        path: &Path,
        documents: &Documents,
        encoding: Option<Encoding>,
    ) -> bool {
        let Some(then) = self.state().digests.get(&identity(path)).copied() else { return false };
        let files = Files { encoding, most_bytes: MOST_BYTES_COMPARED, budget: Budget::default() };
        let now = EditorHost::new(documents.clone(), files).read_file(path);
        then.is_none() || then != now.ok().map(|text| digest(&text))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn digest(text: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    hasher.finish()
}

/// The server's host, which also notes what is read. It changes no file either.
#[derive(Clone)]
pub(super) struct NotingHost {
    pub(super) host: EditorHost,
    pub(super) inputs: Inputs,
}

impl NotingHost {
    fn record(&self, path: &Path, text: io::Result<String>) -> io::Result<String> {
        let own = text.as_deref().ok().map(digest);
        self.inputs.state().digests.insert(identity(path), own);
        if self.inputs.has_edited_document() {
            self.budget().flag().store(true, Ordering::Relaxed);
        }
        text
    }
}

impl Host for NotingHost {
    fn budget(&self) -> Budget {
        self.host.budget()
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.host.write(text)
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        self.host.read_line()
    }

    fn read_file(&mut self, path: &Path) -> io::Result<String> {
        let text = self.host.read_file(path);
        self.record(path, text)
    }

    fn read_encoded(&mut self, path: &Path, encoding: &str) -> io::Result<String> {
        let text = self.host.read_encoded(path, encoding);
        self.record(path, text)
    }

    fn file_status(&mut self, path: &Path) -> io::Result<Option<FileStatus>> {
        self.inputs.state().digests.entry(identity(path)).or_default();
        self.host.file_status(path)
    }
}
