//! `cool analyze` and `cool export`: a model before any choice.

use crate::arguments::{Analysis, Export, Settings};
use crate::files::save;
use crate::model::{Model, Standing};
use crate::session::{answer, with_machine};
use crate::terminal::Terminal;
use cool_formats::dimacs;
use cool_lang::Machine;
use serde_json::json;
use std::process::ExitCode;

const LINE_WIDTH: usize = 100;

pub(crate) fn analyze(Analysis { model: file, json }: &Analysis, settings: &Settings) -> ExitCode {
    with_machine(Machine::new, Terminal::aside(), settings, |machine| {
        let standing = Model::open(machine, file, settings).and_then(|mut model| {
            model.call("retract-all", &[])?;
            model.standing()
        });
        let features = machine.world.tms.propositions().count();
        let text = match standing {
            Ok(Standing { selected, deselected, .. }) if *json => {
                format!(
                    "{:#}\n",
                    json!({ "satisfiable": true, "features": features, "core": selected, "dead": deselected })
                )
            }
            Ok(Standing { selected, deselected, .. }) => {
                let lists = listing("Core, in every product", &selected)
                    + &listing("Dead, in no product", &deselected);
                format!("{}: {features} features, satisfiable\n{lists}", file.display())
            }
            Err(error) if error.conflict.is_empty() => return Err(error),
            Err(void) if *json => {
                let report = json!({ "satisfiable": false, "features": features, "core": [], "dead": [], "conflict": void.conflict });
                format!("{report:#}\n")
            }
            Err(void) => {
                let proof = void.message.split_once('\n').unwrap_or_default().1;
                format!(
                    "{}: {features} features, not satisfiable: this model allows nothing\n\n{proof}\n",
                    file.display()
                )
            }
        };
        answer(machine, &text)
    })
}

/// A heading with a count, and the names in indented lines.
pub(crate) fn listing(heading: &str, names: &[String]) -> String {
    let mut text =
        format!("\n{heading} ({}){}", names.len(), if names.is_empty() { "" } else { ":" });
    let mut width = LINE_WIDTH;
    for (index, name) in names.iter().enumerate() {
        let length = name.chars().count() + 2;
        text += if index > 0 { "," } else { "" };
        if width + length > LINE_WIDTH {
            (width, text) = (1, text + "\n ");
        }
        (width, text) = (width + length, text + " " + name);
    }
    text + "\n"
}

pub(crate) fn export(Export { model: file, output, .. }: &Export, settings: &Settings) -> ExitCode {
    with_machine(Machine::new, Terminal::aside(), settings, |machine| {
        let model = Model::open(machine, file, settings)?;
        let cnf = model.world().tms.export();
        let names: Vec<_> = cnf.props.iter().map(|&prop| model.name(prop.into())).collect();
        let text = dimacs::write(&names, cnf.variables, &cnf.clauses);
        match output {
            Some(path) => save(path, &text).map(|()| ExitCode::SUCCESS),
            None => answer(machine, &text),
        }
    })
}
