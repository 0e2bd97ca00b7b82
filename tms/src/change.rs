//! The life of a change, whichever way its conflicts are settled.
//!
//! A change is opened, put in and taken out as often as settling it needs, then committed or rolled
//! back. Only committing reaches the history, the daemon queue and `withdrawn`. Between changes no
//! clause is violated.

use crate::hypotheses::Hypothesis;
use crate::versions::Record;
use crate::{Clauses, ConstraintId, Contradiction, Error, Note, Prop, Term, Tms};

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
        self.open()?;
        if self.network.beliefs.holds(!term) {
            return Ok(false);
        }
        if self.is_complete() {
            return Ok(self.possible(&[term])?
                && self.apply(Change::Assume { term, priority })? == Outcome::Applied);
        }
        let hypothesis = self.hypotheses.make(term, priority);
        let replaced = self.hold(hypothesis);
        if self.network.violation().is_some() {
            self.release(term.prop());
            return Ok(false);
        }
        self.commit(&Change::Assume { term, priority }, replaced, 0);
        Ok(true)
    }

    /// Withdraws the hypothesis on a proposition. Returns whether there was one.
    #[inline]
    pub fn retract(&mut self, prop: Prop) -> Result<bool, Error> {
        self.open()?;
        if self.must_prove_news() {
            let released = self.hypotheses.on(prop);
            self.wake_for_removal(released.as_slice(), &[])?;
        }
        let Some(released) = self.release(prop) else { return Ok(false) };
        self.log.record(Record::Hold(released));
        self.commit_removal(&[released]);
        Ok(true)
    }

    /// Withdraws every hypothesis, as one change.
    pub fn retract_all(&mut self) -> Result<(), Error> {
        self.open()?;
        let mut released = self.hypotheses.held().to_vec();
        // Newest first, so that few labels move to a support that is about to go as well.
        released.sort_unstable();
        if self.must_prove_news() {
            self.wake_for_removal(&released, &[])?;
        }
        for &hypothesis in released.iter().rev() {
            self.release(hypothesis.term.prop());
            self.log.record(Record::Hold(hypothesis));
        }
        if !released.is_empty() {
            self.commit_removal(&released);
        }
        Ok(())
    }

    /// Takes back sets of clauses, as one change. Those that are not present are passed over.
    pub fn remove(&mut self, ids: &[ConstraintId]) -> Result<(), Error> {
        self.open()?;
        if self.must_prove_news() {
            self.wake_for_removal(&[], ids)?;
        }
        let mut changed = false;
        for &id in ids.iter().rev() {
            if self.network.has_constraint(id) {
                if self.log.is_recording() {
                    self.log.record(Record::Add(id, Box::new(self.network.copy_constraint(id))));
                }
                self.network.remove_constraint(id);
                changed = true;
            }
        }
        if changed {
            self.commit_removal(&[]);
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn open(&mut self) -> Result<(), Error> {
        if self.pending.is_some() {
            return Err(Error::ChangePending);
        }
        self.network.beliefs.journal.clear();
        self.network.beliefs.keeps_journal =
            (self.daemon_count() > 0 || self.changed.is_some()) && !self.is_complete();
        Ok(())
    }

    /// Ends a change that asserts a premise again, which must not be put in twice.
    #[inline]
    pub(crate) fn commit_if_redundant(&mut self, change: &Change) -> bool {
        let redundant =
            matches!(*change, Change::Assert { term, .. } if self.network.premise(term).is_some());
        if redundant {
            self.publish_withdrawn();
        }
        redundant
    }

    /// Adds to the network, which may leave clauses violated. A term to assume must not be false.
    /// Returns the hypothesis that this replaces.
    pub(crate) fn put_in(&mut self, change: &Change) -> Option<Hypothesis> {
        match *change {
            Change::Assume { term, priority } => {
                let hypothesis = self.hypotheses.make(term, priority);
                return self.hold(hypothesis);
            }
            Change::Assert { term, note } => self.network.add_premise(term, note),
            Change::Add(ref clauses) => self.network.add_constraint(self.proposed_id(), clauses),
        }
        None
    }

    /// Undoes a [`put_in`](Self::put_in) that replaced nothing.
    pub(crate) fn take_out(&mut self, change: &Change) {
        match *change {
            Change::Assume { term, .. } => _ = self.release(term.prop()),
            Change::Assert { term, .. } => self.network.remove_premise(term),
            Change::Add(_) => self.network.remove_constraint(self.proposed_id()),
        }
    }

    /// Puts in a premise or clauses, unless no withdrawal could make room for them.
    pub(crate) fn put_in_checked(&mut self, change: &Change) -> Result<(), Contradiction> {
        self.put_in(change);
        let Some(clause) = self.network.ground.violation(&self.network.store) else {
            return Ok(());
        };
        let contradiction = self.network.contradiction(clause);
        self.take_out(change);
        Err(contradiction)
    }

    /// Brings back the hypotheses that a change, now taken out, had pushed out.
    pub(crate) fn roll_back(&mut self) {
        while let Some(hypothesis) = self.losers.pop().or_else(|| self.contenders.pop()) {
            self.hold(hypothesis);
        }
    }

    /// Ends a change that is in, with nothing violated. `between` is how long the journal was when
    /// the losers had gone and nothing had been added.
    #[inline]
    pub(crate) fn commit(
        &mut self,
        change: &Change,
        replaced: Option<Hypothesis>,
        between: usize,
    ) -> Outcome {
        change.for_each_proposition(|prop| self.revive(prop));
        // Losers are recorded first, so that undoing passes through consistent states only.
        for &loser in &self.losers {
            self.log.record(Record::Hold(loser));
        }
        let (undo, outcome) = match *change {
            Change::Assume { term, .. } => {
                let undo = replaced.map_or(Record::Release(term.prop()), Record::Hold);
                (undo, Outcome::Applied)
            }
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
        outcome
    }

    #[inline]
    fn commit_removal(&mut self, retracted: &[Hypothesis]) {
        let beliefs = &self.network.beliefs;
        if !beliefs.journal.is_empty() {
            self.daemons.wake(beliefs, beliefs.journal.len(), retracted, None, &mut self.log);
            self.list_changes();
        }
        self.publish_withdrawn();
    }

    #[inline]
    pub(crate) fn publish_withdrawn(&mut self) {
        if !(self.withdrawn.is_empty() && self.losers.is_empty()) {
            self.log.save_withdrawn(&self.withdrawn);
            self.losers.sort_unstable();
            self.withdrawn.clear();
            self.withdrawn.extend(self.losers.drain(..).map(|loser| loser.term));
        }
    }

    pub(crate) fn proposed_id(&self) -> ConstraintId {
        ConstraintId(self.next_constraint)
    }
}
