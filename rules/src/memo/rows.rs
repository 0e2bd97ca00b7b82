//! The partial joins that are kept: for a candidate that is alive, a row for each way in which the
//! rest of the steps can be matched.
//!
//! Whatever could add a row drops them all. A row that has stopped holding stays, and only costs a search.

use super::{Memo, Reason};
use crate::search::TOP;
use cool_objects::Value;
use smallvec::SmallVec;

const MOST_ROWS: usize = 64;
const BYTES_PER_CANDIDATE: usize = 96;

#[derive(Default)]
pub(crate) struct Rows {
    pub(crate) count: usize,
    /// Row after row, the values that the postponed filters need.
    pub(crate) values: SmallVec<[Value; 2]>,
    /// No row has a newer element.
    pub(crate) newest: u64,
}

impl Rows {
    pub(crate) fn add(&mut self, values: impl Iterator<Item = Value>, picks: &[u64]) {
        self.count += 1;
        self.values.extend(values);
        self.newest = picks.iter().copied().fold(self.newest, u64::max);
        if self.is_full() {
            (self.values, self.newest) = (SmallVec::new(), TOP);
        }
    }

    /// Whether they were too many to keep, and so say nothing.
    pub(crate) fn is_full(&self) -> bool {
        self.count > MOST_ROWS
    }

    fn bytes(&self) -> usize {
        BYTES_PER_CANDIDATE + size_of_val(&self.values[..])
    }
}

impl Memo {
    /// Keeps a candidate's rows, until any of the reasons why there are no more goes.
    pub(crate) fn keep_rows(&mut self, list: usize, id: u64, rows: Rows, reasons: &[Reason]) {
        self.bytes += rows.bytes();
        self.lists[list].rows.insert(id, rows);
        self.watch_all(list, id, reasons);
    }

    #[inline]
    pub(super) fn drop_rows(&mut self, list: usize, id: u64) {
        let kept = &mut self.lists[list].rows;
        if !kept.is_empty()
            && let Some(rows) = kept.remove(&id)
        {
            self.bytes = self.bytes.saturating_sub(rows.bytes());
        }
    }
}
