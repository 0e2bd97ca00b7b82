//! Saved choices: versioned JSON that names features, so that it outlives edits to the model.

use super::engine::Engine;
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
const VERSION: u64 = 1;
/// Each suggestion looks at every feature, so only this many missing names get one.
const MOST_SUGGESTIONS: usize = 20;

impl Model {
    /// The choices, as the JSON text that `cool configure --save` writes.
    pub fn save_choices(&mut self) -> Result<String, Error> {
        self.run(|engine| {
            let choices = engine.choices(engine.hypotheses())?;
            let mut saved = json!({ "format": FORMAT, "version": VERSION });
            saved["choices"] = json::list(&choices, engine.budget())?;
            Ok(json::pretty(&saved, engine.budget())?)
        })
    }

    /// Reads a text from [`save_choices`](Self::save_choices), and passes its choices to
    /// [`replace_choices`](Self::replace_choices).
    pub fn load_choices(&mut self, saved: &str) -> Result<Losses, Error> {
        self.change(|engine| {
            let choices = parse("the text", saved, engine.budget())?;
            Ok(replace(engine, &choices)?)
        })
    }

    /// Retracts all choices, and makes these in order. One that no longer fits the model is no
    /// error: it is left out, and reported.
    pub fn replace_choices(&mut self, choices: &[Choice]) -> Result<Losses, Error> {
        self.change(|engine| Ok(replace(engine, choices)?))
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
    if saved["version"] != VERSION {
        return Err(invalid(format!(
            "{source} has version {} of the format, and this COOL reads version {VERSION}",
            saved["version"]
        )));
    }
    let choices =
        saved["choices"].as_array().ok_or_else(|| malformed("it has no list of \"choices\""))?;
    let read = |(choice, number): (&Value, usize)| {
        budget.check()?;
        Choice::deserialize(choice).map_err(|_| {
            malformed(&format!("choice {number} needs a \"name\", and \"selected\" true or false"))
        })
    };
    choices.iter().zip(1..).map(read).collect()
}

fn replace(engine: &mut Engine, choices: &[Choice]) -> cool_lang::Result<Losses> {
    let (mut losses, mut index, mut tried) = (Losses::default(), NameIndex::default(), Vec::new());
    engine.retract_all()?;
    for Choice::Feature { name, selected } in choices {
        engine.budget().check()?;
        let Some(feature) = index.find(engine, name)? else {
            add_missing(&mut losses, engine, name);
            continue;
        };
        let term = Term::new(feature, *selected);
        let cause_if_lost = match engine.assume(term) {
            Ok(()) => "it conflicts with other saved choices",
            Err(error) if error.kind == cool_lang::ErrorKind::Contradiction => {
                "the model rules it out"
            }
            Err(error) => return Err(error),
        };
        index.may_be_stale = true;
        tried.push((term, cause_if_lost));
    }
    // Looking for losses after each choice would take quadratic time.
    for (term, cause) in tried.into_iter().filter(|&(term, _)| !engine.is_held(term)) {
        let choice = engine.choice(term);
        losses.warnings.push(format!("the saved choice `{choice}` no longer holds: {cause}"));
        losses.withdrawn.push(choice);
    }
    Ok(losses)
}

fn add_missing(losses: &mut Losses, engine: &Engine, name: &str) {
    let mut warning = format!("the saved choice `{}` no longer exists in the model", visible(name));
    if losses.missing.len() < MOST_SUGGESTIONS
        && let Some(suggestion) = engine.suggestion(name)
    {
        warning += &format!("; {suggestion}");
    }
    losses.warnings.push(warning);
    losses.missing.push(name.into());
}

/// The features by exact name. [`Engine::feature`] goes through them all for each name that is
/// missing, which is too slow for a file that has thousands of those.
#[derive(Default)]
struct NameIndex {
    features: Vec<Prop>,
    by_name: HashMap<String, Prop>,
    /// Whether a daemon may have made more features since these were listed.
    may_be_stale: bool,
}

impl NameIndex {
    fn find(&mut self, engine: &Engine, name: &str) -> cool_lang::Result<Option<Prop>> {
        if !self.by_name.contains_key(name)
            && (std::mem::take(&mut self.may_be_stale) || self.features.is_empty())
            && !engine.features().eq(self.features.iter().copied())
        {
            self.features = engine.features().collect();
            self.by_name.clear();
            // If features share a name, the oldest has it.
            for &feature in &self.features {
                engine.budget().check()?;
                self.by_name.entry(engine.name(feature)).or_insert(feature);
            }
        }
        Ok(self.by_name.get(name).copied())
    }
}
