//! Propositions, terms and truth values. A term's bits index the per-term tables directly.

use std::fmt;
use std::ops::Not;

/// A statement that is true, false or unknown. [`Tms::proposition`](crate::Tms::proposition)
/// makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Prop(u32);

impl Prop {
    /// A dense number, from zero, for indexing tables of your own.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The proposition with this [`index`](Self::index).
    ///
    /// # Panics
    /// If the index is 2³¹ or more.
    #[inline]
    pub fn from_index(index: usize) -> Self {
        assert!(index < 1 << 31, "too many propositions");
        Self(index as u32)
    }
}

/// A proposition or its negation. `!term` is the opposite term.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

impl Term {
    /// The term that says `prop` is true if `positive`, and false if not.
    #[inline]
    pub fn new(prop: Prop, positive: bool) -> Self {
        Self(prop.0 << 1 | u32::from(!positive))
    }

    /// The proposition that the term speaks of.
    #[inline]
    pub fn prop(self) -> Prop {
        Prop(self.0 >> 1)
    }

    /// Whether the term says that its proposition is true.
    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// The term as a number, for packing into a value of your own.
    #[inline]
    pub fn to_bits(self) -> u32 {
        self.0
    }

    /// The inverse of [`to_bits`](Self::to_bits).
    #[inline]
    pub fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Term {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl From<Prop> for Term {
    #[inline]
    fn from(prop: Prop) -> Self {
        Self::new(prop, true)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}p{}", if self.is_positive() { "" } else { "!" }, self.prop().0)
    }
}

/// What is believed of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Truth {
    /// The term is derived.
    True,
    /// Its opposite is derived.
    False,
    /// Neither is.
    Unknown,
}
