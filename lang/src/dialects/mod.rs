//! The names of other Lisps that COOL lacks, and what to write instead.
//!
//! The tables are the text files beside this one. They are read only when a name is unknown. A line
//! such as `[Scheme operators]` starts a section. In a section, a family is some lines of names, and
//! then one indented line of advice. Backquotes in the advice go only around names that COOL has.

use std::sync::LazyLock;

const TABLES: [&str; 2] = [include_str!("common-lisp.txt"), include_str!("others.txt")];

/// What a name is in the Lisp that has it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum NameKind {
    /// A function, a macro or a special form.
    Operator,
    /// A variable or a constant.
    Variable,
    /// A type.
    Type,
    /// A word that has a meaning only inside some form, there as in COOL.
    Word,
}

/// A name that another Lisp has.
#[derive(Clone, Copy, Debug)]
pub struct LackingName {
    /// The name itself.
    pub name: &'static str,
    /// The Lisp that has it.
    pub dialect: &'static str,
    /// What it is there.
    pub kind: NameKind,
    /// What to write in COOL.
    pub instead: &'static str,
}

impl LackingName {
    /// Looks a name up, whatever its case.
    pub fn find(name: &str) -> Option<Self> {
        Self::all().iter().find(|entry| entry.name.eq_ignore_ascii_case(name)).copied()
    }

    /// Every name in the tables.
    pub fn all() -> &'static [Self] {
        static ALL: LazyLock<Vec<LackingName>> = LazyLock::new(LackingName::read_tables);
        &ALL
    }

    fn read_tables() -> Vec<Self> {
        let (mut entries, mut family) = (Vec::new(), Vec::new());
        let (mut dialect, mut kind) = ("", NameKind::Operator);
        for line in TABLES.into_iter().flat_map(str::lines) {
            if let Some(heading) = section(line) {
                (dialect, kind) = heading;
            } else if let Some(instead) = line.strip_prefix("  ") {
                entries.extend(family.drain(..).map(|name| Self { name, dialect, kind, instead }));
            } else if !line.starts_with(';') {
                family.extend(line.split_whitespace());
            }
        }
        entries
    }

    /// Says whose name it is, and what to write.
    pub fn advice(self) -> String {
        let Self { name, dialect, instead, .. } = self;
        match self.kind {
            NameKind::Word => format!("`{name}` means nothing by itself: {instead}"),
            NameKind::Type => format!("COOL does not have {dialect}'s type `{name}`: {instead}"),
            _ => format!("COOL does not have {dialect}'s `{name}`: {instead}"),
        }
    }
}

/// The dialect and the kind of the section that a line starts.
fn section(line: &'static str) -> Option<(&'static str, NameKind)> {
    let (dialect, kind) = line.strip_prefix('[')?.strip_suffix(']')?.rsplit_once(' ')?;
    let kind = match kind {
        "variables" => NameKind::Variable,
        "types" => NameKind::Type,
        "words" => NameKind::Word,
        _ => NameKind::Operator,
    };
    Some((dialect, kind))
}

/// Advice on text that starts with `#`, and that the reader of another Lisp would take.
pub(crate) fn sharp_advice(text: &str) -> Option<&'static str> {
    let rest = text.strip_prefix('#')?;
    let word = rest.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
    Some(match (word.to_ascii_lowercase().as_str(), rest.chars().next()?) {
        ("t" | "true", _) => "for Scheme's #t, write `t`",
        ("f" | "false", _) => "for Scheme's #f, write `nil`",
        ("lang", _) => "this line is Racket's, so leave it out",
        ("c", _) => "there are no complex numbers; keep the two parts in a pair",
        ("p", _) => "a file's name is a plain string",
        ("s", _) => "make a structure by calling its constructor",
        (_, '+' | '-') => "there are no features to test; keep the form or leave it out",
        (_, '.') => "nothing is evaluated while reading; write the form without #.",
        (_, ';') => "put a comment between #| and |#",
        _ => return None,
    })
}

/// Advice on a symbol that the reader of another Lisp would not take as a symbol.
pub(crate) fn spelling_advice(name: &str) -> Option<String> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if let Some((above, below)) = name.split_once('/')
        && is_digits(above.strip_prefix(['-', '+']).unwrap_or(above))
        && is_digits(below)
    {
        return Some(format!(
            "COOL has no ratios: write (/ {above} {below}), which gives a float unless it is whole"
        ));
    }
    let has_bracket = name.starts_with(['[', '{']) || name.ends_with([']', '}']);
    has_bracket.then(|| BRACKETS.to_owned())
}

/// Advice on a call of a library function that has the arguments which another Lisp's takes.
pub(crate) fn arguments_advice(function: &str, count: usize) -> Option<&'static str> {
    ((function, count) == ("map", 2))
        .then_some("`map` takes the type of its result first; for Scheme's, write `mapcar`")
}

pub(crate) const BRACKETS: &str =
    "brackets and braces are parts of names in COOL: write a list in ( ), and a vector in #( )";
