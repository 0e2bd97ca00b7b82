//! The whole state as a value: made in constant time, restored at the cost of what changed.

use crate::World;
use cool_objects::{DataVersion, Epoch, Foreign, Value, VariablesVersion};

/// The state of objects, arrays, tables, beliefs and facts.
#[derive(Clone)]
pub struct Snapshot {
    data: DataVersion,
    /// Absent inside a selector, where the beliefs cannot change and must not be disturbed.
    beliefs: Option<cool_tms::Version>,
    beliefs_have_changed: bool,
    facts: cool_rules::Version,
}

impl Snapshot {
    /// Whether it was taken inside a selector, and so holds no beliefs.
    pub fn is_inside_selector(&self) -> bool {
        self.beliefs.is_none()
    }
}

impl Foreign for Snapshot {
    fn kind(&self) -> &'static str {
        "snapshot"
    }
}

/// What a choice point goes back to: a snapshot, and the variables too.
pub struct Moment {
    state: Snapshot,
    variables: VariablesVersion,
}

impl World {
    /// Names the present state.
    #[inline]
    pub fn snapshot(&mut self) -> Snapshot {
        Snapshot {
            data: self.heap.mark_data(),
            beliefs: (!self.selecting).then(|| self.tms.mark()),
            beliefs_have_changed: self.beliefs_have_changed,
            facts: self.rules.mark(&mut self.heap),
        }
    }

    /// Goes to a state. No daemon runs.
    #[inline]
    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.heap.restore_data(&snapshot.data);
        self.rules.restore(&mut self.heap, &snapshot.facts);
        self.beliefs_have_changed = snapshot.beliefs_have_changed;
        if let Some(beliefs) = &snapshot.beliefs {
            self.selecting = false;
            self.tms.restore(beliefs);
        }
    }

    /// A value that will stay as it is when all that was done since an epoch is undone.
    pub fn carry_out(&mut self, value: Value, since: Epoch) -> Value {
        let (copy, objects) = self.heap.copy_made_since(value, since);
        objects.into_iter().for_each(|object| self.detach_beliefs(object));
        copy
    }

    /// Names the present state and variables.
    #[inline]
    pub fn moment(&mut self) -> Moment {
        Moment { state: self.snapshot(), variables: self.heap.mark_variables() }
    }

    /// Whether the beliefs have been changed, even if only back to what they were.
    pub fn have_beliefs_changed_since(&mut self, moment: &Moment) -> bool {
        moment.state.beliefs.as_ref().is_some_and(|then| *then != self.tms.mark())
    }

    /// Goes to a state and its variables.
    #[inline]
    pub fn go_back(&mut self, moment: &Moment) {
        self.restore(&moment.state);
        self.heap.restore_variables(&moment.variables);
    }
}
