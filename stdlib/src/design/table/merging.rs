//! Making a table small. Two rows that differ in one column become one row, whose cell there is the
//! union of theirs. Product tables are mostly products of sets, so this often leaves a hundredth.
//!
//! The merged rows allow exactly the combinations that the given ones do, and are never larger.

use cool_budget::{Budget, Stop};
use cool_objects::scramble;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

/// Merging stops after a round that removes less than one row in this many. That keeps the whole
/// cost in proportion to the cells.
const LEAST_GAIN: usize = 16;

/// One of a column's values, by its position.
pub(super) type Position = u32;

/// A set of values, by its number among the [`Sets`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Cell(u32);

impl Cell {
    /// Whatever the column holds, even nothing.
    pub(super) const ANY: Self = Self(u32::MAX);
}

/// Sets of positions, each stored once, so that equal sets are equal cells.
#[derive(Default)]
pub(super) struct Sets {
    members: Vec<Rc<[Position]>>,
    cells: FxHashMap<Rc<[Position]>, Cell>,
}

impl Sets {
    pub(super) fn cell(&mut self, mut members: Vec<Position>) -> Cell {
        members.sort_unstable();
        members.dedup();
        *self.cells.entry(members.into()).or_insert_with_key(|members| {
            self.members.push(members.clone());
            Cell(self.members.len() as u32 - 1)
        })
    }

    /// The members, in rising order. [`Cell::ANY`] lists none.
    pub(super) fn members(&self, cell: Cell) -> &[Position] {
        self.members.get(cell.0 as usize).map_or(&[], |members| members)
    }

    pub(super) fn is_empty(&self, cell: Cell) -> bool {
        cell != Cell::ANY && self.members(cell).is_empty()
    }

    pub(super) fn intersection(&mut self, a: Cell, b: Cell) -> Cell {
        if a == Cell::ANY || b == Cell::ANY {
            return if a == Cell::ANY { b } else { a };
        }
        let is_in_b = |member: &Position| self.members(b).binary_search(member).is_ok();
        self.cell(self.members(a).iter().copied().filter(is_in_b).collect())
    }

    fn union(&mut self, cells: &mut Vec<Cell>) -> Cell {
        if cells.contains(&Cell::ANY) {
            return Cell::ANY;
        }
        cells.sort_unstable_by_key(|cell| cell.0);
        cells.dedup();
        self.cell(cells.iter().flat_map(|&cell| self.members(cell)).copied().collect())
    }
}

struct HashedRow {
    cells: Vec<Cell>,
    /// The sum of its cells' hashes, so that leaving one out takes one subtraction.
    hash: u64,
}

fn hash(column: usize, cell: Cell) -> u64 {
    scramble((column as u64) << 32 | u64::from(cell.0))
}

/// Merges rows, trying the columns in this order. `canonical` may replace a column's new cell.
pub(super) fn merge(
    rows: Vec<Vec<Cell>>,
    order: &[usize],
    sets: &mut Sets,
    canonical: impl Fn(&Sets, usize, Cell) -> Cell,
    budget: &Budget,
) -> Result<Vec<Vec<Cell>>, Stop> {
    let hashed = |cells: Vec<Cell>| {
        let hashes = cells.iter().enumerate().map(|(column, &cell)| hash(column, cell));
        HashedRow { hash: hashes.fold(0, u64::wrapping_add), cells }
    };
    let mut rows: Vec<_> = rows.into_iter().map(hashed).collect();
    loop {
        let count_before = rows.len();
        for &column in order {
            let mut merged = Vec::new();
            for (mut row, mut others) in alike_but_for(column, rows, budget)? {
                if !others.is_empty() {
                    let old = row.cells[column];
                    others.push(old);
                    let union = sets.union(&mut others);
                    let new = canonical(sets, column, union);
                    row.cells[column] = new;
                    row.hash =
                        row.hash.wrapping_sub(hash(column, old)).wrapping_add(hash(column, new));
                }
                merged.push(row);
            }
            rows = merged;
        }
        if count_before - rows.len() <= count_before / LEAST_GAIN {
            return Ok(rows.into_iter().map(|row| row.cells).collect());
        }
    }
}

/// Groups the rows that differ only in one column: each group's first row, and the others' cells.
fn alike_but_for(
    column: usize,
    rows: Vec<HashedRow>,
    budget: &Budget,
) -> Result<Vec<(HashedRow, Vec<Cell>)>, Stop> {
    let mut groups: Vec<(HashedRow, Vec<Cell>)> = Vec::new();
    let mut by_hash = FxHashMap::<u64, usize>::default();
    for row in rows {
        budget.check()?;
        match by_hash.entry(row.hash.wrapping_sub(hash(column, row.cells[column]))) {
            Entry::Vacant(entry) => _ = entry.insert(groups.len()),
            // A row whose hash merely collides stays as it is.
            Entry::Occupied(entry) => {
                let (first, others) = &mut groups[*entry.get()];
                let (ours, theirs) = (&row.cells, &first.cells);
                if ours[..column] == theirs[..column] && ours[column + 1..] == theirs[column + 1..]
                {
                    others.push(ours[column]);
                    continue;
                }
            }
        }
        groups.push((row, Vec::new()));
    }
    Ok(groups)
}
