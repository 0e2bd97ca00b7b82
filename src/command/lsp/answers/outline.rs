//! A file's outline, as a tree or as a list.

use crate::lsp::index::{Definition, Kind};
use crate::lsp::project::File;
use cool_lang::visible;
use lsp_types::{SymbolKind, Uri};
use serde_json::{Value, json};

/// Writing and reading JSON recurses, and some clients refuse what nests 128 deep. A feature that
/// is deeper than this is listed beside its parent.
const MOST_DEPTH: usize = 48;
const LONGEST_NAME: usize = 120;

fn listed(file: &File) -> impl DoubleEndedIterator<Item = (usize, &Definition)> {
    file.index.definitions.iter().enumerate().filter(|(_, own)| own.is_in_outline)
}

pub(super) fn tree(file: &File) -> Vec<Value> {
    let count = file.index.definitions.len();
    let (mut parents, mut depths) = (vec![None; count], vec![0; count]);
    for (position, definition) in listed(file) {
        let parent = definition
            .parent
            .and_then(|own| if depths[own] < MOST_DEPTH { Some(own) } else { parents[own] });
        (parents[position], depths[position]) = (parent, parent.map_or(0, |own| depths[own] + 1));
    }
    // Children come after their parent, so from the end each is complete when it is reached.
    let (mut roots, mut children) = (Vec::new(), vec![Vec::new(); count]);
    for (position, definition) in listed(file).rev() {
        let mut symbol = json!({
            "name": name(definition),
            "kind": symbol_kind(definition.kind),
            "range": file.text.range(definition.form.clone()),
            "selectionRange": file.text.range(definition.place.clone()),
        });
        if let Some(owner) = definition.owner.as_ref().filter(|_| definition.kind != Kind::Slot) {
            symbol["detail"] = visible(owner).into();
        }
        if !children[position].is_empty() {
            symbol["children"] = children[position].drain(..).rev().collect::<Vec<Value>>().into();
        }
        parents[position].map_or(&mut roots, |parent| &mut children[parent]).push(symbol);
    }
    roots.reverse();
    roots
}

pub(super) fn list(file: &File, uri: &Uri) -> Vec<Value> {
    let entry = |(_, definition): (usize, &Definition)| {
        let mut symbol = json!({
            "name": name(definition),
            "kind": symbol_kind(definition.kind),
            "location": {"uri": uri, "range": file.text.range(definition.form.clone())},
        });
        let parent = definition.parent.map(|parent| &file.index.definitions[parent].name);
        if let Some(container) = parent.or(definition.owner.as_ref()) {
            symbol["containerName"] = visible(container).into();
        }
        symbol
    };
    listed(file).map(entry).collect()
}

/// The protocol forbids a blank name.
fn name(definition: &Definition) -> String {
    let name: String = visible(&definition.name).chars().take(LONGEST_NAME).collect();
    if name.trim().is_empty() { format!("|{name}|") } else { name }
}

fn symbol_kind(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Function | Kind::Macro | Kind::Relation | Kind::LocalFunction => SymbolKind::FUNCTION,
        Kind::Variable | Kind::Assignment | Kind::Local | Kind::Receiver => SymbolKind::VARIABLE,
        Kind::Daemon | Kind::Rule | Kind::Reaction => SymbolKind::EVENT,
        Kind::Class => SymbolKind::CLASS,
        Kind::Slot | Kind::Attribute => SymbolKind::FIELD,
        Kind::Method => SymbolKind::METHOD,
        Kind::Constraint => SymbolKind::OPERATOR,
        Kind::Catalogue => SymbolKind::ENUM,
        Kind::Option => SymbolKind::ENUM_MEMBER,
        Kind::Feature => SymbolKind::PROPERTY,
        Kind::Import => SymbolKind::MODULE,
        Kind::Strategy | Kind::Setting | Kind::Presumed => SymbolKind::OBJECT,
    }
}
