//! The hypotheses held: at most one on each proposition, each assumed in the network's beliefs.
//!
//! Their order lives in their ages, so one that comes back after a refusal or a restore is at once
//! in its old place.

use super::details::DetailsTable;
use crate::{Prop, Term, Tms};

const NOT_HELD: u32 = u32::MAX;

/// Ordered from oldest to newest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Hypothesis {
    pub(super) made_at: u64,
    pub(crate) term: Term,
    pub(super) priority: i64,
}

#[derive(Debug, Default)]
pub(crate) struct Hypotheses {
    held: Vec<Hypothesis>,
    /// Each proposition's place in `held`.
    places: Vec<u32>,
    clock: u64,
    pub(super) details: DetailsTable,
}

impl Hypotheses {
    pub(crate) fn make_room_for(&mut self, prop: Prop) {
        self.places.resize(prop.index() + 1, NOT_HELD);
    }

    /// A hypothesis newer than all others, not yet held.
    #[inline]
    pub(crate) fn make(&mut self, term: Term, priority: i64) -> Hypothesis {
        self.clock += 1;
        let hypothesis = Hypothesis { made_at: self.clock, term, priority };
        self.details.note_made(hypothesis);
        hypothesis
    }

    #[inline]
    pub(crate) fn on(&self, prop: Prop) -> Option<Hypothesis> {
        self.held.get(*self.places.get(prop.index())? as usize).copied()
    }

    /// The hypotheses on the propositions of some terms.
    pub(crate) fn on_each(&self, terms: &[Term]) -> Vec<Hypothesis> {
        terms.iter().filter_map(|term| self.on(term.prop())).collect()
    }

    /// In no particular order.
    pub(crate) fn held(&self) -> &[Hypothesis] {
        &self.held
    }
}

impl Tms {
    /// The hypotheses held, oldest first.
    pub fn hypotheses(&self) -> Vec<Term> {
        oldest_first(self.hypotheses.held.clone())
    }

    /// The hypotheses that the last change pushed out, oldest first. A retraction pushes none out,
    /// and a call that fails or finds nothing to do is no change.
    pub fn withdrawn(&self) -> Vec<Term> {
        self.withdrawn.clone()
    }

    /// Replaces what [`withdrawn`](Self::withdrawn) gives, so that several changes can be reported
    /// as one.
    pub fn set_withdrawn(&mut self, terms: &[Term]) {
        self.log.save_withdrawn(&self.withdrawn);
        terms.clone_into(&mut self.withdrawn);
    }

    /// The term that is held as a hypothesis on a proposition.
    #[inline]
    pub fn hypothesis_on(&self, prop: Prop) -> Option<Term> {
        self.hypotheses.on(prop).map(|held| held.term)
    }

    /// The priority of the hypothesis on a term's proposition, or 0 if there is none.
    ///
    /// While a conflict is pending, the term being assumed counts too. Its opposite may be held,
    /// so a selector should ask about terms rather than propositions.
    pub fn priority(&self, term: impl Into<Term>) -> i64 {
        self.held_or_proposed(term.into()).map_or(0, |own| own.priority)
    }

    /// The hypothesis on a term's proposition. Of one held and one being assumed, the term decides.
    pub(super) fn held_or_proposed(&self, term: Term) -> Option<Hypothesis> {
        let held = self.hypotheses.on(term.prop());
        match self.pending.as_ref().and_then(|pending| pending.proposed) {
            Some(own) if own.term == term || (own.term == !term && held.is_none()) => Some(own),
            _ => held,
        }
    }

    /// Holds a hypothesis whose term is not false. Returns the one on that term that it replaces.
    #[inline(always)]
    pub(crate) fn hold(&mut self, hypothesis: Hypothesis) -> Option<Hypothesis> {
        let Hypotheses { held, places, .. } = &mut self.hypotheses;
        let place = &mut places[hypothesis.term.prop().index()];
        if let Some(old) = held.get_mut(*place as usize) {
            return Some(std::mem::replace(old, hypothesis));
        }
        *place = held.len() as u32;
        held.push(hypothesis);
        self.network.beliefs.assume(&self.network.store, hypothesis.term);
        if let Some(prover) = self.network.prover.get_mut() {
            prover.touch(hypothesis.term.prop());
        }
        None
    }

    /// Lets go of the hypothesis on a proposition, and returns it.
    #[inline]
    pub(crate) fn release(&mut self, prop: Prop) -> Option<Hypothesis> {
        let Hypotheses { held, places, .. } = &mut self.hypotheses;
        let place = std::mem::replace(&mut places[prop.index()], NOT_HELD);
        if place == NOT_HELD {
            return None;
        }
        let released = held.swap_remove(place as usize);
        if let Some(moved) = held.get(place as usize) {
            places[moved.term.prop().index()] = place;
        }
        self.network.beliefs.retract(&self.network.store, released.term);
        if let Some(prover) = self.network.prover.get_mut() {
            prover.touch(prop);
        }
        Some(released)
    }
}

pub(crate) fn oldest_first(mut hypotheses: Vec<Hypothesis>) -> Vec<Term> {
    hypotheses.sort_unstable();
    hypotheses.iter().map(|hypothesis| hypothesis.term).collect()
}
