//! What the lint knows of the library's functions.

use super::warning::AssumeOption;
use cool_objects::{Heap, Symbol};
use rustc_hash::FxHashMap;

/// The part that a function plays.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Makes a formula of formulas, and does nothing else.
    Connective,
    /// Makes a term of a term, and does nothing else.
    TermOfTerm,
    /// Makes a term or a formula of other things, and does nothing else.
    Builder,
    /// Makes or finds a proposition, a quantity or a choice.
    Source,
    /// Its first argument is a formula.
    TakesFormula,
    /// Its first argument is a term.
    TakesTerm,
    /// All its arguments are terms.
    Gate,
    Assume,
    Truth,
    /// Marks a test that stands for a formula, and passes it on.
    Marker,
    Comparison,
    Arithmetic,
    /// Makes a list or a vector of its arguments.
    List,
    /// Gives a part of its arguments.
    Accessor,
    /// Gives `nil` for what it does not find.
    LookUp,
    /// Gives the value of its first argument, a function, or a list of such values.
    CallsFirst,
    /// Calls its first argument for its effect.
    ForEach,
    /// Calls its first argument as a test.
    Filter,
    /// Calls its third argument for its effect.
    DefinesProcedure,
    /// Gives a new sequence, where Common Lisp may change its argument.
    Copying,
    /// The same, but a vector is changed.
    Sort,
    Print,
    Apply,
    Catch,
    Defun,
    DefClass,
    DefMethod,
    DefConstraint,
    Reads(AssumeOption),
    /// The keyword itself.
    Option(AssumeOption),
    Load,
    Set,
    Eval,
}

const ROLES: &[(Role, &str)] = &[
    (Role::Connective, "all-of any-of none-of one-of negate implies iff"),
    (Role::Connective, "at-most at-least exactly sum-at-most sum-at-least"),
    (Role::TermOfTerm, "true-term false-term"),
    (Role::Builder, "is all-different satisfies table"),
    (Role::Source, "proposition quantity choice %follow %follow-field"),
    (Role::TakesFormula, "constrain possible entailed repairs cheapest-repair"),
    (Role::TakesFormula, "minimize maximize count-designs"),
    (Role::TakesTerm, "assert retract add-clause default why support supports"),
    (Role::TakesTerm, "add-daemon add-daemons"),
    (Role::Gate, "And Or Xor Not Equiv Implies"),
    (Role::Assume, "assume try-assume"),
    (Role::Truth, "truth"),
    (Role::Marker, "%test-formula %test-formulas %test-method"),
    (Role::Comparison, "= /= < <= > >="),
    (Role::Arithmetic, "+ - * / min max sum"),
    (Role::List, "list list* append vector"),
    (Role::Accessor, "nth elt aref second third fourth cadr caddr"),
    (Role::LookUp, "gethash getf assoc find find-if member find-proposition"),
    (Role::CallsFirst, "mapcar mapcan %batch %block %protect"),
    (Role::ForEach, "mapc maphash"),
    (Role::Filter, "every some notany notevery remove-if remove-if-not count-if position-if"),
    (Role::DefinesProcedure, "%relate %def-daemon"),
    (Role::Copying, "nconc nreconc nreverse nbutlast nsubst nsubstitute"),
    (Role::Copying, "delete delete-if delete-if-not delete-duplicates"),
    (Role::Sort, "sort stable-sort"),
    (Role::Print, "format print princ prin1"),
    (Role::Apply, "apply"),
    (Role::Catch, "%catch"),
    (Role::Defun, "%defun"),
    (Role::DefClass, "%def-class"),
    (Role::DefMethod, "%def-method"),
    (Role::DefConstraint, "%def-constraint"),
    (Role::Reads(AssumeOption::Priority), "priority"),
    (Role::Reads(AssumeOption::Cost), "cost-of"),
    (Role::Option(AssumeOption::Priority), ":priority"),
    (Role::Option(AssumeOption::Cost), ":cost"),
    (Role::Load, "load"),
    (Role::Set, "set"),
    (Role::Eval, "eval"),
];

pub(super) struct Vocabulary {
    roles: FxHashMap<Symbol, Role>,
    /// These two each have a second part, beside their role.
    pub(super) cheapest_repair: Symbol,
    pub(super) find_if: Symbol,
    /// The built-ins that report a watched operand: of logic, and of a sort.
    pub(super) watch: Symbol,
    pub(super) watch_sorted: Symbol,
}

impl Vocabulary {
    pub(super) fn new(heap: &mut Heap) -> Self {
        let mut roles = FxHashMap::default();
        for &(role, names) in ROLES {
            roles.extend(names.split(' ').map(|name| (heap.intern(name), role)));
        }
        Self {
            roles,
            cheapest_repair: heap.intern("cheapest-repair"),
            find_if: heap.intern("find-if"),
            watch: heap.intern("%watch-operand"),
            watch_sorted: heap.intern("%watch-sorted"),
        }
    }

    pub(super) fn role(&self, name: Symbol) -> Option<Role> {
        self.roles.get(&name).copied()
    }
}
