//! Text to tokens.

use logos::{Lexer, Logos, Skip};

/// Why some text is not a token.
#[derive(Clone, Copy, Default, PartialEq, Debug, thiserror::Error)]
pub(crate) enum LexError {
    #[default]
    #[error("this character cannot appear outside a string")]
    Stray,
    #[error("this string is never closed")]
    OpenString,
    #[error("this comment is never closed: `|#` is missing")]
    OpenComment,
    #[error("this `|` is never closed")]
    OpenBar,
    #[error("this is a curly quote, as word processors make; COOL needs a straight \" or '")]
    CurlyQuote,
    #[error("this is a full-width parenthesis; COOL needs a plain ( or )")]
    WideParenthesis,
    #[error("this name has an invisible, zero-width character in it, U+{0:04X}: delete it")]
    Invisible(u32),
    #[error("COOL has no such `#` syntax; it reads #' #( #\\ #x #o #b and #| |#")]
    Sharp,
}

#[derive(Logos, Clone, Copy, PartialEq, Debug)]
#[logos(error = LexError)]
// Unicode's white space includes the no-break spaces that pasted text has.
#[logos(skip r"[\s\u{ad}\u{200b}-\u{200f}\u{202a}-\u{202e}\u{2060}\u{2066}-\u{2069}\u{feff}]+")]
#[logos(skip(r"(;|#!)[^\n\r]*", allow_greedy = true))]
pub(crate) enum Token<'a> {
    #[token("(")]
    Open,
    #[token("#(")]
    OpenVector,
    /// The digits of the rank in `#2A`.
    #[regex("#[0-9]+[aA]", |lexer| &lexer.slice()[1..lexer.slice().len() - 1])]
    Array(&'a str),
    #[token(")")]
    Close,
    /// Read as an atom first, since numbers and symbols can start with a dot.
    Dot,
    #[token("'")]
    Quote,
    #[token("#'")]
    Function,
    #[token("`")]
    Backquote,
    #[token(",")]
    Unquote,
    #[token(",@")]
    Splice,
    #[token("~")]
    Tilde,
    /// With its escapes still in it.
    #[token("\"", string)]
    // A pathname is a string.
    #[regex("#[pP]\"", string)]
    String(&'a str),
    #[regex(r"#\\([a-zA-Z]+|[^a-zA-Z])", |lexer| &lexer.slice()[2..])]
    Character(&'a str),
    /// A number or a symbol.
    #[regex(r#"([^\s\x00-\x1f\u{ad}\u{200b}-\u{200f}\u{202a}-\u{202e}\u{2060}\u{2066}-\u{2069}\u{feff}()'`,;"|#~“”‘’„（）]|#[xXoObB:*]|#[0-9]+[rR])"#, atom)]
    #[token("|", atom_after_bar)]
    Atom(&'a str),
    #[token("#|", comment)]
    #[token("#", |_| refuse(LexError::Sharp))]
    #[regex("[“”‘’„]", |_| refuse(LexError::CurlyQuote))]
    #[regex("[（）]", |_| refuse(LexError::WideParenthesis))]
    Skipped,
}

/// Whether a character ends a symbol.
pub(super) fn is_delimiter(c: char) -> bool {
    c.is_whitespace() || c < ' ' || is_invisible(c) || "()'`,;\"“”‘’„（）".contains(c)
}

fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn atom<'a>(lexer: &mut Lexer<'a, Token<'a>>) -> Result<&'a str, LexError> {
    loop {
        let rest = lexer.remainder();
        let ends =
            |c: char| !c.is_ascii_alphanumeric() && c != '-' && (c == '|' || is_delimiter(c));
        let length = rest.find(ends).unwrap_or(rest.len());
        lexer.bump(length);
        let mut after = rest[length..].chars();
        match after.next() {
            Some('|') => {
                lexer.bump(1);
                close_bar(lexer)?;
            }
            Some(hidden) if is_invisible(hidden) => {
                let Some(next) = after.find(|&c| !is_invisible(c)).filter(|&c| !is_delimiter(c))
                else {
                    return Ok(lexer.slice());
                };
                lexer.bump(rest.len() - length - after.as_str().len() - next.len_utf8());
                // Some scripts spell with the joiners. Anything else would split a name unseen.
                if next.is_ascii() || !matches!(hidden, '\u{200c}' | '\u{200d}') {
                    return Err(LexError::Invisible(hidden.into()));
                }
            }
            _ => return Ok(lexer.slice()),
        }
    }
}

fn atom_after_bar<'a>(lexer: &mut Lexer<'a, Token<'a>>) -> Result<&'a str, LexError> {
    close_bar(lexer)?;
    atom(lexer)
}

fn close_bar<'a>(lexer: &mut Lexer<'a, Token<'a>>) -> Result<(), LexError> {
    lexer.bump(unescaped(lexer.remainder(), b'|').ok_or(LexError::OpenBar)? + 1);
    Ok(())
}

fn string<'a>(lexer: &mut Lexer<'a, Token<'a>>) -> Result<&'a str, LexError> {
    let rest = lexer.remainder();
    let length = unescaped(rest, b'"').ok_or(LexError::OpenString)?;
    lexer.bump(length + 1);
    Ok(&rest[..length])
}

/// The position of the first `end` that no backslash protects.
fn unescaped(text: &str, end: u8) -> Option<usize> {
    let mut escaped = false;
    text.bytes().position(|byte| {
        let found = byte == end && !escaped;
        escaped = byte == b'\\' && !escaped;
        found
    })
}

fn comment<'a>(lexer: &mut Lexer<'a, Token<'a>>) -> Result<Skip, LexError> {
    let rest = lexer.remainder().as_bytes();
    let (mut depth, mut at) = (1, 0);
    while depth > 0 {
        match rest.get(at..at + 2).ok_or(LexError::OpenComment)? {
            b"|#" => (depth, at) = (depth - 1, at + 2),
            b"#|" => (depth, at) = (depth + 1, at + 2),
            _ => at += 1,
        }
    }
    lexer.bump(at);
    Ok(Skip)
}

fn refuse(error: LexError) -> Result<Skip, LexError> {
    Err(error)
}
