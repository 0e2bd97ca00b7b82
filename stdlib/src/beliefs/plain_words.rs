//! Names and constraints in words for a customer, who has never seen the model's source.

use super::{Origin, Purpose};
use cool_lang::{Operation, World};
use cool_objects::Value;
use cool_tms::Note;

/// How much a constraint tells a customer, the most telling first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReasonKind {
    /// The model's author has said why it holds.
    Because,
    /// The author wrote it, but gave no reason.
    Rule,
    /// It follows from how the model is built, as that a choice takes one value.
    Structure,
}

/// A constraint, for a customer.
pub struct PlainReason {
    /// How much it tells.
    pub kind: ReasonKind,
    /// Its words, which name no file.
    pub text: String,
    /// Its file and line.
    pub place: Option<String>,
}

/// Words a constraint. `label` gives what to call the thing of some name.
pub fn plain_reason(world: &World, note: Note, label: &dyn Fn(&str) -> String) -> PlainReason {
    use ReasonKind::{Because, Rule, Structure};
    let origin = Origin::from_note(world, note);
    let of_term = |term: Value| {
        world.term(term).map_or(String::new(), |term| label(&world.exact_name(term.prop())))
    };
    let (kind, text) = match origin.purpose {
        Purpose::Words(text) => (Because, world.plain(text)),
        Purpose::Clause | Purpose::Constraint if !origin.relation.is_nil() => {
            (Rule, format!("the rule “{}”", in_plain_words(&world.plain(origin.relation))))
        }
        Purpose::Clause | Purpose::Constraint | Purpose::ModelLine => {
            (Rule, origin.formula(world).unwrap_or_else(|| "a rule of this product".into()))
        }
        Purpose::OneValue(choice) => {
            let name = label(&world.choice_name(choice));
            match world.as_choice(choice).is_some_and(|own| own.is_attribute()) {
                true => (Structure, format!("the catalogue's values for {name}")),
                false => (Structure, format!("{name} takes one value")),
            }
        }
        Purpose::Definition(quantity) => {
            let name = label(&world.quantity_name(quantity));
            let text = match world.as_quantity(quantity).as_deref().map(|own| &own.operation) {
                Some(Operation::Free { .. } | Operation::Count { .. }) => {
                    format!("the range of {name}")
                }
                Some(Operation::Chosen { .. }) => format!("the values for {name}"),
                _ => format!("how {name} is worked out"),
            };
            (Structure, text)
        }
        Purpose::NeedsPresence(term) => {
            (Structure, format!("{} needs the part that it belongs to", of_term(term)))
        }
        Purpose::Condition(term) => (Structure, format!("the condition for {}", of_term(term))),
        Purpose::Root(_)
        | Purpose::NeedsParent(_)
        | Purpose::Mandatory(_)
        | Purpose::OrGroup(_)
        | Purpose::Alternatives(_)
        | Purpose::Cardinality(_) => (Structure, origin.label(world)),
    };
    let place = origin.span.map(|span| world.sources.locate(span));
    PlainReason { kind, text, place: place.map(|place| format!("{}:{}", place.file, place.line)) }
}

/// A program's name as people write it: `child-seat` and `ChildSeat` both give `Child seat`. A word
/// with a digit in it, such as `i7`, keeps its case.
pub fn in_plain_words(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let mut words = String::new();
    for (at, &letter) in letters.iter().enumerate() {
        let before = at.checked_sub(1).map_or(' ', |before| letters[before]);
        let after = letters.get(at + 1).copied().unwrap_or(' ');
        if matches!(letter, '-' | '_') && before.is_alphabetic() && after.is_alphanumeric() {
            words.push(' ');
        } else if letter.is_uppercase() && before.is_lowercase() && after.is_lowercase() {
            words.push(' ');
            words.extend(letter.to_lowercase());
        } else {
            words.push(letter);
        }
    }
    let first_word = words.split(' ').next().unwrap_or_default();
    if !first_word.chars().all(char::is_lowercase) {
        return words;
    }
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
