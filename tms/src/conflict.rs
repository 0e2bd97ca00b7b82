//! Which hypotheses are to blame.
//!
//! Following reasons finds a conflicting set, though not always a minimal one: fewer hypotheses may
//! conflict by another route. Subsets are tested in the ground labelling, which is left as found.

use std::ops::Range;

use crate::Term;
use crate::hypotheses::{Hypotheses, Hypothesis};
use crate::marks::Marks;
use crate::network::Network;
use crate::store::ClauseId;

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
                Some(clause) => beliefs.causes(store, clause, Some(term), &mut self.unvisited),
                None => self.found.extend(hypotheses.on(term.prop())),
            }
        }
        &self.found
    }

    /// The hypotheses that violate a clause.
    pub(crate) fn of_violation(
        &mut self,
        clause: ClauseId,
        network: &Network,
        hypotheses: &Hypotheses,
    ) -> &[Hypothesis] {
        network.beliefs.causes(&network.store, clause, None, &mut self.unvisited);
        self.follow(network, hypotheses)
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
