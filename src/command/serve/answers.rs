//! Answering a request from the choices that a model holds now, inside the caller's transaction.

use super::protocol::{Change, Refusal, Request, encoded};
use cool::internal::{Audience, CommandModel, Configurator, Selection, json};
use cool::{Error, ErrorKind, Limits, Model};
use hyper::StatusCode;
use hyper::body::Bytes;
use serde_json::{Value, json};
use std::time::Duration;

/// A count or the effects that take longer than this are left out.
const BACKGROUND_TIME: Duration = Duration::from_secs(2);

pub(super) enum Answer {
    /// The state, still without the keys that depend on who keeps the choices.
    State(Value),
    Text(Bytes),
}

pub(super) struct Answerer {
    pub(super) configurator: Configurator,
    limits: Limits,
    /// The last outline that was sent, after its edition.
    outline: Option<(String, Bytes)>,
}

impl Answerer {
    pub(super) fn new(
        model: &mut Model,
        audience: Audience,
        limits: Limits,
    ) -> Result<Self, Error> {
        Ok(Self { configurator: Configurator::new(model, audience)?, limits, outline: None })
    }

    /// Sets the limits for a request. It must come before the transaction.
    pub(super) fn prepare(&self, model: &mut Model, request: &Request) {
        let mut limits = self.limits.clone();
        if matches!(request, Request::Count | Request::Effects) {
            limits.time = Some(limits.time.map_or(BACKGROUND_TIME, |own| own.min(BACKGROUND_TIME)));
        }
        model.set_limits(limits);
    }

    /// A state's warnings begin with those that are given.
    pub(super) fn answer(
        &mut self,
        model: &mut Model,
        request: &Request,
        mut warnings: Vec<String>,
    ) -> Result<Answer, Refusal> {
        let text = match request {
            Request::Outline => self.outline(model)?,
            Request::Save => saved(model)?,
            Request::Count => encoded(&json!({ "count": count(model)? })),
            Request::Effects => encoded(&self.configurator.effects(model)?),
            Request::Why(name) => encoded(&self.configurator.explain(model, name)?),
            Request::Undo | Request::Redo => {
                let message = "this server keeps no history: post earlier choices to `state`";
                return Err(Refusal::new(StatusCode::CONFLICT, message));
            }
            Request::State | Request::Change(_) => {
                if let Request::Change(change) = request {
                    warnings.extend(self.change(model, change)?);
                }
                let mut state = self.configurator.state(model)?;
                state["warnings"] = warnings.into();
                return Ok(Answer::State(state));
            }
        };
        Ok(Answer::Text(text))
    }

    pub(super) fn outline(&mut self, model: &mut Model) -> Result<Bytes, Error> {
        let edition = self.configurator.edition(model)?.to_owned();
        if let Some((_, text)) = self.outline.as_ref().filter(|(own, _)| *own == edition) {
            return Ok(text.clone());
        }
        let text = encoded(&self.configurator.outline(model)?);
        self.outline = Some((edition, text.clone()));
        Ok(text)
    }

    /// Makes a change, and gives a sentence for each choice that was lost.
    fn change(&mut self, model: &mut Model, change: &Change) -> Result<Vec<String>, Refusal> {
        match change {
            Change::Choose(pick) => return Ok(self.configurator.pick(model, pick)?),
            Change::Remove { name, withdraw } => {
                return Ok(self.configurator.remove(model, name, withdraw)?);
            }
            Change::Load(selection) => return Ok(selection.load(model)?),
            Change::Complete { goal, afresh } => Configurator::complete(model, goal, *afresh)?,
            Change::Clear { only_filled } => Configurator::clear(model, *only_filled)?,
        }
        Ok(Vec::new())
    }
}

/// The file of `cool configure`, with a key that it ignores for what was filled in.
pub(super) fn saved(model: &mut Model) -> Result<Bytes, Refusal> {
    let (text, Selection { filled, .. }) = (model.save_choices()?, Selection::of(model)?);
    if filled.is_empty() {
        return Ok(text.into());
    }
    let mut saved: Value = serde_json::from_str(&text).expect("saved choices are JSON");
    saved["filled"] = filled.into();
    Ok(json::pretty(&saved, model.budget()).map_err(|_| Refusal::cancelled())?.into())
}

/// There is no count for a model that is too hard, or that cannot be counted at all.
fn count(model: &mut Model) -> Result<Option<String>, Error> {
    match model.count() {
        Ok(count) => Ok(Some(count.to_string())),
        Err(error) if error.kind() == ErrorKind::Interrupted => Err(error),
        Err(_) => Ok(None),
    }
}
