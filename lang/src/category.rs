//! The condition types of Common Lisp that `handler-case` and `typep` can tell apart.

/// Which of Common Lisp's kinds of error an error is.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Category {
    /// None of the others.
    Other,
    /// The program called `error` with a message.
    Simple,
    /// A value is not what an operation takes.
    Type,
    /// A divisor is zero.
    DivisionByZero,
    /// A float would be too large.
    Overflow,
    /// A variable has no value.
    UnboundVariable,
    /// A name has no function.
    UndefinedFunction,
    /// A text does not spell what it should.
    Parse,
    /// A stream has nothing more to read.
    EndOfFile,
    /// A file cannot be opened or written.
    File,
}

/// The types of each category, the narrowest first.
const TYPES: &[(Category, &[&str])] = &[
    (Category::Simple, &["simple-error"]),
    (Category::Type, &["type-error"]),
    (Category::DivisionByZero, &["division-by-zero", "arithmetic-error"]),
    (Category::Overflow, &["floating-point-overflow", "arithmetic-error"]),
    (Category::UnboundVariable, &["unbound-variable"]),
    (Category::UndefinedFunction, &["undefined-function"]),
    (Category::Parse, &["parse-error"]),
    (Category::EndOfFile, &["end-of-file"]),
    (Category::File, &["file-error"]),
];

impl Category {
    /// A category whose errors are of this type, if there is one.
    pub fn named(type_name: &str) -> Option<Self> {
        TYPES.iter().find(|(_, names)| names.contains(&type_name)).map(|&(category, _)| category)
    }

    pub(crate) fn is_of_type(self, type_name: &str) -> bool {
        TYPES.iter().any(|&(category, names)| category == self && names.contains(&type_name))
    }

    pub(crate) fn type_names() -> impl Iterator<Item = &'static str> {
        TYPES.iter().flat_map(|(_, names)| names.iter().copied())
    }
}
