//! Users' text, made fit for a label.

use crate::model::Number;
use cool_lang::visible;
use unicode_width::UnicodeWidthChar;

const MOST_LINES: usize = 4;

/// The width of a text in a fixed-width font.
pub(super) fn columns(text: &str) -> usize {
    text.chars().map(char_columns).sum()
}

fn char_columns(c: char) -> usize {
    c.width().unwrap_or(1)
}

/// A few visible lines of at most `width` columns, broken at spaces where there are any.
pub(super) fn wrap(text: &str, width: usize) -> Vec<String> {
    let text = visible(text);
    let (mut lines, mut rest) = (Vec::new(), &*text);
    loop {
        let mut used = 0;
        // Combining marks have no width, so the count of characters is bounded too.
        let overflow = rest.char_indices().enumerate().find(|&(count, (_, c))| {
            used += char_columns(c);
            used > width || count > 4 * width
        });
        let Some((_, (end, _))) = overflow else {
            lines.push(rest.into());
            return lines;
        };
        if lines.len() + 1 == MOST_LINES {
            lines.push(format!("{}…", &rest[..end]));
            return lines;
        }
        let space = rest[..end].rfind(' ').filter(|&space| space > end / 3);
        lines.push(rest[..space.unwrap_or(end)].into());
        rest = &rest[space.map_or(end, |space| space + 1)..];
    }
}

/// `1 step`, or `2 steps`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `3 mm`, or `3 to 5 mm`.
pub fn bounds_in_words(low: &Number, high: &Number, unit: Option<&str>) -> String {
    let unit = unit.map_or(String::new(), |unit| format!(" {}", visible(unit)));
    if low == high { format!("{low}{unit}") } else { format!("{low} to {high}{unit}") }
}
