//! A model as the browser configurator shows and changes it. `docs/serve-api.md` is the contract.
//!
//! Nothing here knows of HTTP, or of whose choices the model holds. The caller makes each request
//! one transaction, so a call that fails may leave its work half done.

mod effects;
mod explaining;
mod filling;
mod labels;
mod outline;
mod paths;
mod picking;
mod replacing;
mod rows;
mod selection;
mod state;

pub use filling::Goal;
pub use picking::Pick;
pub use selection::Selection;

use super::{Choice, Model};
use crate::Error;
use outline::Outline;
use serde_json::Value;
use std::collections::HashSet;

/// Who looks at the page.
#[derive(Clone, Debug)]
pub enum Audience {
    /// The model's author, who is shown the names of files. This is that of the model.
    Author(String),
    /// Anyone.
    Visitors,
}

/// Why a choice was not made.
#[derive(Debug)]
pub enum Rejection {
    /// It is ruled out. This has the explanation and the repairs.
    Conflict(Value),
    /// The request names something wrongly, or gives a value that is no number.
    Mistake(Error),
    /// A limit was reached, or a daemon failed.
    Failed(Error),
}

impl From<Error> for Rejection {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// What is remembered about one model from one request to the next.
pub struct Configurator {
    audience: Audience,
    outline: Outline,
    /// The choices that the model's own file made.
    initial: HashSet<Choice>,
}

impl Configurator {
    /// For a model that has just been loaded.
    pub fn new(model: &mut Model, audience: Audience) -> Result<Self, Error> {
        let initial = model.choices()?.into_iter().collect();
        Ok(Self { audience, outline: Outline::default(), initial })
    }

    /// Tells outlines apart, even those of different runs.
    pub fn edition(&mut self, model: &mut Model) -> Result<&str, Error> {
        self.refresh(model)?;
        Ok(&self.outline.edition)
    }

    /// The rows of the page.
    pub fn outline(&mut self, model: &mut Model) -> Result<Value, Error> {
        self.refresh(model)?;
        let mut outline = self.outline.to_json();
        let (file, notes) = match &self.audience {
            Audience::Author(file) => (file, assumed_ranges(model)?),
            Audience::Visitors => (&self.outline.title, Vec::new()),
        };
        outline["model"] = file.as_str().into();
        outline["notes"] = notes.into();
        outline["visitors"] = matches!(self.audience, Audience::Visitors).into();
        Ok(outline)
    }

    /// Starts afresh if the model no longer has just what is listed: a daemon may make more.
    fn refresh(&mut self, model: &mut Model) -> Result<(), Error> {
        model.run(|engine| {
            if !self.outline.is_current(engine.world()) {
                self.outline = Outline::of(engine.world())?;
            }
            Ok(())
        })
    }
}

fn assumed_ranges(model: &mut Model) -> Result<Vec<String>, Error> {
    let assumed = model.run(|engine| {
        Ok(cool_stdlib::assumptions(&mut engine.machine.world, cool_stdlib::Answer::Model)?)
    })?;
    let sentence = |cool_stdlib::Assumption { name, words }| {
        format!("The model leaves {name} open, so it is taken to be {words}.")
    };
    Ok(assumed.into_iter().map(sentence).collect())
}
