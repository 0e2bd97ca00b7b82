//! Reading lines and forms, from the host or from a string.

use super::output::stream_or;
use super::sequence::{byte_bounds, new_character, new_string, walk};
use cool_lang::{Builtin, Error, ErrorKind, Reading, Result, Span, World};
use cool_objects::{Foreign, Value};
use std::rc::Rc;

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(read &optional stream eof-error-p eof-value)", "The next form of the input, unevaluated.",
        |world, args| read_with(world, args, Source::form)),
    Builtin::new("(read-line &optional stream eof-error-p eof-value)", "The next line of the input, without its line end.",
        |world, args| read_with(world, args, Source::line)),
    Builtin::new("(read-char &optional stream eof-error-p eof-value)", "The next character of the input.",
        |world, args| read_with(world, args, Source::character)),
    Builtin::new("(read-from-string string &optional eof-error-p eof-value)", "The first form in a string, unevaluated.",
        |world, args| {
            let stream = open_string(world, &args[..1])?;
            read_with(world, &[&[stream], &args[1..]].concat(), Source::form)
        }),
    Builtin::new("(make-string-input-stream string &optional start end)", "A stream that reads from a string.", open_string),
];

/// Finds a value at the start of a text, and says how many bytes it took.
type Scanner = fn(&mut World, &str) -> Result<Option<(Value, usize)>>;

struct StringInput {
    string: Value,
    end: usize,
    /// A vector of the offset reached, so that backtracking undoes reading.
    offset: Value,
}

impl Foreign for StringInput {
    fn kind(&self) -> &'static str {
        "stream"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        reach(self.string);
        reach(self.offset);
    }
}

impl StringInput {
    fn scan(&self, world: &mut World, scan: Scanner) -> Result<Option<Value>> {
        let start =
            world.count(world.heap.as_vector(self.offset).map_or(Value::NIL, |at| at[0]))?;
        let text = world.string(self.string)?;
        let Some((value, used)) = scan(world, &text[start..self.end])? else { return Ok(None) };
        world.heap.set_element(self.offset, 0, Value::count(start + used));
        Ok(Some(value))
    }
}

fn open_string(world: &mut World, args: &[Value]) -> Result<Value> {
    world.string(args[0])?;
    let range = byte_bounds(world, args[0], args.get(1).copied(), args.get(2).copied())?;
    let offset = world.heap.array(vec![Value::count(range.start)], &[]);
    Ok(world.heap.foreign(StringInput { string: args[0], end: range.end, offset }))
}

enum Source {
    Host,
    String(Rc<StringInput>),
}

fn read_with(
    world: &mut World,
    args: &[Value],
    read: fn(Source, &mut World) -> Result<Option<Value>>,
) -> Result<Value> {
    let stream = stream_or(world, args.first().copied(), "*standard-input*");
    let source = match world.heap.as_foreign::<StringInput>(stream) {
        Some(input) => Source::String(input),
        None if stream == Value::T => Source::Host,
        None => return Err(world.expected("t, nil or an input stream", stream)),
    };
    match read(source, world)? {
        Some(value) => Ok(value),
        None if args.get(1) == Some(&Value::NIL) => Ok(args.get(2).copied().unwrap_or_default()),
        None => Err(Error::new("the input has ended")
            .help("give nil as eof-error-p to get a value instead".to_owned())),
    }
}

impl Source {
    fn line(self, world: &mut World) -> Result<Option<Value>> {
        self.within_line(world, |world, text| {
            let Some(line) = text.lines().next() else { return Ok(None) };
            Ok(Some((new_string(world, line)?, text.find('\n').map_or(text.len(), |at| at + 1))))
        })
    }

    fn character(self, world: &mut World) -> Result<Option<Value>> {
        self.within_line(world, |world, text| {
            Ok(text.chars().next().map(|c| (new_character(world, c), c.len_utf8())))
        })
    }

    fn within_line(self, world: &mut World, scan: Scanner) -> Result<Option<Value>> {
        if let Self::String(input) = self {
            return input.scan(world, scan);
        }
        let line = world.io.read_line()?.unwrap_or_default();
        let Some((value, used)) = scan(world, &line)? else { return Ok(None) };
        world.io.unread(&line[used..]);
        Ok(Some(value))
    }

    fn form(self, world: &mut World) -> Result<Option<Value>> {
        match self {
            Self::String(input) => input.scan(world, first_form),
            Self::Host => form_from_host(world),
        }
        .map_err(|mut error| {
            // The text is no part of the program, so the error belongs at the call.
            error.span = None;
            if error.kind == ErrorKind::Unfinished {
                return Error::new("the input ends inside a form");
            }
            error
        })
    }
}

/// A form and its length, with the rest of its line if that is blank.
fn first_form(world: &mut World, text: &str) -> Result<Option<(Value, usize)>> {
    world.check_size(text.len().saturating_mul(32))?;
    let mut reading =
        Reading::new(text, Span::default(), world.limits.nesting).within(world.budget());
    let Some(form) = reading.next_form(&mut world.heap)? else { return Ok(None) };
    walk(world, reading.position);
    let rest = text[reading.position..].trim_start_matches([' ', '\t', '\r']).strip_prefix('\n');
    Ok(Some((form.value, rest.map_or(reading.position, |rest| text.len() - rest.len()))))
}

fn form_from_host(world: &mut World) -> Result<Option<Value>> {
    let (mut text, mut nesting) = (String::new(), Nesting::default());
    while let Some(line) = world.io.read_line()? {
        text += &line;
        world.check_size(text.len().saturating_mul(32))?;
        if !nesting.may_end_in(&line) {
            continue;
        }
        match first_form(world, &text) {
            Ok(Some((value, used))) => {
                world.io.unread(&text[used..]);
                return Ok(Some(value));
            }
            Ok(None) => text.clear(),
            Err(error) if error.kind == ErrorKind::Unfinished => {}
            Err(error) => return Err(error),
        }
    }
    Ok(first_form(world, &text)?.map(|(value, _)| value))
}

/// Follows parentheses and quotes, so that a form of many lines is not parsed again after each.
#[derive(Default)]
struct Nesting {
    depth: usize,
    /// The `"` or `|` that is open. A `#| |#` comment counts as the latter.
    quote: Option<char>,
}

impl Nesting {
    fn may_end_in(&mut self, line: &str) -> bool {
        let (mut characters, mut may_end) = (line.chars(), false);
        while let Some(c) = characters.next() {
            match (self.quote, c) {
                (_, '\\') => drop(characters.next()),
                (Some(quote), _) => self.quote = (c != quote).then_some(quote),
                (None, '"' | '|') => self.quote = Some(c),
                (None, '(') => self.depth += 1,
                (None, ')') => self.depth = self.depth.saturating_sub(1),
                (None, ';') => break,
                _ => {}
            }
            may_end |= self.depth == 0 && self.quote.is_none();
        }
        may_end || (self.depth == 0 && self.quote.is_none())
    }
}
