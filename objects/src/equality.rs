//! `eql`, `equal`, and a hash that agrees with both. None of them recurses.

use crate::heap::Boxed;
use crate::{Equality, Heap, Value};
use rustc_hash::{FxHashSet, FxHasher};
use std::convert::Infallible;
use std::hash::{Hash, Hasher};

/// After this many pairs, `equal` remembers those it has seen: lists that share structure can
/// stand for trees of astronomical size.
const PAIRS_BEFORE_MEMO: usize = 1 << 24;
const MOST_ATOMS_HASHED: usize = 256;

/// A string of length one stands in for a character, so `eql` compares it by its contents.
fn is_character(text: &str) -> bool {
    text.chars().next().is_some_and(|first| first.len_utf8() == text.len())
}

impl Heap {
    /// The same object, the same character, or numbers of one type and value.
    #[inline]
    pub fn eql(&self, a: Value, b: Value) -> bool {
        a == b || (a.is_boxed() && self.same_contents(a, b, Equality::Eql))
    }

    /// `eql`, or strings or lists with equal contents.
    #[inline]
    pub fn equal(&self, a: Value, b: Value) -> bool {
        let Ok(are_equal) = self.equal_polling(a, b, || Ok::<_, Infallible>(()));
        are_equal
    }

    /// [`equal`](Self::equal), which calls `poll` before each pair of parts and fails if that does.
    #[inline]
    pub fn equal_polling<E>(
        &self,
        a: Value,
        b: Value,
        poll: impl Fn() -> Result<(), E>,
    ) -> Result<bool, E> {
        Ok(a == b
            || (a.is_boxed() && self.same_contents(a, b, Equality::Equal))
            || (a.is_cons() && self.equal_trees(a, b, poll)?))
    }

    fn same_contents(&self, a: Value, b: Value, equality: Equality) -> bool {
        match (self.unbox(a), self.unbox(b)) {
            (Some(Boxed::Float(a)), Some(Boxed::Float(b))) => a.to_bits() == b.to_bits(),
            (Some(Boxed::Integer(a)), Some(Boxed::Integer(b))) => a == b,
            (Some(Boxed::Text { text: a, .. }), Some(Boxed::Text { text: b, .. })) => {
                (equality == Equality::Equal || is_character(a)) && a == b
            }
            (Some(a @ Boxed::WideText(_)), Some(b)) => {
                equality == Equality::Equal && a.as_text() == b.as_text()
            }
            _ => false,
        }
    }

    fn equal_trees<E>(
        &self,
        a: Value,
        b: Value,
        poll: impl Fn() -> Result<(), E>,
    ) -> Result<bool, E> {
        let mut pending = Vec::new();
        let mut seen = FxHashSet::default();
        let mut compared = 0;
        let mut next = Some((a, b));
        while let Some((a, b)) = next.take().or_else(|| pending.pop()) {
            poll()?;
            compared += 1;
            let (Some((a_head, a_tail)), Some((b_head, b_tail))) =
                (self.as_cons(a), self.as_cons(b))
            else {
                if a == b || self.same_contents(a, b, Equality::Equal) {
                    continue;
                }
                return Ok(false);
            };
            if a == b || (compared > PAIRS_BEFORE_MEMO && !seen.insert((a, b))) {
                continue;
            }
            if a_head != b_head {
                pending.push((a_head, b_head));
            }
            next = Some((a_tail, b_tail));
        }
        Ok(true)
    }

    /// Equal for values that are the same under `equality`.
    #[inline]
    pub fn hash(&self, value: Value, equality: Equality) -> u64 {
        if equality == Equality::Equalp {
            return self.equalp_hash(value);
        }
        let mut hasher = FxHasher::default();
        if equality == Equality::Equal && value.is_cons() {
            self.hash_tree(value, &mut hasher);
        } else {
            self.hash_atom(value, equality, &mut hasher);
        }
        hasher.finish()
    }

    #[inline]
    fn hash_atom(&self, value: Value, equality: Equality, hasher: &mut FxHasher) {
        match self.unbox(value) {
            Some(Boxed::Float(x)) => x.to_bits().hash(hasher),
            Some(Boxed::Integer(n)) => n.hash(hasher),
            Some(Boxed::Text { text, .. }) if equality == Equality::Equal || is_character(text) => {
                text.hash(hasher);
            }
            Some(wide @ Boxed::WideText(_)) if equality == Equality::Equal => {
                wide.as_text().hash(hasher);
            }
            _ => value.hash(hasher),
        }
    }

    fn hash_tree(&self, mut list: Value, hasher: &mut FxHasher) {
        let mut pending = Vec::new();
        for _ in 0..MOST_ATOMS_HASHED {
            match self.as_cons(list) {
                Some((head, tail)) if head.is_cons() => {
                    pending.push(tail);
                    list = head;
                }
                Some((head, tail)) => {
                    self.hash_atom(head, Equality::Equal, hasher);
                    list = tail;
                }
                None => {
                    self.hash_atom(list, Equality::Equal, hasher);
                    let Some(rest) = pending.pop() else { return };
                    list = rest;
                }
            }
        }
    }
}
