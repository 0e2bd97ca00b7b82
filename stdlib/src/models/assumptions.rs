//! The bounds that we set where a feature model has none, and which answers may depend on them.

use crate::beliefs::formulas::ask;
use crate::design::exact_comparison;
use cool_formats::uvl::{self, Domain};
use cool_lang::{Operator, Result, World, exact_text, term_value};
use cool_objects::{Foreign, Value};
use cool_tms::Prop;
use std::cell::RefCell;

/// What an answer is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer<'a> {
    /// That there is no design.
    Unsatisfiable,
    /// That no design has some choice about the feature or the value of this name.
    Refusal(&'a str),
    /// Which features and values the designs have.
    Values,
    /// That, and how many designs there are.
    Count,
    /// The whole model, of which anything may be asked later.
    Model,
}

/// A bound that UVL leaves open.
#[derive(Clone)]
pub struct Assumption {
    /// The value that it is about.
    pub name: String,
    /// What that is taken to be, such as `0 to 10, in steps of 1`.
    pub words: String,
}

#[derive(Clone)]
struct Entry {
    assumption: Assumption,
    domain: Domain,
    /// Whether other values might allow other designs, and not just more values of this one.
    may_restrict: bool,
    feature: Value,
    value: Value,
}

/// It outlasts a model that fails to load, as that failure is an answer too.
#[derive(Default)]
struct Entries(RefCell<Vec<Entry>>);

impl Foreign for Entries {
    fn kind(&self) -> &'static str {
        "assumptions"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        self.0.borrow().iter().flat_map(|entry| [entry.feature, entry.value]).for_each(reach);
    }
}

pub(super) fn record(world: &mut World, variable: &uvl::Variable, feature: Prop, value: Value) {
    if !variable.is_assumed {
        return;
    }
    let words = match (&variable.domain, world.as_quantity(value)) {
        (&Domain::Range { low, high, .. }, Some(quantity)) => {
            let [low, high, step] = [low, high, 1].map(|own| exact_text(&quantity.measure.of(own)));
            format!("{low} to {high}, in steps of {step}")
        }
        (Domain::Clones { clones, .. }, _) => format!("at most {} clones", clones.len()),
        (Domain::Strings { unnamed, .. }, _) if *unnamed > 1 => {
            format!("a string that the model names, or one of {unnamed} others")
        }
        (Domain::Strings { .. }, _) => "a string that the model names, or one other".into(),
        _ => "one string".into(),
    };
    world.extension::<Entries>().0.borrow_mut().push(Entry {
        assumption: Assumption { name: variable.name.clone(), words },
        domain: variable.domain.clone(),
        may_restrict: variable.may_restrict,
        feature: term_value(feature),
        value,
    });
}

/// The assumptions that such an answer may depend on, under the present hypotheses.
pub fn assumptions(world: &mut World, answer: Answer) -> Result<Vec<Assumption>> {
    let entries = world.existing_extension::<Entries>().map(|all| all.0.borrow().clone());
    let mut found = Vec::new();
    for entry in entries.unwrap_or_default() {
        let matters = match answer {
            _ if entry.may_restrict => true,
            Answer::Unsatisfiable => false,
            Answer::Refusal(name) => entry.assumption.name == name,
            Answer::Values | Answer::Count => shows(world, &entry, answer)?,
            Answer::Model => true,
        };
        if matters {
            found.push(entry.assumption);
        }
    }
    Ok(found)
}

/// Whether some design would have more values of this one, in a way that the answer shows.
fn shows(world: &mut World, entry: &Entry, answer: Answer) -> Result<bool> {
    let signs = match entry.domain {
        Domain::AnyString | Domain::Strings { .. } if answer != Answer::Count => Vec::new(),
        Domain::AnyString | Domain::Range { decimals: 1.., .. } => vec![entry.feature],
        Domain::Strings { ref named, .. } => {
            let choice = world.choice(entry.value)?;
            choice.options[named.len()..].iter().map(|&(_, prop)| term_value(prop)).collect()
        }
        Domain::Range { .. } | Domain::Clones { .. } => {
            let (low, high) = world.quantity(entry.value)?.range;
            let mut limits = Vec::new();
            // A length and a count start at 0, which is no bound of ours.
            for end in [low, high].into_iter().filter(|&end| end != 0) {
                let end = cool_lang::Exact::from_integer(end.into());
                limits.push(term_value(exact_comparison(
                    world,
                    entry.value,
                    Operator::Equal,
                    end,
                )?));
            }
            limits
        }
    };
    for sign in signs {
        if !ask(world, sign, |tms, term| tms.is_believed(!term))? {
            return Ok(true);
        }
    }
    Ok(false)
}
