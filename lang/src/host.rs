//! The machine's only way to the outside.

use crate::Error;
use cool_budget::{Budget, Stop};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::{Duration, Instant, SystemTime};

/// A file or a folder that exists.
#[derive(Clone, Debug)]
pub struct FileStatus {
    /// A name that leads to it from anywhere.
    pub path: PathBuf,
    /// Its size.
    pub bytes: u64,
}

/// What a program asks to have done to a file. A change that fails leaves the file as it was.
#[derive(Clone, Copy, Debug)]
pub enum FileChange<'a> {
    /// Nothing yet, but it fails if the file could not be written.
    Check,
    /// Gives the file this text.
    Replace(&'a str),
    /// Adds this text at its end.
    Append(&'a str),
    /// Copies it to this path.
    CopyTo(&'a Path),
    /// Moves it to this path.
    MoveTo(&'a Path),
    /// Deletes it.
    Delete,
    /// Makes a folder, and any that are missing on the way to it.
    MakeFolder,
}

/// Input, output and the clock, supplied by whoever runs the machine.
pub trait Host {
    /// The budget for a new machine to use. A host that may wait keeps a clone and polls it, and
    /// returns the [`Stop`] inside its error.
    fn budget(&self) -> Budget {
        Budget::default()
    }

    /// Prints the program's output.
    fn write(&mut self, text: &str) -> io::Result<()>;

    /// Prints what the program sends to `*error-output*`. By default it is a [note](Self::note).
    fn write_errors(&mut self, text: &str) {
        self.note(text);
    }

    /// Delivers any output that is held back.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Says what long work is under way, or with `None`, that it is over.
    fn progress(&mut self, _activity: Option<&str>) {}

    /// The next line of input with its line end, or `None` at the end.
    fn read_line(&mut self) -> io::Result<Option<String>>;

    /// Whether a line that is read also shows in the output, as on a terminal.
    fn echoes_input(&self) -> bool {
        false
    }

    /// A file's text, decoded, with `\n` for every line end.
    fn read_file(&mut self, path: &Path) -> io::Result<String>;

    /// The same, for a file that is in the named encoding unless it shows itself to be Unicode.
    /// By default it refuses.
    fn read_encoded(&mut self, _path: &Path, _encoding: &str) -> io::Result<String> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "its encoding cannot be chosen here"))
    }

    /// What is at a path, if anything. By default it finds out by reading the file.
    fn file_status(&mut self, path: &Path) -> io::Result<Option<FileStatus>> {
        match self.read_file(path) {
            Ok(text) => Ok(Some(FileStatus { path: path.to_owned(), bytes: text.len() as u64 })),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Changes a file for a stream, or for a function such as `delete-file`. By default it refuses,
    /// even in a host that has [`write_file`](Self::write_file).
    fn change_file(&mut self, _path: &Path, _change: FileChange) -> io::Result<()> {
        Err(io::Error::new(io::ErrorKind::PermissionDenied, "files may not be changed here"))
    }

    /// Replaces a file with a plot, or with the output of an OPS5 program. By default it refuses.
    fn write_file(&mut self, _path: &Path, _text: &str) -> io::Result<()> {
        Err(io::ErrorKind::PermissionDenied.into())
    }

    /// Tells the user something that is not the program's output. By default it is dropped.
    fn note(&mut self, _text: &str) {}

    /// The time since some fixed moment. It never goes back. By default it is the system's.
    fn monotonic_time(&self) -> Duration {
        static FIRST_ASKED: LazyLock<Instant> = LazyLock::new(Instant::now);
        FIRST_ASKED.elapsed()
    }

    /// The date and time. By default it is the system's.
    fn calendar_time(&self) -> SystemTime {
        SystemTime::now()
    }
}

/// Words a host's error, after an `attempt` such as "cannot read x". A stop stays a stop.
pub fn io_error(attempt: &str, error: &io::Error) -> Error {
    match error.get_ref().and_then(|cause| cause.downcast_ref::<Stop>()) {
        Some(&stop) => stop.into(),
        None => Error::new(format!("{attempt}: {error}")).category(crate::Category::File),
    }
}

/// Reads files through another host, and has no other effect. Macros run on it during a check.
pub(crate) struct Muted(pub(crate) Box<dyn Host>);

impl Host for Muted {
    fn budget(&self) -> Budget {
        self.0.budget()
    }

    fn write(&mut self, _text: &str) -> io::Result<()> {
        Ok(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn read_file(&mut self, path: &Path) -> io::Result<String> {
        self.0.read_file(path)
    }

    fn read_encoded(&mut self, path: &Path, encoding: &str) -> io::Result<String> {
        self.0.read_encoded(path, encoding)
    }

    fn file_status(&mut self, path: &Path) -> io::Result<Option<FileStatus>> {
        self.0.file_status(path)
    }

    fn monotonic_time(&self) -> Duration {
        self.0.monotonic_time()
    }

    fn calendar_time(&self) -> SystemTime {
        self.0.calendar_time()
    }
}
