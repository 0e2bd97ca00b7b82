//! Strings. They are kept as UTF-8 and indexed by character, in constant time.
//!
//! In ASCII a character is a byte, and a short string is scanned. Any other gets a table of where
//! its characters start, when it is first indexed.

use crate::heap::Boxed;
use crate::{Heap, Value};
use std::cell::OnceCell;

/// The contents of a string. A short one needs no allocation, and any is cloned in constant time.
pub type Text = ecow::EcoString;

/// The table has an entry for one character in this many.
const STRIDE: usize = 32;

/// A long string that is not all ASCII.
pub(crate) struct WideText {
    text: Text,
    index: OnceCell<Index>,
}

struct Index {
    length: usize,
    offsets: Box<[usize]>,
}

impl WideText {
    fn index(&self) -> &Index {
        self.index.get_or_init(|| Index {
            length: self.text.chars().count(),
            offsets: self.text.char_indices().step_by(STRIDE).map(|(at, _)| at).collect(),
        })
    }

    /// Includes the most that the table can take.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + 24 + self.text.len() + size_of::<usize>() * self.text.len() / STRIDE
    }
}

/// A string, for converting between positions in characters and in bytes.
#[derive(Clone, Copy)]
pub struct Characters<'a> {
    text: &'a str,
    layout: Layout<'a>,
}

#[derive(Clone, Copy)]
enum Layout<'a> {
    Ascii,
    Short,
    Indexed(&'a Index),
}

impl Characters<'_> {
    /// How many there are.
    #[inline]
    pub fn count(self) -> usize {
        match self.layout {
            Layout::Ascii => self.text.len(),
            Layout::Short => self.text.chars().count(),
            Layout::Indexed(index) => index.length,
        }
    }

    /// The character at a position.
    #[inline]
    pub fn get(self, position: usize) -> Option<char> {
        self.text[self.offset(position)..].chars().next()
    }

    /// The byte at which a character starts. Past the last character, it is the end of the text.
    #[inline]
    pub fn offset(self, position: usize) -> usize {
        let end = self.text.len();
        let (start, skipped) = match self.layout {
            Layout::Ascii => return position.min(end),
            Layout::Short => (0, position),
            Layout::Indexed(index) => {
                (index.offsets.get(position / STRIDE).copied().unwrap_or(end), position % STRIDE)
            }
        };
        self.text[start..].char_indices().nth(skipped).map_or(end, |(at, _)| start + at)
    }

    /// The inverse of [`offset`](Self::offset).
    pub fn position(self, offset: usize) -> usize {
        match self.layout {
            Layout::Ascii => offset,
            Layout::Short => self.text[..offset].chars().count(),
            Layout::Indexed(index) => {
                let entry = index.offsets.partition_point(|&at| at <= offset) - 1;
                entry * STRIDE + self.text[index.offsets[entry]..offset].chars().count()
            }
        }
    }
}

impl Heap {
    /// A new string.
    pub fn string(&mut self, text: &str) -> Value {
        self.string_from(text.into())
    }

    /// The same, for a text that has been built already.
    #[inline]
    pub fn string_from(&mut self, text: Text) -> Value {
        let ascii = text.is_ascii();
        self.boxing(if ascii || text.len() <= 2 * STRIDE {
            Boxed::Text { text, ascii }
        } else {
            Boxed::WideText(Box::new(WideText { text, index: OnceCell::new() }))
        })
    }

    /// The string, if it is one.
    #[inline]
    pub fn as_string(&self, value: Value) -> Option<&Text> {
        self.unbox(value)?.as_text()
    }

    /// The characters of the string, if it is one.
    #[inline]
    pub fn characters(&self, value: Value) -> Option<Characters<'_>> {
        let (text, layout) = match self.unbox(value)? {
            Boxed::Text { text, ascii: true } => (text, Layout::Ascii),
            Boxed::Text { text, ascii: false } => (text, Layout::Short),
            Boxed::WideText(wide) => (&wide.text, Layout::Indexed(wide.index())),
            _ => return None,
        };
        Some(Characters { text, layout })
    }
}

impl Boxed {
    #[inline]
    pub(crate) fn as_text(&self) -> Option<&Text> {
        match self {
            Self::Text { text, .. } => Some(text),
            Self::WideText(wide) => Some(&wide.text),
            _ => None,
        }
    }
}
