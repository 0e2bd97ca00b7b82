//! Slots: what a class declares, and where its instances keep it.

use crate::{ClassId, Heap, Symbol, Value};

/// Where a new instance gets a value from.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Initial {
    /// The same value for all.
    Constant(Value),
    /// A function of no arguments, called for each.
    Computed(Value),
}

/// What a slot holds.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum SlotKind {
    /// One value.
    Plain,
    /// A list, of which a pattern matches any member.
    Many,
    /// One of several options. Its initial value is the list of them.
    Choice,
    /// A quantity. Its initial value is a list of its lowest and highest values, and any step.
    Range,
    /// A quantity that others determine. Its initial function is a method that gives it.
    Derived,
    /// A part that may be absent. Its initial value is a list of the part's class.
    Optional,
    /// A list of parts. Its initial value is a list of their class, and the fewest and most.
    Parts,
}

impl SlotKind {
    /// Whether a program writes it. The other kinds belong to the beliefs.
    #[inline]
    pub fn is_assigned(self) -> bool {
        matches!(self, Self::Plain | Self::Many)
    }

    /// The word that declares it.
    pub fn keyword(self) -> Option<&'static str> {
        match self {
            Self::Plain => None,
            Self::Many => Some(":many"),
            Self::Choice => Some(":one-of"),
            Self::Range => Some(":range"),
            Self::Derived => Some(":is"),
            Self::Optional => Some(":optional"),
            Self::Parts => Some(":parts"),
        }
    }

    /// The inverse of [`keyword`](Self::keyword).
    pub fn from_keyword(word: &str) -> Self {
        [Self::Many, Self::Choice, Self::Range, Self::Derived, Self::Optional, Self::Parts]
            .into_iter()
            .find(|kind| kind.keyword() == Some(word))
            .unwrap_or(Self::Plain)
    }
}

/// What a slot's options say. Each is `nil` unless it is given.
#[derive(Clone, Copy, Debug, Default)]
pub struct SlotOptions {
    /// The method that gives the formula of `:when`.
    pub condition: Value,
    /// The function that gives the value of `:default`.
    pub default: Value,
    /// What people call it.
    pub label: Value,
    /// More about it.
    pub description: Value,
    /// What it is measured in.
    pub unit: Value,
}

/// A slot as one class declares it.
#[derive(Clone, Copy, Debug)]
pub struct SlotSpec {
    /// Its name.
    pub name: Symbol,
    /// Its default.
    pub initial: Initial,
    /// What it holds.
    pub kind: SlotKind,
    /// Whether it is marked `:R`.
    pub related: bool,
    /// Where it is declared, or `nil`.
    pub site: Value,
    /// The forms that give its range, its formula or its parts, or `nil` for the other kinds.
    pub forms: Value,
    /// Its options.
    pub options: SlotOptions,
}

impl SlotSpec {
    pub(crate) fn is_modelled(&self) -> bool {
        !(self.kind.is_assigned() || self.kind == SlotKind::Choice)
            || !self.options.condition.is_nil()
            || !self.options.default.is_nil()
    }

    pub(crate) fn has_proposition(&self) -> bool {
        match self.kind {
            SlotKind::Optional => true,
            SlotKind::Range | SlotKind::Derived | SlotKind::Parts => false,
            SlotKind::Plain | SlotKind::Many | SlotKind::Choice => self.related,
        }
    }

    /// Whether an instance can keep what it holds, if its slot is redefined as this.
    pub(crate) fn can_replace(&self, old: &Self, heap: &Heap) -> bool {
        (self.kind == old.kind || (self.kind.is_assigned() && old.kind.is_assigned()))
            && self.options.condition.is_nil() == old.options.condition.is_nil()
            && heap.equal(self.forms, old.forms)
    }
}

/// A slot as instances of a class have it.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// The nearest declaration.
    pub spec: SlotSpec,
    /// The class of that declaration.
    pub origin: ClassId,
    /// Where the instance keeps its value.
    pub index: usize,
    /// Where the instance keeps its proposition, if any declaration is marked `:R`. For an optional
    /// part, it says that the part is there.
    pub proposition: Option<usize>,
    /// Where the instance keeps the term that a `:when` slot exists.
    pub presence: Option<usize>,
    /// Where the instance keeps the quantity that counts its parts.
    pub count: Option<usize>,
}
