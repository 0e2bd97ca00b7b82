//! An error as plain data, from which a script makes an exception of its own.

use crate::model::Unsatisfiable;
use crate::{Error, ErrorKind};
use cool_lang::Limit;
use serde::Serialize;

/// All that an [`Error`] tells.
#[derive(Debug, Serialize)]
pub struct Fault {
    kind: Kind,
    message: String,
    help: Option<String>,
    /// The file, the line and the column.
    place: Option<(String, usize, usize)>,
    report: String,
    unsatisfiable: Option<Unsatisfiable>,
    /// The number of the script's own exception, if that is what this is.
    exception: Option<u64>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Program,
    Contradiction,
    Limit,
    TimeLimit,
    Interrupted,
    UnknownName,
    InvalidChoices,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        let original = cool_lang::Error::from(error.clone());
        let kind = match error.kind() {
            ErrorKind::Limit if original.limit == Some(Limit::Time) => Kind::TimeLimit,
            ErrorKind::Limit => Kind::Limit,
            ErrorKind::Interrupted => Kind::Interrupted,
            ErrorKind::Contradiction => Kind::Contradiction,
            ErrorKind::UnknownName => Kind::UnknownName,
            ErrorKind::InvalidChoices => Kind::InvalidChoices,
            _ => Kind::Program,
        };
        Self {
            kind,
            message: error.message().into(),
            // Advice on a limit leads up to one of the command's flags.
            help: original.help.clone().filter(|_| original.limit.is_none()),
            place: error.place().map(|place| (place.file.clone(), place.line, place.column)),
            report: error.report().into(),
            unsatisfiable: error.unsatisfiable().cloned(),
            exception: original.exception,
        }
    }
}
