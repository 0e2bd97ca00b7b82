//! The whole state as a value: made in constant time, restored at the cost of what changed.

use crate::{BeliefsVersion, World};
use cool_objects::{DataVersion, Epoch, Foreign, Value, VariablesVersion};

/// The state of objects, arrays, tables, beliefs and facts.
#[derive(Clone)]
pub struct Snapshot {
    data: DataVersion,
    beliefs: BeliefsVersion,
    facts: cool_rules::Version,
}

impl Snapshot {
    /// Whether it was taken inside a selector, and so holds no beliefs.
    pub fn is_inside_selector(&self) -> bool {
        self.beliefs.is_inside_selector()
    }
}

impl Foreign for Snapshot {
    fn kind(&self) -> &'static str {
        "snapshot"
    }
}

/// What a choice point goes back to: a snapshot, and the variables too.
pub struct Savepoint {
    state: Snapshot,
    variables: VariablesVersion,
}

impl World {
    /// Names the present state.
    #[inline]
    pub fn snapshot(&mut self) -> Snapshot {
        Snapshot {
            data: self.heap.mark_data(),
            beliefs: self.beliefs.mark(),
            facts: self.rules.mark(&mut self.heap),
        }
    }

    /// Goes to a state. No daemon runs.
    #[inline(always)]
    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.heap.restore_data(&snapshot.data);
        self.rules.restore(&mut self.heap, &snapshot.facts);
        self.beliefs.restore(&snapshot.beliefs);
    }

    /// A copy of `value` that will not change when everything done since an epoch is undone. Only
    /// the mutable parts that were made since then are copied.
    pub fn copy_out(&mut self, value: Value, since: Epoch) -> Value {
        let (copy, objects) = self.heap.copy_made_since(value, since);
        if !objects.is_empty() {
            self.detach_beliefs(&objects);
        }
        copy
    }

    /// Names the present state and variables.
    #[inline]
    pub fn savepoint(&mut self) -> Savepoint {
        Savepoint { state: self.snapshot(), variables: self.heap.mark_variables() }
    }

    /// Whether the beliefs have been changed, even if only back to what they were.
    pub fn have_beliefs_changed_since(&mut self, savepoint: &Savepoint) -> bool {
        self.beliefs.has_changed_since(&savepoint.state.beliefs)
    }

    /// Goes to a state and its variables.
    #[inline(always)]
    pub fn restore_savepoint(&mut self, savepoint: &Savepoint) {
        self.restore(&savepoint.state);
        self.heap.restore_variables(&savepoint.variables);
    }
}
