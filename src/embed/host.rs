//! What an embedded program can reach: standard output, a buffer or a listener, and files unless denied.

use crate::files::Files;
use cool_budget::Budget;
use cool_lang::{FileChange, FileStatus, Host};
use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;
use std::rc::Rc;

/// Where a program's text is meant to go.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stream {
    /// Standard output.
    Output,
    /// Standard error, which also gets warnings.
    Errors,
}

type Listener = Rc<dyn Fn(Stream, &str)>;

pub(crate) struct Access {
    /// Takes all that is printed, if there is one.
    pub(crate) listener: Option<Listener>,
    pub(crate) captured: Option<String>,
    pub(crate) denies_files: bool,
    /// Its limit also bounds captured output, which lies outside the heap as well.
    pub(crate) files: Files,
}

impl Access {
    pub(crate) fn new(most_bytes: usize) -> Self {
        let files = Files { encoding: None, most_bytes, budget: Budget::default() };
        Self { listener: None, captured: None, denies_files: false, files }
    }

    fn allowed_files(&self) -> io::Result<&Files> {
        if self.denies_files {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "file access is denied"));
        }
        Ok(&self.files)
    }
}

pub(crate) struct Embedded(pub(crate) Rc<RefCell<Access>>);

impl Embedded {
    /// Says whether there was a listener to take the text.
    fn tell_listener(&self, stream: Stream, text: &str) -> bool {
        self.0.borrow().listener.as_ref().inspect(|listener| listener(stream, text)).is_some()
    }
}

impl Host for Embedded {
    fn budget(&self) -> Budget {
        self.0.borrow().files.budget.clone()
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        if self.tell_listener(Stream::Output, text) {
            return Ok(());
        }
        let mut access = self.0.borrow_mut();
        let Some(held) = access.captured.as_ref().map(String::len) else {
            return io::stdout().write_all(text.as_bytes());
        };
        if held + text.len() > access.files.most_bytes {
            return Err(io::Error::other("it would not fit within the memory limit"));
        }
        access.captured.get_or_insert_default().push_str(text);
        Ok(())
    }

    fn write_errors(&mut self, text: &str) {
        if !self.tell_listener(Stream::Errors, text) && self.0.borrow().captured.is_none() {
            // There is nowhere to report a failure.
            let _ = io::stderr().write_all(text.as_bytes());
        }
    }

    fn note(&mut self, text: &str) {
        self.tell_listener(Stream::Errors, text);
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.0.borrow().captured.is_some() { Ok(()) } else { io::stdout().flush() }
    }

    /// Standard input is the embedding program's.
    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn read_file(&mut self, path: &Path) -> io::Result<String> {
        self.0.borrow().allowed_files()?.read(path)
    }

    fn read_encoded(&mut self, path: &Path, encoding: &str) -> io::Result<String> {
        self.0.borrow().allowed_files()?.read_encoded(path, encoding)
    }

    fn file_status(&mut self, path: &Path) -> io::Result<Option<FileStatus>> {
        self.0.borrow().allowed_files()?.status(path)
    }

    fn change_file(&mut self, path: &Path, change: FileChange) -> io::Result<()> {
        self.0.borrow().allowed_files()?.change(path, change)
    }

    fn write_file(&mut self, path: &Path, text: &str) -> io::Result<()> {
        self.0.borrow().allowed_files()?.replace(path, text)
    }
}
