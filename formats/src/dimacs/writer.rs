//! Writes DIMACS CNF that [`parse`](super::parse) reads back.

use std::fmt::{self, Write};

use super::HELPERS_COMMENT;

/// The text of a formula whose first variables have `names`. Any others are marked as helpers.
/// A name that would not read back as it stands is written as a JSON string.
pub fn write(names: &[String], variables: usize, clauses: &[Vec<i32>]) -> String {
    let mut text = String::new();
    write_to(&mut text, names, variables, clauses).expect("a string takes any text");
    text
}

fn write_to(
    text: &mut String,
    names: &[String],
    variables: usize,
    clauses: &[Vec<i32>],
) -> fmt::Result {
    for (name, variable) in names.iter().zip(1usize..) {
        if needs_quotes(name) {
            writeln!(text, "c {variable} {}", serde_json::Value::from(name.as_str()))?;
        } else {
            writeln!(text, "c {variable} {name}")?;
        }
    }
    if variables > names.len() {
        writeln!(text, "c {HELPERS_COMMENT} {}", names.len() + 1)?;
    }
    writeln!(text, "p cnf {variables} {}", clauses.len())?;
    for clause in clauses {
        clause.iter().try_for_each(|literal| write!(text, "{literal} "))?;
        text.push_str("0\n");
    }
    Ok(())
}

fn needs_quotes(name: &str) -> bool {
    name.is_empty()
        || name.trim() != name
        || name.starts_with('"')
        || name.contains(|c: char| c.is_control() || disturbs_a_line(c))
}

/// Direction marks, line separators and non-characters. Only a JSON string can escape them.
fn disturbs_a_line(c: char) -> bool {
    matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}
