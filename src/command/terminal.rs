//! The process's standard streams and files, as the machine's host.

use cool_lang::Host;
use std::io::{self, BufWriter, IsTerminal, Read, Stdout, Write};
use std::path::Path;

pub(crate) struct Terminal {
    output: BufWriter<Stdout>,
    /// A person is watching, so output is not held back.
    is_live: bool,
}

impl Terminal {
    pub(crate) fn new() -> Self {
        Self { output: BufWriter::new(io::stdout()), is_live: io::stdout().is_terminal() }
    }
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
        self.output.write_all(text.as_bytes())?;
        if self.is_live { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        self.flush()?;
        let mut line = String::new();
        Ok((io::stdin().read_line(&mut line)? > 0).then_some(line))
    }

    fn read_file(&mut self, path: &Path) -> io::Result<String> {
        let mut text = String::new();
        match path.to_str() {
            Some("-") => io::stdin().read_to_string(&mut text)?,
            _ => std::fs::File::open(path)?.read_to_string(&mut text)?,
        };
        Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
    }
}
