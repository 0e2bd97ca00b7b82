//! Changing a text by characters, tokens and lines, or by whole forms.

use crate::corpus::{Corpus, NUMBERS};
use fastrand::Rng;
use std::ops::Range;

const CHARACTERS: &str =
    "()[]{}\"'`,@#|\\;:.~/^<>-+*$%0e \t\n\r\0é€😀ß\u{a0}\u{feff}\u{2028}\u{301}";
const LONGEST: usize = 200_000;

pub(crate) fn pick<'a, T>(random: &mut Rng, items: &'a [T]) -> &'a T {
    &items[random.usize(..items.len())]
}

/// A run of characters, a word, or a line.
fn piece(random: &mut Rng, text: &str) -> Range<usize> {
    let at = (0..=random.usize(..=text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap();
    let (before, after) = text.split_at(at);
    let around = |is_inside: fn(char) -> bool| {
        before.trim_end_matches(is_inside).len()
            ..text.len() - after.trim_start_matches(is_inside).len()
    };
    match random.u8(..6) {
        0 => at..at,
        1 | 2 => at..at + after.chars().take(random.usize(1..5)).map(char::len_utf8).sum::<usize>(),
        3 | 4 => around(char::is_alphanumeric),
        _ => {
            let line = around(|c| c != '\n');
            line.start..text.len().min(line.end + 1)
        }
    }
}

pub(crate) fn text(random: &mut Rng, corpus: &Corpus) -> String {
    let mut text = pick(random, &corpus.texts).clone();
    for _ in 0..*pick(random, &[1, 1, 1, 2, 3, 8]) {
        let range = piece(random, &text);
        let new = match random.u8(..16) {
            0 | 1 => String::new(),
            2..=4 => pick(random, &CHARACTERS.chars().collect::<Vec<_>>()).to_string(),
            5 => random.char(..).to_string(),
            6..=9 => pick(random, &corpus.words).to_string(),
            10 => {
                let most = LONGEST / range.len().max(1);
                text[range.clone()].repeat(most.min(*pick(random, &[2, 2, 3, 40, 300, 20_000])))
            }
            11 => {
                text.truncate(range.start);
                continue;
            }
            _ => {
                let other = pick(random, &corpus.texts);
                other[piece(random, other)].to_owned()
            }
        };
        text.replace_range(range, &new);
    }
    text
}

/// Where the lists and atoms of a text are. It is only roughly COOL's syntax, to suit OPS5 too.
fn parts(text: &str) -> Vec<Range<usize>> {
    let (mut parts, mut open, mut at) = (Vec::new(), Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let start = at;
        at += first.len_utf8();
        let rest = &text[at..];
        match first {
            '(' => open.push(start),
            ')' => parts.extend(open.pop().map(|start| start..at)),
            ';' => at += rest.find('\n').unwrap_or(rest.len()),
            '"' => {
                at += rest.find('"').map_or(rest.len(), |end| end + 1);
                parts.push(start..at);
            }
            _ if first.is_whitespace() || "'`,".contains(first) => {}
            _ => {
                at += rest.find([' ', '\n', '(', ')']).unwrap_or(rest.len());
                parts.push(start..at);
            }
        }
    }
    parts
}

fn part(random: &mut Rng, text: &str) -> Range<usize> {
    random.choice(parts(text)).unwrap_or(0..0)
}

pub(crate) fn forms(random: &mut Rng, corpus: &Corpus) -> String {
    let mut text = pick(random, &corpus.texts).clone();
    for _ in 0..random.usize(1..=2 + text.len() / 200) {
        let range = part(random, &text);
        let old = &text[range.clone()];
        let own = &text[part(random, &text)];
        let new = match random.u8(..10) {
            _ if old.parse::<f64>().is_ok() => {
                pick(random, &NUMBERS.split_whitespace().collect::<Vec<_>>()).to_string()
            }
            0 => String::new(),
            1 | 2 => pick(random, &corpus.words).to_string(),
            3 | 4 => own.to_owned(),
            5 | 6 => format!("{old} {own}"),
            7 => pick(random, &crate::calls::CONTEXTS).replace('_', old),
            _ => {
                let other = pick(random, &corpus.texts);
                other[part(random, other)].to_owned()
            }
        };
        text.replace_range(range, &new);
    }
    text
}

/// A text with a few of its lines replaced by others, repeated or dropped.
pub(crate) fn lines(random: &mut Rng, corpus: &Corpus) -> String {
    let text = &corpus.texts[random.usize(..corpus.texts.len())];
    let mut lines: Vec<_> = text.lines().collect();
    for _ in 0..random.usize(..3).min(lines.len()) {
        let (target, other) = (random.usize(..lines.len()), lines[random.usize(..lines.len())]);
        match random.u8(..3) {
            0 => lines[target] = other,
            1 => lines.insert(target, other),
            _ => lines[target] = "",
        }
    }
    lines.join("\n")
}
