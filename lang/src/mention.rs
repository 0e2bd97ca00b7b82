//! The names that the expander notes during a check, so that undefined ones can be reported.

use crate::Span;
use cool_objects::Symbol;
use std::ops::Range;

/// What a name stands for where it is mentioned.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Function,
    Variable,
    /// A free name in a method: a slot or a variable.
    Field,
    Class,
    Selector,
    Slot,
    Daemon,
    Rule,
    RuleBase,
    /// A slot named in the arguments of `new` for this class.
    Initializer(Symbol),
}

/// One definition or use of a name.
pub(crate) struct Mention {
    pub(crate) role: Role,
    pub(crate) name: Symbol,
    pub(crate) span: Span,
    pub(crate) defines: bool,
    /// Present if the name heads a form, and was unknown when that was compiled.
    pub(crate) call: Option<UnknownCall>,
}

/// A form that was compiled as a call, though it may have been meant as a macro's.
pub(crate) struct UnknownCall {
    pub(crate) form: Span,
    /// The positions of the mentions in its operands.
    pub(crate) operands: Range<usize>,
    /// The place of the error in its operands, if they did not compile.
    pub(crate) failure: Option<Span>,
    /// The name that it would define, if it were a definition.
    pub(crate) subject: Option<Symbol>,
}
