//! Line editing and history.

use super::completion::{Completion, completing_from};
use cool_budget::Budget;
use cool_lang::World;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config};
use std::io;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

const HISTORY_LENGTH: usize = 1000;
/// On these the editor would fall back to a plain read, which nothing could end.
const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

/// There must be only one: it keeps the keys that were typed ahead.
pub(super) struct Editor {
    lines: rustyline::Editor<Completion, FileHistory>,
    /// The file of the prompt's history, once the prompt has been used.
    history: Option<PathBuf>,
    budget: Budget,
}

impl Editor {
    pub(super) fn new(budget: &Budget) -> Option<Self> {
        let terminal = std::env::var("TERM").unwrap_or_default().to_lowercase();
        if PLAIN_TERMINALS.contains(&terminal.as_str()) {
            return None;
        }
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(HISTORY_LENGTH)
            .ok()?;
        let lines = rustyline::Editor::with_config(config.build()).ok()?;
        Some(Self { lines, history: None, budget: budget.clone() })
    }

    /// What is typed at the prompt, where the world's names complete.
    pub(super) fn read_entry(
        &mut self,
        prompt: &str,
        earlier: &str,
        world: &World,
    ) -> io::Result<Option<String>> {
        if self.history.is_none() {
            self.history = std::env::var_os("COOL_HISTORY")
                .map(PathBuf::from)
                .or_else(|| Some(std::env::home_dir()?.join(".cool_history")));
            // History is a convenience: the prompt works without a file for it.
            self.history.iter().for_each(|file| _ = self.lines.load_history(file));
        }
        self.lines.set_helper(Some(Completion::after(earlier)));
        completing_from(world, || self.read(prompt))
    }

    /// What is typed for the program.
    pub(super) fn read_answer(&mut self, question: &str) -> io::Result<Option<String>> {
        self.lines.set_helper(None);
        self.read(question)
    }

    /// Ctrl-C is a key here, and gives an error of the kind `Interrupted`.
    fn read(&mut self, prompt: &str) -> io::Result<Option<String>> {
        match interruptibly(self.budget.flag(), || self.lines.readline(prompt)) {
            Ok(line) => Ok(Some(line)),
            Err(ReadlineError::Eof) => Ok(None),
            Err(ReadlineError::Interrupted) => Err(io::ErrorKind::Interrupted.into()),
            Err(error) => {
                self.budget.check().map_err(io::Error::other)?;
                Err(match error {
                    ReadlineError::Io(error) => error,
                    other => io::Error::other(other),
                })
            }
        }
    }

    pub(super) fn remember(&mut self, entry: &str) {
        if self.lines.add_history_entry(entry.trim()).is_ok_and(|is_new| is_new) {
            self.history.iter().for_each(|file| _ = self.lines.append_history(file));
        }
    }
}

/// Runs the editor, and makes it fail if the flag is raised meanwhile.
///
/// The editor offers no way to end a read. So a second thread makes standard input non-blocking,
/// and then signals a resize, after which the editor reads again and gets an error.
#[cfg(unix)]
fn interruptibly<T>(flag: &AtomicBool, edit: impl FnOnce() -> T) -> T {
    use rustix::io::ioctl_fionbio;
    use rustix::process::{Signal, getpid, kill_process};
    use std::sync::atomic::Ordering;
    use std::sync::mpsc::{self, RecvTimeoutError};

    const POLL_INTERVAL: std::time::Duration = std::time::Duration::from_millis(50);
    let (editing, finished) = mpsc::channel::<()>();
    let watch = move || {
        let mut has_interrupted = false;
        while finished.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if flag.load(Ordering::Relaxed) {
                has_interrupted = true;
                let _ = ioctl_fionbio(io::stdin(), true);
                let _ = kill_process(getpid(), Signal::WINCH);
            }
        }
        if has_interrupted {
            let _ = ioctl_fionbio(io::stdin(), false);
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(watch);
        let result = edit();
        drop(editing);
        result
    })
}

#[cfg(not(unix))]
fn interruptibly<T>(_flag: &AtomicBool, edit: impl FnOnce() -> T) -> T {
    edit()
}
