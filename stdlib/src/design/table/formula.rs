//! A table's rows as a formula.
//!
//! "Some row fits" is the whole meaning. Alone it propagates little, so the formula also says of
//! each value that it needs a row that allows it. That follows from the meaning, so the formula can
//! be nested or negated. Each row and each set becomes a helper that is equivalent to it, so a row
//! is false as soon as one of its cells has no value left, and no designs are added.

use super::merging::{Cell, Sets};
use crate::beliefs::formulas::{Shape, make};
use cool_lang::{Result, World};
use cool_objects::Value;
use rustc_hash::FxHashMap;

/// Roughly what one operand costs, as a value and then in a clause.
const OPERAND_BYTES: usize = 32;

/// What the formula needs to know of a column.
pub(super) struct Domain {
    /// By position, that the column has that value.
    pub(super) values: Vec<Value>,
    /// Conditions which together say that it has one of those. Only a `?` fits without them.
    pub(super) listed: Vec<Value>,
    /// Formulas that always hold, and carry what is known between the values and what they rest on.
    pub(super) links: Vec<Value>,
}

/// The rows that have the same cell in one column.
struct Group {
    cell: Cell,
    rows: Vec<usize>,
}

pub(super) fn some_row_fits(
    world: &mut World,
    domains: &[Domain],
    rows: &[Vec<Cell>],
    sets: &Sets,
) -> Result<Value> {
    let groups: Vec<_> = (0..domains.len()).map(|column| groups(rows, column)).collect();
    let members = groups.iter().flatten().map(|group| sets.members(group.cell).len());
    world.check_size(OPERAND_BYTES * (members.sum::<usize>() + rows.len() * domains.len()))?;

    let mut conditions_by_row = vec![Vec::new(); rows.len()];
    for (domain, groups) in domains.iter().zip(&groups) {
        for group in groups.iter().filter(|group| group.cell != Cell::ANY) {
            world.check_interrupt()?;
            let values = sets.members(group.cell).iter().map(|&at| domain.values[at as usize]);
            let fits = make(world, Shape::Any, values.collect());
            group.rows.iter().for_each(|&row| conditions_by_row[row].push(fits));
        }
    }
    let fits: Vec<_> = conditions_by_row.into_iter().map(|own| row_fits(world, own)).collect();

    let mut parts = vec![make(world, Shape::Any, fits.clone())];
    for (domain, groups) in domains.iter().zip(&groups) {
        parts.extend(supports(world, domain, groups, &fits, sets)?);
        parts.extend(&domain.links);
    }
    Ok(make(world, Shape::All, parts))
}

fn groups(rows: &[Vec<Cell>], column: usize) -> Vec<Group> {
    let (mut groups, mut places) = (Vec::new(), FxHashMap::default());
    for (row, cells) in rows.iter().enumerate() {
        let place = *places.entry(cells[column]).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Group { cell: cells[column], rows: Vec::new() });
        }
        groups[place].rows.push(row);
    }
    groups
}

fn row_fits(world: &mut World, conditions: Vec<Value>) -> Value {
    match conditions[..] {
        [only] => behind_a_helper(world, only),
        _ => make(world, Shape::All, conditions),
    }
}

/// The compiler copies a disjunction into each disjunction that has it. It gives a conjunction one
/// helper instead.
fn behind_a_helper(world: &mut World, disjunction: Value) -> Value {
    make(world, Shape::All, vec![disjunction, disjunction])
}

/// For one column: each value needs a row that allows it, and any other value needs a `?`.
fn supports(
    world: &mut World,
    domain: &Domain,
    groups: &[Group],
    fits: &[Value],
    sets: &Sets,
) -> Result<Vec<Value>> {
    let mut wildcard = None;
    let mut allowing = vec![Vec::new(); domain.values.len()];
    for group in groups {
        world.check_interrupt()?;
        let members = sets.members(group.cell);
        if group.cell == Cell::ANY {
            let uses = domain.values.len() + domain.listed.len();
            wildcard = Some(some_row_of(world, group, fits, uses));
        } else {
            let some_row = some_row_of(world, group, fits, members.len());
            members.iter().for_each(|&at| allowing[at as usize].push(some_row));
        }
    }
    let mut supports = Vec::new();
    for (&value, mut options) in domain.values.iter().zip(allowing) {
        world.check_interrupt()?;
        options.extend(wildcard);
        // A value that every row allows needs nothing more than that some row fits.
        if options.len() < groups.len() {
            options.push(make(world, Shape::Not, vec![value]));
            supports.push(make(world, Shape::Any, options));
        }
    }
    for &condition in &domain.listed {
        supports.push(make(world, Shape::Any, wildcard.into_iter().chain([condition]).collect()));
    }
    Ok(supports)
}

/// That some row of a group fits, for use in so many clauses.
fn some_row_of(world: &mut World, group: &Group, fits: &[Value], uses: usize) -> Value {
    /// A helper is worth its own clauses once it saves this many times their size.
    const LEAST_SAVING: usize = 4;
    let some_row = make(world, Shape::Any, group.rows.iter().map(|&row| fits[row]).collect());
    let is_shared = uses * group.rows.len() > LEAST_SAVING * (uses + group.rows.len());
    if is_shared { behind_a_helper(world, some_row) } else { some_row }
}
