//! `cool analyze`: a model before any choice.

use crate::arguments::{Analyze, Settings};
use crate::listing::listing;
use crate::quantities::{bounds_by_name, quantity_listing};
use crate::session::{load_model, restart_limits, with_model};
use cool::Model;
use cool::internal::{CommandModel, json};
use cool::model::{Analysis, Number, Unsatisfiable};
use cool_budget::Budget;
use cool_lang::{Result, visible, visible_lines};
use serde_json::json;
use std::process::ExitCode;

pub(crate) fn analyze(request: &Analyze, settings: &Settings) -> ExitCode {
    with_model(settings, |model, terminal| {
        let loaded = load_model(model, &request.model, settings, terminal);
        let text = match loaded.and_then(|()| model.analyze()) {
            Ok(analysis) => {
                let count = request.count.then(|| count_all(model)).transpose()?;
                satisfiable(request, &analysis, count, model.budget())?
            }
            Err(error) => {
                let Some(reason) = error.unsatisfiable() else { return Err(error.into()) };
                // A limit may have struck while the conflict was cut down, after the verdict.
                restart_limits(model);
                unsatisfiable(request, model.feature_count(), reason, model.budget())?
            }
        };
        terminal.answer(&text)
    })
}

fn count_all(model: &mut Model) -> Result<Number> {
    model.retract_all()?;
    Ok(model.count()?)
}

fn satisfiable(
    request: &Analyze,
    analysis: &Analysis,
    count: Option<Number>,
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
        return json::pretty(&report, budget);
    }
    let lists = listing("Core, in every product", core, budget)?
        + &listing("Dead, in no product", dead, budget)?
        + &quantity_listing(quantities, budget)?;
    let count = count.map_or(String::new(), |count| format!("\nDesigns: {count}\n"));
    Ok(format!("{}, satisfiable\n{count}{lists}", headline(request, *features)))
}

fn unsatisfiable(
    request: &Analyze,
    features: usize,
    reason: &Unsatisfiable,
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
        return json::pretty(&report, budget);
    }
    let (headline, proof) = (headline(request, features), visible_lines(&reason.proof));
    Ok(format!("{headline}, not satisfiable: this model allows nothing\n\n{proof}\n"))
}

fn headline(request: &Analyze, features: usize) -> String {
    format!("{}: {features} features", visible(&request.model.to_string_lossy()))
}
