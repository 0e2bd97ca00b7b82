//! The process's standard streams and files, as the machine's host.

use crate::input::{self, Lines};
use crate::progress::Progress;
use cool_lang::Host;
use rustyline::error::ReadlineError;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

pub(crate) struct Terminal {
    output: BufWriter<Box<dyn Write>>,
    /// A person is watching, so output is not held back.
    is_live: bool,
    progress: Option<Progress>,
    /// What a watched terminal shows on its last line.
    last_line: String,
    lines: Lines,
}

impl Terminal {
    /// A terminal on which the program's output is the command's.
    pub(crate) fn new() -> Self {
        Self {
            output: BufWriter::new(Box::new(io::stdout())),
            is_live: io::stdout().is_terminal(),
            progress: None,
            last_line: String::new(),
            lines: Lines::default(),
        }
    }

    /// A terminal that sends the program's output to standard error, out of the command's way.
    pub(crate) fn aside() -> Self {
        Self {
            output: BufWriter::new(Box::new(io::stderr())),
            is_live: true,
            progress: None,
            last_line: String::new(),
            lines: Lines::default(),
        }
    }
}

pub(crate) fn is_interactive() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal()
}

pub(crate) fn errors_take_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Prints to standard error. There is nowhere to report a failure of that.
pub(crate) fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

impl Host for Terminal {
    fn write(&mut self, text: &str) -> io::Result<()> {
        self.progress = None;
        self.output.write_all(text.as_bytes())?;
        if !self.is_live {
            return Ok(());
        }
        match text.rsplit_once('\n') {
            Some((_, rest)) => rest.clone_into(&mut self.last_line),
            None => self.last_line.push_str(text),
        }
        self.flush()
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }

    fn progress(&mut self, activity: Option<&str>) {
        match activity.filter(|_| io::stderr().is_terminal()) {
            Some(activity) => self.progress.get_or_insert_with(Progress::start).show(activity),
            None => self.progress = None,
        }
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        self.progress = None;
        self.flush()?;
        // The editor, unlike a plain read, can be stopped by Ctrl-C. It draws the line afresh.
        if is_interactive()
            && let Ok(mut editor) = rustyline::DefaultEditor::new()
        {
            return match editor.readline(&std::mem::take(&mut self.last_line)) {
                Ok(line) => Ok(Some(line + "\n")),
                Err(ReadlineError::Eof) => Ok(None),
                Err(ReadlineError::Interrupted) => Err(io::ErrorKind::Interrupted.into()),
                Err(error) => Err(io::Error::other(error)),
            };
        }
        self.lines.next()
    }

    fn echoes_input(&self) -> bool {
        is_interactive()
    }

    fn note(&mut self, text: &str) {
        self.progress = None;
        tell(text);
    }

    fn write_file(&mut self, path: &Path, text: &str) -> io::Result<()> {
        crate::files::replace(path, text)
    }

    fn read_file(&mut self, path: &Path) -> io::Result<String> {
        input::read_file(path)
    }
}
