//! The files that the run has read as a model, which no result may overwrite.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub(super) struct ModelFiles(BTreeSet<PathBuf>);

impl ModelFiles {
    pub(super) fn add(&mut self, path: &Path) {
        // Standard input may have been redirected from a file.
        let path = if path.to_str() == Some("-") { Path::new("/dev/stdin") } else { path };
        self.0.insert(path.to_owned());
    }

    /// The name under which this very file was read, whatever links lead to it.
    pub(super) fn find(&self, target: &Path) -> Option<&Path> {
        // Writing to a device or a pipe destroys nothing, and opening one could block.
        let identity =
            |path: &Path| path.is_file().then(|| same_file::Handle::from_path(path).ok()).flatten();
        let target = identity(target)?;
        self.0.iter().map(PathBuf::as_path).find(|path| identity(path).as_ref() == Some(&target))
    }
}
