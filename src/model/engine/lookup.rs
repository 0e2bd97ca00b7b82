//! From names and choices to terms, and back.

use super::directory::Directory;
use super::{Engine, naming};
use crate::ErrorKind;
use crate::embed::error::Failure;
use crate::model::{Choice, Number, Operator};
use cool_lang::{ChoiceSlot, Error, Result, Wording, World, suggest, term_value, visible};
use cool_objects::Value;
use cool_stdlib::exact_comparison;
use cool_tms::{Prop, Term};

/// Each sign comes before the shorter ones that it starts with.
const SIGNS: [(&str, Operator); 7] = [
    ("<=", Operator::AtMost),
    (">=", Operator::AtLeast),
    ("/=", Operator::Unequal),
    ("!=", Operator::Unequal),
    ("<", Operator::Less),
    (">", Operator::Greater),
    ("=", Operator::Equal),
];
/// Each sign in a text costs a look-up of all that is before it, so only this many are tried.
const MOST_SIGNS: usize = 32;
const MOST_OPTIONS_LISTED: usize = 20;

impl Engine {
    /// The propositions, oldest first.
    pub(in crate::model) fn features(&self) -> impl Iterator<Item = Prop> + use<> {
        self.tms().propositions()
    }

    /// A feature's name as data, with nothing spelled out.
    pub(in crate::model) fn name(&self, feature: Prop) -> String {
        self.world().exact_name(feature)
    }

    pub(in crate::model) fn directory(&self) -> Result<Directory> {
        Directory::of(self.world())
    }

    /// The feature of this name, or the term that it is a path to.
    pub(in crate::model) fn feature(&mut self, name: &str) -> Result<Term, Failure> {
        let found = self.find(name)?.ok_or_else(|| self.unknown("feature", name))?;
        self.as_feature(name, found)
    }

    /// The term, quantity or choice slot that a text names, or else the comparison that it spells.
    pub(crate) fn subject(&mut self, text: &str) -> Result<Value, Failure> {
        match self.find(text)? {
            Some(found) => Ok(found),
            None => {
                let choice = self.parse_comparison(text)?;
                self.term(&choice).map(term_value)
            }
        }
    }

    /// The quantity, or the choice slot of numbers, of this name.
    pub(in crate::model) fn quantity(&mut self, name: &str) -> Result<Value, Failure> {
        let found = match self.directory()?.find(&mut self.machine.world, name)? {
            Some(found) => found,
            None => self.find(name)?.ok_or_else(|| self.unknown("quantity", name))?,
        };
        check_is_numeric(self.world(), name, found).map(|()| found)
    }

    /// The choice that a text spells: a feature's name, or else a comparison.
    pub(in crate::model) fn parse(&mut self, text: &str) -> Result<Choice, Failure> {
        match self.find(text)? {
            Some(found) => self.as_feature(text, found).map(|term| self.choice(term)),
            None => self.parse_comparison(text),
        }
    }

    pub(in crate::model) fn term(&mut self, choice: &Choice) -> Result<Term, Failure> {
        match choice {
            Choice::Feature { name, selected } => {
                self.feature(name).map(|term| if *selected { term } else { !term })
            }
            Choice::Comparison { name, .. } => {
                let term = self.term_in(&self.directory()?, choice)?;
                term.ok_or_else(|| self.unknown("quantity", name))
            }
        }
    }

    /// The term for a choice about anything in the directory, or at the end of a path.
    pub(in crate::model) fn term_in(
        &mut self,
        directory: &Directory,
        choice: &Choice,
    ) -> Result<Option<Term>, Failure> {
        let world = &mut self.machine.world;
        let Some(found) = directory.find(world, choice.name())? else { return Ok(None) };
        Ok(Some(match choice {
            Choice::Feature { name, selected: true } => self.as_feature(name, found)?,
            Choice::Feature { name, selected: false } => !self.as_feature(name, found)?,
            Choice::Comparison { name, operator, value } => {
                comparison(world, name, found, *operator, value)?
            }
        }))
    }

    pub(in crate::model) fn choice(&self, term: Term) -> Choice {
        self.worded_choice(term, Wording::Written)
    }

    pub(in crate::model) fn worded_choice(&self, term: Term, wording: Wording) -> Choice {
        match self.world().comparison_parts(term, wording) {
            Some((quantity, operator, value)) => {
                let name = naming::quantity_name(self.world(), quantity);
                Choice::compare(name, Operator::from_language(operator), Number(value))
            }
            None => Choice::Feature { name: self.name(term.prop()), selected: term.is_positive() },
        }
    }

    pub(in crate::model) fn choices(&self, terms: Vec<Term>) -> Result<Vec<Choice>> {
        let choice = |term| Ok(self.budget().check().map(|()| self.choice(term))?);
        terms.into_iter().map(choice).collect()
    }

    /// "Did you mean ...?" for a wrong name. A stop cuts the search short.
    pub(in crate::model) fn suggestion(&self, name: &str) -> Option<String> {
        let directory = self.directory().ok()?;
        let features = self.features().map(|feature| self.name(feature));
        let names = features.chain(directory.names().map(String::from));
        suggest(name, names.take_while(|_| self.budget().check().is_ok()))
    }

    /// A feature wins over anything else of its name.
    fn find(&mut self, name: &str) -> Result<Option<Value>> {
        match self.machine.world.find_proposition(name)? {
            Some(feature) => Ok(Some(term_value(feature))),
            None => self.directory()?.find(&mut self.machine.world, name),
        }
    }

    fn as_feature(&self, name: &str, found: Value) -> Result<Term, Failure> {
        self.world().term(found).map_err(|_| {
            let name = visible(name);
            let (kind, help) = match self.world().as_choice(found) {
                Some(_) => ("choice slot", format!("name an option, as in `{name}=OPTION`")),
                None => ("quantity", format!("compare it, as in `{name}=1` or `{name}<=1`")),
            };
            unknown_name(format!("`{name}` is a {kind}, not a feature"), Some(help))
        })
    }

    /// A name may hold a sign itself, so the text is split at the first sign that follows a name.
    fn parse_comparison(&mut self, text: &str) -> Result<Choice, Failure> {
        let directory = self.directory()?;
        let splits = text.char_indices().filter_map(|(at, _)| {
            let (sign, operator) = SIGNS.iter().find(|(sign, _)| text[at..].starts_with(sign))?;
            Some((text[..at].trim(), *operator, text[at + sign.len()..].trim()))
        });
        for (name, operator, value) in splits.clone().take(MOST_SIGNS) {
            let world = &mut self.machine.world;
            let Some(subject) = directory.find(world, name)? else { continue };
            if let Some(slot) = world.as_choice(subject).filter(|_| is_equality(operator)) {
                return option_term(world, name, &slot, operator, value)
                    .map(|own| self.choice(own));
            }
            check_is_numeric(world, name, subject)?;
            let number: Number = value.parse().map_err(|_| not_a_number(name, value))?;
            return Ok(Choice::compare(name, operator, number));
        }
        let Some((name, ..)) = splits.into_iter().find(|(name, ..)| !name.is_empty()) else {
            return Err(self.unknown("feature", text));
        };
        if self.machine.world.find_proposition(name)?.is_some() {
            return Err(not_a_quantity(name));
        }
        Err(self.unknown("quantity or choice slot", name))
    }

    fn unknown(&self, kind: &str, name: &str) -> Failure {
        let message = format!("the model has no {kind} `{}`", visible(name));
        unknown_name(message, self.suggestion(name))
    }
}

pub(super) fn unknown_name(message: String, help: Option<String>) -> Failure {
    Failure::of_kind(ErrorKind::UnknownName, Error::new(message).help(help))
}

fn not_a_quantity(feature: &str) -> Failure {
    let message = format!("`{}` is a feature, not a quantity", visible(feature));
    unknown_name(message, Some("a feature is selected or deselected by its name alone".into()))
}

fn not_a_number(name: &str, text: &str) -> Error {
    Error::new(format!("expected a number for `{}`, but got `{}`", visible(name), visible(text)))
        .help("write digits with no unit, as in 12, -0.25 or 1/3".to_owned())
}

fn is_equality(operator: Operator) -> bool {
    matches!(operator, Operator::Equal | Operator::Unequal)
}

/// Refuses all but a quantity and a choice slot of numbers.
pub(super) fn check_is_numeric(world: &World, name: &str, subject: Value) -> Result<(), Failure> {
    if subject.as_term().is_some() {
        return Err(not_a_quantity(name));
    }
    let has_words = |slot: &ChoiceSlot| slot.options.iter().any(|own| world.exact(own.0).is_none());
    if world.as_choice(subject).is_some_and(|slot| has_words(&slot)) {
        let message = format!("`{}` is not a quantity: its options are not numbers", visible(name));
        return Err(unknown_name(message, None));
    }
    Ok(())
}

fn comparison(
    world: &mut World,
    name: &str,
    subject: Value,
    operator: Operator,
    value: &Number,
) -> Result<Term, Failure> {
    if let Some(slot) = world.as_choice(subject).filter(|_| is_equality(operator)) {
        return option_term(world, name, &slot, operator, &value.to_string());
    }
    check_is_numeric(world, name, subject)?;
    naming::name_for_comparing(world, subject);
    Ok(exact_comparison(world, subject, operator.in_language(), value.0.clone())?)
}

/// The term that a choice slot has, or has not, the option that is spelled so or is that number.
fn option_term(
    world: &World,
    name: &str,
    slot: &ChoiceSlot,
    operator: Operator,
    text: &str,
) -> Result<Term, Failure> {
    let spellings: Vec<_> = slot.options.iter().map(|&(value, _)| world.bare(value)).collect();
    let by_number = || {
        let Number(number) = text.parse().ok()?;
        slot.options.iter().position(|&(value, _)| world.exact(value).as_ref() == Some(&number))
    };
    let position = (spellings.iter().position(|spelling| spelling == text))
        .or_else(|| spellings.iter().position(|spelling| visible(spelling) == text))
        .or_else(by_number);
    let Some(position) = position else {
        let help = match spellings.len() <= MOST_OPTIONS_LISTED {
            true => Some(format!("its options are: {}", visible(&spellings.join(", ")))),
            false => suggest(text, &spellings),
        };
        let message = format!("`{}` is not an option of `{}`", visible(text), visible(name));
        return Err(unknown_name(message, help));
    };
    Ok(Term::new(slot.options[position].1, operator == Operator::Equal))
}
