//! Sending text to a stream.

use super::sequence::{
    Kind, afford, bounds, byte_bounds, elements, new_character, new_string, to_character, walk,
};
use super::stream::{FIRST_PIECE, Stream, StreamKind, as_standard, check_element_type, stream_or};
use cool_lang::{Builtin, Result, StandardStream, World, column_after, visible_lines};
use cool_objects::{Symbol, Value};
use std::rc::Rc;

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(write-string string &optional stream &key start end)", "Prints a string.",
        |world, args| write_string(world, args, "")),
    Builtin::new("(write-line string &optional stream &key start end)", "Prints a string and ends the line.",
        |world, args| write_string(world, args, "\n")),
    Builtin::new("(write-sequence sequence stream &key start end)", "Prints a string, or a list or a vector of characters.", write_sequence),
    Builtin::new("(write-char character &optional stream)", "Prints a character.",
        |world, args| to_character(world, args[0]).and_then(|_| write_string(world, args, ""))),
    Builtin::new("(terpri &optional stream)", "Ends the line.", |world, args| {
        Sink::of(world, args.first().copied())?.write(world, "\n")?;
        Ok(Value::NIL)
    }),
    Builtin::new("(fresh-line &optional stream)", "Ends the line unless it is empty, and says whether it did.",
        |world, args| {
            let sink = Sink::of(world, args.first().copied())?;
            let is_begun = sink.column(world) > 0;
            sink.write(world, if is_begun { "\n" } else { "" })?;
            Ok(is_begun.into())
        }),
    Builtin::new("(finish-output &optional stream)", "Delivers any standard output that is held back. A file waits for `close`.", flush),
    Builtin::new("(force-output &optional stream)", "Another name for `finish-output`.", flush),
    Builtin::new("(make-string-output-stream &key element-type)", "A stream that keeps what is printed to it.", |world, args| {
        let [element_type] = world.keywords(args, [":element-type"])?;
        check_element_type(world, element_type)?;
        Ok(Stream::make(world, StreamKind::StringOutput))
    }),
    Builtin::new("(%make-vector-output-stream vector &key element-type)", "", |world, args| {
        let [element_type] = world.keywords(&args[1..], [":element-type"])?;
        check_element_type(world, element_type)?;
        vector_stream(world, args[0])
    }),
    Builtin::new("(get-output-stream-string stream)", "Takes what has been printed to a string stream.", take_text),
    Builtin::new("(make-broadcast-stream &rest streams)", "A stream that prints to each of these. With none, it discards its output.", broadcast),
];

/// A vector's last line counts as no longer than this, so that adding to it takes constant time.
const LONGEST_VECTOR_LINE: usize = 1 << 10;

/// An open stream for output.
pub(super) enum Sink {
    Standard(StandardStream),
    Own(Rc<Stream>),
}

impl Sink {
    /// The stream given, or else `*standard-output*`.
    pub(super) fn of(world: &World, stream: Option<Value>) -> Result<Self> {
        Self::exactly(world, stream_or(world, stream, Symbol::STANDARD_OUTPUT))
    }

    pub(super) fn exactly(world: &World, value: Value) -> Result<Self> {
        if let Some(standard) = as_standard(world, value) {
            return Ok(Self::Standard(standard));
        }
        let stream = world.heap.as_foreign::<Stream>(value).filter(|stream| stream.is_output());
        let stream = stream.ok_or_else(|| world.expected("t, nil or an output stream", value))?;
        stream.check_open(world)?;
        Ok(Self::Own(stream))
    }

    pub(super) fn column(&self, world: &World) -> usize {
        match self {
            Self::Standard(StandardStream::Terminal) => world.io.column(),
            Self::Standard(StandardStream::Errors) => world.io.error_column(),
            Self::Own(stream) => match &stream.kind {
                StreamKind::FileOutput(file) => file.column(),
                StreamKind::Broadcast(streams) => {
                    let last = streams.last().and_then(|&last| Self::exactly(world, last).ok());
                    last.map_or(0, |last| last.column(world))
                }
                _ => stream.place(world),
            },
        }
    }

    pub(super) fn write(&self, world: &mut World, text: &str) -> Result<()> {
        walk(world, text.len());
        match self {
            Self::Standard(StandardStream::Terminal) => {
                world.in_pieces(text).try_for_each(|piece| world.io.write(piece?))
            }
            Self::Standard(StandardStream::Errors) => world
                .in_pieces(text)
                .try_for_each(|piece| piece.map(|piece| world.io.write_errors(piece))),
            Self::Own(stream) => write_to(world, stream, text),
        }
    }

    /// Prints COOL's own words on a line of their own, with control characters spelled out.
    pub(super) fn write_line(&self, world: &mut World, line: &str) -> Result<()> {
        let start = if self.column(world) > 0 { "\n" } else { "" };
        self.write(world, &format!("{start}{}\n", visible_lines(line)))
    }
}

fn write_to(world: &mut World, stream: &Stream, text: &str) -> Result<()> {
    match &stream.kind {
        StreamKind::FileOutput(file) => return file.write(world, text),
        StreamKind::Broadcast(streams) => {
            return streams.iter().try_for_each(|&to| Sink::exactly(world, to)?.write(world, text));
        }
        &StreamKind::VectorOutput(vector) => {
            afford(world, text.len(), 64)?;
            for c in text.chars() {
                world.check_interrupt()?;
                let character = new_character(world, c);
                push(world, vector, character);
            }
        }
        _ => {
            let piece = new_string(world, text)?;
            push(world, stream.state, piece);
        }
    }
    stream.set_place(world, column_after(stream.place(world), text));
    Ok(())
}

fn push(world: &mut World, vector: Value, item: Value) {
    let length = world.heap.as_vector(vector).map_or(0, <[_]>::len);
    world.heap.resize_vector(vector, length + 1, item);
}

/// Prints COOL's own words to `*standard-output*`, with control characters spelled out.
pub(crate) fn print_report(world: &mut World, text: &str) -> Result<()> {
    Sink::of(world, None)?.write(world, &visible_lines(text))
}

/// The same, on a line of their own.
pub(crate) fn print_line(world: &mut World, line: &str) -> Result<()> {
    Sink::of(world, None)?.write_line(world, line)
}

fn write_string(world: &mut World, args: &[Value], after: &str) -> Result<Value> {
    let [start, end] = world.keywords(args.get(2..).unwrap_or_default(), [":start", ":end"])?;
    let string = world.string(args[0])?;
    let text = match (start, end) {
        (None, None) => &string[..],
        _ => &string[byte_bounds(world, args[0], start, end)?],
    };
    let sink = Sink::of(world, args.get(1).copied())?;
    sink.write(world, text)?;
    if !after.is_empty() {
        sink.write(world, after)?;
    }
    Ok(args[0])
}

fn write_sequence(world: &mut World, args: &[Value]) -> Result<Value> {
    if Kind::of(world, args[0])? == Kind::String {
        return write_string(world, args, "");
    }
    let [start, end] = world.keywords(&args[2..], [":start", ":end"])?;
    let items = elements(world, args[0])?;
    let characters = items[bounds(world, items.len(), start, end)?].iter();
    let text: String = characters.map(|&c| to_character(world, c)).collect::<Result<_>>()?;
    Sink::of(world, Some(args[1]))?.write(world, &text)?;
    Ok(args[0])
}

fn flush(world: &mut World, args: &[Value]) -> Result<Value> {
    Sink::of(world, args.first().copied())?;
    // A failure here is reported by the next write.
    let _ = world.io.flush();
    Ok(Value::NIL)
}

/// A stream that adds characters at the end of a vector.
pub(super) fn vector_stream(world: &mut World, vector: Value) -> Result<Value> {
    let Some(items) = world.heap.as_vector(vector) else {
        let help =
            "strings are immutable: use (make-array 0 :element-type 'character :fill-pointer 0)";
        return Err(world.expected("a vector to add characters to", vector).help(help.to_owned()));
    };
    let is_in_line = |&&item: &&Value| world.heap.as_string(item).is_none_or(|c| &**c != "\n");
    let column = items.iter().rev().take(LONGEST_VECTOR_LINE).take_while(is_in_line).count();
    let value = Stream::make(world, StreamKind::VectorOutput(vector));
    if let Some(stream) = world.heap.as_foreign::<Stream>(value) {
        stream.set_place(world, column);
    }
    Ok(value)
}

fn take_text(world: &mut World, args: &[Value]) -> Result<Value> {
    let stream = world.heap.as_foreign::<Stream>(args[0]);
    let Some(stream) = stream.filter(|stream| matches!(stream.kind, StreamKind::StringOutput))
    else {
        return Err(world.expected("a string output stream", args[0]));
    };
    let text = stream.text(world);
    world.heap.resize_vector(stream.state, FIRST_PIECE, Value::NIL);
    stream.set_place(world, 0);
    new_string(world, &text)
}

fn broadcast(world: &mut World, args: &[Value]) -> Result<Value> {
    let mut streams = Vec::new();
    for &value in args {
        if let Sink::Own(stream) = Sink::exactly(world, value)?
            && let StreamKind::Broadcast(inner) = &stream.kind
        {
            afford(world, streams.len() + inner.len(), 16)?;
            streams.extend(inner);
        } else {
            streams.push(value);
        }
    }
    Ok(Stream::make(world, StreamKind::Broadcast(streams)))
}
