//! What Tab completes: a name, a path after `~`, or a file's name inside a string.

use crate::spelling::{file_names, spelled_step, unescaped};
use cool_lang::{World, split_path, visible};
use cool_stdlib::next_steps;
use rustyline::Context;
use rustyline::completion::{Completer, Pair};
use scoped_tls::scoped_thread_local;
use std::collections::BTreeSet;
use std::path::Path;

// The editor owns its completer, which therefore cannot borrow the world.
scoped_thread_local!(static WORLD: World);

/// Runs the editor, with the names of this world at hand.
pub(super) fn completing_from<T>(world: &World, edit: impl FnOnce() -> T) -> T {
    WORLD.set(world, edit)
}

/// Completes one line of an entry. It works only within [`completing_from`].
pub(super) struct Completion {
    /// The lines before it, in which a string may have been opened.
    earlier: String,
}

impl Completion {
    pub(super) fn after(earlier: &str) -> Self {
        Self { earlier: earlier.into() }
    }
}

/// What a text ends in. Each has the offset at which the part to complete starts.
enum Ending {
    Word(usize),
    String(usize),
    Comment,
}

fn ending(text: &str) -> Ending {
    let (mut ending, mut in_bars) = (Ending::Word(0), false);
    let mut characters = text.char_indices();
    while let Some((at, c)) = characters.next() {
        let after = at + c.len_utf8();
        match (&ending, c) {
            (Ending::Comment, '\n') | (Ending::String(_), '"') => ending = Ending::Word(after),
            (Ending::Comment, _) => {}
            (_, '\\') => _ = characters.next(),
            (Ending::String(_), _) => {}
            (_, '|') => in_bars = !in_bars,
            _ if in_bars => {}
            (_, '"') => ending = Ending::String(after),
            (_, ';') => ending = Ending::Comment,
            _ if c.is_whitespace() || "()'`,".contains(c) => ending = Ending::Word(after),
            _ => {}
        }
    }
    ending
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let text = format!("{}{}", self.earlier, &line[..cursor]);
        let (replaced, mut candidates) = match ending(&text) {
            Ending::Word(start) => WORLD.with(|world| match text[start..].strip_prefix('~') {
                Some(path) => path_steps(world, path),
                None => names(world, &text[start..]),
            }),
            Ending::String(start) => file_names(Path::new("."), &text[start..]),
            Ending::Comment => (0, Vec::new()),
        };
        // The editor lists and inserts a name as it is.
        candidates.retain(|name| visible(name) == **name);
        candidates.sort();
        let pair = |name: String| Pair { display: name.clone(), replacement: name };
        Ok(match cursor.checked_sub(replaced) {
            Some(start) => (start, candidates.into_iter().map(pair).collect()),
            None => (cursor, Vec::new()),
        })
    }
}

/// How many bytes at the end of the text to replace, and what can replace them.
type Candidates = (usize, Vec<String>);

fn names(world: &World, word: &str) -> Candidates {
    let prefix = word.rsplit(['#', '@', '~', '/', '$', ':']).next().unwrap_or_default();
    let mut names: BTreeSet<_> = world.operator_names().chain(world.variable_names()).collect();
    for class in world.classes.all().map(|class| &world.classes[class]) {
        let members = class.methods.keys().chain(class.slots.iter().map(|slot| &slot.spec.name));
        names.extend(members.chain([&class.name]).map(|&name| world.heap.name(name)));
    }
    names.retain(|name| !prefix.is_empty() && name.starts_with(prefix));
    (prefix.len(), names.into_iter().map(String::from).collect())
}

fn path_steps(world: &World, path: &str) -> Candidates {
    let mut written: Vec<_> = split_path(path).collect();
    let last = written.pop().unwrap_or_default();
    let name = |written: &str| unescaped(&written.replace('|', ""));
    let (taken, prefix): (Vec<_>, _) = (written.into_iter().map(name).collect(), name(last));
    let steps = next_steps(world, &taken).into_iter().filter(|step| step.name.starts_with(&prefix));
    let spelled =
        steps.map(|step| spelled_step(&step.name) + if step.can_end { "" } else { "/" }).collect();
    (last.len(), spelled)
}

impl rustyline::Helper for Completion {}

impl rustyline::highlight::Highlighter for Completion {}

impl rustyline::validate::Validator for Completion {}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}
