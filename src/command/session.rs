//! Starting a machine for a command, and ending the command.

use crate::arguments::Settings;
use crate::terminal::{errors_take_colour, tell};
use cool_lang::{Error, ErrorKind, Host, Library, Machine, Result, Sources};
use signal_hook::consts::SIGINT;
use std::io::{self, Write};
use std::process::ExitCode;

/// Runs `work` on a machine from `make`, reports its error, and gives the exit status.
pub(crate) fn with_machine(
    make: fn(&Library, Box<dyn Host>) -> Result<Machine>,
    host: impl Host + 'static,
    settings: &Settings,
    work: impl FnOnce(&mut Machine) -> Result<ExitCode>,
) -> ExitCode {
    let mut machine = match make(&cool_stdlib::library(), Box::new(host)) {
        Ok(machine) => machine,
        Err(error) => return fail(&Sources::default(), &Error::new(error.to_string())),
    };
    machine.world.limits = settings.limits();
    machine.world.random.seed(settings.seed.unwrap_or(0));
    machine.world.start_metering();
    // A second Ctrl-C ends a process that is waiting for input. Without the handlers, the first does.
    let interrupt = machine.world.interrupt_flag();
    let _ = signal_hook::flag::register_conditional_shutdown(SIGINT, 1, interrupt.clone());
    let _ = signal_hook::flag::register(SIGINT, interrupt);

    let result = work(&mut machine);
    machine.world.host.progress(None);
    let flushed = machine.world.flush();
    let status = result
        .and_then(|status| flushed.map(|()| status))
        .unwrap_or_else(|error| fail(&machine.world.sources, &error));
    // The process is about to end, and freeing a large heap piece by piece takes time.
    std::mem::forget(machine);
    status
}

fn fail(sources: &Sources, error: &Error) -> ExitCode {
    if error.kind == ErrorKind::OutputClosed {
        return ExitCode::SUCCESS;
    }
    report(sources, error);
    ExitCode::FAILURE
}

pub(crate) fn report(sources: &Sources, error: &Error) {
    tell(&sources.report(error, errors_take_colour()));
}

/// Prints a command's own answer on standard output.
pub(crate) fn answer(machine: &mut Machine, text: &str) -> Result<ExitCode> {
    machine.world.host.progress(None);
    let mut output = io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write the output: {error}")))
        }
        _ => Ok(ExitCode::SUCCESS),
    }
}
