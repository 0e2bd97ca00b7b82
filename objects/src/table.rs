//! Hash tables that iterate in insertion order.
//!
//! Each entry carries its rank in that order, so undoing a removal puts it back in its place.

use crate::heap::Boxed;
use crate::write::Epoch;
use crate::{Heap, Value};
use hashbrown::HashTable;

/// How a table compares keys.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Equality {
    /// By [`Heap::eql`].
    Eql,
    /// By [`Heap::equal`].
    Equal,
    /// By [`Heap::equalp`], except that tables inside a key are compared by identity.
    Equalp,
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    hash: u64,
    pub(crate) key: Value,
    pub(crate) value: Value,
    pub(crate) rank: u64,
}

/// A mutable map from values to values.
pub struct Table {
    pub(crate) entries: HashTable<Entry>,
    equality: Equality,
    pub(crate) next_rank: u64,
    pub(crate) born: Epoch,
}

impl Table {
    pub(crate) fn new(equality: Equality, born: Epoch) -> Self {
        Self { entries: HashTable::new(), equality, next_rank: 0, born }
    }

    /// How many keys it has.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// How it compares keys.
    pub fn equality(&self) -> Equality {
        self.equality
    }

    /// The value under `key`.
    #[inline]
    pub fn get(&self, heap: &Heap, key: Value) -> Option<Value> {
        self.find(heap, key).1.map(|entry| entry.value)
    }

    /// Its keys and values, in the order that the keys were added.
    pub fn pairs(&self) -> Vec<(Value, Value)> {
        let mut entries: Vec<_> = self.entries.iter().collect();
        entries.sort_unstable_by_key(|entry| entry.rank);
        entries.into_iter().map(|entry| (entry.key, entry.value)).collect()
    }

    #[inline]
    fn find(&self, heap: &Heap, key: Value) -> (u64, Option<&Entry>) {
        let hash = heap.hash(key, self.equality);
        let same = |entry: &Entry| match self.equality {
            Equality::Eql => heap.eql(entry.key, key),
            Equality::Equal => entry.hash == hash && heap.equal(entry.key, key),
            Equality::Equalp => entry.hash == hash && heap.equalp_keys(entry.key, key),
        };
        (hash, self.entries.find(hash, same))
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + self.entries.capacity() * (size_of::<Entry>() + 1)
    }
}

impl Heap {
    /// Stores `value`, or removes the key if it is [`Value::UNBOUND`], and returns the entry as it
    /// was. Without a `rank`, a present key keeps its place and a new one goes last.
    pub(crate) fn swap_entry(
        &mut self,
        table: Value,
        key: Value,
        value: Value,
        rank: Option<u64>,
    ) -> Option<Entry> {
        let contents = self.as_table(table)?;
        let (hash, mut old) = contents.find(self, key);
        // An `equalp` key may have been changed since it went in. Undoing must still take it out.
        let undoes_insertion = rank.is_some() && value == Value::UNBOUND;
        if undoes_insertion
            && contents.equality == Equality::Equalp
            && old.is_none_or(|old| old.key != key)
        {
            old = contents.entries.iter().find(|entry| entry.key == key);
        }
        let old = old.copied();
        let Some(Boxed::Table(table)) = self.unbox_mut(table) else { return None };
        let Some(old) = old else {
            let rank = rank.unwrap_or(table.next_rank);
            let entry = Entry { hash, key, value, rank };
            if value != Value::UNBOUND {
                table.next_rank += 1;
                table.entries.insert_unique(hash, entry, |entry| entry.hash);
                self.pace.debt += size_of::<Entry>();
            }
            return Some(Entry { value: Value::UNBOUND, ..entry });
        };
        let mut found = table.entries.find_entry(old.hash, |entry| entry.key == old.key).ok()?;
        if value == Value::UNBOUND {
            found.remove();
        } else {
            *found.get_mut() = Entry { value, rank: rank.unwrap_or(old.rank), ..old };
        }
        Some(old)
    }
}
