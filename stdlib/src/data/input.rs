//! Reading characters, lines and forms from a stream.

use super::forms::{Trailing, as_program_error, form_from_host, next_form};
use super::sequence::{
    bounds, byte_bounds, given, indexed, new_character, new_string, overwrite, to_character, walk,
};
use super::stream::{Input, Stream, StreamKind, as_standard, stream_or};
use cool_lang::{Builtin, Category, Error, Result, StandardStream, World};
use cool_objects::{Symbol, Value};
use std::ops::Range;
use std::rc::Rc;

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(read &optional stream eof-error-p eof-value recursive-p)", "The next form of the input, unevaluated.",
        |world, args| read(world, args, false)),
    Builtin::new("(read-preserving-whitespace &optional stream eof-error-p eof-value recursive-p)",
        "Like `read`, but leaves all the white space after the form.", |world, args| read(world, args, true)),
    Builtin::new("(read-line &optional stream eof-error-p eof-value recursive-p)",
        "The next line of the input, without its line end; and whether it lacked one.", read_line),
    Builtin::new("(read-char &optional stream eof-error-p eof-value recursive-p)", "The next character of the input.",
        |world, args| match Source::of(world, args.first())?.character(world)? {
            Some(c) => Ok(new_character(world, c)),
            None => at_end(args),
        }),
    Builtin::new("(peek-char &optional sought stream eof-error-p eof-value recursive-p)",
        "The next character, which stays unread. First it skips white space if sought is t, or all but sought if that is a character.", peek_char),
    Builtin::new("(unread-char character &optional stream)", "Puts back the character that was just read.", |world, args| {
        let c = to_character(world, args[0])?;
        Source::of(world, args.get(1))?.unread(world, c).map(|()| Value::NIL)
    }),
    Builtin::new("(listen &optional stream)", "Whether a character can be read. For standard input, only the present line counts.",
        |world, args| Ok(match Source::of(world, args.first())? {
            Source::Host => world.io.has_unread(),
            Source::Text { stream, range, .. } => stream.place(world) < range.end,
        }.into())),
    Builtin::new("(clear-input &optional stream)", "Drops what is left of the present line of standard input.", |world, args| {
        if matches!(Source::of(world, args.first())?, Source::Host) && world.io.has_unread() {
            world.io.read_line()?;
        }
        Ok(Value::NIL)
    }),
    Builtin::new("(read-sequence vector stream &key start end)",
        "Fills a vector with characters of the input, and gives the index of the first element that it left.", read_sequence),
    Builtin::new("(read-from-string string &optional eof-error-p eof-value &key start end preserve-whitespace)",
        "The first form in a string, unevaluated; and the index of the first character that was not read.", read_from_string),
    Builtin::new("(make-string-input-stream string &optional start end)", "A stream that reads from a string.", |world, args| {
        let range = byte_bounds(world, args[0], args.get(1).copied(), args.get(2).copied())?;
        Ok(Stream::make(world, StreamKind::Input(Input { string: args[0], range, path: None })))
    }),
];

/// An open stream for input.
enum Source {
    Host,
    Text { stream: Rc<Stream>, string: Value, range: Range<usize> },
}

impl Source {
    /// The stream given, or else `*standard-input*`.
    fn of(world: &World, stream: Option<&Value>) -> Result<Self> {
        let value = stream_or(world, stream.copied(), Symbol::STANDARD_INPUT);
        if let Some(stream) = world.heap.as_foreign::<Stream>(value)
            && let StreamKind::Input(Input { string, range, .. }) = &stream.kind
        {
            stream.check_open(world)?;
            return Ok(Self::Text { string: *string, range: range.clone(), stream });
        }
        match as_standard(world, value) {
            Some(StandardStream::Terminal) => Ok(Self::Host),
            _ => Err(world.expected("t, nil or an input stream", value)),
        }
    }

    /// Gives `take` the rest of the present line at least. It returns how many bytes it has used.
    fn within_line<T>(
        &self,
        world: &mut World,
        take: impl FnOnce(&mut World, &str) -> (T, usize),
    ) -> Result<T> {
        let Self::Text { stream, string, range } = self else {
            let line = world.io.read_line()?.unwrap_or_default();
            let (taken, used) = take(world, &line);
            world.io.unread(&line[used..]);
            return Ok(taken);
        };
        let (text, start) = (world.string(*string)?, stream.place(world));
        let (taken, used) = take(world, &text[start..range.end]);
        stream.set_place(world, start + used);
        Ok(taken)
    }

    fn character(&self, world: &mut World) -> Result<Option<char>> {
        self.within_line(world, |_, text| {
            let first = text.chars().next();
            (first, first.map_or(0, char::len_utf8))
        })
    }

    fn unread(&self, world: &mut World, c: char) -> Result<()> {
        let Self::Text { stream, string, range } = self else {
            world.io.unread(c.encode_utf8(&mut [0; 4]));
            return Ok(());
        };
        let place = stream.place(world);
        if !world.string(*string)?[range.start..place].ends_with(c) {
            return Err(Error::new("only the character that was just read can be put back"));
        }
        stream.set_place(world, place - c.len_utf8());
        Ok(())
    }
}

/// What a reader gives at the end of its input. `args` start with `stream eof-error-p eof-value`.
fn at_end(args: &[Value]) -> Result<Value> {
    if args.get(1) == Some(&Value::NIL) {
        return Ok(args.get(2).copied().unwrap_or_default());
    }
    let help = "give nil as eof-error-p to get a value instead".to_owned();
    Err(Error::new("the input has ended").category(Category::EndOfFile).help(help))
}

fn read(world: &mut World, args: &[Value], preserves: bool) -> Result<Value> {
    let trailing = |usual| if preserves { Trailing::Preserved } else { usual };
    let form = match Source::of(world, args.first())? {
        Source::Host => form_from_host(world, trailing(Trailing::BlankLine)),
        Source::Text { stream, string, range } => {
            let (text, start) = (world.string(string)?, stream.place(world));
            let file = stream.path().map(|path| path.as_path());
            let found =
                next_form(world, &text[..range.end], start, trailing(Trailing::Delimiter), file);
            found.map(|found| {
                stream.set_place(world, found.map_or(range.end, |(_, end)| end));
                found.map(|(form, _)| form)
            })
        }
    };
    form.map_err(as_program_error)?.map_or_else(|| at_end(args), Ok)
}

fn read_from_string(world: &mut World, args: &[Value]) -> Result<Value> {
    let names = [":start", ":end", ":preserve-whitespace"];
    let [start, end, preserves] = world.keywords(args.get(3..).unwrap_or_default(), names)?;
    let (text, range) = (world.string(args[0])?, byte_bounds(world, args[0], start, end)?);
    let trailing = given(preserves).map_or(Trailing::Delimiter, |_| Trailing::Preserved);
    let found = next_form(world, &text[..range.end], range.start, trailing, None);
    let (form, end) = match found.map_err(as_program_error)? {
        Some(found) => found,
        None => (at_end(args)?, range.end),
    };
    let index = indexed(world, args[0])?.position(end);
    world.then_values(&[form, Value::count(index)])
}

fn read_line(world: &mut World, args: &[Value]) -> Result<Value> {
    let (line, has_end) = Source::of(world, args.first())?.within_line(world, |world, text| {
        let end = text.find('\n');
        let line = text.lines().next().map(|line| new_string(world, line));
        ((line, end.is_some()), end.map_or(text.len(), |end| end + 1))
    })?;
    let line = line.unwrap_or_else(|| at_end(args))?;
    world.then_values(&[line, (!has_end).into()])
}

fn peek_char(world: &mut World, args: &[Value]) -> Result<Value> {
    let (&sought, args) = args.split_first().unwrap_or((&Value::NIL, &[]));
    let is_character = !matches!(sought, Value::NIL | Value::T);
    let character = is_character.then(|| to_character(world, sought)).transpose()?;
    let source = Source::of(world, args.first())?;
    while let Some(c) = source.character(world)? {
        if character.map_or(sought.is_nil() || !c.is_whitespace(), |sought| sought == c) {
            source.unread(world, c)?;
            return Ok(new_character(world, c));
        }
        world.spend(1);
        world.check_interrupt()?;
    }
    at_end(args)
}

fn read_sequence(world: &mut World, args: &[Value]) -> Result<Value> {
    let [start, end] = world.keywords(&args[2..], [":start", ":end"])?;
    let Some(length) = world.heap.as_vector(args[0]).map(<[_]>::len) else {
        let help = "lists and strings are immutable; `read-file` gives a whole file as a string";
        return Err(world.expected("a vector", args[0]).help(help.to_owned()));
    };
    let (range, source) = (bounds(world, length, start, end)?, Source::of(world, args.get(1))?);
    walk(world, range.len());
    for index in range.clone() {
        world.check_interrupt()?;
        let Some(c) = source.character(world)? else { return Ok(Value::count(index)) };
        let character = new_character(world, c);
        overwrite(world, args[0], index, &[character]);
    }
    Ok(Value::count(range.end))
}
