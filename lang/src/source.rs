//! Source texts. Each has its own part of one range of offsets, so a span is two numbers.
//!
//! A text that has been released is freed by the first collection that meets none of its spans.
//! So whatever keeps a span for long must give it to the collector, as a value.

use crate::{Error, Result};
use cool_objects::Value;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

/// Keeps a span small enough to be stored as a fixnum.
const OFFSET_BITS: u32 = 31;
/// Roughly what a source takes besides its text.
const SOURCE_BYTES: usize = 192;

/// A stretch of some source text.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// The part of this span at `range`, counted from its start.
    pub fn part(self, range: Range<usize>) -> Self {
        Self { start: self.start + range.start as u32, end: self.start + range.end as u32 }
    }

    /// The span as a value, to be kept on the heap or in a clause's note.
    pub fn to_value(self) -> Value {
        Value::from_bits((u64::from(self.start) << OFFSET_BITS | u64::from(self.end)) << 1)
    }

    /// The inverse of [`to_value`](Self::to_value).
    pub fn from_value(value: Value) -> Option<Self> {
        let bits = value.as_fixnum()?;
        Some(Self { start: (bits >> OFFSET_BITS) as u32, end: (bits % (1 << OFFSET_BITS)) as u32 })
    }
}

/// A span, for people.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    /// The name that the text was added under.
    pub file: &'a str,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// The whole line on which the span starts.
    pub text: &'a str,
    /// The bytes of `text` that the span covers.
    pub range: Range<usize>,
}

struct Source {
    name: String,
    text: Rc<Cow<'static, str>>,
    start: u32,
    line_starts: OnceCell<Vec<usize>>,
    is_released: bool,
}

impl Source {
    /// The first offset that another text can have. A span may start at the very end of this one.
    fn limit(&self) -> usize {
        self.start as usize + self.text.len() + 1
    }
}

/// The texts that have been read, by offset. The library's come first.
#[derive(Default)]
pub struct Sources {
    sources: Vec<Source>,
    library_end: u32,
    bytes: usize,
    /// Where lists of data were read. An entry goes when its list is collected.
    data_places: FxHashMap<Value, Span>,
}

impl Sources {
    /// Adds a text and returns its span.
    pub fn add(&mut self, name: &str, text: impl Into<Cow<'static, str>>) -> Result<Span> {
        let text = Rc::new(text.into());
        let position = self.room_for(text.len()).ok_or_else(|| {
            Error::limit(format!("{name} takes the source text past its limit of 2 GiB"))
        })?;
        let start = self.limit_before(position) as u32;
        let span = Span { start, end: start + text.len() as u32 };
        let line_starts = OnceCell::new();
        let source = Source { name: name.into(), text, start, line_starts, is_released: false };
        self.sources.insert(position, source);
        self.bytes += Self::bytes_of(span);
        Ok(span)
    }

    /// Where in the list a text of this length fits: at the end, or else where others were freed.
    fn room_for(&self, length: usize) -> Option<usize> {
        let fits = |&position: &usize| {
            let next = self.sources.get(position).map_or(1 << OFFSET_BITS, |next| next.start);
            self.limit_before(position) + length < next as usize
        };
        (0..=self.sources.len()).rev().find(fits)
    }

    fn limit_before(&self, position: usize) -> usize {
        self.sources[..position].last().map_or(0, Source::limit)
    }

    pub(crate) fn end_library(&mut self) {
        self.library_end = self.limit_before(self.sources.len()) as u32;
    }

    /// Lets the user's text that a span is in be freed, once nothing has a place in it.
    pub fn release(&mut self, span: Span) {
        let position = self.position_of(span.start);
        self.sources[position].is_released = self.is_users(span);
    }

    /// Notes where a list of data was read, such as a sheet's row, for errors about it to cite.
    pub fn set_place_of(&mut self, list: Value, place: Span) {
        self.data_places.insert(list, place);
    }

    /// Where this very list of data was read.
    pub fn place_of(&self, list: Value) -> Option<Span> {
        self.data_places.get(&list).copied()
    }

    /// Forgets the places of the lists that are about to be collected.
    pub(crate) fn keep_places_of(&mut self, is_kept: impl Fn(Value) -> bool) {
        self.data_places.retain(|&list, _| is_kept(list));
        self.data_places.shrink_to(4 * self.data_places.len());
    }

    /// A range that has every span of a released text, as an integer value.
    pub(crate) fn released_spans(&self) -> Range<i64> {
        let mut released = self.sources.iter().filter(|source| source.is_released);
        let Some(first) = released.next() else { return 0..0 };
        let last = released.next_back().unwrap_or(first);
        i64::from(first.start) << OFFSET_BITS..(last.limit() as i64) << OFFSET_BITS
    }

    /// Frees the released texts that hold no place of data, and none of these spans as integers.
    pub(crate) fn sweep(&mut self, spans: &[i64]) {
        let mut needed: Vec<_> = self.sources.iter().map(|source| !source.is_released).collect();
        for span in spans {
            needed[self.position_of((span >> OFFSET_BITS) as u32)] = true;
        }
        for place in self.data_places.values() {
            needed[self.position_of(place.start)] = true;
        }
        let mut needed = needed.into_iter();
        self.sources.retain(|_| needed.next() == Some(true));
        self.bytes = self.sources.iter().map(|source| SOURCE_BYTES + source.text.len()).sum();
    }

    /// What the source with this whole span takes.
    pub(crate) fn bytes_of(whole: Span) -> usize {
        SOURCE_BYTES + (whole.end - whole.start) as usize
    }

    /// Whether the span is in the user's own text.
    pub fn is_users(&self, span: Span) -> bool {
        self.library_end > 0 && span.start >= self.library_end
    }

    fn position_of(&self, offset: u32) -> usize {
        self.sources.partition_point(|source| source.start <= offset) - 1
    }

    fn source(&self, span: Span) -> &Source {
        &self.sources[self.position_of(span.start)]
    }

    /// The whole text that a span is in, and the span's bytes in it.
    pub fn share(&self, span: Span) -> (Rc<Cow<'static, str>>, Range<usize>) {
        let source = self.source(span);
        let offset = |at: u32| ((at - source.start) as usize).min(source.text.len());
        (source.text.clone(), offset(span.start)..offset(span.end))
    }

    /// The name of the text that a span is in.
    pub fn file(&self, span: Span) -> &str {
        &self.source(span).name
    }

    /// Finds a span's line and column.
    pub fn locate(&self, span: Span) -> Location<'_> {
        let source = self.source(span);
        let Range { start, end } = self.share(span).1;
        let line_starts = source.line_starts.get_or_init(|| {
            let after_breaks = source.text.match_indices('\n').map(|(at, _)| at + 1);
            std::iter::once(0).chain(after_breaks).collect()
        });
        let line = line_starts.partition_point(|&at| at <= start);
        let line_start = line_starts[line - 1];
        let text = source.text[line_start..].lines().next().unwrap_or_default();
        let boundary = |at: usize| {
            (0..=(at - line_start).min(text.len())).rfind(|&at| text.is_char_boundary(at))
        };
        let range = boundary(start).unwrap_or(0)..boundary(end.max(start)).unwrap_or(0);
        Location {
            file: &source.name,
            line,
            column: text[..range.start].chars().count() + 1,
            text,
            range,
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }
}
