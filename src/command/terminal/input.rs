//! Standard input. The prompt and the program share one reader, so neither loses what the other
//! has read ahead.

use super::editor::Editor;
use cool::files::{Files, Lines, Polled};
use cool_budget::Budget;
use cool_lang::World;
use std::collections::VecDeque;
use std::io::{self, BufReader, IsTerminal, Stdin, Write};

/// Reads of this size bypass the smaller buffer inside `Stdin`. Polling the descriptor would miss
/// any bytes that were left in that buffer.
const BUFFER_BYTES: usize = 64 << 10;

pub(super) struct Input {
    is_interactive: bool,
    /// There is none unless a person types at a terminal that can edit.
    editor: Option<Editor>,
    /// The later lines of a paste, which the editor gave all at once.
    pasted: VecDeque<String>,
    plain: Lines<BufReader<Polled<Stdin>>>,
    budget: Budget,
}

impl Input {
    pub(super) fn new(files: &Files) -> Self {
        let is_interactive = io::stdin().is_terminal() && io::stdout().is_terminal();
        let stream = Polled::new(io::stdin(), &files.budget);
        Self {
            is_interactive,
            editor: is_interactive.then(|| Editor::new(&files.budget)).flatten(),
            pasted: VecDeque::new(),
            plain: Lines::new(BufReader::with_capacity(BUFFER_BYTES, stream), files),
            budget: files.budget.clone(),
        }
    }

    pub(super) fn is_interactive(&self) -> bool {
        self.is_interactive
    }

    /// A line for the prompt, which is yet to be shown.
    pub(super) fn read_entry(
        &mut self,
        prompt: &str,
        earlier: &str,
        world: &World,
    ) -> io::Result<Option<String>> {
        if self.editor.is_none() {
            Polled::new(io::stdout(), &self.budget).write_all(prompt.as_bytes())?;
        }
        self.read_line(|editor| editor.read_entry(prompt, earlier, world))
    }

    /// A line for the program, which has printed `question` on the last line.
    pub(super) fn read_answer(&mut self, question: &str) -> io::Result<Option<String>> {
        self.read_line(|editor| editor.read_answer(question))
    }

    fn read_line(
        &mut self,
        edit: impl FnOnce(&mut Editor) -> io::Result<Option<String>>,
    ) -> io::Result<Option<String>> {
        let Some(editor) = &mut self.editor else { return self.plain.next_line() };
        if self.pasted.is_empty()
            && let Some(text) = edit(editor)?
        {
            let text = text.strip_suffix('\n').unwrap_or(&text);
            self.pasted.extend(text.split('\n').map(|line| format!("{line}\n")));
        }
        Ok(self.pasted.pop_front())
    }

    pub(super) fn rest(&mut self) -> io::Result<String> {
        self.plain.rest()
    }

    pub(super) fn remember(&mut self, entry: &str) {
        if let Some(editor) = &mut self.editor {
            editor.remember(entry);
        }
    }

    pub(super) fn discard_pasted_lines(&mut self) {
        self.pasted.clear();
    }
}
