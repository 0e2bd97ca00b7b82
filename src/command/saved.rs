//! Saved choices: versioned JSON that names features, so that it outlives edits to the model.

use crate::json;
use crate::model::Model;
use cool_budget::Budget;
use cool_lang::{Error, ErrorKind, Result, World, term_value, visible};
use cool_tms::{Prop, Term};
use serde_json::{Value, json};
use std::collections::HashMap;

const FORMAT: &str = "cool-choices";
const VERSION: u64 = 1;

/// What became of the saved choices that the model no longer takes.
#[derive(Default)]
pub(crate) struct Losses {
    pub(crate) missing: Vec<String>,
    /// The model rules these out, alone or together with later ones.
    pub(crate) withdrawn: Vec<Term>,
    /// A sentence for each.
    pub(crate) warnings: Vec<String>,
}

/// Terms as a file lists them.
pub(crate) fn choices(model: &Model, terms: Vec<Term>) -> Result<Value> {
    let choice = |term: Term| {
        model.world().check_interrupt()?;
        Ok(json!({ "name": model.name(term), "selected": term.is_positive() }))
    };
    terms.into_iter().map(choice).collect()
}

pub(crate) fn write(model: &Model) -> Result<String> {
    let mut saved = json!({ "format": FORMAT, "version": VERSION });
    saved["choices"] = choices(model, model.world().beliefs.hypotheses())?;
    json::pretty(&saved, model.world().budget())
}

/// The choices in a file, oldest first.
pub(crate) fn parse(file: &str, text: &str, budget: &Budget) -> Result<Vec<(String, bool)>> {
    let malformed = |why: &str| Error::new(format!("{file} is not a file of saved choices: {why}"));
    let saved = json::parse(text, budget);
    budget.check()?;
    let saved = saved.map_err(|error| malformed(&error.to_string()))?;
    if saved["format"] != FORMAT {
        return Err(malformed(&format!("its \"format\" is not \"{FORMAT}\"")));
    }
    if saved["version"] != VERSION {
        let message = format!(
            "{file} has version {} of the format, and this COOL reads version {VERSION}",
            saved["version"]
        );
        return Err(Error::new(message));
    }
    let choices =
        saved["choices"].as_array().ok_or_else(|| malformed("it has no list of \"choices\""))?;
    let read = |(index, choice): (usize, &Value)| {
        let fields = choice["name"].as_str().map(String::from).zip(choice["selected"].as_bool());
        fields.ok_or_else(|| {
            malformed(&format!(
                "choice {} needs a \"name\", and \"selected\" true or false",
                index + 1
            ))
        })
    };
    choices.iter().enumerate().map(read).collect()
}

/// Replaces the model's choices with the saved ones, as far as they still fit.
pub(crate) fn apply(model: &mut Model, choices: Vec<(String, bool)>) -> Result<Losses> {
    /// Finding near names looks at every feature.
    const MOST_HINTS: usize = 20;
    let (mut losses, mut features, mut tried) = (Losses::default(), Features::default(), vec![]);
    model.call("retract-all", &[])?;
    for (name, is_selected) in choices {
        model.world().check_interrupt()?;
        let Some(prop) = features.find(model.world(), &name)? else {
            let hint = (losses.missing.len() < MOST_HINTS)
                .then(|| model.no_such_feature(&name).help.clone())
                .flatten();
            let hint = hint.map_or(String::new(), |hint| format!("; {hint}"));
            let shown = visible(&name);
            losses
                .warnings
                .push(format!("the saved choice `{shown}` no longer exists in the model{hint}"));
            losses.missing.push(name);
            continue;
        };
        let term = Term::new(prop, is_selected);
        let cause_if_lost = match model.call("assume", &[term_value(term)]) {
            Ok(_) => "it conflicts with other saved choices",
            Err(error) if error.kind == ErrorKind::Contradiction => "the model rules it out",
            Err(error) => return Err(error),
        };
        features.may_be_stale = true;
        tried.push((term, cause_if_lost));
    }
    // Looking for losses after each choice would take quadratic time.
    let world = model.world();
    for (term, cause) in tried {
        if world.beliefs.hypothesis_on(term.prop()) != Some(term) {
            let name = world.term_name(term);
            losses.warnings.push(format!("the saved choice `{name}` no longer holds: {cause}"));
            losses.withdrawn.push(term);
        }
    }
    Ok(losses)
}

/// The features by name. The world's own index names every feature afresh for each miss.
#[derive(Default)]
struct Features {
    props: Vec<Prop>,
    by_name: HashMap<String, Prop>,
    /// Whether a daemon has had the chance to make more.
    may_be_stale: bool,
}

impl Features {
    fn find(&mut self, world: &World, name: &str) -> Result<Option<Prop>> {
        if !self.by_name.contains_key(name)
            && (std::mem::take(&mut self.may_be_stale) || self.props.is_empty())
            && !world.beliefs.propositions().eq(self.props.iter().copied())
        {
            self.props = world.beliefs.propositions().collect();
            // The oldest of a name goes in last, and so wins.
            self.by_name.clear();
            for &prop in self.props.iter().rev() {
                world.check_interrupt()?;
                self.by_name.insert(world.exact_name(prop), prop);
            }
        }
        Ok(self.by_name.get(name).copied())
    }
}
