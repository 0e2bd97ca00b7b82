//! Finding and reading the files that programs and models name.

use cool_formats::Failure;
use cool_lang::{Error, Result, Span, World};
use std::path::{Component, Path, PathBuf};

/// The path `name`, as seen from the file that `site` is in.
pub(crate) fn beside(world: &World, site: Option<Span>, name: &str) -> PathBuf {
    let folder = site.and_then(|site| Path::new(world.sources.file(site)).parent());
    folder.map_or(name.into(), |folder| folder.join(name))
}

/// The path without its `.` and `..` steps, to recognise a file that is reached twice.
pub(crate) fn tidied(path: &Path) -> PathBuf {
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

/// Adds a file's text to the world's sources, and gives its span.
pub(crate) fn read(world: &mut World, path: &Path) -> Result<Span> {
    let name = path.to_string_lossy();
    let text = world.io.read_file(path);
    world.check_interrupt()?;
    let text = text.map_err(|error| Error::new(format!("cannot read {name}: {error}")))?;
    world.sources.add(&name, text)
}

/// The error for a reader's failure on the text at `source`.
pub(crate) fn read_error(failure: Failure, source: Span) -> Error {
    match failure {
        Failure::Mistake(mistake) => Error::new(mistake.message).at(source.part(mistake.span)),
        Failure::Stopped(stop) => stop.into(),
    }
}
