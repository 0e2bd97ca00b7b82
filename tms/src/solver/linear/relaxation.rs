//! The constraints with each unknown proposition, and each quantity, free to take real values.
//!
//! A column runs from 0 to 1, which for a quantity spans the bounds that it had at the start.
//!
//! The simplex method only proposes a multiplier for each row. *Any* multipliers that are not
//! negative give a true bound (Lagrange), and that bound is added up here from the rows themselves,
//! less a margin far above its rounding error. So a drifting tableau costs time, never an answer.

use super::simplex::{Row, Simplex};
use crate::constraints::{self, Constraint, Inequality, Key};
use crate::fact::{Side, View};
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::{Budget, Prop, Stop, Term, Truth};

/// Of the size of all that was added. One operation errs by about 1e-16 of it.
const MARGIN: f64 = 1e-9;

/// A proposition, which is 0 or 1, or a quantity.
#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub(super) prop: Prop,
    pub(super) is_quantity: bool,
    pub(super) has_cost: bool,
    low: i64,
    /// It is not 0.
    pub(super) width: u64,
}

impl Column {
    /// The lowest and highest values that the labels allow.
    pub(super) fn bounds(self, store: &Store, labels: &Labels) -> (i64, i64) {
        bounds(store, labels, self.prop, self.is_quantity)
    }
}

#[inline]
fn bounds(store: &Store, labels: &Labels, prop: Prop, is_quantity: bool) -> (i64, i64) {
    if is_quantity {
        let (known, side) = (labels.view(store), Side::of(prop));
        return (known.least(side), known.most(side));
    }
    match labels.truth(prop.into()) {
        Truth::True => (1, 1),
        Truth::False => (0, 0),
        Truth::Unknown => (0, 1),
    }
}

/// Numbers the columns as they are met.
struct Columns<'a> {
    store: &'a Store,
    labels: &'a Labels,
    list: Vec<Column>,
    numbers: Vec<Option<usize>>,
}

impl Columns<'_> {
    /// A weighted sum as a constant, and weights on distinct columns.
    fn linear(&mut self, members: &[(i128, Term)]) -> (i128, Vec<(usize, f64)>) {
        let (mut constant, mut entries) = (0, Vec::new());
        for &(weight, term) in members {
            let (prop, is_quantity) =
                (term.prop(), self.store.numbers.anchored_by(term.prop()).is_some());
            let (low, high) = bounds(self.store, self.labels, prop, is_quantity);
            let signed = if term.is_positive() { weight } else { -weight };
            constant += signed * i128::from(low)
                + if is_quantity || term.is_positive() { 0 } else { weight };
            if low < high {
                let width = high.abs_diff(low);
                let column = *self.numbers[prop.index()].get_or_insert_with(|| {
                    self.list.push(Column { prop, is_quantity, has_cost: false, low, width });
                    self.list.len() - 1
                });
                entries.push((column, signed * i128::from(width)));
            }
        }
        entries.sort_by_key(|entry| entry.0);
        let merged = entries.chunk_by(|a, b| a.0 == b.0);
        (
            constant,
            merged.map(|run| (run[0].0, run.iter().map(|e| e.1).sum::<i128>() as f64)).collect(),
        )
    }
}

#[derive(Debug)]
pub(super) struct Relaxation {
    pub(super) columns: Vec<Column>,
    costs: Vec<f64>,
    fixed_cost: f64,
    rows: Vec<Row>,
    simplex: Simplex,
    /// At the last bound, what it cost to raise each open column from one end to the other.
    reduced_costs: Vec<f64>,
}

impl Relaxation {
    /// Leaves out what `labels` has decided, which must stay decided.
    pub(super) fn new(
        store: &Store,
        keys: &[Key],
        labels: &Labels,
        costs: &[(i128, Term)],
    ) -> Self {
        let mut inequalities = Vec::new();
        for key in keys.iter().filter(|key| !key.is_met(store, labels)) {
            key.relax(store, labels, &mut inequalities);
        }
        relax_comparisons(store, labels, &mut inequalities);
        let numbers = vec![None; store.proposition_count()];
        let mut columns = Columns { store, labels, list: Vec::new(), numbers };
        let mut rows = Vec::new();
        for Inequality { members, demand } in inequalities {
            let (constant, entries) = columns.linear(&members);
            rows.push(Row::scaled(entries, (demand - constant) as f64));
        }
        // What no row mentions must still be decided, if it is a quantity or arithmetic reads it.
        let props = (0..store.proposition_count()).map(Prop::from_index);
        let is_numeric = |&prop: &Prop| {
            store.numbers.anchored_by(prop).is_some()
                || !store.numbers.term_readers(prop).is_empty()
        };
        columns.linear(&props.filter(is_numeric).map(|prop| (0, prop.into())).collect::<Vec<_>>());
        let (fixed_cost, entries) = columns.linear(costs);
        let mut costs = vec![0.0; columns.list.len()];
        for (column, cost) in entries {
            costs[column] = cost;
            columns.list[column].has_cost = true;
        }
        let (mut simplex, fixed_cost) = (Simplex::new(&costs), fixed_cost as f64);
        simplex.work = 64 * rows.iter().map(|row| row.entries.len() + 2).sum::<usize>();
        Self { columns: columns.list, costs, fixed_cost, rows, simplex, reduced_costs: Vec::new() }
    }

    /// The operations spent since the last call.
    pub(super) fn take_work(&mut self) -> u64 {
        (std::mem::take(&mut self.simplex.work) + 16 * self.columns.len() + 256) as u64
    }

    /// A cost that no solution with these labels is below, or `None` if there is provably none.
    pub(super) fn bound(
        &mut self,
        store: &Store,
        labels: &Labels,
        budget: &Budget,
    ) -> Result<Option<f64>, Stop> {
        let range = |column: &Column| {
            let (low, high) = column.bounds(store, labels);
            let scale = |value: i64| value.abs_diff(column.low) as f64 / column.width as f64;
            (scale(low), scale(high))
        };
        let ranges: Vec<_> = self.columns.iter().map(range).collect();
        if let Some(refutation) = self.simplex.solve(&self.rows, &ranges, budget)?
            && self.least(vec![0.0; ranges.len()], 0.0, &refutation, &ranges) > 0.0
        {
            cov_mark::hit!(relaxation_infeasible);
            return Ok(None);
        }
        let multipliers = self.simplex.multipliers();
        Ok(Some(self.least(self.costs.clone(), self.fixed_cost, &multipliers, &ranges)))
    }

    /// The terms whose opposites would raise the last bound by more than `room`.
    pub(super) fn forced(&self, room: f64) -> Vec<Term> {
        let columns = self.columns.iter().zip(&self.reduced_costs);
        let dear = columns.filter(|(column, cost)| cost.abs() > room && !column.is_quantity);
        dear.map(|(column, &cost)| Term::new(column.prop, cost < 0.0)).collect()
    }

    /// Each column's relaxed value: the nearest whole number, and how far above that it is.
    pub(super) fn values(&self) -> impl Iterator<Item = (Column, i64, f64)> {
        self.columns.iter().zip(self.simplex.values()).map(|(&column, &value)| {
            let offset = value.clamp(0.0, 1.0) * column.width as f64;
            let nearest = ((offset - 0.5).ceil() as u64).min(column.width);
            (column, column.low.saturating_add_unsigned(nearest), offset - nearest as f64)
        })
    }

    /// The least that some costs, less the multiplied surplus of each row, can come to.
    fn least(
        &mut self,
        mut costs: Vec<f64>,
        mut total: f64,
        multipliers: &[(usize, f64)],
        ranges: &[(f64, f64)],
    ) -> f64 {
        let mut size = total.abs() + costs.iter().map(|cost| cost.abs()).sum::<f64>();
        for &(row, multiplier) in multipliers.iter().filter(|m| (0.0..1e100).contains(&m.1)) {
            let Row { entries, demand } = &self.rows[row];
            total += multiplier * demand;
            size += multiplier * (demand.abs() + entries.len() as f64);
            entries.iter().for_each(|&(column, weight)| costs[column] -= multiplier * weight);
        }
        for (cost, &(low, high)) in costs.iter_mut().zip(ranges) {
            total += (*cost * low).min(*cost * high);
            *cost *= high - low;
        }
        self.reduced_costs = costs;
        total - MARGIN * size
    }
}

/// Ties each open comparison that some constraint mentions to its quantity.
fn relax_comparisons(store: &Store, labels: &Labels, rows: &mut Vec<Inequality>) {
    let ids = store.numbers.quantities().map(|quantity| store.numbers.id(quantity.side()));
    for prop in ids.flat_map(|id| store.numbers.comparisons(id)) {
        if labels.known(prop).is_some() || constraints::on(store, prop).next().is_none() {
            continue;
        }
        for term in [true, false].map(|value| Term::new(prop, value)) {
            let comparison = store.numbers.comparison(prop).into_iter();
            for bound in comparison.flat_map(|own| own.bounds(term.is_positive())) {
                let least = i128::from(labels.view(store).least(bound.side));
                let members = vec![(1, bound.side.0), (least - i128::from(bound.least), term)];
                rows.push(Inequality { members, demand: least });
            }
        }
    }
}
