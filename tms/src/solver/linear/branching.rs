//! Where branch and bound looks next. None of this can affect an answer.

use rustc_hash::FxHashSet;

use super::Search;
use super::relaxation::Column;
use crate::constraints::arithmetic::{Arithmetic, Shape};
use crate::fact::{Fact, Side};
use crate::{Prop, Term};

const INTEGRAL: f64 = 1e-6;
/// A wider range is split near its middle, so that the depth follows the logarithm of the range.
const NARROW: u64 = 16;
/// The relaxation is made afresh when a range has shrunk by this much, to keep its precision.
const SHRINKAGE_FOR_PRECISION: u64 = 1 << 12;
/// A product's relaxation is only as good as its factors' ranges, so a small problem does it sooner.
const SHRINKAGE_FOR_PRODUCTS: u64 = 2;
const FEW_COLUMNS: usize = 64;

/// What the quantities are to the constraints that are not linear.
#[derive(Debug, Default)]
pub(super) struct Roles {
    /// Their operands determine these.
    results: FxHashSet<Prop>,
    factors: FxHashSet<Prop>,
}

impl Roles {
    pub(super) fn of(constraints: &[Arithmetic]) -> Self {
        let mut roles = Self::default();
        for constraint in constraints {
            let result = match &constraint.shape {
                Shape::Linear(_) => continue,
                Shape::Product(product) => {
                    roles.factors.extend([product.left.anchor(), product.right.anchor()]);
                    product.result
                }
                Shape::Max(max) => max.result,
                Shape::Select(select) => select.result,
            };
            roles.results.insert(result.anchor());
        }
        roles
    }
}

impl Search {
    fn width(&self, column: Column) -> u64 {
        let (low, high) = column.bounds(&self.store, &self.labels);
        high.abs_diff(low)
    }

    pub(super) fn is_mostly_fixed(&self) -> bool {
        let columns = &self.relaxation.columns;
        4 * columns.iter().filter(|&&column| self.width(column) > 0).count() < 3 * columns.len()
    }

    pub(super) fn have_ranges_shrunk(&self) -> bool {
        let columns = &self.relaxation.columns;
        columns.iter().filter(|column| column.is_quantity).any(|&column| {
            let is_factor =
                columns.len() <= FEW_COLUMNS && self.roles.factors.contains(&column.prop);
            let shrinkage =
                if is_factor { SHRINKAGE_FOR_PRODUCTS } else { SHRINKAGE_FOR_PRECISION };
            (1..=column.width / shrinkage).contains(&self.width(column))
        })
    }

    /// A branch on something that the relaxation leaves between two whole values. A proposition goes
    /// first, and one that has a cost before the rest. Taking the oldest finishes one part of a design
    /// before the next, so a mistake shows early. Then comes the narrowest quantity.
    pub(super) fn fractional_branch(&self) -> Option<Fact> {
        let is_fractional = |&(column, _, excess): &(Column, i64, f64)| {
            excess.abs() >= INTEGRAL && self.width(column) > 0
        };
        let fractional = || self.relaxation.values().filter(is_fractional);
        let props = fractional().filter(|(column, ..)| !column.is_quantity);
        let oldest = props.min_by_key(|(column, ..)| (!column.has_cost, column.prop));
        if let Some((column, ..)) = oldest {
            return Some(Term::from(column.prop).into());
        }
        let narrow = fractional()
            .filter(|&(column, ..)| self.width(column) <= NARROW || self.roles.factors.is_empty());
        let (column, nearest, excess) = narrow.min_by_key(|&(column, ..)| self.width(column))?;
        Some(self.split(column, nearest, excess > 0.0))
    }

    /// A branch for when rounding has failed at a column, unless everything is decided.
    pub(super) fn any_branch(&self, failed: Option<Column>) -> Option<Fact> {
        let open = || self.relaxation.values().filter(|&(column, ..)| self.width(column) > 0);
        let failed_quantity = failed.filter(|column| column.is_quantity).and_then(|failed| {
            let Roles { factors, results } = &self.roles;
            let free_factors = open()
                .filter(|(own, ..)| factors.contains(&own.prop) && !results.contains(&own.prop));
            let widest = free_factors.max_by_key(|&(column, ..)| self.width(column));
            widest.or_else(|| open().find(|(column, ..)| column.prop == failed.prop))
        });
        let next = failed_quantity.or_else(|| open().min_by_key(|(column, ..)| column.is_quantity));
        next.map(|(column, nearest, excess)| match column.is_quantity {
            true => self.split(column, nearest, excess > 0.0),
            false => Term::new(column.prop, nearest == 1).into(),
        })
    }

    /// Cuts a quantity's range just above or below a value, and gives the side that has the value.
    fn split(&self, column: Column, value: i64, cuts_above: bool) -> Fact {
        let (low, high) = column.bounds(&self.store, &self.labels);
        let margin = if high.abs_diff(low) > NARROW { (high - low) / 4 } else { 0 };
        let cut = if cuts_above { value } else { value - 1 }.clamp(low + margin, high - 1 - margin);
        let lower_part = Side::of(column.prop).at_most(cut);
        if value <= cut { lower_part } else { !lower_part }.into()
    }

    /// Decides each column as near to its relaxed value as the labels allow, operands before results.
    /// Gives the column at which that violates something.
    pub(super) fn round(&mut self) -> Result<(), Column> {
        let mut values: Vec<_> = self.relaxation.values().collect();
        values.sort_by_key(|(column, ..)| {
            (column.is_quantity, self.roles.results.contains(&column.prop))
        });
        for (column, wanted, _) in values {
            // Where the simplex method has not finished, its values can disagree with the labels. The
            // labels must win, or a branch in which everything is decided would be lost.
            loop {
                let (low, high) = column.bounds(&self.store, &self.labels);
                let (value, side) = (wanted.clamp(low, high), Side::of(column.prop));
                let fact = match column.is_quantity {
                    _ if low == high => break,
                    false => Term::new(column.prop, value == 1).into(),
                    true if value > low => side.at_least(value).into(),
                    true => side.at_most(value).into(),
                };
                if !self.decide(fact, false) {
                    return Err(column);
                }
            }
        }
        Ok(())
    }
}
