//! Finding a sheet's separator, and splitting its text into rows.

use super::{Row, mistake};
use crate::{Failure, SMALLEST_ALLOCATION};
use cool_budget::Claim;
use rustc_hash::FxHashMap;

/// Of two that fit equally well the later wins, since commas also occur in numbers and in prose.
const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];
/// The separator is judged by this many rows, within this many bytes.
const SAMPLE_ROWS: usize = 100;
const SAMPLE_BYTES: usize = 1 << 20;
const ROW_BYTES: usize = size_of::<Row>() + 4 * SMALLEST_ALLOCATION;

/// The separator, and where the rows start.
pub(super) fn separator(text: &str) -> Result<(u8, usize), Failure> {
    let first_line = text.lines().next().unwrap_or_default();
    if let Some(declared) = declared_separator(first_line) {
        return match declared {
            b'"' | 0x80.. => Err(mistake("this cannot separate cells", 0..first_line.len())),
            _ => Ok((declared, first_line.len())),
        };
    }
    let rows = separators_by_row(&text.as_bytes()[..text.len().min(SAMPLE_BYTES)]);
    let scored = (0..SEPARATORS.len()).map(|kind| {
        let counts: Vec<_> = rows.iter().map(|counts| counts[kind]).collect();
        (SEPARATORS[kind], evenly_split_rows(&counts))
    });
    let best = scored.filter(|&(_, score)| score > 0).max_by_key(|&(_, score)| score);
    Ok((best.map_or(b',', |(separator, _)| separator), 0))
}

/// Excel's `sep=;`. Saving the sheet again may put it in quotes, or pad it with separators.
fn declared_separator(line: &str) -> Option<u8> {
    let (word, rest) = line.trim_start_matches('"').split_at_checked("sep=".len())?;
    let separator = rest.chars().next()?;
    let is_alone = rest.chars().all(|c| c == separator || c == '"' || c == ' ');
    (word.eq_ignore_ascii_case("sep=") && is_alone).then(|| rest.as_bytes()[0])
}

/// How often each of the separators occurs outside quotes, in the first rows that are not empty.
/// Any of them may come before a quoted cell, as it is not yet known which one counts.
fn separators_by_row(sample: &[u8]) -> Vec<[usize; SEPARATORS.len()]> {
    let (mut rows, mut counts) = (Vec::new(), [0; SEPARATORS.len()]);
    let (mut at, mut starts_cell, mut is_filled) = (0, true, false);
    while at <= sample.len() && rows.len() < SAMPLE_ROWS {
        let byte = sample.get(at).copied().unwrap_or(b'\n');
        at += 1;
        if byte == b'\n' {
            rows.extend(is_filled.then_some(counts));
            (counts, starts_cell, is_filled) = (Default::default(), true, false);
        } else if let Some(kind) = SEPARATORS.iter().position(|&own| own == byte) {
            counts[kind] += 1;
            starts_cell = true;
        } else if !byte.is_ascii_whitespace() {
            if byte == b'"' && starts_cell {
                at = after_closing_quote(sample, at).unwrap_or(at);
            }
            (starts_cell, is_filled) = (false, true);
        }
    }
    rows
}

/// Given a separator's count in each row, how many rows have the commonest count. One that is
/// neither in the first row nor in half of the rows is just a character in some cells, and scores 0.
fn evenly_split_rows(counts: &[usize]) -> usize {
    let mut rows_by_count = FxHashMap::<usize, usize>::default();
    for &count in counts.iter().filter(|&&count| count > 0) {
        *rows_by_count.entry(count).or_default() += 1;
    }
    let splits_half = 2 * rows_by_count.values().sum::<usize>() >= counts.len();
    let splits_first = counts.first().is_some_and(|&count| count > 0);
    let commonest = rows_by_count.into_values().max().unwrap_or(0);
    if splits_half || splits_first { commonest } else { 0 }
}

/// The rows from `start` on that are not empty.
pub(super) fn rows(
    text: &str,
    start: usize,
    separator: u8,
    claim: &mut Claim,
) -> Result<Vec<Row>, Failure> {
    let bytes = with_sound_quotes(text.as_bytes(), start, separator, claim)?;
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator);
    let (mut reader, mut record) = (builder.from_reader(&bytes[start..]), csv::StringRecord::new());
    let (mut rows, mut follows_empty_row) = (Vec::new(), false);
    loop {
        let from = start + reader.position().byte() as usize;
        let has_record = reader.read_record(&mut record);
        if !has_record.map_err(|error| mistake(error.to_string(), from..from))? {
            return Ok(rows);
        }
        // The reader passes over empty lines on its way to a record.
        let to = start + reader.position().byte() as usize;
        let lines = text[from..to].trim_start_matches(['\n', '\r']);
        let row_start = to - lines.len();
        follows_empty_row |= row_start > from;
        let is_filled = |&column: &usize| !record[column].trim().is_empty();
        let Some(first) = (0..record.len()).find(is_filled) else {
            claim.grow(0)?;
            follows_empty_row = true;
            continue;
        };
        let last = (0..record.len()).rfind(is_filled).unwrap_or(first);
        claim.grow(ROW_BYTES)?;
        rows.push(Row {
            span: row_start..row_start + lines.trim_end_matches(['\n', '\r']).len(),
            // A clone would be as large as the longest record so far.
            record: record.iter().collect(),
            filled: first..last + 1,
            follows_empty_row: std::mem::take(&mut follows_empty_row),
        });
    }
}

/// Prepares the text for the `csv` crate, which accepts anything: it would let a stray quote swallow
/// the rows after it, and would not see a quote that follows a blank. Such blanks move inside the
/// quote, so that every offset stays the same.
fn with_sound_quotes(
    text: &[u8],
    start: usize,
    separator: u8,
    claim: &mut Claim,
) -> Result<Vec<u8>, Failure> {
    claim.grow(2 * text.len())?;
    let mut bytes = text.to_vec();
    let ends_cell = |byte: &u8| [separator, b'\n', b'\r'].contains(byte);
    let is_blank = |byte: &&u8| b" \t".contains(byte) && **byte != separator;
    let mut cell = start;
    while cell < bytes.len() {
        // A record keeps where each of its cells ends.
        claim.grow(size_of::<usize>())?;
        let mut at = cell + bytes[cell..].iter().take_while(is_blank).count();
        if bytes.get(at) == Some(&b'"') {
            let opening = at..at + 1;
            bytes.swap(cell, at);
            at = after_closing_quote(&bytes, at + 1)
                .ok_or_else(|| mistake("this quote is never closed", opening.clone()))?;
            at += bytes[at..].iter().take_while(is_blank).count();
            if bytes.get(at).is_some_and(|byte| !ends_cell(byte)) {
                let message = "this quote is not closed at the end of a cell; \
                               a quote inside a quoted cell is written twice";
                return Err(mistake(message, opening));
            }
        }
        cell = at + bytes[at..].iter().take_while(|byte| !ends_cell(byte)).count() + 1;
    }
    Ok(bytes)
}

fn after_closing_quote(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += bytes[at..].iter().position(|&byte| byte == b'"')? + 1;
        if bytes.get(at) != Some(&b'"') {
            return Some(at);
        }
        at += 1;
    }
}
