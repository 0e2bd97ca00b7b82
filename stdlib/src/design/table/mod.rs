//! Tables: the formula that some row fits.
//!
//! Cells are read as sets of values, the rows are merged, and what is left becomes a formula.

mod choice_column;
mod columns;
mod formula;
mod merging;
mod quantity_column;

use columns::Column;
use cool_lang::{Builtin, Error, Result, World};
use cool_objects::Value;
use merging::{Cell, Sets};
use rustc_hash::FxHashMap;

pub(super) const BUILTINS: &[Builtin] = &[Builtin::new(
    "(table columns rows)",
    "The formula that some row fits the columns, which are choices or quantities. \
    A cell is a value, a list of values, or `?` for any.",
    table,
)];

fn table(world: &mut World, args: &[Value]) -> Result<Value> {
    let mut reader = RowReader::new(world, args[0])?;
    let written =
        world.heap.as_list(args[1]).ok_or_else(|| world.expected("a list of rows", args[1]))?;
    let (mut rows, mut claim) = (Vec::new(), world.budget().claim());
    for (index, row) in written.into_iter().enumerate() {
        claim.grow(size_of::<Vec<Cell>>() + size_of::<Cell>() * reader.columns.len())?;
        world.spend(1 + reader.places.len() / 16);
        rows.extend(reader.row(world, row).map_err(|error| in_row(world, error, row, index))?);
    }
    let RowReader { columns, mut sets, .. } = reader;
    // Merging the columns with the fewest values first leaves the smallest sets.
    let mut order: Vec<_> = (0..columns.len()).collect();
    order.sort_by_key(|&column| columns[column].size());
    let canonical = |sets: &Sets, column: usize, cell| columns[column].canonical(sets, cell);
    let rows = merging::merge(rows, &order, &mut sets, canonical, world.budget())?;
    let domains = columns.iter().map(|column| column.domain(world)).collect::<Result<Vec<_>>>()?;
    formula::some_row_fits(world, &domains, &rows, &sets)
}

/// Points to a row's line if it came from a sheet, and otherwise gives its number.
fn in_row(world: &World, mut error: Error, row: Value, index: usize) -> Error {
    if error.kind.is_fatal() {
        return error;
    }
    match world.sources.place_of(row) {
        Some(place) => error.at(place),
        None => {
            error.message += &format!(", in row {} of the table", index + 1);
            error
        }
    }
}

struct RowReader {
    /// Each once, however often it is written.
    columns: Vec<Column>,
    /// For each column as written, its place in `columns`.
    places: Vec<usize>,
    sets: Sets,
}

impl RowReader {
    fn new(world: &mut World, written: Value) -> Result<Self> {
        let subjects = world.heap.as_list(written);
        let subjects = subjects.ok_or_else(|| world.expected("a list of columns", written))?;
        let (mut columns, mut places, mut known) = (Vec::new(), Vec::new(), FxHashMap::default());
        for subject in subjects {
            let place = *known.entry(subject).or_insert(columns.len());
            if place == columns.len() {
                columns.push(Column::new(world, subject)?);
            }
            places.push(place);
        }
        Ok(Self { columns, places, sets: Sets::default() })
    }

    /// A row's cells, or `None` if nothing could fit it.
    fn row(&mut self, world: &World, row: Value) -> Result<Option<Vec<Cell>>> {
        let written =
            world.heap.as_list(row).ok_or_else(|| world.expected("a list of cells", row))?;
        if written.len() != self.places.len() {
            let (row, expected) = (world.brief(row), self.places.len());
            let cells = if expected == 1 { "cell" } else { "cells" };
            return Err(Error::new(format!(
                "expected {expected} {cells}, one a column, but got {row}"
            )));
        }
        let mut cells = vec![Cell::ANY; self.columns.len()];
        for (value, &place) in written.into_iter().zip(&self.places) {
            let cell = self.columns[place].cell(world, &mut self.sets, value)?;
            cells[place] = self.sets.intersection(cells[place], cell);
        }
        Ok((!cells.iter().any(|&cell| self.sets.is_empty(cell))).then_some(cells))
    }
}
