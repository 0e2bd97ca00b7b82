//! Which propositions may have changed, for a caller that keeps something in step with them.

use crate::network::labels::Event;
use crate::{Prop, Tms};

impl Tms {
    /// Every proposition whose truth may have changed since [`track_changes`](Self::track_changes),
    /// some more than once. `None` means that any may have, as after a restore or in complete mode.
    pub fn changed(&self) -> Option<&[Prop]> {
        self.changed.as_deref().filter(|_| self.pending.is_none())
    }

    /// Starts the list of [`changed`](Self::changed) propositions afresh.
    pub fn track_changes(&mut self) {
        self.changed = (self.pending.is_none() && !self.is_complete()).then(Vec::new);
    }

    /// Adds the journal of a finished change. A list that nobody reads is given up.
    pub(crate) fn list_changes(&mut self) {
        let Some(changed) = &mut self.changed else { return };
        let events = self.network.beliefs.journal.iter();
        changed.extend(events.map(
            |&(Event::Gained(term) | Event::Lost(term) | Event::Tightened(term))| term.prop(),
        ));
        if changed.len() > self.propositions.count() {
            self.changed = None;
        }
    }
}
