//! `cool graph`: a picture of the constraints, of one derivation, or of the classes.

use crate::arguments::{ChoiceFlag, Settings};
use crate::session::{load_model, with_model};
use crate::terminal::Terminal;
use clap::builder::{PathBufValueParser, TypedValueParser};
use cool::Model;
use cool::internal::CommandModel;
use cool::pictures::{Diagram, classes, dot, network, proof, svg};
use cool_lang::Result;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(clap::Args)]
pub(crate) struct Graph {
    /// A COOL, UVL, FeatureIDE or DIMACS file
    file: PathBuf,
    /// Write a .svg or .dot file, instead of DOT on standard output
    #[arg(short, long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(output))]
    output: Option<Output>,
    /// Draw how a proposition or a comparison came to be decided, or a quantity to have its bounds
    #[arg(long, value_name = "NAME", allow_hyphen_values = true, conflicts_with_all = ["around", "depth", "classes"])]
    why: Option<String>,
    /// Draw the classes, with their slots and methods
    #[arg(long)]
    classes: bool,
    /// Draw only what is near this proposition or quantity, or above and below this class
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    around: Option<String>,
    /// Go this many constraints away from --around [default: 2]
    #[arg(long, value_name = "N", requires = "around", conflicts_with = "classes")]
    depth: Option<usize>,
    /// Assume a proposition or a comparison first. Choices apply in order, and a later one wins a conflict
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    set: Vec<String>,
    /// Assume that a proposition or a comparison is false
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

pub(crate) fn graph(request: &Graph, choices: &[ChoiceFlag], settings: &Settings) -> ExitCode {
    with_model(settings, |model, terminal| {
        let library_classes = classes::count(model.world());
        load(model, &request.file, settings, terminal)?;
        for flag in choices {
            let choice = &flag.choice(model)?;
            for lost in model.choose(choice)?.withdrawn {
                terminal.tell(&format!("note: choosing {choice} withdrew {lost}\n"));
            }
        }
        let diagram = draw(model, request, library_classes)?;
        if let Some(omission) = &diagram.omission {
            terminal.tell(&format!("note: {omission}\n"));
        }
        match &request.output {
            Some(Output::Svg(path)) => terminal.save(path, &svg::write(&diagram, model.budget())?),
            Some(Output::Dot(path)) => terminal.save(path, &dot::write(&diagram)),
            None => terminal.answer(&dot::write(&diagram)),
        }
    })
}

/// A program keeps the mode of reasoning that it chose. A model's file cannot choose one, and
/// gets complete reasoning.
fn load(model: &mut Model, file: &Path, settings: &Settings, terminal: &Terminal) -> Result<()> {
    let format = settings.format_of(file);
    match format.holds_model(&mut model.machine().world, file) {
        true => Ok(load_model(model, file, settings, terminal)?),
        false => Ok(model.load_program(file, format)?),
    }
}

fn draw(model: &mut Model, request: &Graph, library_classes: usize) -> Result<Diagram> {
    let file = request.file.file_name().unwrap_or_default().to_string_lossy();
    if request.classes {
        return classes::draw(model.world(), &file, library_classes, request.around.as_deref());
    }
    if let Some(name) = &request.why {
        let goals = model.goals(name)?;
        let proofs = model.proofs(&goals)?;
        return proof::draw(model.world(), &goals, &proofs);
    }
    let centre = request.around.as_deref().map(|name| model.goals(name)).transpose()?;
    let centre = centre.map(|goals| goals[0].prop());
    network::draw(model.world(), &file, centre, request.depth)
}
