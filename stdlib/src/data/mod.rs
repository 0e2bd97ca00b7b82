//! The everyday Lisp functions.
//!
//! Nothing here calls a function of the program's. What does is written in COOL, so that a choice
//! made inside it can be retried.

mod arithmetic;
mod arrays;
mod characters;
mod clock;
mod equality;
mod file_output;
mod format;
mod forms;
mod input;
mod integers;
mod json;
mod json_reader;
mod lists;
mod math;
mod number;
mod output;
mod printing;
mod properties;
mod rounding;
mod searching;
mod sequence;
mod sequences;
mod sorting;
mod stream;
mod strings;
mod tables;
mod types;

use cool_lang::Builtin;
pub(crate) use file_output::{FileOutput, OldContents, change_file, file_error};
pub(crate) use format::format_text;
pub(crate) use number::parse_integer;
pub(crate) use output::{print_line, print_report};
pub(crate) use sequence::{new_list, new_string};
pub(crate) use stream::{Input, Stream, StreamKind, check_element_type};

pub(crate) const BUILTINS: &[&[Builtin]] = &[
    arithmetic::BUILTINS,
    arrays::BUILTINS,
    characters::BUILTINS,
    characters::COMPARISONS,
    clock::BUILTINS,
    equality::BUILTINS,
    input::BUILTINS,
    integers::BUILTINS,
    json::BUILTINS,
    json_reader::BUILTINS,
    lists::BUILTINS,
    math::BUILTINS,
    output::BUILTINS,
    properties::BUILTINS,
    printing::BUILTINS,
    rounding::BUILTINS,
    searching::BUILTINS,
    sequences::BUILTINS,
    sorting::BUILTINS,
    stream::BUILTINS,
    strings::BUILTINS,
    strings::ORDERINGS,
    tables::BUILTINS,
    types::BUILTINS,
];

pub(crate) const SOURCES: &[(&str, &str)] = &[
    ("lists.cool", include_str!("../../cool/lists.cool")),
    ("sequences.cool", include_str!("../../cool/sequences.cool")),
    ("numbers.cool", include_str!("../../cool/numbers.cool")),
    ("types.cool", include_str!("../../cool/types.cool")),
    ("streams.cool", include_str!("../../cool/streams.cool")),
    ("values.cool", include_str!("../../cool/values.cool")),
];
