//! Questions about a model. None changes it.

use super::engine::Engine;
use super::{
    Analysis, Choice, Configuration, Explanation, Feature, Inference, Model, Number, Quantity,
};
use crate::Error;
use cool_formats::dimacs;
use cool_lang::{Wording, visible_json};
use cool_stdlib::Proofs;
use cool_tms::{Reason, Truth};
use std::borrow::Cow;

impl Model {
    /// How many features there are. A daemon may make more.
    pub fn feature_count(&self) -> usize {
        self.engine.features().count()
    }

    /// The feature of this name. Here and in every call, a name may be exact or as messages spell it,
    /// or be any path from a global.
    pub fn feature(&mut self, name: &str) -> Result<Feature, Error> {
        self.run(|engine| {
            let feature = engine.feature(name)?;
            let selected = engine.is_selected(feature)?;
            let name =
                if feature.is_positive() { engine.name(feature.prop()) } else { name.into() };
            Ok(Feature { name, selected })
        })
    }

    /// What the choices leave of each range, derived slot and count of parts, in the model's order.
    pub fn quantities(&mut self) -> Result<Vec<Quantity>, Error> {
        self.run(|engine| Ok(engine.quantities()?))
    }

    /// The choice that a text spells, as `cool configure --set` reads it: a feature's name,
    /// `SLOT=OPTION`, or a comparison such as `beam/length<=1200`. A feature of exactly that name wins.
    pub fn parse_choice(&mut self, text: &str) -> Result<Choice, Error> {
        self.run(|engine| engine.parse(text))
    }

    /// What the choices leave of every feature and quantity.
    pub fn configuration(&mut self) -> Result<Configuration, Error> {
        self.run(|engine| Ok(configuration(engine)?))
    }

    /// What the constraints decide with all choices set aside.
    pub fn analyze(&mut self) -> Result<Analysis, Error> {
        self.what_if(|engine| {
            engine.retract_all()?;
            let Configuration { selected: core, deselected: dead, open, quantities } =
                configuration(engine)?;
            Ok(Analysis { features: core.len() + dead.len() + open.len(), core, dead, quantities })
        })
    }

    /// Exactly how many designs the choices leave. A [limit](crate::Limits) gives an error, never an
    /// estimate.
    pub fn count(&mut self) -> Result<Number, Error> {
        self.run(|engine| Ok(engine.count()?))
    }

    /// So many of the designs that the choices leave, each drawn on its own with all equally likely.
    /// A design is its selected features, and then the value of each range.
    pub fn random_designs(&mut self, count: usize) -> Result<Vec<Vec<Choice>>, Error> {
        self.run(|engine| {
            let designs = engine.random_designs(count)?;
            designs.into_iter().map(|design| Ok(engine.choices(design)?)).collect()
        })
    }

    /// A small set of the designs that the choices leave, in the same form. If any of those has two
    /// features each selected or not in some way, one in the set does. The seed breaks ties.
    pub fn pairwise_designs(&mut self) -> Result<Vec<Vec<Choice>>, Error> {
        self.run(|engine| {
            engine.compute_backbone()?;
            let designs = engine.pairwise_designs()?;
            designs.into_iter().map(|design| Ok(engine.choices(design)?)).collect()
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

    /// Why a feature or a comparison, such as `beam/length <= 1200`, is decided; why a quantity has
    /// its bounds; or why a choice slot has its option, or else lacks those that are ruled out.
    pub fn explain(&mut self, name: &str) -> Result<Explanation, Error> {
        self.run(|engine| {
            let goals = engine.goals(name)?;
            let proofs = engine.proofs(&goals)?;
            Ok(explanation(engine, proofs)?)
        })
    }

    /// The same explanation for people, as an indented tree. A long one is cut short.
    pub fn explain_in_words(&mut self, name: &str) -> Result<String, Error> {
        self.run(|engine| {
            let goals = engine.goals(name)?;
            Ok(engine.why(&goals)?)
        })
    }

    /// The constraints, without the choices, as DIMACS CNF with one solution for each design.
    /// Comments name the features, and the binary digits of each range.
    pub fn export_dimacs(&mut self) -> Result<String, Error> {
        self.run(|engine| {
            let cnf = engine.export()?;
            let name = |&feature| engine.budget().check().map(|()| engine.name(feature));
            let names = cnf.props.iter().map(name).collect::<Result<Vec<_>, _>>()?;
            let ranges = cnf.quantities.iter();
            let comments: String =
                ranges.map(|(range, digits)| engine.digits_comment(*range, digits)).collect();
            let mut text = dimacs::write(&names, cnf.variables, &cnf.clauses, engine.budget())?;
            text.insert_str(0, &comments);
            // A name with a character that needs spelling out has been written as a JSON string.
            Ok(match visible_json(&text) {
                Cow::Owned(escaped) => escaped,
                Cow::Borrowed(_) => text,
            })
        })
    }

    /// The feature tree and its constraints, without the choices, as one UVL file. Comments at its
    /// start tell of each name or string that UVL cannot spell, and what it became.
    ///
    /// It is an error unless the model is one UVL or FeatureIDE tree, with nothing added to it.
    pub fn export_uvl(&mut self) -> Result<String, Error> {
        self.run(|engine| Ok(engine.export_uvl()?))
    }
}

fn configuration(engine: &mut Engine) -> cool_lang::Result<Configuration> {
    engine.compute_backbone()?;
    let mut configuration =
        Configuration { quantities: engine.quantities()?, ..Default::default() };
    for feature in engine.features() {
        engine.budget().check()?;
        let names = match engine.truth(feature.into())? {
            Truth::True => &mut configuration.selected,
            Truth::False => &mut configuration.deselected,
            Truth::Unknown => &mut configuration.open,
        };
        names.push(engine.name(feature));
    }
    Ok(configuration)
}

pub(super) fn explanation(engine: &Engine, proofs: Proofs) -> cool_lang::Result<Explanation> {
    let steps = proofs.steps.into_iter().map(|step| inference(engine, step));
    Ok(Explanation { steps: steps.collect::<Result<_, _>>()?, minimal: proofs.is_minimal })
}

pub(super) fn inference(
    engine: &Engine,
    step: cool_tms::Inference,
) -> cool_lang::Result<Inference> {
    let notes = match &step.reason {
        Reason::Hypothesis => &[],
        Reason::Premise(note) | Reason::Clause(note) => std::slice::from_ref(note),
        Reason::Cases(notes) => notes.as_slice(),
    };
    let describe = |&note| engine.budget().check().map(|()| engine.describe(note));
    let chosen = step.reason == Reason::Hypothesis;
    let wording = if chosen { Wording::Written } else { Wording::Standard };
    Ok(Inference {
        conclusion: engine.worded_choice(step.term, wording),
        chosen,
        constraints: notes.iter().map(describe).collect::<Result<_, _>>()?,
        from: step.from,
    })
}
