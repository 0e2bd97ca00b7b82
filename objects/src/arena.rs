//! Storage for heap objects of one kind. Nothing moves, and a freed entry keeps its contents
//! until it is claimed again, so a stale index is harmless and buffers can be reused.

use std::mem;

#[derive(Default)]
pub(crate) struct Arena<T> {
    pub(crate) items: Vec<T>,
    used: Vec<u64>,
    /// During a collection: the entries in use that have not been reached yet.
    unreached: Vec<u64>,
    /// No word of `used` before this one has a free bit.
    cursor: usize,
}

impl<T: Default> Arena<T> {
    #[inline(always)]
    pub(crate) fn claim(&mut self) -> (u32, &mut T) {
        let index = loop {
            match self.used.get_mut(self.cursor) {
                Some(&mut u64::MAX) => self.cursor += 1,
                Some(word) => {
                    let bit = word.trailing_ones();
                    *word |= 1 << bit;
                    break self.cursor * 64 + bit as usize;
                }
                None => self.grow(),
            }
        };
        (index as u32, &mut self.items[index])
    }

    #[cold]
    fn grow(&mut self) {
        self.used.push(0);
        self.items.resize_with(self.used.len() * 64, T::default);
    }

    pub(crate) fn in_use(&self) -> impl Iterator<Item = usize> {
        set_bits(&self.used)
    }

    /// A bit for each entry, set if it is in use.
    pub(crate) fn used(&self) -> &[u64] {
        &self.used
    }

    pub(crate) fn unreached(&self) -> impl Iterator<Item = usize> {
        set_bits(&self.unreached)
    }

    pub(crate) fn start_marking(&mut self) {
        self.unreached.clone_from(&self.used);
    }

    /// Marks an entry, and says whether it still has to be scanned.
    #[inline]
    pub(crate) fn reach(&mut self, index: usize) -> bool {
        let first_time = self.is_unreached(index);
        self.unreached[index / 64] &= !(1 << (index % 64));
        first_time
    }

    #[inline]
    pub(crate) fn is_unreached(&self, index: usize) -> bool {
        self.unreached[index / 64] >> (index % 64) & 1 == 1
    }

    /// Drops the contents of unreached entries, for kinds that own more than a small buffer.
    pub(crate) fn drop_unreached(&mut self) {
        for index in set_bits(&self.unreached) {
            mem::take(&mut self.items[index]);
        }
    }

    pub(crate) fn sweep(&mut self) {
        for (used, unreached) in self.used.iter_mut().zip(&self.unreached) {
            *used &= !unreached;
        }
        self.cursor = 0;
    }
}

fn set_bits(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(at, &word)| {
        let nonzero = |bits: u64| (bits != 0).then_some(bits);
        std::iter::successors(nonzero(word), move |bits| nonzero(bits & (bits - 1)))
            .map(move |bits| at * 64 + bits.trailing_zeros() as usize)
    })
}
