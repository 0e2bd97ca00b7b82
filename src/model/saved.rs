//! Saved choices: versioned JSON that names features and quantities, so that it outlives edits to the model.

use super::engine::{Directory, Engine};
use super::{Choice, Losses, Model};
use crate::embed::error::Failure;
use crate::internal::json;
use crate::{Error, ErrorKind};
use cool_budget::Budget;
use cool_lang::visible;
use cool_tms::{Prop, Term};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::HashMap;

const FORMAT: &str = "cool-choices";
/// Version 2 adds comparisons. A file with none has version 1, so that older readers open it.
const LATEST_VERSION: u64 = 2;
/// Each suggestion looks at every feature, so only this many missing names get one.
const MOST_SUGGESTIONS: usize = 20;

impl Model {
    /// The choices, as the JSON text that `cool configure --save` writes.
    pub fn save_choices(&mut self) -> Result<String, Error> {
        self.run(|engine| {
            let choices = engine.choices(engine.hypotheses())?;
            let version = choices.iter().map(first_version).max().unwrap_or(1);
            let mut saved = json!({ "format": FORMAT, "version": version });
            saved["choices"] = json::list(&choices, engine.budget())?;
            Ok(json::pretty(&saved, engine.budget())?)
        })
    }

    /// Reads a text from [`save_choices`](Self::save_choices), and passes its choices to
    /// [`replace_choices`](Self::replace_choices).
    pub fn load_choices(&mut self, saved: &str) -> Result<Losses, Error> {
        self.change(|engine| {
            let choices = parse("the text", saved, engine.budget())?;
            replace(engine, &choices)
        })
    }

    /// Retracts all choices, and makes these in order. One that no longer fits the model is no
    /// error: it is left out, and reported.
    pub fn replace_choices(&mut self, choices: &[Choice]) -> Result<Losses, Error> {
        self.change(|engine| replace(engine, choices))
    }
}

/// The first version of the format that can hold a choice.
fn first_version(choice: &Choice) -> u64 {
    match choice {
        Choice::Feature { .. } => 1,
        Choice::Comparison { .. } => 2,
    }
}

/// The choices in a text that messages call `source`, oldest first.
pub(crate) fn parse(source: &str, text: &str, budget: &Budget) -> Result<Vec<Choice>, Failure> {
    let invalid =
        |message| Failure::of_kind(ErrorKind::InvalidChoices, cool_lang::Error::new(message));
    let malformed = |why: &str| invalid(format!("{source} is not a file of saved choices: {why}"));
    let saved = json::parse(text, budget);
    budget.check()?;
    let saved = saved.map_err(|error| malformed(&error.to_string()))?;
    if saved["format"] != FORMAT {
        return Err(malformed(&format!("its \"format\" is not \"{FORMAT}\"")));
    }
    let Some(version) = saved["version"].as_u64().filter(|own| (1..=LATEST_VERSION).contains(own))
    else {
        return Err(invalid(format!(
            "{source} has version {} of the format, and this COOL reads versions 1 to {LATEST_VERSION}",
            saved["version"]
        )));
    };
    let choices =
        saved["choices"].as_array().ok_or_else(|| malformed("it has no list of \"choices\""))?;
    let read = |(choice, number): (&Value, usize)| {
        budget.check()?;
        let choice = Choice::deserialize(choice).ok();
        choice.filter(|choice| first_version(choice) <= version).ok_or_else(|| {
            let other = if version > 1 {
                ", or else an \"operator\" and a number as \"value\""
            } else {
                ""
            };
            malformed(&format!(
                "choice {number} needs a \"name\", and \"selected\" true or false{other}"
            ))
        })
    };
    choices.iter().zip(1..).map(read).collect()
}

fn replace(engine: &mut Engine, choices: &[Choice]) -> Result<Losses, Failure> {
    let (mut losses, mut index, mut tried) = (Losses::default(), NameIndex::default(), Vec::new());
    let mut kept = Vec::new();
    engine.retract_all()?;
    for choice in choices {
        engine.budget().check()?;
        let term = match index.find(engine, choice) {
            Ok(Some(term)) => term,
            Ok(None) => {
                add_missing(&mut losses, engine, choice);
                continue;
            }
            Err(failure) => {
                let cause = failure.into_wrong_name()?;
                losses
                    .warnings
                    .push(format!("the saved choice `{choice}` no longer fits: {cause}"));
                losses.missing.push(choice.name().into());
                continue;
            }
        };
        kept.extend(engine.keep(term));
        let cause_if_lost = match engine.assume(term, &[]) {
            Ok(true) => "it conflicts with other saved choices",
            Ok(false) => "it was refused, as it conflicts with other saved choices",
            Err(error) if error.kind == cool_lang::ErrorKind::Contradiction => {
                "the model rules it out"
            }
            Err(error) => return Err(error.into()),
        };
        index.may_be_stale = true;
        tried.push((choice, term, cause_if_lost));
    }
    // Looking for losses after each choice would take quadratic time.
    for (choice, _, cause) in tried.into_iter().filter(|&(_, term, _)| !engine.is_held(term)) {
        losses.warnings.push(format!("the saved choice `{choice}` no longer holds: {cause}"));
        losses.withdrawn.push(choice.clone());
    }
    Ok(losses)
}

fn add_missing(losses: &mut Losses, engine: &Engine, choice: &Choice) {
    let name = choice.name();
    let shown = match choice {
        Choice::Feature { .. } => visible(name).into_owned(),
        Choice::Comparison { .. } => choice.to_string(),
    };
    let mut warning = format!("the saved choice `{shown}` no longer exists in the model");
    if losses.missing.len() < MOST_SUGGESTIONS
        && let Some(suggestion) = engine.suggestion(name)
    {
        warning += &format!("; {suggestion}");
    }
    losses.warnings.push(warning);
    losses.missing.push(name.into());
}

/// What the model has, by exact name. [`Engine::term`] goes through it all for each name that is no
/// feature's, which is too slow for a file that has thousands of those.
#[derive(Default)]
struct NameIndex {
    features: Vec<Prop>,
    by_name: HashMap<String, Prop>,
    directory: Directory,
    is_made: bool,
    /// Whether a daemon may have made more since these were listed.
    may_be_stale: bool,
}

impl NameIndex {
    fn find(&mut self, engine: &mut Engine, choice: &Choice) -> Result<Option<Term>, Failure> {
        if !std::mem::replace(&mut self.is_made, true) {
            self.refresh(engine)?;
        }
        let mut found = self.look_up(engine, choice)?;
        if found.is_none() && std::mem::take(&mut self.may_be_stale) {
            self.refresh(engine)?;
            found = self.look_up(engine, choice)?;
        }
        Ok(found)
    }

    fn look_up(&self, engine: &mut Engine, choice: &Choice) -> Result<Option<Term>, Failure> {
        match (choice, self.by_name.get(choice.name())) {
            (Choice::Feature { selected, .. }, Some(&feature)) => {
                Ok(Some(Term::new(feature, *selected)))
            }
            _ => engine.term_in(&self.directory, choice),
        }
    }

    fn refresh(&mut self, engine: &Engine) -> cool_lang::Result<()> {
        self.directory = engine.directory()?;
        if !engine.features().eq(self.features.iter().copied()) {
            self.features = engine.features().collect();
            self.by_name.clear();
            // If features share a name, the oldest has it.
            for &feature in &self.features {
                engine.budget().check()?;
                self.by_name.entry(engine.name(feature)).or_insert(feature);
            }
        }
        Ok(())
    }
}
