//! Input and output. `nil` names the terminal.
//!
//! The host deals in whole files, so one is read when it is opened and written when it is closed.

use crate::atoms::{text_of, value_of};
use crate::session::Layout;
use cool_formats::ops5::{Token, read_input};
use cool_lang::{Error, Result, World, io_error, visible_lines};
use cool_objects::Value;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::path::Path;

const MOST_COLUMNS: usize = 1000;
const MOST_OPEN_FILES: usize = 256;

#[derive(Default)]
pub(crate) struct Files {
    readers: FxHashMap<Value, Reader>,
    writers: FxHashMap<Value, Writer>,
    default_accept: Value,
    default_write: Value,
    default_trace: Value,
}

#[derive(Default)]
struct Reader {
    text: String,
    /// Where the next line starts.
    offset: usize,
    /// What `accept` has left of a line.
    rest: VecDeque<Token>,
}

impl Reader {
    fn next_line(&mut self) -> Option<String> {
        let rest = &self.text[self.offset..];
        self.offset += rest.find('\n').map_or(rest.len(), |end| end + 1);
        rest.lines().next().map(String::from)
    }
}

#[derive(Default)]
struct Writer {
    /// None for the terminal.
    path: Option<String>,
    text: String,
    column: usize,
    last: Printed,
}

/// What came last on a line, which decides whether a space comes next.
#[derive(Clone, Copy, Default, PartialEq)]
enum Printed {
    #[default]
    Layout,
    Value,
    Field,
}

impl Writer {
    fn begin(&mut self, world: &World) {
        if self.path.is_none() && self.column != world.io.column() {
            (self.column, self.last) = (world.io.column(), Printed::Layout);
        }
    }

    fn push(&mut self, text: &str, what: Printed) {
        self.column = match text.rsplit_once('\n') {
            Some((_, last_line)) => last_line.chars().count(),
            None => self.column + text.chars().count(),
        };
        self.text.push_str(text);
        self.last = if text.ends_with('\n') { Printed::Layout } else { what };
    }

    fn pad(&mut self, spaces: usize) {
        self.text.extend(std::iter::repeat_n(' ', spaces));
        (self.column, self.last) = (self.column + spaces, Printed::Layout);
    }

    fn value(&mut self, text: &str) {
        self.pad(usize::from(self.last != Printed::Layout));
        self.push(text, Printed::Value);
    }

    fn field(&mut self, width: usize, text: &str) {
        match width.checked_sub(text.chars().count()) {
            Some(spare) => {
                self.pad(if self.last == Printed::Value { spare + 1 } else { spare });
                self.push(text, Printed::Field);
            }
            None => self.value(text),
        }
    }

    fn tab(&mut self, column: usize) {
        if self.column >= column {
            self.push("\n", Printed::Layout);
        }
        self.pad(column - 1 - self.column);
    }

    fn lay_out(&mut self, world: &World, layout: &Layout, mut rest: &[Value]) -> Result<()> {
        while let Some(&value) = rest.split_off_first() {
            if value == layout.crlf {
                self.push("\n", Printed::Layout);
            } else if value == layout.tabto {
                self.tab(columns(world, "tabto", rest.split_off_first())?);
            } else if value == layout.rjust {
                let width = columns(world, "rjust", rest.split_off_first())?;
                let is_printable =
                    |next: &&Value| ![layout.crlf, layout.tabto, layout.rjust].contains(next);
                let next = rest.split_off_first().filter(is_printable);
                let next =
                    next.ok_or_else(|| Error::new("`rjust` must come just before a value"))?;
                self.field(width, &text_of(world, *next));
            } else {
                self.value(&text_of(world, value));
            }
            world.check_size(self.text.len())?;
            world.check_interrupt()?;
        }
        Ok(())
    }

    fn end(&mut self, world: &mut World) -> Result<()> {
        if self.path.is_some() {
            return world.check_size(self.text.len());
        }
        let written = world.io.write(&self.text);
        self.text.clear();
        written
    }

    fn save(&self, world: &mut World) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        let written = world.io.write_file(Path::new(path), &self.text);
        written.map_err(|error| io_error(&format!("cannot write {path}"), &error))
    }
}

fn columns(world: &World, function: &str, count: Option<&Value>) -> Result<usize> {
    let count = count.copied().unwrap_or_default();
    let fitting = world.count(count).ok().filter(|count| (1..=MOST_COLUMNS).contains(count));
    fitting.ok_or_else(|| {
        world.expected(&format!("a number from 1 to {MOST_COLUMNS} for `{function}`"), count)
    })
}

fn not_open(world: &World, name: Value, purpose: &str) -> Error {
    Error::new(format!("no file called `{}` is open{purpose}", world.plain(name)))
}

impl Files {
    fn is_input(&self, name: Value) -> bool {
        !name.is_nil() && self.readers.contains_key(&name)
    }

    fn is_output(&self, name: Value) -> bool {
        !name.is_nil() && self.writers.contains_key(&name)
    }

    pub(crate) fn open(&mut self, world: &mut World, values: &[Value]) -> Result<()> {
        let &[name, path, mode] = values else {
            return Err(Error::new(
                "expected `(openfile name path in)` or `(openfile name path out)`",
            ));
        };
        if name.is_nil() || name.as_symbol().is_none() {
            return Err(world.expected("a symbol other than `nil` to name the file", name));
        }
        if self.is_input(name) || self.is_output(name) {
            return Err(Error::new(format!(
                "a file called `{}` is already open",
                world.plain(name)
            )));
        }
        if self.readers.len() + self.writers.len() > MOST_OPEN_FILES {
            let error = Error::limit("too many files are open");
            return Err(error.help("is a `closefile` missing?".to_owned()));
        }
        let path = text_of(world, path);
        match world.plain(mode).as_str() {
            "in" => {
                let text = world.io.read_file(Path::new(&path));
                let text =
                    text.map_err(|error| io_error(&format!("cannot read {path}"), &error))?;
                self.readers.insert(name, Reader { text, ..Reader::default() });
            }
            "out" => {
                let writer = Writer { path: Some(path), ..Writer::default() };
                writer.save(world)?;
                self.writers.insert(name, writer);
            }
            _ => return Err(world.expected("`in` or `out`", mode)),
        }
        Ok(())
    }

    pub(crate) fn close(&mut self, world: &mut World, name: Value) -> Result<()> {
        if !self.is_input(name) && !self.is_output(name) {
            return Err(not_open(world, name, ""));
        }
        for default in [&mut self.default_accept, &mut self.default_write, &mut self.default_trace]
        {
            *default = if *default == name { Value::NIL } else { *default };
        }
        self.readers.remove(&name);
        self.writers.remove(&name).map_or(Ok(()), |writer| writer.save(world))
    }

    /// Writes the files that are still open.
    pub(crate) fn save(&self, world: &mut World) -> Result<()> {
        self.writers.values().try_for_each(|writer| writer.save(world))
    }

    pub(crate) fn set_default(&mut self, world: &World, values: &[Value]) -> Result<()> {
        let &[name, purpose] = values else {
            return Err(Error::new(
                "expected `(default name write)`, or `accept` or `trace` for `write`",
            ));
        };
        let (is_open, direction, default) = match world.plain(purpose).as_str() {
            "accept" => (self.is_input(name), " for input", &mut self.default_accept),
            "write" => (self.is_output(name), " for output", &mut self.default_write),
            "trace" => (self.is_output(name), " for output", &mut self.default_trace),
            _ => return Err(world.expected("`write`, `accept` or `trace`", purpose)),
        };
        if !is_open && !name.is_nil() {
            return Err(not_open(world, name, direction));
        }
        *default = name;
        Ok(())
    }

    fn writer(&mut self, world: &World, name: Value) -> &mut Writer {
        let writer = self.writers.entry(name).or_default();
        writer.begin(world);
        writer
    }

    pub(crate) fn write(
        &mut self,
        world: &mut World,
        layout: &Layout,
        values: &[Value],
    ) -> Result<()> {
        let (name, values) = match values {
            [name, rest @ ..] if self.is_output(*name) => (*name, rest),
            _ => (self.default_write, values),
        };
        let writer = self.writer(world, name);
        let laid_out = writer.lay_out(world, layout, values);
        writer.end(world).and(laid_out)
    }

    pub(crate) fn trace(&mut self, world: &mut World, line: &str) -> Result<()> {
        let writer = self.writer(world, self.default_trace);
        let start = if writer.column > 0 { "\n" } else { "" };
        writer.push(&format!("{start}{}\n", visible_lines(line)), Printed::Layout);
        writer.end(world)
    }

    /// What is left of the present line, or else the next line. `None` at the end of the input.
    fn line(&mut self, world: &mut World, name: Value) -> Result<Option<&mut VecDeque<Token>>> {
        if name.is_nil() {
            // The answer is typed after the prompt, with a space between.
            let terminal = self.writer(world, name);
            terminal.pad(usize::from(terminal.last != Printed::Layout));
            terminal.end(world)?;
        }
        let reader = self.readers.entry(name).or_default();
        if reader.rest.is_empty() {
            let line = if name.is_nil() { world.io.read_line()? } else { reader.next_line() };
            let Some(line) = line else { return Ok(None) };
            reader.rest = read_input(&line, world.budget())?.into();
        }
        Ok(Some(&mut reader.rest))
    }

    /// One atom, or the atoms of one list.
    pub(crate) fn accept(&mut self, world: &mut World, file: Option<Value>) -> Result<Vec<Value>> {
        let name = file.unwrap_or(self.default_accept);
        if !name.is_nil() && !self.is_input(name) {
            return Err(not_open(world, name, " for input"));
        }
        let (mut atoms, mut depth) = (Vec::new(), 0_usize);
        while let Some(line) = self.line(world, name)? {
            world.check_interrupt()?;
            match line.pop_front() {
                Some(Token::Atom(kind)) => atoms.extend(value_of(world, &kind)),
                Some(Token::Open) => depth += 1,
                Some(Token::Close) if depth > 0 => depth -= 1,
                Some(Token::Close) | None => continue,
            }
            world.check_size(size_of_val(&atoms[..]))?;
            if depth == 0 {
                return Ok(atoms);
            }
        }
        match depth {
            0 => Ok(vec![world.heap.intern("end-of-file").into()]),
            _ => Err(Error::new("the input ends inside a list")),
        }
    }

    /// The atoms of one line. `given` may start with a file; the rest stands in for an empty line.
    pub(crate) fn accept_line(&mut self, world: &mut World, given: &[Value]) -> Result<Vec<Value>> {
        let (name, fallback) = match given {
            [name, rest @ ..] if self.is_input(*name) => (*name, rest),
            _ => (self.default_accept, given),
        };
        let Some(line) = self.line(world, name)?.filter(|line| !line.is_empty()) else {
            return Ok(fallback.to_vec());
        };
        let atoms = line.drain(..).filter_map(|token| match token {
            Token::Atom(kind) => value_of(world, &kind),
            Token::Open | Token::Close => None,
        });
        Ok(atoms.collect())
    }
}
