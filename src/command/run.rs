//! `cool run` and `cool check`.

use crate::arguments::{Files, Program, Settings};
use crate::session::{report, with_machine};
use crate::terminal::{Terminal, tell};
use cool_lang::Machine;
use cool_stdlib::{Format, check_file, load_file, load_text};
use std::process::ExitCode;

/// Macros run during a check, and one that never returns must not hang it.
const CHECK_STEPS: u64 = 200_000_000;

pub(crate) fn run(program: &Program, settings: &Settings) -> ExitCode {
    with_machine(Machine::new, Terminal::new(), settings, |machine| {
        for file in &program.files {
            load_file(machine, file, settings.format_of(file))?;
        }
        for form in &program.forms {
            load_text(machine, "-e", form.clone(), Format::Cool)?;
        }
        Ok(ExitCode::SUCCESS)
    })
}

pub(crate) fn check(Files { files }: &Files, settings: &Settings) -> ExitCode {
    with_machine(Machine::for_checking, Terminal::new(), settings, |machine| {
        machine.world.limits.steps.get_or_insert(CHECK_STEPS);
        let mut seen = Vec::new();
        let mut errors: Vec<_> = files
            .iter()
            .flat_map(|file| check_file(machine, file, settings.format_of(file), &mut seen))
            .collect();
        errors.extend(machine.undefined_names());
        errors.sort_by_key(|error| error.span);
        errors.dedup_by(|a, b| a.span == b.span && a.message == b.message);
        errors.iter().for_each(|error| report(&machine.world.sources, error));
        if errors.len() > 1 {
            tell(&format!("{} errors\n", errors.len()));
        }
        Ok(if errors.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    })
}
