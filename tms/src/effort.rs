//! How much searching a question may do.
//!
//! All search pays steps into the caller's [`Budget`]. A step is roughly a microsecond of work, but
//! it is counted and not timed, so that answers repeat. Work that may be given up, such as one
//! engine's turn or the shrinking of a proof, also has a cap of its own.

use crate::{Budget, Error, Stop};

/// Why a search ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The whole run must end.
    Stopped(Stop),
    /// This search has reached its cap.
    OutOfEffort,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Stopped(stop) => stop.into(),
            Halt::OutOfEffort => Self::Interrupted,
        }
    }
}

/// The thresholds that choose between ways of searching. No answer may depend on them, apart from
/// how far a proof is shrunk. Tests vary them, so that small models reach every way.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "checking"), expect(unreachable_pub, reason = "only tests see it"))]
pub struct Tuning {
    /// The steps of the first turn of branch and bound.
    pub first_turn: u64,
    /// The steps that the SAT solver gets before that, beyond those of one descent.
    pub first_look: Option<u64>,
    /// With more literals than this, a model is mostly logic, and the SAT solver is favoured.
    pub mostly_logic: usize,
    /// How many violated constraints one attempt at mending a solution may deal with.
    pub remedies: usize,
    /// How many dead ends mending by flips may back out of.
    pub dead_ends: usize,
    /// A constraint with more terms than this is mended after the others.
    pub wide: usize,
    /// How often mending a solution may start again.
    pub restarts: usize,
    /// How many labels single questions may gain and lose before all propositions are surveyed.
    pub survey_patience: usize,
    /// How often suppositions may go through the whole model before long clauses get watches.
    pub watch_patience: usize,
    /// After so many options of a choice are refuted singly, the rest are decided together. The
    /// choice must have at least the square of this number.
    pub refuted_options: usize,
    /// An independent part with up to this many terms gets a solver of its own.
    pub small_part: usize,
    /// A sum is a decision diagram if that has up to this many nodes for each member.
    pub nodes_per_member: usize,
    /// The steps for finding a cheapest repair from conflicts alone, before the solver is asked.
    pub hitting_sets: u64,
    /// The steps for shrinking one proof, beyond an amount for each constraint of the model.
    pub shrinking: u64,
    /// That amount.
    pub shrinking_per_constraint: u64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            first_turn: 1 << 13,
            first_look: Some(1 << 11),
            mostly_logic: 20_000,
            remedies: usize::MAX,
            dead_ends: 32,
            wide: 2048,
            restarts: 16,
            survey_patience: 1 << 17,
            watch_patience: 2,
            refuted_options: 8,
            small_part: 4096,
            nodes_per_member: 64,
            hitting_sets: 1 << 13,
            shrinking: 400_000,
            shrinking_per_constraint: 16,
        }
    }
}

/// The budget, and a cap on one search.
#[derive(Clone, Debug)]
pub(crate) struct Effort {
    pub(crate) budget: Budget,
    pub(crate) tuning: Tuning,
    /// The search is given up when the budget has had more than this many steps.
    cap: u64,
}

impl Default for Effort {
    fn default() -> Self {
        Self { budget: Budget::default(), tuning: Tuning::default(), cap: u64::MAX }
    }
}

impl Effort {
    #[inline]
    pub(crate) fn spend(&self, steps: u64) -> Result<(), Halt> {
        self.budget.spend(steps)?;
        if self.budget.spent() > self.cap { Err(Halt::OutOfEffort) } else { Ok(()) }
    }

    /// An effort that ends after so many more steps, or with this one.
    pub(crate) fn capped(&self, steps: u64) -> Self {
        Self { cap: self.cap.min(self.budget.spent().saturating_add(steps)), ..self.clone() }
    }

    /// Gives `work` so many steps. It has no answer if those were too few.
    pub(crate) fn attempt<T>(
        &self,
        steps: u64,
        work: impl FnOnce(&Self) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        match work(&self.capped(steps)) {
            Err(Halt::OutOfEffort) => self.spend(0).map(|()| None),
            outcome => outcome.map(Some),
        }
    }
}
