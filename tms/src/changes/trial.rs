//! Trying out which hypotheses fit together. Nothing is recorded, and all is put back at the end.

use super::hypotheses::Hypothesis;
use crate::{Change, Error, Reasoning, Term, Tms};

/// Hypotheses that cannot all hold, though fewer of them might not either. If it is empty, nothing can.
pub(super) type Conflict = Vec<Hypothesis>;

/// Some of the hypotheses set aside, with something required in their place.
pub(super) struct Trial<'a> {
    pub(super) tms: &'a mut Tms,
    /// Those that were held at the start, oldest first.
    pub(super) hypotheses: Vec<Hypothesis>,
}

impl Tms {
    /// Runs a trial in which these changes are in. They may conflict with the hypotheses.
    pub(super) fn trial<T>(
        &mut self,
        required: &[Change],
        reasoning: Reasoning,
        work: impl FnOnce(&mut Trial) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let keeps_journal = std::mem::replace(&mut self.network.beliefs.keeps_journal, false);
        let mode = std::mem::replace(&mut self.reasoning, reasoning);
        let mut hypotheses = self.hypotheses.held().to_vec();
        hypotheses.sort_unstable();
        let mut added = Vec::new();
        for change in required {
            if !self.is_in(change) {
                self.put_in(change);
                added.push(change);
            }
        }

        let mut trial = Trial { tms: self, hypotheses };
        let result = work(&mut trial);

        let hypotheses = trial.hypotheses;
        added.iter().rev().for_each(|change| self.take_out(change));
        hypotheses.into_iter().for_each(|hypothesis| _ = self.hold(hypothesis));
        (self.reasoning, self.network.beliefs.keeps_journal) = (mode, keeps_journal);
        result
    }
}

/// Requires a term for the length of a trial. Unlike a hypothesis, it may be false.
pub(super) fn premise(term: Term) -> Change {
    Change::Assert { term, note: 0 }
}

impl Trial<'_> {
    pub(super) fn is_held(&self, hypothesis: Hypothesis) -> bool {
        self.tms.hypotheses.on(hypothesis.term.prop()) == Some(hypothesis)
    }

    /// Oldest first.
    pub(super) fn aside(&self) -> Vec<Hypothesis> {
        self.hypotheses.iter().copied().filter(|&own| !self.is_held(own)).collect()
    }

    pub(super) fn set_aside(&mut self, hypothesis: Hypothesis) {
        self.tms.release(hypothesis.term.prop());
    }

    pub(super) fn conflict(&mut self) -> Result<Option<Conflict>, Error> {
        self.tms.effort.spend(1)?;
        if self.tms.network.ground.violation(&self.tms.network.store).is_some() {
            return Ok(Some(Vec::new()));
        }
        Ok(self.tms.conflict()?.map(<[_]>::to_vec))
    }

    /// Sets aside the member of least `rank` of each conflict, until none is left. Returns those
    /// conflicts, or `None` if there is one with no member.
    pub(super) fn make_room<K: Ord>(
        &mut self,
        rank: impl Fn(&Hypothesis) -> K,
    ) -> Result<Option<Vec<Conflict>>, Error> {
        let mut conflicts = Vec::new();
        while let Some(conflict) = self.conflict()? {
            let Some(&least) = conflict.iter().min_by_key(|own| rank(own)) else { return Ok(None) };
            self.set_aside(least);
            conflicts.push(conflict);
        }
        Ok(Some(conflicts))
    }

    /// Holds a hypothesis if it fits, and otherwise returns a conflict that it is in.
    pub(super) fn try_hold(&mut self, hypothesis: Hypothesis) -> Result<Option<Conflict>, Error> {
        self.tms.effort.spend(1)?;
        self.tms.hold_if_it_fits(hypothesis)
    }
}

impl Tms {
    /// Nothing may conflict at the start, and nothing does at the end, even after an error.
    pub(super) fn hold_if_it_fits(
        &mut self,
        hypothesis: Hypothesis,
    ) -> Result<Option<Conflict>, Error> {
        let term = hypothesis.term;
        if self.network.beliefs.holds(!term) {
            let culprits = self.culprits.of([!term], &self.network, &self.hypotheses);
            return Ok(Some([culprits, &[hypothesis]].concat()));
        }
        self.hold(hypothesis);
        let conflict = self.conflict().map(|conflict| conflict.map(<[_]>::to_vec));
        if conflict != Ok(None) {
            self.release(term.prop());
        }
        conflict
    }
}
