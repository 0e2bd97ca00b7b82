//! Conditions, as a front end describes them.

use crate::Expression;
use cool_objects::{ClassId, Symbol, Value};
use std::rc::Rc;

/// A rule's variable, numbered from 0. One that is local to an inner condition has a number of its own.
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
    /// The operand is a list, and one of its members is equal.
    In,
}

/// What a field is compared with.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Operand {
    /// A value.
    Constant(Value),
    /// A variable. `Equal` binds it; the other predicates need it bound.
    Variable(Var),
}

/// A test on one field.
#[derive(Clone, PartialEq, Debug)]
pub enum Constraint {
    /// The predicate holds between the field and the operand.
    Is(Predicate, Operand),
    /// The field equals one of these.
    OneOf(Vec<Value>),
    /// The field is a list, and one member passes all of these. If they bind a variable, each such
    /// member gives a match of its own.
    Member(Vec<(Predicate, Operand)>),
    /// The field is only named.
    Anything,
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
    /// The same as an expression, if it is simple enough.
    pub shortcut: Option<Expression>,
    /// What its value depends on.
    pub reads: Reads,
}

/// What a call's value depends on, beside its arguments. The default is nothing.
#[derive(Clone, Debug, Default)]
pub struct Reads {
    /// Whether it may depend on more than is listed here, so that it must not be remembered.
    pub is_open: bool,
    /// Whether that is so only when its arguments or its globals hold a vector.
    pub is_open_only_to_vectors: bool,
    /// Global variables.
    pub globals: Vec<Symbol>,
    /// Slots of the facts that patterns have matched, each after the fact's variable.
    pub slots: Vec<(Var, Field)>,
}

/// What an aggregate makes of its matches.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[allow(missing_docs)]
pub enum Summary {
    Count,
    Sum,
    Min,
    Max,
    Collect,
}

/// A value that is made of all the matches of some conditions.
#[derive(Clone, Debug)]
pub struct Aggregate {
    /// Gets the value.
    pub var: Var,
    /// How it is made.
    pub summary: Summary,
    /// The variable whose values are summed up. A count has none.
    pub operand: Option<Var>,
    /// A function that sums up a list of values, for when they are not all fixnums.
    pub fold: Value,
    /// What to match.
    pub conditions: Vec<Condition>,
}

/// One condition of a rule.
#[derive(Clone, Debug)]
pub enum Condition {
    /// Some element fits.
    Pattern(Pattern),
    /// All of these hold.
    All(Vec<Condition>),
    /// One of these holds, and each that does gives matches of its own.
    Any(Vec<Condition>),
    /// Nothing meets all of these.
    Absent(Vec<Condition>),
    /// The call gives anything but `nil`.
    Test(Rc<Call>),
    /// The call gives a term that is true.
    Believed(Rc<Call>),
    /// The variable has the call's value.
    Bind(Var, Rc<Call>),
    /// Its variable has its value.
    Aggregate(Aggregate),
}

impl Condition {
    /// Adds the roots of its patterns.
    pub(crate) fn roots(&self, roots: &mut Vec<Root>) {
        match self {
            Self::Pattern(pattern) => roots.push(pattern.root),
            Self::All(inner)
            | Self::Any(inner)
            | Self::Absent(inner)
            | Self::Aggregate(Aggregate { conditions: inner, .. }) => {
                inner.iter().for_each(|condition| condition.roots(roots));
            }
            Self::Test(_) | Self::Believed(_) | Self::Bind(..) => {}
        }
    }

    /// Lists the values that it holds.
    pub(crate) fn trace(&self, reach: &mut impl FnMut(Value)) {
        match self {
            Self::All(inner) | Self::Any(inner) | Self::Absent(inner) => {
                inner.iter().for_each(|condition| condition.trace(reach));
            }
            Self::Test(call) | Self::Believed(call) | Self::Bind(_, call) => reach(call.function),
            Self::Pattern(pattern) => {
                pattern.fields.iter().for_each(|(_, constraint)| constraint.trace(reach));
            }
            Self::Aggregate(Aggregate { fold, conditions, .. }) => {
                reach(*fold);
                conditions.iter().for_each(|condition| condition.trace(reach));
            }
        }
    }
}

impl Constraint {
    pub(crate) fn trace(&self, reach: &mut impl FnMut(Value)) {
        match self {
            Self::Is(_, operand) => operand.constant().into_iter().for_each(reach),
            Self::OneOf(values) => values.iter().copied().for_each(reach),
            Self::Member(tests) => {
                tests.iter().filter_map(|test| test.1.constant()).for_each(reach)
            }
            Self::Anything => {}
        }
    }
}

impl Operand {
    /// The value, unless it is a variable.
    pub fn constant(self) -> Option<Value> {
        if let Self::Constant(value) = self { Some(value) } else { None }
    }

    /// The variable, unless it is a constant.
    pub fn variable(self) -> Option<Var> {
        if let Self::Variable(var) = self { Some(var) } else { None }
    }

    #[inline(always)]
    pub(crate) fn value(self, values: &[Value]) -> Value {
        match self {
            Self::Constant(value) => value,
            Self::Variable(var) => values[var],
        }
    }
}
