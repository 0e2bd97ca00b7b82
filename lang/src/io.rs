//! Input and output. [`Io`] owns the host, so nothing is printed or read without its knowledge.

use crate::{
    Error, ErrorKind, FileChange, FileStatus, Host, Result, io_error, visible, visible_lines,
};
use cool_budget::Budget;
use cool_objects::Foreign;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// No more files than this are reported as never closed.
const MOST_UNCLOSED: usize = 20;

/// A stream that leads to the host.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum StandardStream {
    /// The program's input and output.
    Terminal,
    /// Its error output.
    Errors,
}

impl Foreign for StandardStream {
    fn kind(&self) -> &'static str {
        "stream"
    }
}

/// How many characters are on the last line, once `text` has been printed at `column`.
pub fn column_after(column: usize, text: &str) -> usize {
    match text.rsplit_once('\n') {
        Some((_, last_line)) => last_line.chars().count(),
        None => column + text.chars().count(),
    }
}

/// The host, and how far the input and the output have come.
pub struct Io {
    host: Box<dyn Host>,
    budget: Budget,
    /// How many characters have been printed on the present line.
    column: usize,
    /// The same, for the error output.
    error_column: usize,
    /// The files that have been opened for output, and not closed since.
    unclosed: Vec<PathBuf>,
    /// Input that was taken from the host and has not been used yet.
    unread: String,
    /// Only `Machine::while_loading` changes it.
    pub(crate) loading: Vec<PathBuf>,
}

impl Io {
    pub(crate) fn new(host: Box<dyn Host>, budget: Budget) -> Self {
        Self {
            host,
            budget,
            column: 0,
            error_column: 0,
            unclosed: Vec::new(),
            unread: String::new(),
            loading: Vec::new(),
        }
    }

    /// Prints the program's output.
    pub fn write(&mut self, text: &str) -> Result<()> {
        self.column = column_after(self.column, text);
        self.host.write(text).map_err(output_error)
    }

    /// Prints the program's error output.
    pub fn write_errors(&mut self, text: &str) {
        self.error_column = column_after(self.error_column, text);
        self.host.write_errors(text);
    }

    /// How many characters are on the present line of the error output.
    pub fn error_column(&self) -> usize {
        self.error_column
    }

    /// Prints COOL's own words on a line of their own, with control characters spelled out.
    pub fn write_line(&mut self, line: &str) -> Result<()> {
        let line = visible_lines(line);
        self.write(&format!("{}{line}\n", if self.column > 0 { "\n" } else { "" }))
    }

    /// Delivers any output that is held back.
    pub fn flush(&mut self) -> Result<()> {
        self.host.flush().map_err(output_error)
    }

    /// How many characters have been printed on the present line.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The next line of input, with its line end.
    pub fn read_line(&mut self) -> Result<Option<String>> {
        if !self.unread.is_empty() {
            let end = self.unread.find('\n').map_or(self.unread.len(), |at| at + 1);
            return Ok(Some(self.unread.drain(..end).collect()));
        }
        let line = self.host.read_line();
        self.budget.check()?;
        if self.host.echoes_input() {
            self.column = 0;
        }
        line.map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => Error::of_kind(ErrorKind::Interrupted, "interrupted"),
            _ => Error::new(format!("cannot read the input: {error}")),
        })
    }

    /// Puts back input that was read but not used. It is the next to be read.
    pub fn unread(&mut self, text: &str) {
        self.unread.insert_str(0, text);
    }

    /// Whether there is input that can be read without waiting for the host.
    pub fn has_unread(&self) -> bool {
        !self.unread.is_empty()
    }

    /// Tells the user something that is not the program's output.
    pub fn note(&mut self, text: &str) {
        self.host.note(text);
    }

    /// Says what long work is under way, or with `None`, that it is over.
    pub fn progress(&mut self, activity: Option<&str>) {
        self.host.progress(activity);
    }

    /// A file's text, decoded, with `\n` for every line end.
    pub fn read_file(&mut self, path: &Path) -> io::Result<String> {
        self.host.read_file(path)
    }

    /// Replaces a file's contents, if the host allows it.
    pub fn write_file(&mut self, path: &Path, text: &str) -> io::Result<()> {
        self.host.write_file(path, text)
    }

    /// A file's text, in the named encoding unless it shows itself to be Unicode.
    pub fn read_encoded(&mut self, path: &Path, encoding: &str) -> io::Result<String> {
        self.host.read_encoded(path, encoding)
    }

    /// What is at a path, if anything.
    pub fn file_status(&mut self, path: &Path) -> io::Result<Option<FileStatus>> {
        self.host.file_status(path)
    }

    /// Changes a file, if the host allows it.
    pub fn change_file(&mut self, path: &Path, change: FileChange) -> io::Result<()> {
        self.host.change_file(path, change)
    }

    /// Notes whether a stream has output for this file that only closing it would deliver.
    pub fn set_unclosed(&mut self, path: &Path, is_unclosed: bool) {
        self.unclosed.retain(|other| other != path);
        if is_unclosed && self.unclosed.len() < MOST_UNCLOSED {
            self.unclosed.push(path.to_owned());
        }
    }

    pub(crate) fn warn_of_unclosed_files(&mut self) {
        for path in std::mem::take(&mut self.unclosed) {
            let name = path.to_string_lossy();
            let name = visible(&name);
            self.note(&format!(
                "warning: {name} is not written, because its stream was not closed\n"
            ));
        }
    }

    /// The files being loaded, outermost first.
    pub fn loading(&self) -> &[PathBuf] {
        &self.loading
    }

    /// The time since some fixed moment, by the host's clock.
    pub fn monotonic_time(&self) -> Duration {
        self.host.monotonic_time()
    }

    /// The date and time, by the host's clock.
    pub fn calendar_time(&self) -> SystemTime {
        self.host.calendar_time()
    }

    /// Sends all input and output through another host from now on. The budget stays the same.
    pub fn replace_host(&mut self, host: Box<dyn Host>) {
        self.host = host;
    }
}

fn output_error(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => {
            Error::of_kind(ErrorKind::OutputClosed, "the output was closed")
        }
        _ => io_error("cannot write the output", &error),
    }
}
