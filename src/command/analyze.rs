//! `cool analyze`: a model before any choice.

use crate::anomalies;
use crate::arguments::{Analyze, Settings};
use crate::assumed::{Assumed, answer_kind};
use crate::listing::listing;
use crate::quantities::quantity_listing;
use crate::session::{load_model, restart_limits, with_model};
use cool::Model;
use cool::internal::json::bounds_by_name;
use cool::internal::{CommandModel, json};
use cool::model::{Analysis, Anomalies, Number, Unsatisfiable};
use cool_budget::Budget;
use cool_lang::{Result, visible, visible_lines};
use cool_stdlib::Answer;
use serde_json::json;
use std::process::ExitCode;

pub(crate) fn analyze(request: &Analyze, settings: &Settings) -> ExitCode {
    with_model(settings, |model, terminal| {
        let loaded = load_model(model, &request.model, settings, terminal);
        let text = match loaded.and_then(|()| model.analyze()) {
            Ok(analysis) => {
                let extras = Extras::asked_for(request, model)?;
                let assumed = Assumed::announce(model, answer_kind(request.count), terminal)?;
                satisfiable(request, &analysis, extras, &assumed, model.budget())?
            }
            Err(error) => {
                let Some(reason) = error.unsatisfiable() else { return Err(error.into()) };
                // A limit may have struck while the conflict was cut down, after the verdict.
                restart_limits(model);
                let assumed = Assumed::announce(model, Answer::Unsatisfiable, terminal)?;
                unsatisfiable(request, model.feature_count(), reason, &assumed, model.budget())?
            }
        };
        terminal.answer(&text)
    })
}

/// What the flags add to the report.
#[derive(Default)]
struct Extras {
    count: Option<Number>,
    anomalies: Option<Anomalies>,
    explanations: String,
}

impl Extras {
    fn asked_for(request: &Analyze, model: &mut Model) -> Result<Self> {
        let mut extras = Self::default();
        if request.count || !request.why.is_empty() {
            model.retract_all()?;
        }
        // A wrong name is found before any long work.
        for name in &request.why {
            extras.explanations += &match model.explain_false_optional(name)? {
                Some(explanation) => explanation,
                None => model.explain_in_words(name)?,
            };
        }
        extras.anomalies = request.anomalies.then(|| model.anomalies()).transpose()?;
        extras.count = request.count.then(|| model.count()).transpose()?;
        Ok(extras)
    }
}

fn satisfiable(
    request: &Analyze,
    analysis: &Analysis,
    Extras { count, anomalies, explanations }: Extras,
    assumed: &Assumed,
    budget: &Budget,
) -> Result<String> {
    let Analysis { features, core, dead, quantities, .. } = analysis;
    if request.json {
        let mut report = json!({
            "satisfiable": true,
            "features": features,
            "core": core,
            "dead": dead,
            "quantities": bounds_by_name(quantities),
        });
        if let Some(count) = count {
            report["count"] = json!(count.to_string());
        }
        if let Some(anomalies) = &anomalies {
            anomalies::add_keys(&mut report, anomalies);
        }
        if !request.why.is_empty() {
            report["why"] = json!(explanations);
        }
        assumed.add_to(&mut report);
        return json::pretty(&report, budget);
    }
    let mut lists = listing("Core, in every product", core, budget)?
        + &listing("Dead, in no product", dead, budget)?
        + &quantity_listing(quantities, budget)?;
    if let Some(anomalies) = &anomalies {
        lists += &anomalies::to_text(anomalies, budget)?;
    }
    if !explanations.is_empty() {
        lists += &format!("\n{explanations}");
    }
    lists += &assumed.paragraph();
    let count = count.map_or(String::new(), |count| format!("\nDesigns: {count}\n"));
    Ok(format!("{}, satisfiable\n{count}{lists}", headline(request, *features)))
}

fn unsatisfiable(
    request: &Analyze,
    features: usize,
    reason: &Unsatisfiable,
    assumed: &Assumed,
    budget: &Budget,
) -> Result<String> {
    if request.json {
        let mut report = json!({
            "satisfiable": false,
            "features": features,
            "core": [],
            "dead": [],
            "quantities": {},
            "conflict": reason.conflict,
            "minimal": reason.minimal,
        });
        if request.count {
            report["count"] = json!("0");
        }
        if request.anomalies {
            anomalies::add_keys(&mut report, &Anomalies::default());
        }
        assumed.add_to(&mut report);
        return json::pretty(&report, budget);
    }
    let (headline, proof) = (headline(request, features), visible_lines(&reason.proof));
    Ok(format!(
        "{headline}, not satisfiable: this model allows nothing\n\n{proof}\n{}",
        assumed.paragraph()
    ))
}

fn headline(request: &Analyze, features: usize) -> String {
    format!("{}: {features} features", visible(&request.model.to_string_lossy()))
}
