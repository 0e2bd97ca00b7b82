//! What the manual's tables say of the words that are no functions, and so have no `help`.

use super::index::Role;

const OBJECTS: &str = include_str!("../../../docs/objects.md");
const PARTS: &str = include_str!("../../../docs/parts.md");
const QUANTITIES: &str = include_str!("../../../docs/quantities.md");
const REACTIONS: &str = include_str!("../../../docs/reactions.md");
const RULES: &str = include_str!("../../../docs/rules.md");

/// A row of a table with two columns, in Markdown.
pub(super) struct Row {
    /// The heading of the table's first column.
    heading: &'static str,
    usage: &'static str,
    meaning: &'static str,
}

impl Row {
    /// The forms that it is about, one on each line.
    pub(super) fn usage(&self) -> String {
        self.forms().collect::<Vec<_>>().join("\n")
    }

    fn forms(&self) -> impl Iterator<Item = &str> {
        self.usage.split('`').skip(1).step_by(2)
    }

    /// What it says, as a sentence that needs no heading.
    pub(super) fn meaning(&self) -> String {
        let text = without_links(self.meaning);
        let start = match self.heading {
            "Condition" => "A condition that holds",
            "Pattern" => "A pattern that matches",
            "Result" => "A reaction's result that does",
            _ => return text,
        };
        let (first, rest) = text.split_at_checked(1).unwrap_or(("", &text));
        format!("{start} {}{rest}", first.to_lowercase())
    }
}

/// An editor could not follow a link to another page, so only its label is kept.
fn without_links(mut markdown: &str) -> String {
    let mut text = String::new();
    while let Some((before, target)) = markdown.split_once("](")
        && let Some((before, label)) = before.rsplit_once('[')
        && let Some((_, after)) = target.split_once(')')
    {
        text.extend([before, label]);
        markdown = after;
    }
    text + markdown
}

/// The row about a word, as it is written in a role.
pub(super) fn row_about(word: &str, role: Role) -> Option<Row> {
    // The page on objects lists every kind of slot, but the pages before it say more.
    let mut rows = [QUANTITIES, PARTS, OBJECTS, RULES, REACTIONS].into_iter().flat_map(rows);
    rows.find(|row| {
        let has_word = row.forms().any(|form| words(form).any(|own| own == word));
        let is_head = row.forms().any(|form| words(form).next() == Some(word));
        match role {
            Role::SlotOption => has_word && (row.heading == "Slot" || row.usage.contains("slot ")),
            Role::Condition => is_head && matches!(row.heading, "Condition" | "Result"),
            Role::Pattern => is_head && row.heading == "Pattern",
            _ => false,
        }
    })
}

fn words(form: &str) -> impl Iterator<Item = &str> {
    form.split([' ', '(', ')', '[', ']']).filter(|word| !word.is_empty())
}

fn rows(page: &'static str) -> impl Iterator<Item = Row> {
    let cells = |line: &'static str| line.strip_prefix("| ")?.strip_suffix(" |")?.split_once(" | ");
    let mut table_heading = None;
    page.lines().filter_map(move |line| {
        let Some((usage, meaning)) = cells(line) else {
            table_heading = None;
            return None;
        };
        let heading = *table_heading.get_or_insert(usage);
        Some(Row { heading, usage, meaning })
    })
}
