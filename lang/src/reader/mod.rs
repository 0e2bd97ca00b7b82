//! Text to forms, one top-level form at a time.

mod builder;
mod digits;
mod lexemes;
mod lexer;

lalrpop_util::lalrpop_mod!(
    #[allow(unreachable_pub, clippy::all)]
    grammar,
    "/reader/grammar.rs"
);

pub use builder::{looks_numeric, needs_bars, split_path, without_bars};
pub use digits::parse_digits;
pub use lexemes::{Lexeme, lexemes};

use crate::dialects::sharp_advice;
use crate::{Error, ErrorKind, Limit, Result, Span};
use builder::Builder;
use cool_budget::{Budget, Claim};
use cool_objects::{Heap, Value};
use lalrpop_util::ParseError;
use lexer::{LexError, Token};
use logos::Logos;
use std::ops::Range;

const MOST_ERRORS: usize = 100;
/// After a syntax error, reading starts again inside the bad form, and may meet the same error.
/// This caps the text that is read again, which could otherwise be quadratic.
const MOST_REREAD_BYTES: usize = 1 << 20;

/// Where a pair of a form came from.
#[derive(Clone, Copy)]
pub(crate) struct PairSpans {
    pub(crate) list: Span,
    pub(crate) head: Span,
}

/// A form, and the place of each of its parts.
pub struct Form {
    /// The form as data.
    pub value: Value,
    /// All of it.
    pub span: Span,
    pub(crate) spans: Vec<(Value, PairSpans)>,
}

impl Form {
    /// A form made by a program, all of whose parts are blamed on one place.
    pub fn at(value: Value, span: Span) -> Self {
        Self { value, span, spans: Vec::new() }
    }

    /// Each pair of the form, with the place of its first part.
    pub fn places(&self) -> impl Iterator<Item = (Value, Span)> {
        self.spans.iter().map(|(pair, spans)| (*pair, spans.head))
    }
}

/// A text being read.
pub struct Reading<'a> {
    text: &'a str,
    origin: Span,
    nesting: usize,
    claim: Option<Claim>,
    /// The base of integers that do not name their own.
    pub base: u32,
    /// Where the next form starts, or after an error, where the bad one did.
    pub position: usize,
}

impl<'a> Reading<'a> {
    /// Starts on `text`, which lies at `origin`. Forms may nest `nesting` deep.
    pub fn new(text: &'a str, origin: Span, nesting: usize) -> Self {
        Self { text, origin, nesting, claim: None, base: 10, position: 0 }
    }

    /// Makes reading stop with the budget, and claim the memory of every form until it is dropped.
    pub fn within(self, budget: &Budget) -> Self {
        Self { claim: Some(budget.claim()), ..self }
    }

    /// The next form, or `None` at the end of the text.
    pub fn next_form(&mut self, heap: &mut Heap) -> Result<Option<Form>> {
        let mut lexer = Token::lexer(self.text);
        lexer.bump(self.position);
        let (origin, nesting) = (self.origin, self.nesting);
        let mut tokens =
            OneForm { lexer, open: vec![], start: None, runaway: None, origin, nesting };
        let (base, claim) = (self.base, self.claim.as_mut());
        let mut builder = Builder { heap, origin, base, spans: Vec::new(), claim };
        let parsed = grammar::FormParser::new().parse(&mut builder, &mut tokens);
        let OneForm { lexer, open, start, .. } = tokens;
        let spans = builder.spans;
        let Some(start) = start else { return Ok(None) };
        self.position = if parsed.is_ok() { lexer.span().end } else { start };
        match parsed {
            Ok(item) => Ok(Some(Form { value: item.value, span: item.span, spans })),
            Err(ParseError::User { error }) => Err(error.at(origin.part(lexer.span()))),
            Err(ParseError::UnrecognizedEof { .. }) => Err(self.unfinished(&open, start)),
            Err(_) => Err(self.unexpected(lexer.span(), start)),
        }
    }

    /// Every form, and every syntax error. After an error, reading goes on at the next
    /// parenthesis that starts a line. If the budget stops it, that is the only error, and there are no forms.
    pub(crate) fn all_forms(mut self, heap: &mut Heap) -> (Vec<Form>, Vec<Error>) {
        let (mut forms, mut errors) = (Vec::new(), Vec::<Error>::new());
        let mut wasted = 0;
        while errors.len() < MOST_ERRORS && wasted <= self.text.len() + MOST_REREAD_BYTES {
            match self.next_form(heap) {
                Ok(Some(form)) => forms.push(form),
                Ok(None) => break,
                Err(error) if error.kind.is_fatal() => return (Vec::new(), vec![error]),
                Err(error) => {
                    let reached = match error.span {
                        Some(span) if error.kind != ErrorKind::Unfinished => {
                            (span.end - self.origin.start) as usize
                        }
                        _ => self.text.len(),
                    };
                    wasted += reached.saturating_sub(self.position);
                    if errors.iter().all(|earlier| earlier.span != error.span) {
                        errors.push(error);
                    }
                    let Some(skip) = self.text[self.position..].find("\n(") else { break };
                    self.position += skip + 1;
                }
            }
        }
        (forms, errors)
    }

    fn unfinished(&self, open: &[(Token, usize)], start: usize) -> Error {
        let parenthesis =
            open.iter().find(|(token, _)| matches!(token, Token::Open | Token::OpenVector));
        let (message, at) = match parenthesis {
            Some(&(_, at)) => ("this parenthesis is never closed: `)` is missing", at),
            None => ("a form must follow this", start),
        };
        Error::of_kind(ErrorKind::Unfinished, message).at(self.origin.part(at..at + 1))
    }

    fn unexpected(&self, range: Range<usize>, start: usize) -> Error {
        let before = self.text[start..range.start].trim_end();
        let message = match &self.text[range.clone()] {
            ")" if before.is_empty() => "this `)` closes no parenthesis",
            _ if before.ends_with('~') => "a path must follow `~`, as in `~lamp/state`",
            ")" => "a form is missing before this `)`",
            "." => "a dot can only stand before the last part of a list",
            _ => "only one form can follow the dot in a list",
        };
        Error::new(message).at(self.origin.part(range))
    }
}

/// The tokens of one form. It also caps the nesting, which the parser would not.
struct OneForm<'a> {
    lexer: logos::Lexer<'a, Token<'a>>,
    /// The parentheses and prefixes that wait for more, and where they stand.
    open: Vec<(Token<'a>, usize)>,
    start: Option<usize>,
    /// Where the first string starts that takes in a line which looks like a new form.
    runaway: Option<usize>,
    origin: Span,
    nesting: usize,
}

impl<'a> Iterator for OneForm<'a> {
    type Item = Result<(usize, Token<'a>, usize)>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.start.is_some() && self.open.is_empty() {
            return None;
        }
        let token = self.lexer.next()?;
        let range = self.lexer.span();
        let span = self.origin.part(range.clone());
        self.start.get_or_insert(range.start);
        let token = match token {
            Ok(Token::Atom(".")) => Token::Dot,
            Ok(token) => token,
            Err(error) => {
                // After a missing quote, the later ones pair up wrongly, and the last is left over.
                if let (LexError::OpenString, Some(at)) = (&error, self.runaway) {
                    let message = "this string runs on into the next form: is its `\"` missing?";
                    let error = Error::of_kind(ErrorKind::Unfinished, message);
                    return Some(Err(error.at(self.origin.part(at..at + 1))));
                }
                let is_open = matches!(
                    error,
                    LexError::OpenString | LexError::OpenComment | LexError::OpenBar
                );
                let kind = if is_open { ErrorKind::Unfinished } else { ErrorKind::Program };
                let help = sharp_advice(&self.lexer.source()[range.start..])
                    .filter(|_| error == LexError::Sharp)
                    .map(String::from);
                return Some(Err(Error::of_kind(kind, error.to_string()).help(help).at(span)));
            }
        };
        if matches!(token, Token::String(_)) && self.lexer.slice().contains("\n(") {
            self.runaway.get_or_insert(range.start);
        }
        match token {
            Token::Dot => {}
            Token::Close | Token::Atom(_) | Token::String(_) | Token::Character(_) => {
                if token == Token::Close {
                    self.open.pop();
                }
                let is_prefix = |(token, _): &mut (Token, usize)| {
                    !matches!(token, Token::Open | Token::OpenVector)
                };
                while self.open.pop_if(is_prefix).is_some() {}
            }
            _ if self.open.len() >= self.nesting => {
                return Some(Err(too_deep(self.nesting).at(span)));
            }
            _ => self.open.push((token, range.start)),
        }
        Some(Ok((range.start, token, range.end)))
    }
}

pub(crate) fn too_deep(nesting: usize) -> Error {
    Error::over(Limit::Nesting, format!("forms nest deeper than the limit of {nesting}"))
}
