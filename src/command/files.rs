//! Writing a file whole or not at all.

use cool_lang::{Error, Result};
use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// Replaces a file's contents. If that fails, the old file is left as it was.
pub(crate) fn replace(path: &Path, text: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe must not be replaced by a file.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fs::write(path, text);
    }
    if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let folder =
        target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft =
        tempfile::Builder::new().make_in(folder, |draft| fs::File::create_new(draft))?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.write_all(text.as_bytes())?;
    draft.as_file().sync_all()?;
    draft.persist(target)?;
    Ok(())
}

/// [`replace`], with an error that names the file.
pub(crate) fn save(path: &Path, text: &str) -> Result<()> {
    replace(path, text)
        .map_err(|error| Error::new(format!("cannot write {}: {error}", path.display())))
}
