//! Telling encodings apart when a file has no mark.
//!
//! Almost any bytes are valid Windows-1252, and many are valid Shift-JIS too, so each reading is
//! judged by how people write. A wrong guess garbles names, while declining to guess only makes
//! the user give `--encoding`. So one reading must be likely and the other unlikely.

use super::{DecodeError, DecodeProblem, decode_pieces};
use crate::Failure;
use cool_budget::{Budget, Stop};
use encoding_rs::{Encoding, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A reading may have one odd character in this many that are not ASCII.
const TOLERANCE: usize = 8;
/// Judging is slow, so only about this many bytes of a file are judged.
const SAMPLE_BYTES: usize = 1 << 18;
/// How much of a line the sample keeps before its first character that is not ASCII.
const SAMPLE_CONTEXT: usize = 256;

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Unlikely,
    Possible,
    Likely,
}

/// Detects UTF-16 by the zero byte beside each ASCII character. Every format's syntax is ASCII.
pub(super) fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let (mut little, mut big, mut controls) = (0, 0, 0);
    for unit in bytes.chunks_exact(2) {
        match *unit {
            [0, 0] => return None,
            // Ctrl-Z may end a text. The common U+3000 and U+4E00 look like ASCII in the other byte
            // order.
            [0, 0x1a | 0x30 | 0x4e] | [0x1a | 0x30 | 0x4e, 0] => {}
            [byte, 0] if is_text(byte) => little += 1,
            [0, byte] if is_text(byte) => big += 1,
            [0, ..0x20] | [..0x20, 0] => controls += 1,
            _ => {}
        }
    }
    // One zero may be damage to a file of single bytes.
    let least = (bytes.len() / 32).max(2);
    let wins = |ours: usize, theirs: usize| ours >= least && ours > 2 * (theirs + controls);
    wins(little, big).then_some(UTF_16LE).or(wins(big, little).then_some(UTF_16BE))
}

/// Reads bytes that are not Unicode.
pub(super) fn legacy(bytes: &[u8], budget: &Budget) -> Result<String, Failure<DecodeError>> {
    if let Some(at) = bytes.iter().position(|byte| matches!(byte, 0..=6 | 0x0e..=0x19)) {
        return Err(DecodeError::after(&bytes[..at], DecodeProblem::Binary(bytes[at])));
    }
    let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()).as_bytes();
    if is_partly_utf8(bytes, budget)? {
        return Err(DecodeError::after(valid, DecodeProblem::Mixed));
    }
    let sample = sample(bytes);
    let read_sample = |encoding: &'static Encoding| {
        let reading = || encoding.decode_without_bom_handling(&sample).0.into_owned();
        is_valid(bytes, encoding, budget).map(|is_valid| is_valid.then(reading))
    };
    let (western, japanese) = (read_sample(WINDOWS_1252)?, read_sample(SHIFT_JIS)?);
    let verdicts = (
        western.as_deref().map_or(Verdict::Unlikely, judge_western),
        japanese.as_deref().map_or(Verdict::Unlikely, judge_japanese),
    );
    let encoding = match verdicts {
        (Verdict::Likely, Verdict::Unlikely) => WINDOWS_1252,
        (Verdict::Unlikely, Verdict::Likely) => SHIFT_JIS,
        _ => {
            let show = |text: String| excerpt(&text, ascii_start(&sample).len());
            let (western, japanese) = (western.map(show), japanese.map(show));
            let problem = DecodeProblem::Ambiguous { western, japanese };
            return Err(DecodeError::after(ascii_start(bytes), problem));
        }
    };
    let mut text = String::new();
    decode_pieces(bytes, encoding, budget, |piece| text += piece)?;
    Ok(text)
}

fn is_valid(bytes: &[u8], encoding: &'static Encoding, budget: &Budget) -> Result<bool, Stop> {
    // The decoders give unassigned bytes as controls and private characters.
    let is_unassigned = |c| matches!(c, '\u{80}'..='\u{9f}' | '\u{e000}'..='\u{f8ff}');
    let mut has_unassigned = false;
    let is_well_formed = decode_pieces(bytes, encoding, budget, |piece| {
        has_unassigned = has_unassigned || piece.contains(is_unassigned);
    })?;
    Ok(is_well_formed && !has_unassigned)
}

fn ascii_start(bytes: &[u8]) -> &[u8] {
    &bytes[..Encoding::ascii_valid_up_to(bytes)]
}

/// The first lines that are not all ASCII. The other lines read the same in both encodings.
fn sample(bytes: &[u8]) -> Vec<u8> {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let kept =
        lines.flat_map(|line| &line[ascii_start(line).len().saturating_sub(SAMPLE_CONTEXT)..]);
    kept.take(SAMPLE_BYTES).copied().collect()
}

/// The part of a line around `at`, before which the text is ASCII.
fn excerpt(text: &str, at: usize) -> String {
    let before = text[..at].bytes().rev().take(12).take_while(|byte| !byte.is_ascii_control());
    let shown = text[at - before.count()..].chars().take(30).take_while(|c| !c.is_control());
    shown.collect::<String>().trim().into()
}

/// Legacy text has UTF-8's sequences by accident, but seldom a whole word of them.
fn is_partly_utf8(bytes: &[u8], budget: &Budget) -> Result<bool, Stop> {
    let (mut good, mut bad) = (0, 0);
    for run in bytes.split(u8::is_ascii).filter(|run| !run.is_empty()) {
        budget.check()?;
        let broken: usize = run.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        if run.len() >= 4 * broken {
            good += 1;
        } else {
            bad += 1;
        }
    }
    Ok(good > 0 && good * TOLERANCE >= bad)
}

fn beyond_ascii(text: &str) -> usize {
    text.chars().filter(|c| !c.is_ascii()).count()
}

fn judge_western(text: &str) -> Verdict {
    let is_letter = |c: char| c.is_alphabetic() && !"ªºµˆƒ".contains(c);
    let is_sign = |c: char| !c.is_ascii() && !is_letter(c) && !c.is_whitespace();
    let mut odd = 0;
    for word in text.split(|c| !is_letter(c)).filter(|word| !word.is_ascii()) {
        // Accents come among plain letters.
        let (accented, length) = (beyond_ascii(word), word.chars().count());
        let is_short_word = ["à", "è", "é", "å", "ø", "À", "È", "É", "Å", "Ø"].contains(&word);
        if !is_short_word && accented * 4 > length * 3 {
            odd += accented;
        }
    }
    let mut before = ' ';
    for (c, after) in text.chars().zip(text.chars().skip(1).chain([' '])) {
        odd += usize::from(match c {
            _ if c.is_ascii() => false,
            // These are the first bytes of the kana and of common kanji.
            '‚' | 'ƒ' | 'ˆ' | '˜' | '‰' | '‹' | '›' | '†' | '‡' => true,
            'Š' | 'Œ' | 'Ž' | 'Ÿ' => !after.is_ascii_alphabetic(),
            '”' | '•' => after.is_alphabetic(),
            '¤' | '¦' | '¨' | '¯' | '¸' => true,
            'Â' | 'Ã' => before.is_lowercase() || is_sign(after),
            _ => is_sign(c) && is_sign(after) && !"”’»".contains(after),
        });
        before = c;
    }
    if odd * TOLERANCE > beyond_ascii(text) { Verdict::Unlikely } else { Verdict::Likely }
}

fn judge_japanese(text: &str) -> Verdict {
    let (mut odd, mut has_common, mut rest) = (0, false, text);
    while let Some(start) = rest.find(|c: char| !c.is_ascii()) {
        let (before, run) = rest.split_at(start);
        let (run, after) = run.split_at(run.find(|c: char| c.is_ascii()).unwrap_or(run.len()));
        let (length, is_letter) = (run.chars().count(), |c: char| c.is_ascii_alphabetic());
        let is_odd = if !run.chars().any(is_common) {
            // An accented letter gives a rare kanji or a half-width kana, inside a Latin word.
            let is_lone_kana = length == 1 && run.starts_with(|c| matches!(c, '｡'..='ﾟ'));
            is_lone_kana || before.ends_with(is_letter) || after.starts_with(is_letter)
        } else {
            // A curly quote or a dash and the next letter give a common kanji: `’s` and `’t` these.
            let is_contraction = before.ends_with(is_letter) && matches!(run, "痴" | "稚");
            let is_kanji = run.starts_with(|c| matches!(c, '一'..='\u{9fff}'));
            is_contraction
                || (length == 1 && is_kanji && after.starts_with(|c: char| c.is_ascii_lowercase()))
        };
        odd += if is_odd { length } else { 0 };
        has_common |= !is_odd && run.chars().filter(|&c| is_common(c)).count() * 2 >= length;
        rest = after;
    }
    // Japanese names are often joined to Latin ones, so many of those may pass.
    match (odd * 2 > beyond_ascii(text), has_common) {
        (true, _) => Verdict::Unlikely,
        (false, false) => Verdict::Possible,
        (false, true) => Verdict::Likely,
    }
}

/// Whether Shift-JIS has this among its punctuation, full-width kana and first level of kanji.
fn is_common(c: char) -> bool {
    let mut bytes = [0; 4];
    let mut encoder = SHIFT_JIS.new_encoder();
    let _ =
        encoder.encode_from_utf8_without_replacement(c.encode_utf8(&mut [0; 4]), &mut bytes, true);
    (0x8140..=0x9872).contains(&u16::from_be_bytes([bytes[0], bytes[1]]))
}
