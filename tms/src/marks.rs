//! A set of propositions that is emptied in constant time.

use crate::Prop;

/// A proposition is a member when its stamp is past `emptied`.
#[derive(Debug, Default)]
pub(crate) struct Marks {
    stamps: Vec<u64>,
    emptied: u64,
}

impl Marks {
    pub(crate) fn clear(&mut self) {
        self.emptied += 1;
    }

    #[inline]
    pub(crate) fn contains(&self, prop: Prop) -> bool {
        self.stamps.get(prop.index()).is_some_and(|&stamp| stamp > self.emptied)
    }

    /// Returns whether `prop` is new to the set.
    #[inline]
    pub(crate) fn insert(&mut self, prop: Prop) -> bool {
        if prop.index() >= self.stamps.len() {
            self.stamps.resize(prop.index() + 1, 0);
        }
        std::mem::replace(&mut self.stamps[prop.index()], self.emptied + 1) <= self.emptied
    }
}
