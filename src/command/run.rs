//! `cool run` and `cool check`.

use crate::arguments::{Files, Program, Settings};
use crate::session::with_machine;
use cool_lang::{Extent, Machine, Result};
use cool_stdlib::{Checked, Format, check_files, load_file, load_text};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Macros run during a check, and one that never returns must not hang it.
const CHECK_STEPS: u64 = 200_000_000;
/// Each report shows its whole source line. Reporting every error of one long line would take
/// quadratic time.
const MOST_REPORTS: usize = 100;

/// Each file's format, and the language of the `-e` forms. An OPS5 file sets the language of what
/// follows it, until a COOL file sets it back.
fn with_formats<'a>(
    files: &'a [PathBuf],
    settings: &Settings,
) -> (Vec<(&'a Path, Format)>, Format) {
    let forced = settings.format_of(Path::new(""));
    let mut language = if forced == Format::Ops5 { forced } else { Format::Cool };
    let files = files.iter().map(|file| {
        let format = settings.format_after(language, file);
        if matches!(format, Format::Cool | Format::Ops5) {
            language = format;
        }
        (file.as_path(), format)
    });
    (files.collect(), language)
}

/// Loads files in order, and gives the language of any forms that follow.
pub(crate) fn load_files(
    machine: &mut Machine,
    files: &[PathBuf],
    settings: &Settings,
) -> Result<Format> {
    let (files, language) = with_formats(files, settings);
    files
        .into_iter()
        .try_for_each(|(file, format)| load_file(machine, file, format).map(drop))
        .map(|()| language)
}

pub(crate) fn run(program: &Program, settings: &Settings) -> ExitCode {
    with_machine(Machine::new, settings, |machine, _| {
        let language = load_files(machine, &program.files, settings)?;
        for form in &program.forms {
            load_text(machine, "-e", form.clone(), language)?;
        }
        machine.warn(Extent::Whole);
        Ok(ExitCode::SUCCESS)
    })
}

pub(crate) fn check(Files { files }: &Files, settings: &Settings) -> ExitCode {
    with_machine(Machine::for_checking, settings, |machine, terminal| {
        machine.world.limits.steps.get_or_insert(CHECK_STEPS);
        let Checked { warnings, errors, finished, .. } =
            check_files(machine, &with_formats(files, settings).0);
        for warning in warnings {
            terminal.tell(&machine.world.sources.report_warning(&warning.diagnostic));
        }
        for error in errors.iter().take(MOST_REPORTS) {
            terminal.report(&machine.world.sources, error);
        }
        let count = errors.len();
        if count > MOST_REPORTS {
            terminal.tell(&format!("{count} errors; the first {MOST_REPORTS} are shown\n"));
        } else if count > 1 {
            terminal.tell(&format!("{count} errors\n"));
        }
        finished?;
        Ok(if errors.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    })
}
