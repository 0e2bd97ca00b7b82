//! Errors that own their text, so that they can outlive the runtime and cross threads.

use crate::model::Unsatisfiable;
use cool_budget::Stop;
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
    /// A [`Model`](crate::Model) has nothing of the name that it was given, or nothing of the right kind.
    UnknownName,
    /// A text is not saved choices, or is of a later version than this library reads.
    InvalidChoices,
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
#[error("{original}")]
pub struct Error {
    kind: ErrorKind,
    place: Option<Place>,
    report: String,
    unsatisfiable: Option<Box<Unsatisfiable>>,
    /// The command makes its own report from this, with colour and flags.
    original: cool_lang::Error,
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
        &self.original.message
    }

    /// Where it went wrong, if that was in a source text.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }

    /// The message with the source line, advice and call trace, as the command prints it.
    pub fn report(&self) -> &str {
        &self.report
    }

    /// Why, if the error is that the constraints allow nothing at all.
    pub fn unsatisfiable(&self) -> Option<&Unsatisfiable> {
        self.unsatisfiable.as_deref()
    }

    pub(crate) fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) fn unplaced(mut error: cool_lang::Error) -> Self {
        error.span = None;
        error.trace.clear();
        Self::placed(error, &Sources::default())
    }

    pub(crate) fn placed(error: cool_lang::Error, sources: &Sources) -> Self {
        let kind = match error.kind {
            Kind::Program => ErrorKind::Program,
            Kind::Unfinished => ErrorKind::Unfinished,
            Kind::Contradiction => ErrorKind::Contradiction,
            Kind::Limit | Kind::Exhausted => ErrorKind::Limit,
            Kind::Interrupted => ErrorKind::Interrupted,
            Kind::OutputClosed => ErrorKind::OutputClosed,
        };
        let mut shown = error.clone();
        // Advice on a limit is for the command's users, who have a flag to change it.
        if shown.limit.take().is_some() {
            shown.help = None;
        }
        let place = error.span.map(|span| sources.locate(span));
        let unsatisfiable = error.unsatisfiable.clone().map(|reason| Unsatisfiable {
            conflict: reason.constraints,
            minimal: reason.is_minimal,
            proof: reason.proof,
        });
        Self {
            kind,
            place: place.map(|at| Place { file: at.file.into(), line: at.line, column: at.column }),
            report: sources.report(&shown, false),
            unsatisfiable: unsatisfiable.map(Box::new),
            original: error,
        }
    }
}

#[doc(hidden)]
impl From<Error> for cool_lang::Error {
    fn from(error: Error) -> Self {
        error.original
    }
}

/// An error on its way out of a model, before its place is looked up.
pub(crate) struct Failure {
    error: cool_lang::Error,
    /// A kind that the language does not have.
    kind: Option<ErrorKind>,
}

impl Failure {
    pub(crate) fn of_kind(kind: ErrorKind, error: cool_lang::Error) -> Self {
        Self { error, kind: Some(kind) }
    }

    /// The message, if the failure is that a name is wrong. Any other failure is passed on.
    pub(crate) fn into_wrong_name(self) -> Result<String, Self> {
        match self.kind {
            Some(ErrorKind::UnknownName) => Ok(self.error.message.clone()),
            _ => Err(self),
        }
    }

    pub(crate) fn placed(self, sources: &Sources) -> Error {
        let error = Error::placed(self.error, sources);
        let kind = self.kind.unwrap_or(error.kind);
        error.of_kind(kind)
    }
}

impl From<cool_lang::Error> for Failure {
    fn from(error: cool_lang::Error) -> Self {
        Self { error, kind: None }
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        cool_lang::Error::from(stop).into()
    }
}

/// Lets `Vec<Value>` convert like any other vector.
impl From<Infallible> for Error {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}
