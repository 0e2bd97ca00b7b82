//! A small set of designs that has every possible pair of values.
//!
//! Features that are decided take no part, and one stands for each atomic set. Designs are built one
//! at a time. Each starts from a pair that is still wanted, and then takes the values that promise
//! most new pairs, while the prover keeps its witness a solution with all that is taken. Most
//! impossible pairs are found by propagation at the start, and the rest when their turn comes.

mod coverage;

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;

use super::Prover;
use crate::network::labels::Event;
use crate::{Design, Error, Prop, Term, Tms};
use coverage::{Coverage, Value};

/// Promises are compared afresh after one in so many of the candidates has been tried.
const SHARE_PER_ROUND: usize = 32;
/// What a pair counts for once one of its values is taken, against 1 while both are undecided.
const WORTH_WITHIN_REACH: i64 = 9;
/// Going through this many candidates or partners takes about one step.
const VALUES_PER_STEP: usize = 256;

impl Tms {
    /// A small set of solutions with the hypotheses, or none if there is none. If any solution has
    /// two terms on listed propositions, one of these does. Exact in either mode.
    ///
    /// `random` gives uniform bits, which break ties. `progress` is told how many designs there are
    /// so far, and about how many pairs are left.
    ///
    /// ```
    /// let mut tms = cool_tms::Tms::default();
    /// let [bell, lamp] = [(); 2].map(|()| cool_tms::Term::from(tms.proposition()));
    /// tms.add_clause(&[bell, lamp], 0)?;
    /// assert_eq!(tms.pairwise_designs(|| 4, |_, _| {})?.len(), 3);
    /// # Ok::<(), cool_tms::Error>(())
    /// ```
    pub fn pairwise_designs(
        &self,
        mut random: impl FnMut() -> u64,
        mut progress: impl FnMut(usize, usize),
    ) -> Result<Vec<Design>, Error> {
        if !self.possible(&[])? {
            return Ok(Vec::new());
        }
        let mut features: Vec<_> = self.atomic_sets(|_, _| {})?.iter().map(|set| set[0]).collect();
        if features.is_empty() {
            return Ok(self.design(&[], &[])?.into_iter().collect());
        }
        // Ties go by the order of the features.
        features.sort_by_cached_key(|_| random());
        let prover = &mut *self.prover();
        let designs = Sampler::new(self, prover, &features)?.run(&mut progress);
        prover.unsuppose(&self.network.store, 0);
        prover.labels.journal.clear();

        // Later designs may have every pair that an early one was built for.
        let (mut coverage, mut kept) = (Coverage::new(features.len(), &self.effort)?, Vec::new());
        for (values, design) in designs?.into_iter().rev() {
            if coverage.cover(&values, &self.effort)? {
                kept.push(design);
            }
        }
        kept.reverse();
        Ok(kept)
    }
}

struct Sampler<'a> {
    tms: &'a Tms,
    prover: &'a mut Prover,
    features: &'a [Prop],
    /// By proposition, its place among the features.
    numbers: Vec<Option<usize>>,
    coverage: Coverage,
    /// By value, what its wanted pairs are worth in the design being built.
    promises: Vec<i64>,
}

impl<'a> Sampler<'a> {
    fn new(tms: &'a Tms, prover: &'a mut Prover, features: &'a [Prop]) -> Result<Self, Error> {
        let mut numbers = vec![None; tms.network.store.proposition_count()];
        for (number, prop) in features.iter().enumerate() {
            numbers[prop.index()] = Some(number);
        }
        let coverage = Coverage::new(features.len(), &tms.effort)?;
        Ok(Self { tms, prover, features, numbers, coverage, promises: Vec::new() })
    }

    /// Each design, with its values. This leaves suppositions behind if it fails.
    fn run(
        mut self,
        progress: &mut dyn FnMut(usize, usize),
    ) -> Result<Vec<(FixedBitSet, Design)>, Error> {
        let (tms, values) = (self.tms, 2 * self.features.len());
        for value in 0..values {
            self.prover.watch_if_worthwhile(tms);
            let implied = self.suppose(value);
            self.prover.unsuppose(&tms.network.store, 0);
            tms.effort.spend(1 + implied.len() as u64 / 16)?;
            implied.into_iter().for_each(|other| self.coverage.rule_out(value, other ^ 1));
        }
        let (mut designs, mut memory) = (Vec::new(), tms.effort.budget.claim());
        while let Some(neediest) = self.neediest() {
            progress(designs.len(), self.coverage.needs().iter().sum::<usize>() / 2);
            self.prover.watch_if_worthwhile(tms);
            if self.start_with(neediest)? {
                self.fill()?;
                let mut held = FixedBitSet::with_capacity(values);
                held.extend((0..values).filter(|&own| self.prover.witness.holds(self.term(own))));
                self.coverage.cover(&held, &tms.effort)?;
                let design = self.prover.present_design(tms);
                memory.grow(
                    values / 8 + size_of_val(&design.terms[..]) + size_of_val(&design.values[..]),
                )?;
                designs.push((held, design));
            }
            self.prover.unsuppose(&tms.network.store, 0);
        }
        Ok(designs)
    }

    fn neediest(&self) -> Option<Value> {
        let needs = self.coverage.needs();
        (0..needs.len()).max_by_key(|&value| needs[value]).filter(|&value| needs[value] > 0)
    }

    /// Takes a value and one of its wanted partners, unless they all turn out to be impossible.
    fn start_with(&mut self, first: Value) -> Result<bool, Error> {
        self.promises = self.coverage.needs().iter().map(|&need| need as i64).collect();
        self.take(first)?;
        let mut partners: Vec<_> = self.coverage.partners(first).collect();
        partners.sort_by_key(|&partner| Reverse(self.advantage(partner)));
        for partner in partners {
            if self.take(partner)? {
                return Ok(true);
            }
            cov_mark::hit!(pair_ruled_out_late);
            self.coverage.rule_out(first, partner);
        }
        Ok(false)
    }

    /// Decides every feature that has a wanted pair, the most promising first.
    fn fill(&mut self) -> Result<(), Error> {
        let needs = self.coverage.needs();
        let mut candidates: Vec<_> = (0..needs.len()).filter(|&value| needs[value] > 0).collect();
        loop {
            candidates
                .retain(|&value| self.prover.labels.known(self.features[value / 2]).is_none());
            if candidates.is_empty() {
                return Ok(());
            }
            self.tms.effort.spend(1 + (candidates.len() / VALUES_PER_STEP) as u64)?;
            let count = candidates.len().div_ceil(SHARE_PER_ROUND);
            let rank = |&value: &Value| (Reverse(self.advantage(value)), value);
            candidates.select_nth_unstable_by_key(count - 1, rank);
            candidates[..count].sort_unstable_by_key(rank);
            for &value in &candidates[..count] {
                let better = if self.advantage(value) >= 0 { value } else { value ^ 1 };
                if !self.take(better)? {
                    self.take(better ^ 1)?;
                }
            }
        }
    }

    fn advantage(&self, value: Value) -> i64 {
        self.promises[value] - self.promises[value ^ 1]
    }

    /// Adds a value to the design if it is possible, and says whether it is.
    fn take(&mut self, value: Value) -> Result<bool, Error> {
        let term = self.term(value);
        if let Some(known) = self.prover.labels.known(term.prop()) {
            return Ok(known == term);
        }
        if !self.prover.witness.holds(term)
            && self.prover.search(self.tms, &[term.into()])?.is_some()
        {
            return Ok(false);
        }
        for taken in self.suppose(value) {
            let needs = self.coverage.needs();
            let work = needs[taken] + needs[taken ^ 1];
            if work == 0 {
                continue;
            }
            self.tms.effort.spend(1 + (work / VALUES_PER_STEP) as u64)?;
            // Each of their pairs is now either within reach or lost.
            self.coverage
                .partners(taken)
                .for_each(|partner| self.promises[partner] += WORTH_WITHIN_REACH - 1);
            self.coverage.partners(taken ^ 1).for_each(|partner| self.promises[partner] -= 1);
        }
        Ok(true)
    }

    /// Supposes a value that is possible, and gives those that this decides, itself included.
    fn suppose(&mut self, value: Value) -> Vec<Value> {
        let term = self.term(value);
        self.prover.labels.journal.clear();
        self.prover.try_suppose(&self.tms.network.store, term.into());
        let gained = self.prover.labels.journal.drain(..).filter_map(|event| {
            let Event::Gained(term) = event else { return None };
            Some(2 * self.numbers[term.prop().index()]? + usize::from(!term.is_positive()))
        });
        gained.collect()
    }

    fn term(&self, value: Value) -> Term {
        Term::new(self.features[value / 2], value.is_multiple_of(2))
    }
}
