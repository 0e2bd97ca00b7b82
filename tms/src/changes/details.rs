//! What a hypothesis costs and who made it.
//!
//! Most hypotheses have neither, so they are kept aside, by the hypothesis's age. That never
//! changes, so they stay with it through refusals and versions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::hypotheses::Hypothesis;
use crate::{Note, Term, Tms};

/// Details of hypotheses that have gone for good are dropped once there may be so many.
const FEWEST_TO_SWEEP: usize = 64;

/// What a selector may want to know of a hypothesis, beside its age and priority.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Details {
    /// What withdrawing it costs, to six decimals; 1 by default. Less than 0 counts as 0.
    pub cost: f64,
    /// Who or what assumed it.
    pub by: Option<Note>,
}

impl Default for Details {
    fn default() -> Self {
        Self { cost: 1.0, by: None }
    }
}

impl Details {
    /// No cost counts as more than this. Up to here, every whole number is exact.
    pub const MOST_COST: f64 = 1e15;
    pub(super) const UNITS_PER_COST: i128 = 1_000_000;

    /// The same, with another cost.
    pub fn cost(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    /// The same, assumed by someone.
    pub fn by(self, note: Note) -> Self {
        Self { by: Some(note), ..self }
    }

    /// The cost as a whole number, so that totals are exact.
    pub(super) fn cost_in_units(self) -> i128 {
        let cost = self.cost.clamp(0.0, Self::MOST_COST);
        let fraction = cost.fract() * Self::UNITS_PER_COST as f64;
        cost as i128 * Self::UNITS_PER_COST + fraction.round() as i128
    }
}

#[derive(Debug, Default)]
pub(crate) struct DetailsTable {
    by_age: FxHashMap<u64, Details>,
    /// Those of the hypotheses being made now.
    pub(super) current: Option<Details>,
    kept_by_last_sweep: usize,
}

impl DetailsTable {
    #[inline]
    pub(super) fn note_made(&mut self, hypothesis: Hypothesis) {
        if self.current.is_some() {
            self.give_current_to(hypothesis.made_at);
        }
    }

    #[cold]
    fn give_current_to(&mut self, age: u64) {
        self.by_age.extend(self.current.map(|details| (age, details)));
    }

    pub(super) fn of(&self, hypothesis: Hypothesis) -> Details {
        self.by_age.get(&hypothesis.made_at).copied().unwrap_or_default()
    }
}

impl Tms {
    /// Gives these details to whatever `change` assumes, or begins to assume.
    ///
    /// ```
    /// use cool_tms::{Details, Term, Tms};
    ///
    /// let mut tms = Tms::default();
    /// let sunroof = Term::from(tms.proposition());
    /// tms.with_details(Details::default().cost(2.5), |tms| tms.assume(sunroof))?;
    /// assert_eq!(tms.details(sunroof).cost, 2.5);
    /// # Ok::<(), cool_tms::Error>(())
    /// ```
    pub fn with_details<T>(&mut self, details: Details, change: impl FnOnce(&mut Self) -> T) -> T {
        let table = &self.hypotheses.details;
        if table.by_age.len() > FEWEST_TO_SWEEP + 2 * table.kept_by_last_sweep {
            self.sweep_details();
        }
        let outer = self.hypotheses.details.current.replace(details);
        let result = change(self);
        self.hypotheses.details.current = outer;
        result
    }

    /// The details of the hypothesis on a term's proposition, or the defaults if there is none.
    /// While a conflict is pending, the term being assumed counts too, as for [`priority`](Self::priority).
    pub fn details(&self, term: Term) -> Details {
        let hypothesis = self.held_or_proposed(term);
        hypothesis.map(|own| self.hypotheses.details.of(own)).unwrap_or_default()
    }

    /// The `by` of each hypothesis that is held, or that a version or a refusal could bring back.
    pub(crate) fn detail_notes(&mut self) -> impl Iterator<Item = Note> {
        if !self.hypotheses.details.by_age.is_empty() {
            self.sweep_details();
        }
        self.hypotheses.details.by_age.values().filter_map(|details| details.by)
    }

    fn sweep_details(&mut self) {
        let proposed = self.pending.as_ref().and_then(|pending| pending.proposed);
        let present = self.hypotheses.held().iter().chain(&self.losers).copied().chain(proposed);
        let ages: Vec<_> = present.chain(self.log.hypotheses()).map(|own| own.made_at).collect();
        let table = &mut self.hypotheses.details;
        // Counting all that were looked at keeps the cost of sweeps linear.
        table.kept_by_last_sweep = ages.len();
        let ages = FxHashSet::from_iter(ages);
        table.by_age.retain(|age, _| ages.contains(age));
    }
}
