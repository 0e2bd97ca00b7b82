//! `cool analyze` and `cool export`: a model before any choice.

use crate::arguments::{Analysis, Export, Settings};
use crate::json;
use crate::model::{Model, Standing};
use crate::session::with_machine;
use crate::terminal::ProgramOutput;
use cool_budget::Budget;
use cool_formats::dimacs;
use cool_lang::{Machine, Result, visible, visible_json, visible_lines};
use cool_stdlib::refusal;
use serde_json::json;
use std::process::ExitCode;

const LINE_WIDTH: usize = 100;

pub(crate) fn analyze(Analysis { model: file, json }: &Analysis, settings: &Settings) -> ExitCode {
    with_machine(Machine::new, ProgramOutput::Aside, settings, |machine, terminal| {
        let standing = Model::open(machine, file, settings).and_then(|mut model| {
            model.call("retract-all", &[])?;
            model.standing()
        });
        // A limit may strike while the conflict is cut down. The verdict is known, and is still due.
        if standing.as_ref().is_err_and(|error| error.unsatisfiable.is_some()) {
            machine.world.start_metering();
        }
        let features = machine.world.beliefs.propositions().count();
        let (budget, name) = (machine.world.budget(), file.to_string_lossy());
        let name = visible(&name);
        let text = match standing {
            Ok(Standing { selected, deselected, .. }) if *json => {
                let report = json!({ "satisfiable": true, "features": features, "core": selected, "dead": deselected });
                json::pretty(&report, budget)?
            }
            Ok(Standing { selected, deselected, .. }) => {
                let lists = listing("Core, in every product", &selected, budget)?
                    + &listing("Dead, in no product", &deselected, budget)?;
                format!("{name}: {features} features, satisfiable\n{lists}")
            }
            Err(mut error) => {
                let Some(void) = error.unsatisfiable.take() else { return Err(error) };
                if *json {
                    let report = json!({ "satisfiable": false, "features": features, "core": [], "dead": [], "conflict": void.constraints, "minimal": void.is_minimal });
                    json::pretty(&report, budget)?
                } else {
                    let proof = visible_lines(&void.proof);
                    format!(
                        "{name}: {features} features, not satisfiable: this model allows nothing\n\n{proof}\n"
                    )
                }
            }
        };
        terminal.answer(&text).map(|()| ExitCode::SUCCESS)
    })
}

/// A heading with a count, and the names in indented lines.
pub(crate) fn listing(heading: &str, names: &[String], budget: &Budget) -> Result<String> {
    let mut text =
        format!("\n{heading} ({}){}", names.len(), if names.is_empty() { "" } else { ":" });
    let mut width = LINE_WIDTH;
    for (index, name) in names.iter().enumerate() {
        budget.check()?;
        let name = visible(name);
        let length = name.chars().count() + 2;
        text += if index > 0 { "," } else { "" };
        if width + length > LINE_WIDTH {
            (width, text) = (1, text + "\n ");
        }
        (width, text) = (width + length, text + " " + &name);
    }
    Ok(text + "\n")
}

pub(crate) fn export(Export { model: file, output, .. }: &Export, settings: &Settings) -> ExitCode {
    with_machine(Machine::new, ProgramOutput::Aside, settings, |machine, terminal| {
        let model = Model::open(machine, file, settings)?;
        let cnf =
            model.world().beliefs.try_export().map_err(|error| refusal(model.world(), error))?;
        let names = model.names(cnf.props.iter().copied())?;
        let text = dimacs::write(&names, cnf.variables, &cnf.clauses, model.world().budget())?;
        // A name with a character that needs spelling out has been written as a JSON string.
        let text = visible_json(&text);
        match output {
            Some(path) => terminal.save(path, &text)?,
            None => terminal.answer(&text)?,
        }
        Ok(ExitCode::SUCCESS)
    })
}
