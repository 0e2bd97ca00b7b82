//! What exists only while a part is there.
//!
//! While a part is being made, the dynamic variable `%presence` holds the term that it is there.
//! Constraints added meanwhile bind only while that term holds, and propositions, choices and
//! quantities made meanwhile are absent without it.

use super::{Origin, Purpose, belief_error};
use cool_lang::{Home, Result, Span, World, term_value};
use cool_objects::{PropositionInfo, Symbol, Value};
use cool_tms::{Change, Clauses, Prop, Term};

/// The term that the part being made is there, if one is being made.
#[inline]
pub(crate) fn presence(world: &World) -> Option<Term> {
    world.heap.global(Symbol::PRESENCE).as_term().map(Term::from_bits)
}

/// The home of a quantity or a choice that is made now, and belongs to no object.
pub(crate) fn present_home(world: &mut World, tag: Option<Value>, site: Option<Span>) -> Home {
    let path = tag.filter(|tag| !tag.is_nil()).map_or(Value::NIL, |tag| world.heap.list(&[tag]));
    let presence = world.heap.global(Symbol::PRESENCE);
    Home { presence, site, path: path.into(), is_tagged: !path.is_nil(), ..Home::default() }
}

/// Makes a proposition that is false unless the part being made is there.
#[inline]
pub(crate) fn present_proposition(world: &mut World, info: PropositionInfo) -> Result<Value> {
    let presence = world.heap.global(Symbol::PRESENCE);
    let prop = world.proposition(PropositionInfo { presence, ..info });
    tie_to_presence(world, prop).map(|()| term_value(prop))
}

/// Adds the clause that a new or retired proposition is false while it is absent.
#[inline]
pub(crate) fn tie_to_presence(world: &mut World, prop: Prop) -> Result<()> {
    let Some(presence) = outer_presence(world, prop.into()) else { return Ok(()) };
    let origin = Origin {
        purpose: Purpose::NeedsPresence(term_value(prop)),
        is_own: true,
        ..Origin::default()
    };
    let mut clauses = Clauses::default();
    clauses.push(&[!Term::from(prop), presence], origin.note(world));
    let added = world.beliefs.constrain_new(Change::Add(clauses));
    added.map(drop).map_err(|error| belief_error(world, error))
}

/// The term without which this one is false, if it was made with one.
pub(crate) fn outer_presence(world: &World, term: Term) -> Option<Term> {
    let info = world.heap.propositions.get(term.prop().index()).filter(|_| term.is_positive())?;
    info.presence.as_term().map(Term::from_bits)
}

/// Whether a term is a presence, or was made to be false without it.
pub(crate) fn is_within(world: &World, term: Term, presence: Term) -> bool {
    std::iter::successors(Some(term), |&inner| outer_presence(world, inner))
        .any(|own| own == presence)
}
