//! Conditions, as a front end describes them.

use cool_objects::{ClassId, Value};

/// A rule's variable, numbered from 0. One that is local to an `Absent` has a number of its own.
pub type Var = usize;

/// A slot, from [`Engine::field`](crate::Engine::field), or a position in a tuple.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Field(pub u32);

impl Field {
    /// The fact itself.
    pub const OBJECT: Self = Self(u32::MAX);
}

/// Which elements a pattern looks at.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Root {
    /// Facts of this class or a subclass.
    Class(ClassId),
    /// Tuples whose first field is this symbol or fixnum.
    Tuple(Value),
    /// All tuples.
    AnyTuple,
}

/// How a field compares with an operand. Numbers compare by value, and the orderings hold only
/// between numbers.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[allow(missing_docs)]
pub enum Predicate {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// Both are numbers, or neither is.
    SameType,
    /// The field is a list, and one of its members is equal.
    Contains,
}

/// What a field is compared with.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Operand {
    /// A value.
    Constant(Value),
    /// A variable. `Equal` and `Contains` bind it; the other predicates need it bound.
    Variable(Var),
}

/// A test on one field.
#[derive(Clone, PartialEq, Debug)]
pub enum Constraint {
    /// The predicate holds between the field and the operand.
    Is(Predicate, Operand),
    /// The field equals one of these.
    OneOf(Vec<Value>),
}

/// A condition that one element meets.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// The elements to look at.
    pub root: Root,
    /// The tests, all of which must hold.
    pub fields: Vec<(Field, Constraint)>,
}

/// A function of some of the rule's variables.
#[derive(Clone, Debug)]
pub struct Call {
    /// The function.
    pub function: Value,
    /// Its arguments.
    pub arguments: Vec<Var>,
    /// What it does, if it only compares.
    pub shortcut: Option<Shortcut>,
}

/// A comparison that spares calling a test's function when both operands are fixnums.
#[derive(Clone, Copy, Debug)]
pub struct Shortcut {
    /// A constant must be a fixnum or a symbol.
    pub operands: [Operand; 2],
    /// The answers for less, equal and greater.
    pub holds_when: [bool; 3],
    /// It is `eql` or its opposite, so it applies to symbols and objects too.
    pub is_identity: bool,
}

/// One condition of a rule.
#[derive(Clone, Debug)]
pub enum Condition {
    /// Some element fits.
    Pattern(Pattern),
    /// Nothing meets all of these.
    Absent(Vec<Condition>),
    /// The call gives anything but `nil`.
    Test(Call),
    /// The call gives a term that is true.
    Believed(Call),
}

impl Condition {
    /// Lists the values that it holds.
    pub(crate) fn trace(&self, reach: &mut impl FnMut(Value)) {
        match self {
            Self::Absent(conditions) => {
                conditions.iter().for_each(|condition| condition.trace(reach))
            }
            Self::Test(call) | Self::Believed(call) => reach(call.function),
            Self::Pattern(pattern) => {
                pattern.fields.iter().for_each(|(_, constraint)| constraint.trace(reach))
            }
        }
    }
}

impl Constraint {
    pub(crate) fn trace(&self, reach: &mut impl FnMut(Value)) {
        match self {
            Self::Is(_, Operand::Constant(value)) => reach(*value),
            Self::Is(..) => {}
            Self::OneOf(values) => values.iter().copied().for_each(reach),
        }
    }
}
