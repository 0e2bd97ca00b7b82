//! The constraints that the others imply, and which of them can all be removed together.
//!
//! Each is judged with all the others in place, so of two that say the same both are redundant, and
//! only one can go. Several can go together if none is among its own reasons, or among the reasons
//! of those of its reasons that go too: then each still follows from what stays.

use super::{Findings, MOST_FINDINGS, Reasons, Stage};
use crate::beliefs::{Origin, Site, belief_error, site_of, whole_clause};
use crate::files::tidied;
use cool_lang::{Result, Span, World};
use cool_tms::{Note, Redundancy};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::Path;

/// A constraint that the others imply.
pub struct RedundantFinding {
    /// Its form or its line.
    pub span: Span,
    /// Whether it can be removed together with all the others for which this is true.
    pub can_go: bool,
    /// Why, unless that has not been found. None are cited if it holds whatever is chosen.
    pub reasons: Option<Reasons>,
}

pub(super) fn find(world: &World, findings: &mut Findings) -> Result<()> {
    let forms = written_forms(world)?;
    let found = world.beliefs.redundancies(|note| forms.get(&note), |_, _| {});
    let mut found = found.map_err(|error| belief_error(world, error))?;
    found.sort_by_key(|own| forms[&own.note]);
    findings.totals.redundant = found.len();
    found.truncate(MOST_FINDINGS);

    let removable = removable(&found, &forms);
    findings.redundant.extend(found.iter().map(|own| RedundantFinding {
        span: whole_clause(world, forms[&own.note]),
        can_go: removable.contains_key(&forms[&own.note]),
        reasons: None,
    }));
    findings.unfinished = Stage::Reasons;
    for (finding, own) in findings.redundant.iter_mut().zip(&found) {
        finding.reasons =
            own.implied_by.as_ref().map(|notes| Reasons::of(world, notes)).transpose()?;
    }
    Ok(())
}

/// The form or the line that would take each constraint with it, whichever relation it ran in.
fn written_forms(world: &World) -> Result<FxHashMap<Note, Span>> {
    // What ties a UVL string to its length is noted at the feature's name, but nobody wrote it.
    let name = |prop| match site_of(world, prop)? {
        Site::Feature(name) => Some(name),
        Site::Clause(_) | Site::Call { .. } => None,
    };
    let names: FxHashSet<_> = world.beliefs.propositions().filter_map(name).collect();
    // A file that is loaded twice is two sources, but its forms can only go from both.
    let (mut forms, mut first_spans) = (FxHashMap::default(), FxHashMap::default());
    for note in world.beliefs.notes() {
        world.check_interrupt()?;
        let origin = Origin::from_note(world, note);
        if let Some(span) = origin.span.filter(|span| origin.is_written() && !names.contains(span))
        {
            let place = (tidied(Path::new(world.sources.file(span))), world.sources.share(span).1);
            forms.insert(note, *first_spans.entry(place).or_insert(span));
        }
    }
    Ok(forms)
}

/// Forms that can all go, each with the redundant forms among its reasons. Later forms go first.
fn removable(found: &[Redundancy], forms: &FxHashMap<Note, Span>) -> FxHashMap<Span, Vec<Span>> {
    let redundant: FxHashSet<_> = found.iter().map(|own| forms[&own.note]).collect();
    let mut gone = FxHashMap::<Span, Vec<Span>>::default();
    for own in found.iter().rev() {
        let Some(notes) = &own.implied_by else { continue };
        let cited = notes.iter().filter_map(|note| forms.get(note).copied());
        let needs: FxHashSet<_> = cited.filter(|form| redundant.contains(form)).collect();
        let (mut pending, mut reached) = (Vec::from_iter(needs.iter().copied()), needs.clone());
        while let Some(form) = pending.pop() {
            let further = gone.get(&form).into_iter().flatten().copied();
            pending.extend(further.filter(|&next| reached.insert(next)));
        }
        if !reached.contains(&forms[&own.note]) {
            gone.insert(forms[&own.note], needs.into_iter().collect());
        }
    }
    gone
}
