//! Completing a design, and keeping what was filled in apart from the visitor's own choices.

use super::Configurator;
use crate::Error;
use crate::model::{Choice, Model};
use cool_lang::term_value;
use std::collections::HashSet;
use std::rc::Rc;

/// Which design to complete to.
#[derive(Clone, Debug)]
pub enum Goal {
    /// The one that the defaults suggest.
    Suggested,
    /// One in which the total of this name is lowest.
    Lowest(String),
    /// One in which it is highest.
    Highest(String),
}

impl Configurator {
    /// Decides all that is open. `afresh` first takes back what was filled in before.
    pub fn complete(model: &mut Model, goal: &Goal, afresh: bool) -> Result<(), Error> {
        if afresh {
            lift_filled(model)?;
        }
        let own = own_choices(model)?;
        match goal {
            Goal::Suggested => model.complete()?,
            Goal::Lowest(name) => _ = model.minimize(name)?,
            Goal::Highest(name) => _ = model.maximize(name)?,
        }
        mark_all_but(model, &own)
    }

    /// Takes back every choice, or just those that were filled in.
    pub fn clear(model: &mut Model, only_filled: bool) -> Result<(), Error> {
        if !only_filled {
            model.retract_all()?;
        }
        lift_filled(model).map(drop)
    }
}

/// Takes back what was filled in, and gives it, oldest first.
pub(super) fn lift_filled(model: &mut Model) -> Result<Vec<Choice>, Error> {
    if model.filled.is_empty() {
        return Ok(Vec::new());
    }
    let filled = model.filled.clone();
    let lifted = model.change(|engine| {
        let mut lifted = Vec::new();
        for term in engine.hypotheses().into_iter().rev() {
            let choice = engine.choice(term);
            if filled.contains(&choice) {
                engine.retract(term_value(term))?;
                lifted.push(choice);
            }
        }
        lifted.reverse();
        Ok(lifted)
    })?;
    model.filled = Rc::default();
    Ok(lifted)
}

/// Puts back as much as fits of what was lifted, and completes the design again.
pub(super) fn refill(model: &mut Model, lifted: &[Choice]) -> Result<(), Error> {
    let own = own_choices(model)?;
    put_back(model, lifted)?;
    model.complete()?;
    mark_all_but(model, &own)
}

/// The lifted choices, without those that would only bring back a pick that has been cleared.
pub(super) fn without_causes_of(
    model: &mut Model,
    cleared: &Choice,
    lifted: Vec<Choice>,
) -> Result<Vec<Choice>, Error> {
    model.supposing(|model| {
        model.engine.hold_daemons();
        let is_avoidable = !lifted.is_empty() && !put_back(model, &[!cleared.clone()])?.is_empty();
        if is_avoidable { put_back(model, &lifted) } else { Ok(lifted) }
    })
}

/// Makes each choice that fits with those before it, and gives those.
fn put_back(model: &mut Model, choices: &[Choice]) -> Result<Vec<Choice>, Error> {
    model.change(|engine| {
        let mut made = Vec::new();
        for choice in choices {
            match engine.term(choice) {
                Ok(term) if engine.is_held(term) || engine.try_assume(term)? => {
                    made.push(choice.clone());
                }
                Ok(_) => {}
                // A daemon may have taken away what the choice was about.
                Err(failure) => _ = failure.into_wrong_name()?,
            }
        }
        Ok(made)
    })
}

/// Counts a choice as the visitor's own from now on.
pub(super) fn adopt(model: &mut Model, choice: &Choice) {
    if model.filled.contains(choice) {
        Rc::make_mut(&mut model.filled).remove(choice);
    }
}

fn own_choices(model: &mut Model) -> Result<HashSet<Choice>, Error> {
    let held = model.choices()?.into_iter();
    Ok(held.filter(|choice| !model.filled.contains(choice)).collect())
}

fn mark_all_but(model: &mut Model, own: &HashSet<Choice>) -> Result<(), Error> {
    let held = model.choices()?.into_iter();
    model.filled = Rc::new(held.filter(|choice| !own.contains(choice)).collect());
    Ok(())
}
