//! OPS5 text as forms: atoms and lists, with their places.
//!
//! What a form means depends on the declarations before it, and `build` makes forms while a
//! program runs, so the grammar of productions is left to whoever compiles them.

mod names;
mod tokens;

pub use names::invert_case;

use crate::{Failure, ReadError, SMALLEST_ALLOCATION};
use cool_budget::{Budget, Stop};
use std::fmt;
use std::ops::Range;
use tokens::tokens;

const MOST_NESTING: usize = 100;

/// An atom or a list.
#[derive(Clone, Debug, PartialEq)]
pub struct Form {
    /// What it is.
    pub kind: Kind,
    /// Its bytes in the text.
    pub span: Range<usize>,
}

/// What a form is. Names have been through [`invert_case`], so `Goal` and `|GOAL|` are `goal`.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// A symbol that may be an operator or a variable.
    Word(String),
    /// A symbol with a quoted part, which is always a constant.
    Quoted(String),
    /// Decimal digits, perhaps after a sign.
    Integer(String),
    /// A finite number.
    Float(f64),
    /// Forms in parentheses.
    List(Vec<Form>),
}

impl Form {
    /// The name of a symbol that is not quoted.
    pub fn word(&self) -> Option<&str> {
        if let Kind::Word(name) = &self.kind { Some(name) } else { None }
    }

    /// Whether this is that operator or keyword.
    pub fn is(&self, word: &str) -> bool {
        self.word() == Some(word)
    }

    /// The name of a variable, with its brackets.
    pub fn variable(&self) -> Option<&str> {
        let is_bracketed = |name: &&str| name.starts_with('<') && name.ends_with('>');
        self.word().filter(is_bracketed).filter(|name| !matches!(*name, "<>" | "<=>"))
    }

    /// The name of any symbol but a variable.
    pub fn name(&self) -> Option<&str> {
        match &self.kind {
            Kind::Word(name) | Kind::Quoted(name) if self.variable().is_none() => Some(name),
            _ => None,
        }
    }

    /// An integer that is not negative.
    pub fn count(&self) -> Option<usize> {
        if let Kind::Integer(digits) = &self.kind { digits.parse().ok() } else { None }
    }

    /// The items of a list.
    pub fn list(&self) -> Option<&[Form]> {
        if let Kind::List(items) = &self.kind { Some(items) } else { None }
    }
}

/// Text that reads as the same form.
impl fmt::Display for Form {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.kind {
            Kind::Word(name) if tokens::is_word(name) => out.write_str(&invert_case(name)),
            Kind::Word(name) | Kind::Quoted(name) => {
                write!(out, "|{}|", invert_case(name).replace('|', "|\\||"))
            }
            Kind::Integer(digits) => out.write_str(digits),
            Kind::Float(x) => write!(out, "{x:?}"),
            Kind::List(items) => {
                out.write_str("(")?;
                for (index, item) in items.iter().enumerate() {
                    let is_joined = index == 0 || items[index - 1].is("^");
                    write!(out, "{}{item}", if is_joined { "" } else { " " })?;
                }
                out.write_str(")")
            }
        }
    }
}

fn error(message: impl Into<String>, span: Range<usize>) -> Failure {
    Failure::Mistake(ReadError { message: message.into(), span })
}

/// Reads a program.
pub fn read(text: &str, budget: &Budget) -> Result<Vec<Form>, Failure> {
    let (mut items, mut open, mut claim) = (Vec::new(), Vec::new(), budget.claim());
    for token in tokens(text, budget) {
        let (token, span) = token?;
        claim.grow(token.bytes())?;
        match (token, span) {
            (Token::Atom(kind), span) => items.push(Form { kind, span }),
            (Token::Open, span) if open.len() == MOST_NESTING => {
                let message = format!("lists nest deeper than the limit of {MOST_NESTING}");
                return Err(error(message, span));
            }
            (Token::Open, span) => open.push((span.start, std::mem::take(&mut items))),
            (Token::Close, span) => {
                let (start, outer) =
                    open.pop().ok_or_else(|| error("this `)` closes nothing", span.clone()))?;
                let kind = Kind::List(std::mem::replace(&mut items, outer));
                items.push(Form { kind, span: start..span.end });
            }
        }
    }
    match open.first() {
        Some(&(start, _)) => Err(error("this `(` is never closed", start..start + 1)),
        None => Ok(items),
    }
}

/// A piece of text.
#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// `(`
    Open,
    /// `)`
    Close,
    /// Anything but a list.
    Atom(Kind),
}

impl Token {
    /// The memory that it adds to the forms being read.
    fn bytes(&self) -> usize {
        match self {
            Self::Close => 0,
            Self::Atom(Kind::Word(text) | Kind::Quoted(text) | Kind::Integer(text)) => {
                size_of::<Form>() + text.len().max(SMALLEST_ALLOCATION)
            }
            _ => size_of::<Form>(),
        }
    }
}

/// Reads a line of input. A typing mistake must not end the program, so from a place that cannot
/// be read, the rest of the line is one symbol.
pub fn read_input(line: &str, budget: &Budget) -> Result<Vec<Token>, Stop> {
    let (mut read, mut claim) = (Vec::new(), budget.claim());
    for token in tokens(line, budget) {
        claim.grow(size_of::<Token>())?;
        match token {
            Ok((token, _)) => read.push(token),
            Err(Failure::Stopped(stop)) => return Err(stop),
            Err(Failure::Mistake(error)) => {
                let rest = invert_case(line[error.span.start..].trim_end());
                read.push(Token::Atom(Kind::Quoted(rest.into())));
                break;
            }
        }
    }
    Ok(read)
}
