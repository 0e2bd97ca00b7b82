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

mod trials;
mod watches;

use super::store::Store;
use crate::constraints::clause::ClauseId;
use crate::constraints::{self, Constraint, Justifier, Key, arithmetic, sum};
use crate::fact::Fact;
use crate::{Prop, Term, Truth};

/// Ends a list of spares.
const NO_CLAUSE: ClauseId = ClauseId(u32::MAX);
/// The `previous` of a clause that is in no list of spares.
const UNLISTED: ClauseId = ClauseId(u32::MAX - 1);
/// The `open` of a clause of two terms, which is not counted: both stay in its `open_sum`.
const PAIR: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Label {
    rank: u64,
    reason: Key,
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

/// A term became true, or ceased to be. A side of a quantity is lost when its bound falls.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    Gained(Term),
    Lost(Term),
    /// A bound on this side of a quantity has risen.
    Tightened(Term),
}

/// The consequences of the stored constraints and a set of assumed terms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    truths: Vec<Truth>,
    assumed: Vec<bool>,
    labels: Vec<Label>,
    tallies: Vec<Tally>,
    pub(crate) sums: Vec<sum::Balance>,
    pub(crate) intervals: arithmetic::Intervals,
    /// No term whose consequences have been drawn ranks higher.
    pub(crate) top_rank: u64,
    /// May also hold constraints that are violated no longer.
    pub(crate) violated: Vec<Key>,
    gained: Vec<Term>,
    lost: Vec<Term>,
    trials: trials::Trials,
    /// Constraints to examine again, because a term of theirs has ceased to be false.
    pub(crate) eased: Vec<Key>,
    pub(crate) keeps_journal: bool,
    pub(crate) journal: Vec<Event>,
}

impl Labels {
    pub(crate) fn add_proposition(&mut self) {
        self.truths.extend([Truth::Unknown; 2]);
        self.assumed.extend([false; 2]);
        self.labels.push(Label { rank: 0, reason: Key::ASSUMED, first_spare: NO_CLAUSE });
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

    /// The constraint from which a true term follows, or `None` if it is assumed.
    #[inline]
    pub(crate) fn reason(&self, term: Term) -> Option<Key> {
        (!self.assumed[term.index()]).then(|| self.labels[term.prop().index()].reason)
    }

    /// Whether a term holds through this constraint, even if it is assumed as well.
    #[inline]
    pub(crate) fn is_forced_by(&self, term: Term, key: Key) -> bool {
        self.labels[term.prop().index()].reason == key && self.holds(term)
    }

    #[inline]
    pub(crate) fn rank(&self, term: Term) -> u64 {
        self.labels[term.prop().index()].rank
    }

    /// How many terms of a clause that is not a pair are not false.
    #[inline]
    pub(crate) fn open_terms(&self, clause: ClauseId) -> u32 {
        self.tallies[clause.index()].open
    }

    /// Some violated constraint.
    #[inline]
    pub(crate) fn violation(&mut self, store: &Store) -> Option<Key> {
        while let Some(&key) = self.violated.last() {
            if key.is_violated(store, self) {
                return Some(key);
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
            self.gain(term, Key::ASSUMED, 0);
            self.propagate(store);
        }
    }

    /// Ceases to assume a term, if it was assumed.
    #[inline]
    pub(crate) fn retract(&mut self, store: &Store, term: Term) {
        let was_assumed = std::mem::take(&mut self.assumed[term.index()]);
        if was_assumed && self.labels[term.prop().index()].reason == Key::ASSUMED {
            self.lose(term);
            self.repair(store);
        }
    }

    /// Assumes a fact that is neither true nor false, where nothing is violated. It stops at the
    /// first violation, and returns it. The fact must then be retracted before any other change.
    #[inline]
    pub(crate) fn probe(&mut self, store: &Store, fact: Fact) -> Option<Key> {
        self.violated.clear();
        match fact {
            Fact::Term(term) => {
                self.assumed[term.index()] = true;
                self.gain(term, Key::ASSUMED, 0);
            }
            Fact::Bound(bound) => self.give_bound(store, bound),
        }
        self.propagate_until::<true>(store);
        self.violated.last().copied()
    }

    /// Undoes a [`probe`](Self::probe).
    #[inline]
    pub(crate) fn retract_fact(&mut self, store: &Store, fact: Fact) {
        // Nothing has been told of the terms that a probe stopped short of.
        while let Some(term) = self.gained.pop() {
            self.erase(term.prop());
        }
        match fact {
            Fact::Term(term) => self.retract(store, term),
            Fact::Bound(bound) => self.retract_bound(store, bound),
        }
    }

    /// Makes a proposition unknown, on which nothing rests.
    pub(crate) fn erase(&mut self, prop: Prop) {
        for value in [true, false] {
            self.truths[Term::new(prop, value).index()] = Truth::Unknown;
        }
    }

    /// Draws the consequences of constraints that have just been stored.
    pub(crate) fn admit(&mut self, store: &Store, keys: &[Key]) {
        // All are set up before any is used, or a new label would be counted twice.
        keys.iter().for_each(|key| key.admit(store, self));
        keys.iter().for_each(|key| key.examine(store, self));
        self.propagate(store);
    }

    /// Cuts the ties to constraints that are about to leave the store, without which nothing may
    /// be violated. Once they have left, [`repair`](Self::repair) must follow.
    pub(crate) fn evict(&mut self, store: &Store, keys: &[Key]) {
        self.violated.clear();
        // None of them may be taken as a spare reason in place of another.
        for clause in keys.iter().filter_map(|key| key.as_clause()) {
            if let Some(term) = store.terms(clause).find(|&term| self.holds(term)) {
                self.unlist(clause, term);
            }
        }
        keys.iter().for_each(|key| key.evict(store, self));
    }

    #[inline]
    pub(crate) fn tally_clause(&mut self, store: &Store, clause: ClauseId) {
        let mut tally = Tally { open: 0, open_sum: 0, previous: UNLISTED, next: NO_CLAUSE };
        if self.tallies.len() < store.slot_count() {
            self.tallies.resize(store.slot_count(), tally);
        }
        if let Some([a, b]) = store.pair(clause) {
            (tally.open, tally.open_sum) = (PAIR, a.to_bits() ^ b.to_bits());
        } else {
            for term in store.terms(clause).filter(|&term| !self.holds(!term)) {
                tally.open += 1;
                tally.open_sum ^= term.to_bits();
            }
        }
        self.tallies[clause.index()] = tally;
    }

    /// Unlabels what rested on the lost terms, then labels again what has other support.
    pub(crate) fn repair(&mut self, store: &Store) {
        let mut done = 0;
        loop {
            if let Some(&term) = self.lost.get(done) {
                done += 1;
                self.reopen(store, !term);
            } else if !self.follow_lost_bounds(store) {
                break;
            }
        }
        while let Some(term) = self.lost.pop() {
            let spare = self.labels[term.prop().index()].first_spare;
            if spare != NO_CLAUSE {
                // Ranked above all else, it can next time change its reason without being lost.
                self.gain(term, spare.into(), self.top_rank + 1);
            } else {
                constraints::term_lost_its_reason(store, self, term);
            }
        }
        while let Some(key) = self.eased.pop() {
            key.examine(store, self);
        }
        if !self.gained.is_empty() || self.intervals.has_work() {
            self.propagate(store);
        }
    }

    /// Draws all consequences.
    #[inline]
    pub(crate) fn propagate(&mut self, store: &Store) {
        self.propagate_until::<false>(store);
    }

    /// Arithmetic costs more than clauses do, so it waits for them at each turn.
    #[inline]
    fn propagate_until<const STOPS_AT_VIOLATION: bool>(&mut self, store: &Store) {
        self.propagate_terms::<STOPS_AT_VIOLATION>(store);
        if self.intervals.has_work() {
            self.begin_round();
            while self.intervals.has_work() && (!STOPS_AT_VIOLATION || self.violated.is_empty()) {
                self.examine_next(store);
                self.propagate_terms::<STOPS_AT_VIOLATION>(store);
            }
        }
    }

    /// Breadth first, which keeps derivations short.
    fn propagate_terms<const STOPS_AT_VIOLATION: bool>(&mut self, store: &Store) {
        let mut done = 0;
        while let Some(&term) = self.gained.get(done) {
            // Arithmetic can explain only the terms that it has been told of.
            if STOPS_AT_VIOLATION && !self.violated.is_empty() && store.numbers.size() == 0 {
                self.gained.drain(..done);
                return;
            }
            done += 1;
            let rank = self.labels[term.prop().index()].rank;
            self.top_rank = self.top_rank.max(rank);
            let occurrences = store.occurrences(!term);
            for pair in &occurrences.pairs {
                self.add_support(pair.clause, pair.other, rank);
            }
            for counted in &occurrences.counted {
                let tally = &mut self.tallies[counted.clause.index()];
                tally.open -= 1;
                tally.open_sum ^= (!term).to_bits();
                if tally.open < 2 {
                    self.examine_tally(counted.clause);
                }
            }
            constraints::term_became_false(store, self, !term);
        }
        self.gained.clear();
    }

    /// Tells the clauses of a term that it is no longer false.
    #[inline]
    fn reopen(&mut self, store: &Store, term: Term) {
        let occurrences = store.occurrences(term);
        for pair in &occurrences.pairs {
            if self.truth(pair.other) == Truth::False {
                self.eased.push(pair.clause.into());
            } else {
                self.drop_support(pair.clause, pair.other);
            }
        }
        for counted in &occurrences.counted {
            let tally = &mut self.tallies[counted.clause.index()];
            let last_open = Term::from_bits(tally.open_sum);
            tally.open += 1;
            tally.open_sum ^= term.to_bits();
            match tally.open {
                1 => self.eased.push(counted.clause.into()),
                2 => self.drop_support(counted.clause, last_open),
                _ => {}
            }
        }
        constraints::term_is_false_no_longer(store, self, term);
    }

    #[inline]
    pub(crate) fn examine_clause(&mut self, store: &Store, clause: ClauseId) {
        let Some([a, b]) = store.pair(clause) else { return self.examine_tally(clause) };
        for (term, other) in [(a, b), (b, a)] {
            if self.holds(!other) {
                return self.add_support(clause, term, self.labels[other.prop().index()].rank);
            }
        }
    }

    #[inline]
    fn examine_tally(&mut self, clause: ClauseId) {
        let tally = self.tallies[clause.index()];
        match tally.open {
            0 => self.violated.push(clause.into()),
            1 => self.add_support(clause, Term::from_bits(tally.open_sum), self.top_rank),
            _ => {}
        }
    }

    #[inline(always)]
    fn add_support(&mut self, clause: ClauseId, term: Term, rank_under: u64) {
        match self.truth(term) {
            Truth::Unknown => self.gain(term, clause.into(), rank_under + 1),
            Truth::True => self.list(clause, term),
            Truth::False => self.violated.push(clause.into()),
        }
    }

    #[inline(always)]
    pub(crate) fn drop_support(&mut self, clause: ClauseId, term: Term) {
        let label = self.labels[term.prop().index()];
        if label.first_spare != NO_CLAUSE {
            self.unlist(clause, term);
        }
        if label.reason == clause.into() && self.holds(term) {
            self.drop_reason(term);
        }
    }

    /// Unlabels a term whose reason has gone, unless it plainly has another.
    #[inline(always)]
    pub(crate) fn drop_reason(&mut self, term: Term) {
        if !self.replace_reason(term) {
            self.lose(term);
        }
    }

    /// Saves a term from being unlabelled, with all above it, when another reason is plainly not
    /// circular. If that reason is about to go as well, the term is looked at again then.
    #[inline(always)]
    fn replace_reason(&mut self, term: Term) -> bool {
        let Label { rank, first_spare, .. } = self.labels[term.prop().index()];
        let reason = if self.assumed[term.index()] {
            Key::ASSUMED
        } else if first_spare != NO_CLAUSE
            && self.rank_under(first_spare, term).is_some_and(|under| under < rank)
        {
            first_spare.into()
        } else {
            return false;
        };
        self.labels[term.prop().index()].reason = reason;
        true
    }

    /// The rank of the one term under a support, if the clause is a pair and that term holds.
    #[inline]
    fn rank_under(&self, clause: ClauseId, term: Term) -> Option<u64> {
        let Tally { open, open_sum, .. } = self.tallies[clause.index()];
        let under = !Term::from_bits(open_sum ^ term.to_bits());
        (open == PAIR && self.holds(under)).then(|| self.labels[under.prop().index()].rank)
    }

    #[inline(always)]
    pub(crate) fn gain(&mut self, term: Term, reason: Key, rank: u64) {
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
        let tally = &mut self.tallies[clause.index()];
        if tally.previous != UNLISTED {
            return;
        }
        let next = std::mem::replace(&mut self.labels[term.prop().index()].first_spare, clause);
        (tally.previous, tally.next) = (NO_CLAUSE, next);
        if next != NO_CLAUSE {
            self.tallies[next.index()].previous = clause;
        }
    }

    /// Takes a clause out of the spares of `term`, if it is one.
    #[inline]
    fn unlist(&mut self, clause: ClauseId, term: Term) {
        let tally = &mut self.tallies[clause.index()];
        let (previous, next) = (std::mem::replace(&mut tally.previous, UNLISTED), tally.next);
        match previous {
            UNLISTED => return,
            NO_CLAUSE => self.labels[term.prop().index()].first_spare = next,
            _ => self.tallies[previous.index()].next = next,
        }
        if next != NO_CLAUSE {
            self.tallies[next.index()].previous = previous;
        }
    }
}
