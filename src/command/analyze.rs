//! `cool analyze`: a model before any choice.

use crate::arguments::{Analyze, Settings};
use crate::listing::listing;
use crate::quantities::{bounds_by_name, quantity_listing};
use crate::session::{load_model, restart_limits, with_model};
use cool::internal::{CommandModel, json};
use cool::model::{Analysis, Unsatisfiable};
use cool_budget::Budget;
use cool_lang::{Result, visible, visible_lines};
use serde_json::json;
use std::process::ExitCode;

pub(crate) fn analyze(request: &Analyze, settings: &Settings) -> ExitCode {
    with_model(settings, |model, terminal| {
        let loaded = load_model(model, &request.model, settings, terminal);
        let text = match loaded.and_then(|()| model.analyze()) {
            Ok(analysis) => satisfiable(request, &analysis, model.budget())?,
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

fn satisfiable(request: &Analyze, analysis: &Analysis, budget: &Budget) -> Result<String> {
    let Analysis { features, core, dead, quantities, .. } = analysis;
    if request.json {
        let report = json!({
            "satisfiable": true,
            "features": features,
            "core": core,
            "dead": dead,
            "quantities": bounds_by_name(quantities),
        });
        return json::pretty(&report, budget);
    }
    let lists = listing("Core, in every product", core, budget)?
        + &listing("Dead, in no product", dead, budget)?
        + &quantity_listing(quantities, budget)?;
    Ok(format!("{}, satisfiable\n{lists}", headline(request, *features)))
}

fn unsatisfiable(
    request: &Analyze,
    features: usize,
    reason: &Unsatisfiable,
    budget: &Budget,
) -> Result<String> {
    if request.json {
        let report = json!({
            "satisfiable": false,
            "features": features,
            "core": [],
            "dead": [],
            "quantities": {},
            "conflict": reason.conflict,
            "minimal": reason.minimal,
        });
        return json::pretty(&report, budget);
    }
    let (headline, proof) = (headline(request, features), visible_lines(&reason.proof));
    Ok(format!("{headline}, not satisfiable: this model allows nothing\n\n{proof}\n"))
}

fn headline(request: &Analyze, features: usize) -> String {
    format!("{}: {features} features", visible(&request.model.to_string_lossy()))
}
