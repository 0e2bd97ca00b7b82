//! An ordered set of numbers that is tiny when small, and stays quick to change when large.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::hash_map::Entry;
use std::hash::Hash;

const RUN: usize = 128;

/// The items are in ascending order. A large set is split into runs. No run is empty or longer
/// than `RUN`, and any two neighbouring runs together hold more than half of `RUN`.
#[derive(Clone, Debug)]
pub(crate) enum Bucket {
    Small(SmallVec<[u64; 2]>),
    Large(Vec<Vec<u64>>),
}

impl Default for Bucket {
    fn default() -> Self {
        Self::Small(SmallVec::new())
    }
}

/// Where a scan of a bucket stopped, so that it can go on without a search. A stale one is harmless.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cursor {
    run: u32,
    position: u32,
}

impl Cursor {
    /// The greatest of some items below `limit` that `accepts`.
    #[inline(always)]
    fn scan(
        &mut self,
        items: &[u64],
        limit: u64,
        accepts: &mut impl FnMut(u64) -> bool,
    ) -> Option<u64> {
        let guess = self.position as usize;
        let end = if items.get(guess) == Some(&limit) { guess } else { count_below(items, limit) };
        for (position, &item) in items[..end].iter().enumerate().rev() {
            if accepts(item) {
                self.position = position as u32;
                return Some(item);
            }
        }
        None
    }
}

/// How many of the items are below `limit`. That is most often all of them.
#[inline]
fn count_below(items: &[u64], limit: u64) -> usize {
    if items.last().is_none_or(|&last| last < limit) {
        items.len()
    } else {
        if items[0] >= limit { 0 } else { items.partition_point(|&item| item < limit) }
    }
}

/// The last run that starts at or below `item`, or else the first.
#[inline]
fn run_of(runs: &[Vec<u64>], item: u64) -> usize {
    if runs[runs.len() - 1][0] <= item {
        runs.len() - 1
    } else {
        runs.partition_point(|run| run[0] <= item).saturating_sub(1)
    }
}

impl Bucket {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Self::Small(items) if items.is_empty())
    }

    /// Whether it has more than a few items.
    #[inline]
    pub(crate) fn exceeds(&self, few: usize) -> bool {
        match self {
            Self::Small(items) => items.len() > few,
            Self::Large(_) => true,
        }
    }

    #[inline]
    pub(crate) fn first(&self) -> Option<u64> {
        match self {
            Self::Small(items) => items.first().copied(),
            Self::Large(runs) => runs.first()?.first().copied(),
        }
    }

    #[inline]
    pub(crate) fn last(&self) -> Option<u64> {
        match self {
            Self::Small(items) => items.last().copied(),
            Self::Large(runs) => runs.last()?.last().copied(),
        }
    }

    pub(crate) fn contains(&self, item: u64) -> bool {
        self.below(item + 1) == Some(item)
    }

    #[inline]
    pub(crate) fn insert(&mut self, item: u64) {
        match self {
            Self::Small(items)
                if items.len() < RUN && items.last().is_none_or(|&last| last < item) =>
            {
                items.push(item)
            }
            Self::Small(items) if items.len() < RUN => items.insert(count_below(items, item), item),
            Self::Small(items) => {
                *self = Self::Large(vec![items.to_vec()]);
                self.insert_in_run(item);
            }
            Self::Large(_) => self.insert_in_run(item),
        }
    }

    fn insert_in_run(&mut self, item: u64) {
        let Self::Large(runs) = self else { return };
        let at = run_of(runs, item);
        let position = count_below(&runs[at], item);
        if position == RUN && at + 1 == runs.len() {
            // Most items come in ascending order, and then the runs stay full.
            runs.push(Vec::with_capacity(RUN));
            return runs[at + 1].push(item);
        }
        runs[at].insert(position, item);
        if runs[at].len() > RUN {
            let upper = runs[at].split_off(RUN / 2);
            runs[at].shrink_to_fit();
            runs.insert(at + 1, upper);
        }
    }

    /// Adds an item, or takes it out.
    #[inline]
    pub(crate) fn set(&mut self, item: u64, is_present: bool) {
        if is_present { self.insert(item) } else { self.remove(item) }
    }

    #[inline]
    pub(crate) fn remove(&mut self, item: u64) {
        match self {
            Self::Small(items) if items.last() == Some(&item) => drop(items.pop()),
            Self::Small(items) => drop(items.binary_search(&item).map(|at| items.remove(at))),
            Self::Large(_) => self.remove_from_run(item),
        }
    }

    fn remove_from_run(&mut self, item: u64) {
        let Self::Large(runs) = self else { return };
        let at = run_of(runs, item);
        let position = count_below(&runs[at], item + 1).saturating_sub(1);
        if runs[at][position] != item {
            return;
        }
        runs[at].remove(position);
        let can_merge = |&left: &usize| {
            let sizes = runs.get(left..left + 2).map(|pair| (pair[0].len(), pair[1].len()));
            sizes.is_some_and(|(a, b)| a + b <= RUN / 2 || a.min(b) == 0)
        };
        let Some(left) = [at.saturating_sub(1), at].into_iter().find(can_merge) else { return };
        let right = runs.remove(left + 1);
        runs[left].extend(right);
        if runs.len() == 1 {
            *self = Self::Small(runs.remove(0).into());
        }
    }

    /// The greatest item below `limit` that `accepts`. The cursor is left on it.
    #[inline(always)]
    pub(crate) fn find_below(
        &self,
        limit: u64,
        cursor: &mut Cursor,
        mut accepts: impl FnMut(u64) -> bool,
    ) -> Option<u64> {
        let (mut items, mut earlier): (&[u64], &[Vec<u64>]) = match self {
            Self::Small(items) => (items, &[]),
            Self::Large(runs) => {
                let guess = cursor.run as usize;
                let guessed = runs.get(guess).and_then(|run| run.get(cursor.position as usize));
                let run = if guessed == Some(&limit) { guess } else { run_of(runs, limit) };
                (&runs[run], &runs[..run])
            }
        };
        loop {
            cursor.run = earlier.len() as u32;
            if let Some(item) = cursor.scan(items, limit, &mut accepts) {
                return Some(item);
            }
            let (run, rest) = earlier.split_last()?;
            (items, earlier) = (run, rest);
        }
    }

    #[inline]
    pub(crate) fn below(&self, limit: u64) -> Option<u64> {
        let newest = self.last()?;
        if newest < limit { Some(newest) } else { self.search_below(limit) }
    }

    fn search_below(&self, limit: u64) -> Option<u64> {
        self.find_below(limit, &mut Cursor::default(), |_| true)
    }

    /// An item chosen uniformly at random. `random` gives a number below its argument.
    #[inline]
    pub(crate) fn pick(&self, random: &mut impl FnMut(usize) -> usize) -> u64 {
        match self {
            Self::Small(items) => items[random(items.len())],
            // Runs are over a quarter full on average, so this takes few tries.
            Self::Large(runs) => loop {
                if let Some(&item) = runs[random(runs.len())].get(random(RUN)) {
                    break item;
                }
            },
        }
    }

    /// The items from `first` up, in order.
    pub(crate) fn from(&self, first: u64) -> impl Iterator<Item = u64> {
        let (start, runs): (&[u64], &[Vec<u64>]) = match self {
            Self::Small(items) => (items, &[]),
            Self::Large(runs) => {
                let at = run_of(runs, first);
                (&runs[at], &runs[at + 1..])
            }
        };
        start[count_below(start, first)..].iter().chain(runs.iter().flatten()).copied()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = u64> {
        self.from(0)
    }
}

/// Buckets by key. None is empty.
pub(crate) struct Buckets<K = u64>(pub(crate) FxHashMap<K, Bucket>);

impl<K> Default for Buckets<K> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<K: Hash + Eq> Buckets<K> {
    /// Adds an item under a key, or takes it out.
    #[inline]
    pub(crate) fn set(&mut self, key: K, item: u64, is_present: bool) {
        match self.0.entry(key) {
            entry if is_present => entry.or_default().insert(item),
            Entry::Occupied(mut entry) => {
                entry.get_mut().remove(item);
                if entry.get().is_empty() {
                    entry.remove();
                }
            }
            Entry::Vacant(_) => {}
        }
    }

    #[inline]
    pub(crate) fn items(&self, key: K) -> impl Iterator<Item = u64> + use<'_, K> {
        self.0.get(&key).into_iter().flat_map(Bucket::iter)
    }
}

#[cfg(test)]
mod tests {
    use super::{Bucket, Cursor};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use std::collections::BTreeSet;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

        #[test]
        fn equals_a_tree_set(runs in prop::collection::vec((any::<bool>(), 0..900u64, 1..300u64), 0..30)) {
            let (mut bucket, mut model) = (Bucket::default(), BTreeSet::new());
            let mut cursor = Cursor::default();
            for (inserts, first, count) in runs {
                for item in first..first + count {
                    if !inserts {
                        model.remove(&item);
                        bucket.remove(item);
                    } else if model.insert(item) {
                        bucket.insert(item);
                    }
                    prop_assert_eq!(bucket.below(item), model.range(..item).next_back().copied());
                }
                prop_assert!(bucket.iter().eq(model.iter().copied()));
                prop_assert_eq!(bucket.is_empty(), model.is_empty());
                let next = |&last: &u64| bucket.find_below(last, &mut cursor, |item| item % 3 > 0);
                let scanned = std::iter::successors(Some(u64::MAX), next).skip(1);
                prop_assert!(scanned.eq(model.iter().rev().copied().filter(|item| item % 3 > 0)));
            }
        }
    }
}
