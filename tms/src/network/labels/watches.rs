//! Two watched terms for each long clause, which trials use in place of the tallies.
//!
//! A trial then visits only the clauses that watch a term, and undoing it visits none. The watches
//! leave out what the labels settled when they were made. So they stay valid while labels are only
//! gained, and must be forgotten when one is retracted or the store changes.

use super::Labels;
use crate::Term;
use crate::constraints::clause::ClauseId;
use crate::network::store::Store;

/// While one of its watched terms is false, the clause is met, or that term is yet to be propagated.
#[derive(Clone, Debug)]
struct WatchedClause {
    id: ClauseId,
    watched: [Term; 2],
    /// Its other terms are `start..end` of the unwatched terms.
    start: u32,
    end: u32,
    /// Where the last search among those ended. Going on from there keeps a long clause linear.
    resume: u32,
}

#[derive(Clone, Copy, Debug)]
struct Watcher {
    clause: u32,
    /// Another term of the clause. While it holds, the clause need not be read.
    blocker: Term,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Watches {
    clauses: Vec<WatchedClause>,
    unwatched: Vec<Term>,
    /// By term.
    watchers: Vec<Vec<Watcher>>,
}

impl Watches {
    /// The labels must violate nothing, and have no trial under way.
    pub(super) fn new(
        store: &Store,
        labels: &Labels,
        clauses: impl Iterator<Item = ClauseId>,
    ) -> Self {
        let watchers = vec![Vec::new(); 2 * store.proposition_count()];
        let mut watches = Self { watchers, ..Self::default() };
        for id in clauses {
            if store.pair(id).is_none() && !store.terms(id).any(|term| labels.holds(term)) {
                watches.add(id, store.terms(id).filter(|&term| !labels.holds(!term)));
            }
        }
        watches
    }

    /// It watches the last terms, because a model's first propositions tend to be in most clauses.
    fn add(&mut self, id: ClauseId, open_terms: impl DoubleEndedIterator<Item = Term>) {
        let mut open_terms = open_terms.rev();
        let (Some(first), Some(second)) = (open_terms.next(), open_terms.next()) else { return };
        let (clause, start) = (self.clauses.len() as u32, self.unwatched.len() as u32);
        self.unwatched.extend(open_terms);
        let end = self.unwatched.len() as u32;
        self.clauses.push(WatchedClause {
            id,
            watched: [first, second],
            start,
            end,
            resume: start,
        });
        self.watchers[first.index()].push(Watcher { clause, blocker: second });
        self.watchers[second.index()].push(Watcher { clause, blocker: first });
    }

    /// Moves the watches off a term that has become false, and labels what its clauses force.
    #[inline]
    pub(super) fn propagate(&mut self, labels: &mut Labels, term: Term) {
        let Some(list) = self.watchers.get_mut(term.index()).filter(|list| !list.is_empty()) else {
            return;
        };
        let (mut list, mut kept) = (std::mem::take(list), 0);
        for place in 0..list.len() {
            let mut watcher = list[place];
            if labels.holds(watcher.blocker) || !self.move_watch(labels, term, &mut watcher) {
                list[kept] = watcher;
                kept += 1;
            }
        }
        list.truncate(kept);
        self.watchers[term.index()] = list;
    }

    /// Returns whether the clause now watches another term.
    #[inline(always)]
    fn move_watch(&mut self, labels: &mut Labels, term: Term, watcher: &mut Watcher) -> bool {
        let clause = &mut self.clauses[watcher.clause as usize];
        let other = if clause.watched[0] == term { clause.watched[1] } else { clause.watched[0] };
        watcher.blocker = other;
        if labels.holds(other) {
            return false;
        }
        let mut place = clause.resume;
        for _ in clause.start..clause.end {
            let candidate = self.unwatched[place as usize];
            if !labels.holds(!candidate) {
                self.unwatched[place as usize] = term;
                (clause.watched, clause.resume) = ([other, candidate], place);
                self.watchers[candidate.index()].push(*watcher);
                return true;
            }
            place = if place + 1 == clause.end { clause.start } else { place + 1 };
        }
        // A term that is yet to be propagated may be under this one, and rank just above the top.
        labels.top_rank += 1;
        labels.force(other, clause.id.into(), labels.top_rank);
        false
    }
}
