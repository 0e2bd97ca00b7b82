//! Source texts. They lie end to end in one range of offsets, so a span is two numbers.

use crate::{Error, Result};
use cool_objects::Value;
use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

/// Keeps a span small enough to be stored as a fixnum.
const OFFSET_BITS: u32 = 31;

/// A stretch of some source text.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Debug)]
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
}

/// Every text that has been read. The library's come first.
#[derive(Default)]
pub struct Sources {
    sources: Vec<Source>,
    end: u32,
    library_end: u32,
}

impl Sources {
    /// Adds a text and returns its span.
    pub fn add(&mut self, name: &str, text: impl Into<Cow<'static, str>>) -> Result<Span> {
        let (text, start) = (Rc::new(text.into()), self.end);
        let end = start as usize + text.len();
        if end + 1 >= 1 << OFFSET_BITS {
            return Err(Error::limit(format!(
                "{name} takes the source text past its limit of 2 GiB"
            )));
        }
        self.end = end as u32 + 1;
        self.sources.push(Source { name: name.into(), text, start, line_starts: OnceCell::new() });
        Ok(Span { start, end: end as u32 })
    }

    pub(crate) fn end_library(&mut self) {
        self.library_end = self.end;
    }

    /// Whether the span is in the user's own text.
    pub fn is_users(&self, span: Span) -> bool {
        self.library_end > 0 && span.start >= self.library_end
    }

    fn source(&self, span: Span) -> &Source {
        &self.sources[self.sources.partition_point(|source| source.start <= span.start) - 1]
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
        self.end as usize
    }
}
