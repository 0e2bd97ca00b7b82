//! Errors that own their text, so that they can outlive the runtime and cross threads.

use cool_lang::{ErrorKind as Kind, Sources};
use std::convert::Infallible;
use std::fmt;

/// What went wrong, broadly.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A mistake in the program, its input or the use of this library.
    Program,
    /// The text ended inside a form, so more text could mend it.
    Unfinished,
    /// A change conflicts with clauses and premises alone.
    Contradiction,
    /// One of the [`Limits`](crate::Limits) was reached, or something was too deep or too large.
    Limit,
    /// An [`Interrupter`](crate::Interrupter) stopped the run.
    Interrupted,
    /// Nobody reads standard output any more.
    OutputClosed,
}

/// A position in a source text. It displays as `file:line:column`.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Place {
    /// The file's path, or `<eval>`.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// Why something failed. It displays as its [`message`](Self::message).
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
    report: String,
}

impl Error {
    /// An error for a registered function to return.
    pub fn new(message: impl Into<String>) -> Self {
        Self::unplaced(cool_lang::Error::new(message))
    }

    /// What went wrong, broadly.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What went wrong, for people. The wording may change between versions.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it went wrong, if that was in a source text.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }

    /// The message with the source line, advice and call trace, as the command prints it.
    pub fn report(&self) -> &str {
        &self.report
    }

    pub(crate) fn unplaced(mut error: cool_lang::Error) -> Self {
        error.span = None;
        error.trace.clear();
        Self::placed(error, &Sources::default())
    }

    pub(crate) fn placed(mut error: cool_lang::Error, sources: &Sources) -> Self {
        let kind = match error.kind {
            Kind::Program => ErrorKind::Program,
            Kind::Unfinished => ErrorKind::Unfinished,
            Kind::Contradiction => ErrorKind::Contradiction,
            Kind::Limit | Kind::Exhausted => ErrorKind::Limit,
            Kind::Interrupted => ErrorKind::Interrupted,
            Kind::OutputClosed => ErrorKind::OutputClosed,
        };
        // The report would name the limit's flag, which only the command has.
        error.limit = None;
        let place = error.span.map(|span| sources.locate(span));
        Self {
            kind,
            message: error.message.clone(),
            place: place.map(|at| Place { file: at.file.into(), line: at.line, column: at.column }),
            report: sources.report(&error, false),
        }
    }
}

/// Lets `Vec<Value>` convert like any other vector.
impl From<Infallible> for Error {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}
