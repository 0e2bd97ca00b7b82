//! The life of a change. It is the same in both modes, whichever way conflicts are settled.
//!
//! 1. [`start`](Tms::start) opens it.
//! 2. `recency` or `selection` puts it into the network, and releases hypotheses until nothing
//!    conflicts. They may take it out and put it in again as often as they need.
//! 3. [`commit`](Tms::commit) ends it, or after any error [`give_up`](Tms::give_up) does.
//!
//! Only committing reaches the history, the daemon queue and `withdrawn`, and it does so after the
//! last search that could be interrupted. Between changes nothing conflicts.
//!
//! The mode matters in two places. `conflict` also asks the prover in complete mode. And daemons
//! are woken from the journal of labels, or in complete mode by comparing the watched values.

mod changed;
pub(crate) mod cheapest;
pub(crate) mod conflict;
pub(crate) mod daemons;
pub(crate) mod details;
mod hitting;
pub(crate) mod hypotheses;
mod mode;
mod recency;
mod removal;
pub(crate) mod selection;
pub(crate) mod selectors;
mod supports;
mod trial;

use daemons::Watched;

use crate::versions::Record;
use crate::{Clauses, ConstraintId, Error, Note, Prop, Term, Tms};

/// An addition to the beliefs, which may conflict with them.
#[derive(Clone, Debug)]
pub enum Change {
    /// Hold a hypothesis, as the newest, even if it is held or derived already.
    Assume {
        /// What is supposed.
        term: Term,
        /// For selectors to read with [`Tms::priority`].
        priority: i64,
    },
    /// Add a premise, which is never withdrawn. One asserted twice keeps its first note.
    Assert {
        /// What holds.
        term: Term,
        /// Given back in derivations.
        note: Note,
    },
    /// Add a set of clauses.
    Add(Clauses),
}

impl Change {
    #[inline]
    pub(crate) fn for_each_proposition(&self, mut visit: impl FnMut(Prop)) {
        match self {
            Self::Assume { term, .. } | Self::Assert { term, .. } => visit(term.prop()),
            Self::Add(clauses) => clauses.propositions().for_each(visit),
        }
    }

    /// The proposition being assumed or asserted.
    pub(crate) fn named(&self) -> Option<Prop> {
        match self {
            Self::Assume { term, .. } | Self::Assert { term, .. } => Some(term.prop()),
            Self::Add(_) => None,
        }
    }
}

/// How a change ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The term is assumed or asserted.
    Applied,
    /// The clauses are added.
    Added(ConstraintId),
    /// A selector named the term being assumed, and nothing has changed.
    Refused,
}

impl Tms {
    /// Assumes a term with priority 0. Newer beats older.
    #[inline]
    pub fn assume(&mut self, term: Term) -> Result<(), Error> {
        self.apply(Change::Assume { term, priority: 0 }).map(drop)
    }

    /// Makes a term a premise. Newer hypotheses beat older.
    pub fn assert(&mut self, term: Term, note: Note) -> Result<(), Error> {
        self.apply(Change::Assert { term, note }).map(drop)
    }

    /// Adds the clause that at least one of `terms` holds. Newer hypotheses beat older.
    pub fn add_clause(&mut self, terms: &[Term], note: Note) -> Result<ConstraintId, Error> {
        let id = self.proposed_id();
        let mut clauses = Clauses::default();
        clauses.push(terms, note);
        self.apply(Change::Add(clauses)).map(|_| id)
    }

    /// Assumes a term if it conflicts with nothing. Otherwise changes nothing and returns `false`.
    pub fn try_assume(&mut self, term: Term, priority: i64) -> Result<bool, Error> {
        let change = Change::Assume { term, priority };
        let Some(before) = self.start(&change)? else { return Ok(true) };
        let outcome = self.commit_if_it_fits(&change, term, &before);
        if outcome != Ok(true) {
            self.give_up(&change);
        }
        outcome
    }

    fn commit_if_it_fits(
        &mut self,
        change: &Change,
        term: Term,
        before: &Watched,
    ) -> Result<bool, Error> {
        // Asking first lets the prover remember a refusal, and keep what it knows to be open.
        if self.is_believed(!term)? {
            return Ok(false);
        }
        self.put_in(change);
        if self.conflict()?.is_some() {
            return Ok(false);
        }
        self.commit(change, before, Some(0)).map(|_| true)
    }

    /// Adds constraints that only give new [derived](Self::derived_quantity) quantities and
    /// [auxiliary](Self::auxiliary) propositions their meaning, and so rule nothing out.
    ///
    /// Versions keep them, but this is no change otherwise: it wakes no daemon, leaves
    /// [`withdrawn`](Self::withdrawn) alone, and may be done while a conflict is pending. If
    /// propagation shows that they do rule something out, nothing is added and there is no identity.
    pub fn define(&mut self, definitions: &Clauses) -> Option<ConstraintId> {
        let (id, journal_len) = (self.proposed_id(), self.network.beliefs.journal.len());
        self.network.add_constraint(id, definitions);
        let is_harmless = self.network.violation().is_none();
        if is_harmless {
            definitions.propositions().for_each(|prop| self.revive(prop));
            self.next_constraint += 1;
            self.log.record(Record::Remove(id));
        } else {
            self.network.remove_constraint(id);
        }
        self.network.beliefs.journal.truncate(journal_len);
        is_harmless.then_some(id)
    }

    /// Whether a set of clauses is present in this version.
    pub fn has(&self, id: ConstraintId) -> bool {
        self.network.has_constraint(id)
    }

    /// Begins a change or a removal.
    #[inline]
    fn open(&mut self) -> Result<(), Error> {
        if self.pending.is_some() {
            return Err(Error::ChangePending);
        }
        self.network.beliefs.journal.clear();
        self.network.beliefs.keeps_journal =
            (self.daemon_count() > 0 || self.changed.is_some()) && !self.is_complete();
        Ok(())
    }

    /// Begins a change, and returns the [watched values](Self::watched_values) before it. One that
    /// repeats a premise or a hypothesis alters no truth, so it ends here, with `None`.
    #[inline]
    fn start(&mut self, change: &Change) -> Result<Option<Watched>, Error> {
        self.open()?;
        if !self.is_in(change) {
            return self.watched_values().map(Some);
        }
        if let Change::Assume { term, priority } = *change {
            let newest = self.hypotheses.make(term, priority);
            if let Some(replaced) = self.hold(newest) {
                self.log.record(Record::Hold(replaced));
            }
        }
        self.publish_withdrawn();
        Ok(None)
    }

    #[inline]
    fn is_in(&self, change: &Change) -> bool {
        match *change {
            Change::Assume { term, .. } => self.hypothesis_on(term.prop()) == Some(term),
            Change::Assert { term, .. } => self.network.premise(term).is_some(),
            Change::Add(_) => self.network.has_constraint(self.proposed_id()),
        }
    }

    /// Adds to the network, which may leave constraints violated. A term to assume must not be false.
    fn put_in(&mut self, change: &Change) {
        match *change {
            Change::Assume { term, priority } => {
                let hypothesis = self.hypotheses.make(term, priority);
                self.hold(hypothesis);
            }
            Change::Assert { term, note } => self.network.add_premise(term, note),
            Change::Add(ref clauses) => self.network.add_constraint(self.proposed_id(), clauses),
        }
    }

    /// Undoes [`put_in`](Self::put_in), if the change is in.
    fn take_out(&mut self, change: &Change) {
        match *change {
            _ if !self.is_in(change) => {}
            Change::Assume { term, .. } => _ = self.release(term.prop()),
            Change::Assert { term, .. } => self.network.remove_premise(term),
            Change::Add(_) => self.network.remove_constraint(self.proposed_id()),
        }
    }

    /// Puts in a premise or clauses, unless no withdrawal could make room for them.
    fn put_in_checked(&mut self, change: &Change) -> Result<(), Error> {
        self.put_in(change);
        match self.network.ground.violation(&self.network.store) {
            Some(violated) => Err(self.contradiction(self.network.explain_violation(violated))),
            None => Ok(()),
        }
    }

    /// Ends a change by putting everything back as it was.
    #[cold]
    fn give_up(&mut self, change: &Change) {
        self.take_out(change);
        self.roll_back();
    }

    /// Brings back the hypotheses that a change, now taken out, had pushed out.
    fn roll_back(&mut self) {
        while let Some(hypothesis) = self.losers.pop().or_else(|| self.contenders.pop()) {
            self.hold(hypothesis);
        }
    }

    /// Ends a change that is in, with nothing in conflict. If this fails, it must be given up.
    ///
    /// Daemons depend on the state *between*, when the losers had gone and nothing had been added.
    /// `between` is how long the journal was then, if the caller passed through that state.
    #[inline]
    fn commit(
        &mut self,
        change: &Change,
        before: &Watched,
        between: Option<usize>,
    ) -> Result<Outcome, Error> {
        if !before.is_empty() {
            self.wake_by_comparing(change, before)?;
        }
        let between = match between {
            Some(length) => length,
            None if self.losers.is_empty() || !self.network.beliefs.keeps_journal => 0,
            None => self.visit_state_between(change, |tms| tms.network.beliefs.journal.len()),
        };
        change.for_each_proposition(|prop| self.revive(prop));
        // Losers are recorded first, so that undoing passes through consistent states only.
        for &loser in &self.losers {
            self.log.record(Record::Hold(loser));
        }
        let (undo, outcome) = match *change {
            Change::Assume { term, .. } => (Record::Release(term.prop()), Outcome::Applied),
            Change::Assert { term, .. } => (Record::Unassert(term), Outcome::Applied),
            Change::Add(_) => {
                let id = self.proposed_id();
                self.next_constraint += 1;
                (Record::Remove(id), Outcome::Added(id))
            }
        };
        self.log.record(undo);
        let beliefs = &self.network.beliefs;
        if !beliefs.journal.is_empty() {
            self.daemons.wake(beliefs, between, &self.losers, change.named(), &mut self.log);
            self.list_changes();
        }
        self.publish_withdrawn();
        Ok(outcome)
    }

    fn wake_by_comparing(&mut self, change: &Change, before: &Watched) -> Result<(), Error> {
        let after = self.values_now(before)?;
        let between = match self.losers.is_empty() {
            true => before.clone(),
            false => self.visit_state_between(change, |tms| tms.values_now(before))?,
        };
        self.daemons.wake_for(
            before,
            &between,
            &after,
            &self.losers,
            change.named(),
            &mut self.log,
        );
        Ok(())
    }

    fn visit_state_between<T>(&mut self, change: &Change, look: impl FnOnce(&Self) -> T) -> T {
        let assumed = match *change {
            Change::Assume { term, .. } => self.hypotheses.on(term.prop()),
            _ => None,
        };
        self.take_out(change);
        let seen = look(self);
        match assumed {
            // Made anew, it would lose its details.
            Some(hypothesis) => _ = self.hold(hypothesis),
            None => self.put_in(change),
        }
        seen
    }

    #[inline(always)]
    fn publish_withdrawn(&mut self) {
        if !(self.withdrawn.is_empty() && self.losers.is_empty()) {
            self.replace_withdrawn();
        }
    }

    fn replace_withdrawn(&mut self) {
        self.log.save_withdrawn(&self.withdrawn);
        self.losers.sort_unstable();
        self.withdrawn.clear();
        self.withdrawn.extend(self.losers.drain(..).map(|loser| loser.term));
    }

    pub(crate) fn proposed_id(&self) -> ConstraintId {
        ConstraintId(self.next_constraint)
    }
}
