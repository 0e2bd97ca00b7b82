//! Questions about a model. None changes it.

use super::engine::Engine;
use super::{Analysis, Choice, Configuration, Explanation, Feature, Inference, Model};
use crate::Error;
use cool_formats::dimacs;
use cool_lang::visible_json;
use cool_tms::{Reason, Truth};
use std::borrow::Cow;

impl Model {
    /// How many features there are. A daemon may make more.
    pub fn feature_count(&self) -> usize {
        self.engine.features().count()
    }

    /// The feature of this name. Here and in every call, a name may be exact or as messages spell it.
    pub fn feature(&mut self, name: &str) -> Result<Feature, Error> {
        self.run(|engine| {
            let feature = engine.feature(name)?;
            let selected = match engine.truth(feature)? {
                Truth::True => Some(true),
                Truth::False => Some(false),
                Truth::Unknown => None,
            };
            Ok(Feature { name: engine.name(feature), selected })
        })
    }

    /// What the choices leave of every feature.
    pub fn configuration(&mut self) -> Result<Configuration, Error> {
        self.run(|engine| Ok(configuration(engine)?))
    }

    /// What the constraints decide with all choices set aside.
    pub fn analyze(&mut self) -> Result<Analysis, Error> {
        self.what_if(|engine| {
            engine.retract_all()?;
            let Configuration { selected: core, deselected: dead, open } = configuration(engine)?;
            Ok(Analysis { features: core.len() + dead.len() + open.len(), core, dead })
        })
    }

    /// The choices that are held, oldest first.
    pub fn choices(&mut self) -> Result<Vec<Choice>, Error> {
        self.run(|engine| Ok(engine.choices(engine.hypotheses())?))
    }

    /// Whether this is one of the [`choices`](Self::choices), and not just a consequence of them.
    pub fn is_chosen(&mut self, choice: &Choice) -> Result<bool, Error> {
        self.run(|engine| {
            let term = engine.term(choice)?;
            Ok(engine.is_held(term))
        })
    }

    /// Whether a choice can be made without withdrawing another. If not,
    /// [`explain`](Self::explain) says why, and [`repairs`](Self::repairs) what to do.
    pub fn allows(&mut self, choice: &Choice) -> Result<bool, Error> {
        self.run(|engine| {
            let term = engine.term(choice)?;
            Ok(!engine.is_believed(!term)?)
        })
    }

    /// Up to `most` minimal sets of choices whose retraction would allow this one, smallest first.
    ///
    /// There is none if the constraints alone rule it out, and one empty set if it is allowed.
    pub fn repairs(&mut self, choice: &Choice, most: usize) -> Result<Vec<Vec<Choice>>, Error> {
        self.run(|engine| {
            let term = engine.term(choice)?;
            let repairs = engine.repairs(term, most)?;
            repairs.into_iter().map(|repair| Ok(engine.choices(repair)?)).collect()
        })
    }

    /// Why a feature is selected or deselected.
    pub fn explain(&mut self, name: &str) -> Result<Explanation, Error> {
        self.run(|engine| {
            let feature = engine.feature(name)?;
            let Some(proof) = engine.proof(feature)? else {
                return Ok(Explanation { steps: Vec::new(), minimal: true });
            };
            let steps = proof.steps.into_iter().map(|step| inference(engine, step));
            Ok(Explanation { steps: steps.collect::<Result<_, _>>()?, minimal: proof.is_minimal })
        })
    }

    /// The same explanation for people, as an indented tree. A long one is cut short.
    pub fn explain_in_words(&mut self, name: &str) -> Result<String, Error> {
        self.run(|engine| {
            let feature = engine.feature(name)?;
            Ok(engine.why(feature)?)
        })
    }

    /// The constraints, without the choices, as DIMACS CNF with the features' names in comments.
    pub fn export_dimacs(&mut self) -> Result<String, Error> {
        self.run(|engine| {
            let cnf = engine.export()?;
            let name = |&feature| engine.budget().check().map(|()| engine.name(feature));
            let names = cnf.props.iter().map(name).collect::<Result<Vec<_>, _>>()?;
            let text = dimacs::write(&names, cnf.variables, &cnf.clauses, engine.budget())?;
            // A name with a character that needs spelling out has been written as a JSON string.
            Ok(match visible_json(&text) {
                Cow::Owned(escaped) => escaped,
                Cow::Borrowed(_) => text,
            })
        })
    }
}

fn configuration(engine: &mut Engine) -> cool_lang::Result<Configuration> {
    engine.compute_backbone()?;
    let mut configuration = Configuration::default();
    for feature in engine.features() {
        engine.budget().check()?;
        let names = match engine.truth(feature)? {
            Truth::True => &mut configuration.selected,
            Truth::False => &mut configuration.deselected,
            Truth::Unknown => &mut configuration.open,
        };
        names.push(engine.name(feature));
    }
    Ok(configuration)
}

fn inference(engine: &Engine, step: cool_tms::Inference) -> cool_lang::Result<Inference> {
    let notes = match &step.reason {
        Reason::Hypothesis => &[],
        Reason::Premise(note) | Reason::Clause(note) => std::slice::from_ref(note),
        Reason::Cases(notes) => notes.as_slice(),
    };
    let describe = |&note| engine.budget().check().map(|()| engine.describe(note));
    Ok(Inference {
        conclusion: engine.choice(step.term),
        chosen: step.reason == Reason::Hypothesis,
        constraints: notes.iter().map(describe).collect::<Result<_, _>>()?,
        from: step.from,
    })
}
