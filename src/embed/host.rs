//! What an embedded program can reach: standard output or a buffer, and files unless denied.

use cool_lang::Host;
use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::rc::Rc;

pub(crate) struct Access {
    pub(crate) captured: Option<String>,
    pub(crate) denies_files: bool,
    /// Captured output and files being read lie outside the heap, where the meter cannot see them.
    pub(crate) most_bytes: usize,
}

impl Access {
    fn allow_files(&self) -> io::Result<()> {
        if self.denies_files {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "file access is denied"));
        }
        Ok(())
    }

    fn allow_size(&self, bytes: usize) -> io::Result<()> {
        if bytes > self.most_bytes {
            return Err(io::Error::other("it would not fit within the memory limit"));
        }
        Ok(())
    }
}

pub(crate) struct Embedded(pub(crate) Rc<RefCell<Access>>);

impl Host for Embedded {
    fn write(&mut self, text: &str) -> io::Result<()> {
        let mut access = self.0.borrow_mut();
        let Some(held) = access.captured.as_ref().map(String::len) else {
            return io::stdout().write_all(text.as_bytes());
        };
        access.allow_size(held + text.len())?;
        access.captured.get_or_insert_default().push_str(text);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.0.borrow().captured.is_some() { Ok(()) } else { io::stdout().flush() }
    }

    /// Standard input is the embedding program's, and no limit could end a wait for it.
    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn read_file(&mut self, path: &Path) -> io::Result<String> {
        let (access, mut bytes) = (self.0.borrow(), Vec::new());
        access.allow_files()?;
        let most = (access.most_bytes as u64).saturating_add(1);
        File::open(path)?.take(most).read_to_end(&mut bytes)?;
        access.allow_size(bytes.len())?;
        cool_formats::decode_owned(bytes, None).map_err(io::Error::other)
    }

    fn write_file(&mut self, path: &Path, text: &str) -> io::Result<()> {
        self.0.borrow().allow_files()?;
        fs::write(path, text)
    }
}
