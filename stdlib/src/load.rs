//! Loading files of every format.

use crate::files::{beside, named_path, read, read_error, tidied};
use crate::models::trees::load_tree;
use crate::models::{check_uvl, read_dimacs, read_featureide};
use cool_formats::Failure;
use cool_formats::foreign::{self, Content};
use cool_lang::{Builtin, Error, Extent, Machine, Mistakes, Result, Span, Warning, World};
use cool_objects::Value;
use std::path::{Path, PathBuf};

pub(crate) const BUILTINS: &[Builtin] = &[Builtin::control(
    "(load file)",
    "Loads a program or a model. The path starts from the file that names it.",
    |machine, args| {
        let path = named_path(machine, args[0])?;
        load_file(machine, &path, Format::of(&path)).map(|_| Value::T)
    },
)];

/// A language that COOL reads.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Format {
    /// COOL itself.
    Cool,
    /// Clauses in DIMACS CNF.
    Dimacs,
    /// A feature model in the Universal Variability Language.
    Uvl,
    /// A feature model in FeatureIDE's XML.
    FeatureIde,
    /// An OPS5 program.
    Ops5,
    /// A file with the extension of a model that may hold a program, so that its text must tell.
    ByContent {
        /// Whether a program would be in OPS5, and not in COOL.
        is_ops5: bool,
    },
}

impl Format {
    /// The format that a file's extension stands for; COOL for any other.
    pub fn of(path: &Path) -> Self {
        Self::Cool.next(path)
    }

    /// The format that a file's extension stands for; this one for any other.
    pub fn next(self, path: &Path) -> Self {
        match path
            .extension()
            .map(|extension| extension.to_string_lossy().to_lowercase())
            .as_deref()
        {
            Some("dimacs" | "cnf") => Self::Dimacs,
            Some("uvl") => Self::Uvl,
            Some("ops" | "ops5") => Self::Ops5,
            Some("cool") => Self::Cool,
            Some(other) if foreign::EXTENSIONS.contains(&other) => {
                Self::ByContent { is_ops5: self == Self::Ops5 }
            }
            _ => self,
        }
    }

    /// Whether a file of this format is a model and no program. It is read if its text must tell.
    pub fn holds_model(self, world: &mut World, path: &Path) -> bool {
        match self {
            Self::Cool | Self::Ops5 => false,
            Self::Dimacs | Self::Uvl | Self::FeatureIde => true,
            Self::ByContent { .. } => {
                world.io.read_file(path).is_ok_and(|text| identify(path, &text) != Content::Program)
            }
        }
    }
}

fn identify(path: &Path, text: &str) -> Content {
    foreign::identify(&path.extension().unwrap_or_default().to_string_lossy(), text)
}

/// The format that a source's text shows, for [`Format::ByContent`].
fn format_shown(world: &World, source: Span, is_ops5: bool) -> Result<Format> {
    let (text, range) = world.sources.share(source);
    match identify(Path::new(world.sources.file(source)), &text[range]) {
        Content::Program => Ok(if is_ops5 { Format::Ops5 } else { Format::Cool }),
        Content::Xml => Ok(Format::FeatureIde),
        Content::Unsupported(mistake) => Err(read_error(Failure::Mistake(mistake), source)),
    }
}

/// Loads a file, and gives the value of its last form.
pub fn load_file(machine: &mut Machine, path: &Path, format: Format) -> Result<Value> {
    let identity = tidied(path);
    if let Some(first) = machine.world.io.loading().iter().position(|open| *open == identity) {
        let cycle: Vec<_> = machine.world.io.loading()[first..]
            .iter()
            .chain([&identity])
            .map(|path| path.to_string_lossy())
            .collect();
        return Err(Error::new(format!(
            "files load each other in a cycle: {}",
            cycle.join(" -> ")
        )));
    }
    let source = read(&mut machine.world, path)?;
    machine.while_loading(identity, |machine| load_source(machine, source, format))
}

/// Loads a text that messages will call `name`, and gives the value of its last form.
pub fn load_text(machine: &mut Machine, name: &str, text: String, format: Format) -> Result<Value> {
    let source = machine.world.sources.add(name, text)?;
    load_source(machine, source, format)
}

fn load_source(machine: &mut Machine, source: Span, format: Format) -> Result<Value> {
    match format {
        Format::Cool => machine.run_source(source),
        Format::Ops5 => cool_ops5::load(machine, source, load_for_ops5).map(|()| Value::NIL),
        Format::Dimacs => {
            let loader = machine.world.library_function("%load-dimacs");
            machine.call(loader, &[source.to_value()])
        }
        Format::Uvl => load_tree(machine, "%load-uvl", source),
        Format::FeatureIde => load_tree(machine, "%load-featureide", source),
        Format::ByContent { is_ops5 } => {
            load_source(machine, source, format_shown(&machine.world, source, is_ops5)?)
        }
    }
}

/// Obeys OPS5's `(load name)` at `site`. A file with no known extension is OPS5 too.
fn load_for_ops5(machine: &mut Machine, name: &str, site: Span) -> Result<()> {
    let path = beside(&machine.world, Some(site), name);
    load_file(machine, &path, Format::Ops5.next(&path)).map(drop)
}

/// What a check of some files has found.
pub struct Checked {
    /// The warnings, in the order of the text.
    pub warnings: Vec<Warning>,
    /// The errors, in the order of the text.
    pub errors: Vec<Error>,
    /// The files that were given, and those that they load.
    pub files: Vec<CheckedFile>,
    /// An error if a limit or an interruption cut the check short.
    pub finished: Result<()>,
}

/// A file that a check has reached.
pub struct CheckedFile {
    /// Its path, [`tidied`].
    pub path: PathBuf,
    /// The first form that loads it.
    pub site: Option<Span>,
}

/// Checks files as one whole, on a machine that is [for checking](Machine::for_checking).
pub fn check_files(machine: &mut Machine, given: &[(&Path, Format)]) -> Checked {
    let mut files = Vec::new();
    let mut mistakes = Mistakes::new(machine.world.budget());
    let finished = given
        .iter()
        .try_for_each(|&(path, format)| {
            check_file(machine, path, format, &mut files, &mut mistakes)
        })
        .and_then(|()| machine.check_names(&mut mistakes));
    let mut errors = mistakes.into_errors();
    let is_whole = finished.is_ok() && errors.is_empty();
    let warnings = machine.take_warnings(if is_whole { Extent::Whole } else { Extent::Part });
    errors.sort_by_key(|error| error.span);
    errors.dedup_by(|a, b| a.span == b.span && a.message == b.message);
    Checked { warnings, errors, files, finished }
}

/// Finds the errors that show without running, in a file and in those that it loads by name.
/// `seen` holds the files checked so far. It fails only if the run must end.
pub fn check_file(
    machine: &mut Machine,
    path: &Path,
    format: Format,
    seen: &mut Vec<CheckedFile>,
    mistakes: &mut Mistakes,
) -> Result<()> {
    check_loaded_file(machine, path, format, None, seen, mistakes)
}

/// [`check_file`], for a file that the form at `site` loads.
fn check_loaded_file(
    machine: &mut Machine,
    path: &Path,
    format: Format,
    site: Option<Span>,
    seen: &mut Vec<CheckedFile>,
    mistakes: &mut Mistakes,
) -> Result<()> {
    let mut pending = vec![(path.to_owned(), format, site)];
    while let Some((path, format, site)) = pending.pop() {
        machine.world.check_interrupt()?;
        let identity = tidied(&path);
        if seen.iter().any(|file| file.path == identity) {
            continue;
        }
        seen.push(CheckedFile { path: identity, site });
        let source = read(&mut machine.world, &path)
            .map_err(|error| site.into_iter().fold(error, Error::at));
        let Some(source) = mistakes.unless_failed(source)? else { continue };
        let format = match format {
            Format::ByContent { is_ops5 } => format_shown(&machine.world, source, is_ops5),
            named => Ok(named),
        };
        let Some(format) = mistakes.unless_failed(format)? else { continue };
        match format {
            Format::Cool | Format::ByContent { .. } => {
                for (name, site) in machine.check_source(source, mistakes)?.into_iter().rev() {
                    let path = beside(&machine.world, Some(site), &name);
                    pending.push((path.clone(), Format::of(&path), Some(site)));
                }
            }
            Format::Ops5 => {
                cool_ops5::check(machine, source, mistakes, |machine, name, site, mistakes| {
                    check_for_ops5(machine, name, site, seen, mistakes)
                })?
            }
            Format::Dimacs => _ = mistakes.unless_failed(read_dimacs(&machine.world, source))?,
            Format::Uvl => check_uvl(&mut machine.world, source, mistakes)?,
            Format::FeatureIde => {
                _ = mistakes.unless_failed(read_featureide(&mut machine.world, source))?;
            }
        }
    }
    Ok(())
}

/// Checks the file that [`load_for_ops5`] would load.
fn check_for_ops5(
    machine: &mut Machine,
    name: &str,
    site: Span,
    seen: &mut Vec<CheckedFile>,
    mistakes: &mut Mistakes,
) -> Result<()> {
    let path = beside(&machine.world, Some(site), name);
    let format = Format::Ops5.next(&path);
    machine.while_loading(path.clone(), |machine| {
        check_loaded_file(machine, &path, format, Some(site), seen, mistakes)
    })
}
