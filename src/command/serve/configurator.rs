//! Answers requests from one model. Each is one transaction, so a failure changes nothing.

use super::outline::Outline;
use super::protocol::{Change, Refusal, Reply, Request};
use crate::quantities::bounds_by_name;
use axum::http::StatusCode;
use cool::internal::CommandModel;
use cool::model::Choice;
use cool::{Error, Model};
use serde_json::{Value, json};

const MOST_REPAIRS: usize = 5;

/// [`Model::undo`] or [`Model::redo`].
type Travel = fn(&mut Model) -> Result<bool, Error>;

pub(super) struct Configurator {
    title: String,
    outline: Outline,
}

impl Configurator {
    pub(super) fn new(title: String) -> Self {
        Self { title, outline: Outline::default() }
    }

    pub(super) fn answer(&mut self, model: &mut Model, request: Request) -> Reply {
        match request {
            Request::Save => Ok(model.save_choices()?),
            Request::Outline => model.transaction(|model| {
                self.outline.refresh(model.world())?;
                Ok(self.outline.to_json(&self.title).to_string())
            }),
            Request::Why(name) => model.transaction(|model| {
                self.outline.refresh(model.world())?;
                let name = self.outline.present_name(model.world(), name);
                Ok(json!(model.explain(&name)?).to_string())
            }),
            Request::State => self.state_after(model, |_, _| Ok(Vec::new())),
            Request::Change(change) => {
                self.state_after(model, |this, model| this.change(model, change))
            }
            Request::Undo => self.travel(model, "undo", Model::undo, Model::redo),
            Request::Redo => self.travel(model, "redo", Model::redo, Model::undo),
        }
    }

    /// Does `work`, which gives warnings, and replies with the state. If the state cannot be
    /// worked out within the limits, the work is taken back.
    fn state_after(
        &mut self,
        model: &mut Model,
        work: impl FnOnce(&mut Self, &mut Model) -> Result<Vec<String>, Refusal>,
    ) -> Reply {
        let mut state = model.transaction(|model| {
            let warnings = work(self, model)?;
            self.state(model, &warnings)
        })?;
        state["undo"] = model.undo_count().into();
        state["redo"] = model.redo_count().into();
        Ok(state.to_string())
    }

    fn state(&mut self, model: &mut Model, warnings: &[String]) -> Result<Value, Refusal> {
        self.outline.refresh(model.world())?;
        Ok(json!({
            "edition": self.outline.edition,
            "values": self.outline.values(model.world())?,
            "quantities": bounds_by_name(&model.quantities()?),
            "choices": model.choices()?,
            "output": model.output(),
            "warnings": warnings,
        }))
    }

    fn travel(&mut self, model: &mut Model, verb: &str, go: Travel, go_back: Travel) -> Reply {
        if !go(model)? {
            return Err(Refusal::new(StatusCode::CONFLICT, format!("there is nothing to {verb}")));
        }
        let reply = self.answer(model, Request::State);
        if reply.is_err() {
            go_back(model)?;
        }
        reply
    }

    /// Makes a change, and gives a sentence for each choice that was lost.
    fn change(&mut self, model: &mut Model, change: Change) -> Result<Vec<String>, Refusal> {
        match change {
            Change::Choose { name, selected, withdraw } => {
                self.outline.refresh(model.world())?;
                let name = self.outline.present_name(model.world(), name);
                for other in withdraw {
                    let other = self.outline.present_name(model.world(), other);
                    model.retract(&other)?;
                }
                match selected {
                    Some(selected) => return choose(model, &name, selected),
                    None => model.retract(&name)?,
                }
            }
            Change::Clear => model.retract_all()?,
            Change::Complete => model.complete()?,
            Change::Load(choices) => return Ok(model.replace_choices(&choices)?.warnings),
        }
        Ok(Vec::new())
    }
}

/// Makes a choice in place of any other about the same option or comparison, unless the rest rule
/// it out. If the model has a selector, that settles both.
fn choose(model: &mut Model, name: &str, selected: bool) -> Result<Vec<String>, Refusal> {
    let choice = model.parse_choice(name)?;
    let choice = &if selected { choice } else { !choice };
    let has_selector = cool_stdlib::has_own_selector(model.world());
    if !has_selector && !model.is_chosen(choice)? {
        model.retract(name)?;
    }
    if !model.allows(choice)? && (!has_selector || model.repairs(choice, 1)?.is_empty()) {
        return Err(conflict(model, name, choice)?);
    }
    let outcome = model.choose(choice)?;
    if let Some(refusal) = outcome.refusal {
        let mut reply = explained(model, name, refusal.to_string(), &[])?;
        reply.body["refused"] = json!(refusal.conflict);
        return Err(reply);
    }
    let lost = outcome.withdrawn.iter().filter(|&lost| *lost != !choice.clone());
    Ok(lost.map(|lost| format!("the model withdrew the choice `{lost}`")).collect())
}

fn conflict(model: &mut Model, name: &str, choice: &Choice) -> Result<Refusal, Error> {
    let repairs = model.repairs(choice, MOST_REPAIRS)?;
    let culprit = if repairs.is_empty() { "the model" } else { "other choices" };
    explained(model, name, format!("`{choice}` is ruled out by {culprit}"), &repairs)
}

fn explained(
    model: &mut Model,
    name: &str,
    message: String,
    repairs: &[Vec<Choice>],
) -> Result<Refusal, Error> {
    let explanation = model.explain(name)?;
    let mut conflict = Refusal::new(StatusCode::CONFLICT, message);
    conflict.body["steps"] = json!(explanation.steps);
    conflict.body["minimal"] = json!(explanation.minimal);
    conflict.body["repairs"] = json!(repairs);
    Ok(conflict)
}
