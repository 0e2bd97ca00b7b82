//! A value is one word. Small integers and most floats are stored in it; the rest is a tag in
//! the low half and an index in the high half.

use crate::Symbol;

/// Any COOL value. `==` is identity; see [`Heap::eql`](crate::Heap::eql) for boxed numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Value(u64);

/// The low half of a value that is not a number. Every tag ends in binary 11.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(crate) enum Tag {
    Symbol = 0x03,
    Cons = 0x07,
    Instance = 0x0b,
    Closure = 0x0f,
    Cell = 0x13,
    Boxed = 0x17,
    Term = 0x1b,
    Builtin = 0x1f,
    Marker = 0x23,
}

/// Added to a float's bits, this makes two exponent bits read `01` for zero and for magnitudes
/// from about 1e-38 to 1e38. A rotation then moves them to where the tag goes.
const FLOAT_BIAS: u64 = 0x180 << 52;

impl Default for Value {
    fn default() -> Self {
        Self::NIL
    }
}

impl Value {
    /// The largest integer that needs no box.
    pub const MOST_FIXNUM: i64 = i64::MAX >> 1;
    /// False, and the empty list.
    pub const NIL: Self = Self::symbol(Symbol::NIL);
    /// True.
    pub const T: Self = Self::symbol(Symbol::T);
    /// Marks a variable or an argument that has no value. Programs never see it.
    pub const UNBOUND: Self = Self::tagged(Tag::Marker, 0);
    /// What a built-in returns when it has left a request for the machine, which will supply the
    /// real value. Programs never see it.
    pub const PENDING: Self = Self::tagged(Tag::Marker, 1);
    /// The head of a list that stands for multiple values. Programs never see it.
    pub const MULTIPLE: Self = Self::tagged(Tag::Marker, 2);

    #[inline(always)]
    pub(crate) const fn tagged(tag: Tag, index: u32) -> Self {
        Self((index as u64) << 32 | tag as u64)
    }

    #[inline(always)]
    pub(crate) fn index_if(self, tag: Tag) -> Option<usize> {
        (self.0 as u32 == tag as u32).then_some((self.0 >> 32) as usize)
    }

    /// The word itself, for storage outside the heap.
    #[inline(always)]
    pub const fn to_bits(self) -> u64 {
        self.0
    }

    /// The inverse of [`to_bits`](Self::to_bits).
    #[inline(always)]
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    /// An integer that always fits in a fixnum. [`Heap::integer`](crate::Heap::integer) takes any
    /// `i64`.
    #[inline(always)]
    pub const fn small(n: i32) -> Self {
        Self(((n as i64) << 1) as u64)
    }

    /// A length or an index.
    #[inline(always)]
    pub const fn count(n: usize) -> Self {
        Self((n as u64) << 1)
    }

    /// `n`, if it fits in 63 bits.
    #[inline(always)]
    pub fn fixnum(n: i64) -> Option<Self> {
        n.checked_mul(2).map(|doubled| Self(doubled as u64))
    }

    /// The integer, if it is one that fits in 63 bits.
    #[inline(always)]
    pub fn as_fixnum(self) -> Option<i64> {
        (self.0 & 1 == 0).then_some(self.0 as i64 >> 1)
    }

    /// The bits of two fixnums. Each is twice its integer, so they can be added, subtracted and
    /// compared without removing a tag.
    #[inline(always)]
    pub fn doubled_fixnums(self, other: Self) -> Option<(i64, i64)> {
        ((self.0 | other.0) & 1 == 0).then_some((self.0 as i64, other.0 as i64))
    }

    /// A float, if it needs no box.
    #[inline]
    pub fn flonum(x: f64) -> Option<Self> {
        let bits = x.to_bits().wrapping_add(FLOAT_BIAS).rotate_left(4);
        (bits & 3 == 1).then_some(Self(bits))
    }

    #[inline]
    pub(crate) fn as_flonum(self) -> Option<f64> {
        (self.0 & 3 == 1).then(|| f64::from_bits(self.0.rotate_right(4).wrapping_sub(FLOAT_BIAS)))
    }

    /// Two numbers as floats, if neither is boxed and both convert exactly.
    #[inline]
    pub fn as_two_floats(self, other: Self) -> Option<(f64, f64)> {
        let exact = |value: Self| Some(i32::try_from(value.as_fixnum()?).ok()?.into());
        let float = |value: Self| value.as_flonum().or_else(|| exact(value));
        float(self).zip(float(other))
    }

    /// Float arithmetic, if the operands and the result need no box and the result is finite.
    #[inline]
    pub fn flonum_operation(
        self,
        other: Self,
        operation: impl Fn(f64, f64) -> f64,
    ) -> Option<Self> {
        let (a, b) = self.as_two_floats(other)?;
        Some(operation(a, b)).filter(|x| x.is_finite()).and_then(Self::flonum)
    }

    /// A symbol as a value.
    #[inline(always)]
    pub const fn symbol(symbol: Symbol) -> Self {
        Self::tagged(Tag::Symbol, symbol.0)
    }

    /// The symbol, `nil` and keywords included.
    #[inline(always)]
    pub fn as_symbol(self) -> Option<Symbol> {
        self.index_if(Tag::Symbol).map(|index| Symbol(index as u32))
    }

    /// A term, from twice its proposition's index plus one bit for its sign.
    #[inline(always)]
    pub const fn term(bits: u32) -> Self {
        Self::tagged(Tag::Term, bits)
    }

    /// The inverse of [`term`](Self::term).
    #[inline(always)]
    pub fn as_term(self) -> Option<u32> {
        self.index_if(Tag::Term).map(|bits| bits as u32)
    }

    /// A function written in Rust, by its index.
    pub const fn builtin(index: usize) -> Self {
        Self::tagged(Tag::Builtin, index as u32)
    }

    /// The inverse of [`builtin`](Self::builtin).
    #[inline(always)]
    pub fn as_builtin(self) -> Option<usize> {
        self.index_if(Tag::Builtin)
    }

    /// Whether this is `nil`.
    #[inline(always)]
    pub fn is_nil(self) -> bool {
        self == Self::NIL
    }

    /// Whether this is a pair.
    #[inline(always)]
    pub fn is_cons(self) -> bool {
        self.index_if(Tag::Cons).is_some()
    }

    /// Whether this is an instance of a class.
    #[inline(always)]
    pub fn is_instance(self) -> bool {
        self.index_if(Tag::Instance).is_some()
    }

    /// A dense index, for tables keyed by instance. It is used again once the instance is collected.
    #[inline(always)]
    pub fn instance_index(self) -> Option<usize> {
        self.index_if(Tag::Instance)
    }

    /// Whether this can be called.
    #[inline(always)]
    pub fn is_function(self) -> bool {
        self.index_if(Tag::Closure).or(self.as_builtin()).is_some()
    }

    /// Whether a value other than this very one could be `eql` or `equal` to it as an atom.
    #[inline(always)]
    pub fn is_boxed(self) -> bool {
        self.index_if(Tag::Boxed).is_some()
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(truth: bool) -> Self {
        if truth { Self::T } else { Self::NIL }
    }
}

impl From<Symbol> for Value {
    #[inline(always)]
    fn from(symbol: Symbol) -> Self {
        Self::symbol(symbol)
    }
}
