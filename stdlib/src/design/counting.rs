//! How many designs there are, and samples of them.

use super::optimum::design_terms;
use super::progress::Progress;
use super::questions::one_or_many;
use super::redefinition::is_stale;
use crate::beliefs::formulas::as_formulas;
use crate::beliefs::{belief_error, term_list, update_owners_first};
use cool_lang::{Builtin, Error, Result, World, term_value};
use cool_objects::Value;
use cool_tms::{BigUint, Design, Prop, Term};
use rustc_hash::FxHashSet;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(count-designs &optional terms)",
        "The exact number of designs, or of those in which a term, a formula or a list of them holds.",
        |world, args| {
            let again =
                args.first().and_then(|_| update_owners_first(world, "count-designs", args));
            if let Some(again) = again {
                return again;
            }
            let wanted = one_or_many(world, args.first().copied().unwrap_or_default())?;
            let count = count_designs(world, &wanted)?;
            Ok(world.heap.big_integer(count.into()))
        },
    ),
    Builtin::new(
        "(random-design)",
        "The true terms of one design, each design being equally likely; `nil` if there is none.",
        |world, _| {
            let design = random_designs(world, 1)?.pop().unwrap_or_default();
            Ok(term_list(world, design))
        },
    ),
];

/// How many designs have the hypotheses, and these terms and formulas.
pub fn count_designs(world: &mut World, wanted: &[Value]) -> Result<BigUint> {
    if world.beliefs.has_freed_propositions() {
        let message = "the designs cannot be counted: many objects with propositions were dropped, and have been reclaimed";
        let help = "keep those that are part of the design in a variable, and make the others inside `what-if`";
        return Err(Error::new(message).help(help.to_owned()));
    }
    let (formulas, wanted) = as_formulas(world, wanted)?;
    leave_out_lost_slots(world)?;
    let World { beliefs, io, .. } = world;
    let mut progress = Progress::new(io);
    let count = beliefs.with_formulas(&formulas, &wanted, &[], |tms, terms, _| {
        tms.count(terms, |cases| progress.show(&counting(cases)))
    });
    drop(progress);
    count.map_err(|error| belief_error(world, error))
}

/// For each of so many designs, its true terms and then the value of each range. There are none if
/// the hypotheses allow no design.
pub fn random_designs(world: &mut World, count: usize) -> Result<Vec<Vec<Term>>> {
    leave_out_lost_slots(world)?;
    let World { beliefs, io, random, .. } = world;
    let mut progress = Progress::new(io);
    let designs = beliefs.random_designs(
        &[],
        count,
        || random.u64(..),
        |cases| progress.show(&counting(cases)),
    );
    drop(progress);
    as_terms(world, designs.map_err(|error| belief_error(world, error))?)
}

/// A few designs that have every possible pair of values of features, as [`random_designs`] gives them.
pub fn pairwise_designs(world: &mut World) -> Result<Vec<Vec<Term>>> {
    let World { beliefs, io, random, .. } = world;
    let mut progress = Progress::new(io);
    progress.show("covering pairs");
    let designs = beliefs.pairwise_designs(
        || random.u64(..),
        |designs, left| progress.show(&format!("covering pairs: {designs} designs, {left} left")),
    );
    drop(progress);
    as_terms(world, designs.map_err(|error| belief_error(world, error))?)
}

fn as_terms(world: &mut World, designs: Vec<Design>) -> Result<Vec<Vec<Term>>> {
    let (lost, mut all) = (lost_slots(world)?, Vec::new());
    for mut design in designs {
        world.check_interrupt()?;
        design.terms.retain(|term| term.is_positive() && !lost.contains(&term.prop()));
        let mut terms = design_terms(world, &design)?;
        terms.retain(|term| term.is_positive());
        all.push(terms);
    }
    Ok(all)
}

fn counting(cases: usize) -> String {
    format!("counting designs: {cases} cases so far")
}

fn leave_out_lost_slots(world: &mut World) -> Result<()> {
    let lost = lost_slots(world)?;
    world.beliefs.set_uncounted(lost.into_iter().collect());
    Ok(())
}

/// The propositions and quantities of slots that a redefinition has dropped. They are still in the
/// beliefs, but are no part of a design.
fn lost_slots(world: &World) -> Result<FxHashSet<Prop>> {
    let mut lost = FxHashSet::default();
    if world.classes.has_dropped_slots() {
        let props = world.beliefs.propositions().map(|prop| (prop, term_value(prop)));
        let quantities =
            world.beliefs.quantities().map(|own| (own.anchor(), world.quantity_of(own)));
        for (prop, value) in props.chain(quantities) {
            lost.extend(is_stale(world, value)?.then_some(prop));
        }
    }
    Ok(lost)
}
