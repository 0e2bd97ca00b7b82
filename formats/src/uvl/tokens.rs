//! Text as tokens, and a cursor over them.
//!
//! Keywords are plain words, known by where they stand, so that a feature may be called `Type`.

use std::borrow::Cow;
use std::ops::Range;

use cool_budget::{Budget, Claim, Stop};
use logos::{FilterResult, Lexer, Logos};

use super::{Error, FileSpan, quoted};
use crate::pasted;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\t\x0c\p{Zs}\u{feff}]+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
pub(super) enum Kind {
    /// Starts each line that has tokens, except inside brackets. It spans the indentation.
    #[regex(r"[\r\n]")]
    Line,
    End,
    /// It is skipped, and never reaches the parser.
    #[token("/*", block_comment)]
    Comment,
    #[regex(r"[\p{XID_Start}_][\p{XID_Continue}#§%?\\';]*")]
    Word,
    #[regex(r#""[^"\r\n]*""#)]
    DoubleQuoted,
    #[regex(r"'[^'\r\n]*'")]
    SingleQuoted,
    #[regex(r"[0-9]+|[0-9]*\.[0-9]+")]
    Number,
    #[token("!")]
    Not,
    #[token("&")]
    And,
    #[token("|")]
    Or,
    #[token("=>")]
    Implies,
    #[token("<=>")]
    Iff,
    #[token("==")]
    Equal,
    #[token("!=")]
    Unequal,
    #[token("<")]
    Less,
    #[token("<=")]
    AtMost,
    #[token(">")]
    Greater,
    #[token(">=")]
    AtLeast,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    #[token("..")]
    Dots,
}

fn block_comment(lexer: &mut Lexer<Kind>) -> FilterResult<(), ()> {
    let Some(length) = lexer.remainder().find("*/") else { return FilterResult::Error(()) };
    lexer.bump(length + "*/".len());
    FilterResult::Skip
}

/// A position among the tokens of one file.
pub(super) struct Cursor<'t> {
    text: &'t str,
    file: usize,
    /// The last is `End`, and the cursor never passes it.
    tokens: Vec<(Kind, Range<usize>)>,
    at: usize,
    budget: &'t Budget,
    /// The memory claimed for the tokens, which is released with the cursor.
    _tokens_claim: Claim,
    /// The memory claimed for the document, which outlives the cursor.
    document_claim: &'t mut Claim,
}

impl<'t> Cursor<'t> {
    pub(super) fn new(
        text: &'t str,
        file: usize,
        budget: &'t Budget,
        document_claim: &'t mut Claim,
    ) -> Result<Self, Error> {
        let mut claim = budget.claim();
        let mut tokens = Vec::with_capacity(text.len() / 8);
        let mut open_brackets = Vec::new();
        let mut line_start = Some(text.len() - text.trim_start_matches('\u{feff}').len());
        for (kind, span) in Kind::lexer(text).spanned() {
            claim.resize(size_of_val(&tokens[..]) + size_of_val(&open_brackets[..]))?;
            let kind = kind.map_err(|()| stray_character(text, file, span.start))?;
            match kind {
                Kind::Line => {
                    line_start = open_brackets.is_empty().then_some(span.end);
                    continue;
                }
                Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => {
                    open_brackets.push(span.clone());
                }
                Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => {
                    open_brackets.pop();
                }
                _ => {}
            }
            if let Some(start) = line_start.take() {
                tokens.push((
                    Kind::Line,
                    start..span.start - text[start..span.start].trim_start().len(),
                ));
            }
            tokens.push((kind, span));
        }
        if let Some(span) = open_brackets.pop() {
            let message = format!("this `{}` is never closed", &text[span.clone()]);
            return Err(FileSpan { file, span }.error(message));
        }
        tokens.push((Kind::End, text.len()..text.len()));
        Ok(Self { text, file, tokens, at: 0, budget, _tokens_claim: claim, document_claim })
    }

    /// Claims memory for a part of the document.
    pub(super) fn keep(&mut self, bytes: usize) -> Result<(), Stop> {
        self.document_claim.grow(bytes)
    }

    pub(super) fn budget(&self) -> &'t Budget {
        self.budget
    }

    pub(super) fn kind(&self) -> Kind {
        self.tokens[self.at].0
    }

    pub(super) fn kind_ahead(&self, distance: usize) -> Kind {
        self.tokens.get(self.at + distance).map_or(Kind::End, |token| token.0)
    }

    pub(super) fn span(&self) -> Range<usize> {
        self.tokens[self.at].1.clone()
    }

    pub(super) fn text(&self) -> &'t str {
        &self.text[self.span()]
    }

    /// From a byte offset to the end of the last token passed.
    pub(super) fn since(&self, start: usize) -> Range<usize> {
        start..self.tokens[self.at - 1].1.end
    }

    pub(super) fn source(&self, span: &Range<usize>) -> &'t str {
        &self.text[span.clone()]
    }

    pub(super) fn at_line_end(&self) -> bool {
        matches!(self.kind(), Kind::Line | Kind::End)
    }

    /// Passes the current token and returns its text.
    pub(super) fn advance(&mut self) -> &'t str {
        let text = self.text();
        if self.kind() != Kind::End {
            self.at += 1;
        }
        text
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        // Keep the branch: optimising, Rust 1.95 drops `at += usize::from(found)` once the caller
        // tests `found`.
        if self.kind() != kind {
            return false;
        }
        self.at += 1;
        true
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.text() == word && self.eat(Kind::Word)
    }

    pub(super) fn expect(&mut self, kind: Kind, wanted: &str) -> Result<(), Error> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    /// One name, without its quotes.
    pub(super) fn name(&mut self, wanted: &str) -> Result<&'t str, Error> {
        let name = match self.kind() {
            Kind::Word => return Ok(self.advance()),
            Kind::DoubleQuoted => self.text().trim_matches('"'),
            _ => return Err(self.expected(wanted)),
        };
        if name.is_empty() || name.contains('.') {
            let message = "a name cannot be empty or contain a dot, even in quotes";
            return Err(self.place(self.span()).error(message));
        }
        self.advance();
        Ok(name)
    }

    /// Names joined by dots. [`plain_name`] gives the meaning of the span.
    pub(super) fn reference(&mut self, wanted: &str) -> Result<Range<usize>, Error> {
        let start = self.span().start;
        self.name(wanted)?;
        while self.eat(Kind::Dot) {
            self.budget.check()?;
            self.name("a name after the dot")?;
        }
        Ok(self.since(start))
    }

    pub(super) fn place(&self, span: Range<usize>) -> FileSpan {
        FileSpan { file: self.file, span }
    }

    pub(super) fn expected(&self, wanted: &str) -> Error {
        self.expected_with_advice(wanted, "")
    }

    pub(super) fn expected_with_advice(&self, wanted: &str, advice: &str) -> Error {
        if self.at_line_end() {
            let end = self.since(0).end;
            return self
                .place(end..end)
                .error(format!("expected {wanted} before the line ends{advice}"));
        }
        self.place(self.span())
            .error(format!("expected {wanted}, found {}{advice}", quoted(self.text())))
    }
}

/// A reference without its quotes, or any blanks and comments around its dots.
pub(super) fn plain_name(reference: &str) -> Cow<'_, str> {
    if !reference.contains('.') {
        return reference.trim_matches('"').into();
    }
    let tokens = Kind::lexer(reference).spanned().filter(|(kind, _)| *kind != Ok(Kind::Line));
    tokens.map(|(_, span)| reference[span].trim_matches('"')).collect()
}

fn stray_character(text: &str, file: usize, start: usize) -> Error {
    let character = text[start..].chars().next().unwrap_or_default();
    let message = match character {
        '/' => "this comment is never closed with `*/`".into(),
        '"' | '\'' => "this quote is not closed on its line".into(),
        '“' | '”' | '„' | '‘' | '’' => {
            format!("`{character}` is a curly quote: write \" around a name and ' around a string")
        }
        '=' => "unexpected `=`: write `==` to compare, or `=>` for an implication".into(),
        _ => pasted::describe(character).unwrap_or_else(|| {
            format!(
                "unexpected character `{}`: a name that contains it needs double quotes",
                character.escape_debug()
            )
        }),
    };
    FileSpan { file, span: start..start + character.len_utf8() }.error(message)
}
