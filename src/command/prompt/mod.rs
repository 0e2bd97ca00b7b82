//! The prompt.

mod editor;

use crate::arguments::Settings;
use crate::run::load_files;
use crate::session::{report, with_machine};
use crate::terminal::{Terminal, is_interactive};
use cool_lang::{ErrorKind, Form, Machine, Reading, Result, Style};
use cool_objects::Value;
use cool_stdlib::{Format, load_text};
use editor::Editor;
use std::path::PathBuf;
use std::process::ExitCode;

const PROMPT: &str = "-> ";
const CONTINUATION: &str = "   ";
/// Beyond this, a form is read again only when its parentheses may have closed.
const SHORT_FORM: usize = 1 << 14;

enum Typed {
    Line(String),
    Cancelled,
    End,
}

pub(crate) fn prompt(files: &[PathBuf], settings: &Settings) -> ExitCode {
    // The editor takes over Ctrl-C when it is made, so the machine must claim that after it.
    let mut editor = is_interactive().then(Editor::new).flatten();
    with_machine(Machine::new, Terminal::new(), settings, |machine| {
        if editor.is_some() {
            machine.world.write_line(concat!(
                "COOL ",
                env!("CARGO_PKG_VERSION"),
                ". Type (help) for help, and Ctrl-D to leave."
            ))?;
        }
        let loaded = load_files(machine, files, settings);
        let language = *loaded.as_ref().unwrap_or(&Format::Cool);
        carry_on(machine, loaded.map(drop))?;
        let (mut text, mut depth) = (String::new(), 0);
        loop {
            machine.world.start_metering();
            let typed = match &mut editor {
                Some(editor) => {
                    editor.read(&machine.world, if text.is_empty() { PROMPT } else { CONTINUATION })
                }
                None => machine.world.read_line()?.map_or(Typed::End, Typed::Line),
            };
            match &typed {
                Typed::Line(line) => {
                    text += line;
                    depth +=
                        line.matches('(').count() as isize - line.matches(')').count() as isize;
                    if (text.len() > SHORT_FORM && depth > 0) || is_unfinished(machine, &text) {
                        continue;
                    }
                }
                Typed::Cancelled => text.clear(),
                Typed::End if is_unfinished(machine, &text) => {
                    return evaluate(machine, text, language).map(|()| ExitCode::FAILURE);
                }
                Typed::End => {}
            }
            editor.iter_mut().for_each(|editor| editor.remember(&text));
            depth = 0;
            let evaluated = evaluate(machine, std::mem::take(&mut text), language);
            carry_on(machine, evaluated)?;
            if matches!(typed, Typed::End) {
                return Ok(ExitCode::SUCCESS);
            }
        }
    })
}

/// Reports an error that the prompt outlives.
fn carry_on(machine: &mut Machine, result: Result<()>) -> Result<()> {
    if machine.world.column() > 0 {
        machine.world.write("\n")?;
    }
    machine.world.flush()?;
    match result {
        Err(error) if error.kind == ErrorKind::OutputClosed => return Err(error),
        Err(error) => report(&machine.world.sources, &error),
        Ok(()) => {}
    }
    Ok(())
}

fn is_unfinished(machine: &mut Machine, text: &str) -> bool {
    let mut reading = Reading::new(text, Default::default(), machine.world.limits.nesting);
    let mut forms = std::iter::from_fn(|| reading.next_form(&mut machine.world.heap).transpose());
    forms.find_map(Result::err).is_some_and(|error| error.kind == ErrorKind::Unfinished)
}

/// Evaluates each form of an entry, and prints its value.
fn evaluate(machine: &mut Machine, entry: String, language: Format) -> Result<()> {
    if language != Format::Cool {
        return load_text(machine, "prompt", entry, language).map(drop);
    }
    let origin = machine.world.sources.add("prompt", entry.clone())?;
    let mut reading = Reading::new(&entry, origin, machine.world.limits.nesting);
    while let Some(form) = reading.next_form(&mut machine.world.heap)? {
        machine.world.start_metering();
        show_value(machine, &form)?;
    }
    Ok(())
}

fn show_value(machine: &mut Machine, form: &Form) -> Result<()> {
    let value = machine.evaluate_at_prompt(form)?;
    let (world, mut text) = (&mut machine.world, String::new());
    let mut result = value;
    for name in ["*", "**", "***"] {
        let name = world.heap.intern(name);
        let older = Some(world.heap.global(name)).filter(|&older| older != Value::UNBOUND);
        world.heap.lastingly(|heap| heap.set_global(name, result));
        result = older.unwrap_or_default();
    }
    world.print(&mut text, value, Style::Readable)?;
    world.write_line(&text)
}
