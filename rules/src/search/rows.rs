//! Noting a candidate's [rows](crate::memo::Rows), and skipping it on their evidence.
//!
//! Rows only ever save a search. Whatever might be a match is searched for in the usual way.

use super::Search;
use crate::Context;
use crate::memo::{Reason, Remembering, Rows};
use crate::plan::Filter;
use smallvec::SmallVec;

/// The rows that are being noted, for the candidate at one level. The levels below it skip nothing.
pub(super) struct Noting {
    pub(super) level: usize,
    list: usize,
    pub(super) rows: Rows,
}

/// Only the matches are wanted in which some pick, from a level on, is at least `id`.
#[derive(Clone, Copy)]
pub(crate) struct Floor {
    pub(crate) id: u64,
    pub(crate) from_level: usize,
}

impl<C: Context> Search<'_, C> {
    /// An inner condition wants just one match. A belief that fails must be searched for, since the
    /// partial match then waits for it.
    #[inline(always)]
    pub(super) fn can_use_rows(&self) -> bool {
        self.negations == 0 && self.noting.is_none() && !self.consults_beliefs
    }

    /// Whether the candidate at a level may have a match that is wanted. If its rows would tell and it
    /// has none, the search will note them.
    #[inline(always)]
    pub(super) fn is_worth_searching(
        &mut self,
        remembering: &Remembering,
        list: usize,
        level: usize,
    ) -> Result<bool, C::Error> {
        let has_postponed = !remembering.postponed.is_empty();
        let variables = remembering.row_variables.get(level);
        let Some(variables) = variables.filter(|_| has_postponed || self.floor.is_some()) else {
            return Ok(true);
        };
        self.context.tick()?;
        let (memo, id) = (&self.context.parts().engine.memo, self.trail.picks[level]);
        let Some(rows) = memo.lists[list].rows.get(&id) else {
            self.noting = Some(Noting { level, list, rows: Rows::default() });
            return Ok(true);
        };
        if let Some(Floor { id, from_level }) = self.floor
            && rows.newest < id
            && self.trail.picks[from_level..level].iter().all(|&pick| pick < id)
        {
            return Ok(false);
        }
        if rows.is_full() || !has_postponed {
            return Ok(true);
        }
        // A test may run COOL code, during which the memo cannot be borrowed.
        let (values, count) = (SmallVec::<[_; 4]>::from_slice(&rows.values), rows.count);
        for row in 0..count {
            let row = &values[row * variables.len()..];
            variables.iter().zip(row).for_each(|(&var, &value)| self.trail.values[var] = value);
            if self.might_pass(&remembering.postponed)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the postponed filters hold of a row, or signal an error that a search must judge.
    #[inline(always)]
    fn might_pass(&mut self, filters: &[Filter]) -> Result<bool, C::Error> {
        let was_learning = std::mem::take(&mut self.is_learning);
        let holds = filters.iter().try_fold(true, |holds, own| Ok(holds && self.verdict(own)?));
        self.is_learning = was_learning;
        holds.or_else(|error| if C::is_fatal(&error) { Err(error) } else { Ok(true) })
    }

    /// Notes that the candidates which are open have passed every step.
    #[inline]
    pub(super) fn note_row(&mut self, remembering: &Remembering) {
        let Some(Noting { level, rows, .. }) = &mut self.noting else {
            return self.trail.reasons.push(Reason::UNKNOWN);
        };
        let values = remembering.row_variables[*level].iter().map(|&var| self.trail.values[var]);
        rows.add(values, &self.trail.picks[*level..]);
        self.trail.reasons.push(Reason::ROW);
        if let Some(Noting { level, list, rows }) = self.noting.take_if(|own| own.rows.is_full()) {
            // That they are too many is kept too, so that the levels below can keep their own.
            self.context.parts().engine.memo.keep_rows(list, self.trail.picks[level], rows, &[]);
        }
    }

    /// Leaves out what is left of the levels from `levels` on, unless their rows are being noted.
    pub(crate) fn prune_to(&mut self, levels: usize) {
        if self.noting.as_ref().is_none_or(|noting| noting.level >= levels) {
            self.noting = None;
            self.close_to(levels);
        }
    }
}
