//! Particular solutions: the least one, and the next one in a depth-first walk.
//!
//! Both suppose terms one after another, and keep the witness a solution with all that is supposed.

use super::prover::Prover;
use crate::{Error, Prop, Term, Tms};

impl Prover {
    /// The solution that makes each proposition in turn false if it can be.
    pub(super) fn least_solution(
        &mut self,
        tms: &Tms,
        terms: &[Term],
    ) -> Result<Option<Vec<Term>>, Error> {
        self.supposing(tms, terms, |prover, _| {
            let props: Vec<_> = tms.propositions().collect();
            // Deciding one at a time could move the one true option of a wide choice along all the
            // others. So the stride doubles for as long as mending alone keeps up.
            let (mut rest, mut stride) = (&props[..], 1);
            while let Some(&prop) = rest.first() {
                let batch = &rest[..stride.min(rest.len())];
                if batch.len() == 1 {
                    prover.leave_out_if_possible(tms, prop)?;
                } else if !prover.leave_out_by_mending(tms, batch)? {
                    stride = 1;
                    continue;
                }
                (rest, stride) = (&rest[batch.len()..], 2 * batch.len());
            }
            Ok(props.into_iter().map(|prop| prover.witness.term_of(prop)).collect())
        })
    }

    /// The last of the `candidates`, which are rising indices into `terms`, where a solution has
    /// the opposite term and all the terms before it. `terms` together must be possible.
    pub(super) fn last_alternative(
        &mut self,
        tms: &Tms,
        terms: &[Term],
        candidates: &[usize],
    ) -> Result<Option<usize>, Error> {
        let found = self.supposing(tms, terms, |prover, depths| {
            for &index in candidates.iter().rev() {
                prover.unsuppose(&tms.network.store, depths[index]);
                prover.labels.journal.clear();
                let term = terms[index];
                if !prover.labels.holds(term) && prover.search(tms, &[!term])?.is_none() {
                    return Ok(Some(index));
                }
            }
            Ok(None)
        });
        Ok(found?.flatten())
    }

    /// Does `work` with the terms supposed, if they are possible. It is told how many suppositions
    /// there were before each term.
    fn supposing<T>(
        &mut self,
        tms: &Tms,
        terms: &[Term],
        work: impl FnOnce(&mut Self, &[usize]) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        if !self.is_possible(tms, terms)? || self.search(tms, terms)?.is_some() {
            return Ok(None);
        }
        let (store, mut depths) = (&tms.network.store, Vec::with_capacity(terms.len()));
        for &term in terms {
            depths.push(self.supposed.len());
            self.try_suppose(store, term);
        }
        let outcome = work(self, &depths);
        self.unsuppose(store, 0);
        self.labels.journal.clear();
        outcome.map(Some)
    }

    fn leave_out_if_possible(&mut self, tms: &Tms, prop: Prop) -> Result<(), Error> {
        let absent = Term::new(prop, false);
        if !self.witness.holds(absent) && !self.labels.holds(!absent) {
            self.search(tms, &[absent])?;
        }
        self.try_suppose(&tms.network.store, self.witness.term_of(prop));
        Ok(())
    }

    /// Supposes each proposition false, or true where propagation rules that out. If the witness
    /// can be mended to agree, each of those steps was possible. If not, nothing changes.
    fn leave_out_by_mending(&mut self, tms: &Tms, props: &[Prop]) -> Result<bool, Error> {
        let (store, depth) = (&tms.network.store, self.supposed.len());
        self.labels.journal.clear();
        let mut is_consistent = true;
        for absent in props.iter().map(|&prop| Term::new(prop, false)) {
            tms.effort.budget.check()?;
            if !self.try_suppose(store, absent) && !self.try_suppose(store, !absent) {
                is_consistent = false;
                break;
            }
        }
        if is_consistent && self.mend_with_propagation(tms) {
            cov_mark::hit!(batch_left_out);
            self.accept_witness(tms, &[]);
            return Ok(true);
        }
        cov_mark::hit!(batch_given_up);
        self.witness.revert(store);
        self.unsuppose(store, depth);
        self.labels.journal.clear();
        Ok(false)
    }
}
