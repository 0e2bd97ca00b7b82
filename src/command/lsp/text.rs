//! A text as the readers see it, and its places as the protocol counts them: in UTF-16 units.

use lsp_types::{Position, TextDocumentContentChangeEvent};
use std::ops::Range;

const BYTE_ORDER_MARK: char = '\u{feff}';
const DOS_END_OF_FILE: char = '\u{1a}';
/// The units are counted ahead for blocks of this many bytes, so a position on a very long line
/// costs no more than any other. The crate `line-index` goes through the whole line each time.
const BLOCK: usize = 64;

/// Like a decoded file, it has `\n` for every line end and no byte-order mark. Offsets are bytes.
pub(super) struct Text {
    content: String,
    line_starts: Vec<usize>,
    /// How many units come before each block, and before the end.
    units_before_block: Vec<usize>,
    /// The byte-order marks that the editor counts at the start of the first line.
    marks: u32,
}

impl Text {
    pub(super) fn new(written: &str) -> Self {
        let unmarked = written.trim_start_matches(BYTE_ORDER_MARK);
        let marks = ((written.len() - unmarked.len()) / BYTE_ORDER_MARK.len_utf8()) as u32;
        let mut content = unmarked.trim_end_matches(DOS_END_OF_FILE).to_owned();
        if content.contains('\r') {
            content = content.replace("\r\n", "\n").replace('\r', "\n");
        }
        let mut line_starts = vec![0];
        line_starts.extend(content.match_indices('\n').map(|(end, _)| end + 1));
        let (mut units_before_block, mut total) = (vec![0], 0);
        for block in content.as_bytes().chunks(BLOCK) {
            total += units(block);
            units_before_block.push(total);
        }
        Self { content, line_starts, units_before_block, marks }
    }

    pub(super) fn as_str(&self) -> &str {
        &self.content
    }

    /// The position of the character that an offset is in, or else of the end.
    fn position(&self, offset: usize) -> Position {
        let mut offset = offset.min(self.content.len());
        while !self.content.is_char_boundary(offset) {
            offset -= 1;
        }
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let column = (self.units_before(offset) - self.units_before(self.line_starts[line])) as u32;
        Position::new(line as u32, if line == 0 { column + self.marks } else { column })
    }

    fn units_before(&self, offset: usize) -> usize {
        let block = offset / BLOCK;
        self.units_before_block[block] + units(&self.content.as_bytes()[block * BLOCK..offset])
    }

    /// The offset of a position. One past the end of its line, or of the text, stands for that end.
    pub(super) fn offset(&self, Position { line, character }: Position) -> usize {
        let Some(&start) = self.line_starts.get(line as usize) else { return self.content.len() };
        let character = if line == 0 { character.saturating_sub(self.marks) } else { character };
        start + offset_in_line(&self.content[start..], character)
    }

    pub(super) fn range(&self, bytes: Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(bytes.start), self.position(bytes.end.max(bytes.start)))
    }
}

/// The UTF-16 units of the characters that start among some bytes of UTF-8.
fn units(bytes: &[u8]) -> usize {
    let units_of = |byte: &u8| match byte {
        0x80..=0xbf => 0,
        0xf0.. => 2,
        _ => 1,
    };
    bytes.iter().map(units_of).sum()
}

/// The offset of a column in the first line of a text, or else of that line's end.
fn offset_in_line(text: &str, column: u32) -> usize {
    let mut units = 0;
    let reaches_column = |c: char| {
        units += c.len_utf16();
        units > column as usize || matches!(c, '\n' | '\r')
    };
    text.find(reaches_column).unwrap_or(text.len())
}

/// Applies edits in order to a text with any line ends.
pub(super) fn edited(mut written: String, edits: Vec<TextDocumentContentChangeEvent>) -> String {
    // To replace all of a word sends an edit for each place. So the lines that have been found are
    // remembered, up to the start of the last edit.
    let mut line_starts = vec![0];
    for edit in edits {
        let mut offset = |position| offset_in(&written, &mut line_starts, position);
        let ends = edit.range.map(|range| (offset(range.start), offset(range.end)));
        let replaced = ends.map_or(0..written.len(), |(start, end)| start.min(end)..start.max(end));
        line_starts.truncate(line_starts.partition_point(|&start| start < replaced.start).max(1));
        written.replace_range(replaced, &edit.text);
    }
    written
}

/// Like [`Text::offset`]. `line_starts` has those of the first lines, and gets more as needed.
fn offset_in(written: &str, line_starts: &mut Vec<usize>, position: Position) -> usize {
    while line_starts.len() <= position.line as usize {
        let start = line_starts[line_starts.len() - 1];
        let Some(length) = written[start..].bytes().position(|byte| matches!(byte, b'\n' | b'\r'))
        else {
            return written.len();
        };
        let end = start + length;
        line_starts.push(if written[end..].starts_with("\r\n") { end + 2 } else { end + 1 });
    }
    let start = line_starts[position.line as usize];
    start + offset_in_line(&written[start..], position.character)
}
