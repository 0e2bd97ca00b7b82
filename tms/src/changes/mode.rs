//! Changing the mode of reasoning.

use super::daemons::Watched;
use crate::versions::Record;
use crate::{Error, Reasoning, Tms};

impl Tms {
    /// Changes the mode. This is a change like any other: versions keep it, and it queues daemons.
    ///
    /// Hypotheses that prove to be inconsistent are withdrawn; newer beats older. If the clauses
    /// and premises allow nothing, it fails with a [`Contradiction`](crate::Contradiction).
    pub fn set_reasoning(&mut self, reasoning: Reasoning) -> Result<(), Error> {
        self.open()?;
        let old = self.reasoning;
        if reasoning == old {
            return Ok(());
        }
        (self.network.beliefs.keeps_journal, self.changed) = (false, None);
        let [before, between, after] = self.switch_mode(reasoning).inspect_err(|_| {
            self.reasoning = old;
            self.roll_back();
        })?;
        self.daemons.wake_for(&before, &between, &after, &self.losers, None, &mut self.log);
        self.losers.iter().for_each(|&loser| self.log.record(Record::Hold(loser)));
        self.log.record(Record::SetReasoning(old));
        self.publish_withdrawn();
        Ok(())
    }

    /// Returns the watched values before, between and after.
    fn switch_mode(&mut self, reasoning: Reasoning) -> Result<[Watched; 3], Error> {
        let before = self.values_of(self.daemons.watched())?;
        let old = std::mem::replace(&mut self.reasoning, reasoning);
        self.make_room()?;
        let after = self.values_now(&before)?;
        self.reasoning = old;
        let between = self.values_now(&before)?;
        self.reasoning = reasoning;
        Ok([before, between, after])
    }
}
