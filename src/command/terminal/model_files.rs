//! The files that the run has read as a model, which no result may overwrite.

use cool_lang::FileStatus;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

/// What a model found in files while it loaded, so that a copy of it can find the same.
#[derive(Default)]
pub(crate) struct Findings {
    /// What each file held, each time that it was read.
    pub(crate) texts: HashMap<PathBuf, Vec<String>>,
    /// Each path that was probed and what was there, in order.
    pub(crate) statuses: Vec<(PathBuf, Option<FileStatus>)>,
}

#[derive(Default)]
pub(super) struct ModelFiles {
    paths: BTreeSet<PathBuf>,
    /// While this is present, it gains what is found.
    pub(super) findings: Option<Findings>,
}

impl ModelFiles {
    pub(super) fn add(&mut self, path: &Path, text: &str) {
        if let Some(findings) = &mut self.findings {
            findings.texts.entry(path.to_owned()).or_default().push(text.to_owned());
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
