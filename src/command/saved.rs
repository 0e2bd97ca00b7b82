//! Saved choices: versioned JSON that names features, so that it outlives edits to the model.

use crate::model::Model;
use cool_lang::{Error, ErrorKind, Result};
use cool_tms::Term;
use serde_json::{Value, json};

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
pub(crate) fn choices(model: &Model, terms: Vec<Term>) -> Value {
    let choice = |term: Term| json!({ "name": model.name(term), "selected": term.is_positive() });
    terms.into_iter().map(choice).collect()
}

pub(crate) fn write(model: &Model) -> String {
    let choices = choices(model, model.world().tms.hypotheses());
    format!("{:#}\n", json!({ "format": FORMAT, "version": VERSION, "choices": choices }))
}

/// The choices in a file, oldest first.
pub(crate) fn parse(file: &str, text: &str) -> Result<Vec<(String, bool)>> {
    let malformed = |why: &str| Error::new(format!("{file} is not a file of saved choices: {why}"));
    let saved: Value = serde_json::from_str(text).map_err(|error| malformed(&error.to_string()))?;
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
    let mut losses = Losses::default();
    model.call("retract-all", &[])?;
    for (name, is_selected) in choices {
        model.world().check_interrupt()?;
        let Some(prop) = model.machine.world.find_proposition(&name) else {
            let hint = (losses.missing.len() < MOST_HINTS)
                .then(|| model.feature(&name).err()?.help.clone())
                .flatten();
            let hint = hint.map_or(String::new(), |hint| format!("; {hint}"));
            losses
                .warnings
                .push(format!("the saved choice `{name}` no longer exists in the model{hint}"));
            losses.missing.push(name);
            continue;
        };
        let term = Term::new(prop, is_selected);
        let (lost, cause) = match model.choose(term) {
            Ok(lost) => (lost, "it conflicts with other saved choices"),
            Err(error) if error.kind == ErrorKind::Contradiction => {
                (vec![term], "the model rules it out")
            }
            Err(error) => return Err(error),
        };
        for &term in &lost {
            losses.warnings.push(format!(
                "the saved choice `{}` no longer holds: {cause}",
                model.world().term_name(term)
            ));
        }
        losses.withdrawn.extend(lost);
    }
    Ok(losses)
}
