//! A fingerprint of what has changed since the newest version, for telling whether anything has.

use crate::write::{HeapLocation, LENGTH, Undo};
use crate::{Equality, Heap, Value};
use rustc_hash::FxHashSet;

/// Beyond this many writes, a set finds repeated locations faster than a scan.
const FEW_WRITES: usize = 24;

/// Each location adds the difference between the hashes of its new and old values. So a part is
/// zero when every location holds what it did, and the digests of successive changes add up.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Digest {
    /// For the slots of watched instances.
    pub watched: u64,
    /// For all other slots, and for arrays, tables and variables.
    pub other: u64,
}

/// Spreads every bit of a word over all of the result.
pub fn scramble(word: u64) -> u64 {
    let word = (word ^ word >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    let word = (word ^ word >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    word ^ word >> 32
}

impl Heap {
    /// The digest of the writes recorded since the newest version that is still held.
    pub fn digest(&mut self) -> Digest {
        self.journal.data.prune();
        self.journal.variables.prune();
        let (mut digest, mut locations) = (Digest::default(), FxHashSet::default());
        for run in
            [self.journal.data.latest(), self.journal.variables.latest()].into_iter().flatten()
        {
            for (at, undo) in run.iter().enumerate() {
                let is_first = match run.len() {
                    ..FEW_WRITES => {
                        run.iter().take(at).all(|earlier| earlier.location != undo.location)
                    }
                    _ => locations.insert(undo.location),
                };
                if is_first {
                    let is_watched = self
                        .as_instance(undo.location.owner)
                        .is_some_and(|instance| instance.watched);
                    let part = if is_watched { &mut digest.watched } else { &mut digest.other };
                    *part = part.wrapping_add(self.difference(undo));
                }
            }
        }
        digest
    }

    fn difference(
        &self,
        &Undo { location: HeapLocation { owner, key: at }, old, .. }: &Undo,
    ) -> u64 {
        let index = at.as_fixnum().unwrap_or_default() as usize;
        let new = if let Some(instance) = self.as_instance(owner) {
            instance.slots[index]
        } else if let Some(array) = self.as_array(owner) {
            if at == LENGTH { Value::count(array.length) } else { array.storage[index] }
        } else if let Some(table) = self.as_table(owner) {
            table.get(self, at).unwrap_or(Value::UNBOUND)
        } else {
            owner
                .as_symbol()
                .map(|name| self.global(name))
                .or(self.cell_value(owner))
                .unwrap_or_default()
        };
        let location = scramble(scramble(owner.to_bits()) ^ self.hash(at, Equality::Equal));
        let hash = |value| scramble(location ^ self.hash(value, Equality::Equal));
        // The hash of a long list covers only its start, so equal hashes do not prove much.
        match hash(new).wrapping_sub(hash(old)) {
            0 if !self.equal(new, old) => location | 1,
            difference => difference,
        }
    }
}
