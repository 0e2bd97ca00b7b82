//! `equalp`, and a hash that agrees with it. Neither recurses without bound.

use crate::{Heap, Value};
use num_bigint::BigInt;
use num_traits::FromPrimitive;
use rustc_hash::{FxHashSet, FxHasher};
use std::borrow::Cow;
use std::convert::Infallible;
use std::hash::{Hash, Hasher};

/// After this many pairs, a comparison remembers those it has seen, so that cycles and shared
/// structure come to an end.
const PAIRS_BEFORE_MEMO: usize = 1 << 20;
const CHARACTERS_PER_POLL: usize = 1 << 16;
const MOST_ATOMS_HASHED: usize = 1024;
/// A cycle may hold no atom, so the containers that a hash opens are counted too.
const MOST_CONTAINERS_HASHED: usize = 4 * MOST_ATOMS_HASHED;

/// A number in the one form that it shares with all that are `=` to it.
#[derive(PartialEq, Hash)]
enum Number<'a> {
    Fixnum(i64),
    Big(Cow<'a, BigInt>),
    /// The bits of a float that is not whole.
    Fraction(u64),
}

/// What a comparison of two values has left to do, and has done.
struct Comparison<'a, Poll> {
    heap: &'a Heap,
    /// Looking inside a table looks up its keys. So that this cannot go on for ever, the tables
    /// inside a key are compared by identity.
    opens_tables: bool,
    poll: Poll,
    pending: Vec<(Value, Value)>,
    seen: FxHashSet<(Value, Value)>,
}

/// One character for all that differ only in case. It goes by way of the capital, which `σ` and `ς`
/// share. A case that takes several characters is not used.
#[inline]
pub fn fold_case(c: char) -> char {
    fn only(mut characters: impl Iterator<Item = char>) -> Option<char> {
        characters.next().filter(|_| characters.next().is_none())
    }
    if c.is_ascii() {
        return c.to_ascii_lowercase();
    }
    let capital = only(c.to_uppercase()).unwrap_or(c);
    only(capital.to_lowercase()).unwrap_or(capital)
}

impl Heap {
    /// Like [`equal`](Self::equal), but ignores case and the types of numbers, and looks inside
    /// arrays, structures and tables. Also returns how many pairs were compared. `poll` is called
    /// often, with the bytes that the comparison holds, and may stop it.
    pub fn equalp<E>(
        &self,
        a: Value,
        b: Value,
        poll: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(bool, usize), E> {
        Comparison::new(self, true, poll).run(a, b)
    }

    /// Whether an `equalp` table takes these for one key.
    pub(crate) fn equalp_keys(&self, a: Value, b: Value) -> bool {
        let Ok((are_alike, _)) =
            Comparison::new(self, false, |_| Ok::<_, Infallible>(())).run(a, b);
        are_alike
    }

    /// A container adds nothing but its atoms, since a string is like a vector of its characters.
    #[inline(never)]
    pub(crate) fn equalp_hash(&self, key: Value) -> u64 {
        let (mut hasher, mut pending) = (FxHasher::default(), Vec::new());
        let (mut atoms, mut containers) = (0, 0);
        let mut next = Some(key);
        while atoms < MOST_ATOMS_HASHED
            && containers < MOST_CONTAINERS_HASHED
            && let Some(value) = next.take().or_else(|| pending.pop())
        {
            let room = MOST_ATOMS_HASHED - atoms;
            if let Some((head, tail)) = self.as_cons(value) {
                pending.extend([tail, head]);
                containers += 1;
            } else if let Some(array) = self.as_array(value) {
                pending.extend(array.items().iter().take(room).rev());
                containers += 1;
            } else if let Some(slots) = self.structure_slots(value) {
                pending.extend(slots.rev());
                containers += 1;
            } else if let Some(text) = self.as_string(value) {
                for c in text.chars().take(room) {
                    fold_case(c).hash(&mut hasher);
                    atoms += 1;
                }
            } else {
                match self.number(value) {
                    Some(number) => number.hash(&mut hasher),
                    None => value.hash(&mut hasher),
                }
                atoms += 1;
            }
        }
        hasher.finish()
    }

    fn number(&self, value: Value) -> Option<Number<'_>> {
        if let Some(n) = value.as_fixnum() {
            return Some(Number::Fixnum(n));
        }
        let Some(x) = self.as_float(value) else {
            return self.as_big_integer(value).map(|n| Number::Big(Cow::Borrowed(n)));
        };
        if x.fract() != 0.0 {
            return Some(Number::Fraction(x.to_bits()));
        }
        match i64::from_f64(x).filter(|&n| Value::fixnum(n).is_some()) {
            Some(n) => Some(Number::Fixnum(n)),
            None => BigInt::from_f64(x).map(|n| Number::Big(Cow::Owned(n))),
        }
    }

    /// What a structure's slots hold, in order.
    fn structure_slots(&self, value: Value) -> Option<impl DoubleEndedIterator<Item = Value>> {
        let instance = self.as_instance(value)?;
        let indices = self.structure_slots.get(&instance.class)?;
        Some(indices.iter().map(|&index| instance.slots.get(index).copied().unwrap_or_default()))
    }
}

impl<'a, E, Poll: FnMut(usize) -> Result<(), E>> Comparison<'a, Poll> {
    fn new(heap: &'a Heap, opens_tables: bool, poll: Poll) -> Self {
        Self { heap, opens_tables, poll, pending: Vec::new(), seen: FxHashSet::default() }
    }

    fn poll(&mut self) -> Result<(), E> {
        (self.poll)((self.pending.len() + self.seen.len()) * size_of::<(Value, Value)>())
    }

    fn run(mut self, a: Value, b: Value) -> Result<(bool, usize), E> {
        let (mut next, mut work) = (Some((a, b)), 0);
        while let Some((a, b)) = next.take().or_else(|| self.pending.pop()) {
            if a == b || (work > PAIRS_BEFORE_MEMO && !self.seen.insert((a, b))) {
                continue;
            }
            self.poll()?;
            let before = self.pending.len();
            if !self.match_outsides(a, b)? {
                return Ok((false, work));
            }
            work += 1 + self.pending.len() - before;
        }
        Ok((true, work))
    }

    /// Compares all but the parts, which it adds to those pending.
    fn match_outsides(&mut self, a: Value, b: Value) -> Result<bool, E> {
        let heap = self.heap;
        if let Some((a, b)) = heap.as_cons(a).zip(heap.as_cons(b)) {
            self.pending.extend([(a.1, b.1), (a.0, b.0)]);
            Ok(true)
        } else if let Some(a) = heap.number(a) {
            Ok(Some(a) == heap.number(b))
        } else if let Some(text) = heap.as_string(a) {
            self.match_text(text, b)
        } else if let Some(text) = heap.as_string(b) {
            self.match_text(text, a)
        } else if let Some((a, b)) = heap.as_array(a).zip(heap.as_array(b)) {
            let is_alike = a.dimensions() == b.dimensions();
            if is_alike {
                self.pending.extend(a.items().iter().copied().zip(b.items().iter().copied()));
            }
            Ok(is_alike)
        } else if let Some((in_a, in_b)) = heap.structure_slots(a).zip(heap.structure_slots(b)) {
            self.pending.extend(in_a.zip(in_b));
            let class = |value| heap.as_instance(value).map(|instance| instance.class);
            Ok(class(a) == class(b))
        } else if self.opens_tables {
            self.match_tables(a, b)
        } else {
            Ok(false)
        }
    }

    fn match_text(&mut self, text: &str, other: Value) -> Result<bool, E> {
        let heap = self.heap;
        let character = |&item: &Value| {
            let mut characters = heap.as_string(item)?.chars();
            characters.next().filter(|_| characters.next().is_none())
        };
        match (heap.as_string(other), heap.as_vector(other)) {
            (Some(other), _) => self.match_characters(text, other.chars().map(Some)),
            (_, Some(items)) => self.match_characters(text, items.iter().map(character)),
            _ => Ok(false),
        }
    }

    /// `others` has `None` for an element that is no character.
    fn match_characters(
        &mut self,
        text: &str,
        mut others: impl Iterator<Item = Option<char>>,
    ) -> Result<bool, E> {
        for (index, c) in text.chars().enumerate() {
            if index % CHARACTERS_PER_POLL == 0 {
                self.poll()?;
            }
            if others.next().flatten().map(fold_case) != Some(fold_case(c)) {
                return Ok(false);
            }
        }
        Ok(others.next().is_none())
    }

    fn match_tables(&mut self, a: Value, b: Value) -> Result<bool, E> {
        let heap = self.heap;
        let Some((a, b)) = heap.as_table(a).zip(heap.as_table(b)) else { return Ok(false) };
        if (a.count(), a.equality()) != (b.count(), b.equality()) {
            return Ok(false);
        }
        for (key, value) in a.pairs() {
            self.poll()?;
            let Some(other) = b.get(heap, key) else { return Ok(false) };
            self.pending.push((value, other));
        }
        Ok(true)
    }
}
