//! Starting a machine for a command, and ending the command.

use crate::arguments::Settings;
use crate::terminal::{ProgramOutput, Terminal};
use cool_lang::{Error, ErrorKind, Host, Library, Machine, Result, Sources, World};
use signal_hook::consts::SIGINT;
use std::process::ExitCode;

/// Runs `work` on a machine from `make`, reports its error, and gives the exit status.
pub(crate) fn with_machine(
    make: fn(&Library, Box<dyn Host>) -> Result<Machine>,
    output: ProgramOutput,
    settings: &Settings,
    work: impl FnOnce(&mut Machine, &Terminal) -> Result<ExitCode>,
) -> ExitCode {
    let terminal = Terminal::new(output, settings);
    let mut machine = match make(&cool_stdlib::library(), Box::new(terminal.clone())) {
        Ok(machine) => machine,
        Err(error) => return fail(&terminal, &Sources::default(), &Error::new(error.to_string())),
    };
    machine.world.limits = settings.limits();
    machine.world.random.seed(settings.seed.unwrap_or(0));
    machine.world.budget().watch_process(resident_bytes);
    machine.world.start_metering();
    // The first Ctrl-C stops the run. A second, before the run has stopped, ends the process.
    let interrupt = machine.world.interrupt_flag();
    let _ = signal_hook::flag::register_conditional_shutdown(SIGINT, 1, interrupt.clone());
    let _ = signal_hook::flag::register(SIGINT, interrupt);

    let result = work(&mut machine, &terminal);
    machine.world.io.progress(None);
    let flushed = machine.world.io.flush();
    let status = result
        .and_then(|status| flushed.map(|()| status))
        .unwrap_or_else(|error| fail(&terminal, &machine.world.sources, &error));
    // The process is about to end, and freeing a large heap piece by piece takes time.
    std::mem::forget(machine);
    status
}

fn resident_bytes() -> Option<usize> {
    memory_stats::memory_stats().map(|usage| usage.physical_mem)
}

fn fail(terminal: &Terminal, sources: &Sources, error: &Error) -> ExitCode {
    if error.kind == ErrorKind::OutputClosed {
        return ExitCode::SUCCESS;
    }
    terminal.report(sources, error);
    ExitCode::FAILURE
}

/// Forgets any stop, and counts no time until metering starts again. It is for waits on the user.
pub(crate) fn stop_clock(world: &mut World) {
    let time = world.limits.time.take();
    world.start_metering();
    world.limits.time = time;
}
