//! The files that the run has read as a model, which no result may overwrite.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

#[derive(Default)]
pub(super) struct ModelFiles {
    paths: BTreeSet<PathBuf>,
    /// While this is present, it gains what each file held.
    pub(super) texts: Option<HashMap<PathBuf, String>>,
}

impl ModelFiles {
    pub(super) fn add(&mut self, path: &Path, text: &str) {
        if let Some(texts) = &mut self.texts {
            texts.insert(path.to_owned(), text.to_owned());
        }
        // Standard input may have been redirected from a file.
        let path = if path.to_str() == Some("-") { Path::new("/dev/stdin") } else { path };
        self.paths.insert(path.to_owned());
    }

    /// The name under which this very file was read, whatever links lead to it.
    pub(super) fn find(&self, target: &Path) -> Option<&Path> {
        // Writing to a device or a pipe destroys nothing, and opening one could block.
        let identity =
            |path: &Path| path.is_file().then(|| same_file::Handle::from_path(path).ok()).flatten();
        let target = identity(target)?;
        self.paths
            .iter()
            .map(PathBuf::as_path)
            .find(|path| identity(path).as_ref() == Some(&target))
    }
}
