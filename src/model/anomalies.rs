//! What a model says in vain: options that are none, needless constraints, and inseparable features.

use super::Model;
use super::engine::Engine;
use crate::Error;
use cool_lang::{Result, visible};
use cool_tms::{Note, Prop};
use serde::{Deserialize, Serialize};
use std::collections::{HashMap, HashSet};

/// The anomalies of a model. Each list is in the model's order.
#[derive(Clone, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Anomalies {
    /// The features that are neither mandatory nor dead, yet in every design that has their parent.
    pub false_optional: Vec<FalseOptional>,
    /// The constraints that all the others imply. Removing one may make another necessary.
    pub redundant: Vec<Redundant>,
    /// The sets of two or more features that always go together. The core features are the first, and
    /// dead features are in none.
    pub atomic_sets: Vec<AtomicSet>,
}

/// A feature that looks optional and is not.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FalseOptional {
    /// Its name.
    pub name: String,
    /// The name of its parent or its enclosing part. With none, it is in every design.
    pub parent: Option<String>,
    /// Constraints that suffice to show it, in words and with their places. It is `None` if finding
    /// them would take too long.
    pub reasons: Option<Vec<String>>,
}

/// A constraint that the others imply.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Redundant {
    /// The constraint, in words and with its place.
    pub constraint: String,
    /// As for a [`FalseOptional`]. It is empty if the constraint holds whatever is chosen.
    pub reasons: Option<Vec<String>>,
}

/// Features of which a design has all or none.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AtomicSet {
    /// Their names.
    pub names: Vec<String>,
    /// Whether they are the core features, which every design has. That set has no `reasons`.
    pub core: bool,
    /// As for a [`FalseOptional`].
    pub reasons: Option<Vec<String>>,
}

impl Model {
    /// The [anomalies](Anomalies), with all choices set aside. The lists are exact.
    pub fn anomalies(&mut self) -> Result<Anomalies, Error> {
        self.what_if(|engine| {
            engine.retract_all()?;
            engine.compute_backbone()?;
            let found = engine.anomalies()?;
            Ok(Wording { engine, constraints: HashMap::new() }.anomalies(found)?)
        })
    }

    /// Why a feature is [false optional](FalseOptional), as an indented tree, or `None` if it is not.
    /// It takes the names that [`explain`](Self::explain) does.
    pub fn explain_false_optional(&mut self, name: &str) -> Result<Option<String>, Error> {
        self.what_if(|engine| {
            engine.retract_all()?;
            let goal = match engine.goals(name)?[..] {
                [goal] if !engine.is_comparison(goal) => goal,
                _ => return Ok(None),
            };
            let Some(optional) = engine.as_false_optional(goal.prop())? else { return Ok(None) };
            let mut scope = String::new();
            if let Some(parent) = optional.parent {
                scope = format!(" that has {}", visible(&engine.name(parent.prop())));
                if !engine.is_believed(goal.prop().into())? {
                    engine.try_assume(parent)?;
                }
            }
            let name = visible(&engine.name(goal.prop())).into_owned();
            let proof = engine.why(&[goal])?;
            Ok(Some(format!("{name} is false optional: it is in every product{scope}\n{proof}")))
        })
    }
}

/// Puts what was found in the model's own words. Most constraints are cited many times.
struct Wording<'a> {
    engine: &'a Engine,
    constraints: HashMap<Note, String>,
}

impl Wording<'_> {
    fn anomalies(&mut self, found: cool_stdlib::Anomalies) -> Result<Anomalies> {
        let mut anomalies = Anomalies::default();
        for own in found.false_optional {
            anomalies.false_optional.push(FalseOptional {
                name: self.engine.name(own.subject.feature),
                parent: own.subject.parent.map(|parent| self.engine.name(parent.prop())),
                reasons: self.reasons(own.reasons)?,
            });
        }
        for own in found.redundant {
            let constraint = self.constraint(own.subject)?;
            anomalies.redundant.push(Redundant { constraint, reasons: self.reasons(own.reasons)? });
        }
        if found.core.len() > 1 {
            let names = self.names(&found.core)?;
            anomalies.atomic_sets.push(AtomicSet { names, core: true, reasons: None });
        }
        for own in found.atomic_sets {
            let (names, reasons) = (self.names(&own.subject)?, self.reasons(own.reasons)?);
            anomalies.atomic_sets.push(AtomicSet { names, core: false, reasons });
        }
        Ok(anomalies)
    }

    fn names(&self, features: &[Prop]) -> Result<Vec<String>> {
        self.engine.budget().check()?;
        Ok(features.iter().map(|&feature| self.engine.name(feature)).collect())
    }

    fn constraint(&mut self, note: Note) -> Result<String> {
        self.engine.budget().check()?;
        Ok(self.constraints.entry(note).or_insert_with(|| self.engine.describe(note)).clone())
    }

    /// The instances of one statement read the same, and are given once.
    fn reasons(&mut self, notes: Option<Vec<Note>>) -> Result<Option<Vec<String>>> {
        let Some(notes) = notes else { return Ok(None) };
        let mut reasons =
            notes.into_iter().map(|note| self.constraint(note)).collect::<Result<Vec<_>>>()?;
        let mut seen = HashSet::new();
        reasons.retain(|reason| seen.insert(reason.clone()));
        Ok(Some(reasons))
    }
}
