//! Finding the table among a sheet's rows: where its header is, and which columns it takes.

use super::numbers::looks_numeric;
use super::{Row, mistake};
use crate::Failure;
use std::ops::Range;

/// No more rows than this are taken for a title.
const MOST_TITLE_ROWS: usize = 20;

/// The position of the header, which is 0 unless there is a title above it.
pub(super) fn header_position(rows: &[Row]) -> usize {
    let last = rows.len().min(MOST_TITLE_ROWS + 1);
    (1..last).rfind(|&position| is_header_under_title(rows, position)).unwrap_or(0)
}

/// Whether the rows above the header cannot be data: each is one cell, and an empty row follows.
pub(super) fn is_plain_title(rows: &[Row], header: usize) -> bool {
    let is_one_cell = |row: &Row| row.filled.len() == 1;
    header == 0 || (rows[header].follows_empty_row && rows[..header].iter().all(is_one_cell))
}

/// A title is narrower than its header. Unless it is plain, a row that is too long looks the same,
/// so then the header must look like one: data follows it, and it has no numbers. It may have them
/// if the title's rows are padded to its width, as no row is then too long.
fn is_header_under_title(rows: &[Row], position: usize) -> bool {
    let (title, header) = (&rows[..position], &rows[position]);
    let width = header.filled_cells().count();
    if title.iter().any(|row| row.filled_cells().count() >= width) {
        return false;
    }
    if is_plain_title(rows, position) {
        return true;
    }
    // One cell further to the right is a header whose corner is empty.
    let is_caption = |row: &Row| row.filled.len() == 1 && row.filled.start <= header.filled.start;
    let is_set_apart = header.follows_empty_row || title.iter().all(is_caption);
    let is_padded = title.iter().all(|row| row.record.len() >= header.filled.end);
    let is_text = |row: &Row| row.filled.len() == 1 || !row.filled_cells().all(looks_numeric);
    let may_have_numbers = is_padded && title.iter().all(is_text);
    is_set_apart
        && position + 1 < rows.len()
        && (may_have_numbers || !header.filled_cells().any(looks_numeric))
}

/// The columns from the first that has something in it to the last. Every row must have them all.
pub(super) fn columns(rows: &[Row]) -> Result<Range<usize>, Failure> {
    let Some(header) = rows.first() else { return Ok(0..0) };
    let mut columns = header.filled.clone();
    for row in rows {
        // A cell under no name is in its place only if the header has an empty cell for it.
        if row.filled.end > header.filled.end && row.record.len() != header.record.len() {
            return Err(ragged(row, header));
        }
        columns = columns.start.min(row.filled.start)..columns.end.max(row.filled.end);
    }
    match rows.iter().find(|row| row.record.len() < columns.end) {
        Some(row) => Err(ragged(row, header)),
        None => Ok(columns),
    }
}

fn ragged(row: &Row, header: &Row) -> Failure {
    let (found, expected) = (row.record.len(), header.record.len());
    let cells = if found == 1 { "cell" } else { "cells" };
    let advice = match found > expected {
        true if header.filled.len() == 1 || row.follows_empty_row => {
            "; a cell with a separator in it needs quotes, and a title must be one cell with an empty row under it"
        }
        true => "; a cell with a separator in it needs quotes",
        false => "",
    };
    let message = format!("this row has {found} {cells}, but the header has {expected}{advice}");
    mistake(message, row.span.clone())
}
