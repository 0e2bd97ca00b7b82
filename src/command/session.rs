//! Starting a machine or a model for a command, and ending the command.

use crate::arguments::Settings;
use crate::assumed::Assumed;
use crate::spelling::spelled_name;
use crate::terminal::{ProgramOutput, Terminal};
use cool::Model;
use cool::internal::CommandModel;
use cool_lang::{
    Error, ErrorKind, Extent, Host, Library, Machine, Result, Sources, World, visible,
};
use cool_stdlib::Answer;
use signal_hook::consts::SIGINT;
use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;

type MakeMachine = fn(&Library, Box<dyn Host>) -> Result<Machine>;

/// Runs `work` on a machine from `make`, reports its error, and gives the exit status.
pub(crate) fn with_machine(
    make: MakeMachine,
    settings: &Settings,
    work: impl FnOnce(&mut Machine, &Terminal) -> Result<ExitCode>,
) -> ExitCode {
    let terminal = Terminal::new(ProgramOutput::StandardOutput, settings);
    // The process ends with the command, and freeing a large heap piece by piece takes time.
    let mut machine = match start(make, &terminal, settings) {
        Ok(machine) => ManuallyDrop::new(machine),
        Err(status) => return status,
    };
    let result = work(&mut machine, &terminal);
    finish(&mut machine, &terminal, result)
}

/// Like [`with_machine`], for a model that `work` loads. What it prints goes to standard error.
pub(crate) fn with_model(
    settings: &Settings,
    work: impl FnOnce(&mut Model, &Terminal) -> Result<()>,
) -> ExitCode {
    let terminal = Terminal::new(ProgramOutput::StandardError, settings);
    let mut model = match start(Machine::new, &terminal, settings) {
        Ok(machine) => ManuallyDrop::new(Model::within_run(machine)),
        Err(status) => return status,
    };
    let result = work(&mut model, &terminal).map(|()| ExitCode::SUCCESS);
    finish(model.machine(), &terminal, result)
}

/// Loads the model's file, and warns if it has nothing to choose.
pub(crate) fn load_model(
    model: &mut Model,
    file: &Path,
    settings: &Settings,
    terminal: &Terminal,
) -> Result<(), cool::Error> {
    model.load_model(file, settings.format_of(file))?;
    if model.is_empty() {
        terminal.tell(&format!("warning: {} has no features\n", visible(&file.to_string_lossy())));
        if let Some(advice) = instance_advice(model.world()) {
            terminal.tell(&format!("  = help: {advice}\n"));
        }
    }
    Ok(())
}

/// For a model with no features: how to get some, if a class would give them to its instances.
pub(crate) fn instance_advice(world: &World) -> Option<String> {
    let classes = world.classes.all().map(|class| &world.classes[class]);
    // A whole is usually defined after its parts.
    let class = classes
        .filter(|own| {
            own.slots.iter().any(|slot| slot.spec.related || !slot.spec.kind.is_assigned())
        })
        .last()?;
    let name = spelled_name(world.heap.name(class.name));
    let example = format!("(setq {} (new {name}))", name.to_lowercase());
    Some(format!("only instances have features, so make one, as in `{}`", visible(&example)))
}

/// Like [`load_model`], for a command that fails if the model allows nothing. It then tells of any
/// bounds of ours that may be the cause.
pub(crate) fn load_satisfiable(
    model: &mut Model,
    file: &Path,
    settings: &Settings,
    terminal: &Terminal,
) -> Result<()> {
    let loaded = load_model(model, file, settings, terminal);
    if loaded.as_ref().is_err_and(|error| error.unsatisfiable().is_some()) {
        Assumed::announce(model, Answer::Unsatisfiable, terminal)?;
    }
    Ok(loaded?)
}

/// Lifts a stop, so that an answer that was found in spite of it can still be printed.
pub(crate) fn restart_limits(model: &mut Model) {
    model.machine().world.start_metering();
}

fn start(make: MakeMachine, terminal: &Terminal, settings: &Settings) -> Result<Machine, ExitCode> {
    let mut machine = make(&cool_stdlib::library(), Box::new(terminal.clone()))
        .map_err(|error| fail(terminal, &Sources::default(), &Error::new(error.to_string())))?;
    machine.world.limits = settings.limits();
    machine.world.random.seed(settings.seed.unwrap_or(0));
    machine.world.budget().watch_process(resident_bytes);
    machine.world.start_metering();
    // The first Ctrl-C stops the run. A second, before the run has stopped, ends the process.
    let interrupt = machine.world.interrupt_flag();
    let _ = signal_hook::flag::register_conditional_shutdown(SIGINT, 1, interrupt.clone());
    let _ = signal_hook::flag::register(SIGINT, interrupt);
    Ok(machine)
}

fn finish(machine: &mut Machine, terminal: &Terminal, result: Result<ExitCode>) -> ExitCode {
    machine.world.io.progress(None);
    let flushed = machine.world.io.flush();
    // A slip may be the cause of the error that is about to be reported.
    machine.warn(Extent::Part);
    result
        .and_then(|status| flushed.map(|()| status))
        .unwrap_or_else(|error| fail(terminal, &machine.world.sources, &error))
}

pub(crate) fn resident_bytes() -> Option<usize> {
    memory_stats::memory_stats().map(|usage| usage.physical_mem)
}

fn fail(terminal: &Terminal, sources: &Sources, error: &Error) -> ExitCode {
    if error.kind == ErrorKind::OutputClosed {
        return ExitCode::SUCCESS;
    }
    terminal.report(sources, error);
    ExitCode::FAILURE
}
