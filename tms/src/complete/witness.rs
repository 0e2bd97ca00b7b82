//! A value for every proposition, and the constraints that those values may violate.
//!
//! Every violated constraint is among the suspects, whatever is flipped. A long clause that is not
//! a suspect watches one true term, so a flip visits only the clauses that relied on it.

use rustc_hash::FxHashSet;

use super::parts::Part;
use crate::constraints::clause::ClauseId;
use crate::constraints::{self, Constraint, Key, arithmetic, sum};
use crate::network::store::Store;
use crate::solver::{Literal, Portfolio, Solver, Translation};
use crate::{Prop, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ClauseState {
    /// Pairs are found through the store's own lists.
    Pair,
    Suspect,
    Watching {
        term: Term,
        place: u32,
    },
    Removed,
}

#[derive(Debug, Default)]
pub(crate) struct Witness {
    /// By term.
    holds: Vec<bool>,
    watchers: Vec<Vec<ClauseId>>,
    clauses: Vec<ClauseState>,
    pub(crate) sums: Vec<sum::Standing>,
    pub(crate) numbers: arithmetic::Values,
    /// Pairs are mended first, since they leave no choice. All three lists may hold stale entries.
    suspect_pairs: Vec<ClauseId>,
    suspects: Vec<Key>,
    /// These are mended last, since the others often settle which of their many remedies will do.
    wide_suspects: Vec<Key>,
    /// The terms made true since the witness was last accepted.
    pub(super) flips: Vec<Term>,
}

impl Witness {
    pub(super) fn add_proposition(&mut self, value: bool) {
        self.holds.extend([value, !value]);
        self.watchers.resize_with(self.holds.len(), Vec::new);
    }

    #[inline]
    pub(crate) fn holds(&self, term: Term) -> bool {
        self.holds[term.index()]
    }

    pub(super) fn term_of(&self, prop: Prop) -> Term {
        Term::new(prop, self.holds(prop.into()))
    }

    /// What making a term true could break: first by how much it overdraws sums, then how many
    /// clauses rely on its opposite.
    #[inline]
    pub(crate) fn risk(&self, store: &Store, term: Term) -> (i128, usize) {
        let relying = store.occurrences(!term).pairs.len() + self.watchers[(!term).index()].len();
        (self.overdraft(store, term), relying)
    }

    #[inline]
    pub(crate) fn suspect(&mut self, key: Key) {
        self.suspects.push(key);
    }

    pub(super) fn suspect_count(&self) -> usize {
        self.suspect_pairs.len() + self.suspects.len() + self.wide_suspects.len()
    }

    /// Makes a term true.
    #[inline]
    pub(crate) fn set(&mut self, store: &Store, term: Term) {
        if !self.holds(term) {
            self.flips.push(term);
            self.flip(store, term);
        }
    }

    /// Takes over the values of a solver's solution.
    pub(super) fn adopt(&mut self, store: &Store, solved: &Translation<Portfolio>) {
        self.adopt_each(store, solved, solved.mentioned());
    }

    /// The same for a solver of one part. That may also know a quantity of another part, through a
    /// comparison that is decided, and the value that it gives to that one means nothing.
    pub(super) fn adopt_part(
        &mut self,
        store: &Store,
        solved: &Translation<Portfolio>,
        part: &Part,
    ) {
        let own: FxHashSet<_> = part.props.iter().copied().collect();
        self.adopt_each(store, solved, solved.mentioned().filter(|(prop, _)| own.contains(prop)));
    }

    fn adopt_each(
        &mut self,
        store: &Store,
        solved: &Translation<Portfolio>,
        variables: impl Iterator<Item = (Prop, Literal)>,
    ) {
        for (prop, variable) in variables {
            if let Some(quantity) = store.numbers.anchored_by(prop) {
                self.set_value(store, quantity.side(), solved.sink.value(variable));
            } else if store.numbers.comparison(prop).is_none() {
                self.set(store, Term::new(prop, solved.sink.holds(variable)));
            }
        }
    }

    /// Goes back to the values last accepted.
    pub(super) fn revert(&mut self, store: &Store) {
        self.revert_values(store);
        self.revert_flips(store, 0);
    }

    /// Undoes all but the first `kept` flips.
    pub(super) fn revert_flips(&mut self, store: &Store, kept: usize) {
        while self.flips.len() > kept
            && let Some(term) = self.flips.pop()
        {
            self.flip(store, !term);
        }
    }

    /// Some violated constraint. It has more than `wide` terms only if they all do.
    pub(super) fn violation(&mut self, store: &Store, wide: usize) -> Option<Key> {
        while let Some(&clause) = self.suspect_pairs.last() {
            let is_pair = self.clauses[clause.index()] == ClauseState::Pair;
            if is_pair && !store.terms(clause).any(|term| self.holds(term)) {
                return Some(clause.into());
            }
            self.suspect_pairs.pop();
        }
        while let Some(&key) = self.suspects.last() {
            if !key.acquit(store, self) {
                if key.length(store) <= wide {
                    return Some(key);
                }
                cov_mark::hit!(wide_constraint_put_off);
                self.wide_suspects.push(key);
            }
            self.suspects.pop();
        }
        while let Some(&key) = self.wide_suspects.last() {
            if !key.acquit(store, self) {
                return Some(key);
            }
            self.wide_suspects.pop();
        }
        None
    }

    pub(crate) fn watch_clause(&mut self, store: &Store, clause: ClauseId) {
        self.clauses.resize(store.slot_count(), ClauseState::Removed);
        if let Some([a, b]) = store.pair(clause) {
            self.clauses[clause.index()] = ClauseState::Pair;
            if !self.holds(a) && !self.holds(b) {
                self.suspect_pairs.push(clause);
            }
        } else {
            self.clauses[clause.index()] = ClauseState::Suspect;
            self.suspect(clause.into());
        }
    }

    pub(crate) fn unwatch_clause(&mut self, clause: ClauseId) {
        let state = std::mem::replace(&mut self.clauses[clause.index()], ClauseState::Removed);
        if let ClauseState::Watching { term, place } = state {
            let watchers = &mut self.watchers[term.index()];
            watchers.swap_remove(place as usize);
            if let Some(&moved) = watchers.get(place as usize) {
                self.clauses[moved.index()] = state;
            }
        }
    }

    /// A suspect that has a true term starts to watch it. It takes the last, because a model's first
    /// propositions tend to be those that most clauses mention.
    #[inline]
    pub(crate) fn acquit_clause(&mut self, store: &Store, clause: ClauseId) -> bool {
        if self.clauses[clause.index()] == ClauseState::Suspect {
            let Some(term) = store.terms(clause).rfind(|&term| self.holds(term)) else {
                return false;
            };
            let place = self.watchers[term.index()].len() as u32;
            self.watchers[term.index()].push(clause);
            self.clauses[clause.index()] = ClauseState::Watching { term, place };
        }
        true
    }

    fn flip(&mut self, store: &Store, term: Term) {
        self.holds.swap(term.index(), (!term).index());
        for pair in &store.occurrences(!term).pairs {
            if !self.holds(pair.other) {
                self.suspect_pairs.push(pair.clause);
            }
        }
        for clause in self.watchers[(!term).index()].drain(..) {
            self.clauses[clause.index()] = ClauseState::Suspect;
            self.suspects.push(clause.into());
        }
        constraints::term_flipped_to_true(store, self, term);
    }
}
