//! Defaults, and the design that they suggest.

use super::choices::choice;
use super::declarations::{Topic, declare, declared};
use super::optimum::design_terms;
use super::quantities::to_quantity;
use crate::beliefs::formulas::{ask_about_all, implication, is_formula, own_variable, to_term};
use crate::beliefs::{belief_error, update_owners_first};
use cool_lang::{Builtin, Result, World, term_value};
use cool_objects::{Symbol, Value};
use cool_tms::{Design, Term, Tms, Wish};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(default term)",
        "Says what to take when nothing decides otherwise. It changes no truth, and is no hypothesis.",
        |world, args| declare_default(world, args[0]).map(|()| Value::T),
    ),
    Builtin::new(
        "(suggested choice-quantity-or-term)",
        "Its value, or `true` or `false`, in the design that keeps the hypotheses and then each default that it can.",
        suggested,
    ),
];

/// A default inside a part holds only while the part is there, and is no reason to have the part.
pub(super) fn declare_default(world: &mut World, term: Value) -> Result<()> {
    let term = term_value(to_term(world, term)?);
    declare(world, Topic::Defaults, &[term, world.heap.global(Symbol::PRESENCE)])
}

/// The design that `suggested` reads, as terms to assume: one for each proposition, and one for the
/// value of each range. There is none if the hypotheses allow no design.
pub fn suggested_design(world: &mut World) -> Result<Option<Vec<Term>>> {
    suggested_design_with(world, &[])
}

/// Like [`suggested_design`], among the designs that have these terms.
pub(super) fn suggested_design_with(
    world: &mut World,
    given: &[Term],
) -> Result<Option<Vec<Term>>> {
    design(world, given)?.map(|design| design_terms(world, &design)).transpose()
}

/// The defaults that can be kept, each along with those before it, and that do not hold already.
pub fn open_defaults(world: &World) -> Result<Vec<Term>> {
    let (mut kept, mut open) = (Vec::new(), Vec::new());
    let worded = |error| belief_error(world, error);
    for [term, presence] in declared(world, Topic::Defaults) {
        let (term, presence) = (world.term(term)?, presence.as_term().map(Term::from_bits));
        let wanted: Vec<_> = kept.iter().copied().chain([term]).chain(presence).collect();
        if world.beliefs.is_believed(term).map_err(worded)?
            || !world.beliefs.possible(&wanted).map_err(worded)?
        {
            continue;
        }
        open.push(term);
        // The default of a part that may yet be left out must not stand in the way of later ones.
        if presence.map_or(Ok(true), |own| world.beliefs.is_believed(own)).map_err(worded)? {
            kept.push(term);
        }
    }
    Ok(open)
}

fn suggested(world: &mut World, args: &[Value]) -> Result<Value> {
    if let Some(again) = update_owners_first(world, "suggested", args) {
        return again;
    }
    let subject = args[0];
    if world.as_choice(subject).is_some() {
        let own = choice(world, subject)?;
        let options: Vec<_> = own.options.iter().map(|&(_, prop)| term_value(prop)).collect();
        let chosen = first_suggested(world, &options)?.flatten();
        return Ok(chosen.map_or(Value::NIL, |position| own.options[position].0));
    }
    if subject.as_term().is_some() || is_formula(world, subject) {
        let truth = |held: Option<usize>| if held.is_some() { Symbol::TRUE } else { Symbol::FALSE };
        return Ok(first_suggested(world, &[subject])?.map_or(Symbol::NIL, truth).into());
    }
    let value = to_quantity(world, subject)?;
    let value = own_variable(world, value)?;
    let own = world.quantity(value)?;
    let values = design(world, &[])?.map_or(Vec::new(), |design| design.values);
    let found = values.into_iter().find(|&(variable, _)| Some(variable) == own.variable());
    Ok(found.map_or(Value::NIL, |(_, whole)| world.exact_value(&own.measure.of(whole))))
}

/// The first of some terms or formulas that holds in the suggested design, if there is a design.
fn first_suggested(world: &mut World, candidates: &[Value]) -> Result<Option<Option<usize>>> {
    // Asking makes them ready, which must come before the design is found.
    ask_about_all(world, candidates, |_, _| Ok(()))?;
    let Some(mut facts) = suggested_design(world)? else { return Ok(None) };
    let known: rustc_hash::FxHashSet<_> = facts.iter().copied().collect();
    ask_about_all(world, candidates, |tms, terms| {
        for (position, &term) in terms.iter().enumerate().filter(|own| !known.contains(&!*own.1)) {
            facts.push(!term);
            if known.contains(&term) || !tms.possible(&facts)? {
                return Ok(Some(Some(position)));
            }
            facts.pop();
        }
        Ok(Some(None))
    })
}

fn design(world: &mut World, given: &[Term]) -> Result<Option<Design>> {
    let (mut wanted, mut conditions) = (Vec::new(), Vec::new());
    for [term, presence] in declared(world, Topic::Defaults) {
        wanted.push(if presence.is_nil() { term } else { implication(world, presence, term) });
        let term = world.term(term)?;
        conditions.push(presence.as_term().map(|bits| [term, Term::from_bits(bits)]));
    }
    let leftovers = wishes_for_the_rest(world);
    ask_about_all(world, &wanted, |tms, wanted| {
        let defaults = attainable(tms, given, wanted, &conditions)?.into_iter().map(Wish::Term);
        tms.design(given, &defaults.chain(leftovers).collect::<Vec<_>>())
    })
}

/// Leaves out the defaults that only the absence of their part could keep. Each default of a part
/// comes with the terms that must be possible: its own, and that the part is there.
fn attainable(
    tms: &Tms,
    given: &[Term],
    wanted: &[Term],
    conditions: &[Option<[Term; 2]>],
) -> Result<Vec<Term>, cool_tms::Error> {
    let checked = conditions.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    let mut kept = Vec::new();
    for (&wish, condition) in wanted.iter().zip(&conditions[..checked]) {
        if tms.possible(&[given, &kept[..], &condition.unwrap_or([wish; 2])].concat())? {
            kept.push(wish);
        }
    }
    kept.extend(&wanted[checked..]);
    Ok(kept)
}

/// In the order of making: whatever may be absent is, a choice takes its first option, any other
/// proposition is false, and a range is at its lowest.
fn wishes_for_the_rest(world: &World) -> Vec<Wish> {
    let anchors = world.beliefs.quantities().map(|variable| variable.anchor());
    let mut props: Vec<_> = world.beliefs.propositions().chain(anchors).collect();
    props.sort_by_key(|&prop| world.beliefs.made_at(prop));
    let mut wishes = Vec::new();
    for prop in props {
        let source = world.source_of(prop);
        let (presence, wish) = match (world.beliefs.anchored_by(prop), world.as_choice(source)) {
            (Some(variable), _) => {
                (world.as_quantity(source).and_then(|own| own.presence()), Wish::Lowest(variable))
            }
            (None, Some(choice)) => (choice.home.presence(), Wish::Term(prop.into())),
            (None, None) => (None, Wish::Term(Term::new(prop, false))),
        };
        wishes.extend(presence.map(|presence| Wish::Term(!presence)));
        wishes.push(wish);
    }
    wishes
}
