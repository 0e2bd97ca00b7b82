//! The prompt.

mod commands;

use crate::arguments::Settings;
use crate::run::load_files;
use crate::session::with_machine;
use crate::terminal::Terminal;
use commands::Next;
use cool::internal::stop_clock;
use cool_lang::{ErrorKind, Extent, Form, Machine, Reading, Result, Style, World};
use cool_objects::Value;
use cool_stdlib::{Format, load_text};
use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

const PROMPT: &str = "-> ";
const CONTINUATION: &str = "   ";
/// An entry is parsed again after each line. Past this many bytes that would be slow, so it is
/// parsed only when its parentheses balance.
const SHORT_FORM: usize = 1 << 14;

enum Input {
    Line(String),
    Cancelled,
    End,
}

pub(crate) fn prompt(files: &[PathBuf], settings: &Settings) -> ExitCode {
    with_machine(Machine::new, settings, |machine, terminal| {
        if terminal.is_interactive() {
            machine.world.io.write_line(concat!(
                "COOL ",
                env!("CARGO_PKG_VERSION"),
                ". Type help for help, and quit or Ctrl-D to leave."
            ))?;
        }
        let loaded = load_files(machine, files, settings);
        let language = *loaded.as_ref().unwrap_or(&Format::Cool);
        report_and_continue(machine, terminal, loaded.map(drop))?;
        let (mut text, mut depth) = (String::new(), 0);
        loop {
            if language == Format::Ops5 && cool_ops5::has_exited(&machine.world) {
                return Ok(leave(machine, ExitCode::SUCCESS));
            }
            stop_clock(&mut machine.world);
            let input = read(machine, terminal, &text)?;
            machine.world.start_metering();
            match &input {
                Input::Line(line) => {
                    text += line;
                    depth +=
                        line.matches('(').count() as isize - line.matches(')').count() as isize;
                    if (text.len() > SHORT_FORM && depth > 0) || machine.is_unfinished(&text) {
                        continue;
                    }
                }
                Input::Cancelled => text.clear(),
                Input::End if machine.is_unfinished(&text) => {
                    return evaluate(machine, terminal, text, language).map(|_| ExitCode::FAILURE);
                }
                Input::End => {}
            }
            terminal.remember(&text);
            depth = 0;
            let evaluated = evaluate(machine, terminal, std::mem::take(&mut text), language);
            let next = *evaluated.as_ref().unwrap_or(&Next::Read);
            report_and_continue(machine, terminal, evaluated.map(drop))?;
            match (next, input) {
                (Next::Leave(status), _) => return Ok(leave(machine, status.into())),
                (Next::Read, Input::End) => return Ok(leave(machine, ExitCode::SUCCESS)),
                (Next::Read, _) => {}
            }
        }
    })
}

fn leave(machine: &mut Machine, status: ExitCode) -> ExitCode {
    machine.warn(Extent::Whole);
    status
}

/// The next line of an entry, of which the `earlier` lines have been read.
fn read(machine: &mut Machine, terminal: &Terminal, earlier: &str) -> Result<Input> {
    if !terminal.is_interactive() {
        return Ok(machine.world.io.read_line()?.map_or(Input::End, Input::Line));
    }
    let prompt = if earlier.is_empty() { PROMPT } else { CONTINUATION };
    Ok(match terminal.read_entry(prompt, earlier, &machine.world) {
        Ok(Some(line)) => Input::Line(line),
        Ok(None) => Input::End,
        Err(error) => {
            let is_stopped = machine.world.check_interrupt().is_err();
            match error.kind() {
                io::ErrorKind::Interrupted | io::ErrorKind::InvalidData => Input::Cancelled,
                _ if is_stopped => Input::Cancelled,
                _ => Input::End,
            }
        }
    })
}

/// Ends the output of an entry, and reports its error. It fails only if the output is lost.
fn report_and_continue(
    machine: &mut Machine,
    terminal: &Terminal,
    result: Result<()>,
) -> Result<()> {
    // The stop that ended the form must not also end its output and its report.
    machine.world.start_metering();
    if result.as_ref().is_err_and(|error| error.kind == ErrorKind::Interrupted) {
        terminal.discard_pasted_lines();
    }
    if machine.world.io.column() > 0 {
        machine.world.io.write("\n")?;
    }
    machine.world.io.flush()?;
    machine.warn(Extent::Part);
    match result {
        Err(error) if error.kind == ErrorKind::OutputClosed => return Err(error),
        Err(error) => terminal.report(&machine.world.sources, &error),
        Ok(()) => {}
    }
    Ok(())
}

/// Evaluates each form of an entry, and prints its value.
fn evaluate(
    machine: &mut Machine,
    terminal: &Terminal,
    entry: String,
    language: Format,
) -> Result<Next> {
    if language != Format::Cool {
        return match commands::obey_in_ops5(&mut machine.world, &entry)? {
            Some(next) => Ok(next),
            None => load_text(machine, "prompt", entry, language).map(|_| Next::Read),
        };
    }
    let origin = machine.world.sources.add("prompt", entry.clone())?;
    let mut reading =
        Reading::new(&entry, origin, machine.world.limits.nesting).within(machine.world.budget());
    while let Some(form) = reading.next_form(&mut machine.world.heap)? {
        machine.world.start_metering();
        let form = commands::with_parentheses(&mut machine.world, form, &mut reading, origin)?;
        if let Some(status) = commands::exit_status(&machine.world, &form)? {
            return Ok(Next::Leave(status));
        }
        show_value(machine, &form, terminal.is_interactive())?;
    }
    Ok(Next::Read)
}

/// A person at a terminal sees all of a form's values, each cut short if it is long. A program that
/// reads the output gets the first value, whole.
fn show_value(machine: &mut Machine, form: &Form, is_watched: bool) -> Result<()> {
    let values = machine.evaluate_at_prompt(form, is_watched)?;
    let (world, mut result) = (&mut machine.world, values.first().copied().unwrap_or_default());
    for name in ["*", "**", "***"] {
        let name = world.heap.intern(name);
        let older = Some(world.heap.global(name)).filter(|&older| older != Value::UNBOUND);
        world.heap.lastingly(|heap| heap.set_global(name, result));
        result = older.unwrap_or_default();
    }
    if is_watched {
        let source = world.sources.quote(form.span);
        return machine.showing(
            &values,
            |world, value| Ok(world.screenful(value).0),
            |world| world.show_values(&values, "*", &source),
        );
    }
    let whole = |world: &mut World, value| {
        let mut text = String::new();
        world.print(&mut text, value, Style::Readable).map(|()| text)
    };
    machine.showing(&values, whole, |world| {
        let text = whole(world, values[0])?;
        world.io.write_line(&text)
    })
}
