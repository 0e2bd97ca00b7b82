//! Splitting text into parentheses and atoms.

use super::names::{fold, invert_case};
use super::{Kind, Token, error};
use crate::{Failure, pasted};
use cool_budget::{Budget, Stop};
use logos::Logos;
use std::ops::Range;

/// Reading an integer takes time quadratic in its length.
const MOST_DIGITS: usize = 10_000;

#[derive(Logos, Clone, Copy, PartialEq)]
enum Lexeme {
    #[regex(r"[\s\x00-\x1f\u{feff}]+")]
    #[regex(r";[^\r\n]*", allow_greedy = true)]
    Blank,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex(r"[{}]")]
    Brace,
    /// Old terminals drew `^` as an arrow, and the papers print it so.
    #[regex(r"[\^↑]")]
    Caret,
    #[regex(r#"[^\s\x00-\x1f\u{feff};()\^↑{}|"\\]+"#)]
    Plain,
    #[regex(r"\|[^|]*\|")]
    Barred,
    #[regex(r"\\\S?")]
    Escaped,
    #[regex(r#""([^"\\]|\\(.|\n))*""#)]
    String,
}

type SpannedToken = (Token, Range<usize>);

/// The tokens up to the first failure, which is the last item.
pub(super) fn tokens(
    text: &str,
    budget: &Budget,
) -> impl Iterator<Item = Result<SpannedToken, Failure>> {
    let mut start = Some(0);
    std::iter::from_fn(move || {
        let token = next_token(text, start?, &|| budget.check()).transpose()?;
        start = token.as_ref().ok().map(|(_, span)| span.end);
        Some(token)
    })
}

/// Whether the name reads as itself without quotes.
pub(super) fn is_word(name: &str) -> bool {
    let token = next_token(name, 0, &|| Ok(()));
    matches!(token, Ok(Some((Token::Atom(Kind::Word(word)), _))) if word == name)
}

fn lexeme_at(text: &str, at: usize) -> Option<(Result<Lexeme, ()>, &str)> {
    let mut lexer = Lexeme::lexer(&text[at..]);
    lexer.next().map(|lexeme| (lexeme, if lexeme.is_ok() { lexer.slice() } else { "" }))
}

fn next_token(
    text: &str,
    mut start: usize,
    poll: &impl Fn() -> Result<(), Stop>,
) -> Result<Option<SpannedToken>, Failure> {
    loop {
        poll()?;
        if let Some(comment) = text[start..].strip_prefix("#|") {
            let unclosed = || error("this `#|` has no `|#` to end it", start..start + 2);
            start += comment.find("|#").ok_or_else(unclosed)? + 4;
            continue;
        }
        let Some((lexeme, slice)) = lexeme_at(text, start) else { return Ok(None) };
        let token = match lexeme {
            Ok(Lexeme::Blank) => {
                start += slice.len();
                continue;
            }
            Ok(Lexeme::Open) => Token::Open,
            Ok(Lexeme::Close) => Token::Close,
            Ok(Lexeme::Brace) => Token::Atom(Kind::Word(slice.into())),
            Ok(Lexeme::Caret) => Token::Atom(Kind::Word("^".into())),
            Ok(Lexeme::String) => Token::Atom(Kind::Quoted(string(slice))),
            Ok(Lexeme::Plain | Lexeme::Barred | Lexeme::Escaped) => {
                return atom(text, start, poll).map(Some);
            }
            Err(()) => {
                let quote = text[start..].chars().next().unwrap_or_default();
                let span = start..start + quote.len_utf8();
                return Err(error(format!("this `{quote}` is never closed"), span));
            }
        };
        return Ok(Some((token, start..start + slice.len())));
    }
}

fn string(quoted: &str) -> String {
    let (mut letters, mut name) = (quoted[1..quoted.len() - 1].chars(), String::new());
    while let Some(letter) = letters.next() {
        name.extend(if letter == '\\' { letters.next() } else { Some(letter) });
    }
    invert_case(&name).into()
}

/// Plain and quoted pieces that touch make one atom.
fn atom(
    text: &str,
    start: usize,
    poll: &impl Fn() -> Result<(), Stop>,
) -> Result<SpannedToken, Failure> {
    let (mut name, mut end, mut is_quoted) = (String::new(), start, false);
    while let Some((Ok(lexeme), slice)) = lexeme_at(text, end) {
        poll()?;
        match lexeme {
            Lexeme::Plain => {
                refuse_lookalikes(slice, end)?;
                name.extend(slice.chars().map(fold));
            }
            Lexeme::Barred => name.push_str(&slice[1..slice.len() - 1]),
            Lexeme::Escaped => name.extend(slice.chars().last()),
            _ => break,
        }
        is_quoted |= lexeme != Lexeme::Plain;
        end += slice.len();
    }
    let kind = match &text[start..end] {
        operator @ r"\\" => Kind::Word(operator.into()),
        _ if is_quoted => Kind::Quoted(invert_case(&name).into()),
        word => match number(word) {
            Some(Kind::Float(x)) if !x.is_finite() => {
                return Err(error("this number is too large", start..end));
            }
            Some(Kind::Integer(digits)) if digits.len() > MOST_DIGITS => {
                return Err(error(
                    format!("a number has at most {MOST_DIGITS} digits"),
                    start..end,
                ));
            }
            Some(number) => number,
            None => Kind::Word(invert_case(&name).into()),
        },
    };
    Ok((Token::Atom(kind), start..end))
}

/// Refuses pasted punctuation and invisible characters. They would be read as part of a name, and
/// make a rule that silently never matches.
fn refuse_lookalikes(plain: &str, start: usize) -> Result<(), Failure> {
    // Inside a word, an apostrophe or a dash is only spelling.
    let is_sign = |at: usize, c: char| {
        let rest = &plain[at + c.len_utf8()..];
        let fits_minus = || matches!(rest, "" | ">" | "->") || number(rest).is_some();
        at == 0 && (c == '’' || ("–—−".contains(c) && fits_minus()))
    };
    let found = plain.char_indices().find(|&(at, c)| {
        !c.is_ascii()
            && ("“”„‘（）｛｝＾｜".contains(c) || pasted::is_invisible(c) || is_sign(at, c))
    });
    match found.and_then(|(at, c)| Some((start + at, c, pasted::describe(c)?))) {
        Some((at, c, what)) => Err(error(
            format!("{what}; a name that contains it needs | or \" around it"),
            at..at + c.len_utf8(),
        )),
        None => Ok(()),
    }
}

fn number(word: &str) -> Option<Kind> {
    let whole = word.strip_suffix('.').unwrap_or(word);
    let digits = whole.strip_prefix(['+', '-']).unwrap_or(whole);
    if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(Kind::Integer(whole.into()));
    }
    // Rust would also take `inf` and `nan`.
    let is_numeral = digits.starts_with(|c: char| c.is_ascii_digit() || c == '.');
    word.parse().ok().filter(|_| is_numeral).map(Kind::Float)
}
