//! COOL's reader, compiler and bytecode machine.
//!
//! Text flows one way: the reader makes forms, the expander makes a tree, the code generator
//! makes bytecode, and the [`Machine`] runs it against a [`World`].
//!
//! This crate is a part of `cool-runtime` and changes with it. Programs use the `cool` library.

mod builtin;
mod bytecode;
mod category;
mod check;
mod codegen;
mod dialects;
mod error;
mod expand;
mod footprint;
mod host;
mod io;
mod library;
mod limits;
mod lint;
mod machine;
mod mention;
mod reader;
mod report;
pub mod rules;
mod source;
mod suggest;
mod tree;
mod visible;
mod world;

pub use builtin::{Alternatives, Builtin};
pub use category::Category;
pub use check::Mistakes;
pub use dialects::{LackingName, NameKind};
pub use error::{Call, Citation, Condition, Error, ErrorKind, Limit, Result, Unsatisfiable};
pub use expand::{slot_words, special_forms};
pub use host::{FileChange, FileStatus, Host, io_error};
pub use io::{Io, StandardStream, column_after};
pub use library::Library;
pub use limits::Limits;
pub use lint::{Extent, Slip, Warning};
pub use machine::{Catches, Machine};
pub use reader::{
    Form, Lexeme, Reading, lexemes, looks_numeric, needs_bars, parse_digits, split_path,
    without_bars,
};
pub use source::{Location, Sources, Span};
pub use suggest::suggest;
pub use visible::{visible, visible_json, visible_lines};
pub use world::{
    Beliefs, BeliefsVersion, ChoiceSlot, ConditionShape, Daemon, Exact, Home, Ledger, Measure,
    Moment, Operation, Operator, OwnNote, PrintOptions, Provenance, QuantityValue, RuleShape,
    Savepoint, Snapshot, Structure, Style, Threshold, TracedTopics, Wording, World, exact_text,
    term_value,
};
