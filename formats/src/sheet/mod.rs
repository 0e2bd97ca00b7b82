//! Sheets of separated values, as spreadsheets save them.
//!
//! ```
//! use cool_formats::sheet::{self, Number};
//!
//! let text = "Price list;\n;\nname;price\nbell;4,5\n";
//! let sheet = sheet::read(text, &Default::default())?;
//! let bell = &sheet.rows[1];
//! assert_eq!(sheet.cells(bell).collect::<Vec<_>>(), ["bell", "4,5"]);
//! assert_eq!(sheet.notation()?.number(bell, "4,5")?, Some(Number::Decimal(4.5)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod layout;
mod numbers;
mod records;

pub use numbers::{Notation, Number};

use crate::{Failure, ReadError};
use cool_budget::{Budget, Stop};
use std::ops::Range;

/// A rectangle of cells. Titles, empty rows and the empty columns at either side are left out.
pub struct Sheet {
    /// The header, and then the data. An empty file has no rows.
    pub rows: Vec<Row>,
    /// What was left out above the header, if it might have been meant as data.
    pub doubtful_title: Option<Range<usize>>,
    columns: Range<usize>,
    separator: u8,
    budget: Budget,
}

/// A row that has something in it.
pub struct Row {
    /// Its bytes in the text.
    pub span: Range<usize>,
    record: csv::StringRecord,
    /// From its first cell that is not empty to its last.
    filled: Range<usize>,
    follows_empty_row: bool,
}

impl Row {
    fn filled_cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(str::trim).filter(|cell| !cell.is_empty())
    }
}

impl Sheet {
    /// A row's cells, without the blanks around them. Every row has as many.
    pub fn cells<'r>(&self, row: &'r Row) -> impl Iterator<Item = &'r str> + use<'r> {
        self.columns.clone().map(|column| row.record[column].trim())
    }

    /// How the sheet writes numbers.
    pub fn notation(&self) -> Result<Notation, Stop> {
        let cells = self.rows.iter().flat_map(Row::filled_cells);
        Notation::shown_by(cells, self.separator, &self.budget)
    }
}

/// Reads a sheet whose cells are separated by commas, semicolons or tabs, or as its first line
/// says: `sep=|`.
pub fn read(text: &str, budget: &Budget) -> Result<Sheet, Failure> {
    let (separator, start) = records::separator(text)?;
    let mut claim = budget.claim();
    let mut rows = records::rows(text, start, separator, &mut claim)?;
    let header = layout::header_position(&rows);
    let doubtful_title = (!layout::is_plain_title(&rows, header))
        .then(|| rows[0].span.start..rows[header - 1].span.end);
    rows.drain(..header);
    let columns = layout::columns(&rows)?;
    Ok(Sheet { rows, doubtful_title, columns, separator, budget: budget.clone() })
}

fn mistake(message: impl Into<String>, span: Range<usize>) -> Failure {
    Failure::Mistake(ReadError { message: message.into(), span })
}
