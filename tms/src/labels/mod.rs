//! Unit propagation that can be undone in any order.
//!
//! A clause *supports* a term when all its other terms are false. Between calls:
//!
//! - Every supported term is true, unless it is false: then the clause is in `violated`.
//!   Propagation goes on past such a clause, so that a conflict is repaired in place.
//! - Every true term has a reason, and a higher rank than the terms under that reason.
//!   So nothing supports itself in a cycle.
//! - Every other clause that supports a true term is in that term's list of spares, and that list
//!   holds only supports. A term that loses its reason thus never searches for another.
//! - A clause that is not a pair has a tally of its terms that are not false.

mod sums;

use crate::store::{ClauseId, NO_CLAUSE, Store};
use crate::sums::sum_index;
use crate::{Prop, Term, Truth};

/// The reason of a term that is true by assumption.
const ASSUMED: ClauseId = NO_CLAUSE - 1;
/// The `previous` of a clause that is in no list of spares.
const UNLISTED: ClauseId = NO_CLAUSE - 1;
/// The `open` of a clause of two terms, which is not counted: both stay in its `open_sum`.
const PAIR: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Label {
    rank: u64,
    reason: ClauseId,
    first_spare: ClauseId,
}

#[derive(Clone, Copy, Debug)]
struct Tally {
    open: u32,
    /// The exclusive or of the open terms, which names the last one.
    open_sum: u32,
    previous: ClauseId,
    next: ClauseId,
}

/// A term became true, or ceased to be.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    Gained(Term),
    Lost(Term),
}

/// The consequences of the stored clauses and a set of assumed terms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    truths: Vec<Truth>,
    assumed: Vec<bool>,
    labels: Vec<Label>,
    tallies: Vec<Tally>,
    balances: Vec<sums::Balance>,
    /// No term whose consequences have been drawn ranks higher.
    top_rank: u64,
    /// May also hold clauses that are violated no longer.
    violated: Vec<ClauseId>,
    gained: Vec<Term>,
    lost: Vec<Term>,
    /// Violated clauses of which a term has just ceased to be false.
    eased: Vec<ClauseId>,
    pub(crate) keeps_journal: bool,
    pub(crate) journal: Vec<Event>,
}

impl Labels {
    pub(crate) fn add_proposition(&mut self) {
        self.truths.extend([Truth::Unknown; 2]);
        self.assumed.extend([false; 2]);
        self.labels.push(Label { rank: 0, reason: ASSUMED, first_spare: NO_CLAUSE });
    }

    #[inline]
    pub(crate) fn truth(&self, term: Term) -> Truth {
        self.truths[term.index()]
    }

    #[inline]
    pub(crate) fn holds(&self, term: Term) -> bool {
        self.truth(term) == Truth::True
    }

    /// The term that holds of a proposition, unless it is unknown.
    #[inline]
    pub(crate) fn known(&self, prop: Prop) -> Option<Term> {
        [true, false].map(|value| Term::new(prop, value)).into_iter().find(|&term| self.holds(term))
    }

    /// The clause from which a true term follows, or `None` if it is assumed.
    #[inline]
    pub(crate) fn reason(&self, term: Term) -> Option<ClauseId> {
        (!self.assumed[term.index()]).then(|| self.labels[term.prop().index()].reason)
    }

    /// Some clause whose terms are all false.
    #[inline]
    pub(crate) fn violation(&mut self, store: &Store) -> Option<ClauseId> {
        while let Some(&clause) = self.violated.last() {
            let is_violated = if let Some(sum) = sum_index(clause) {
                self.slack(sum) < 0
            } else if let Some([a, b]) = store.pair(clause) {
                self.holds(!a) && self.holds(!b)
            } else {
                self.tallies[clause as usize].open == 0
            };
            if is_violated {
                return Some(clause);
            }
            self.violated.pop();
        }
        None
    }

    /// Assumes a term that is not false.
    #[inline]
    pub(crate) fn assume(&mut self, store: &Store, term: Term) {
        debug_assert!(!self.holds(!term));
        self.assumed[term.index()] = true;
        // A derived term keeps its reason, so that retracting it again disturbs nothing.
        if !self.holds(term) {
            self.gain(term, ASSUMED, 0);
            self.propagate(store);
        }
    }

    /// Ceases to assume a term, if it was assumed.
    #[inline]
    pub(crate) fn retract(&mut self, store: &Store, term: Term) {
        let was_assumed = std::mem::take(&mut self.assumed[term.index()]);
        if was_assumed && self.labels[term.prop().index()].reason == ASSUMED {
            self.lose(term);
            self.repair(store);
        }
    }

    /// Draws the consequences of clauses that have just been stored.
    pub(crate) fn admit(&mut self, store: &Store, clauses: &[ClauseId]) {
        let blank = Tally { open: 0, open_sum: 0, previous: UNLISTED, next: NO_CLAUSE };
        self.tallies.resize(store.slot_count(), blank);
        // All are tallied before any is used, or a new label would be counted twice.
        for &clause in clauses {
            if let Some(sum) = sum_index(clause) {
                self.weigh(store, sum);
                continue;
            }
            let mut tally = blank;
            if let Some([a, b]) = store.pair(clause) {
                (tally.open, tally.open_sum) = (PAIR, a.to_bits() ^ b.to_bits());
            } else {
                for term in store.terms(clause).filter(|&term| !self.holds(!term)) {
                    tally.open += 1;
                    tally.open_sum ^= term.to_bits();
                }
            }
            self.tallies[clause as usize] = tally;
        }
        for &clause in clauses {
            self.examine(store, clause);
        }
        self.propagate(store);
    }

    /// Cuts the ties to clauses that are about to leave the store, without which nothing may be
    /// violated. Once they have left, [`repair`](Self::repair) must follow.
    pub(crate) fn evict(&mut self, store: &Store, clauses: &[ClauseId]) {
        self.violated.clear();
        for &clause in clauses.iter().filter(|&&clause| sum_index(clause).is_none()) {
            if let Some(term) = store.terms(clause).find(|&term| self.holds(term)) {
                self.unlist(clause, term);
            }
        }
        for &clause in clauses {
            if let Some(sum) = sum_index(clause) {
                self.drop_forced(store, sum, 0);
            } else if let Some(term) = store.terms(clause).find(|&term| self.holds(term)) {
                self.drop_support(clause, term);
            }
        }
    }

    /// Unlabels what rested on the lost terms, then labels again what has other support.
    pub(crate) fn repair(&mut self, store: &Store) {
        let mut done = 0;
        while let Some(&term) = self.lost.get(done) {
            done += 1;
            self.reopen(store, !term);
        }
        while let Some(term) = self.lost.pop() {
            let spare = self.labels[term.prop().index()].first_spare;
            if spare != NO_CLAUSE {
                // Ranked above all else, it can next time change its reason without being lost.
                self.gain(term, spare, self.top_rank + 1);
            } else {
                self.regain_from_sums(store, term);
            }
        }
        while let Some(clause) = self.eased.pop() {
            self.examine(store, clause);
        }
        if !self.gained.is_empty() {
            self.propagate(store);
        }
    }

    /// Breadth first, which keeps derivations short.
    fn propagate(&mut self, store: &Store) {
        let mut done = 0;
        while let Some(&term) = self.gained.get(done) {
            done += 1;
            let rank = self.labels[term.prop().index()].rank;
            self.top_rank = self.top_rank.max(rank);
            let occurrences = store.occurrences(!term);
            for pair in &occurrences.pairs {
                self.add_support(pair.clause, pair.other, rank);
            }
            for counted in &occurrences.counted {
                let tally = &mut self.tallies[counted.clause as usize];
                tally.open -= 1;
                tally.open_sum ^= (!term).to_bits();
                if tally.open < 2 {
                    self.examine_tally(counted.clause);
                }
            }
            self.charge_sums(store, !term);
        }
        self.gained.clear();
    }

    /// Tells the clauses of a term that it is no longer false.
    #[inline]
    fn reopen(&mut self, store: &Store, term: Term) {
        let occurrences = store.occurrences(term);
        for pair in &occurrences.pairs {
            if self.truth(pair.other) == Truth::False {
                self.eased.push(pair.clause);
            } else {
                self.drop_support(pair.clause, pair.other);
            }
        }
        for counted in &occurrences.counted {
            let tally = &mut self.tallies[counted.clause as usize];
            let last_open = Term::from_bits(tally.open_sum);
            tally.open += 1;
            tally.open_sum ^= term.to_bits();
            match tally.open {
                1 => self.eased.push(counted.clause),
                2 => self.drop_support(counted.clause, last_open),
                _ => {}
            }
        }
        self.refund_sums(store, term);
    }

    #[inline]
    fn examine(&mut self, store: &Store, clause: ClauseId) {
        if let Some(sum) = sum_index(clause) {
            return self.examine_sum(store, sum);
        }
        let Some([a, b]) = store.pair(clause) else { return self.examine_tally(clause) };
        for (term, other) in [(a, b), (b, a)] {
            if self.holds(!other) {
                return self.add_support(clause, term, self.labels[other.prop().index()].rank);
            }
        }
    }

    #[inline]
    fn examine_tally(&mut self, clause: ClauseId) {
        let tally = self.tallies[clause as usize];
        match tally.open {
            0 => self.violated.push(clause),
            1 => self.add_support(clause, Term::from_bits(tally.open_sum), self.top_rank),
            _ => {}
        }
    }

    #[inline(always)]
    fn add_support(&mut self, clause: ClauseId, term: Term, rank_under: u64) {
        match self.truth(term) {
            Truth::Unknown => self.gain(term, clause, rank_under + 1),
            Truth::True => self.list(clause, term),
            Truth::False => self.violated.push(clause),
        }
    }

    #[inline(always)]
    fn drop_support(&mut self, clause: ClauseId, term: Term) {
        let label = self.labels[term.prop().index()];
        if label.first_spare != NO_CLAUSE {
            self.unlist(clause, term);
        }
        if label.reason == clause && self.holds(term) && !self.replace_reason(term) {
            self.lose(term);
        }
    }

    /// Saves a term from being unlabelled, with all above it, when another reason is plainly not
    /// circular. If that reason is doomed as well, its turn will come.
    #[inline(always)]
    fn replace_reason(&mut self, term: Term) -> bool {
        let Label { rank, first_spare, .. } = self.labels[term.prop().index()];
        let reason = if self.assumed[term.index()] {
            ASSUMED
        } else if first_spare != NO_CLAUSE
            && self.rank_under(first_spare, term).is_some_and(|under| under < rank)
        {
            first_spare
        } else {
            return false;
        };
        self.labels[term.prop().index()].reason = reason;
        true
    }

    /// The rank of the one term under a support, if the clause is a pair and that term holds.
    #[inline]
    fn rank_under(&self, clause: ClauseId, term: Term) -> Option<u64> {
        let Tally { open, open_sum, .. } = self.tallies[clause as usize];
        let under = !Term::from_bits(open_sum ^ term.to_bits());
        (open == PAIR && self.holds(under)).then(|| self.labels[under.prop().index()].rank)
    }

    #[inline(always)]
    fn gain(&mut self, term: Term, reason: ClauseId, rank: u64) {
        self.truths[term.index()] = Truth::True;
        self.truths[(!term).index()] = Truth::False;
        let label = &mut self.labels[term.prop().index()];
        (label.reason, label.rank) = (reason, rank);
        self.gained.push(term);
        if self.keeps_journal {
            self.journal.push(Event::Gained(term));
        }
    }

    #[inline(always)]
    fn lose(&mut self, term: Term) {
        self.truths[term.index()] = Truth::Unknown;
        self.truths[(!term).index()] = Truth::Unknown;
        self.lost.push(term);
        if self.keeps_journal {
            self.journal.push(Event::Lost(term));
        }
    }

    /// Makes a clause a spare of `term`, unless it is one.
    #[inline]
    fn list(&mut self, clause: ClauseId, term: Term) {
        let tally = &mut self.tallies[clause as usize];
        if tally.previous != UNLISTED {
            return;
        }
        let next = std::mem::replace(&mut self.labels[term.prop().index()].first_spare, clause);
        (tally.previous, tally.next) = (NO_CLAUSE, next);
        if next != NO_CLAUSE {
            self.tallies[next as usize].previous = clause;
        }
    }

    /// Takes a clause out of the spares of `term`, if it is one.
    #[inline]
    fn unlist(&mut self, clause: ClauseId, term: Term) {
        let tally = &mut self.tallies[clause as usize];
        let (previous, next) = (std::mem::replace(&mut tally.previous, UNLISTED), tally.next);
        match previous {
            UNLISTED => return,
            NO_CLAUSE => self.labels[term.prop().index()].first_spare = next,
            _ => self.tallies[previous as usize].next = next,
        }
        if next != NO_CLAUSE {
            self.tallies[next as usize].previous = previous;
        }
    }
}
