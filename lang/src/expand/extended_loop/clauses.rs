//! A `loop` as it was written, sorted by when each clause runs.

use crate::Span;
use crate::expand::Syntax;
use cool_objects::Symbol;

pub(super) struct Loop {
    pub(super) name: Symbol,
    /// The clauses that bind variables, or that decide whether a turn begins.
    pub(super) header: Vec<Opening>,
    pub(super) initially: Vec<Syntax>,
    pub(super) body: Vec<Clause>,
    pub(super) finally: Vec<Syntax>,
}

/// A list in an opening holds the clauses that `and` joins.
pub(super) enum Opening {
    With(Vec<(Target, Option<Syntax>)>),
    For(Vec<(Target, Path)>),
    Repeat(Syntax),
    While(Test),
}

/// A variable or a tree of variables, with its type. A type only decides what a variable starts as.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub(super) pattern: Syntax,
    pub(super) declared_type: Option<Syntax>,
}

/// Where a `for` takes its values from.
pub(super) enum Path {
    Range(Range),
    In { list: Syntax, by: Option<Syntax> },
    On { list: Syntax, by: Option<Syntax> },
    Equals { first: Syntax, then: Option<Syntax> },
    Across(Syntax),
    Table { table: Syntax, takes_keys: bool, using: Option<Syntax> },
}

pub(super) struct Range {
    /// In the order written, which is the order of evaluation.
    pub(super) parts: Vec<(RangePart, Syntax)>,
    pub(super) descends: bool,
    pub(super) includes_limit: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum RangePart {
    Start,
    Limit,
    Step,
}

/// A form, and the truth that is wanted of it. `until`, `unless` and `never` want `nil`.
#[derive(Clone, Copy)]
pub(super) struct Test {
    pub(super) form: Syntax,
    pub(super) wanted: bool,
}

/// Conditionals lie flat, from an `If` to its `End`, so that nothing recurses on their depth.
pub(super) enum Clause {
    Do(Vec<Syntax>),
    Return(Operand),
    Accumulate(Accumulation),
    While(Test),
    Always(Test),
    Thereis(Syntax),
    If(Test),
    Else,
    End,
}

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Form(Syntax),
    /// The value of the test just before.
    It,
}

pub(super) struct Accumulation {
    pub(super) verb: Verb,
    pub(super) operand: Operand,
    pub(super) into: Option<Syntax>,
    pub(super) declared_type: Option<Syntax>,
    /// Where its keyword is.
    pub(super) span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verb {
    Collect,
    Append,
    Count,
    Sum,
    Maximize,
    Minimize,
}

impl Clause {
    pub(super) fn uses_it(&self) -> bool {
        matches!(
            self,
            Self::Return(Operand::It) | Self::Accumulate(Accumulation { operand: Operand::It, .. })
        )
    }
}
