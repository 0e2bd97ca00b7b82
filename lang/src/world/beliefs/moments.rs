//! Telling whether something was done in a state that has since been left.
//!
//! Moments are numbered in the order that they happen. A version lists the runs of numbers in its
//! own past, so restoring it drops the moments of other branches and brings back its own.

use std::ops::RangeInclusive;
use std::rc::Rc;

/// A point in the history of the beliefs.
pub type Moment = usize;

/// The moments in one version's past, as rising runs.
#[derive(Clone, Default)]
pub(super) struct Past(Option<Rc<im::Vector<RangeInclusive<Moment>>>>);

impl super::Beliefs {
    /// A new moment, which is part of this state and of those that follow from it.
    pub fn moment(&mut self) -> Moment {
        self.last_moment += 1;
        let now = self.last_moment;
        let runs = Rc::make_mut(self.past.0.get_or_insert_default());
        match runs.back_mut() {
            Some(run) if run.end() + 1 == now => *run = *run.start()..=now,
            _ => runs.push_back(now..=now),
        }
        now
    }

    /// Whether there is any moment that the present state does not follow from.
    #[inline]
    pub fn has_left_a_moment(&self) -> bool {
        let first_run = || self.past.0.as_ref()?.front();
        self.last_moment > 0 && first_run() != Some(&(1..=self.last_moment))
    }

    /// Records that a class with instances has changed. Definitions outlast backtracking, so every
    /// version is behind until it [catches up](Self::catch_up).
    pub fn note_definition(&mut self) {
        self.definitions += 1;
    }

    /// Whether this version's objects may lack what a later definition asks of them.
    #[inline]
    pub fn is_behind_definitions(&self) -> bool {
        self.definitions_followed != self.definitions
    }

    /// Records that this version's objects are being brought up to date.
    pub fn catch_up(&mut self) {
        self.definitions_followed = self.definitions;
    }

    /// Whether the present state follows from that moment.
    pub fn follows(&self, moment: Moment) -> bool {
        let order =
            |run: &RangeInclusive<Moment>| moment.clamp(*run.start(), *run.end()).cmp(&moment);
        self.past.0.as_ref().is_some_and(|runs| runs.binary_search_by(order).is_ok())
    }
}
