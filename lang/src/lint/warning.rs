//! The kinds of slip, and the words for each.

use super::classes::ClassTable;
use crate::{Error, Span, World, suggest};
use cool_objects::Symbol;

/// A kind of form that is allowed, but hardly means what its writer meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Slip {
    /// `or`, `and` or `not`, over terms or formulas.
    PlainLogic,
    /// A formula is built, and nothing takes it.
    DiscardedFormula,
    /// A call such as `nconc` is made for a change that it does not make.
    LostChange,
    /// The value of `truth` is tested against `nil`.
    TruthAsTest,
    /// A method assigns a name that is no slot, and that nothing else sets.
    StrayAssignment,
    /// A rule's test reads facts that the rule does not match.
    UnmatchedFact,
    /// A class is named among the slots of `def-class`.
    ClassAsSlot,
    /// A hypothesis has a priority or a cost that nothing reads.
    UnreadOption,
    /// An attribute in an OPS5 condition has no value.
    MissingValue,
}

/// A slip in a program.
#[derive(Clone, Debug)]
pub struct Warning {
    /// Which kind it is.
    pub slip: Slip,
    /// Its message, its place and the likely fix.
    pub diagnostic: Error,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Or,
    Not,
}

/// An option of `assume` that only a selector acts on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum AssumeOption {
    Priority,
    Cost,
}

/// A slip, with what its words need.
#[derive(Clone, Copy)]
pub(super) enum Finding {
    PlainLogic {
        connective: Connective,
        needs_term: bool,
    },
    /// The function that built it, or none for a comparison.
    DiscardedFormula(Option<Symbol>),
    /// The function that is called.
    LostChange(Symbol),
    TruthAsTest,
    StrayAssignment {
        class: Symbol,
        name: Symbol,
    },
    /// The slot that is read, or none if facts are listed.
    UnmatchedFact(Option<Symbol>),
    ClassAsSlot {
        class: Symbol,
        slot: Symbol,
    },
    UnreadOption(AssumeOption),
    MissingValue,
}

impl Finding {
    pub(super) fn slip(self) -> Slip {
        match self {
            Self::PlainLogic { .. } => Slip::PlainLogic,
            Self::DiscardedFormula(_) => Slip::DiscardedFormula,
            Self::LostChange(_) => Slip::LostChange,
            Self::TruthAsTest => Slip::TruthAsTest,
            Self::StrayAssignment { .. } => Slip::StrayAssignment,
            Self::UnmatchedFact(_) => Slip::UnmatchedFact,
            Self::ClassAsSlot { .. } => Slip::ClassAsSlot,
            Self::UnreadOption(_) => Slip::UnreadOption,
            Self::MissingValue => Slip::MissingValue,
        }
    }

    pub(super) fn word(self, world: &World, classes: &ClassTable, span: Span) -> Warning {
        let text = |name| world.heap.name(name);
        let (message, help) = match self {
            Self::PlainLogic { connective, needs_term } => {
                plain_logic(connective, needs_term, is_written_null(world, span))
            }
            Self::DiscardedFormula(builder) => discarded_formula(builder.map(text)),
            Self::LostChange(function) => (
                format!("this `{}` changes nothing, and its result is lost", text(function)),
                format!("keep the result, as in (setf items ({} ...))", text(function)),
            ),
            Self::TruthAsTest => (
                "this test always holds: `truth` gives `true`, `false` or `unknown`, never `nil`"
                    .into(),
                "compare it, as in (eq (truth term) 'true)".into(),
            ),
            Self::StrayAssignment { class, name } => {
                let slots = classes.slots_in_reach(class).into_iter().map(text);
                let (class, name) = (text(class), text(name));
                (
                    format!("`{name}` is not a slot of `{class}`, so this sets a global variable"),
                    suggest(name, slots).unwrap_or_else(|| {
                        format!("add the slot, bind it with `let`, or declare (defvar {name})")
                    }),
                )
            }
            Self::UnmatchedFact(slot) => unmatched_fact(slot.map(text)),
            Self::ClassAsSlot { class, slot } => {
                let (class, slot) = (text(class), text(slot));
                (
                    format!("this makes `{slot}` a slot of `{class}`, not its superclass"),
                    format!(
                        "to inherit, write (def-class ({class} ({slot})) ...); for a slot, write ({slot} nil)"
                    ),
                )
            }
            Self::UnreadOption(option) => {
                let (keyword, selector) = match option {
                    AssumeOption::Priority => (":priority", "DropLowestPriority"),
                    AssumeOption::Cost => (":cost", "DropCheapest"),
                };
                (
                    format!("`{keyword}` has no effect, because the program sets no selector"),
                    format!("set one, as in (setq *belief-set-class* '{selector})"),
                )
            }
            Self::MissingValue => (
                "this attribute has no value, so it matches only `nil`".into(),
                "write `nil` after it, or leave it out to match anything".into(),
            ),
        };
        Warning { slip: self.slip(), diagnostic: Error::new(message).help(help).at(span) }
    }
}

/// `not` and `null` make the same tree, so only the text tells them apart.
pub(super) fn is_written_null(world: &World, span: Span) -> bool {
    let (text, range) = world.sources.share(span);
    text.get(range).is_some_and(|form| form.trim_start_matches('(').starts_with("null"))
}

fn plain_logic(connective: Connective, needs_term: bool, is_null: bool) -> (String, String) {
    let (name, effect) = match connective {
        Connective::Or => ("or", "gives the first term or formula, and ignores the rest"),
        Connective::And => ("and", "gives only its last operand, and ignores the terms before it"),
        Connective::Not => {
            (if is_null { "null" } else { "not" }, "gives `nil` for any term or formula")
        }
    };
    let help = match (connective, needs_term) {
        (Connective::Or, false) => "for the formula that at least one holds, write `any-of`",
        (Connective::And, false) => "for the formula that all hold, write `all-of`",
        (Connective::Not, false) => "for the formula that it does not hold, write `negate`",
        (Connective::Or, true) => {
            "one term is needed here: use (constrain (any-of ...)), or tie a proposition to `any-of` with `iff`"
        }
        (Connective::And, true) => {
            "one term is needed here: take each in turn, or tie a proposition to `all-of` with `iff`"
        }
        (Connective::Not, true) => "for the opposite term, write `false-term`",
    };
    (format!("this `{name}` {effect}"), help.into())
}

fn discarded_formula(builder: Option<&str>) -> (String, String) {
    let subject = builder.map_or("this comparison".into(), |name| format!("`{name}`"));
    let (built, help) = match builder {
        Some("implies") => (
            "formula",
            "to require it, write (constrain (implies ...)), or the relation `Implies`".into(),
        ),
        Some(name @ ("is" | "true-term" | "false-term")) => (
            "term",
            format!("to make it hold, write (assume ({name} ...)) or (constrain ({name} ...))"),
        ),
        Some(name) => ("formula", format!("to require it, write (constrain ({name} ...))")),
        None => ("formula", "to make it hold, put it inside `constrain` or `assume`".into()),
    };
    (format!("{subject} only builds a {built}, which is thrown away"), help)
}

fn unmatched_fact(slot: Option<&str>) -> (String, String) {
    let (what, help) = match slot {
        Some(slot) => (
            format!("reads `{slot}` of a fact that the rule does not match"),
            format!("match that fact too, as in (Class ?fact :{slot} ?{slot})"),
        ),
        None => (
            "lists facts that the rule does not match".into(),
            "use `exists`, `forall`, `absent` or `aggregate`".into(),
        ),
    };
    (format!("this {what}, so a change there will not be noticed"), help)
}
