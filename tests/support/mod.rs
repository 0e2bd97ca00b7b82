//! Running COOL in this process, with its input and output in memory.

use cool_lang::{Extent, FileChange, Host, Machine};
use cool_stdlib::{Format, load_text};
use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

struct Memory {
    input: VecDeque<String>,
    output: Rc<RefCell<String>>,
    warnings: Rc<RefCell<String>>,
    /// The files that the program has written. They hide those on the disk.
    files: HashMap<PathBuf, String>,
}

impl Host for Memory {
    fn write(&mut self, text: &str) -> io::Result<()> {
        self.output.borrow_mut().push_str(text);
        Ok(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(self.input.pop_front())
    }

    fn note(&mut self, text: &str) {
        if text.starts_with("warning:") {
            self.warnings.borrow_mut().push_str(text);
        }
    }

    fn read_file(&mut self, path: &Path) -> io::Result<String> {
        self.files.get(path).cloned().map_or_else(|| std::fs::read_to_string(path), Ok)
    }

    fn change_file(&mut self, path: &Path, change: FileChange) -> io::Result<()> {
        match change {
            FileChange::Check => {}
            FileChange::Replace(text) => _ = self.files.insert(path.into(), text.into()),
            FileChange::Delete => _ = self.files.remove(path).ok_or(io::ErrorKind::NotFound)?,
            _ => return Err(io::ErrorKind::Unsupported.into()),
        }
        Ok(())
    }
}

/// When the collector runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Collect {
    Normally,
    AtEveryAllocation,
}

pub(crate) const BOTH_COLLECTORS: [Collect; 2] = [Collect::Normally, Collect::AtEveryAllocation];

/// What a program printed, its warnings, and the report of the error that ended it.
#[derive(Debug, PartialEq)]
pub(crate) struct Outcome {
    pub(crate) output: String,
    pub(crate) warnings: String,
    pub(crate) error: Option<String>,
}

pub(crate) fn run(name: &str, source: &str, input: &[&str], collect: Collect) -> Outcome {
    let output = Rc::new(RefCell::new(String::new()));
    let input = input.iter().map(|line| format!("{line}\n")).collect();
    let warnings = Rc::new(RefCell::new(String::new()));
    let host =
        Memory { input, output: output.clone(), warnings: warnings.clone(), files: HashMap::new() };
    let mut machine = Machine::new(&cool_stdlib::library(), Box::new(host)).unwrap();
    if collect == Collect::AtEveryAllocation {
        machine.world.heap.collect_at_every_allocation();
    }
    let result = load_text(&mut machine, name, source.into(), Format::of(Path::new(name)));
    machine.warn(if result.is_ok() { Extent::Whole } else { Extent::Part });
    Outcome {
        output: output.take(),
        warnings: warnings.take(),
        error: result.err().map(|error| machine.world.sources.report(&error, false)),
    }
}
