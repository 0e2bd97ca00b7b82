//! What is done with the value of an expression.

/// The ways in which a value is used. With none of them, it is thrown away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Usage(u8);

impl Usage {
    pub(super) const DISCARDED: Self = Self(0);
    /// Used in some way that the lint does not follow.
    pub(super) const VALUE: Self = Self(1);
    /// Compared with `nil`.
    pub(super) const TEST: Self = Self(2);
    /// Taken as a formula, or as a list of them.
    pub(super) const FORMULA: Self = Self(4);
    /// Taken as a term, or as a list of them.
    pub(super) const TERM: Self = Self(8);
    /// Only printed.
    pub(super) const SHOWN: Self = Self(16);

    pub(super) fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(super) fn wants_formula(self) -> bool {
        self.has(Self::FORMULA.and(Self::TERM))
    }

    /// The usage of one branch of the expression. If the value is both tested and kept, the test
    /// may be there for another branch.
    pub(super) fn of_branch(self) -> Self {
        if self == Self::TEST { self } else { Self(self.0 & !Self::TEST.0) }
    }

    /// The usage of the members of a list that is used in this way.
    pub(super) fn of_members(self) -> Self {
        if self.wants_formula() { self.of_branch() } else { Self::VALUE }
    }
}

/// The usage of a value and, if that is a function, of what it returns.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub(super) own: Usage,
    pub(super) result: Usage,
}

impl Demand {
    pub(super) fn calling(result: Usage) -> Self {
        Self { own: Usage::VALUE, result }
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self { own: self.own.and(other.own), result: self.result.and(other.result) }
    }

    pub(super) fn of_branch(self) -> Self {
        Self { own: self.own.of_branch(), ..self }
    }
}

impl From<Usage> for Demand {
    fn from(own: Usage) -> Self {
        Self { own, result: Usage::VALUE }
    }
}
