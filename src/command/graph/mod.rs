//! `cool graph`: a picture of the constraints, of one derivation, or of the classes.
//!
//! `network`, `proof` and `classes` each choose what to show, as a `Diagram` of bounded size.
//! `dot` and `svg` write any diagram, and know nothing of COOL.

mod classes;
mod diagram;
mod dot;
mod labels;
mod layout;
mod network;
mod proof;
mod svg;
mod text;

use crate::arguments::Settings;
use crate::model::{Model, name_apart};
use crate::session::with_machine;
use crate::terminal::ProgramOutput;
use clap::builder::{PathBufValueParser, TypedValueParser};
use cool_lang::{Machine, Result};
use cool_stdlib::{Format, load_file};
use cool_tms::Term;
use diagram::Diagram;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(clap::Args)]
pub(crate) struct Picture {
    /// A COOL, UVL or DIMACS file
    file: PathBuf,
    /// Write a .svg or .dot file, instead of DOT on standard output
    #[arg(short, long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(output))]
    output: Option<Output>,
    /// Draw how a proposition came to be true or false
    #[arg(long, value_name = "NAME", allow_hyphen_values = true, conflicts_with_all = ["around", "depth", "classes"])]
    why: Option<String>,
    /// Draw the classes, with their slots and methods
    #[arg(long)]
    classes: bool,
    /// Draw only what is near this proposition, or above and below this class
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    around: Option<String>,
    /// Go this many constraints away from --around [default: 2]
    #[arg(long, value_name = "N", requires = "around", conflicts_with = "classes")]
    depth: Option<usize>,
    /// Assume a proposition first. Choices apply in order, and a later one wins a conflict
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    set: Vec<String>,
    /// Assume that a proposition is false
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    unset: Vec<String>,
}

#[derive(Clone)]
enum Output {
    Svg(PathBuf),
    Dot(PathBuf),
}

fn output(path: PathBuf) -> std::result::Result<Output, &'static str> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("svg") => Ok(Output::Svg(path)),
        Some("dot") => Ok(Output::Dot(path)),
        _ => Err("expected a name that ends in .svg or .dot"),
    }
}

pub(crate) fn graph(picture: &Picture, choices: &[(&str, bool)], settings: &Settings) -> ExitCode {
    with_machine(Machine::new, ProgramOutput::Aside, settings, |machine, terminal| {
        let diagram = draw(machine, picture, choices, settings)?;
        if let Some(omission) = &diagram.omission {
            terminal.tell(&format!("note: {omission}\n"));
        }
        match &picture.output {
            Some(Output::Svg(path)) => {
                terminal.save(path, &svg::write(&diagram, machine.world.budget())?)?
            }
            Some(Output::Dot(path)) => terminal.save(path, &dot::write(&diagram))?,
            None => terminal.answer(&dot::write(&diagram))?,
        }
        Ok(ExitCode::SUCCESS)
    })
}

fn draw(
    machine: &mut Machine,
    picture: &Picture,
    choices: &[(&str, bool)],
    settings: &Settings,
) -> Result<Diagram> {
    let library_classes = machine.world.classes.all().count();
    let mut model = open(machine, &picture.file, settings)?;
    for &(name, is_selected) in choices {
        let term = Term::new(model.feature(name)?, is_selected);
        for lost in model.choose(term)? {
            let [choice, lost] = [term, lost].map(|term| model.world().term_name(term));
            model.machine.world.io.note(&format!("note: choosing {choice} withdrew {lost}\n"));
        }
    }
    let file = picture.file.file_name().unwrap_or_default().to_string_lossy();
    if picture.classes {
        return classes::draw(model.world(), &file, library_classes, picture.around.as_deref());
    }
    if let Some(name) = &picture.why {
        let goal = model.feature(name)?;
        return proof::draw(model.world(), goal);
    }
    let centre = picture.around.as_deref().map(|name| model.feature(name)).transpose()?;
    network::draw(model.world(), &file, centre, picture.depth)
}

/// A program keeps the mode of reasoning that it chose. A model cannot choose, and gets the best.
fn open<'m>(machine: &'m mut Machine, file: &Path, settings: &Settings) -> Result<Model<'m>> {
    let format = settings.format_of(file);
    if matches!(format, Format::Uvl | Format::Dimacs) {
        return Model::open(machine, file, settings);
    }
    machine.world.beliefs.keep_all_propositions();
    load_file(machine, file, format)?;
    name_apart(&mut machine.world)?;
    Ok(Model { machine })
}
