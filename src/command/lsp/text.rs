//! A text as the readers see it, and its places as the protocol counts them: in UTF-16 units.

use line_index::{LineIndex, TextSize, WideEncoding};
use lsp_types::Position;
use std::ops::Range;

const BYTE_ORDER_MARK: char = '\u{feff}';
const DOS_END_OF_FILE: char = '\u{1a}';

/// Like a decoded file, it has `\n` for every line end and no byte-order mark. Offsets are bytes.
pub(super) struct Text {
    content: String,
    lines: LineIndex,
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
        Self { lines: LineIndex::new(&content), content, marks }
    }

    pub(super) fn as_str(&self) -> &str {
        &self.content
    }

    /// The position of the character that an offset is in, or else of the end.
    pub(super) fn position(&self, offset: usize) -> Position {
        let mut offset = offset.min(self.content.len());
        while !self.content.is_char_boundary(offset) {
            offset -= 1;
        }
        let place = self.lines.line_col(TextSize::new(offset as u32));
        let column = self.lines.to_wide(WideEncoding::Utf16, place).map_or(0, |wide| wide.col);
        Position::new(place.line, if place.line == 0 { column + self.marks } else { column })
    }

    /// The inverse of [`position`](Self::position), with the ends as in [`offset_in`].
    pub(super) fn offset(&self, Position { line, character }: Position) -> usize {
        let Some(bytes) = self.lines.line(line) else { return self.content.len() };
        let character = if line == 0 { character.saturating_sub(self.marks) } else { character };
        usize::from(bytes.start()) + offset_in(&self.content[bytes], Position::new(0, character))
    }

    pub(super) fn range(&self, bytes: Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(bytes.start), self.position(bytes.end.max(bytes.start)))
    }
}

/// The offset of a position in a text with any line ends. A position past the end of its line, or
/// of the text, stands for that end.
pub(super) fn offset_in(written: &str, position: Position) -> usize {
    let mut rest = written;
    for _ in 0..position.line {
        let Some(end) = rest.bytes().position(|byte| matches!(byte, b'\n' | b'\r')) else {
            return written.len();
        };
        rest = rest[end..].strip_prefix("\r\n").unwrap_or(&rest[end + 1..]);
    }
    let mut units = 0;
    let reaches_position = |c: char| {
        units += c.len_utf16();
        units > position.character as usize || matches!(c, '\n' | '\r')
    };
    written.len() - rest.len() + rest.find(reaches_position).unwrap_or(rest.len())
}
