//! The grammar's actions: tokens to values.

use super::PairSpans;
use super::digits::parse_digits;
use super::lexer::is_delimiter;
use crate::{Error, Result, Span};
use cool_budget::Claim;
use cool_objects::{Heap, Symbol, Value};
use std::borrow::Cow;
use std::ops::Range;

/// The budget is not polled while a number is read. One of this length takes a fraction of a
/// second.
const MOST_DIGITS: usize = 1_000_000;

const MOST_AXES: usize = 64;

/// The pair that holds an item, and the note of its place.
const BYTES_PER_ITEM: usize = size_of::<(Value, Value)>() + size_of::<(Value, PairSpans)>();

#[derive(Clone, Copy)]
pub(crate) struct Item {
    pub(crate) value: Value,
    pub(crate) span: Span,
}

pub(crate) struct Builder<'h> {
    pub(super) heap: &'h mut Heap,
    /// The whole text, which ranges are counted in.
    pub(super) origin: Span,
    pub(super) base: u32,
    pub(super) spans: Vec<(Value, PairSpans)>,
    /// The memory that the forms take. The heap is measured only between instructions, so until
    /// then it is claimed from the budget.
    pub(super) claim: Option<&'h mut Claim>,
}

impl Builder<'_> {
    fn claim(&mut self, bytes: usize) -> Result<()> {
        self.claim.as_mut().map_or(Ok(()), |claim| Ok(claim.grow(bytes)?))
    }

    fn item(&mut self, value: Value, range: Range<usize>) -> Result<Item> {
        self.claim(BYTES_PER_ITEM)?;
        Ok(Item { value, span: self.origin.part(range) })
    }

    pub(crate) fn atom(&mut self, text: &str, range: Range<usize>) -> Result<Item> {
        if let Some(bits) = text.strip_prefix("#*") {
            return self.bits(bits, range);
        }
        let (span, before) = (self.origin.part(range.clone()), self.heap.bytes());
        let value = match self.number(text).map_err(|error| error.at(span))? {
            Some(number) => number,
            None => self.heap.intern(&without_bars(text)).into(),
        };
        self.claim(self.heap.bytes().saturating_sub(before))?;
        self.item(value, range)
    }

    fn number(&mut self, text: &str) -> Result<Option<Value>> {
        let (radix, digits) = match text.as_bytes() {
            [b'#', b'x' | b'X', ..] => (16, &text[2..]),
            [b'#', b'o' | b'O', ..] => (8, &text[2..]),
            [b'#', b'b' | b'B', ..] => (2, &text[2..]),
            [b'#', b'0'..=b'9', ..] => with_radix(&text[1..])?,
            _ if self.base != 10 && is_integer_in(text, self.base) => (self.base, text),
            _ if looks_numeric(text) => (10, text.strip_suffix('.').unwrap_or(text)),
            _ => return Ok(None),
        };
        if let Ok(n) = i64::from_str_radix(digits, radix) {
            return Ok(Some(self.heap.integer(n)));
        }
        if digits.len() > MOST_DIGITS {
            return Err(Error::limit(format!(
                "this number is over the limit of {MOST_DIGITS} digits"
            )));
        }
        if let Some(n) = parse_digits(digits, radix) {
            return Ok(Some(self.heap.big_integer(n)));
        }
        match parse_float(text) {
            Some(x) if x.is_finite() => Ok(Some(self.heap.float(x))),
            Some(_) => Err(Error::new("this number is too large for a float")),
            None => Err(Error::new(format!("this is not a number in base {radix}"))),
        }
    }

    pub(crate) fn string(&mut self, escaped: &str, range: Range<usize>) -> Result<Item> {
        let (mut text, mut rest) = (String::new(), escaped);
        while let Some((plain, after)) = rest.split_once('\\') {
            self.claim(plain.len() + 1)?;
            let mut after = after.chars();
            text.push_str(plain);
            text.extend(after.next());
            rest = after.as_str();
        }
        self.claim(rest.len())?;
        let text = if text.is_empty() { Cow::Borrowed(rest) } else { Cow::Owned(text + rest) };
        let value = self.heap.string(&text);
        self.item(value, range)
    }

    /// COOL has no character type: a character is a string of length one.
    pub(crate) fn character(&mut self, name: &str, range: Range<usize>) -> Result<Item> {
        let text = match name.to_ascii_lowercase().as_str() {
            _ if name.chars().count() == 1 => name,
            "space" => " ",
            "newline" | "linefeed" => "\n",
            "tab" => "\t",
            "return" => "\r",
            "page" => "\x0c",
            "backspace" => "\x08",
            "rubout" => "\x7f",
            "escape" => "\x1b",
            "null" | "nul" => "\0",
            _ => {
                let error = Error::new(format!("no character is called `{name}`"));
                return Err(error.at(self.origin.part(range)));
            }
        };
        let value = self.heap.string(text);
        self.item(value, range)
    }

    pub(crate) fn list(
        &mut self,
        items: &[Item],
        tail: Option<Item>,
        range: Range<usize>,
    ) -> Result<Item> {
        let mut list = self.item(tail.map_or(Value::NIL, |tail| tail.value), range)?;
        self.spans.reserve(items.len());
        for item in items.iter().rev() {
            // The memory for this pair was claimed with its item, so this call only polls the
            // budget.
            self.claim(0)?;
            list.value = self.heap.cons(item.value, list.value);
            self.spans.push((list.value, PairSpans { list: list.span, head: item.span }));
        }
        Ok(list)
    }

    pub(crate) fn vector(&mut self, items: &[Item], range: Range<usize>) -> Result<Item> {
        let value = self.heap.array(items.iter().map(|item| item.value).collect(), &[]);
        self.item(value, range)
    }

    /// `#*101` reads as a vector of those digits.
    fn bits(&mut self, digits: &str, range: Range<usize>) -> Result<Item> {
        self.claim(digits.len() * size_of::<Value>())?;
        let bits = digits.chars().map(|c| c.to_digit(2).map(|bit| Value::count(bit as usize)));
        let Some(bits) = bits.collect() else {
            return Err(Error::new("only 0 and 1 can follow `#*`").at(self.origin.part(range)));
        };
        let value = self.heap.array(bits, &[]);
        self.item(value, range)
    }

    /// `#2A((1 2) (3 4))` reads as an array with those rows.
    pub(crate) fn array(&mut self, rank: &str, rows: Item, range: Range<usize>) -> Result<Item> {
        let span = self.origin.part(range.clone());
        let Some(rank) = rank.parse().ok().filter(|rank| (1..=MOST_AXES).contains(rank)) else {
            return Err(Error::new(format!("an array has from 1 to {MOST_AXES} axes")).at(span));
        };
        let (mut items, mut dimensions) = (vec![rows.value], Vec::new());
        for _ in 0..rank {
            let parts = |&row: &Value| {
                self.heap.as_vector(row).map(<[_]>::to_vec).or_else(|| self.heap.as_list(row))
            };
            let rows: Option<Vec<_>> = items.iter().map(parts).collect();
            let Some(rows) = rows.filter(|rows| rows.is_sorted_by(|a, b| a.len() == b.len()))
            else {
                let message =
                    format!("this array needs {rank} levels of lists, of one length at each");
                return Err(Error::new(message).at(span));
            };
            dimensions.push(rows.first().map_or(0, Vec::len));
            items = rows.concat();
        }
        let value = self.heap.array(items, &dimensions);
        self.item(value, range)
    }

    pub(crate) fn prefixed(
        &mut self,
        head: Symbol,
        item: Item,
        range: Range<usize>,
    ) -> Result<Item> {
        let head = self.item(head.into(), range.clone())?;
        self.list(&[head, item], None, range)
    }

    /// `~a/b/c` reads as `(%path a b c)`.
    pub(crate) fn path(&mut self, text: &str, range: Range<usize>) -> Result<Item> {
        let mut items = vec![self.item(Symbol::PATH.into(), range.clone())?];
        for step in split_path(text) {
            if step.is_empty() {
                let error = Error::new("this path has an empty step; write `~variable/slot`");
                return Err(error.at(self.origin.part(range)));
            }
            items.push(self.atom(step, range.clone())?);
        }
        self.list(&items, None, range)
    }
}

/// The steps of a path, as they are written after its `~`.
pub fn split_path(text: &str) -> impl Iterator<Item = &str> {
    let mut in_bars = false;
    text.split(move |c| {
        in_bars ^= c == '|';
        c == '/' && !in_bars
    })
}

fn parse_float(text: &str) -> Option<f64> {
    // Without a point, a name such as `1s2` or `3f0` stays a symbol.
    let markers = if text.contains('.') { "dDfFsSlL" } else { "dD" };
    text.replace(|c| markers.contains(c), "e").parse().ok()
}

/// The radix and the digits of `36rZZ`.
fn with_radix(text: &str) -> Result<(u32, &str)> {
    let (radix, digits) = text.split_once(['r', 'R']).unwrap_or_default();
    let radix = radix.parse().ok().filter(|radix| (2..=36).contains(radix));
    Ok((radix.ok_or_else(|| Error::new("a radix is from 2 to 36"))?, digits))
}

fn is_integer_in(text: &str, base: u32) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    !digits.is_empty() && digits.chars().all(|c| c.is_digit(base))
}

/// Whether an atom is a decimal number.
pub fn looks_numeric(text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let mantissa = unsigned.strip_prefix('.').unwrap_or(unsigned);
    mantissa.starts_with(|c: char| c.is_ascii_digit())
        && (unsigned.bytes().all(|byte| byte.is_ascii_digit()) || parse_float(text).is_some())
}

/// The name of the symbol that is written like this.
pub fn without_bars(text: &str) -> Cow<'_, str> {
    if !text.contains('|') {
        return text.into();
    }
    let (mut name, mut chars, mut in_bars) = (String::new(), text.chars(), false);
    while let Some(c) = chars.next() {
        match c {
            '|' => in_bars = !in_bars,
            '\\' if in_bars => name.extend(chars.next()),
            _ => name.push(c),
        }
    }
    name.into()
}

/// Whether a symbol of this name reads back only when written between bars.
pub fn needs_bars(name: &str) -> bool {
    matches!(name, "" | ".")
        || (name.starts_with(['#', '~']) && !name.starts_with("#:"))
        || looks_numeric(name)
        || name.contains(|c| c == '|' || is_delimiter(c))
}
