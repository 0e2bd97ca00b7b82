//! The reader's tokens, for tools that must make sense of a text that is still being typed.

use super::lexer::{LexError, Token};
use logos::Logos;
use std::ops::Range;

/// Each quote that is not closed costs a search to the end of the text, so only this many are passed.
const MOST_UNCLOSED: usize = 16;

/// A kind of token.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Lexeme {
    /// `(`.
    Open,
    /// `#(`.
    OpenVector,
    /// `)`.
    Close,
    /// `'`, or the start of an array, which is data too.
    Quote,
    /// `#'`.
    Function,
    /// A backquote.
    Backquote,
    /// `,` or `,@`.
    Unquote,
    /// `~`.
    Tilde,
    /// A number, a symbol or the steps of a path.
    Atom,
    /// A string, with its quotes.
    String,
    /// A string that is never closed, up to the end of its first line.
    UnclosedString,
    /// A name with a bar that is never closed, up to the end of its first line.
    UnclosedAtom,
    /// A character, or something that the reader refuses.
    Other,
}

/// The tokens of a text and their bytes, without its comments. No mistake ends them, apart from a
/// comment that is never closed.
pub fn lexemes(text: &str) -> impl Iterator<Item = (Lexeme, Range<usize>)> {
    let (mut lexer, mut unclosed) = (Token::lexer(text), 0);
    std::iter::from_fn(move || {
        let lexeme = match lexer.next().filter(|_| unclosed < MOST_UNCLOSED)? {
            Ok(Token::Open) => Lexeme::Open,
            Ok(Token::OpenVector) => Lexeme::OpenVector,
            Ok(Token::Close) => Lexeme::Close,
            Ok(Token::Quote | Token::Array(_)) => Lexeme::Quote,
            Ok(Token::Function) => Lexeme::Function,
            Ok(Token::Backquote) => Lexeme::Backquote,
            Ok(Token::Unquote | Token::Splice) => Lexeme::Unquote,
            Ok(Token::Tilde) => Lexeme::Tilde,
            Ok(Token::Atom(_)) => Lexeme::Atom,
            Ok(Token::String(_)) => Lexeme::String,
            Err(LexError::OpenString) => Lexeme::UnclosedString,
            Err(LexError::OpenBar) => Lexeme::UnclosedAtom,
            Err(LexError::OpenComment) => return None,
            _ => Lexeme::Other,
        };
        if matches!(lexeme, Lexeme::UnclosedString | Lexeme::UnclosedAtom) {
            unclosed += 1;
            lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
        }
        Some((lexeme, lexer.span()))
    })
    .fuse()
}
