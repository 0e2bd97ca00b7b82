//! The bytes of a file as text, however it was saved.

mod declared;
mod guess;

use crate::Failure;
use cool_budget::{Budget, Stop};
use encoding_rs::{DecoderResult, ISO_2022_JP, UTF_16BE, UTF_16LE};
use std::fmt;
use std::str::FromStr;

const DOS_END_OF_FILE: char = '\x1a';
/// How much text is decoded between polls.
const PIECE_BYTES: usize = 1 << 16;

/// A character encoding, parsed from a label such as `utf-8`, `windows-1252` or `shift-jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

/// A label that stands for no encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected an encoding such as utf-8, utf-16le, utf-16be, windows-1252 or shift-jis")]
pub struct UnknownEncoding;

impl FromStr for Encoding {
    type Err = UnknownEncoding;

    fn from_str(label: &str) -> Result<Self, UnknownEncoding> {
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        // Other tools' spellings, which the WHATWG's list lacks.
        let bare = label.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let alias = match bare.as_str() {
            "utf8sig" | "utf8bom" => "utf-8",
            "utf16" | "utf16le" => "utf-16le",
            "utf16be" => "utf-16be",
            "1252" | "win1252" | "windows1252" => "windows-1252",
            "932" | "cp932" | "shiftjis" => "shift_jis",
            "eucjp" => "euc-jp",
            other => other,
        };
        find(label).or_else(|| find(alias)).map(Self).ok_or(UnknownEncoding)
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

/// Bytes that cannot be read as text with confidence.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line} {problem}")]
pub struct DecodeError {
    /// The first line at fault, from 1.
    pub line: usize,
    /// What is wrong with it.
    pub problem: DecodeProblem,
}

/// Why a line cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeProblem {
    /// It has this control character, which text does not.
    #[error("has the byte {0:#04x}, so this is binary data or damaged, not text")]
    Binary(u8),
    /// It is not in the encoding that the file's own bytes show.
    #[error("is not valid {0}, though the file is marked as that: it is damaged or cut short")]
    Damaged(&'static str),
    /// It is not in the encoding that was asked for.
    #[error("is not valid {0}: the file is damaged")]
    Mismatched(Encoding),
    /// It is an XML declaration of this encoding, which is not known.
    #[error("declares the encoding {0:?}, which is not supported: save the file as UTF-8")]
    Unsupported(String),
    /// It is not UTF-8, and other text in the file is.
    #[error(
        "is not valid UTF-8, though other text in the file is: it is damaged or mixes encodings; \
         repair the line"
    )]
    Mixed,
    /// Both legacy encodings are plausible, or neither is.
    #[error(
        "is not UTF-8, and its encoding is ambiguous: it {} as Windows-1252 and {} as Shift-JIS",
        reading(.western),
        reading(.japanese)
    )]
    Ambiguous {
        /// An excerpt as Windows-1252, if the file is valid as that.
        western: Option<String>,
        /// An excerpt as Shift-JIS, if the file is valid as that.
        japanese: Option<String>,
    },
}

fn reading(excerpt: &Option<String>) -> String {
    excerpt.as_ref().map_or("is invalid".into(), |excerpt| format!("reads `{excerpt}`"))
}

impl DecodeError {
    fn after(before: &[u8], problem: DecodeProblem) -> Failure<Self> {
        let ends = before.iter().filter(|byte| matches!(byte, b'\n' | b'\r')).count();
        let pairs = before.windows(2).filter(|pair| pair == b"\r\n").count();
        Failure::Mistake(Self { line: ends - pairs + 1, problem })
    }
}

/// A file's text, with `\n` for every line end, and with no byte-order mark or final Ctrl-Z.
///
/// A file that shows itself to be Unicode, by a mark or by its bytes, is read as that whatever
/// `encoding` says, so that one setting serves a mixture of files. Any other is read as its XML
/// declaration says, or as `encoding`, or else as Windows-1252 or Shift-JIS if just one of them is
/// plausible.
///
/// ```
/// use cool_formats::decode;
///
/// assert_eq!(decode(b"caf\xe9\r\n", None)?, "café\n");
/// assert_eq!(decode(b"\x94\x4c", Some("shift-jis".parse()?))?, "猫");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn decode(bytes: &[u8], encoding: Option<Encoding>) -> Result<String, DecodeError> {
    decode_owned(bytes.to_vec(), encoding)
}

/// [`decode`], which keeps the buffer of a file that is UTF-8 already.
pub fn decode_owned(bytes: Vec<u8>, encoding: Option<Encoding>) -> Result<String, DecodeError> {
    decode_within(bytes, encoding, &Budget::default()).map_err(|failure| match failure {
        Failure::Mistake(error) => error,
        Failure::Stopped(_) => unreachable!("nothing can stop a budget that has no limits"),
    })
}

/// [`decode_owned`], which polls a budget while it converts.
pub fn decode_within(
    bytes: Vec<u8>,
    encoding: Option<Encoding>,
    budget: &Budget,
) -> Result<String, Failure<DecodeError>> {
    let declared = declared::label(&bytes).and_then(declared::legacy_encoding);
    let encoding = declared.or(encoding);
    // ISO-2022-JP has only ASCII's bytes, so it passes for UTF-8.
    let is_escaped = encoding == Some(Encoding(ISO_2022_JP)) && bytes.is_ascii();
    let mut text = match String::from_utf8(bytes) {
        Ok(text) if !is_escaped && !text.contains('\0') => text,
        Ok(text) => convert(text.as_bytes(), encoding, budget)?,
        Err(error) => convert(error.as_bytes(), encoding, budget)?,
    };
    text.truncate(text.trim_end_matches(DOS_END_OF_FILE).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok(if text.contains('\r') { with_plain_line_ends(text) } else { text })
}

/// Works in place, as the text may be as large as the memory limit.
fn with_plain_line_ends(text: String) -> String {
    let (mut bytes, mut follows_return) = (text.into_bytes(), false);
    bytes.retain_mut(|byte| {
        let is_second_of_pair = follows_return && *byte == b'\n';
        follows_return = *byte == b'\r';
        if follows_return {
            *byte = b'\n';
        }
        !is_second_of_pair
    });
    String::from_utf8(bytes).expect("only ASCII characters have changed")
}

fn convert(
    bytes: &[u8],
    given: Option<Encoding>,
    budget: &Budget,
) -> Result<String, Failure<DecodeError>> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes, budget)?,
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes, budget)?,
        _ => match (shown_by(bytes), given) {
            (Some(shown), _) => {
                strictly(bytes, shown, DecodeProblem::Damaged(shown.name()), budget)?
            }
            (None, Some(given)) => {
                strictly(bytes, given.0, DecodeProblem::Mismatched(given), budget)?
            }
            (None, None) => {
                declared::expect_known(bytes)?;
                guess::legacy(bytes, budget)?
            }
        },
    };
    match text.find('\0') {
        Some(at) => Err(DecodeError::after(&text.as_bytes()[..at], DecodeProblem::Binary(0))),
        None => Ok(text),
    }
}

fn shown_by(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let marked = encoding_rs::Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    marked.or_else(|| guess::utf16(bytes))
}

fn strictly(
    mut bytes: &[u8],
    encoding: &'static encoding_rs::Encoding,
    problem: DecodeProblem,
    budget: &Budget,
) -> Result<String, Failure<DecodeError>> {
    // DOS tools append one byte, whatever the width of the characters.
    if [UTF_16LE, UTF_16BE].contains(&encoding) && bytes.len() % 2 == 1 {
        bytes = bytes.strip_suffix(&[DOS_END_OF_FILE as u8]).unwrap_or(bytes);
    }
    let mut text = String::new();
    match decode_pieces(bytes, encoding, budget, |piece| text += piece)? {
        true => Ok(text),
        false => Err(DecodeError::after(text.as_bytes(), problem)),
    }
}

/// Gives `take` the text up to the first malformed bytes, and says whether that is all of it.
fn decode_pieces(
    mut bytes: &[u8],
    encoding: &'static encoding_rs::Encoding,
    budget: &Budget,
    mut take: impl FnMut(&str),
) -> Result<bool, Stop> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut piece = String::with_capacity(PIECE_BYTES);
    loop {
        budget.check()?;
        piece.clear();
        let (result, read) = decoder.decode_to_string_without_replacement(bytes, &mut piece, true);
        take(&piece);
        match result {
            DecoderResult::InputEmpty => return Ok(true),
            DecoderResult::OutputFull => bytes = &bytes[read..],
            DecoderResult::Malformed(..) => return Ok(false),
        }
    }
}

fn utf32(
    bytes: &[u8],
    number: fn([u8; 4]) -> u32,
    budget: &Budget,
) -> Result<String, Failure<DecodeError>> {
    let mut text = String::new();
    for unit in bytes.chunks(4) {
        budget.check()?;
        let Some(c) = unit.try_into().ok().map(number).and_then(char::from_u32) else {
            return Err(DecodeError::after(text.as_bytes(), DecodeProblem::Damaged("UTF-32")));
        };
        text.push(c);
    }
    Ok(text)
}
