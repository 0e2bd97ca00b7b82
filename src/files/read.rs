//! Reading files and piped lines as text, within the memory limit.

use super::Files;
use super::polled::{Polled, open_to_read};
use cool_formats::{DecodeProblem, Failure, decode, decode_owned, decode_within};
use std::collections::VecDeque;
use std::io::{self, BufRead, Read};
use std::path::Path;

/// Enough of a file to tell whether it is text.
const SAMPLE: u64 = 64 << 10;

impl Files {
    /// A file's text, decoded, with `\n` for every line end.
    pub fn read(&self, path: &Path) -> io::Result<String> {
        let file = open_to_read(path)?;
        let size = file.metadata().ok().filter(|data| data.is_file()).map_or(0, |data| data.len());
        self.read_all(Polled::new(file, &self.budget), size)
    }

    /// The same, in the encoding of this name unless the file shows itself to be Unicode.
    pub fn read_encoded(&self, path: &Path, encoding: &str) -> io::Result<String> {
        let encoding = Some(encoding.parse().map_err(io::Error::other)?);
        Self { encoding, ..self.clone() }.read(path)
    }

    /// The bytes of a file.
    pub(super) fn read_bytes(&self, path: &Path) -> io::Result<Vec<u8>> {
        let (file, mut bytes) = (open_to_read(path)?, Vec::new());
        self.check_size(file.metadata()?.len())?;
        self.bound(Polled::new(file, &self.budget)).read_to_end(&mut bytes)?;
        self.check_size(bytes.len() as u64).map(|()| bytes)
    }

    /// All of a source, whose size is 0 if that is unknown.
    fn read_all(&self, source: impl Read, size: u64) -> io::Result<String> {
        self.check_size(size)?;
        let (mut source, mut bytes) = (self.bound(source), Vec::new());
        let sampled = source.by_ref().take(SAMPLE).read_to_end(&mut bytes)? as u64;
        if sampled == SAMPLE {
            if bytes.contains(&0)
                && let Err(error) = decode(&bytes, self.encoding)
                && matches!(error.problem, DecodeProblem::Binary(_))
            {
                // A source of unknown size may never end. It is read on and thrown away, so that an
                // endless one is reported as too large.
                if size == 0 {
                    self.check_size(sampled + io::copy(&mut source, &mut io::sink())?)?;
                }
                return Err(io::Error::other(error));
            }
            bytes.try_reserve_exact(size.saturating_sub(sampled) as usize)?;
            source.read_to_end(&mut bytes)?;
        }
        self.check_size(bytes.len() as u64)?;
        decode_within(bytes, self.encoding, &self.budget).map_err(|failure| match failure {
            Failure::Mistake(error) => io::Error::other(error),
            Failure::Stopped(stop) => io::Error::other(stop),
        })
    }

    /// A source that ends one byte past the limit.
    fn bound<R: Read>(&self, source: R) -> io::Take<R> {
        source.take((self.most_bytes as u64).saturating_add(1))
    }

    fn check_size(&self, size: u64) -> io::Result<()> {
        if size <= self.most_bytes as u64 {
            return Ok(());
        }
        let units = [("GiB", 1 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10)];
        let whole = units.into_iter().find(|(_, scale)| self.most_bytes.is_multiple_of(*scale));
        let (unit, scale) = whole.unwrap_or(("bytes", 1));
        let limit = self.most_bytes / scale;
        let message = format!("it is larger than the memory limit of {limit} {unit}");
        Err(io::Error::new(io::ErrorKind::FileTooLarge, message))
    }
}

/// The lines of a stream, decoded as they arrive.
pub struct Lines<R> {
    source: R,
    files: Files,
    /// The start of a line, which is kept if the wait for its end is cut short.
    unfinished: Vec<u8>,
    waiting: VecDeque<String>,
    count: usize,
}

impl<R: BufRead> Lines<R> {
    /// Reads `source` with the encoding and the limit of `files`.
    pub fn new(source: R, files: &Files) -> Self {
        let files = files.clone();
        Self { source, files, unfinished: Vec::new(), waiting: VecDeque::new(), count: 0 }
    }

    /// The next line with its line end, or `None` at the end.
    pub fn next_line(&mut self) -> io::Result<Option<String>> {
        if self.waiting.is_empty() {
            let text = self.receive()?;
            self.waiting.extend(text.split_inclusive('\n').map(String::from));
            self.count += self.waiting.len();
        }
        Ok(self.waiting.pop_front())
    }

    /// All the text that has not been taken as lines.
    pub fn rest(&mut self) -> io::Result<String> {
        let unfinished = std::mem::take(&mut self.unfinished);
        let mut text = self.files.read_all(unfinished.chain(&mut self.source), 0)?;
        text.insert_str(0, &self.waiting.drain(..).collect::<String>());
        Ok(text)
    }

    fn receive(&mut self) -> io::Result<String> {
        // In UTF-16 a byte 10 need not end a line, so that is read whole.
        if self.count == 0 && self.unfinished.is_empty() {
            match self.source.fill_buf()? {
                [] => return Ok(String::new()),
                [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..] => return self.rest(),
                _ => {}
            }
        }
        self.files.bound(&mut self.source).read_until(b'\n', &mut self.unfinished)?;
        let bytes = std::mem::take(&mut self.unfinished);
        self.files.check_size(bytes.len() as u64)?;
        decode_owned(bytes, self.files.encoding).map_err(|mut error| {
            error.line += self.count;
            io::Error::other(error)
        })
    }
}
