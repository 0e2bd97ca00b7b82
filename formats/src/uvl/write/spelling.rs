//! Names and strings as UVL can write them. It has no escapes.

use cool_budget::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

/// Our reader knows most of these by where they stand, but others refuse them as bare names.
const KEYWORDS: &str = "namespace include imports as features constraints constraint cardinality \
    mandatory optional or alternative true false Boolean Integer Real String Arithmetic Type \
    sum avg len floor ceil";

/// The spellings of one kind of name. Different names get different spellings.
pub(super) struct Spellings {
    renamed: FxHashMap<String, String>,
    pub(super) changes: Vec<String>,
}

impl Spellings {
    pub(super) fn new(kind: &str, names: &[&str], budget: &Budget) -> Result<Self, Stop> {
        let (mut renamed, mut changes) = (FxHashMap::default(), Vec::new());
        let given: FxHashSet<&str> = names.iter().copied().collect();
        let mut taken = FxHashSet::default();
        // The last number that each stem was given, so that many clashes take linear time.
        let mut numbers = FxHashMap::<String, usize>::default();
        for &name in names {
            budget.check()?;
            if !name.contains(|c| stand_in(c) != c) || renamed.contains_key(name) {
                continue;
            }
            let stem: String = name.chars().map(stand_in).collect();
            let (mut new, number) = (stem.clone(), numbers.entry(stem.clone()).or_insert(1));
            while given.contains(&*new) || !taken.insert(new.clone()) {
                *number += 1;
                new = format!("{stem}_{number}");
            }
            let old = on_one_line(name);
            changes.push(format!("UVL cannot spell the {kind} `{old}`, which becomes `{new}`"));
            renamed.insert(name.to_owned(), new);
        }
        Ok(Self { renamed, changes })
    }

    /// The name as it is written, in quotes if it needs them.
    pub(super) fn spell(&self, name: &str) -> String {
        let name = self.renamed.get(name).map_or(name, String::as_str);
        spelled_name(name)
    }
}

/// A name that UVL can spell, in quotes if any reader needs them.
pub fn spelled_name(name: &str) -> String {
    let is_bare = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !KEYWORDS.split(' ').any(|keyword| keyword == name);
    if is_bare { name.into() } else { format!("\"{name}\"") }
}

/// What takes a character's place in a name.
fn stand_in(character: char) -> char {
    match character {
        '.' => '_',
        '"' => '\'',
        _ if is_unprintable(character) => ' ',
        _ => character,
    }
}

/// Line ends would end the token, and a terminal would obey the other controls and direction marks.
fn is_unprintable(character: char) -> bool {
    let is_direction = matches!(
        character,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    character != '\t' && character.is_control() || is_direction
}

pub(super) fn on_one_line(text: &str) -> String {
    text.replace(is_unprintable, " ")
}

/// A string in quotes, and what had to change in it.
pub(super) fn string(text: &str) -> (String, Option<String>) {
    let (line, mut changes) = (on_one_line(text), Vec::new());
    if line != text {
        changes.push("line ends and control characters become spaces");
    }
    let literal = match (line.contains('\''), line.contains('"')) {
        (false, _) => format!("'{line}'"),
        (true, false) => format!("\"{line}\""),
        (true, true) => {
            changes.push("`'` becomes `’`");
            format!("'{}'", line.replace('\'', "’"))
        }
    };
    (literal, (!changes.is_empty()).then(|| changes.join(", and ")))
}
