//! Choices, as Python spells them.

use cool::model::scripting::{self, Known};
use cool::model::{Choice, Number, Operator, Refusal};
use cool::{Error, ErrorKind, Model, Value};
use pyo3::FromPyObject;

#[derive(FromPyObject)]
pub(crate) enum Spelling {
    /// What `cool configure --set` takes, perhaps after `not`, and with `==` for `=`.
    Text(String),
    /// A name, and whether it is selected.
    Feature(String, bool),
    /// A name, a sign and a number.
    Comparison(String, String, String),
}

impl Spelling {
    pub(crate) fn choice(&self, model: &mut Model) -> Result<Choice, Error> {
        match self {
            Self::Feature(name, true) => Ok(Choice::select(name)),
            Self::Feature(name, false) => Ok(Choice::deselect(name)),
            Self::Comparison(name, sign, number) => {
                let operator: Operator = serde_json::from_value(sign.as_str().into())
                    .map_err(|error| Error::new(error.to_string()))?;
                Ok(Choice::compare(name, operator, number.parse::<Number>()?))
            }
            // A feature whose own name begins with `not` wins.
            Self::Text(text) => match (parse(model, text), text.strip_prefix("not ")) {
                (Err(error), Some(opposite)) if error.kind() == ErrorKind::UnknownName => {
                    Ok(!parse(model, opposite.trim_start())?)
                }
                (result, _) => result,
            },
        }
    }

    /// What the choices leave of the thing that it names, or else of the choice that it spells.
    pub(crate) fn known(&self, model: &mut Model) -> Result<Known, Error> {
        if let Self::Text(text) = self {
            let known = scripting::known(model, text);
            if known.is_ok() || self.choice(model).is_err() {
                return known;
            }
        }
        let choice = self.choice(model)?;
        let (may_hold, may_fail) = (model.allows(&choice)?, model.allows(&!choice)?);
        Ok(Known::Truth((may_hold != may_fail).then_some(may_hold)))
    }

    /// A bare name stands for all the choices about it.
    pub(crate) fn retract(&self, model: &mut Model) -> Result<(), Error> {
        if let Some(name) = self.as_subject(model) {
            return model.retract(name);
        }
        let choice = self.choice(model)?;
        model.retract_choice(&choice)
    }

    /// The text under which the model explains it.
    pub(crate) fn subject(&self, model: &mut Model) -> Result<String, Error> {
        if let Some(name) = self.as_subject(model) {
            return Ok(name.into());
        }
        Ok(match self.choice(model)? {
            Choice::Comparison { name, operator, value, .. } => {
                format!("{name} {operator} {value}")
            }
            feature => feature.name().into(),
        })
    }

    /// The text, if it names a feature, a quantity or a choice slot, and spells no other choice.
    fn as_subject(&self, model: &mut Model) -> Option<&str> {
        let Self::Text(text) = self else { return None };
        (model.feature(text).is_ok() || self.choice(model).is_err()).then_some(text)
    }
}

/// A feature whose own name has `==` wins.
fn parse(model: &mut Model, text: &str) -> Result<Choice, Error> {
    match (model.parse_choice(text), text.rsplit_once("==")) {
        (Err(_), Some((name, value))) => model.parse_choice(&format!("{name}={value}")),
        (result, _) => result,
    }
}

/// A refusal takes back the choices before it, just as an error does.
pub(crate) enum NotChosen {
    Refused(Box<Refusal>),
    Failed(Error),
}

impl From<Error> for NotChosen {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Makes choices in order, and gives those that had to go. `options` are keywords for `assume`.
pub(crate) fn choose_all(
    model: &mut Model,
    spellings: &[Spelling],
    options: &[Value],
) -> Result<Vec<Choice>, NotChosen> {
    let mut withdrawn = Vec::new();
    for spelling in spellings {
        let choice = spelling.choice(model)?;
        let outcome = scripting::choose(model, &choice, options)?;
        if let Some(refusal) = outcome.refusal {
            return Err(NotChosen::Refused(Box::new(refusal)));
        }
        withdrawn.extend(outcome.withdrawn);
    }
    Ok(withdrawn)
}
