//! `cool configure`: choices, and what follows from them.

use crate::analyze::listing;
use crate::arguments::{Configuration, Settings};
use crate::json;
use crate::model::{Model, Standing};
use crate::saved;
use crate::session::with_machine;
use crate::terminal::{ProgramOutput, Terminal};
use cool_lang::{Error, Machine, Result, io_error};
use cool_stdlib::why;
use cool_tms::Term;
use serde_json::json;
use std::path::Path;
use std::process::ExitCode;

pub(crate) fn configure(
    request: &Configuration,
    choices: &[(&str, bool)],
    settings: &Settings,
) -> ExitCode {
    with_machine(Machine::new, ProgramOutput::Aside, settings, |machine, terminal| {
        let mut model = Model::open(machine, &request.model, settings)?;
        if let Some(file) = &request.save {
            check_may_save(&model, terminal, file)?;
        }
        let losses = request
            .load
            .as_deref()
            .map(|file| load(&mut model, terminal, file))
            .transpose()?
            .unwrap_or_default();
        let (mut withdrawn, mut conflicts) = (losses.withdrawn, String::new());
        for &(name, is_selected) in choices {
            let term = Term::new(model.feature(name)?, is_selected);
            // The reasons are gone once the choice has pushed them out.
            let objection = (!request.json).then(|| objection(&model, term)).transpose()?.flatten();
            let lost = model.choose(term)?;
            if !lost.is_empty() {
                let [choice, losers] =
                    [&[term], &lost[..]].map(|terms| term_names(&model, terms).join(", "));
                conflicts += &format!(
                    "Your choices conflict: choosing {choice} withdrew {losers}.\n{}\n",
                    objection.unwrap_or_default()
                );
            }
            withdrawn.extend(lost);
        }
        if request.complete {
            model.complete()?;
        }
        let mut seen = std::collections::HashSet::new();
        withdrawn.retain(|&term| {
            model.world().beliefs.hypothesis_on(term.prop()) != Some(term)
                && seen.insert(term.prop())
        });
        let mut explanation = String::new();
        for name in &request.why {
            let feature = model.feature(name)?;
            explanation += &why(model.world(), feature.into())?;
        }
        let Standing { selected, deselected, open } = model.standing()?;
        if let Some(file) = &request.save {
            terminal.save(file, &saved::write(&model)?)?;
        }
        let budget = model.world().budget();
        if !request.json {
            let lists = [
                ("Selected", selected),
                ("Deselected", deselected),
                ("Open", open),
                ("Withdrawn", term_names(&model, &withdrawn)),
            ];
            let lists = lists
                .iter()
                .filter(|(_, names)| !names.is_empty())
                .map(|(heading, names)| listing(heading, names, budget))
                .collect::<Result<String>>()?;
            let gap = if explanation.is_empty() { "" } else { "\n" };
            terminal.answer(&format!("{conflicts}{}{gap}{explanation}", lists.trim_start()))?;
            return Ok(ExitCode::SUCCESS);
        }
        let withdrawn: Vec<_> = withdrawn.into_iter().map(|term| model.name(term)).collect();
        let mut report = json!({ "selected": selected, "deselected": deselected, "open": open, "withdrawn": withdrawn });
        if request.load.is_some() {
            report["missing"] = losses.missing.into();
        }
        if !request.why.is_empty() {
            report["why"] = explanation.into();
        }
        terminal.answer(&json::pretty(&report, budget)?).map(|()| ExitCode::SUCCESS)
    })
}

/// Refuses, before any long work, a save that would lose the model or earlier choices.
fn check_may_save(model: &Model, terminal: &Terminal, file: &Path) -> Result<()> {
    terminal.check_may_save(file)?;
    if model.has_features() {
        return Ok(());
    }
    let message = format!("will not save to {}: the model has no features", file.display());
    Err(Error::new(message).help("has the model's file been emptied?".to_owned()))
}

fn term_names(model: &Model, terms: &[Term]) -> Vec<String> {
    terms.iter().map(|&term| model.world().term_name(term)).collect()
}

/// Why the choices so far rule the term out, if they do.
fn objection(model: &Model, term: Term) -> Result<Option<String>> {
    let world = model.world();
    let is_ruled_out =
        world.beliefs.is_believed(!term).map_err(|error| cool_stdlib::refusal(world, error))?;
    let indented = |text: String| text.lines().map(|line| format!("  {line}\n")).collect();
    Ok(is_ruled_out.then(|| why(world, term)).transpose()?.map(indented))
}

fn load(model: &mut Model, terminal: &Terminal, file: &Path) -> Result<saved::Losses> {
    let name = file.display().to_string();
    let text = terminal
        .read_text(file)
        .map_err(|error| io_error(&format!("cannot read {name}"), &error))?;
    let choices = saved::parse(&name, &text, model.world().budget())?;
    let losses = saved::apply(model, choices)?;
    for warning in &losses.warnings {
        model.world().check_interrupt()?;
        terminal.tell(&format!("warning: {warning}\n"));
    }
    Ok(losses)
}
