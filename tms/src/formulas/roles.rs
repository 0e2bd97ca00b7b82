//! What compiling knew and the stored constraints do not show. Judging redundancy needs it.

use std::ops::Range;

use super::Clauses;
use crate::Note;
use crate::constraints::{Key, Kind};

/// How many clauses, sums and arithmetic constraints a set has.
type Counts = [usize; 3];

#[derive(Clone, Debug, Default)]
pub(crate) struct Roles {
    /// For each kind, the rising places of those that define helpers and so rule nothing out.
    definitions: [Vec<Range<usize>>; 3],
    /// The helpers with lower numbers are defined. Later ones were made by hand.
    pub(crate) defined_helpers: usize,
    /// The notes of what was left out because it always holds.
    pub(crate) tautologies: Vec<Note>,
}

impl Roles {
    /// For each of a set's keys in turn, whether it is a definition.
    pub(crate) fn are_definitions(&self, keys: &[Key]) -> impl Iterator<Item = bool> {
        let mut seen = Counts::default();
        keys.iter().map(move |key| {
            let kind = match key.kind() {
                Kind::Clause(_) => 0,
                Kind::Sum(_) => 1,
                Kind::Arithmetic(_) | Kind::Quantity(_) => 2,
            };
            let (ranges, place) = (&self.definitions[kind], seen[kind]);
            seen[kind] += 1;
            let nearest = ranges.get(ranges.partition_point(|range| range.end <= place));
            nearest.is_some_and(|range| range.contains(&place))
        })
    }
}

impl Clauses {
    /// Drops the notes of what always holds. They are otherwise kept as long as the set is, even if
    /// it mentions no proposition.
    #[doc(hidden)]
    pub fn without_tautologies(mut self) -> Self {
        if let Some(roles) = &mut self.roles {
            roles.tautologies.clear();
        }
        self
    }

    pub(super) fn counts(&self) -> Counts {
        [self.iter().len(), self.sums.len(), self.arithmetic.len()]
    }

    #[cold]
    pub(super) fn note_tautology(&mut self, note: Note) {
        let tautologies = &mut self.roles.get_or_insert_default().tautologies;
        if tautologies.last() != Some(&note) {
            tautologies.push(note);
        }
    }

    /// Says that all that came after `start` is definitions, and that every helper now has one.
    pub(super) fn note_definitions(&mut self, start: Counts) {
        if self.helpers == 0 {
            return;
        }
        let end = self.counts();
        let roles = self.roles.get_or_insert_default();
        roles.defined_helpers = self.helpers;
        for kind in (0..end.len()).filter(|&kind| start[kind] < end[kind]) {
            roles.definitions[kind].push(start[kind]..end[kind]);
        }
    }
}
