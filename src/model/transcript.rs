//! What a model has printed, kept so that undo can take it back.

use cool_budget::Budget;
use cool_lang::{FileChange, FileStatus, Host};
use std::cell::RefCell;
use std::io;
use std::path::Path;
use std::rc::Rc;

const MOST_BYTES: usize = 64 << 10;

/// The latest output. Clones see each other's writes. Checkpoints share the text until it changes.
#[derive(Clone, Default)]
pub(super) struct Transcript(Rc<RefCell<Rc<String>>>);

impl Transcript {
    pub(super) fn text(&self) -> Rc<String> {
        self.0.borrow().clone()
    }

    pub(super) fn replace(&self, text: Rc<String>) {
        self.0.replace(text);
    }

    /// A host that prints to this transcript, has no input, and reaches files through `files`.
    pub(super) fn host(&self, files: Box<dyn Host>) -> Box<dyn Host> {
        Box::new(Recorder { transcript: self.clone(), files })
    }
}

struct Recorder {
    transcript: Transcript,
    files: Box<dyn Host>,
}

impl Host for Recorder {
    fn budget(&self) -> Budget {
        self.files.budget()
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        let mut shared = self.transcript.0.borrow_mut();
        let kept = Rc::make_mut(&mut shared);
        kept.push_str(text);
        // Dropping half at a time keeps a long run of writes linear.
        if kept.len() > MOST_BYTES {
            let start = (0..=kept.len() - MOST_BYTES / 2).rfind(|&at| kept.is_char_boundary(at));
            *kept = kept[start.unwrap_or_default()..].to_owned();
        }
        Ok(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn read_file(&mut self, path: &Path) -> io::Result<String> {
        self.files.read_file(path)
    }

    fn read_encoded(&mut self, path: &Path, encoding: &str) -> io::Result<String> {
        self.files.read_encoded(path, encoding)
    }

    fn file_status(&mut self, path: &Path) -> io::Result<Option<FileStatus>> {
        self.files.file_status(path)
    }

    fn change_file(&mut self, path: &Path, change: FileChange) -> io::Result<()> {
        self.files.change_file(path, change)
    }

    fn write_errors(&mut self, text: &str) {
        self.files.write_errors(text);
    }

    fn write_file(&mut self, path: &Path, text: &str) -> io::Result<()> {
        self.files.write_file(path, text)
    }
}
