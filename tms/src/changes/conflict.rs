//! Which hypotheses are to blame.
//!
//! Following reasons finds a conflicting set, though not always a minimal one: fewer hypotheses may
//! conflict by another route. Subsets are tested in the ground labelling, which is left as found.

use std::ops::Range;

use crate::changes::hypotheses::{Hypotheses, Hypothesis};
use crate::constraints::Key;
use crate::marks::Marks;
use crate::network::Network;
use crate::{Error, Term, Tms};

/// Space for following reasons, kept so that a conflict allocates nothing.
#[derive(Debug, Default)]
pub(crate) struct Culprits {
    seen: Marks,
    unvisited: Vec<Term>,
    found: Vec<Hypothesis>,
}

impl Culprits {
    /// The hypotheses under some true terms.
    pub(crate) fn of(
        &mut self,
        terms: impl IntoIterator<Item = Term>,
        network: &Network,
        hypotheses: &Hypotheses,
    ) -> &[Hypothesis] {
        self.unvisited.extend(terms);
        self.follow(network, hypotheses)
    }

    fn follow(&mut self, network: &Network, hypotheses: &Hypotheses) -> &[Hypothesis] {
        let Network { store, beliefs, .. } = network;
        self.seen.clear();
        self.found.clear();
        while let Some(term) = self.unvisited.pop() {
            if network.ground.holds(term) || !self.seen.insert(term.prop()) {
                continue;
            }
            match beliefs.reason(term) {
                Some(clause) => clause.causes(store, beliefs, Some(term), &mut self.unvisited),
                None => self.found.extend(hypotheses.on(term.prop())),
            }
        }
        &self.found
    }

    /// The hypotheses that violate a clause.
    pub(crate) fn of_violation(
        &mut self,
        clause: Key,
        network: &Network,
        hypotheses: &Hypotheses,
    ) -> &[Hypothesis] {
        clause.causes(&network.store, &network.beliefs, None, &mut self.unvisited);
        self.follow(network, hypotheses)
    }
}

impl Tms {
    /// The hypotheses in some conflict, which may not be minimal. In complete mode it is empty if
    /// the clauses and premises allow nothing.
    #[inline]
    pub(super) fn conflict(&mut self) -> Result<Option<&[Hypothesis]>, Error> {
        if let Some(violated) = self.network.violation() {
            return Ok(Some(self.culprits.of_violation(violated, &self.network, &self.hypotheses)));
        }
        if self.is_complete() { self.conflict_by_cases() } else { Ok(None) }
    }

    fn conflict_by_cases(&mut self) -> Result<Option<&[Hypothesis]>, Error> {
        let Some(core) = self.prover().conflict(self)? else { return Ok(None) };
        self.culprits.found = self.hypotheses.on_each(&core);
        Ok(Some(&self.culprits.found))
    }

    /// Cuts hypotheses that conflict, along with a term to be assumed, down to a minimal set.
    /// Fails with a contradiction if that is empty.
    pub(super) fn minimize_conflict(
        &mut self,
        conflict: &mut Vec<Term>,
        assumed: Option<Term>,
    ) -> Result<(), Error> {
        if self.is_complete() {
            self.shrink_core(conflict, assumed, &self.effort)?;
        } else {
            self.network.minimize(conflict, assumed);
        }
        if conflict.is_empty() { Err(self.refute_by_cases(assumed)) } else { Ok(()) }
    }

    /// The error for a term that conflicts with the clauses and premises alone.
    #[cold]
    pub(super) fn impossibility(&mut self, term: Term) -> Error {
        match self.network.refute(term) {
            Some(refutation) => self.contradiction(refutation),
            None => self.refute_by_cases(Some(term)),
        }
    }
}

/// The steps of QuickXplain (Junker, 2004), each on a range of the candidates.
enum Task {
    Shrink(Range<usize>),
    Assume(Range<usize>),
    Retract(Range<usize>),
}

impl Network {
    /// Shrinks a set of terms that conflicts, along with `given`, to a minimal one. `given` alone
    /// must not conflict. Halving keeps this to n log n assumptions when all n terms are needed.
    pub(crate) fn minimize(&mut self, terms: &mut Vec<Term>, given: Option<Term>) {
        if terms.len() < 2 {
            return;
        }
        let Self { store, ground, .. } = self;
        if let Some(given) = given {
            ground.assume(store, given);
        }
        let mut needed = vec![true; terms.len()];
        // A term that is false cannot be assumed, so that conflict is remembered here instead.
        let mut refuted = None;
        let mut tasks = vec![Task::Shrink(0..terms.len())];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Shrink(range) if refuted.is_some() || ground.violation(store).is_some() => {
                    needed[range].fill(false);
                }
                Task::Shrink(range) if range.len() == 1 => {}
                Task::Shrink(Range { start, end }) => {
                    let middle = start.midpoint(end);
                    for (fixed, shrunk) in
                        [(middle..end, start..middle), (start..middle, middle..end)]
                    {
                        let undo = Task::Retract(fixed.clone());
                        tasks.extend([undo, Task::Shrink(shrunk), Task::Assume(fixed)]);
                    }
                }
                Task::Assume(range) => {
                    for index in range.filter(|&index| needed[index]) {
                        if ground.holds(!terms[index]) {
                            refuted = Some(index);
                            break;
                        }
                        ground.assume(store, terms[index]);
                    }
                }
                Task::Retract(range) => {
                    refuted = refuted.filter(|index| !range.contains(index));
                    terms[range].iter().rev().for_each(|&term| ground.retract(store, term));
                }
            }
        }
        if let Some(given) = given {
            ground.retract(store, given);
        }
        let mut needed = needed.into_iter();
        terms.retain(|_| needed.next() == Some(true));
    }
}
