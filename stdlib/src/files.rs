//! Finding and reading the files that programs and models name.

use crate::data::{file_error, new_string};
use cool_formats::Failure;
use cool_lang::{Builtin, Error, Machine, Result, Span, World};
use cool_objects::Value;
use std::path::{Component, Path, PathBuf};

pub(crate) const BUILTINS: &[Builtin] = &[Builtin::control(
    "(read-file file)",
    "A file's text. The path starts from the file that names it.",
    |machine, args| {
        let path = named_path(machine, args[0])?;
        let text = read_text(&mut machine.world, &path)?;
        new_string(&mut machine.world, &text)
    },
)];

/// The path that a built-in's argument names.
pub(crate) fn named_path(machine: &Machine, name: Value) -> Result<PathBuf> {
    Ok(beside(&machine.world, machine.call_site(), &machine.world.string(name)?))
}

/// The path `name`, as seen from the file that `site` is in.
pub(crate) fn beside(world: &World, site: Option<Span>, name: &str) -> PathBuf {
    let folder = site.and_then(|site| Path::new(world.sources.file(site)).parent());
    folder.map_or(name.into(), |folder| folder.join(name))
}

/// The path without its `.` and `..` steps, to recognise a file that is reached twice.
pub fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for step in path.components() {
        match step {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => _ = tidy.pop(),
            _ => tidy.push(step),
        }
    }
    tidy
}

fn read_text(world: &mut World, path: &Path) -> Result<String> {
    let text = world.io.read_file(path);
    world.check_interrupt()?;
    text.map_err(|error| file_error("read", path, &error))
}

/// Adds a file's text to the world's sources, and gives its span.
pub(crate) fn read(world: &mut World, path: &Path) -> Result<Span> {
    let text = read_text(world, path)?;
    world.sources.add(&path.to_string_lossy(), text)
}

/// The error for a reader's failure on the text at `source`.
pub(crate) fn read_error(failure: Failure, source: Span) -> Error {
    match failure {
        Failure::Mistake(mistake) => Error::new(mistake.message).at(source.part(mistake.span)),
        Failure::Stopped(stop) => stop.into(),
    }
}
