//! The one error type. The root package words it for a terminal.

use crate::Span;
use cool_budget::Stop;
use cool_objects::{Foreign, Value};
use std::ops::{Deref, DerefMut};

/// A result with a COOL [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, broadly.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ErrorKind {
    /// A mistake in the program or its input.
    Program,
    /// The text ended inside a form.
    Unfinished,
    /// A change conflicts with clauses and premises alone.
    Contradiction,
    /// Something is too deep or too large. A program may catch this and carry on.
    Limit,
    /// The run has used up its steps, time or memory.
    Exhausted,
    /// The host asked the run to stop.
    Interrupted,
    /// Nobody reads the output any more.
    OutputClosed,
}

impl ErrorKind {
    /// Whether the run must end: no handler or cleanup form gets to prolong it.
    pub fn is_fatal(self) -> bool {
        matches!(self, Self::Exhausted | Self::Interrupted | Self::OutputClosed)
    }
}

/// One line of a call trace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// The function that was running; none at top level.
    pub function: Option<String>,
    /// Where in it.
    pub span: Span,
    /// How many frames in a row stood at this place.
    pub times: usize,
}

/// An error's contents, which are also the value that a handler receives.
#[derive(Clone, Debug)]
pub struct Condition {
    /// What went wrong, broadly.
    pub kind: ErrorKind,
    /// What went wrong, for people.
    pub message: String,
    /// What might put it right.
    pub help: Option<String>,
    /// Where, in the user's text.
    pub span: Option<Span>,
    /// The calls under way, innermost first.
    pub trace: Vec<Call>,
    /// If the clauses and premises allow nothing: those that are to blame, in words.
    pub conflict: Vec<String>,
    /// Whether that list was cut down as far as it goes.
    pub is_conflict_minimal: bool,
}

impl Foreign for Condition {
    fn kind(&self) -> &'static str {
        "error"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        let spans = self.span.into_iter().chain(self.trace.iter().map(|call| call.span));
        spans.for_each(|span| reach(span.to_value()));
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.message.len() + 64 * self.trace.len()
    }
}

/// A [`Condition`], boxed so that results stay two words.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Error(Box<Condition>);

impl Error {
    /// A mistake in the program.
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        Self::of_kind(ErrorKind::Program, message)
    }

    /// Something too deep or too large.
    #[cold]
    pub fn limit(message: impl Into<String>) -> Self {
        Self::of_kind(ErrorKind::Limit, message)
    }

    /// An error of any kind.
    #[cold]
    pub fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Self {
        Condition {
            kind,
            message: message.into(),
            help: None,
            span: None,
            trace: vec![],
            conflict: vec![],
            is_conflict_minimal: true,
        }
        .into()
    }

    /// Gives it a place, unless it has one.
    pub fn at(mut self, span: Span) -> Self {
        self.span.get_or_insert(span);
        self
    }

    /// Adds advice.
    pub fn help(mut self, help: impl Into<Option<String>>) -> Self {
        self.0.help = help.into();
        self
    }
}

impl From<Condition> for Error {
    fn from(condition: Condition) -> Self {
        Self(Box::new(condition))
    }
}

impl From<Stop> for Error {
    #[cold]
    fn from(stop: Stop) -> Self {
        let help = match stop {
            Stop::Time(_) => "--timeout sets the limit",
            Stop::Steps(_) => "--max-steps sets the limit",
            Stop::Memory(_) => "--max-memory raises the limit",
            _ => return Self::of_kind(ErrorKind::Interrupted, stop.to_string()),
        };
        Self::of_kind(ErrorKind::Exhausted, stop.to_string()).help(help.to_owned())
    }
}

impl Deref for Error {
    type Target = Condition;

    fn deref(&self) -> &Condition {
        &self.0
    }
}

impl DerefMut for Error {
    fn deref_mut(&mut self) -> &mut Condition {
        &mut self.0
    }
}
