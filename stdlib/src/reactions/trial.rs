//! Trying one reaction, and undoing it unless it is kept.

use super::definitions::Direction;
use super::orders::Scorer;
use super::settings::Settings;
use cool_lang::{Machine, Result, Savepoint};
use cool_objects::Value;
use cool_rules::Match;
use rustc_hash::FxHashMap;

/// A fact's frustration after its first refused trial. A trial may lose as much order as the
/// frustrations of its facts add up to.
const FIRST_FRUSTRATION: f64 = 0.01;

#[derive(PartialEq)]
pub(super) enum Verdict {
    Kept,
    Refused,
    /// Refused, and some fact's frustration has risen.
    Frustrated,
}

pub(super) struct Trials {
    pub(super) scorer: Scorer,
    /// The state before the trial. A refused one leaves it valid for the next.
    before: Option<Savepoint>,
    frustrations: FxHashMap<Value, f64>,
    /// The summed digests of what the kept reactions changed outside the facts.
    pub(super) side_effects: u64,
    /// This and the rest are buffers for one trial, kept to avoid allocating.
    facts: Vec<Value>,
    products: Vec<Value>,
    shares: Vec<f64>,
    shares_after: Vec<f64>,
}

impl Trials {
    pub(super) fn new(scorer: Scorer) -> Self {
        let (before, frustrations, side_effects, facts, products, shares, shares_after) =
            Default::default();
        Self { scorer, before, frustrations, side_effects, facts, products, shares, shares_after }
    }

    /// Notes that other code is about to run, and may change the state.
    pub(super) fn pause(&mut self) {
        self.before = None;
    }

    pub(super) fn is_frustrated(&self) -> bool {
        !self.frustrations.is_empty()
    }

    pub(super) fn attempt(
        &mut self,
        machine: &mut Machine,
        settings: &Settings,
        direction: &Direction,
        found: &Match,
    ) -> Result<Verdict> {
        self.facts.clear();
        self.facts.extend(
            found.elements.iter().filter_map(|&id| Some(machine.world.rules.element(id)?.object)),
        );
        let before = self.before.take().unwrap_or_else(|| machine.world.savepoint());
        let verdict = machine
            .keeping(&[], |machine| self.judge(machine, settings, direction, found, &before));
        if !matches!(verdict, Ok(Verdict::Kept)) {
            machine.world.restore_savepoint(&before);
            self.before = Some(before);
        }
        verdict
    }

    fn judge(
        &mut self,
        machine: &mut Machine,
        settings: &Settings,
        direction: &Direction,
        found: &Match,
        before: &Savepoint,
    ) -> Result<Verdict> {
        self.facts.iter().for_each(|&fact| machine.keep(fact));
        let old_order = self.scorer.total(machine, &self.facts, &mut self.shares)?;
        let makes_and_erases = machine.world.rules.makes_and_erases();
        let made =
            machine.call(direction.rule.action, &found.values[..direction.outer_variables])?;
        machine.keep(made);
        let world = &machine.world;
        self.products.clear();
        self.products.extend(
            self.facts
                .iter()
                .copied()
                .chain(world.heap.iter(made))
                .filter(|&fact| world.rules.element_of(fact).is_some()),
        );
        let gain = self.scorer.total(machine, &self.products, &mut self.shares_after)? - old_order;
        let frustration: f64 = if self.is_frustrated() {
            self.facts.iter().filter_map(|fact| self.frustrations.get(fact)).sum()
        } else {
            0.0
        };
        let is_accepted =
            if settings.needs_gain { gain + frustration > 0.0 } else { gain + frustration >= 0.0 };
        if is_accepted || gain == 0.0 {
            let (digest, world) = (machine.world.heap.digest(), &mut machine.world);
            let beliefs_changed = world.have_beliefs_changed_since(before);
            if digest == Default::default()
                && !beliefs_changed
                && makes_and_erases == world.rules.makes_and_erases()
            {
                return Ok(Verdict::Refused);
            }
            if is_accepted {
                self.side_effects = self
                    .side_effects
                    .wrapping_add(digest.other)
                    .wrapping_add(beliefs_changed.into());
                self.facts.iter().for_each(|fact| _ = self.frustrations.remove(fact));
                return Ok(Verdict::Kept);
            }
        }
        let Some(factor) = settings.frustration else { return Ok(Verdict::Refused) };
        let mut verdict = Verdict::Refused;
        for (&fact, _) in self.facts.iter().zip(&self.shares).filter(|(_, share)| **share < 0.0) {
            self.frustrations
                .entry(fact)
                .and_modify(|frustration| *frustration *= factor)
                .or_insert(FIRST_FRUSTRATION);
            verdict = Verdict::Frustrated;
        }
        Ok(verdict)
    }
}
