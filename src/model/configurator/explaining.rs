//! Explanations, with the words that a customer reads.

use super::{Audience, Configurator};
use crate::Error;
use crate::model::engine::Engine;
use crate::model::questions::inference;
use crate::model::{Choice, Model};
use cool_stdlib::{PlainReason, ReasonKind, plain_reason};
use cool_tms::Reason;
use serde_json::{Value, json};

impl Configurator {
    /// Why an option, a comparison or a quantity is as it is.
    pub fn explain(&mut self, model: &mut Model, name: &str) -> Result<Value, Error> {
        self.refresh(model)?;
        let name = self.outline.present_name(model.engine.world(), name);
        self.explain_present(model, &name)
    }

    /// Like [`explain`](Self::explain), for the name that the model now uses.
    pub(super) fn explain_present(&self, model: &mut Model, name: &str) -> Result<Value, Error> {
        model.run(|engine| {
            let goals = engine.goals(name)?;
            let proofs = engine.proofs(&goals)?;
            let steps = proofs.steps.into_iter().map(|step| self.step(engine, step));
            let steps = steps.collect::<Result<Vec<_>, _>>()?;
            Ok(json!({ "steps": steps, "minimal": proofs.is_minimal }))
        })
    }

    fn step(&self, engine: &Engine, step: cool_tms::Inference) -> cool_lang::Result<Value> {
        let notes = match &step.reason {
            Reason::Hypothesis => &[],
            Reason::Premise(note) | Reason::Clause(note) => std::slice::from_ref(note),
            Reason::Cases(notes) => notes.as_slice(),
        };
        let mut reasons = Vec::new();
        for &note in notes {
            engine.budget().check()?;
            reasons.push(plain_reason(engine.world(), note, &|name| self.outline.label(name)));
        }
        let mut step = inference(engine, step)?;
        if matches!(self.audience, Audience::Visitors) {
            step.constraints = reasons.iter().map(|reason| reason.text.clone()).collect();
            reasons.iter_mut().for_each(|reason| reason.place = None);
        }
        let mut json = json!(step);
        json["label"] = self.outline.label(step.conclusion.name()).into();
        if let Choice::Comparison { name, .. } = &step.conclusion
            && let Some(unit) = self.outline.unit(name)
        {
            json["unit"] = unit.into();
        }
        json["reasons"] = reasons.into_iter().map(reason_json).collect();
        Ok(json)
    }
}

fn reason_json(PlainReason { kind, text, place }: PlainReason) -> Value {
    let kind = match kind {
        ReasonKind::Because => "because",
        ReasonKind::Rule => "rule",
        ReasonKind::Structure => "structure",
    };
    let mut reason = json!({ "text": text, "kind": kind });
    if let Some(place) = place {
        reason["place"] = place.into();
    }
    reason
}
