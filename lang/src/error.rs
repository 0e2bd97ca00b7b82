//! The one error type. The root package words it for a terminal.

use crate::{Category, Span};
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

    /// Whether taking a macro's operands for a function's arguments could cause it.
    pub(crate) fn may_come_of_unknown_operator(self) -> bool {
        matches!(self, Self::Program | Self::Limit)
    }
}

/// One of the [`Limits`](crate::Limits).
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Limit {
    /// How deeply forms nest.
    Nesting,
    /// Calls under way, or pending choices.
    Depth,
    /// Retries of one open-ended choice.
    Retries,
    /// Daemons that one change sets off.
    Daemons,
    /// Steps taken.
    Steps,
    /// Memory in use.
    Memory,
    /// Time taken.
    Time,
}

impl Limit {
    /// Tells a user of the command how to change this limit.
    fn flag_advice(self) -> &'static str {
        match self {
            Self::Nesting => "--max-nesting raises the limit",
            Self::Depth => "--max-depth raises the limit",
            Self::Retries => "--max-retries raises the limit",
            Self::Daemons => "--max-daemons raises the limit",
            Self::Steps => "--max-steps sets the limit",
            Self::Memory => "--max-memory raises the limit",
            Self::Time => "--timeout sets the limit",
        }
    }
}

/// Why the clauses and premises allow nothing at all.
#[derive(Clone, Debug)]
pub struct Unsatisfiable {
    /// The constraints that are to blame, in words.
    pub constraints: Vec<String>,
    /// The same constraints, each with its place apart from its words.
    pub citations: Vec<Citation>,
    /// Whether that list was cut down as far as it goes.
    pub is_minimal: bool,
    /// How they contradict each other, as indented lines. The message ends with this too.
    pub proof: String,
}

/// A constraint that is given as a reason.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Citation {
    /// What to call it within a sentence.
    pub words: String,
    /// Where it is in the user's text.
    pub span: Option<Span>,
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
    /// Which handlers take it, beside those of all errors.
    pub category: Category,
    /// What went wrong, for people.
    pub message: String,
    /// What might put it right. It names no flag of the command. If there is a `limit`, advice on
    /// its flag is shown next, so this ends with the punctuation that goes between them.
    pub help: Option<String>,
    /// The limit that was reached, if the user can change it.
    pub limit: Option<Limit>,
    /// Where, in the user's text.
    pub span: Option<Span>,
    /// The calls under way, innermost first.
    pub trace: Vec<Call>,
    /// Present if the clauses and premises allow nothing.
    pub unsatisfiable: Option<Unsatisfiable>,
    /// If a script's function raised it, the number by which the script knows its exception.
    pub exception: Option<u64>,
    /// Whether the message says that a question was left unanswered.
    is_answer_unknown: bool,
}

impl Condition {
    /// Whether it is of a type that is narrower than `error`.
    pub fn is_of_type(&self, name: &str) -> bool {
        match name {
            "contradiction" => self.kind == ErrorKind::Contradiction,
            _ => self.category.is_of_type(name),
        }
    }

    /// The help for a user of the command: with the flag that changes the limit, if there is one.
    pub fn advice(&self) -> Option<String> {
        let flag = self.limit.map(Limit::flag_advice);
        match (&self.help, flag) {
            (Some(help), Some(flag)) => Some(format!("{help} {flag}")),
            (help, flag) => help.as_deref().or(flag).map(String::from),
        }
    }
}

impl Foreign for Condition {
    fn kind(&self) -> &'static str {
        "error"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        let spans = self.span.into_iter().chain(self.trace.iter().map(|call| call.span));
        let cited = self.unsatisfiable.iter().flat_map(|reason| &reason.citations);
        spans.chain(cited.filter_map(|own| own.span)).for_each(|span| reach(span.to_value()));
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

    /// Something too deep or too large for a limit that the user can change.
    #[cold]
    pub fn over(limit: Limit, message: impl Into<String>) -> Self {
        let mut error = Self::limit(message);
        error.0.limit = Some(limit);
        error
    }

    /// An error of any kind.
    #[cold]
    pub fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Self {
        Condition {
            kind,
            category: Category::Other,
            message: message.into(),
            help: None,
            limit: None,
            span: None,
            trace: vec![],
            unsatisfiable: None,
            exception: None,
            is_answer_unknown: false,
        }
        .into()
    }

    /// Gives it a place, unless it has one.
    pub fn at(mut self, span: Span) -> Self {
        self.span.get_or_insert(span);
        self
    }

    /// Says which of Common Lisp's kinds of error it is.
    pub fn category(mut self, category: Category) -> Self {
        self.0.category = category;
        self
    }

    /// Adds advice.
    pub fn help(mut self, help: impl Into<Option<String>>) -> Self {
        self.0.help = help.into();
        self
    }

    /// Says that this stop left a question unanswered, unless it says so already.
    pub fn with_answer_unknown(mut self) -> Self {
        if !self.is_answer_unknown {
            self.is_answer_unknown = true;
            self.message += ", so the answer is unknown";
        }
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
        let limit = match stop {
            Stop::Time(_) => Limit::Time,
            Stop::Steps(_) => Limit::Steps,
            Stop::Memory(_) => Limit::Memory,
            _ => return Self::of_kind(ErrorKind::Interrupted, stop.to_string()),
        };
        let mut error = Self::of_kind(ErrorKind::Exhausted, stop.to_string());
        error.0.limit = Some(limit);
        error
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
