//! Versions, as a log of operations.
//!
//! Truth depends only on the clauses, premises and hypotheses, so labels are not logged: undoing an
//! operation propagates like any other. Records are made in an order that keeps every state on the
//! way consistent, in both directions. A pending change has recorded nothing yet.

mod squeeze;

use std::mem;

use cool_history::History;

use crate::changes::daemons::{Daemon, Queue};
use crate::changes::hypotheses::Hypothesis;
use crate::{Change, Clauses, ConstraintId, DaemonId, Note, Prop, Reasoning, Term, Tms, Version};
use squeeze::squeeze;

const SQUEEZE_EVERY: usize = 1 << 12;
const SHORT_RUN: usize = 16;

/// What to do to get back.
#[derive(Debug)]
pub(crate) enum Record {
    Hold(Hypothesis),
    Release(Prop),
    Assert(Term, Note),
    Unassert(Term),
    Add(ConstraintId, Box<Clauses>),
    Remove(ConstraintId),
    Attach(Daemon),
    Detach(DaemonId),
    Revive(Prop),
    Retire(Prop),
    SetWithdrawn(Box<[Term]>),
    SetQueue(Box<Queue>),
    SetReasoning(Reasoning),
}

#[derive(Debug, Default)]
pub(crate) struct Log {
    /// Absent until the first mark, and during a restore.
    history: Option<Box<History<Record>>>,
    /// What is saved whole need be saved only once after each mark or restore.
    saved_withdrawn: bool,
    saved_queue: bool,
    /// Records made since the history was last squeezed, and the most that a squeeze has left.
    unsqueezed: usize,
    most_kept: usize,
}

impl Log {
    #[inline]
    pub(crate) fn is_recording(&self) -> bool {
        self.history.as_ref().is_some_and(|history| history.is_recording())
    }

    #[inline(always)]
    pub(crate) fn record(&mut self, undo: Record) {
        if self.history.is_some() {
            self.append(undo);
        }
    }

    fn append(&mut self, undo: Record) {
        self.history.get_or_insert_default().record(undo);
        self.unsqueezed += 1;
        if self.unsqueezed > self.most_kept + SQUEEZE_EVERY {
            self.squeeze();
        }
    }

    #[cold]
    fn squeeze(&mut self) {
        let mut kept = 0;
        for run in self.history.iter_mut().flat_map(|history| history.runs()) {
            if run.len() > SHORT_RUN {
                squeeze(run);
            }
            kept += run.len();
        }
        (self.unsqueezed, self.most_kept) = (0, self.most_kept.max(kept));
    }

    #[inline]
    pub(crate) fn save_withdrawn(&mut self, withdrawn: &[Term]) {
        if self.is_recording() && !mem::replace(&mut self.saved_withdrawn, true) {
            self.record(Record::SetWithdrawn(withdrawn.into()));
        }
    }

    #[inline]
    pub(crate) fn save_queue(&mut self, queue: &Queue) {
        if self.is_recording() && !mem::replace(&mut self.saved_queue, true) {
            self.record(Record::SetQueue(Box::new(queue.clone())));
        }
    }

    /// Visits the propositions that some record would bring back, or would say something about.
    pub(crate) fn for_each_mentioned(&mut self, mut visit: impl FnMut(Prop)) {
        // Changes that cancel out must not keep their propositions.
        if self.unsqueezed > SQUEEZE_EVERY {
            self.squeeze();
        }
        for record in self.records() {
            match record {
                Record::Hold(Hypothesis { term, .. })
                | Record::Assert(term, _)
                | Record::Unassert(term) => visit(term.prop()),
                Record::Add(_, clauses) => clauses.propositions().for_each(&mut visit),
                Record::Attach(Daemon { prop, .. }) | Record::Revive(prop) => visit(*prop),
                Record::SetWithdrawn(terms) => terms.iter().for_each(|term| visit(term.prop())),
                Record::Release(_)
                | Record::Remove(_)
                | Record::Detach(_)
                | Record::Retire(_)
                | Record::SetQueue(_)
                | Record::SetReasoning(_) => {}
            }
        }
    }

    /// The hypotheses that some record would bring back.
    pub(crate) fn hypotheses(&mut self) -> impl Iterator<Item = Hypothesis> {
        self.records().filter_map(|record| match record {
            Record::Hold(hypothesis) => Some(*hypothesis),
            _ => None,
        })
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&Record) -> bool) {
        for run in self.history.iter_mut().flat_map(|history| history.runs()) {
            run.retain(&keep);
        }
    }

    fn records(&mut self) -> impl Iterator<Item = &Record> {
        self.history.iter_mut().flat_map(|history| history.runs()).flat_map(|run| &*run)
    }
}

impl Tms {
    /// Names the present state, in constant time. While a conflict is pending, that is the state
    /// before the change. Changes are recorded only for as long as some version is held.
    #[inline]
    pub fn mark(&mut self) -> Version {
        (self.log.saved_withdrawn, self.log.saved_queue) = (false, false);
        self.log.history.get_or_insert_default().mark()
    }

    /// Returns to a version, which stays valid, as do all others. A pending change is aborted, and
    /// no daemon is woken. Propositions made since are [retired](Self::is_retired).
    #[inline(always)]
    pub fn restore(&mut self, version: &Version) {
        self.abort();
        if !self.log.history.as_ref().is_some_and(|history| history.is_at(version)) {
            self.travel_to(version);
        }
    }

    /// Visits every note that is in use or that a held version could bring back, some of them
    /// more than once. A garbage collector can trace through this.
    pub fn for_each_note(&mut self, mut visit: impl FnMut(Note)) {
        self.network.notes().chain(self.daemons.notes()).for_each(&mut visit);
        self.detail_notes().for_each(&mut visit);
        match self.pending.as_ref().map(|pending| &pending.change) {
            Some(Change::Assert { note, .. }) => visit(*note),
            Some(Change::Add(clauses)) => clauses.notes().for_each(&mut visit),
            Some(Change::Assume { .. }) | None => {}
        }
        for record in self.log.records() {
            match record {
                Record::Assert(_, note) | Record::Attach(Daemon { note, .. }) => visit(*note),
                Record::Add(_, clauses) => clauses.notes().for_each(&mut visit),
                _ => {}
            }
        }
    }

    /// Visits every proposition that is live, or that a held version or the pending change could
    /// bring back, and every comparison that is mentioned; some of them more than once.
    pub fn for_each_needed(&mut self, mut visit: impl FnMut(Prop)) {
        self.propositions.live().for_each(&mut visit);
        self.needed_comparisons().into_iter().for_each(&mut visit);
        if let Some(pending) = &self.pending {
            pending.change.for_each_proposition(&mut visit);
        }
        for record in self.log.records() {
            if let Record::Revive(prop) = record {
                visit(*prop);
            }
        }
    }

    /// The sets of clauses and the daemons that are present or that a held version could bring
    /// back, in no order and some more than once. Removing any other will never do anything.
    pub fn removable(&mut self) -> (Vec<ConstraintId>, Vec<DaemonId>) {
        let mut constraints: Vec<_> = self.network.constraint_ids().collect();
        let mut daemons: Vec<_> = self.daemons.ids().collect();
        for record in self.log.records() {
            match record {
                Record::Add(id, _) => constraints.push(*id),
                Record::Attach(daemon) => daemons.push(daemon.id),
                _ => {}
            }
        }
        (constraints, daemons)
    }

    fn travel_to(&mut self, version: &Version) {
        (self.network.beliefs.keeps_journal, self.changed) = (false, None);
        (self.log.saved_withdrawn, self.log.saved_queue) = (false, false);
        let mut history = self.log.history.take().unwrap_or_default();
        history.restore(version, |record| self.replay(record));
        self.log.history = Some(history);
    }

    /// Carries out a record, and returns its inverse.
    fn replay(&mut self, record: Record) -> Record {
        const PRESENT: &str = "a record removes only what is there";
        match record {
            Record::Hold(hypothesis) => {
                self.hold(hypothesis).map_or(Record::Release(hypothesis.term.prop()), Record::Hold)
            }
            Record::Release(prop) => self.release(prop).map_or(Record::Release(prop), Record::Hold),
            Record::Assert(term, note) => {
                self.network.add_premise(term, note);
                Record::Unassert(term)
            }
            Record::Unassert(term) => {
                let note = self.network.premise(term).expect(PRESENT);
                self.network.remove_premise(term);
                Record::Assert(term, note)
            }
            Record::Add(id, clauses) => {
                self.network.add_constraint(id, &clauses);
                Record::Remove(id)
            }
            Record::Remove(id) => {
                let clauses = self.network.copy_constraint(id);
                self.network.remove_constraint(id);
                Record::Add(id, Box::new(clauses))
            }
            Record::Attach(daemon) => Record::Detach(self.daemons.insert(daemon)),
            Record::Detach(id) => Record::Attach(self.daemons.remove(id).expect(PRESENT)),
            Record::Revive(prop) => {
                self.propositions.set_live(prop, true);
                Record::Retire(prop)
            }
            Record::Retire(prop) => {
                self.propositions.set_live(prop, false);
                Record::Revive(prop)
            }
            Record::SetWithdrawn(terms) => {
                let inverse = Record::SetWithdrawn(self.withdrawn.as_slice().into());
                terms[..].clone_into(&mut self.withdrawn);
                inverse
            }
            Record::SetReasoning(reasoning) => {
                Record::SetReasoning(mem::replace(&mut self.reasoning, reasoning))
            }
            Record::SetQueue(mut queue) => {
                mem::swap(&mut self.daemons.queue, &mut queue);
                Record::SetQueue(queue)
            }
        }
    }
}
