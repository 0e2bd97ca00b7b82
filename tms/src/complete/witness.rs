//! A value for every proposition, and the clauses that those values may violate.
//!
//! Every violated clause or sum is among the suspects, whatever is flipped. A long clause that is
//! not a suspect watches one true term, so a flip visits only the clauses that leaned on it.

use crate::sat::{Portfolio, Solver, Translation};
use crate::store::{ClauseId, Store};
use crate::sums::{Weighted, sum_id, sum_index};
use crate::{Prop, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Standing {
    /// Pairs are found through the store's own lists.
    Pair,
    Suspect,
    Watching {
        term: Term,
        place: u32,
    },
    Removed,
}

/// A member of a sum, and its index there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub(super) term: Term,
    index: u32,
}

/// The false members of a sum. Of a wide one-of there are only one or two.
#[derive(Debug, Default)]
struct FalseMembers {
    members: Vec<Member>,
    /// For each member that is false, by its index: where it is in `members`.
    places: Vec<u32>,
}

impl FalseMembers {
    fn insert(&mut self, term: Term, index: usize) {
        self.places[index] = self.members.len() as u32;
        self.members.push(Member { term, index: index as u32 });
    }

    fn remove(&mut self, index: usize) {
        let place = self.places[index];
        self.members.swap_remove(place as usize);
        if let Some(moved) = self.members.get(place as usize) {
            self.places[moved.index as usize] = place;
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Witness {
    /// By term.
    holds: Vec<bool>,
    watchers: Vec<Vec<ClauseId>>,
    standings: Vec<Standing>,
    /// What is left of each sum's allowance.
    slacks: Vec<i128>,
    false_members: Vec<FalseMembers>,
    /// Pairs are mended first, since they leave no choice. Both lists may hold stale entries.
    suspect_pairs: Vec<ClauseId>,
    suspects: Vec<ClauseId>,
    /// The terms made true since the witness was last accepted.
    pub(super) flips: Vec<Term>,
}

impl Witness {
    pub(super) fn add_proposition(&mut self, value: bool) {
        self.holds.extend([value, !value]);
        self.watchers.resize_with(self.holds.len(), Vec::new);
    }

    #[inline]
    pub(super) fn holds(&self, term: Term) -> bool {
        self.holds[term.index()]
    }

    pub(super) fn term_of(&self, prop: Prop) -> Term {
        Term::new(prop, self.holds(prop.into()))
    }

    /// What making a term true could break: first by how much it overdraws sums, then how many
    /// clauses lean on its opposite.
    #[inline]
    pub(super) fn risk(&self, store: &Store, term: Term) -> (i128, usize) {
        let overdraft = |sum: &Weighted| (sum.weight - self.slacks[sum.sum].max(0)).max(0);
        let leaning = store.occurrences(!term).pairs.len() + self.watchers[(!term).index()].len();
        (store.sums.occurrences(!term).iter().map(overdraft).sum(), leaning)
    }

    pub(super) fn false_members(&self, sum: usize) -> &[Member] {
        &self.false_members[sum].members
    }

    /// Whether each term holds, by its index.
    pub(super) fn values(&self) -> &[bool] {
        &self.holds
    }

    pub(super) fn suspect_count(&self) -> usize {
        self.suspect_pairs.len() + self.suspects.len()
    }

    pub(super) fn admit(&mut self, store: &Store, clauses: impl Iterator<Item = ClauseId>) {
        self.standings.resize(store.slot_count(), Standing::Removed);
        self.slacks.resize(store.sums.slot_count(), 0);
        self.false_members.resize_with(store.sums.slot_count(), FalseMembers::default);
        for clause in clauses {
            if let Some(sum) = sum_index(clause) {
                let members = &store.sums.get(sum).members;
                let mut listed =
                    FalseMembers { members: Vec::new(), places: vec![0; members.len()] };
                for (index, &(_, term)) in members.iter().enumerate() {
                    if !self.holds(term) {
                        listed.insert(term, index);
                    }
                }
                self.false_members[sum] = listed;
                self.slacks[sum] = store.sums.get(sum).slack(|member| !self.holds(member));
                self.suspects.push(clause);
            } else if let Some([a, b]) = store.pair(clause) {
                self.standings[clause as usize] = Standing::Pair;
                if !self.holds(a) && !self.holds(b) {
                    self.suspect_pairs.push(clause);
                }
            } else {
                self.standings[clause as usize] = Standing::Suspect;
                self.suspects.push(clause);
            }
        }
    }

    pub(super) fn evict(&mut self, clause: ClauseId) {
        if let Some(sum) = sum_index(clause) {
            self.slacks[sum] = 0;
            return;
        }
        let standing = std::mem::replace(&mut self.standings[clause as usize], Standing::Removed);
        if let Standing::Watching { term, place } = standing {
            let watchers = &mut self.watchers[term.index()];
            watchers.swap_remove(place as usize);
            if let Some(&moved) = watchers.get(place as usize) {
                self.standings[moved as usize] = standing;
            }
        }
    }

    /// Makes a term true.
    #[inline]
    pub(super) fn set(&mut self, store: &Store, term: Term) {
        if !self.holds(term) {
            self.flips.push(term);
            self.flip(store, term);
        }
    }

    /// Takes over the values of a solver's solution.
    pub(super) fn adopt(&mut self, store: &Store, solved: &Translation<Portfolio>) {
        for (prop, variable) in solved.mentioned() {
            self.set(store, Term::new(prop, solved.sink.holds(variable)));
        }
    }

    /// Goes back to the values last accepted.
    pub(super) fn revert(&mut self, store: &Store) {
        while let Some(term) = self.flips.pop() {
            self.flip(store, !term);
        }
    }

    /// Some violated clause or sum.
    pub(super) fn violation(&mut self, store: &Store) -> Option<ClauseId> {
        while let Some(&clause) = self.suspect_pairs.last() {
            let is_pair = self.standings[clause as usize] == Standing::Pair;
            if is_pair && !store.terms(clause).any(|term| self.holds(term)) {
                return Some(clause);
            }
            self.suspect_pairs.pop();
        }
        while let Some(&clause) = self.suspects.last() {
            if !self.acquit(store, clause) {
                return Some(clause);
            }
            self.suspects.pop();
        }
        None
    }

    #[inline]
    fn acquit(&mut self, store: &Store, clause: ClauseId) -> bool {
        if let Some(sum) = sum_index(clause) {
            return self.slacks[sum] >= 0;
        }
        if self.standings[clause as usize] == Standing::Suspect {
            let Some(term) = store.terms(clause).find(|&term| self.holds(term)) else {
                return false;
            };
            let place = self.watchers[term.index()].len() as u32;
            self.watchers[term.index()].push(clause);
            self.standings[clause as usize] = Standing::Watching { term, place };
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
            self.standings[clause as usize] = Standing::Suspect;
            self.suspects.push(clause);
        }
        for weighted in store.sums.occurrences(term) {
            self.slacks[weighted.sum] += weighted.weight;
            self.false_members[weighted.sum].remove(weighted.member);
        }
        for weighted in store.sums.occurrences(!term) {
            self.slacks[weighted.sum] -= weighted.weight;
            self.false_members[weighted.sum].insert(!term, weighted.member);
            if self.slacks[weighted.sum] < 0 {
                self.suspects.push(sum_id(weighted.sum));
            }
        }
    }
}
