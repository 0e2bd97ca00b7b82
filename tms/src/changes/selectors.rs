//! Policies for conflicts.

use std::collections::BinaryHeap;

use super::hypotheses::Hypothesis;
use super::trial::{Trial, premise};
use crate::{Change, Error, Term, Tms};

/// A policy for conflicts. Any function of the shape of [`select`](Self::select) is one.
///
/// Implement `select` to withdraw one hypothesis at a time, or `select_all` to withdraw several.
pub trait Selector {
    /// Names the member of a [minimal conflict](crate::Step::Conflict) to withdraw. By default that
    /// is the oldest.
    fn select(&mut self, _tms: &Tms, conflict: &[Term]) -> Term {
        conflict[conflict.len() - 1]
    }

    /// Names any hypotheses to withdraw, of which one at least is in the conflict. By default that
    /// is the one that [`select`](Self::select) names. It may ask any question, but change nothing.
    fn select_all(&mut self, tms: &mut Tms, conflict: &[Term]) -> Result<Vec<Term>, Error> {
        Ok(vec![self.select(tms, conflict)])
    }

    /// Whether to [try the losers again](Tms::reinstate_losers) once nothing conflicts.
    fn reinstate(&self) -> bool {
        false
    }
}

impl<F: FnMut(&Tms, &[Term]) -> Term> Selector for F {
    fn select(&mut self, tms: &Tms, conflict: &[Term]) -> Term {
        self(tms, conflict)
    }
}

/// Withdraws a set of least total [cost](crate::Details::cost) that makes room. It never refuses.
///
/// With propagation, conflicts that are too many to take one by one, as under a budget, are settled
/// by the [cheapest repair](Tms::cheapest_repair). That also avoids dead ends, so it may cost more.
#[derive(Clone, Copy, Debug, Default)]
pub struct DropCheapest;

impl Selector for DropCheapest {
    fn select_all(&mut self, tms: &mut Tms, _: &[Term]) -> Result<Vec<Term>, Error> {
        let required = match tms.pending.as_ref().ok_or(Error::NotInConflict)?.change {
            Change::Assume { term, .. } => premise(term),
            ref addition => addition.clone(),
        };
        let losers = tms.trial(&[required], tms.reasoning, |trial| trial.cheapest_losers())?;
        // If nothing makes room, withdrawing everything leads to the proof of that.
        Ok(losers.map_or_else(|| tms.hypotheses(), terms_of))
    }
}

/// Keeps what it would if it took all hypotheses, the new one too, by falling priority and the newer
/// of equals first, and kept each that fits. If the new one does not fit, it is refused.
#[derive(Clone, Copy, Debug, Default)]
pub struct KeepHighestPriority;

impl Selector for KeepHighestPriority {
    fn select_all(&mut self, tms: &mut Tms, conflict: &[Term]) -> Result<Vec<Term>, Error> {
        let pending = tms.pending.as_ref().ok_or(Error::NotInConflict)?;
        let proposed = pending.proposed;
        let required = Vec::from_iter(proposed.is_none().then(|| pending.change.clone()));
        let losers = tms.trial(&required, tms.reasoning, |trial| {
            let losers = trial.losers_by_priority(proposed);
            if let Some(proposed) = proposed.filter(|&own| trial.is_held(own)) {
                trial.set_aside(proposed);
            }
            losers
        })?;
        let Some(losers) = losers else { return Ok(tms.hypotheses()) };
        let Some(refused) = proposed.filter(|own| losers.contains(own)) else {
            return Ok(terms_of(losers));
        };
        // The refusal should come at a conflict that justifies it, so all that ranks lower goes
        // first. Refusing brings it back.
        let is_lower =
            |term: &Term| *term != refused.term && tms.priority(*term) <= refused.priority;
        if conflict.iter().any(is_lower) {
            return Ok(tms.hypotheses().into_iter().filter(is_lower).collect());
        }
        Ok(vec![refused.term])
    }
}

fn terms_of(hypotheses: Vec<Hypothesis>) -> Vec<Term> {
    hypotheses.iter().map(|own| own.term).collect()
}

impl Trial<'_> {
    /// A contender displaces only what ranks below it. So all that ranks above is settled when its
    /// turn comes, and if it conflicts with that, it has lost for good.
    fn losers_by_priority(
        &mut self,
        proposed: Option<Hypothesis>,
    ) -> Result<Option<Vec<Hypothesis>>, Error> {
        let rank = |own: &Hypothesis| (own.priority, *own);
        if self.make_room(rank)?.is_none() {
            return Ok(None);
        }
        let mut contenders: BinaryHeap<_> =
            self.aside().iter().chain(&proposed).map(rank).collect();
        let mut losers = Vec::new();
        while let Some((_, contender)) = contenders.pop() {
            while let Some(conflict) = self.try_hold(contender)? {
                match conflict.iter().map(rank).min().filter(|&lowest| lowest < rank(&contender)) {
                    Some(lowest) => {
                        self.set_aside(lowest.1);
                        contenders.push(lowest);
                    }
                    None => {
                        losers.push(contender);
                        break;
                    }
                }
            }
        }
        Ok(Some(losers))
    }
}
