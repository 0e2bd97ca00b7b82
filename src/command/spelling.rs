//! How names, steps and files are written in a program, for completing them at the prompt and in
//! an editor.

use cool_lang::needs_bars;
use std::path::Path;

/// A symbol as it is written.
pub(crate) fn spelled_name(name: &str) -> String {
    if needs_bars(name) { format!("|{}|", escaped(name, '|')) } else { name.into() }
}

/// A step as it is written in a path.
pub(crate) fn spelled_step(name: &str) -> String {
    let is_index = name.parse::<i64>().is_ok_and(|index| index.to_string() == name);
    match !is_index && (needs_bars(name) || name.contains('/')) {
        true => format!("|{}|", escaped(name, '|')),
        false => name.into(),
    }
}

/// Completes the start of a string as a path from `base`: how many bytes at its end to replace, and
/// the entries that can replace them. Hidden ones are offered only once their dot has been typed.
pub(crate) fn file_names(base: &Path, written: &str) -> (usize, Vec<String>) {
    let (folder, last) = written.split_at(written.rfind('/').map_or(0, |slash| slash + 1));
    let (folder, prefix) = (base.join(unescaped(folder)), unescaped(last));
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let candidates = entries.filter_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        let is_hidden = name.starts_with('.') && prefix.is_empty();
        (name.starts_with(&prefix) && !is_hidden)
            .then(|| escaped(&name, '"') + if entry.path().is_dir() { "/" } else { "" })
    });
    (last.len(), candidates.collect())
}

fn escaped(text: &str, quote: char) -> String {
    text.replace('\\', "\\\\").replace(quote, &format!("\\{quote}"))
}

/// A text without the backslashes that protect its characters.
pub(crate) fn unescaped(text: &str) -> String {
    let mut characters = text.chars();
    std::iter::from_fn(|| match characters.next()? {
        '\\' => characters.next(),
        plain => Some(plain),
    })
    .collect()
}
