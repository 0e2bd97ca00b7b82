//! Running one input under small limits, with no way to a real file.

use crate::corpus::IMPORTED_UVL;
use cool_formats::{Failure, uvl};
use cool_lang::{Host, Library, Machine, Reading, Result};
use cool_stdlib::{Format, check_file, load_file, load_text};
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

const TIME: Duration = Duration::from_millis(500);

/// Has the input as the file `main`, a model as `part`, and a few lines to read.
struct Sandbox {
    main: String,
    lines: Vec<&'static str>,
}

impl Host for Sandbox {
    fn write(&mut self, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(self.lines.pop().map(str::to_owned))
    }

    fn read_file(&mut self, path: &Path) -> io::Result<String> {
        match path.file_stem().and_then(|stem| stem.to_str()) {
            Some("main") => Ok(self.main.clone()),
            Some("part") => Ok(IMPORTED_UVL.to_owned()),
            _ => Err(io::ErrorKind::NotFound.into()),
        }
    }

    fn write_file(&mut self, _: &Path, _: &str) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) fn machine(main: &str) -> Machine {
    limited(main, Machine::new)
}

fn limited(main: &str, new: fn(&Library, Box<dyn Host>) -> Result<Machine>) -> Machine {
    let host = Sandbox { main: main.to_owned(), lines: vec!["é \"", "b) 2\n", "(a\n", "1\n"] };
    let mut machine = new(&cool_stdlib::library(), Box::new(host)).unwrap();
    let limits = &mut machine.world.limits;
    (limits.steps, limits.memory, limits.time) = (Some(20_000), 16 << 20, Some(TIME));
    machine.world.start_metering();
    machine
}

/// Wording an error slices the source at its span, so that is a test of the span.
fn report<T>(machine: &Machine, result: Result<T>) -> Option<T> {
    result.map_err(|error| machine.world.sources.report(&error, false)).ok()
}

/// Reads, compiles and words the first errors, as `cool check` does.
pub(crate) fn read_cool(text: &str) {
    let mut machine = limited(text, Machine::for_checking);
    let mut mistakes = cool_lang::Mistakes::new(machine.world.budget());
    let finished =
        check_file(&mut machine, Path::new("main"), Format::Cool, &mut Vec::new(), &mut mistakes)
            .and_then(|()| machine.check_names(&mut mistakes));
    report(&machine, finished);
    for error in mistakes.into_errors().iter().take(100) {
        machine.world.sources.report(error, false);
    }
}

/// Loads a model or an OPS5 program, and exports and uses what it defined.
pub(crate) fn load(text: &str, format: Format) {
    let mut machine = machine(text);
    let result = load_file(&mut machine, Path::new("main"), format);
    report(&machine, result);
    let written = cool_stdlib::write_uvl(&mut machine.world);
    if let Some(written) = report(&machine, written) {
        let mut import = |_, _: &[String]| Err("an export must be one file".into());
        if let Err(Failure::Mistake(mistake)) =
            uvl::read(&written.text, &mut import, machine.world.budget())
        {
            panic!("the export does not read back: {mistake}\n{}", written.text);
        }
    }
    let uses = "(run 20) (dolist (p (propositions)) (try-assume p) (why p))";
    let result = load_text(&mut machine, "uses", uses.into(), Format::Cool);
    report(&machine, result);
}

/// Evaluates form after form as the prompt does, so that later ones meet what errors left behind.
pub(crate) fn evaluate(text: &str) {
    let (mut machine, start) = (machine(text), Instant::now());
    if text.len().is_multiple_of(16) {
        machine.world.heap.collect_at_every_allocation();
    }
    let origin = machine.world.sources.add("main", text.to_owned()).unwrap();
    let mut reading = Reading::new(text, origin, machine.world.limits.nesting);
    while start.elapsed() < 2 * TIME
        && let Ok(Some(form)) = reading.next_form(&mut machine.world.heap)
    {
        machine.world.start_metering();
        let result =
            machine.keeping(&[form.value], |machine| machine.evaluate_at_prompt(&form, true));
        report(&machine, result);
    }
}
