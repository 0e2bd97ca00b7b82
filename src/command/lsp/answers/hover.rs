//! Hover: a name's usage or declaration, and its documentation.

use super::Subject;
use super::candidates::keywords_in;
use super::description::{declaration, documentation, title};
use crate::lsp::index::{Language, Role};
use crate::lsp::library::LIBRARY;
use crate::lsp::manual::row_about;
use crate::lsp::resolve::{Id, Meaning, Namespace};
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

/// A name that may mean more things than this shows only the first.
const MOST_MEANINGS: usize = 5;

enum Block {
    Code {
        text: String,
        language: Language,
    },
    /// The user's words, which must not be taken for Markdown.
    Text(String),
    Markdown(String),
}

pub(super) fn hover(subject: &Subject, as_markdown: bool) -> Option<Hover> {
    let Subject { resolver, occurrence, .. } = subject;
    let meaning = resolver.meaning(0, occurrence);
    let ids = resolver.definitions(&occurrence.name, &meaning);
    let mut blocks: Vec<_> =
        ids.iter().take(MOST_MEANINGS).flat_map(|&id| describe(subject, id)).collect();
    if ids.len() > MOST_MEANINGS {
        blocks.push(Block::Text(format!("and {} more", ids.len() - MOST_MEANINGS)));
    }
    if ids.is_empty() {
        let (usage, description) = built_in(subject, &meaning)?;
        blocks.push(Block::Code { text: usage, language: Language::Cool });
        blocks.push(Block::Markdown(description));
    }
    let (kind, render): (_, fn(Block) -> String) =
        if as_markdown { (MarkupKind::Markdown, markdown) } else { (MarkupKind::PlainText, plain) };
    let value = blocks.into_iter().map(render).collect::<Vec<_>>().join("\n\n");
    let range = Some(subject.project().files[0].text.range(occurrence.place.clone()));
    (!value.is_empty())
        .then_some(Hover { contents: HoverContents::Markup(MarkupContent { kind, value }), range })
}

/// The usage and the description of a name that the program does not define.
fn built_in(
    Subject { resolver, occurrence, .. }: &Subject,
    meaning: &Meaning,
) -> Option<(String, String)> {
    let name = occurrence.name.as_str();
    let word = if occurrence.role == Role::SlotOption { format!(":{name}") } else { name.into() };
    if let Some(row) = row_about(&word, occurrence.role) {
        return Some((row.usage(), row.meaning()));
    }
    let entry = match (occurrence.role, meaning) {
        // A keyword is described with the function that takes it.
        (Role::Argument(function), _) => {
            let operator = &resolver.project.files[0].index.occurrences[function];
            let is_own =
                !resolver.definitions(&operator.name, &resolver.meaning(0, operator)).is_empty();
            let entry = LIBRARY.find(&operator.name, Namespace::Function);
            entry.filter(|entry| !is_own && keywords_in(&entry.usage).contains(&name))
        }
        (Role::Quoted, _) => LIBRARY.find(name, Namespace::Class),
        (Role::Variable, _) => {
            let mut slots = LIBRARY.slots_of(resolver.receiver(0, occurrence));
            slots.find(|slot| slot.name == name).or_else(|| LIBRARY.find(name, Namespace::Variable))
        }
        (_, &Meaning::Global(namespace)) => LIBRARY.find(name, namespace),
        _ => None,
    }?;
    Some((entry.usage.clone(), entry.description.clone()))
}

fn describe(subject: &Subject, id: Id) -> Vec<Block> {
    let (file, definition) = (&subject.project().files[id.file], subject.resolver.get(id));
    let mut title = title(file, definition);
    if let Some(name) = file.path.file_name().filter(|_| id.file != 0) {
        title += &format!(", in {}", name.display());
    }
    let code = Block::Code { text: declaration(file, definition), language: file.language };
    [code, Block::Text(title)]
        .into_iter()
        .chain(documentation(file, definition).map(Block::Text))
        .collect()
}

fn plain(block: Block) -> String {
    match block {
        Block::Code { text, .. } | Block::Text(text) | Block::Markdown(text) => text,
    }
}

fn markdown(block: Block) -> String {
    match block {
        Block::Code { text, language } => {
            // Only a longer run of backquotes than any in the text is sure to enclose it.
            let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
            let fence = "`".repeat(longest_run.max(2) + 1);
            let tag = match language {
                Language::Cool => "cool",
                Language::Uvl => "uvl",
                Language::Sheet | Language::Other => "text",
            };
            format!("{fence}{tag}\n{text}\n{fence}")
        }
        Block::Text(text) => escaped(&text),
        Block::Markdown(text) => text,
    }
}

/// Some editors show the backslashes, so the marks of ordinary sentences get one only where they
/// could start a list or be part of a link.
fn escaped(text: &str) -> String {
    let mut markdown = String::new();
    let mut characters = text.chars().peekable();
    let mut previous = '\n';
    while let Some(c) = characters.next() {
        let ends_word = characters.peek().is_none_or(|next| next.is_whitespace());
        let is_harmless = match c {
            ',' | ';' | '\'' | '"' | '?' | '/' | '%' => true,
            '.' | ':' => ends_word && previous.is_alphabetic(),
            '-' => previous.is_alphanumeric(),
            _ => !c.is_ascii_punctuation(),
        };
        if !is_harmless {
            markdown.push('\\');
        }
        markdown.push(c);
        previous = c;
    }
    markdown
}
