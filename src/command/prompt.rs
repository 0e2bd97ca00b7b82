//! The prompt.

use crate::arguments::Settings;
use crate::run::load_files;
use crate::session::with_machine;
use crate::terminal::Terminal;
use cool::internal::stop_clock;
use cool_lang::{ErrorKind, Extent, Form, Machine, Reading, Result, Style};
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
                ". Type (help) for help, and Ctrl-D to leave."
            ))?;
        }
        let loaded = load_files(machine, files, settings);
        let language = *loaded.as_ref().unwrap_or(&Format::Cool);
        report_and_continue(machine, terminal, loaded.map(drop))?;
        let (mut text, mut depth) = (String::new(), 0);
        loop {
            stop_clock(&mut machine.world);
            let input =
                read(machine, terminal, if text.is_empty() { PROMPT } else { CONTINUATION })?;
            machine.world.start_metering();
            match &input {
                Input::Line(line) => {
                    text += line;
                    depth +=
                        line.matches('(').count() as isize - line.matches(')').count() as isize;
                    if (text.len() > SHORT_FORM && depth > 0) || is_unfinished(machine, &text) {
                        continue;
                    }
                }
                Input::Cancelled => text.clear(),
                Input::End if is_unfinished(machine, &text) => {
                    return evaluate(machine, terminal, text, language).map(|()| ExitCode::FAILURE);
                }
                Input::End => {}
            }
            terminal.remember(&text);
            depth = 0;
            let evaluated = evaluate(machine, terminal, std::mem::take(&mut text), language);
            report_and_continue(machine, terminal, evaluated)?;
            if matches!(input, Input::End) {
                machine.warn(Extent::Whole);
                return Ok(ExitCode::SUCCESS);
            }
        }
    })
}

fn read(machine: &mut Machine, terminal: &Terminal, prompt: &str) -> Result<Input> {
    if !terminal.is_interactive() {
        return Ok(machine.world.io.read_line()?.map_or(Input::End, Input::Line));
    }
    Ok(match terminal.read_entry(prompt, &machine.world) {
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

fn is_unfinished(machine: &mut Machine, text: &str) -> bool {
    let mut reading = Reading::new(text, Default::default(), machine.world.limits.nesting)
        .within(machine.world.budget());
    let mut forms = std::iter::from_fn(|| reading.next_form(&mut machine.world.heap).transpose());
    forms.find_map(Result::err).is_some_and(|error| error.kind == ErrorKind::Unfinished)
}

/// Evaluates each form of an entry, and prints its value.
fn evaluate(
    machine: &mut Machine,
    terminal: &Terminal,
    entry: String,
    language: Format,
) -> Result<()> {
    if language != Format::Cool {
        return load_text(machine, "prompt", entry, language).map(drop);
    }
    let origin = machine.world.sources.add("prompt", entry.clone())?;
    let mut reading =
        Reading::new(&entry, origin, machine.world.limits.nesting).within(machine.world.budget());
    while let Some(form) = reading.next_form(&mut machine.world.heap)? {
        machine.world.start_metering();
        show_value(machine, &form, terminal.is_interactive())?;
    }
    Ok(())
}

fn show_value(machine: &mut Machine, form: &Form, shows_all: bool) -> Result<()> {
    let values = machine.evaluate_at_prompt(form, shows_all)?;
    let (world, mut result) = (&mut machine.world, values.first().copied().unwrap_or_default());
    for name in ["*", "**", "***"] {
        let name = world.heap.intern(name);
        let older = Some(world.heap.global(name)).filter(|&older| older != Value::UNBOUND);
        world.heap.lastingly(|heap| heap.set_global(name, result));
        result = older.unwrap_or_default();
    }
    values.into_iter().try_for_each(|value| {
        let mut text = String::new();
        world.print(&mut text, value, Style::Readable)?;
        world.io.write_line(&text)
    })
}
