//! The process's standard streams and files, as the machine's host.

mod completion;
mod editor;
mod input;
mod model_files;
mod output;
mod progress;

use crate::arguments::Settings;
use cool::files::{Files, Polled};
use cool_budget::Budget;
use cool_formats::{DecodeError, DecodeProblem};
use cool_lang::{
    Error, FileChange, FileStatus, Host, Result, Sources, World, io_error, visible_lines,
};
use input::Input;
use model_files::ModelFiles;
use output::Output;
use std::cell::RefCell;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::rc::Rc;

pub(crate) use model_files::Findings;
pub(crate) use output::ProgramOutput;

/// Clones share everything. The machine has one, and the command another.
#[derive(Clone)]
pub(crate) struct Terminal {
    files: Files,
    /// Whether the file `-` is standard input. If not, it is empty.
    has_input: bool,
    model_files: Rc<RefCell<ModelFiles>>,
    input: Rc<RefCell<Input>>,
    output: Rc<RefCell<Output>>,
}

impl Terminal {
    pub(crate) fn new(destination: ProgramOutput, settings: &Settings) -> Self {
        let files = Files {
            encoding: settings.encoding,
            most_bytes: settings.limits().memory,
            budget: Budget::default(),
        };
        Self {
            has_input: true,
            model_files: Rc::default(),
            input: Rc::new(RefCell::new(Input::new(&files))),
            output: Rc::new(RefCell::new(Output::new(destination, &files.budget))),
            files,
        }
    }

    /// The same terminal, on which the file `-` is empty.
    pub(crate) fn without_input(&self) -> Self {
        Self { has_input: false, ..self.clone() }
    }

    /// Whether a person is typing, and sees the output.
    pub(crate) fn is_interactive(&self) -> bool {
        self.input.borrow().is_interactive()
    }

    /// A line typed after `prompt`, with history and completion. It follows the `earlier` lines of
    /// its entry.
    pub(crate) fn read_entry(
        &self,
        prompt: &str,
        earlier: &str,
        world: &World,
    ) -> io::Result<Option<String>> {
        self.input.borrow_mut().read_entry(prompt, earlier, world)
    }

    /// Adds an entry to the prompt's history.
    pub(crate) fn remember(&self, entry: &str) {
        self.input.borrow_mut().remember(entry);
    }

    /// Drops what is left of a paste.
    pub(crate) fn discard_pasted_lines(&self) {
        self.input.borrow_mut().discard_pasted_lines();
    }

    /// The text of a file that is no part of the model, or of standard input for `-`.
    pub(crate) fn read_text(&self, path: &Path) -> io::Result<String> {
        let text = match path.to_str() {
            Some("-") if !self.has_input => Ok(String::new()),
            Some("-") => self.input.borrow_mut().rest(),
            _ => self.files.read(path),
        };
        text.map_err(name_the_flag)
    }

    /// From now on, keeps what the model finds in files.
    pub(crate) fn keep_findings(&self) {
        self.model_files.borrow_mut().findings = Some(Findings::default());
    }

    /// What has been kept. No more is.
    pub(crate) fn take_findings(&self) -> Findings {
        self.model_files.borrow_mut().findings.take().unwrap_or_default()
    }

    /// Writes a command's result to a file, unless the model was read from that file.
    pub(crate) fn save(&self, path: &Path, text: &str) -> Result<()> {
        self.files.budget.check()?;
        self.check_may_save(path)?;
        self.output.borrow_mut().end_progress();
        let saved = self.files.replace(path, text);
        saved.map_err(|error| io_error(&format!("cannot write {}", path.display()), &error))
    }

    /// Fails if saving to `path` would destroy a part of the model.
    pub(crate) fn check_may_save(&self, path: &Path) -> Result<()> {
        let model_files = self.model_files.borrow();
        let Some(original) = model_files.find(path) else { return Ok(()) };
        let alias = match original == path {
            true => String::new(),
            false => format!(", as {}", original.display()),
        };
        let message =
            format!("will not overwrite {}: the model was read from it{alias}", path.display());
        Err(Error::new(message).help("name another file".to_owned()))
    }

    /// Prints a command's own answer on standard output. Its names must be spelled out already.
    pub(crate) fn answer(&self, text: &str) -> Result<()> {
        self.output.borrow_mut().end_progress();
        let written = Polled::new(io::stdout(), &self.files.budget).write_all(text.as_bytes());
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(io_error("cannot write the output", &error))
            }
            _ => Ok(()),
        }
    }

    /// Prints a warning or a note on standard error.
    pub(crate) fn tell(&self, text: &str) {
        self.write_error(&visible_lines(text));
    }

    pub(crate) fn report(&self, sources: &Sources, error: &Error) {
        let takes_colour = io::stderr().is_terminal()
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        self.write_error(&sources.report(error, takes_colour));
    }

    fn write_error(&self, text: &str) {
        self.output.borrow_mut().end_progress();
        let mut errors = Polled::new(io::stderr(), &self.files.budget);
        // A stop cuts a long text short, so each line goes alone. A failure cannot be reported.
        let _ = text.split_inclusive('\n').try_for_each(|line| errors.write_all(line.as_bytes()));
    }
}

/// Adds the flag that would let a text be read, if there is one.
fn name_the_flag(error: io::Error) -> io::Error {
    let decoding = error.get_ref().and_then(|cause| cause.downcast_ref::<DecodeError>());
    let advice = match decoding.map(|decoding| &decoding.problem) {
        Some(DecodeProblem::Mismatched(_)) => ", or needs another `--encoding`",
        Some(DecodeProblem::Mixed) => ", or name the file's encoding with `--encoding`",
        Some(DecodeProblem::Ambiguous { .. }) => {
            "; say which with `--encoding windows-1252` or `--encoding shift-jis`, or name another"
        }
        _ if error.kind() == io::ErrorKind::FileTooLarge => ", which `--max-memory` sets",
        _ => return error,
    };
    io::Error::other(format!("{error}{advice}"))
}

impl Host for Terminal {
    fn budget(&self) -> Budget {
        self.files.budget.clone()
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.output.borrow_mut().write(text)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.borrow_mut().flush()
    }

    fn progress(&mut self, activity: Option<&str>) {
        match activity {
            Some(activity) => self.output.borrow_mut().show_progress(activity),
            None => self.output.borrow_mut().end_progress(),
        }
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        let mut output = self.output.borrow_mut();
        output.end_progress();
        output.flush()?;
        self.input.borrow_mut().read_answer(&output.take_last_line()).map_err(name_the_flag)
    }

    fn echoes_input(&self) -> bool {
        self.is_interactive()
    }

    fn note(&mut self, text: &str) {
        self.tell(text);
    }

    fn write_errors(&mut self, text: &str) {
        // Both may go to one place. A failure here is reported by the next write.
        let _ = self.flush();
        self.write_error(text);
    }

    fn read_encoded(&mut self, path: &Path, encoding: &str) -> io::Result<String> {
        let text = self.files.read_encoded(path, encoding)?;
        self.model_files.borrow_mut().add(path, &text);
        Ok(text)
    }

    fn file_status(&mut self, path: &Path) -> io::Result<Option<FileStatus>> {
        let status = self.files.status(path)?;
        if let Some(findings) = &mut self.model_files.borrow_mut().findings {
            findings.statuses.push((path.to_owned(), status.clone()));
        }
        Ok(status)
    }

    fn change_file(&mut self, path: &Path, change: FileChange) -> io::Result<()> {
        // The file may be standard output. A failure here is reported by the next write.
        let _ = self.flush();
        self.files.change(path, change)
    }

    fn write_file(&mut self, path: &Path, text: &str) -> io::Result<()> {
        // The file may be standard output. A failure here is reported by the next write.
        let _ = self.flush();
        self.files.replace(path, text)
    }

    fn read_file(&mut self, path: &Path) -> io::Result<String> {
        let text = self.read_text(path)?;
        self.model_files.borrow_mut().add(path, &text);
        Ok(text)
    }
}
