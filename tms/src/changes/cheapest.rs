//! The cheapest hypotheses to withdraw.
//!
//! A repair has a member of every conflict. So the cheapest set that meets the conflicts seen so far
//! is tried, and if it leaves more, those are added (Davies and Bacchus, 2011). That looks only at
//! what conflicts, however large the model. Under a budget, though, the conflicts are countless. So
//! after a while the solver is given the constraints themselves.

use super::hitting::HittingSets;
use super::hypotheses::Hypothesis;
use super::trial::{Conflict, Trial, premise};
use crate::effort::{Effort, Halt};
use crate::{Details, Error, Reasoning, Term, Tms};

/// With propagation the solver is only a stand-in, since it may see conflicts that propagation
/// does not. So the conflicts get so many times as long.
const PATIENCE_WITH_PROPAGATION: u64 = 32;

/// Hypotheses whose withdrawal makes room.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Repair {
    /// The sum of their [costs](Details::cost).
    pub cost: f64,
    /// Oldest first. None of them could be kept.
    pub hypotheses: Vec<Term>,
}

impl Tms {
    /// The hypotheses of least total [cost](Details::cost) to withdraw, so that all these terms are
    /// possible together. There is no repair if they never are. Complete in either mode.
    ///
    /// This is no change, so it may be called while a conflict is pending.
    pub fn cheapest_repair(&mut self, terms: &[Term]) -> Result<Option<Repair>, Error> {
        let required: Vec<_> = terms.iter().map(|&term| premise(term)).collect();
        let losers = self.trial(&required, Reasoning::Complete, |trial| trial.cheapest_losers())?;
        Ok(losers.map(|losers| {
            let details = losers.iter().map(|&loser| self.hypotheses.details.of(loser));
            let units: i128 = details.map(Details::cost_in_units).sum();
            let (whole, part) = (units / Details::UNITS_PER_COST, units % Details::UNITS_PER_COST);
            let cost = match part {
                0 => whole as f64,
                _ => units as f64 / Details::UNITS_PER_COST as f64,
            };
            Repair { cost, hypotheses: losers.iter().map(|loser| loser.term).collect() }
        }))
    }
}

impl Trial<'_> {
    /// Oldest first. There are none if no withdrawal makes room.
    pub(super) fn cheapest_losers(&mut self) -> Result<Option<Vec<Hypothesis>>, Error> {
        let weights = Weights::new(self);
        let Some(mut conflicts) = self.make_room(|&own| (weights.of(own), own))? else {
            return Ok(None);
        };
        let mut sets = HittingSets::new(&self.tms.effort);
        let patience = if self.tms.is_complete() { 1 } else { PATIENCE_WITH_PROPAGATION };
        let steps = patience.saturating_mul(self.tms.effort.tuning.hitting_sets);
        let mut effort = self.tms.effort.capped(steps);
        while !conflicts.is_empty() {
            conflicts.drain(..).for_each(|conflict| sets.hit(&conflict, |own| weights.of(own)));
            let losers = match self.next_losers(&mut sets, &effort)? {
                Next::Try(losers) => losers,
                Next::Hopeless => return Ok(None),
                Next::AskSolver => match self.losers_by_solver(&weights)? {
                    Some(losers) => return self.keep_all_that_fit(&losers).map(Some),
                    None if self.tms.is_complete() => return Ok(None),
                    // There is no design, but propagation cannot tell, so the conflicts must do.
                    None => {
                        effort = self.tms.effort.clone();
                        sets.cheapest(&effort)?.unwrap_or_default()
                    }
                },
            };
            conflicts = self.keep_all_but(&losers)?;
        }
        Ok(Some(self.aside()))
    }

    fn next_losers(&self, sets: &mut HittingSets, effort: &Effort) -> Result<Next, Halt> {
        match sets.cheapest(effort) {
            Ok(losers) => Ok(losers.map_or(Next::Hopeless, Next::Try)),
            Err(Halt::OutOfEffort) => Ok(Next::AskSolver),
            Err(halt) => Err(halt),
        }
    }

    /// Sets the losers aside, and holds each other hypothesis that fits. Returns the conflicts of
    /// those that do not.
    fn keep_all_but(&mut self, losers: &[Hypothesis]) -> Result<Vec<Conflict>, Error> {
        losers.iter().for_each(|&loser| self.set_aside(loser));
        let mut conflicts = Vec::new();
        for hypothesis in self.aside().into_iter().rev() {
            if losers.binary_search(&hypothesis).is_err() {
                conflicts.extend(self.try_hold(hypothesis)?);
            }
        }
        Ok(conflicts)
    }

    /// Of the solver's losers, those that really must go. With propagation they may be fewer.
    fn keep_all_that_fit(&mut self, losers: &[Hypothesis]) -> Result<Vec<Hypothesis>, Error> {
        self.keep_all_but(losers)?;
        for &loser in losers.iter().rev() {
            self.try_hold(loser)?;
        }
        Ok(self.aside())
    }

    fn losers_by_solver(&mut self, weights: &Weights) -> Result<Option<Vec<Hypothesis>>, Error> {
        cov_mark::hit!(cheapest_repair_by_solver);
        for hypothesis in self.hypotheses.clone().into_iter().rev() {
            self.set_aside(hypothesis);
        }
        let costs: Vec<_> =
            self.hypotheses.iter().map(|&own| (weights.of(own), !own.term)).collect();
        let Some(paid) = self.tms.cheapest_to_pay(&costs)? else { return Ok(None) };
        Ok(Some(paid.into_iter().map(|place| self.hypotheses[place]).collect()))
    }
}

enum Next {
    Try(Vec<Hypothesis>),
    Hopeless,
    AskSolver,
}

/// Positive whole numbers that rank sets of hypotheses as their costs do. One that is free weighs
/// 1, so that it is kept where it can be; all those together weigh less than any real cost.
struct Weights(rustc_hash::FxHashMap<Hypothesis, i128>);

impl Weights {
    fn new(trial: &Trial) -> Self {
        let details = &trial.tms.hypotheses.details;
        let costs = trial.hypotheses.iter().map(|&own| (own, details.of(own).cost_in_units()));
        let costs: Vec<_> = costs.collect();
        let common = costs.iter().fold(0, |common, own| num_integer::gcd(common, own.1)).max(1);
        let scale = 1 + costs.iter().filter(|own| own.1 == 0).count() as i128;
        Self(costs.into_iter().map(|(own, cost)| (own, (cost / common * scale).max(1))).collect())
    }

    fn of(&self, hypothesis: Hypothesis) -> i128 {
        self.0[&hypothesis]
    }
}
