//! `cool sample`: some of a model's designs.

use crate::arguments::Settings;
use crate::assumed::Assumed;
use crate::listing::{listing, term_name};
use crate::session::{load_satisfiable, with_model};
use clap::{ArgGroup, Args};
use cool::internal::{CommandModel, json};
use cool::model::Choice;
use cool_budget::Budget;
use cool_lang::Result;
use cool_stdlib::Answer;
use serde_json::json;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Args)]
#[command(group(ArgGroup::new("kind").required(true)))]
pub(crate) struct Sample {
    /// A COOL, UVL, FeatureIDE or DIMACS file
    model: PathBuf,
    /// Draw this many designs, with each design equally likely every time
    #[arg(long, value_name = "N", group = "kind")]
    random: Option<usize>,
    /// List a few designs that have every possible pair of feature values
    #[arg(long, group = "kind")]
    pairwise: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn sample(request: &Sample, settings: &Settings) -> ExitCode {
    with_model(settings, |model, terminal| {
        load_satisfiable(model, &request.model, settings, terminal)?;
        let designs = match request.random {
            Some(count) => model.random_designs(count)?,
            None => model.pairwise_designs()?,
        };
        let names = |design: Vec<Choice>| design.iter().map(term_name).collect();
        let designs: Vec<Vec<String>> = designs.into_iter().map(names).collect();
        let assumed = Assumed::announce(model, Answer::Count, terminal)?;
        terminal.answer(&match request.json {
            true => json::pretty(&json!(designs), model.budget())?,
            false => to_text(&designs, model.budget())? + &assumed.paragraph(),
        })
    })
}

fn to_text(designs: &[Vec<String>], budget: &Budget) -> Result<String> {
    let mut text = String::new();
    for (design, number) in designs.iter().zip(1..) {
        text += &listing(&format!("Design {number}"), design, budget)?;
    }
    Ok(text.trim_start().into())
}
