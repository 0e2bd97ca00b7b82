//! What a path that is to be written really leads to.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

pub(super) enum Destination {
    /// A regular file, or the place for a new one. Its last step is not a link.
    File(PathBuf),
    /// A device, a pipe or an open descriptor, which must not be replaced by a file.
    Stream,
    /// A descriptor that shares our standard output. Opening it afresh would give a second
    /// position in the file, and the two would write over each other.
    StandardOutput,
    StandardError,
}

impl Destination {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let mut place = path.to_owned();
        for _ in 0..=MOST_LINKS {
            if is_descriptor(&place) {
                return Self::of_descriptor(&place);
            }
            match fs::read_link(&place) {
                Ok(target) => place = place.parent().unwrap_or(Path::new("")).join(target),
                Err(_) if fs::metadata(&place).is_ok_and(|found| !found.is_file()) => {
                    return Ok(Self::Stream);
                }
                Err(_) => return Ok(Self::File(place)),
            }
        }
        Err(io::Error::other("its links lead round in a circle"))
    }

    fn of_descriptor(path: &Path) -> io::Result<Self> {
        // The link's own permissions tell how the descriptor was opened.
        if fs::symlink_metadata(path)?.permissions().readonly() {
            return Err(io::Error::other("it is open only for reading"));
        }
        #[cfg(unix)]
        {
            use rustix::fs::{Stat, fstat, stat};
            let target = stat(path)?;
            let is_target =
                |other: Stat| (other.st_dev, other.st_ino) == (target.st_dev, target.st_ino);
            if fstat(io::stdout()).is_ok_and(is_target) {
                return Ok(Self::StandardOutput);
            }
            if fstat(io::stderr()).is_ok_and(is_target) {
                return Ok(Self::StandardError);
            }
        }
        Ok(Self::Stream)
    }
}

/// Whether the path is in `/dev/fd` or `/proc/*/fd`, under any spelling.
fn is_descriptor(path: &Path) -> bool {
    fs::canonicalize(folder_of(path)).is_ok_and(|folder| {
        folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
    })
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
