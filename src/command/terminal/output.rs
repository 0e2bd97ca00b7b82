//! What the program prints, and the progress line that gives way to it.

use super::progress::Progress;
use cool::files::Polled;
use cool_budget::Budget;
use std::io::{self, BufWriter, IsTerminal, Write};

/// Where the program's own output goes.
#[derive(Clone, Copy)]
pub(crate) enum ProgramOutput {
    /// To standard output: it is the command's result.
    StandardOutput,
    /// To standard error, out of the way of the command's result.
    StandardError,
}

pub(super) struct Output {
    stream: BufWriter<Box<dyn Write>>,
    /// A person is watching, so output is not held back.
    is_live: bool,
    /// What a watched terminal shows on its last line.
    last_line: String,
    progress: Option<Progress>,
}

impl Output {
    pub(super) fn new(destination: ProgramOutput, budget: &Budget) -> Self {
        let (stream, is_live): (Box<dyn Write>, _) = match destination {
            ProgramOutput::StandardOutput => {
                (Box::new(Polled::new(io::stdout(), budget)), io::stdout().is_terminal())
            }
            ProgramOutput::StandardError => (Box::new(Polled::new(io::stderr(), budget)), true),
        };
        Self { stream: BufWriter::new(stream), is_live, last_line: String::new(), progress: None }
    }

    pub(super) fn write(&mut self, text: &str) -> io::Result<()> {
        self.end_progress();
        self.stream.write_all(text.as_bytes())?;
        if !self.is_live {
            return Ok(());
        }
        match text.rsplit_once('\n') {
            Some((_, rest)) => rest.clone_into(&mut self.last_line),
            None => self.last_line.push_str(text),
        }
        self.flush()
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }

    /// The unfinished last line, for the line editor to draw afresh.
    pub(super) fn take_last_line(&mut self) -> String {
        std::mem::take(&mut self.last_line)
    }

    pub(super) fn show_progress(&mut self, activity: &str) {
        if io::stderr().is_terminal() {
            self.progress.get_or_insert_with(Progress::start).show(activity);
        }
    }

    pub(super) fn end_progress(&mut self) {
        self.progress = None;
    }
}
