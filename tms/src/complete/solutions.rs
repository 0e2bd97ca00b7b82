//! Particular solutions: the one that is wished for, and the next one in a depth-first walk.
//!
//! Both suppose facts one after another, and keep the witness a solution with all that is supposed.

use super::prover::Prover;
use crate::fact::{Fact, View};
use crate::{Error, Quantity, Term, Tms};

/// Something to have in a [design](Tms::design), if what comes before it allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wish {
    /// That the term holds.
    Term(Term),
    /// That the quantity is as low as it can be.
    Lowest(Quantity),
    /// That the quantity is as high as it can be.
    Highest(Quantity),
}

/// A solution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Design {
    /// One term for each [listed](Tms::propositions) proposition, oldest first.
    pub terms: Vec<Term>,
    /// The value of each live quantity, derived ones included, oldest first.
    pub values: Vec<(Quantity, i64)>,
}

impl Tms {
    /// The solution with these terms and the hypotheses that grants each wish in turn if it can.
    /// What no wish settles may depend on earlier questions. Complete in either mode.
    pub fn design(&self, terms: &[Term], wishes: &[Wish]) -> Result<Option<Design>, Error> {
        self.prover().design(self, &Fact::all(terms), wishes)
    }

    /// Derived ones too, oldest first.
    pub(crate) fn live_quantities(&self) -> Vec<Quantity> {
        let mut quantities: Vec<_> =
            self.propositions.live().filter_map(|prop| self.anchored_by(prop)).collect();
        quantities.sort_by_key(|quantity| self.made_at(quantity.anchor()));
        quantities
    }

    /// Each proposition false, and then each quantity low.
    pub(super) fn wishes_for_least(&self) -> Vec<Wish> {
        let absent = self.propositions().map(|prop| Wish::Term(Term::new(prop, false)));
        absent.chain(self.quantities().map(Wish::Lowest)).collect()
    }
}

impl Prover {
    pub(super) fn design(
        &mut self,
        tms: &Tms,
        facts: &[Fact],
        wishes: &[Wish],
    ) -> Result<Option<Design>, Error> {
        self.supposing(tms, facts, |prover, _| {
            // Granting one at a time could move the one true option of a wide choice along all the
            // others. So the stride doubles for as long as mending alone keeps up.
            let (mut rest, mut stride) = (wishes, 1);
            while let Some(&wish) = rest.first() {
                let as_term =
                    |wish: &Wish| if let Wish::Term(term) = *wish { Some(term) } else { None };
                let batch: Vec<_> = rest.iter().take(stride).map_while(as_term).collect();
                if batch.len() < 2 {
                    prover.grant(tms, wish)?;
                } else if !prover.grant_by_mending(tms, &batch)? {
                    stride = 1;
                    continue;
                }
                let granted = batch.len().max(1);
                (rest, stride) = (&rest[granted..], 2 * granted);
            }
            Ok(prover.present_design(tms))
        })
    }

    pub(super) fn present_design(&self, tms: &Tms) -> Design {
        let values = self.witness.view(&tms.network.store);
        let quantities = tms.live_quantities();
        Design {
            terms: tms.propositions().map(|prop| self.witness.term_of(prop)).collect(),
            values: quantities.into_iter().map(|own| (own, values.least(own.side()))).collect(),
        }
    }

    /// The last of the `candidates`, which are rising indices into `terms`, where a solution has
    /// the opposite term and all the terms before it. `terms` together must be possible.
    pub(super) fn last_alternative(
        &mut self,
        tms: &Tms,
        terms: &[Term],
        candidates: &[usize],
    ) -> Result<Option<usize>, Error> {
        let found = self.supposing(tms, &Fact::all(terms), |prover, depths| {
            for &index in candidates.iter().rev() {
                prover.unsuppose(&tms.network.store, depths[index]);
                prover.labels.journal.clear();
                let term = terms[index];
                if !prover.labels.holds(term) && prover.search(tms, &[(!term).into()])?.is_none() {
                    return Ok(Some(index));
                }
            }
            Ok(None)
        });
        Ok(found?.flatten())
    }

    /// Does `work` with the facts supposed, if they are possible. It is told how many suppositions
    /// there were before each fact.
    pub(super) fn supposing<T>(
        &mut self,
        tms: &Tms,
        facts: &[Fact],
        work: impl FnOnce(&mut Self, &[usize]) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let store = &tms.network.store;
        if self.conflict(tms)?.is_some()
            || facts.iter().any(|&fact| self.labels.view(store).implies(!fact))
            || self.search(tms, facts)?.is_some()
        {
            return Ok(None);
        }
        let mut depths = Vec::with_capacity(facts.len());
        for &fact in facts {
            depths.push(self.supposed.len());
            self.try_suppose(store, fact);
        }
        let outcome = work(self, &depths);
        self.unsuppose(store, 0);
        self.labels.journal.clear();
        outcome.map(Some)
    }

    /// Grants a wish as far as possible, and supposes the outcome.
    fn grant(&mut self, tms: &Tms, wish: Wish) -> Result<(), Error> {
        let store = &tms.network.store;
        let side = match wish {
            Wish::Lowest(quantity) => quantity.side(),
            Wish::Highest(quantity) => !quantity.side(),
            Wish::Term(term) => {
                if !self.witness.holds(term) && !self.labels.holds(!term) {
                    self.search(tms, &[term.into()])?;
                }
                self.try_suppose(store, self.witness.term_of(term.prop()).into());
                return Ok(());
            }
        };
        self.lower(tms, side, &mut 0)?;
        for side in [side, !side] {
            self.try_suppose(store, self.witness.view(store).bound(side));
        }
        Ok(())
    }

    /// Supposes each term, or its opposite where propagation rules it out. If the witness can be
    /// mended to agree, each of those steps was possible. If not, nothing changes.
    fn grant_by_mending(&mut self, tms: &Tms, terms: &[Term]) -> Result<bool, Error> {
        let (store, depth) = (&tms.network.store, self.supposed.len());
        self.labels.journal.clear();
        let mut is_consistent = true;
        for wanted in terms.iter().map(|&term| Fact::Term(term)) {
            tms.effort.budget.check()?;
            if !self.try_suppose(store, wanted) && !self.try_suppose(store, !wanted) {
                is_consistent = false;
                break;
            }
        }
        if is_consistent && self.mend_with_propagation(tms).is_solved() {
            cov_mark::hit!(batch_granted);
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
