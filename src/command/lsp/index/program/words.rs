//! The arguments of built-ins that are one of a few quoted words, as in `(reasoning 'complete)`.

use super::{Form, Role, Walk};
use cool_lang::Lexeme;

/// The role of a quoted word at a position among an operator's operands, just after `previous`.
fn role_of_word(operator: &str, position: usize, previous: &str) -> Option<Role> {
    Some(Role::Keyword(match (operator, position, previous) {
        ("strategy", 0, _) => return Some(Role::Strategy),
        ("reasoning", 0, _) => &["complete", "propagation"],
        ("add-daemon", 1, _) => &["true", "false", "unknown"],
        ("concatenate" | "map", 0, _) => &["list", "vector", "string"],
        ("make-hash-table", _, ":test") => &["eql", "equal", "equalp"],
        ("react", _, ":strategy") => &["random", "depth-first"],
        ("react", _, ":accept") => &["not-worse", "better"],
        _ => return None,
    }))
}

impl Walk {
    /// Notes the roles of such words among a built-in's operands, before those are walked.
    pub(super) fn expect_words(&mut self, operator: &str, operands: &[Form]) {
        let mut previous = "";
        for (position, operand) in operands.iter().enumerate() {
            if let Some(word) = operand.after(Lexeme::Quote).filter(|word| word.is_atom())
                && let Some(role) = role_of_word(operator, position, previous)
            {
                self.word_roles.insert(word.place().start, role);
            }
            previous = operand.text();
        }
    }
}
