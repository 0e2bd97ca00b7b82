//! `cool configure`: choices, and what follows from them.

use crate::arguments::{ChoiceFlag, Configure, Settings};
use crate::assumed::{Assumed, answer_kind};
use crate::listing::{listing, term_name};
use crate::quantities::quantity_listing;
use crate::session::{load_satisfiable, with_model};
use crate::terminal::Terminal;
use cool::Model;
use cool::internal::json::{bounds_by_name, json_number};
use cool::internal::{CommandModel, json, parse_choices};
use cool::model::{Choice, Configuration, Losses, Number, Outcome};
use cool_budget::Budget;
use cool_lang::{Error, ErrorKind, Result, io_error, visible};
use cool_stdlib::Answer;
use serde_json::json;
use std::collections::HashSet;
use std::path::Path;
use std::process::ExitCode;

/// What the command has to say.
#[derive(Default)]
struct Report {
    configuration: Configuration,
    withdrawn: Vec<Choice>,
    refused: Vec<Choice>,
    missing: Vec<String>,
    /// A paragraph for each choice that withdrew others, or was refused.
    conflicts: String,
    explanations: String,
    optimum: Option<Optimum>,
    count: Option<Number>,
    assumed: Assumed,
}

/// The outcome of `--minimize` or `--maximize`.
struct Optimum {
    heading: &'static str,
    name: String,
    value: Number,
}

pub(crate) fn configure(
    request: &Configure,
    choices: &[ChoiceFlag],
    settings: &Settings,
) -> ExitCode {
    with_model(settings, |model, terminal| {
        load_satisfiable(model, &request.model, settings, terminal)?;
        if let Some(file) = &request.save {
            check_may_save(model, terminal, file)?;
        }
        let mut report = Report::default();
        if let Some(file) = &request.load {
            let losses = load_choices(model, terminal, file)?;
            (report.missing, report.withdrawn) = (losses.missing, losses.withdrawn);
        }
        for flag in choices {
            let choice = &flag.choice(model)?;
            // The reasons must be read first, as they go with the choices that are withdrawn.
            let objection = if request.json { String::new() } else { objection(model, choice)? };
            report.add_conflict(choice, choose(model, choice, terminal)?, &objection);
        }
        report.optimum = optimize(model, request)?;
        if request.complete {
            model.complete()?;
        }
        report.withdrawn = still_withdrawn(model, report.withdrawn)?;
        report.refused = still_withdrawn(model, report.refused)?;
        for name in &request.why {
            report.explanations += &model.explain_in_words(name)?;
            // An open feature has no proof, but there may be more to say than that it is open.
            if model.feature(name).is_ok_and(|feature| feature.selected.is_none()) {
                report.explanations += &model.explain_false_optional(name)?.unwrap_or_default();
            }
        }
        report.configuration = model.configuration()?;
        report.count = request.count.then(|| model.count()).transpose()?;
        report.assumed = Assumed::announce(model, answer_kind(request.count), terminal)?;
        if let Some(file) = &request.save {
            terminal.save(file, &model.save_choices()?)?;
        }
        terminal.answer(&match request.json {
            true => report.to_json(request, model.budget())?,
            false => report.to_text(model.budget())?,
        })
    })
}

impl Report {
    fn add_conflict(&mut self, choice: &Choice, outcome: Outcome, objection: &str) {
        if let Some(refusal) = outcome.refusal {
            self.conflicts += &format!("{refusal}.\n{objection}\n");
            self.refused.push(refusal.choice);
        }
        let withdrawn = outcome.withdrawn;
        if !withdrawn.is_empty() {
            let names = in_words(&withdrawn).join(", ");
            self.conflicts += &format!(
                "Your choices conflict: choosing {choice} withdrew {names}.\n{objection}\n"
            );
        }
        self.withdrawn.extend(withdrawn);
    }

    fn to_text(&self, budget: &Budget) -> Result<String> {
        let lists = [
            ("Selected", &self.configuration.selected),
            ("Deselected", &self.configuration.deselected),
            ("Open", &self.configuration.open),
        ];
        let mut text = String::new();
        for (heading, names) in lists.into_iter().filter(|(_, names)| !names.is_empty()) {
            text += &listing(heading, names, budget)?;
        }
        text += &quantity_listing(&self.configuration.quantities, budget)?;
        for (heading, lost) in [("Withdrawn", &self.withdrawn), ("Refused", &self.refused)] {
            if !lost.is_empty() {
                text += &listing(heading, &in_words(lost), budget)?;
            }
        }
        if let Some(Optimum { heading, name, value }) = &self.optimum {
            text += &format!("\n{heading} {}: {value}\n", visible(name));
        }
        if let Some(count) = &self.count {
            text += &format!("\nDesigns: {count}\n");
        }
        text += &self.assumed.paragraph();
        let gap = if self.explanations.is_empty() { "" } else { "\n" };
        Ok(format!("{}{}{gap}{}", self.conflicts, text.trim_start(), self.explanations))
    }

    fn to_json(&self, request: &Configure, budget: &Budget) -> Result<String> {
        let mut report = json!(self.configuration);
        report["quantities"] = bounds_by_name(&self.configuration.quantities);
        let mut seen = HashSet::new();
        let lost = self.withdrawn.iter().chain(&self.refused).map(term_name);
        report["withdrawn"] = lost.filter(|name| seen.insert(name.clone())).collect();
        if !self.refused.is_empty() {
            report["refused"] = self.refused.iter().map(term_name).collect();
        }
        if let Some(optimum) = &self.optimum {
            report["optimum"] = json_number(&optimum.value);
        }
        if let Some(count) = &self.count {
            report["count"] = json!(count.to_string());
        }
        if request.load.is_some() {
            report["missing"] = json!(self.missing);
        }
        if !request.why.is_empty() {
            report["why"] = json!(self.explanations);
        }
        self.assumed.add_to(&mut report);
        json::pretty(&report, budget)
    }
}

/// Makes a choice. If it can never hold, this tells of any bounds of ours that may be the cause.
fn choose(model: &mut Model, choice: &Choice, terminal: &Terminal) -> Result<Outcome> {
    let outcome = model.choose(choice).map_err(Error::from);
    if outcome.as_ref().is_err_and(|error| error.kind == ErrorKind::Contradiction) {
        Assumed::announce(model, Answer::Refusal(choice.name()), terminal)?;
    }
    outcome
}

fn optimize(model: &mut Model, request: &Configure) -> Result<Option<Optimum>> {
    let (heading, name, value) = match (&request.minimize, &request.maximize) {
        (Some(name), _) => ("Least", name, model.minimize(name)?),
        (None, Some(name)) => ("Greatest", name, model.maximize(name)?),
        (None, None) => return Ok(None),
    };
    Ok(Some(Optimum { heading, name: name.clone(), value }))
}

fn in_words(choices: &[Choice]) -> Vec<String> {
    choices.iter().map(Choice::to_string).collect()
}

/// Refuses, before any long work, a save that would lose the model or earlier choices.
fn check_may_save(model: &Model, terminal: &Terminal, file: &Path) -> Result<()> {
    terminal.check_may_save(file)?;
    if !model.is_empty() {
        return Ok(());
    }
    let message = format!("will not save to {}: the model has no features", file.display());
    Err(Error::new(message).help("has the model's file been emptied?".to_owned()))
}

fn load_choices(model: &mut Model, terminal: &Terminal, file: &Path) -> Result<Losses> {
    let name = file.display().to_string();
    let text = terminal
        .read_text(file)
        .map_err(|error| io_error(&format!("cannot read {name}"), &error))?;
    let choices = parse_choices(&name, &text, model.budget())?;
    let losses = model.replace_choices(&choices)?;
    for warning in &losses.warnings {
        model.budget().check()?;
        terminal.tell(&format!("warning: {warning}\n"));
    }
    Ok(losses)
}

/// Why the choices so far rule this one out, as indented lines. It is empty if they do not.
fn objection(model: &mut Model, choice: &Choice) -> Result<String> {
    if model.allows(choice)? {
        return Ok(String::new());
    }
    Ok(model
        .explain_in_words(&term_name(choice))?
        .lines()
        .map(|line| format!("  {line}\n"))
        .collect())
}

/// The withdrawn choices that were not made again, with one at most for each feature or comparison.
fn still_withdrawn(model: &mut Model, mut withdrawn: Vec<Choice>) -> Result<Vec<Choice>> {
    if !withdrawn.is_empty() {
        let held: HashSet<_> = model.choices()?.into_iter().collect();
        let mut seen = HashSet::new();
        withdrawn.retain(|choice| !held.contains(choice) && seen.insert(term_name(choice)));
    }
    Ok(withdrawn)
}
