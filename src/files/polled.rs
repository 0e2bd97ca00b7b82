//! Reading and writing that end when the run must stop, even on a silent or a full pipe.
//!
//! The budget's `Stop` is carried inside the `io::Error`, where `cool_lang::io_error` finds it.

use cool_budget::Budget;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::time::Duration;

pub(super) use system::{open_to_append, open_to_read};

/// How long a wait lasts before the budget is polled again.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
const MOST_READ: usize = 64 << 10;
/// A pipe that is ready takes this much without blocking.
const PIPE_PIECE: usize = 4 << 10;
/// A file takes this much in some milliseconds.
const FILE_PIECE: usize = 16 << 20;

#[derive(Clone, Copy)]
enum Direction {
    In,
    Out,
}

/// A stream that polls a budget. It holds nothing back, and the stream inside must not either.
///
/// After a stop it still writes one piece of each text, if the stream is ready for it. So the last
/// output of a run, and the report of why it stopped, are not lost.
pub struct Polled<S> {
    stream: S,
    budget: Budget,
    /// Only a regular file never makes us wait.
    may_block: bool,
}

impl<S: system::Stream> Polled<S> {
    /// Wraps a file or a standard stream.
    pub fn new(stream: S, budget: &Budget) -> Self {
        Self { may_block: system::may_block(&stream), stream, budget: budget.clone() }
    }

    fn wait(&self, direction: Direction) -> io::Result<()> {
        while self.may_block && !system::becomes_ready(&self.stream, direction) {
            check(&self.budget)?;
        }
        Ok(())
    }
}

pub(super) fn check(budget: &Budget) -> io::Result<()> {
    budget.check().map_err(io::Error::other)
}

impl<S: system::Stream + Read> Read for Polled<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(MOST_READ);
        loop {
            check(&self.budget)?;
            self.wait(Direction::In)?;
            match self.stream.read(&mut buffer[..length]) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                result => return result,
            }
        }
    }
}

impl<S: system::Stream + Write> Write for Polled<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = bytes.len().min(if self.may_block { PIPE_PIECE } else { FILE_PIECE });
        self.wait(Direction::Out)?;
        self.stream.write_all(&bytes[..length])?;
        self.stream.flush()?;
        Ok(length)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut written = 0;
        while written < bytes.len() {
            if written > 0 {
                check(&self.budget)?;
            }
            written += self.write(&bytes[written..])?;
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(unix)]
mod system {
    use super::{Budget, Direction, File, POLL_INTERVAL, Path, check, io};
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::fs::{FileType, Mode, OFlags, fcntl_setfl, fstat, open};
    use rustix::io::Errno;
    use std::os::unix::fs::FileTypeExt;

    pub(super) use std::os::fd::AsFd as Stream;

    pub(super) fn may_block(stream: &impl Stream) -> bool {
        fstat(stream).is_ok_and(|status| !FileType::from_raw_mode(status.st_mode).is_file())
    }

    /// A stream that cannot be polled counts as ready, so that using it reports what is wrong.
    pub(super) fn becomes_ready(stream: &impl Stream, direction: Direction) -> bool {
        let event = match direction {
            Direction::In => PollFlags::IN,
            Direction::Out => PollFlags::OUT,
        };
        let timeout = Timespec::try_from(POLL_INTERVAL).ok();
        let ready = poll(&mut [PollFd::new(stream, event)], timeout.as_ref());
        !matches!(ready, Ok(0) | Err(Errno::INTR))
    }

    /// Opens a file without waiting for the other end of a named pipe.
    fn open_at_once(path: &Path, access: OFlags) -> Result<File, Errno> {
        let file = open(path, access | OFlags::NONBLOCK | OFlags::CLOEXEC, Mode::empty())?;
        fcntl_setfl(&file, access)?;
        Ok(file.into())
    }

    pub(in crate::files) fn open_to_read(path: &Path) -> io::Result<File> {
        Ok(open_at_once(path, OFlags::RDONLY)?)
    }

    pub(in crate::files) fn open_to_append(path: &Path, budget: &Budget) -> io::Result<File> {
        let is_pipe = path.metadata()?.file_type().is_fifo();
        loop {
            match open_at_once(path, OFlags::WRONLY | OFlags::APPEND) {
                // Nobody reads the pipe yet.
                Err(Errno::NXIO) if is_pipe => check(budget)?,
                opened => return Ok(opened?),
            }
            std::thread::sleep(POLL_INTERVAL);
        }
    }
}

/// Here a wait cannot be cut short, so the budget is polled only between pieces.
#[cfg(not(unix))]
mod system {
    use super::{Budget, Direction, File, Path, io};

    pub trait Stream {}

    impl<S> Stream for S {}

    pub(super) fn may_block(_: &impl Stream) -> bool {
        false
    }

    pub(super) fn becomes_ready(_: &impl Stream, _: Direction) -> bool {
        true
    }

    pub(in crate::files) fn open_to_read(path: &Path) -> io::Result<File> {
        File::open(path)
    }

    pub(in crate::files) fn open_to_append(path: &Path, _: &Budget) -> io::Result<File> {
        File::options().append(true).open(path)
    }
}
