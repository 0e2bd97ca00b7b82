//! Constraints that the others imply.
//!
//! Each is judged with its own switch off and all the others supposed. Suppositions are undone newest
//! first, so the groups are halved: one half is supposed while the other is judged. That takes
//! n log n suppositions and no retraction.

use std::hash::Hash;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::reasons::Reasons;
use super::replica::{Group, Replica};
use crate::complete::Prover;
use crate::complete::search::allows_trials;
use crate::fact::Fact;
use crate::{Error, Note, Term, Tms};

/// A constraint that the others imply.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Redundancy {
    /// The first of its notes.
    pub note: Note,
    /// The notes of others that suffice, though fewer might. It is empty if the constraint always
    /// holds, and `None` if finding them would take too long.
    pub implied_by: Option<Vec<Note>>,
}

impl Tms {
    /// The constraints that all the others imply, without the hypotheses. So of two that are the
    /// same, both are listed. There are none if there is no solution. Exact in either mode.
    ///
    /// All that has a note for which `constraint_of` gives the same key is one constraint. What has
    /// no key is not judged, and neither is a [definition](crate::Formulas::define) by anything but
    /// a sum, or a clause with a [helper](crate::Clauses::helper) of your own. `progress` is told how
    /// many are judged, of how many.
    ///
    /// ```
    /// use cool_tms::{Term, Tms};
    ///
    /// let mut tms = Tms::default();
    /// let [solar, fridge, battery] = [(); 3].map(|()| Term::from(tms.proposition()));
    /// tms.add_clause(&[!solar, fridge], 1)?;
    /// tms.add_clause(&[!fridge, battery], 2)?;
    /// tms.add_clause(&[!solar, battery], 3)?;
    /// let found = tms.redundancies(Some, |_, _| {})?;
    /// assert_eq!((found.len(), found[0].note), (1, 3));
    /// assert_eq!(found[0].implied_by, Some(vec![1, 2]));
    /// # Ok::<(), cool_tms::Error>(())
    /// ```
    pub fn redundancies<K: Eq + Hash>(
        &self,
        mut constraint_of: impl FnMut(Note) -> Option<K>,
        mut progress: impl FnMut(usize, usize),
    ) -> Result<Vec<Redundancy>, Error> {
        let mut numbers = FxHashMap::default();
        let replica = Replica::new(self, |note| {
            let next = numbers.len() as u64;
            Some(*numbers.entry(constraint_of(note)?).or_insert(next))
        })?;
        let mut judge = Judge {
            replica: &replica,
            prover: &mut replica.tms.prover(),
            reasons: Reasons::new(&replica),
            progress: &mut progress,
            found: Vec::new(),
        };
        if judge.start()? {
            judge.judge_each(0..replica.groups.len())?;
        }
        Ok(judge.found)
    }
}

/// Between judgements, the prover's witness has every switch on.
struct Judge<'a> {
    replica: &'a Replica,
    prover: &'a mut Prover,
    reasons: Reasons<'a>,
    progress: &'a mut dyn FnMut(usize, usize),
    found: Vec<Redundancy>,
}

impl Judge<'_> {
    /// Finds the first witness, and says whether there is one.
    fn start(&mut self) -> Result<bool, Error> {
        let Replica { tms, groups, .. } = self.replica;
        let switches: Vec<_> = groups.iter().map(|group| group.switch).collect();
        if !self.prover.is_possible(tms, &switches)? {
            return Ok(false);
        }
        // One switch alone may have been known to be possible, with no change to the witness.
        self.prover.search(tms, &Fact::all(&switches))?;
        // Watches cannot be made while anything is supposed, and something always will be.
        if allows_trials(&tms.network.store) {
            self.switch_on(0..groups.len());
            self.prover.unsuppose(&tms.network.store, 0);
            self.prover.labels.watch_if_worthwhile(&tms.network.store, tms.network.clauses(), 0);
        }
        Ok(true)
    }

    fn switch_on(&mut self, groups: Range<usize>) {
        for group in &self.replica.groups[groups] {
            self.prover.try_suppose(&self.replica.tms.network.store, group.switch.into());
        }
        self.prover.labels.journal.clear();
    }

    /// All other groups are switched on. This recurses only as deep as the range can be halved.
    fn judge_each(&mut self, groups: Range<usize>) -> Result<(), Error> {
        if groups.len() <= 1 {
            return groups.into_iter().try_for_each(|index| self.judge(index));
        }
        let (middle, depth) = (groups.start.midpoint(groups.end), self.prover.supposed.len());
        let (first, second) = (groups.start..middle, middle..groups.end);
        for (judged, others) in [(first.clone(), second.clone()), (second, first)] {
            self.replica.tms.effort.spend(others.len() as u64)?;
            self.switch_on(others);
            self.judge_each(judged)?;
            self.prover.unsuppose(&self.replica.tms.network.store, depth);
        }
        Ok(())
    }

    fn judge(&mut self, index: usize) -> Result<(), Error> {
        let Replica { groups, notes, .. } = self.replica;
        let group = &groups[index];
        (self.progress)(index, groups.len());
        if group.can_be_judged && !self.can_fail(group)? {
            let implied_by = self.reasons.against(self.prover, &group.failures, &group.members)?;
            self.found.push(Redundancy { note: notes[group.members[0]], implied_by });
        }
        Ok(())
    }

    fn can_fail(&mut self, group: &Group) -> Result<bool, Error> {
        let tms = &self.replica.tms;
        for failure in &group.failures {
            let is_false = |&term: &Term| self.prover.labels.holds(!term);
            if failure.iter().any(is_false) {
                continue;
            }
            // With the switch left free, mending would first try to keep the constraint.
            let mut facts = Fact::all(failure);
            facts.push((!group.switch).into());
            if self.prover.search(tms, &facts)?.is_none() {
                self.prover.search(tms, &[group.switch.into()])?;
                return Ok(true);
            }
        }
        Ok(false)
    }
}
