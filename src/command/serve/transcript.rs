//! A host that keeps what the daemons print, for the page.

use crate::terminal::Terminal;
use cool_budget::Budget;
use cool_lang::Host;
use std::cell::RefCell;
use std::io;
use std::path::Path;
use std::rc::Rc;

const MOST_BYTES: usize = 64 << 10;

/// The latest output. Clones share it.
#[derive(Clone)]
pub(super) struct Transcript {
    kept: Rc<RefCell<String>>,
    /// Files are still reached through this.
    terminal: Terminal,
}

impl Transcript {
    pub(super) fn new(terminal: &Terminal) -> Self {
        Self { kept: Rc::default(), terminal: terminal.clone() }
    }

    pub(super) fn text(&self) -> String {
        self.kept.borrow().clone()
    }

    pub(super) fn replace(&self, text: &str) {
        self.kept.replace(text.to_owned());
    }
}

impl Host for Transcript {
    fn budget(&self) -> Budget {
        self.terminal.budget()
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        let mut kept = self.kept.borrow_mut();
        kept.push_str(text);
        // Dropping half at a time keeps a long run of writes linear.
        if kept.len() > MOST_BYTES {
            let start = (kept.len() - MOST_BYTES / 2..).find(|&at| kept.is_char_boundary(at));
            kept.drain(..start.unwrap_or_default());
        }
        Ok(())
    }

    /// Nobody is at the terminal, so waiting for it would hang the page.
    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn read_file(&mut self, path: &Path) -> io::Result<String> {
        match path.to_str() {
            Some("-") => Ok(String::new()),
            _ => self.terminal.read_file(path),
        }
    }

    fn write_file(&mut self, path: &Path, text: &str) -> io::Result<()> {
        self.terminal.write_file(path, text)
    }
}
