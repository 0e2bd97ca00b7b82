//! `cool export`: a model's clauses, for other solvers.

use crate::arguments::{Export, Settings};
use crate::session::{load_model, with_model};
use std::process::ExitCode;

pub(crate) fn export(request: &Export, settings: &Settings) -> ExitCode {
    with_model(settings, |model, terminal| {
        load_model(model, &request.model, settings, terminal)?;
        let text = model.export_dimacs()?;
        match &request.output {
            Some(path) => terminal.save(path, &text),
            None => terminal.answer(&text),
        }
    })
}
