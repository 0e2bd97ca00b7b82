//! Lists of names, for a terminal.

use cool::model::Choice;
use cool_budget::Budget;
use cool_lang::{Result, visible};

const LINE_WIDTH: usize = 100;

/// A heading with a count, and the names in indented lines.
pub(crate) fn listing(heading: &str, names: &[String], budget: &Budget) -> Result<String> {
    let mut text =
        format!("\n{heading} ({}){}", names.len(), if names.is_empty() { "" } else { ":" });
    let mut width = LINE_WIDTH;
    for (index, name) in names.iter().enumerate() {
        budget.check()?;
        let name = visible(name);
        let length = name.chars().count() + 2;
        text += if index > 0 { "," } else { "" };
        if width + length > LINE_WIDTH {
            (width, text) = (1, text + "\n ");
        }
        (width, text) = (width + length, text + " " + &name);
    }
    Ok(text + "\n")
}

/// A feature's name, or a whole comparison.
pub(crate) fn term_name(choice: &Choice) -> String {
    match choice {
        Choice::Comparison { name, operator, value, .. } => format!("{name} {operator} {value}"),
        _ => choice.name().into(),
    }
}
