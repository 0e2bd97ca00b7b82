//! Writes DIMACS CNF that [`parse`](super::parse) reads back.

use std::fmt::{self, Write};

use cool_budget::{Budget, Claim, Stop};

use super::HELPERS_COMMENT;

/// The text of a formula whose first variables have `names`. Any others are marked as helpers.
/// A name that would not read back as it stands is written as a JSON string.
///
/// It polls the budget, and claims the text's memory from it until it returns.
pub fn write(
    names: &[String],
    variables: usize,
    clauses: &[Vec<i32>],
    budget: &Budget,
) -> Result<String, Stop> {
    let mut output = Output { text: String::new(), claim: budget.claim() };
    for (name, variable) in names.iter().zip(1usize..) {
        if needs_quotes(name) {
            writeln!(output, "c {variable} {}", serde_json::Value::from(name.as_str()))?;
        } else {
            writeln!(output, "c {variable} {name}")?;
        }
    }
    if variables > names.len() {
        writeln!(output, "c {HELPERS_COMMENT} {}", names.len() + 1)?;
    }
    writeln!(output, "p cnf {variables} {}", clauses.len())?;
    for clause in clauses {
        clause.iter().try_for_each(|literal| write!(output, "{literal} "))?;
        writeln!(output, "0")?;
    }
    Ok(output.text)
}

/// A text, and a claim on as many bytes as it has.
struct Output {
    text: String,
    claim: Claim,
}

impl Output {
    /// The `write!` macros call this.
    fn write_fmt(&mut self, piece: fmt::Arguments) -> Result<(), Stop> {
        self.text.write_fmt(piece).expect("a string takes any text");
        self.claim.resize(self.text.len())
    }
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
