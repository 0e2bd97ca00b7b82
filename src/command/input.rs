//! Reading files and piped lines as text, within the memory limit.

use cool_formats::{DecodeProblem, Encoding, decode, decode_owned};
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;
use std::sync::OnceLock;

/// Enough of a file to tell whether it is text.
const SAMPLE: u64 = 64 << 10;

/// The command line's, which every host of the process shares, as it does standard input.
static RULES: OnceLock<Rules> = OnceLock::new();

#[derive(Clone, Copy)]
struct Rules {
    encoding: Option<Encoding>,
    most_bytes: u64,
}

/// Sets how files are read from now on.
pub(crate) fn configure(encoding: Option<Encoding>, most_bytes: usize) {
    RULES.get_or_init(|| Rules { encoding, most_bytes: most_bytes as u64 });
}

impl Rules {
    fn current() -> Self {
        let most_bytes = cool_lang::Limits::default().memory as u64;
        RULES.get().copied().unwrap_or(Self { encoding: None, most_bytes })
    }

    /// A source that ends one byte past the limit.
    fn bound<R: Read>(self, source: R) -> io::Take<R> {
        source.take(self.most_bytes.saturating_add(1))
    }

    fn admit(self, size: u64) -> io::Result<()> {
        if size <= self.most_bytes {
            return Ok(());
        }
        let units = [("GiB", 1 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10)];
        let whole = units.into_iter().find(|(_, scale)| self.most_bytes.is_multiple_of(*scale));
        let (unit, scale) = whole.unwrap_or(("bytes", 1));
        Err(io::Error::other(format!(
            "it is larger than the memory limit of {} {unit}, which `--max-memory` sets",
            self.most_bytes / scale
        )))
    }

    /// All of a source, whose size is 0 if that is unknown.
    fn read(self, source: impl Read, size: u64) -> io::Result<String> {
        self.admit(size)?;
        let (mut source, mut bytes) = (self.bound(source), Vec::new());
        let sampled = source.by_ref().take(SAMPLE).read_to_end(&mut bytes)? as u64;
        if sampled == SAMPLE {
            if bytes.contains(&0)
                && let Err(error) = decode(&bytes, self.encoding)
                && matches!(error.problem, DecodeProblem::Binary(_))
            {
                // A device that never ends is measured, but not kept.
                if size == 0 {
                    self.admit(sampled + io::copy(&mut source, &mut io::sink())?)?;
                }
                return Err(io::Error::other(error));
            }
            bytes.try_reserve_exact(size.saturating_sub(sampled) as usize)?;
            source.read_to_end(&mut bytes)?;
        }
        self.admit(bytes.len() as u64)?;
        decode_owned(bytes, self.encoding).map_err(io::Error::other)
    }
}

/// The text of a file, or of standard input for `-`.
pub(crate) fn read_file(path: &Path) -> io::Result<String> {
    if path.to_str() == Some("-") {
        return Rules::current().read(io::stdin().lock(), 0);
    }
    let file = File::open(path)?;
    let size = file.metadata().ok().filter(|data| data.is_file()).map_or(0, |data| data.len());
    Rules::current().read(file, size)
}

/// The lines of standard input, decoded as they arrive.
#[derive(Default)]
pub(crate) struct Lines {
    waiting: VecDeque<String>,
    count: usize,
}

impl Lines {
    pub(crate) fn next(&mut self) -> io::Result<Option<String>> {
        if self.waiting.is_empty() {
            let text = self.receive()?;
            self.waiting.extend(text.split_inclusive('\n').map(String::from));
            self.count += self.waiting.len();
        }
        Ok(self.waiting.pop_front())
    }

    fn receive(&self) -> io::Result<String> {
        let (rules, mut input, mut bytes) = (Rules::current(), io::stdin().lock(), Vec::new());
        // In UTF-16 a byte 10 need not end a line, so that is read whole.
        if self.count == 0 {
            match input.fill_buf()? {
                [] => return Ok(String::new()),
                [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..] => {
                    return rules.read(input, 0);
                }
                _ => {}
            }
        }
        rules.admit(rules.bound(input).read_until(b'\n', &mut bytes)? as u64)?;
        decode_owned(bytes, rules.encoding).map_err(|mut error| {
            error.line += self.count;
            io::Error::other(error)
        })
    }
}
