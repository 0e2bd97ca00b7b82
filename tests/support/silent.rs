//! A machine with no way to the outside.

use cool_lang::{Host, Machine};
use std::io;
use std::path::Path;

struct Silent;

impl Host for Silent {
    fn write(&mut self, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn read_file(&mut self, _: &Path) -> io::Result<String> {
        Err(io::ErrorKind::NotFound.into())
    }
}

/// It has the library. Its output is dropped, and it has neither input nor files.
pub(crate) fn silent_machine() -> Machine {
    Machine::new(&cool_stdlib::library(), Box::new(Silent)).unwrap()
}
