//! Printing values, as the printer's variables ask.

use super::format::format_at;
use super::output::{Sink, vector_stream};
use super::sequence::new_string;
use cool_lang::{Builtin, PrintOptions, Result, Style, World, column_after};
use cool_objects::{Symbol, Value};

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(format destination control &rest arguments)",
        "Fills in the `~` directives of a control string, and prints it if the destination is t or gives it if that is nil.",
        |world, args| world.printing("format", args, format)),
    Builtin::new("(princ value &optional stream)", "Prints a value for people: strings have no quotes.",
        |world, args| world.printing("princ", args, |world, args| print(world, args, Style::Plain, ["", ""]))),
    Builtin::new("(prin1 value &optional stream)", "Prints a value so that `read` could read it.",
        |world, args| world.printing("prin1", args, |world, args| print(world, args, Style::Readable, ["", ""]))),
    Builtin::new("(print value &optional stream)", "Prints a new line, the value as `prin1` does, and a space.",
        |world, args| world.printing("print", args, |world, args| print(world, args, Style::Readable, ["\n", " "]))),
    Builtin::new("(pprint value &optional stream)", "Prints a new line, then the value as `prin1` does.",
        |world, args| world.printing("pprint", args, |world, args| print(world, args, Style::Readable, ["\n", ""]).and_then(|_| world.then_values(&[])))),
    Builtin::new("(write value &key stream escape base radix length level case pretty right-margin circle array gensym readably)",
        "Prints as `prin1` does. A keyword stands in for the printer's variable of that name.",
        |world, args| world.printing("write", args, write)),
    Builtin::new("(write-to-string value &key escape base radix length level case pretty right-margin circle array gensym readably)",
        "The text that `write` would print.", |world, args| world.printing("write-to-string", args, write_to_string)),
    Builtin::new("(%print-again texts function arguments)", "",
        |world, args| world.print_again(args[0], args[1], &world.list(args[2])?)),
    Builtin::new("(%standard-settings)", "", standard_settings),
];

/// The keywords of `write`, and the variables that they stand in for.
const KEYWORDS: [(&str, Symbol); 14] = [
    (":escape", Symbol::PRINT_ESCAPE),
    (":base", Symbol::PRINT_BASE),
    (":radix", Symbol::PRINT_RADIX),
    (":length", Symbol::PRINT_LENGTH),
    (":level", Symbol::PRINT_LEVEL),
    (":case", Symbol::PRINT_CASE),
    (":pretty", Symbol::PRINT_PRETTY),
    (":right-margin", Symbol::PRINT_RIGHT_MARGIN),
    (":circle", Symbol::PRINT_CIRCLE),
    (":array", Symbol::PRINT_ARRAY),
    (":gensym", Symbol::PRINT_GENSYM),
    (":readably", Symbol::PRINT_READABLY),
    (":lines", Symbol::PRINT_LINES),
    (":miser-width", Symbol::PRINT_MISER_WIDTH),
];

fn print(world: &mut World, args: &[Value], style: Style, around: [&str; 2]) -> Result<Value> {
    let options = world.print_options(style);
    print_to(world, args[0], args.get(1).copied(), options, around)
}

fn print_to(
    world: &mut World,
    value: Value,
    stream: Option<Value>,
    mut options: PrintOptions,
    [before, after]: [&str; 2],
) -> Result<Value> {
    let sink = Sink::of(world, stream)?;
    options.column = column_after(sink.column(world), before);
    let mut text = before.to_owned();
    world.print_with(&mut text, value, &options)?;
    if !world.lacks_texts() {
        sink.write(world, &(text + after))?;
    }
    Ok(value)
}

/// `given` has the values of [`KEYWORDS`], in their order.
fn options_with(world: &mut World, given: &[Option<Value>]) -> Result<PrintOptions> {
    let mut options = world.write_options();
    for (&(_, variable), value) in KEYWORDS.iter().zip(given) {
        value.map_or(Ok(()), |value| options.set(world, variable, value))?;
    }
    Ok(options)
}

fn write(world: &mut World, args: &[Value]) -> Result<Value> {
    let names: [_; KEYWORDS.len() + 1] =
        std::array::from_fn(|index| KEYWORDS.get(index).map_or(":stream", |keyword| keyword.0));
    let [given @ .., stream] = world.keywords(&args[1..], names)?;
    let options = options_with(world, &given)?;
    print_to(world, args[0], stream, options, ["", ""])
}

fn write_to_string(world: &mut World, args: &[Value]) -> Result<Value> {
    let given = world.keywords(&args[1..], KEYWORDS.map(|(name, _)| name))?;
    let (options, mut text) = (options_with(world, &given)?, String::new());
    world.print_with(&mut text, args[0], &options)?;
    new_string(world, &text)
}

fn format(world: &mut World, args: &[Value]) -> Result<Value> {
    let stream = match args[0] {
        Value::NIL => None,
        vector if world.heap.as_vector(vector).is_some() => Some(vector_stream(world, vector)?),
        stream => Some(stream),
    };
    let sink = stream.map(|stream| Sink::of(world, Some(stream))).transpose()?;
    let column = sink.as_ref().map_or(0, |sink| sink.column(world));
    let text = format_at(world, column, &world.string(args[1])?, &args[2..])?;
    match sink {
        _ if world.lacks_texts() => Ok(Value::NIL),
        Some(sink) => sink.write(world, &text).map(|()| Value::NIL),
        None => new_string(world, &text),
    }
}

/// The bindings that `with-standard-io-syntax` makes.
fn standard_settings(world: &mut World, _: &[Value]) -> Result<Value> {
    let mut bindings = Vec::new();
    for (name, default) in world.standard_settings().collect::<Vec<_>>() {
        let value = if name == Symbol::PRINT_READABLY { Value::T } else { default };
        let quoted = world.heap.list(&[Symbol::QUOTE.into(), value]);
        bindings.push(world.heap.list(&[name.into(), quoted]));
    }
    Ok(world.heap.list(&bindings))
}
