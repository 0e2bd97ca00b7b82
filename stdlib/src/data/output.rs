//! Printing, to the host or to a string stream.

use super::format::format_at;
use super::sequence::{given, new_string, to_character, walk};
use cool_lang::{Builtin, Result, Style, World, visible_lines};
use cool_objects::{Foreign, Value};

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(format destination control &rest arguments)",
        "Fills in the `~` directives of a control string, and prints it if the destination is t or gives it if that is nil.", format),
    Builtin::new("(princ value &optional stream)", "Prints a value for people: strings have no quotes.",
        |world, args| print(world, args, Style::Plain, ["", ""])),
    Builtin::new("(prin1 value &optional stream)", "Prints a value so that `read` could read it.",
        |world, args| print(world, args, Style::Readable, ["", ""])),
    Builtin::new("(print value &optional stream)", "Prints a new line, the value as `prin1` does, and a space.",
        |world, args| print(world, args, Style::Readable, ["\n", " "])),
    Builtin::new("(pprint value &optional stream)", "Prints a new line, then the value as `prin1` does.",
        |world, args| print(world, args, Style::Readable, ["\n", ""])),
    Builtin::new("(write value &key stream escape)", "Prints as `prin1` does, or as `princ` does if escape is nil.",
        |world, args| {
            let [stream, escape] = world.keywords(&args[1..], [":stream", ":escape"])?;
            let style = if escape == Some(Value::NIL) { Style::Plain } else { Style::Readable };
            print(world, &[args[0], stream.unwrap_or_default()], style, ["", ""])
        }),
    Builtin::new("(write-string string &optional stream)", "Prints a string.",
        |world, args| world.string(args[0]).and_then(|_| print(world, args, Style::Plain, ["", ""]))),
    Builtin::new("(write-line string &optional stream)", "Prints a string and ends the line.",
        |world, args| world.string(args[0]).and_then(|_| print(world, args, Style::Plain, ["", "\n"]))),
    Builtin::new("(write-char character &optional stream)", "Prints a character.",
        |world, args| to_character(world, args[0]).and_then(|_| print(world, args, Style::Plain, ["", ""]))),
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
    Builtin::new("(finish-output &optional stream)", "Delivers any output that is held back.", flush),
    Builtin::new("(force-output &optional stream)", "Another name for `finish-output`.", flush),
    Builtin::new("(make-string-output-stream)", "A stream that keeps what is printed to it.", |world, _| {
        let pieces = world.heap.array(vec![Value::count(0)], &[]);
        Ok(world.heap.foreign(StringOutput { pieces }))
    }),
    Builtin::new("(get-output-stream-string stream)", "Takes what has been printed to a string stream.", take_text),
];

/// A vector of the present column and then the strings printed, so that backtracking undoes them.
struct StringOutput {
    pieces: Value,
}

impl Foreign for StringOutput {
    fn kind(&self) -> &'static str {
        "stream"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        reach(self.pieces);
    }
}

#[derive(Clone, Copy)]
enum Sink {
    Host,
    Pieces(Value),
}

/// The stream given or, in place of `t` or `nil`, the value of the variable.
pub(super) fn stream_or(world: &World, stream: Option<Value>, variable: &str) -> Value {
    let standard = || world.heap.symbols().find(variable).map(|name| world.heap.global(name));
    given(stream).filter(|&stream| stream != Value::T).or_else(standard).unwrap_or(Value::T)
}

impl Sink {
    fn of(world: &World, stream: Option<Value>) -> Result<Self> {
        let stream = stream_or(world, stream, "*standard-output*");
        match world.heap.as_foreign::<StringOutput>(stream) {
            Some(output) => Ok(Self::Pieces(output.pieces)),
            None if stream == Value::T => Ok(Self::Host),
            None => Err(world.expected("t, nil or an output stream", stream)),
        }
    }

    fn column(self, world: &World) -> usize {
        let Self::Pieces(pieces) = self else { return world.io.column() };
        let column = world.heap.as_vector(pieces).and_then(|pieces| pieces[0].as_fixnum());
        column.unwrap_or_default() as usize
    }

    fn write(self, world: &mut World, text: &str) -> Result<()> {
        walk(world, text.len());
        let Self::Pieces(pieces) = self else {
            return world.in_pieces(text).try_for_each(|piece| world.io.write(piece?));
        };
        let (column, piece) = (column_after(self.column(world), text), new_string(world, text)?);
        let length = world.heap.as_vector(pieces).map_or(0, <[_]>::len);
        world.heap.resize_vector(pieces, length + 1, piece);
        world.heap.set_element(pieces, 0, Value::count(column));
        Ok(())
    }
}

/// Prints COOL's own words to `*standard-output*`, with control characters spelled out.
pub(crate) fn print_report(world: &mut World, text: &str) -> Result<()> {
    Sink::of(world, None)?.write(world, &visible_lines(text))
}

/// The same, on a line of their own.
pub(crate) fn print_line(world: &mut World, line: &str) -> Result<()> {
    let start = if Sink::of(world, None)?.column(world) > 0 { "\n" } else { "" };
    print_report(world, &format!("{start}{line}\n"))
}

pub(super) fn column_after(column: usize, text: &str) -> usize {
    match text.rsplit_once('\n') {
        Some((_, last_line)) => last_line.chars().count(),
        None => column + text.chars().count(),
    }
}

fn print(
    world: &mut World,
    args: &[Value],
    style: Style,
    [before, after]: [&str; 2],
) -> Result<Value> {
    let sink = Sink::of(world, args.get(1).copied())?;
    let mut text = before.to_owned();
    world.print(&mut text, args[0], style)?;
    sink.write(world, &(text + after))?;
    Ok(args[0])
}

fn format(world: &mut World, args: &[Value]) -> Result<Value> {
    let sink = given(Some(args[0])).map(|stream| Sink::of(world, Some(stream))).transpose()?;
    let column = sink.map_or(0, |sink| sink.column(world));
    let text = format_at(world, column, &world.string(args[1])?, &args[2..])?;
    match sink {
        Some(sink) => sink.write(world, &text).map(|()| Value::NIL),
        None => new_string(world, &text),
    }
}

fn flush(world: &mut World, _: &[Value]) -> Result<Value> {
    // A failure here is reported by the next write.
    let _ = world.io.flush();
    Ok(Value::NIL)
}

fn take_text(world: &mut World, args: &[Value]) -> Result<Value> {
    let Some(output) = world.heap.as_foreign::<StringOutput>(args[0]) else {
        return Err(world.expected("a string output stream", args[0]));
    };
    let pieces = world.heap.as_vector(output.pieces).unwrap_or_default().iter();
    let text: String = pieces.filter_map(|&piece| Some(&**world.heap.as_string(piece)?)).collect();
    world.heap.resize_vector(output.pieces, 1, Value::NIL);
    world.heap.set_element(output.pieces, 0, Value::count(0));
    new_string(world, &text)
}
