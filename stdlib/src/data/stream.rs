//! Streams over strings and files, and the functions that take a stream of any kind.
//!
//! What backtracking undoes is kept in a vector on the heap: whether the stream is open, how far it
//! has read, and what has been printed to a string. Output to a file is kept outside that vector,
//! so that, like standard output, it stays.

use super::file_output::FileOutput;
use super::sequence::{given, indexed};
use cool_lang::{Builtin, Error, Result, StandardStream, World};
use cool_objects::{Foreign, Symbol, Value};
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(close stream &key abort)", "Closes a stream. This is what writes its file, unless abort is true.", close),
    Builtin::new("(open-stream-p stream)", "Whether a stream is open.",
        |world, args| Ok(own_or_standard(world, args[0])?.is_none_or(|stream| stream.is_open(world)).into())),
    Builtin::new("(input-stream-p stream)", "Whether a stream is for reading.", |world, args| {
        Ok(match own_or_standard(world, args[0])? {
            Some(stream) => matches!(stream.kind, StreamKind::Input(_)),
            None => as_standard(world, args[0]) == Some(StandardStream::Terminal),
        }.into())
    }),
    Builtin::new("(output-stream-p stream)", "Whether a stream is for printing.",
        |world, args| Ok(own_or_standard(world, args[0])?.is_none_or(|stream| stream.is_output()).into())),
    Builtin::new("(file-position stream &optional position)",
        "How far a stream has come. Given a position, :start or :end, it moves an input stream there, and says whether it could.", file_position),
    Builtin::new("(file-length stream)", "The length of the text of a file stream, in bytes of UTF-8.", file_length),
    Builtin::new("(%query-stream)", "", |world, _| Ok(world.standard_variable(Symbol::QUERY_IO).unwrap_or(Value::T))),
];

const IS_OPEN: usize = 0;
const PLACE: usize = 1;
/// The strings that have been printed to a string stream start at this index of its state.
pub(super) const FIRST_PIECE: usize = 2;

/// A text that is being read.
pub(crate) struct Input {
    pub(crate) string: Value,
    /// The bytes of it that the stream reads.
    pub(crate) range: Range<usize>,
    /// The file that it came from.
    pub(crate) path: Option<PathBuf>,
}

pub(crate) enum StreamKind {
    Input(Input),
    StringOutput,
    /// Output that is added to a vector of characters.
    VectorOutput(Value),
    FileOutput(FileOutput),
    /// Output that goes to each of these streams, none of which is a broadcast itself.
    Broadcast(Vec<Value>),
    /// A file that was only found to exist. Such a stream is never open.
    Probe(PathBuf),
}

pub(crate) struct Stream {
    pub(super) kind: StreamKind,
    pub(super) state: Value,
}

impl Foreign for Stream {
    fn kind(&self) -> &'static str {
        "stream"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        reach(self.state);
        match &self.kind {
            StreamKind::Input(input) => reach(input.string),
            StreamKind::VectorOutput(vector) => reach(*vector),
            StreamKind::Broadcast(streams) => streams.iter().copied().for_each(reach),
            StreamKind::StringOutput | StreamKind::FileOutput(_) | StreamKind::Probe(_) => {}
        }
    }

    fn bytes(&self) -> usize {
        size_of::<Self>()
            + match &self.kind {
                StreamKind::FileOutput(file) => file.bytes(),
                StreamKind::Broadcast(streams) => size_of_val(&streams[..]),
                _ => 0,
            }
    }
}

impl Stream {
    pub(crate) fn make(world: &mut World, kind: StreamKind) -> Value {
        let is_open = !matches!(kind, StreamKind::Probe(_));
        let place = if let StreamKind::Input(input) = &kind { input.range.start } else { 0 };
        let state = world.heap.array(vec![is_open.into(), Value::count(place)], &[]);
        world.heap.foreign(Self { kind, state })
    }

    /// The file that it was opened on.
    pub(crate) fn path(&self) -> Option<&PathBuf> {
        match &self.kind {
            StreamKind::Input(input) => input.path.as_ref(),
            StreamKind::FileOutput(file) => Some(&file.path),
            StreamKind::Probe(path) => Some(path),
            _ => None,
        }
    }

    pub(super) fn is_output(&self) -> bool {
        !matches!(self.kind, StreamKind::Input(_) | StreamKind::Probe(_))
    }

    pub(super) fn state<'w>(&self, world: &'w World) -> &'w [Value] {
        world.heap.as_vector(self.state).unwrap_or_default()
    }

    fn is_open(&self, world: &World) -> bool {
        self.state(world)[IS_OPEN] == Value::T
    }

    pub(crate) fn is_writing_file(&self, world: &World) -> bool {
        matches!(self.kind, StreamKind::FileOutput(_)) && self.is_open(world)
    }

    pub(super) fn check_open(&self, world: &World) -> Result<()> {
        if self.is_open(world) { Ok(()) } else { Err(Error::new("this stream is closed")) }
    }

    /// For input, the offset of the next byte. For output to a string or a vector, the column.
    pub(super) fn place(&self, world: &World) -> usize {
        self.state(world)[PLACE].as_fixnum().unwrap_or_default() as usize
    }

    pub(super) fn set_place(&self, world: &mut World, place: usize) {
        world.heap.set_element(self.state, PLACE, Value::count(place));
    }

    /// The text that has been printed to a string stream.
    pub(super) fn text(&self, world: &World) -> String {
        let pieces = self.state(world)[FIRST_PIECE..].iter();
        pieces.filter_map(|&piece| Some(&**world.heap.as_string(piece)?)).collect()
    }

    /// A string's positions count characters, and a file's count bytes.
    fn position(&self, world: &World) -> Result<Option<usize>> {
        Ok(match &self.kind {
            StreamKind::Input(Input { path: Some(_), .. }) => Some(self.place(world)),
            StreamKind::Input(Input { string, range, .. }) => {
                let characters = indexed(world, *string)?;
                Some(characters.position(self.place(world)) - characters.position(range.start))
            }
            StreamKind::StringOutput => Some(self.text(world).chars().count()),
            StreamKind::VectorOutput(vector) => world.heap.as_vector(*vector).map(<[_]>::len),
            StreamKind::FileOutput(file) => Some(file.position()),
            StreamKind::Broadcast(_) | StreamKind::Probe(_) => None,
        })
    }
}

impl Input {
    /// The byte at a position, if a character starts there or the text ends there.
    fn offset(&self, world: &World, position: usize) -> Result<Option<usize>> {
        if self.path.is_some() {
            return Ok(world.string(self.string)?.is_char_boundary(position).then_some(position));
        }
        let characters = indexed(world, self.string)?;
        let position = characters.position(self.range.start) + position;
        Ok((position <= characters.position(self.range.end)).then(|| characters.offset(position)))
    }
}

/// The stream given or, in place of `t` or `nil`, the value of the variable.
pub(super) fn stream_or(world: &World, stream: Option<Value>, variable: Symbol) -> Value {
    given(stream).filter(|&stream| stream != Value::T).unwrap_or(world.heap.global(variable))
}

/// A stream variable may also hold `t`, for the terminal.
pub(super) fn as_standard(world: &World, value: Value) -> Option<StandardStream> {
    match value {
        Value::T => Some(StandardStream::Terminal),
        _ => world.heap.as_foreign::<StandardStream>(value).map(|stream| *stream),
    }
}

/// `None` for a standard stream.
fn own_or_standard(world: &World, value: Value) -> Result<Option<Rc<Stream>>> {
    match world.heap.as_foreign::<Stream>(value) {
        None if as_standard(world, value).is_none() => Err(world.expected("a stream", value)),
        stream => Ok(stream),
    }
}

/// Fails unless an `:element-type` is absent or stands for characters.
pub(crate) fn check_element_type(world: &World, given: Option<Value>) -> Result<()> {
    let Some(given) = given else { return Ok(()) };
    match given.as_symbol().map(|name| world.heap.name(name)) {
        Some("character" | "base-char" | "standard-char" | ":default") => Ok(()),
        _ => Err(world
            .expected("the element type `character`", given)
            .help("streams hold only text".to_owned())),
    }
}

fn close(world: &mut World, args: &[Value]) -> Result<Value> {
    let [abort] = world.keywords(&args[1..], [":abort"])?;
    let Some(stream) = own_or_standard(world, args[0])? else { return Ok(Value::T) };
    if !stream.is_open(world) {
        return Ok(Value::T);
    }
    world.heap.set_element(stream.state, IS_OPEN, Value::NIL);
    if let StreamKind::FileOutput(file) = &stream.kind {
        world.io.set_unclosed(&file.path, false);
        if given(abort).is_none() {
            file.save(world)?;
        }
    }
    Ok(Value::T)
}

fn file_position(world: &mut World, args: &[Value]) -> Result<Value> {
    let Some(stream) = own_or_standard(world, args[0])? else { return Ok(Value::NIL) };
    stream.check_open(world)?;
    let Some(wanted) = given(args.get(1).copied()) else {
        return Ok(stream.position(world)?.map_or(Value::NIL, Value::count));
    };
    let StreamKind::Input(input) = &stream.kind else {
        return Err(Error::new("only an input stream can be moved to another position"));
    };
    let offset = match wanted.as_symbol().map(|name| world.heap.name(name)) {
        Some(":start") => Some(input.range.start),
        Some(":end") => Some(input.range.end),
        _ => input.offset(world, world.count(wanted)?)?,
    };
    if let Some(offset) = offset {
        stream.set_place(world, offset);
    }
    Ok(offset.is_some().into())
}

fn file_length(world: &mut World, args: &[Value]) -> Result<Value> {
    match world.heap.as_foreign::<Stream>(args[0]).as_ref().map(|stream| &stream.kind) {
        Some(StreamKind::Input(Input { range, path: Some(_), .. })) => Ok(Value::count(range.end)),
        Some(StreamKind::FileOutput(file)) => Ok(Value::count(file.length())),
        _ => Err(world.expected("a stream that reads or writes a file", args[0])),
    }
}
