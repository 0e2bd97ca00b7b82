//! Line editing, history and completion.

use super::Typed;
use cool_lang::World;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Helper};
use std::collections::BTreeSet;
use std::path::PathBuf;

const HISTORY_LENGTH: usize = 1000;

pub(super) struct Editor {
    lines: rustyline::Editor<Names, FileHistory>,
    history: Option<PathBuf>,
}

/// Everything that can be named at present.
struct Names(BTreeSet<String>);

impl Editor {
    pub(super) fn new() -> Option<Self> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(HISTORY_LENGTH)
            .ok()?;
        let mut lines = rustyline::Editor::with_config(config.build()).ok()?;
        let history = std::env::var_os("COOL_HISTORY")
            .map(PathBuf::from)
            .or_else(|| Some(std::env::home_dir()?.join(".cool_history")));
        // History is a convenience: the prompt works without a file for it.
        history.iter().for_each(|file| _ = lines.load_history(file));
        Some(Self { lines, history })
    }

    pub(super) fn read(&mut self, world: &World, prompt: &str) -> Typed {
        self.lines.set_helper(Some(Names::of(world)));
        match self.lines.readline(prompt) {
            Ok(line) => Typed::Line(line + "\n"),
            Err(ReadlineError::Interrupted) => Typed::Cancelled,
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                Typed::Cancelled
            }
            Err(_) => Typed::End,
        }
    }

    pub(super) fn remember(&mut self, entry: &str) {
        if self.lines.add_history_entry(entry.trim()).is_ok_and(|is_new| is_new) {
            self.history.iter().for_each(|file| _ = self.lines.append_history(file));
        }
    }
}

impl Names {
    fn of(world: &World) -> Self {
        let mut names: BTreeSet<_> =
            world.operator_names().chain(world.variable_names()).map(String::from).collect();
        for class in world.classes.all().map(|class| &world.classes[class]) {
            names.insert(world.heap.name(class.name).into());
            for &member in
                class.methods.keys().chain(class.slots.iter().map(|slot| &slot.spec.name))
            {
                names.insert(world.heap.name(member).into());
            }
        }
        Self(names)
    }
}

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let prefix = line[..cursor]
            .rsplit(|c: char| c.is_whitespace() || "()'`,#~/$:\"".contains(c))
            .next()
            .unwrap_or_default();
        let matches = self
            .0
            .range(prefix.to_owned()..)
            .take_while(|name| !prefix.is_empty() && name.starts_with(prefix));
        Ok((cursor - prefix.len(), matches.cloned().collect()))
    }
}

impl Helper for Names {}

impl rustyline::highlight::Highlighter for Names {}

impl rustyline::validate::Validator for Names {}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}
