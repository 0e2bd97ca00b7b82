//! The passes of a depth-first reaction, in a run where others pick their facts at random.

use cool_lang::{Machine, Result};
use cool_rules::{Match, Pass};

/// One pass after another. Its times are the run's count of moves, which rises with each change.
#[derive(Default)]
pub(super) struct Sweep {
    pass: Pass,
    pass_began: usize,
    /// When the latest whole pass began.
    last_pass_began: Option<usize>,
}

impl Sweep {
    /// Tries the next combination, and says whether `found` now holds a match. At the end of a
    /// pass it gives `None`, and begins another.
    pub(super) fn step(
        &mut self,
        machine: &mut Machine,
        found: &mut Match,
        now: usize,
    ) -> Result<Option<bool>> {
        let outcome = self.pass.step(machine, found)?;
        if outcome.is_none() {
            self.last_pass_began = Some(self.pass_began);
            (self.pass, self.pass_began) = (Pass::default(), now);
        }
        Ok(outcome)
    }

    /// Whether a whole pass has been made since the last change.
    pub(super) fn is_exhausted(&self, now: usize) -> bool {
        self.last_pass_began == Some(now)
    }
}
