//! The names that the expander notes during a check, so that undefined ones can be reported.

use crate::Span;
use cool_objects::Symbol;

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
}
