//! A model's anomalies: which features and constraints are candidates, and what the beliefs say.

use super::progress::Progress;
use crate::beliefs::{Origin, Purpose, belief_error};
use cool_lang::{Result, World};
use cool_tms::{Note, Prop, Term, Tms};
use rustc_hash::{FxHashMap, FxHashSet};

/// Something that was found, and constraints that show it, unless finding those took too long.
pub struct Anomaly<T> {
    /// What was found.
    pub subject: T,
    /// The constraints.
    pub reasons: Option<Vec<Note>>,
}

/// A feature that the model offers as optional.
#[derive(Clone, Copy)]
pub struct Optional {
    /// The feature.
    pub feature: Prop,
    /// What it is optional within, unless that is the whole model.
    pub parent: Option<Term>,
}

/// Each list is in the model's order.
pub struct Anomalies {
    /// The optional features that are not dead, and are in every design that has their parent.
    pub false_optional: Vec<Anomaly<Optional>>,
    /// The constraints that the others imply.
    pub redundant: Vec<Anomaly<Note>>,
    /// The features that are in every design.
    pub core: Vec<Prop>,
    /// The sets of two or more other features that are in the same designs, and in some.
    pub atomic_sets: Vec<Anomaly<Vec<Prop>>>,
}

/// The anomalies of a model that has no hypotheses.
pub fn anomalies(world: &mut World) -> Result<Anomalies> {
    let optional = optional_features(world)?;
    let constraints = own_constraints(world)?;
    let World { beliefs, io, .. } = world;
    let found = find(beliefs, &optional, &constraints, &mut Progress::new(io));
    let mut found = found.map_err(|error| belief_error(world, error))?;
    found.redundant.sort_by_cached_key(|own| Origin::from_note(world, own.subject).span);
    Ok(found)
}

/// The feature with its parent, if it is false optional in a model that has no hypotheses.
pub fn as_false_optional(world: &World, feature: Prop) -> Result<Option<Optional>> {
    let Some(own) = optional_features(world)?.into_iter().find(|own| own.feature == feature) else {
        return Ok(None);
    };
    let is_false = own.is_false(&world.beliefs).map_err(|error| belief_error(world, error))?;
    Ok(is_false.then_some(own))
}

impl Optional {
    /// The terms of a design that leaves it out.
    fn left_out(self) -> Vec<Term> {
        self.parent.into_iter().chain([!Term::from(self.feature)]).collect()
    }

    fn is_false(self, tms: &Tms) -> Result<bool, cool_tms::Error> {
        Ok(tms.possible(&[self.feature.into()])? && !tms.possible(&self.left_out())?)
    }
}

/// The features of a tree that have a parent and are not mandatory, and the propositions of `:R`
/// slots and optional parts.
pub(crate) fn optional_features(world: &World) -> Result<Vec<Optional>> {
    let mut mandatory = FxHashSet::default();
    for note in world.beliefs.notes() {
        world.check_interrupt()?;
        if let Purpose::Mandatory(feature) = Origin::from_note(world, note).purpose {
            mandatory.insert(world.term(feature)?.prop());
        }
    }
    let as_optional = |feature: Prop| {
        let info = &world.heap.propositions[feature.index()];
        let is_slot = !info.owner.is_nil() && info.slot.as_symbol().is_some();
        let parent = if is_slot { info.presence } else { info.parent };
        let parent = parent.as_term().map(Term::from_bits);
        let is_optional = is_slot || (parent.is_some() && !mandatory.contains(&feature));
        is_optional.then_some(Optional { feature, parent })
    };
    Ok(world.beliefs.propositions().filter_map(as_optional).collect())
}

/// What one form or line of the model has added, however often it has run.
type Statement = (u64, u64);

/// The statement of each note that the model's author wrote as a constraint.
fn own_constraints(world: &World) -> Result<FxHashMap<Note, Statement>> {
    let mut constraints = FxHashMap::default();
    for note in world.beliefs.notes() {
        world.check_interrupt()?;
        let origin = Origin::from_note(world, note);
        if let Some(span) = origin.span.filter(|_| origin.is_written()) {
            constraints.insert(note, (span.to_value().to_bits(), origin.relation.to_bits()));
        }
    }
    Ok(constraints)
}

fn find(
    tms: &Tms,
    optional: &[Optional],
    constraints: &FxHashMap<Note, Statement>,
    progress: &mut Progress,
) -> Result<Anomalies, cool_tms::Error> {
    let mut sets = tms.atomic_sets(|done, all| progress.share("finding atomic sets", done, all))?;
    sets.retain(|set| set.len() > 1);
    let mut core = Vec::new();
    for feature in tms.propositions() {
        if tms.entailed(feature.into())? {
            core.push(feature);
        }
    }
    let mut false_optional = Vec::new();
    for (done, &own) in optional.iter().enumerate() {
        progress.share("finding false optional features", done, optional.len());
        if own.is_false(tms)? {
            false_optional.push(own);
        }
    }

    let claims = false_optional.iter().map(|own| vec![own.left_out()]);
    let claims: Vec<_> = claims.chain(sets.iter().map(|set| ways_to_differ(set))).collect();
    let mut reasons =
        tms.reasons_against(&claims, |done, all| progress.share("finding reasons", done, all))?;
    let reasons_for_sets = reasons.split_off(false_optional.len());
    let redundant = tms.redundancies(
        |note| constraints.get(&note),
        |done, all| progress.share("finding redundant constraints", done, all),
    )?;
    let redundant =
        redundant.into_iter().map(|own| Anomaly { subject: own.note, reasons: own.implied_by });
    Ok(Anomalies {
        false_optional: with_reasons(false_optional, reasons),
        redundant: redundant.collect(),
        core,
        atomic_sets: with_reasons(sets, reasons_for_sets),
    })
}

/// Unless they are all the same, some feature is selected while the next one round is not.
fn ways_to_differ(features: &[Prop]) -> Vec<Vec<Term>> {
    let next = features.iter().cycle().skip(1);
    features.iter().zip(next).map(|(&own, &next)| vec![own.into(), !Term::from(next)]).collect()
}

fn with_reasons<T>(subjects: Vec<T>, reasons: Vec<Option<Vec<Note>>>) -> Vec<Anomaly<T>> {
    subjects
        .into_iter()
        .zip(reasons)
        .map(|(subject, reasons)| Anomaly { subject, reasons })
        .collect()
}
