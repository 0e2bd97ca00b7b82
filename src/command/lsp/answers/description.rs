//! What a definition's own text says of it.

use crate::lsp::index::{Definition, Kind, Language};
use crate::lsp::project::File;
use crate::spelling::spelled_name;
use cool_lang::{lexemes, visible_lines};

const MOST_LINES: usize = 16;
const MOST_CHARACTERS: usize = 1200;

/// The usage of a function, or else the declaration as it is written, cut short if it is long.
pub(super) fn declaration(file: &File, definition: &Definition) -> String {
    let text = file.text.as_str();
    let header = definition.header.clone().map(|header| &text[header]);
    let shown = match (definition.kind, header) {
        (Kind::Receiver, _) => return definition.name.clone(),
        (Kind::Feature, Some(line)) => excerpt(line),
        (kind, Some(lambda_list)) => {
            let parameters = excerpt(on_one_line(lambda_list).strip_prefix('(').unwrap_or(")"));
            let name = spelled_name(&definition.name);
            let head = if kind == Kind::Method { format!("${name} self") } else { name };
            let gap = if parameters.starts_with(')') { "" } else { " " };
            format!("({head}{gap}{parameters}")
        }
        // A structure's function has no text of its own.
        (Kind::Function, None) if definition.parent.is_some() => spelled_name(&definition.name),
        (_, None) => excerpt(&text[definition.form.clone()]),
    };
    visible_lines(&shown).into()
}

/// A form with one space for each run of blanks and comments.
fn on_one_line(form: &str) -> String {
    let (mut line, mut end) = (String::new(), 0);
    for (_, bytes) in lexemes(form) {
        if bytes.start > end {
            line.push(' ');
        }
        end = bytes.end;
        line += &form[bytes];
    }
    line
}

fn excerpt(text: &str) -> String {
    let text = text.trim_end();
    let start: String = text.chars().take(MOST_CHARACTERS).collect();
    let kept = start.lines().take(MOST_LINES).collect::<Vec<_>>().join("\n");
    if kept.len() < text.len() { kept + " …" } else { kept }
}

/// What it is, such as "slot of Van".
pub(super) fn title(file: &File, definition: &Definition) -> String {
    let noun = match definition.kind {
        Kind::Function => "function",
        Kind::Macro => "macro",
        Kind::Relation => "relation",
        Kind::Daemon => "daemon",
        Kind::Variable | Kind::Assignment => "global variable",
        Kind::Catalogue => "catalogue",
        Kind::Class => "class",
        Kind::Slot => "slot",
        Kind::Method => "method",
        Kind::Constraint => "constraint",
        Kind::Rule => "rule",
        Kind::Reaction => "reaction",
        Kind::Strategy => "strategy",
        Kind::Setting | Kind::Presumed => "definition",
        Kind::Option => "option",
        Kind::Attribute => "attribute",
        Kind::Local => "local variable",
        Kind::LocalFunction => "local function",
        Kind::Receiver => "the receiver",
        Kind::Feature => "feature",
        Kind::Import => "import",
    };
    let parent = definition.parent.map(|parent| &file.index.definitions[parent]);
    let is_accessor =
        definition.kind == Kind::Function && parent.is_some_and(|own| own.kind == Kind::Slot);
    let title = match (definition.owner.as_ref(), parent.map(|parent| &parent.name)) {
        (None, Some(slot)) if is_accessor => format!("accessor of the slot {slot}"),
        (Some(group), Some(parent)) if definition.kind == Kind::Feature => {
            format!("{noun} in the group {group} of {parent}")
        }
        (Some(owner), _) | (None, Some(owner)) => format!("{noun} of {owner}"),
        (None, None) => noun.into(),
    };
    visible_lines(&title).into()
}

/// Its documentation string, or else the comment on the lines just above it.
pub(super) fn documentation(file: &File, definition: &Definition) -> Option<String> {
    let text = definition.documentation.clone().or_else(|| comment_above(file, definition))?;
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    Some(visible_lines(&lines.join("\n")).into())
}

fn comment_above(file: &File, definition: &Definition) -> Option<String> {
    let mark = match file.language {
        Language::Cool => ";",
        Language::Uvl => "//",
        Language::Sheet | Language::Other => return None,
    };
    let before = file.text.as_str()[..definition.form.start].trim_end_matches([' ', '\t']);
    // The first slot of a class shares its line with the parenthesis of the list of slots.
    let before = match before.strip_suffix('(') {
        Some(rest) if definition.kind == Kind::Slot => rest.trim_end_matches([' ', '\t']),
        _ => before,
    };
    let above = before.strip_suffix('\n')?.rsplit('\n').map(str::trim);
    let mut lines = Vec::new();
    for line in above {
        let comment =
            if definition.kind == Kind::Slot { line.trim_start_matches(['(', ' ']) } else { line };
        // `;>` gives the output of the form before it.
        if !comment.starts_with(mark) || comment.starts_with(";>") {
            break;
        }
        lines.push(comment.trim_start_matches(mark));
    }
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}
