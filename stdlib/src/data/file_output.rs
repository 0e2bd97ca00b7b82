//! Output for a file. It is held in memory, and the file changes only when the stream is closed.
//!
//! Backtracking can reopen a stream, which may then be closed again. Each time, the file gets all
//! that has been printed to the stream so far.

use cool_lang::{Error, FileChange, Result, World, column_after, io_error};
use std::cell::{Cell, RefCell};
use std::io;
use std::path::{Path, PathBuf};

/// What becomes of the old contents of a file.
pub(crate) enum OldContents {
    Dropped,
    /// They go to a file with `.bak` added to its name.
    BackedUp,
    /// The output follows them. They are this many bytes.
    Kept(usize),
    /// The output takes the place of as many of these characters as it has.
    Overwritten(String),
}

pub(crate) struct FileOutput {
    pub(super) path: PathBuf,
    old: OldContents,
    text: RefCell<String>,
    column: Cell<usize>,
    /// How much of the text the file had been given when the stream was last closed.
    saved: Cell<Option<usize>>,
}

impl FileOutput {
    pub(crate) fn new(path: PathBuf, old: OldContents) -> Self {
        Self { path, old, text: RefCell::default(), column: Cell::new(0), saved: Cell::new(None) }
    }

    pub(super) fn bytes(&self) -> usize {
        let old = if let OldContents::Overwritten(old) = &self.old { old.len() } else { 0 };
        self.path.as_os_str().len() + self.text.borrow().capacity() + old
    }

    pub(super) fn column(&self) -> usize {
        self.column.get()
    }

    pub(super) fn position(&self) -> usize {
        self.text.borrow().len() + if let OldContents::Kept(bytes) = self.old { bytes } else { 0 }
    }

    pub(super) fn length(&self) -> usize {
        self.position() + self.old_tail().len()
    }

    /// What has not been overwritten.
    fn old_tail(&self) -> &str {
        let OldContents::Overwritten(old) = &self.old else { return "" };
        let first = old.char_indices().nth(self.text.borrow().chars().count());
        first.map_or("", |(offset, _)| &old[offset..])
    }

    pub(super) fn write(&self, world: &mut World, added: &str) -> Result<()> {
        let mut text = self.text.borrow_mut();
        world.check_size(text.len() + added.len())?;
        let capacity = text.capacity();
        if capacity < text.len() + added.len() {
            // Doubling would leave as much as half of the memory limit unused.
            let spare = text.len() / 4;
            text.reserve_exact(added.len() + spare);
            world.heap.charge(text.capacity() - capacity);
        }
        text.push_str(added);
        self.column.set(column_after(self.column.get(), added));
        Ok(())
    }

    pub(super) fn save(&self, world: &mut World) -> Result<()> {
        world.check_interrupt()?;
        let (text, path) = (self.text.borrow(), &self.path);
        let mut change = |change: FileChange| change_file(world, "write", path, change);
        match (&self.old, self.saved.get()) {
            (OldContents::Kept(_), saved) => {
                change(FileChange::Append(&text[saved.unwrap_or(0)..]))
            }
            (OldContents::Overwritten(_), _) => {
                change(FileChange::Replace(&[&text, self.old_tail()].concat()))
            }
            (OldContents::BackedUp, None) => {
                let mut backup = path.clone().into_os_string();
                backup.push(".bak");
                change(FileChange::CopyTo(Path::new(&backup)))?;
                change(FileChange::Replace(&text))
            }
            _ => change(FileChange::Replace(&text)),
        }?;
        self.saved.set(Some(text.len()));
        Ok(())
    }
}

/// The error for a failure to do what the verb says to a file.
pub(crate) fn file_error(verb: &str, path: &Path, error: &io::Error) -> Error {
    io_error(&format!("cannot {verb} {}", path.display()), error)
}

pub(crate) fn change_file(
    world: &mut World,
    verb: &str,
    path: &Path,
    change: FileChange,
) -> Result<()> {
    world.io.change_file(path, change).map_err(|error| file_error(verb, path, &error))
}
