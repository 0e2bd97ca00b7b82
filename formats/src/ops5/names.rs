//! The case of names.

use std::borrow::Cow;

/// The same letter in the other case, if each of the two maps to the other.
fn other_case(letter: char) -> Option<char> {
    fn only(mut letters: impl ExactSizeIterator<Item = char>) -> Option<char> {
        if letters.len() == 1 { letters.next() } else { None }
    }
    let flip =
        |c: char| if c.is_lowercase() { only(c.to_uppercase()) } else { only(c.to_lowercase()) };
    flip(letter).filter(|&other| other != letter && flip(other) == Some(letter))
}

pub(super) fn fold(letter: char) -> char {
    if letter.is_lowercase() { other_case(letter).unwrap_or(letter) } else { letter }
}

/// Swaps the case of a name whose letters all have the same case. It is its own inverse.
///
/// OPS5 folds names to upper case and COOL's are in lower case. This maps each to the other
/// without making any two names one.
pub fn invert_case(name: &str) -> Cow<'_, str> {
    let mut cases = name.chars().filter(|&c| other_case(c).is_some()).map(char::is_lowercase);
    match cases.next() {
        Some(first) if cases.all(|case| case == first) => {
            name.chars().map(|c| other_case(c).unwrap_or(c)).collect()
        }
        _ => name.into(),
    }
}
