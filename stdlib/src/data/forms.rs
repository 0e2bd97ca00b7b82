//! Finding the next form in a text, or in the lines that the host gives.

use super::sequence::walk;
use cool_lang::{Category, Error, ErrorKind, Reading, Result, Span, World};
use cool_objects::{Symbol, Value};
use std::path::Path;

/// What becomes of the white space that follows a form.
#[derive(Clone, Copy)]
pub(super) enum Trailing {
    Preserved,
    /// A line end is taken, and so is the one character that ends a symbol or a number.
    Delimiter,
    /// The same, and all the rest of a blank line, so that `read-line` waits for a new one.
    BlankLine,
}

impl Trailing {
    /// How many bytes of `rest` are taken with `form`.
    fn length(self, form: &str, rest: &str) -> usize {
        let line_end = match self {
            Self::Preserved => return 0,
            Self::Delimiter => rest.strip_prefix('\r').unwrap_or(rest),
            Self::BlankLine => rest.trim_start_matches([' ', '\t', '\r']),
        };
        let delimiter =
            || rest.strip_prefix(char::is_whitespace).filter(|_| !form.ends_with([')', '"']));
        line_end.strip_prefix('\n').or_else(delimiter).map_or(0, |after| rest.len() - after.len())
    }
}

/// The first form from an offset in a text, and the offset after it. `file` is where the text is from.
pub(super) fn next_form(
    world: &mut World,
    text: &str,
    start: usize,
    trailing: Trailing,
    file: Option<&Path>,
) -> Result<Option<(Value, usize)>> {
    let mut reading =
        Reading::new(text, Span::default(), world.limits.nesting).within(world.budget());
    (reading.position, reading.base) = (start, read_base(world));
    let form = reading.next_form(&mut world.heap).map_err(|mut error| {
        // The text is no part of the program, so the error belongs at the call.
        error.span = None;
        if error.kind == ErrorKind::Unfinished {
            error.message = "the input ends inside a form".to_owned();
            error.category = Category::EndOfFile;
        } else if error.kind == ErrorKind::Program {
            error.category = Category::Parse;
        }
        if let Some(file) = file.filter(|_| !error.kind.is_fatal()) {
            let line = text[..reading.position].matches('\n').count() + 1;
            error.message = format!("{}, line {line}: {}", file.display(), error.message);
        }
        error
    })?;
    let (read, rest) = text.split_at(reading.position);
    walk(world, read.len() - start);
    Ok(form.map(|form| (form.value, read.len() + trailing.length(read, rest))))
}

/// The value of `*read-base*`. This also warns of a setting that the reader cannot follow.
fn read_base(world: &mut World) -> u32 {
    if world.standard_variable(Symbol::READ_SUPPRESS).is_some_and(|value| !value.is_nil()) {
        world.warn_of_setting(Symbol::READ_SUPPRESS, "the reader always builds what it reads");
    }
    match world.standard_variable(Symbol::READ_BASE).map_or(Ok(10), |base| world.radix(base)) {
        Ok(base) => base,
        Err(error) => {
            world.warn_of_setting(Symbol::READ_BASE, &error.message);
            10
        }
    }
}

/// Takes as many lines as a form needs, and puts back what is left of the last.
pub(super) fn form_from_host(world: &mut World, trailing: Trailing) -> Result<Option<Value>> {
    let (mut text, mut nesting) = (String::new(), Nesting::default());
    while let Some(line) = world.io.read_line()? {
        text += &line;
        world.check_size(text.len().saturating_mul(32))?;
        if !nesting.may_end_in(&line) {
            continue;
        }
        match next_form(world, &text, 0, trailing, None) {
            Ok(Some((value, used))) => {
                world.io.unread(&text[used..]);
                return Ok(Some(value));
            }
            Ok(None) => text.clear(),
            Err(error) if error.kind == ErrorKind::Unfinished => {}
            Err(error) => return Err(error),
        }
    }
    Ok(next_form(world, &text, 0, trailing, None)?.map(|(value, _)| value))
}

/// The prompt would take an unfinished form for one of its own, and wait for the rest.
pub(super) fn as_program_error(mut error: Error) -> Error {
    if error.kind == ErrorKind::Unfinished {
        error.kind = ErrorKind::Program;
    }
    error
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
