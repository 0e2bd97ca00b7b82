//! Making and clearing one choice, and removing one of a list of parts.

use super::filling::{adopt, lift_filled, refill, without_causes_of};
use super::rows::Kind;
use super::{Configurator, Rejection};
use crate::model::{Choice, Model};
use crate::{Error, ErrorKind};
use cool_lang::visible;
use serde_json::json;

const MOST_REPAIRS: usize = 5;

/// A click on an option, or an entry in a number's field.
#[derive(Clone, Debug)]
pub struct Pick {
    /// An option's name, or a comparison as text.
    pub name: String,
    /// `None` clears the choice.
    pub selected: Option<bool>,
    /// The names of choices to clear first.
    pub withdraw: Vec<String>,
    /// Whether what it plainly replaces, and what was filled in, give way unasked.
    pub switches: bool,
}

impl Configurator {
    /// Makes or clears a choice, and gives a sentence for each other choice that was lost.
    pub fn pick(&mut self, model: &mut Model, pick: &Pick) -> Result<Vec<String>, Rejection> {
        self.refresh(model)?;
        let name = self.outline.present_name(model.engine.world(), &pick.name);
        let mut lifted = if pick.switches { lift_filled(model)? } else { Vec::new() };
        let was_filled = !lifted.is_empty();
        self.withdraw(model, &pick.withdraw)?;
        let mut warnings = Vec::new();
        if let Some(selected) = pick.selected {
            let choice = model.parse_choice(&name).map_err(Rejection::Mistake)?;
            let choice = if selected { choice } else { !choice };
            if pick.switches {
                let held = model.choices()?;
                self.retract_replaced(model, &held, &choice)?;
            }
            warnings = self.choose(model, &name, &choice)?;
        } else {
            let picked = Choice::select(&name);
            let was_picked = model.choices()?.contains(&picked);
            model.retract(&name)?;
            if was_picked {
                lifted = without_causes_of(model, &picked, lifted)?;
            }
        }
        if was_filled {
            refill(model, &lifted)?;
        }
        Ok(warnings)
    }

    /// Removes one of a list of parts. Since the first ones are always those that are there, the
    /// choices in later parts move up, and it is the last that goes.
    pub fn remove(
        &mut self,
        model: &mut Model,
        name: &str,
        withdraw: &[String],
    ) -> Result<Vec<String>, Rejection> {
        self.refresh(model)?;
        let (list, parts, gone) = self.present_parts(model, name)?;
        let moved = |choice: &Choice| self.moved_up(choice, &parts[gone..]);
        let lifted = lift_filled(model)?;
        let was_filled = !lifted.is_empty();
        let lifted: Vec<_> = lifted.iter().filter_map(moved).collect();
        let mut held = model.choices()?;
        held.retain(|choice| self.outline.is_within(choice, list));
        held.iter().try_for_each(|choice| model.retract_choice(choice))?;

        // How many there are is said afresh, by the last one that stays and the first that does not.
        let is_about_contents = |choice: &&Choice| {
            let row = self.outline.row_of(choice);
            row != Some(list) && row.and_then(|row| self.outline.rows[row].parent) != Some(list)
        };
        let part = |at: usize| Choice::select(self.outline.rows[parts[at]].name().unwrap_or(name));
        let last = part(parts.len() - 1);
        let mut wanted: Vec<_> = parts.len().checked_sub(2).map(part).into_iter().collect();
        wanted.extend(held.iter().filter(is_about_contents).filter_map(moved));
        let mut warnings = Vec::new();
        for choice in wanted {
            if model.allows(&choice)? {
                model.choose(&choice)?;
            } else {
                warnings
                    .push(format!("`{choice}` was cleared, as it does not fit in its new place"));
            }
        }
        self.withdraw(model, withdraw)?;
        if was_filled || !model.allows(&!last.clone())? {
            warnings.extend(self.choose(model, last.name(), &!last.clone())?);
        }
        if was_filled {
            refill(model, &lifted)?;
        }
        Ok(warnings)
    }

    /// Under a selector, the choices of the model's own file are for that to give up.
    pub(super) fn retract_replaced(
        &self,
        model: &mut Model,
        held: &[Choice],
        new: &Choice,
    ) -> Result<(), Error> {
        let has_selector = cool_stdlib::has_own_selector(model.engine.world());
        let mut replaced = self.outline.replaced(held, new);
        replaced.retain(|old| !has_selector || !self.initial.contains(old));
        replaced.into_iter().try_for_each(|old| model.retract_choice(old))
    }

    fn withdraw(&self, model: &mut Model, names: &[String]) -> Result<(), Error> {
        for name in names {
            let name = self.outline.present_name(model.engine.world(), name);
            model.retract(&name)?;
        }
        Ok(())
    }

    /// Makes a choice in place of any other about the same option or comparison, unless the rest
    /// rule it out. If the model has a selector, that settles both.
    fn choose(
        &self,
        model: &mut Model,
        name: &str,
        choice: &Choice,
    ) -> Result<Vec<String>, Rejection> {
        let has_selector = cool_stdlib::has_own_selector(model.engine.world());
        if !has_selector && !model.is_chosen(choice)? {
            model.retract(name)?;
        }
        if !model.allows(choice)? && (!has_selector || model.repairs(choice, 1)?.is_empty()) {
            let repairs = repairs_by_cost(model, choice)?;
            let culprit = if repairs.is_empty() { "the model" } else { "other choices" };
            let mut conflict = self.explain_present(model, name)?;
            conflict["error"] = format!("`{choice}` is ruled out by {culprit}").into();
            conflict["repairs"] = json!(repairs);
            return Err(Rejection::Conflict(conflict));
        }
        let outcome = model.choose(choice)?;
        if let Some(refusal) = outcome.refusal {
            let mut conflict = self.explain_present(model, name)?;
            conflict["error"] = refusal.to_string().into();
            conflict["repairs"] = json!([]);
            conflict["refused"] = json!(refusal.conflict);
            return Err(Rejection::Conflict(conflict));
        }
        // The newest choice is worded as it is held, which may not be as it was asked for.
        let as_held = model.run(|engine| engine.term(choice).map(|term| engine.choice(term)))?;
        adopt(model, &as_held);
        let lost = outcome.withdrawn.iter().filter(|&lost| *lost != !choice.clone());
        Ok(lost.map(|lost| format!("the model withdrew the choice `{lost}`")).collect())
    }

    /// The row of a part's list, the rows of the parts that are there, and its place among those.
    fn present_parts(
        &self,
        model: &mut Model,
        name: &str,
    ) -> Result<(usize, Vec<usize>, usize), Rejection> {
        let rows = &self.outline.rows;
        let row = self.outline.options.get(name).copied();
        let list = row.and_then(|row| rows[row].parent);
        let list = list.filter(|&list| rows[list].details.kind == Kind::Parts);
        let values = self.values(model)?;
        let is_there = |&own: &usize| rows[own].parent == list && values[own] == Some(true);
        let parts: Vec<_> = (0..rows.len()).filter(is_there).collect();
        let place = parts.iter().position(|&own| Some(own) == row);
        let Some((list, place)) = list.zip(place) else {
            let message =
                format!("`{}` is not one of a list of parts that is there", visible(name));
            return Err(Rejection::Mistake(Error::new(message).of_kind(ErrorKind::UnknownName)));
        };
        Ok((list, parts, place))
    }

    /// What a choice becomes when the first of some parts goes, and each other takes the place before it.
    fn moved_up(&self, choice: &Choice, parts: &[usize]) -> Option<Choice> {
        let Some(place) = parts.iter().position(|&part| self.outline.is_within(choice, part))
        else {
            return Some(choice.clone());
        };
        let name = |place: usize| self.outline.rows[parts[place]].name();
        let rest = choice.name().strip_prefix(name(place)?)?;
        let mut moved = choice.clone();
        let (Choice::Feature { name: own, .. } | Choice::Comparison { name: own, .. }) = &mut moved;
        *own = [name(place.checked_sub(1)?)?, rest].concat();
        Some(moved)
    }
}

fn repairs_by_cost(model: &mut Model, choice: &Choice) -> Result<Vec<Vec<Choice>>, Error> {
    model.run(|engine| {
        let term = engine.term(choice)?;
        let repairs = engine.repairs_by_cost(term, MOST_REPAIRS)?;
        repairs.into_iter().map(|repair| Ok(engine.choices(repair)?)).collect()
    })
}
