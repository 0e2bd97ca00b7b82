//! Characters that come with text pasted from a document, and pass for others or for nothing.

/// Whether a character has no width and cannot belong in a name. The zero-width joiners are left
/// out, because some scripts spell words with them.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// What such a character is, and what to write for it.
pub(crate) fn describe(c: char) -> Option<String> {
    let code = u32::from(c);
    Some(match c {
        '“' | '”' | '„' | '‘' | '’' => {
            format!("`{c}` is a curly quote, as word processors make")
        }
        '\u{2010}'..='\u{2015}' | '−' => format!("`{c}` is a typographic dash: write a plain -"),
        '！'..='～' => {
            format!(
                "`{c}` is a full-width character: write a plain {}",
                char::from_u32(code - 0xfee0)?
            )
        }
        _ if is_invisible(c) || matches!(c, '\u{200c}' | '\u{200d}') => {
            format!("there is an invisible, zero-width character here, U+{code:04X}: delete it")
        }
        _ if c.is_whitespace() && !c.is_ascii() => {
            format!("there is a special space or line separator here, U+{code:04X}: retype it")
        }
        _ => return None,
    })
}
