//! `cool export`: a model as clauses or as UVL, for other tools.

use crate::arguments::{Export, ExportFormat, Settings};
use crate::assumed::Assumed;
use crate::session::{load_satisfiable, with_model};
use crate::terminal::Terminal;
use cool::internal::CommandModel;
use cool_stdlib::Answer;
use std::process::ExitCode;

/// The file itself lists every change.
const MOST_WARNINGS: usize = 10;

pub(crate) fn export(request: &Export, settings: &Settings) -> ExitCode {
    with_model(settings, |model, terminal| {
        load_satisfiable(model, &request.model, settings, terminal)?;
        let text = match request.to {
            ExportFormat::Dimacs => {
                Assumed::announce(model, Answer::Model, terminal)?;
                model.export_dimacs()?
            }
            ExportFormat::Uvl => {
                let written = cool_stdlib::write_uvl(&mut model.machine().world)?;
                warn_of(&written.changes, terminal);
                written.text
            }
        };
        match &request.output {
            Some(path) => terminal.save(path, &text),
            None => terminal.answer(&text),
        }
    })
}

fn warn_of(changes: &[String], terminal: &Terminal) {
    for change in changes.iter().take(MOST_WARNINGS) {
        terminal.tell(&format!("warning: {}\n", cool_lang::visible(change)));
    }
    if changes.len() > MOST_WARNINGS {
        let more = changes.len() - MOST_WARNINGS;
        terminal.tell(&format!("warning: and {more} more, which the file's first lines list\n"));
    }
}
