//! Filling lines, for `*print-pretty*`: an element that does not fit starts a new line, under the
//! first element of its list.

use super::{PrintOptions, Printer};
use crate::column_after;
use cool_objects::Value;
use std::iter::repeat_n;

/// A list or a row of an array that is being printed.
struct Block {
    indent: usize,
    /// The line on which its latest element began.
    line: usize,
}

pub(super) struct Layout {
    blocks: Vec<Block>,
    /// The line and the column are known up to this offset in the text.
    measured: usize,
    line: usize,
    column: usize,
}

impl Layout {
    pub(super) fn new(offset: usize, column: usize) -> Self {
        Self { blocks: Vec::new(), measured: offset, line: 0, column }
    }

    fn catch_up(&mut self, text: &str) {
        let added = &text[self.measured..];
        self.line += added.matches('\n').count();
        self.column = column_after(self.column, added);
        self.measured = text.len();
    }

    pub(super) fn open(&mut self, text: &str) {
        self.catch_up(text);
        self.blocks.push(Block { indent: self.column, line: self.line });
    }

    pub(super) fn close(&mut self) {
        self.blocks.pop();
    }
}

impl Printer<'_> {
    /// Prints a space or a line break before the next element, which is `None` for a row of an array.
    pub(super) fn gap(&mut self, next: Option<Value>) {
        if !self.options.pretty {
            return self.out.push(' ');
        }
        self.layout.catch_up(self.out);
        // A space goes before the element, and a space or a parenthesis after it.
        let room = self.options.margin.saturating_sub(self.layout.column + 2);
        let fits = next.map_or(room > 0, |next| self.fits(next, room));
        let Some(block) = self.layout.blocks.last_mut() else { return };
        if fits && block.line == self.layout.line {
            return self.out.push(' ');
        }
        self.out.push('\n');
        self.out.extend(repeat_n(' ', block.indent));
        block.line = self.layout.line + 1;
    }

    fn fits(&self, value: Value, room: usize) -> bool {
        let level = self.options.level.map(|level| level.saturating_sub(self.depth));
        let flat = PrintOptions { pretty: false, circle: false, level, ..self.options };
        let (text, _) = self.world.abridged(value, &flat, room * size_of::<char>());
        text.chars().count() <= room
    }
}
