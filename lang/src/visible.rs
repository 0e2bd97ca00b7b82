//! Users' text, made safe for a terminal: no character in it may move the cursor, start an escape
//! sequence, or reorder the line.

use std::borrow::Cow;
use std::fmt::Write;

/// Whether a character acts on the text around it instead of showing, or is forbidden in XML.
fn is_hidden(c: char) -> bool {
    let sets_direction = matches!(
        c,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    let breaks_line = matches!(c, '\u{2028}' | '\u{2029}');
    c.is_control() || sets_direction || breaks_line || matches!(c, '\u{fffe}' | '\u{ffff}')
}

fn is_layout(c: char) -> bool {
    matches!(c, '\n' | '\t')
}

/// A name with its control and direction characters spelled out, as in `\n` and `\u{202e}`.
pub fn visible(name: &str) -> Cow<'_, str> {
    replace(name, is_hidden, |out, c| out.extend(c.escape_default()))
}

/// Like [`visible`], for a text that keeps its own line breaks and tabs.
pub fn visible_lines(text: &str) -> Cow<'_, str> {
    replace(text, |c| is_hidden(c) && !is_layout(c), |out, c| out.extend(c.escape_default()))
}

/// JSON with the same data, and a `\u` escape for each control and direction character.
pub fn visible_json(json: &str) -> Cow<'_, str> {
    let escape = |out: &mut String, c: char| _ = write!(out, "\\u{:04x}", u32::from(c));
    replace(json, |c| is_hidden(c) && !is_layout(c), escape)
}

fn replace(
    text: &str,
    is_replaced: impl Fn(char) -> bool,
    spell: impl Fn(&mut String, char),
) -> Cow<'_, str> {
    if !text.contains(&is_replaced) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_replaced(c) {
            spell(&mut shown, c);
        } else {
            shown.push(c);
        }
    }
    Cow::Owned(shown)
}
