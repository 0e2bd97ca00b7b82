//! Writing a file whole or not at all.

use super::Files;
use super::destination::{Destination, folder_of};
use super::polled::{Polled, open_to_append};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use tempfile::NamedTempFile;

impl Files {
    /// Replaces a file's contents. If that fails, the old file is left as it was.
    ///
    /// A link is followed, even if it leads to no file yet. A device, a pipe or a descriptor such
    /// as `/dev/stdout` is written to, after whatever it holds.
    pub fn replace(&self, path: &Path, text: &str) -> io::Result<()> {
        let (budget, bytes) = (&self.budget, text.as_bytes());
        match Destination::of(path)? {
            Destination::File(target) => self.replace_file(&target, bytes),
            Destination::Stream => {
                Polled::new(open_to_append(path, budget)?, budget).write_all(bytes)
            }
            Destination::StandardOutput => Polled::new(io::stdout(), budget).write_all(bytes),
            Destination::StandardError => Polled::new(io::stderr(), budget).write_all(bytes),
        }
    }

    /// Writes a temporary file beside the target, and then renames it.
    pub(super) fn replace_file(&self, target: &Path, bytes: &[u8]) -> io::Result<()> {
        let temporary = replacement_for(target)?;
        Polled::new(temporary.as_file(), &self.budget).write_all(bytes)?;
        temporary.as_file().sync_all()?;
        temporary.persist(target)?;
        Ok(())
    }
}

/// An empty file beside the target, with its permissions. It is deleted unless it is renamed.
pub(super) fn replacement_for(target: &Path) -> io::Result<NamedTempFile> {
    let permissions = fs::metadata(target).ok().map(|existing| existing.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
    }
    let folder = folder_of(target);
    let temporary = tempfile::Builder::new()
        .make_in(folder, |temporary| File::create_new(temporary))
        .map_err(|error| folder_error(folder, &error))?;
    if let Some(permissions) = permissions {
        temporary.as_file().set_permissions(permissions)?;
    }
    Ok(temporary)
}

fn folder_error(folder: &Path, error: &io::Error) -> io::Error {
    // A bare dot would be easy to overlook in a sentence.
    let current = std::env::current_dir().ok().filter(|_| folder == Path::new("."));
    let name = current.as_deref().unwrap_or(folder).display();
    let message = match error.kind() {
        ErrorKind::NotFound if !folder.exists() => format!("the folder {name} does not exist"),
        ErrorKind::NotADirectory => format!("{name} is not a folder"),
        _ => format!("no file can be made in the folder {name}: {error}"),
    };
    io::Error::new(error.kind(), message)
}
