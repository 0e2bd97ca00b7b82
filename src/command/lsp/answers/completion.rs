//! Completion.
//!
//! A letter is put in at the cursor, and the text is indexed anew. So there is always a name at
//! the cursor, even just after `(`, `~` or `/`, and its role says what may stand there.

use super::candidates::{Candidate, candidates};
use super::description::{declaration, documentation};
use crate::lsp::documents::Document;
use crate::lsp::index::{Kind, Language, Role};
use crate::lsp::project::{File, Project};
use crate::lsp::resolve::{Namespace, Resolver};
use crate::lsp::text::Text;
use crate::spelling::{file_names, spelled_name, spelled_step};
use cool_formats::uvl;
use cool_lang::visible;
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, Documentation, Range, TextEdit,
};
use std::collections::HashSet;
use std::sync::Arc;

const PLACEHOLDER: &str = "x";
/// A longer list is cut short, and the editor asks again as more is typed.
const MOST_ITEMS: usize = 2000;

pub(super) fn with_placeholder(document: &Document, cursor: usize) -> Arc<File> {
    let (before, after) = document.text().as_str().split_at(cursor);
    let text = Text::new(&[before, PLACEHOLDER, after].concat());
    Arc::new(File::new(document.path.clone(), document.format.into(), Arc::new(text)))
}

/// Completes in a project whose first file is `text` [`with_placeholder`].
pub(super) fn complete(project: &Project, cursor: usize, text: &Text) -> CompletionList {
    let file = &project.files[0];
    let mut occurrences = file.index.occurrences.iter();
    let Some(occurrence) = occurrences.find(|own| own.place.contains(&cursor)) else {
        return CompletionList::default();
    };
    let typed = &text.as_str()[occurrence.place.start..cursor];
    let mut items = Vec::new();
    if matches!(occurrence.role, Role::File(_)) && file.language == Language::Cool {
        let (length, mut names) = file_names(&file.folder(), typed);
        names.sort();
        for name in names.into_iter().filter(|name| visible(name) == **name) {
            let kind = if name.ends_with('/') {
                CompletionItemKind::FOLDER
            } else {
                CompletionItemKind::FILE
            };
            items.push(item(name, kind, text.range(cursor - length..cursor)));
        }
        return CompletionList { is_incomplete: false, items };
    }

    // Editors close a quote as it is typed, and a candidate brings its own.
    let rest = &file.text.as_str()[cursor + PLACEHOLDER.len()..occurrence.place.end];
    let end = if matches!(rest, "\"" | "|") { cursor + rest.len() } else { cursor };
    let range = text.range(occurrence.place.start..end);
    let resolver = Resolver::new(project);
    let mut labels = HashSet::new();
    for candidate in candidates(&resolver, occurrence) {
        let label = spelled(&name_of(&resolver, &candidate), occurrence.role, file.language);
        if !has_in_order(&label, typed) || visible(&label) != label || !labels.insert(label.clone())
        {
            continue;
        }
        if items.len() == MOST_ITEMS {
            return CompletionList { is_incomplete: true, items };
        }
        let mut item = described(&resolver, &candidate, cursor, label, range);
        // What is nearer comes first.
        item.sort_text = Some(format!("{:04}", items.len()));
        items.push(item);
    }
    CompletionList { is_incomplete: false, items }
}

/// Whether a label has the typed characters in order, whatever their case. Editors rank the rest.
fn has_in_order(label: &str, typed: &str) -> bool {
    let mut letters = label.chars().flat_map(char::to_lowercase);
    typed.chars().flat_map(char::to_lowercase).all(|wanted| letters.any(|own| own == wanted))
}

fn name_of(resolver: &Resolver, candidate: &Candidate) -> String {
    match candidate {
        Candidate::Defined(id) => resolver.get(*id).name.clone(),
        Candidate::Setter(id) => format!("{}!", resolver.get(*id).name),
        Candidate::Library(entry) => entry.name.clone(),
        Candidate::Word(word) => word.clone(),
    }
}

/// A name as it is written in a role.
fn spelled(name: &str, role: Role, language: Language) -> String {
    match role {
        Role::Keyword(_) => name.into(),
        _ if language == Language::Uvl => {
            name.split('.').map(uvl::spelled_name).collect::<Vec<_>>().join(".")
        }
        Role::PathStart | Role::Step(_) => spelled_step(name),
        Role::Message(_) => format!("${}", spelled_name(name)),
        Role::SlotKeyword(_) | Role::Argument(_) | Role::SlotOption => {
            format!(":{}", spelled_name(name))
        }
        _ => spelled_name(name),
    }
}

fn item(label: String, kind: CompletionItemKind, range: Range) -> CompletionItem {
    let text_edit = Some(TextEdit::new(range, label.clone()).into());
    CompletionItem { label, kind: Some(kind), text_edit, ..CompletionItem::default() }
}

fn described(
    resolver: &Resolver,
    candidate: &Candidate,
    cursor: usize,
    label: String,
    range: Range,
) -> CompletionItem {
    let (kind, detail, text) = match *candidate {
        Candidate::Defined(id) | Candidate::Setter(id) => {
            let (file, own) = (&resolver.project.files[id.file], resolver.get(id));
            // The form that is being typed has the placeholder in it.
            let is_typed = id.file == 0 && own.header.is_none() && own.form.contains(&cursor);
            let detail =
                declaration(file, own).lines().next().filter(|_| !is_typed).map(String::from);
            (item_kind(own.kind), detail, documentation(file, own))
        }
        Candidate::Library(entry) => {
            let kind = match entry.namespace {
                Namespace::Class => CompletionItemKind::CLASS,
                Namespace::Variable => CompletionItemKind::VARIABLE,
                Namespace::Function | Namespace::Other => CompletionItemKind::FUNCTION,
            };
            (kind, Some(entry.usage.clone()), Some(entry.description.clone()))
        }
        Candidate::Word(_) => (CompletionItemKind::KEYWORD, None, None),
    };
    CompletionItem {
        detail,
        documentation: text.map(Documentation::String),
        ..item(label, kind, range)
    }
}

fn item_kind(kind: Kind) -> CompletionItemKind {
    match kind {
        Kind::Function | Kind::Macro | Kind::Relation | Kind::LocalFunction => {
            CompletionItemKind::FUNCTION
        }
        Kind::Variable | Kind::Assignment | Kind::Local | Kind::Receiver => {
            CompletionItemKind::VARIABLE
        }
        Kind::Daemon | Kind::Rule | Kind::Reaction => CompletionItemKind::EVENT,
        Kind::Class => CompletionItemKind::CLASS,
        Kind::Slot | Kind::Attribute => CompletionItemKind::FIELD,
        Kind::Method => CompletionItemKind::METHOD,
        Kind::Catalogue => CompletionItemKind::ENUM,
        Kind::Option => CompletionItemKind::ENUM_MEMBER,
        Kind::Feature => CompletionItemKind::PROPERTY,
        Kind::Import => CompletionItemKind::MODULE,
        Kind::Constraint | Kind::Strategy | Kind::Setting | Kind::Presumed => {
            CompletionItemKind::REFERENCE
        }
    }
}
