//! One model and its history. A request that fails, for any reason, changes nothing.

use super::outline::Outline;
use super::protocol::{Change, Refusal, Reply, Request};
use super::transcript::Transcript;
use crate::model::Model;
use crate::saved;
use crate::session::stop_clock;
use crate::terminal::Terminal;
use axum::http::StatusCode;
use cool_lang::{Moment, Result, term_value};
use cool_stdlib::{derivation, describe, refusal, truth};
use cool_tms::{Inference, Prop, Reason, Term, Truth};
use serde_json::{Value, json};
use std::collections::VecDeque;

const MOST_UNDOS: usize = 200;
const MOST_REPAIRS: usize = 5;

struct Checkpoint {
    moment: Moment,
    output: String,
}

pub(super) struct Configurator<'m> {
    model: Model<'m>,
    title: String,
    outline: Outline,
    transcript: Transcript,
    /// The nearest is last in each.
    past: VecDeque<Checkpoint>,
    future: Vec<Checkpoint>,
}

impl<'m> Configurator<'m> {
    pub(super) fn new(model: Model<'m>, title: String, terminal: &Terminal) -> Self {
        let transcript = Transcript::new(terminal);
        model.machine.world.io.replace_host(Box::new(transcript.clone()));
        let (outline, past, future) = Default::default();
        stop_clock(&mut model.machine.world);
        Self { model, title, outline, transcript, past, future }
    }

    pub(super) fn answer(&mut self, request: Request) -> Reply {
        self.model.machine.world.start_metering();
        let reply = self.reply_to(request);
        // A deadline that passed between requests would make Ctrl-C look like a failure.
        stop_clock(&mut self.model.machine.world);
        reply
    }

    fn reply_to(&mut self, request: Request) -> Reply {
        self.outline.refresh(self.model.world())?;
        match request {
            Request::Outline => Ok(self.outline.to_json(&self.title).to_string()),
            Request::Save => Ok(saved::write(&self.model)?),
            Request::Why(name) => self.why(&name),
            Request::State => {
                self.state(Vec::new()).map(|state| self.with_history(state)).map_err(Refusal::from)
            }
            Request::Change(change) => self.change(change),
            Request::Undo => self.undo(),
            Request::Redo => self.redo(),
        }
    }

    /// Does `work`, which gives warnings, and returns the way back and the new state.
    fn attempt(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<Vec<String>, Refusal>,
    ) -> Result<(Checkpoint, Value), Refusal> {
        let before = Checkpoint {
            moment: self.model.machine.world.moment(),
            output: self.transcript.text(),
        };
        match work(self).and_then(|warnings| Ok(self.state(warnings)?)) {
            Ok(state) => Ok((before, state)),
            Err(refusal) => {
                stop_clock(&mut self.model.machine.world);
                self.go_to(&before);
                Err(refusal)
            }
        }
    }

    fn go_to(&mut self, checkpoint: &Checkpoint) {
        self.model.machine.world.go_back(&checkpoint.moment);
        self.transcript.replace(&checkpoint.output);
    }

    fn change(&mut self, change: Change) -> Reply {
        let (before, state) = self.attempt(|this| match change {
            Change::Choose { name, selected, withdraw } => this.choose(&name, selected, &withdraw),
            Change::Clear => Ok(this.model.call("retract-all", &[]).map(|_| Vec::new())?),
            Change::Complete => Ok(this.model.complete().map(|()| Vec::new())?),
            Change::Load(choices) => Ok(saved::apply(&mut this.model, choices)?.warnings),
        })?;
        if self.past.len() == MOST_UNDOS {
            self.past.pop_front();
        }
        self.past.push_back(before);
        self.future.clear();
        Ok(self.with_history(state))
    }

    fn undo(&mut self) -> Reply {
        let target = self.past.pop_back().ok_or_else(|| nothing_to("undo"))?;
        let (before, state) = self.visit(&target).inspect_err(|_| self.past.push_back(target))?;
        self.future.push(before);
        Ok(self.with_history(state))
    }

    fn redo(&mut self) -> Reply {
        let target = self.future.pop().ok_or_else(|| nothing_to("redo"))?;
        let (before, state) = self.visit(&target).inspect_err(|_| self.future.push(target))?;
        self.past.push_back(before);
        Ok(self.with_history(state))
    }

    fn visit(&mut self, target: &Checkpoint) -> Result<(Checkpoint, Value), Refusal> {
        self.attempt(|this| {
            this.go_to(target);
            Ok(Vec::new())
        })
    }

    fn choose(
        &mut self,
        name: &str,
        selected: Option<bool>,
        withdraw: &[String],
    ) -> Result<Vec<String>, Refusal> {
        let prop = self.option(name)?;
        let wanted = selected.map(|selected| Term::new(prop, selected));
        for name in withdraw {
            let prop = self.option(name)?;
            self.model.call("retract", &[term_value(prop)])?;
        }
        if self.model.world().beliefs.hypothesis_on(prop).is_some_and(|held| Some(held) != wanted) {
            self.model.call("retract", &[term_value(prop)])?;
        }
        let Some(term) = wanted else { return Ok(Vec::new()) };
        let world = self.model.world();
        if truth(world, term)? == Truth::False {
            return Err(self.conflict(term)?);
        }
        let lost = self.model.choose(term)?;
        let world = self.model.world();
        let warning = |term| format!("the model withdrew the choice `{}`", world.term_name(term));
        Ok(lost.into_iter().map(warning).collect())
    }

    fn conflict(&self, term: Term) -> Result<Refusal> {
        let world = self.model.world();
        let repairs =
            world.beliefs.repairs(term, MOST_REPAIRS).map_err(|error| refusal(world, error))?;
        let culprit = if repairs.is_empty() { "the model" } else { "other choices" };
        let message = format!("`{}` is ruled out by {culprit}", world.term_name(term));
        let mut conflict = Refusal::new(StatusCode::CONFLICT, message);
        conflict.body["steps"] = self.steps(term)?;
        conflict.body["repairs"] = repairs
            .into_iter()
            .map(|repair| saved::choices(&self.model, repair))
            .collect::<Result<_>>()?;
        Ok(conflict)
    }

    fn why(&self, name: &str) -> Reply {
        Ok(json!({ "steps": self.steps(self.option(name)?.into())? }).to_string())
    }

    fn steps(&self, term: Term) -> Result<Value> {
        let world = self.model.world();
        let step = |step: Inference| {
            let notes = match &step.reason {
                Reason::Hypothesis => &[],
                Reason::Premise(note) | Reason::Clause(note) => std::slice::from_ref(note),
                Reason::Cases(notes) => notes.as_slice(),
            };
            json!({
                "name": self.model.name(step.term),
                "selected": step.term.is_positive(),
                "chosen": step.reason == Reason::Hypothesis,
                "constraints": notes.iter().map(|&note| describe(world, note)).collect::<Value>(),
                "from": step.from,
            })
        };
        Ok(derivation(world, term)?.into_iter().map(step).collect())
    }

    fn option(&self, name: &str) -> Result<Prop, Refusal> {
        let missing = || Refusal::of(StatusCode::NOT_FOUND, &self.model.no_such_feature(name));
        self.outline.find(name).ok_or_else(missing)
    }

    fn state(&mut self, warnings: Vec<String>) -> Result<Value> {
        let world = self.model.world();
        self.outline.refresh(world)?;
        let value = |prop: Option<Prop>| {
            Ok(match prop.map(|prop| truth(world, prop.into())).transpose()? {
                Some(Truth::True) => Value::Bool(true),
                Some(Truth::False) => Value::Bool(false),
                Some(Truth::Unknown) | None => Value::Null,
            })
        };
        Ok(json!({
            "edition": self.outline.edition,
            "values": self.outline.props().map(value).collect::<Result<Value>>()?,
            "choices": saved::choices(&self.model, world.beliefs.hypotheses())?,
            "output": self.transcript.text(),
            "warnings": warnings,
        }))
    }

    fn with_history(&self, mut state: Value) -> String {
        state["undo"] = self.past.len().into();
        state["redo"] = self.future.len().into();
        state.to_string()
    }
}

fn nothing_to(verb: &str) -> Refusal {
    Refusal::new(StatusCode::CONFLICT, format!("there is nothing to {verb}"))
}
