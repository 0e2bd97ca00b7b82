//! All that a program can reach within the server: the open documents, and plain files to read.

use super::documents::{Documents, identity};
use cool::files::Files;
use cool_budget::Budget;
use cool_lang::{FileStatus, Host};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// It drops output and has no input, because both streams carry the protocol. It changes no file.
#[derive(Clone)]
pub(super) struct EditorHost {
    documents: Documents,
    files: Files,
    /// The [`identity`] of every file that was asked for, even in vain. Clones share it.
    sought: Rc<RefCell<BTreeSet<PathBuf>>>,
}

impl EditorHost {
    pub(super) fn new(documents: Documents, files: Files) -> Self {
        Self { documents, files, sought: Rc::default() }
    }

    /// The files on which the work so far depends.
    pub(super) fn take_sought(&self) -> BTreeSet<PathBuf> {
        self.sought.take()
    }

    fn unsaved_text(&self, path: &Path) -> Option<&str> {
        self.sought.borrow_mut().insert(identity(path));
        self.documents.at(path).map(|document| document.text().as_str())
    }
}

/// Refuses a pipe or a device, which could make us wait. `/dev/stdin` would even take our messages.
pub(super) fn expect_plain_file(path: &Path) -> io::Result<()> {
    let kind = path.metadata()?.file_type();
    if kind.is_file() || kind.is_dir() {
        return Ok(());
    }
    Err(io::Error::other("the language server reads only plain files"))
}

impl Host for EditorHost {
    fn budget(&self) -> Budget {
        self.files.budget.clone()
    }

    fn write(&mut self, _text: &str) -> io::Result<()> {
        Ok(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn read_file(&mut self, path: &Path) -> io::Result<String> {
        match self.unsaved_text(path) {
            Some(text) => Ok(text.to_owned()),
            None => expect_plain_file(path).and_then(|()| self.files.read(path)),
        }
    }

    fn read_encoded(&mut self, path: &Path, encoding: &str) -> io::Result<String> {
        match self.unsaved_text(path) {
            Some(text) => Ok(text.to_owned()),
            None => expect_plain_file(path).and_then(|()| self.files.read_encoded(path, encoding)),
        }
    }

    fn file_status(&mut self, path: &Path) -> io::Result<Option<FileStatus>> {
        match self.unsaved_text(path) {
            Some(text) => Ok(Some(FileStatus { path: identity(path), bytes: text.len() as u64 })),
            None => self.files.status(path),
        }
    }
}
