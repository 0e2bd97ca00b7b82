//! Opening files as streams, and finding, moving and deleting them.

use crate::data::{
    FileOutput, Input, OldContents, Stream, StreamKind, change_file, check_element_type,
    file_error, new_string,
};
use crate::files::named_path;
use cool_lang::{Builtin, Error, FileChange, FileStatus, Machine, Result, World, suggest};
use cool_objects::Value;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

#[rustfmt::skip]
pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::control("(open file &key direction if-exists if-does-not-exist external-format element-type)",
        "A stream that reads a file, or that writes it when closed. The path starts from the file that names it.", open),
    Builtin::control("(probe-file file)", "The full path of a file or a folder, or nil if there is none.", |machine, args| {
        let path = path_of(machine, args[0])?;
        let world = &mut machine.world;
        status(world, &path)?.map_or(Ok(Value::NIL), |found| path_value(world, &found.path))
    }),
    Builtin::control("(truename file)", "Like `probe-file`, but a missing file is an error.", |machine, args| {
        let path = path_of(machine, args[0])?;
        let world = &mut machine.world;
        let found = status(world, &path)?.ok_or_else(|| file_error("find", &path, &ErrorKind::NotFound.into()))?;
        path_value(world, &found.path)
    }),
    Builtin::control("(delete-file file)", "Deletes a file.", |machine, args| {
        let path = written_path(machine, args[0])?;
        change_file(&mut machine.world, "delete", &path, FileChange::Delete).map(|()| Value::T)
    }),
    Builtin::control("(rename-file file new-name)",
        "Moves a file. The new name starts from the file's own folder. Gives that name, and the old and the new full path.", rename),
    Builtin::control("(ensure-directories-exist file)",
        "Makes the folders up to the last `/` of a path. Gives the path, and whether any was missing.", ensure_folders),
];

const DIRECTIONS: &[&str] = &[":input", ":output", ":probe"];
const IF_MISSING: &[&str] = &[":error", ":create", "nil"];
#[rustfmt::skip]
const IF_EXISTS: &[&str] = &[
    ":error", ":supersede", ":append", ":overwrite", ":rename", ":rename-and-delete", ":new-version", "nil",
];

/// The path that a string names, or that a stream was opened on.
fn path_of(machine: &Machine, file: Value) -> Result<PathBuf> {
    if machine.world.heap.as_string(file).is_some_and(|name| name.is_empty()) {
        return Err(machine.world.expected("the name of a file", file));
    }
    let stream = machine.world.heap.as_foreign::<Stream>(file);
    stream.and_then(|stream| stream.path().cloned()).map_or_else(|| named_path(machine, file), Ok)
}

/// The same, for a file to move or delete. That of an open stream would still be the old one.
fn written_path(machine: &Machine, file: Value) -> Result<PathBuf> {
    let stream = machine.world.heap.as_foreign::<Stream>(file);
    if stream.is_some_and(|stream| stream.is_writing_file(&machine.world)) {
        let help = "close the stream first, or discard its output with (close stream :abort t)";
        return Err(Error::new("this stream has not written its file yet").help(help.to_owned()));
    }
    path_of(machine, file)
}

fn path_value(world: &mut World, path: &Path) -> Result<Value> {
    new_string(world, &path.to_string_lossy())
}

fn status(world: &mut World, path: &Path) -> Result<Option<FileStatus>> {
    world.io.file_status(path).map_err(|error| file_error("look for", path, &error))
}

/// The name of the symbol given, which must be one of `names`.
fn option(
    world: &World,
    given: Option<Value>,
    names: &[&'static str],
) -> Result<Option<&'static str>> {
    let Some(given) = given else { return Ok(None) };
    let name = given.as_symbol().map_or("", |name| world.heap.name(name));
    match names.iter().find(|&&known| known == name) {
        Some(known) => Ok(Some(known)),
        None => Err(world.expected(&names.join(" or "), given).help(suggest(name, names))),
    }
}

/// The name of the encoding that an `:external-format` asks for.
fn encoding(world: &World, given: Option<Value>) -> Result<Option<String>> {
    let Some(given) = given else { return Ok(None) };
    let symbol = given.as_symbol().map(|name| world.heap.name(name).trim_start_matches(':'));
    let name = symbol.or(world.heap.as_string(given).map(|name| &**name));
    let name = name.ok_or_else(|| world.expected("an encoding, such as :utf-8", given))?;
    Ok((name != "default").then(|| name.to_ascii_lowercase()))
}

/// A file that is about to be opened.
struct Opening {
    path: PathBuf,
    encoding: Option<String>,
    if_missing: &'static str,
}

fn open(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let path = path_of(machine, args[0])?;
    let world = &mut machine.world;
    let names =
        [":direction", ":if-exists", ":if-does-not-exist", ":external-format", ":element-type"];
    let [direction, if_exists, if_missing, format, element_type] =
        world.keywords(&args[1..], names)?;
    check_element_type(world, element_type)?;
    let direction = option(world, direction, DIRECTIONS)?.unwrap_or(":input");
    let if_exists = option(world, if_exists, IF_EXISTS)?.unwrap_or(":error");
    let if_missing =
        option(world, if_missing, IF_MISSING)?.unwrap_or(match (direction, if_exists) {
            (":probe", _) => "nil",
            (":input", _) | (_, ":append" | ":overwrite") => ":error",
            _ => ":create",
        });
    let opening = Opening { path, encoding: encoding(world, format)?, if_missing };
    let kind = match (direction, opening.encoding.as_deref()) {
        (":output", None | Some("utf-8" | "utf8")) => opening.for_output(world, if_exists)?,
        (":output", _) => {
            let error = world.expected("the encoding :utf-8", format.unwrap_or_default());
            return Err(error.help("files are written only in UTF-8".to_owned()));
        }
        (":input", _) => opening.for_input(world)?,
        _ => opening.find_or_create(world)?.then_some(StreamKind::Probe(opening.path)),
    };
    Ok(kind.map_or(Value::NIL, |kind| Stream::make(world, kind)))
}

impl Opening {
    fn read(&self, world: &mut World) -> Result<String> {
        let text = match &self.encoding {
            Some(encoding) => world.io.read_encoded(&self.path, encoding),
            None => world.io.read_file(&self.path),
        };
        world.check_interrupt()?;
        text.map_err(|error| file_error("read", &self.path, &error))
    }

    fn refusal(&self, kind: ErrorKind, reason: &str) -> Error {
        file_error("open", &self.path, &io::Error::new(kind, reason))
    }

    /// Whether the file exists, once `:if-does-not-exist` has been followed.
    fn find_or_create(&self, world: &mut World) -> Result<bool> {
        match (status(world, &self.path)?, self.if_missing) {
            (Some(_), _) => Ok(true),
            (None, "nil") => Ok(false),
            (None, ":error") => Err(self.refusal(ErrorKind::NotFound, "it does not exist")),
            (None, _) => {
                change_file(world, "create", &self.path, FileChange::Append("")).map(|()| true)
            }
        }
    }

    fn for_input(self, world: &mut World) -> Result<Option<StreamKind>> {
        // Reading reports a missing file by itself, and also knows `-` as standard input.
        if self.if_missing != ":error" && !self.find_or_create(world)? {
            return Ok(None);
        }
        let text = self.read(world)?;
        let (string, range) = (new_string(world, &text)?, 0..text.len());
        Ok(Some(StreamKind::Input(Input { string, range, path: Some(self.path) })))
    }

    /// What is not overwritten is written back decoded, so decoding must have left it alone.
    fn overwritten(&self, world: &mut World, found: &FileStatus) -> Result<OldContents> {
        let text = self.read(world)?;
        if text.len() as u64 != found.bytes {
            let reason = "overwriting a part of it would change its encoding or its line ends";
            let error = self.refusal(ErrorKind::InvalidData, reason);
            return Err(error.help("read it, and then use :if-exists :supersede".to_owned()));
        }
        Ok(OldContents::Overwritten(text))
    }

    fn for_output(self, world: &mut World, if_exists: &str) -> Result<Option<StreamKind>> {
        let old = match (status(world, &self.path)?, self.if_missing, if_exists) {
            (None, "nil", _) | (Some(_), _, "nil") => return Ok(None),
            (None, ":error", _) => {
                let error = self.refusal(ErrorKind::NotFound, "it does not exist");
                return Err(error.help("add :if-does-not-exist :create".to_owned()));
            }
            (Some(_), _, ":error") => {
                let error = self.refusal(ErrorKind::AlreadyExists, "it exists already");
                return Err(
                    error.help("add :if-exists :supersede, or :if-exists :append".to_owned())
                );
            }
            (found, _, ":append") => {
                OldContents::Kept(found.map_or(0, |found| found.bytes as usize))
            }
            (Some(found), _, ":overwrite") => self.overwritten(world, &found)?,
            (Some(_), _, ":rename") => OldContents::BackedUp,
            _ => OldContents::Dropped,
        };
        change_file(world, "write", &self.path, FileChange::Check)?;
        world.io.set_unclosed(&self.path, true);
        Ok(Some(StreamKind::FileOutput(FileOutput::new(self.path, old))))
    }
}

fn rename(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let old = written_path(machine, args[0])?;
    let world = &mut machine.world;
    let new = old.parent().unwrap_or(Path::new("")).join(&*world.string(args[1])?);
    let full_path = |world: &mut World, path: &Path| {
        let found = status(world, path)?;
        path_value(world, found.as_ref().map_or(path, |found| &found.path))
    };
    let old_path = full_path(world, &old)?;
    change_file(world, "rename", &old, FileChange::MoveTo(&new))?;
    let new_path = full_path(world, &new)?;
    world.then_values(&[new_path, old_path, new_path])
}

fn ensure_folders(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let path = named_path(machine, args[0])?;
    let world = &mut machine.world;
    let is_folder = world.string(args[0])?.ends_with(std::path::is_separator);
    let folder = if is_folder { Some(path.as_path()) } else { path.parent() };
    let missing = match folder.filter(|folder| !folder.as_os_str().is_empty()) {
        Some(folder) if status(world, folder)?.is_none() => Some(folder),
        _ => None,
    };
    if let Some(folder) = missing {
        change_file(world, "make the folder", folder, FileChange::MakeFolder)?;
    }
    world.then_values(&[args[0], missing.is_some().into()])
}
