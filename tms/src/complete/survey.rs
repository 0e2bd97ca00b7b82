//! Deciding many propositions together, for a model in which one question at a time is slow.
//!
//! In such a model most questions propagate through the same few propositions, which occur in a
//! large share of the clauses. A survey goes in passes. Within a pass, each value that it has had to
//! propagate stays supposed, so that work is not done again, and what conflicts with it is left for
//! the next pass. Each survey also begins by revisiting the solutions that the last one found, since
//! most of them need little mending after a change.
//!
//! A survey only fills what the prover remembers, so no answer depends on it.

use super::prover::Prover;
use crate::fact::Fact;
use crate::{Error, Prop, Term, Tms};

/// A proposition that has failed in so many passes is probably forced, and is asked about alone.
const MOST_FAILURES: u8 = 2;
/// A survey that has a route to revisit costs about this many times less.
const REPEAT_DISCOUNT: usize = 16;

#[derive(Debug, Default)]
pub(super) struct Survey {
    /// Whether one is under way.
    pub(super) is_running: bool,
    /// What the questions since the last change have cost, in labels gained and lost.
    pub(super) work: usize,
    /// The work when a survey was last found to be needless.
    put_off_at: usize,
    /// The solutions of the last survey: all the terms of the first, and then what each changed.
    route: Vec<Vec<Term>>,
}

impl Survey {
    /// Whether the model has needed a survey before.
    pub(super) fn has_route(&self) -> bool {
        !self.route.is_empty()
    }

    pub(super) fn reset(&mut self) {
        (self.work, self.put_off_at) = (0, 0);
    }

    /// Notes the terms that a solution has just gained.
    pub(super) fn record(&mut self, gained: impl FnOnce() -> Vec<Term>) {
        if self.is_running {
            self.route.push(gained());
        }
    }
}

impl Prover {
    /// Surveys once the questions since the last change have cost about what that would. A model
    /// that has needed one before does not wait that long. Any other needs none if it is nearly
    /// decided. The witness must be a solution.
    #[inline]
    pub(super) fn survey_if_due(&mut self, tms: &Tms) -> Result<(), Error> {
        let patience = tms.effort.tuning.survey_patience
            / if self.survey.route.is_empty() { 1 } else { REPEAT_DISCOUNT };
        if self.survey.is_running || self.survey.work <= patience.max(2 * self.survey.put_off_at) {
            return Ok(());
        }
        if !self.survey.has_route() && self.expected_work(tms) <= tms.effort.tuning.survey_patience
        {
            self.survey.put_off_at = self.survey.work;
            return Ok(());
        }
        cov_mark::hit!(surveyed);
        self.keep_for_checking(tms);
        let route = std::mem::take(&mut self.survey.route);
        let all = (0..tms.network.store.proposition_count()).map(Prop::from_index);
        self.survey.route = vec![all.map(|prop| self.witness.term_of(prop)).collect()];
        self.survey.is_running = true;
        let outcome = self.revisit(tms, route).and_then(|()| self.make_passes(tms));
        self.unsuppose(&tms.network.store, 0);
        self.labels.journal.clear();
        self.survey.is_running = false;
        self.survey.reset();
        outcome
    }

    /// What the undecided propositions would cost singly, at the rate of those found open so far.
    fn expected_work(&self, tms: &Tms) -> usize {
        let open = tms.propositions().filter(|&prop| self.open.contains(prop)).count();
        let undecided = tms.propositions().filter(|&prop| self.is_undecided(prop)).count();
        self.survey.work.saturating_mul(undecided) / open.max(1)
    }

    fn is_undecided(&self, prop: Prop) -> bool {
        !self.open.contains(prop) && self.labels.known(prop).is_none()
    }

    /// Moves the witness to each earlier solution in turn, as far as the labels allow.
    fn revisit(&mut self, tms: &Tms, route: Vec<Vec<Term>>) -> Result<(), Error> {
        let store = &tms.network.store;
        let mut unreached = Vec::new();
        for mut changes in route {
            tms.effort.spend(1 + changes.len() as u64 / 16)?;
            // Of two terms on one proposition, the newer comes first and stays.
            changes.append(&mut unreached);
            unreached = changes;
            self.visited.clear();
            let is_free = |prop| {
                self.labels.known(prop).is_none() && store.numbers.quantity_of(prop).is_none()
            };
            unreached.retain(|&term| {
                self.visited.insert(term.prop())
                    && is_free(term.prop())
                    && !self.witness.holds(term)
            });
            if unreached.iter().all(|term| self.open.contains(term.prop())) {
                continue;
            }
            self.watch_if_worthwhile(tms);
            unreached.iter().for_each(|&term| self.witness.set(store, term));
            if self.mend_by_flipping(tms, &[]) || self.mend_with_propagation(tms).is_solved() {
                self.accept_witness(tms, &[]);
                unreached.clear();
            } else {
                self.witness.revert(store);
            }
        }
        Ok(())
    }

    fn make_passes(&mut self, tms: &Tms) -> Result<(), Error> {
        let mut pending: Vec<(Prop, u8)> = tms.propositions().map(|prop| (prop, 0)).collect();
        while !pending.is_empty() {
            for &(prop, _) in pending.iter().filter(|(_, failures)| *failures >= MOST_FAILURES) {
                self.is_possible(tms, &[!self.witness.term_of(prop)])?;
            }
            pending.retain(|&(prop, _)| self.is_undecided(prop));
            for (prop, failures) in &mut pending {
                if self.is_undecided(*prop) && !self.reverse_and_keep(tms, *prop)? {
                    *failures = failures.saturating_add(1);
                }
            }
            self.unsuppose(&tms.network.store, 0);
            self.labels.journal.clear();
        }
        Ok(())
    }

    /// Decides a proposition along with all that is supposed, if that is easy. Returns whether it was.
    fn reverse_and_keep(&mut self, tms: &Tms, prop: Prop) -> Result<bool, Error> {
        tms.effort.spend(1)?;
        let (store, depth) = (&tms.network.store, self.supposed.len());
        self.watch_if_worthwhile(tms);
        let wanted = !self.witness.term_of(prop);
        if self.mend_by_flipping(tms, &[wanted.into()]) {
            self.accept_witness(tms, &[]);
            return Ok(true);
        }
        self.witness.revert(store);
        // The first hard question of a pass gets a full answer, so that every pass makes progress.
        if depth == 0 && !self.is_possible(tms, &[wanted])? {
            return Ok(true);
        }
        self.labels.journal.clear();
        let is_solved = self.try_suppose(store, Fact::Term(wanted))
            && self.mend_with_restarts(tms, 0).is_solved();
        if is_solved {
            self.accept_witness(tms, &[]);
        } else {
            self.witness.revert(store);
            self.unsuppose(store, depth);
            self.labels.journal.clear();
        }
        Ok(is_solved)
    }
}
