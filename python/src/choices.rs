//! Choices, as Python spells them.

use cool::model::{Choice, Number, Operator, Refusal, scripting};
use cool::{Error, ErrorKind, Model, Value};
use pyo3::FromPyObject;

#[derive(FromPyObject)]
pub(crate) enum Spelling {
    /// What `cool configure --set` takes, perhaps after `not`.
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
            Self::Text(text) => match (model.parse_choice(text), text.strip_prefix("not ")) {
                (Err(error), Some(opposite)) if error.kind() == ErrorKind::UnknownName => {
                    Ok(!model.parse_choice(opposite.trim_start())?)
                }
                (result, _) => result,
            },
        }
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
