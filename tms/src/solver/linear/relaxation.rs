//! The constraints with each unknown proposition free to be anything from 0 to 1.
//!
//! The simplex method only proposes a multiplier for each row. *Any* multipliers that are not
//! negative give a true bound (Lagrange), and that bound is added up here from the rows themselves,
//! less a margin far above its rounding error. So a drifting tableau costs time, never an answer.

use super::simplex::{Row, Simplex};
use crate::constraints::{Constraint, Inequality, Key};
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::{Budget, Prop, Stop, Term, Truth};

/// Of the size of all that was added. One operation errs by about 1e-16 of it.
const MARGIN: f64 = 1e-9;
const INTEGRAL: f64 = 1e-6;

#[derive(Debug)]
pub(super) struct Relaxation {
    columns: Vec<Prop>,
    costs: Vec<f64>,
    fixed_cost: f64,
    rows: Vec<Row>,
    simplex: Simplex,
    /// At the last bound, what it cost to make each unknown column true rather than false.
    reduced_costs: Vec<f64>,
}

impl Relaxation {
    /// Leaves out what `labels` has decided, which must stay decided.
    pub(super) fn new(
        store: &Store,
        clauses: &[Key],
        labels: &Labels,
        costs: &[(i128, Term)],
    ) -> Self {
        let (mut columns, mut column_of) = (Vec::new(), vec![None; store.proposition_count()]);
        let mut linear = |members: &[(i128, Term)]| {
            let (mut constant, mut entries) = (0, Vec::new());
            for &(weight, term) in members {
                match labels.truth(term) {
                    Truth::True => constant += weight,
                    Truth::False => {}
                    Truth::Unknown => {
                        let column = *column_of[term.prop().index()].get_or_insert_with(|| {
                            columns.push(term.prop());
                            columns.len() - 1
                        });
                        let signed = if term.is_positive() { weight } else { -weight };
                        constant -= signed.min(0);
                        entries.push((column, signed as f64));
                    }
                }
            }
            (constant, entries)
        };
        let mut rows = Vec::new();
        for &clause in clauses {
            if !clause.is_met(store, labels) {
                let Inequality { members, demand } = clause.inequality(store);
                let (constant, entries) = linear(&members);
                rows.push(Row::scaled(entries, (demand - constant) as f64));
            }
        }
        let (fixed_cost, entries) = linear(costs);
        let mut costs = vec![0.0; columns.len()];
        entries.into_iter().for_each(|(column, cost)| costs[column] = cost);
        let (simplex, fixed_cost) = (Simplex::new(&costs), fixed_cost as f64);
        Self { columns, costs, fixed_cost, rows, simplex, reduced_costs: Vec::new() }
    }

    pub(super) fn is_mostly_fixed(&self, labels: &Labels) -> bool {
        let unknown =
            self.columns.iter().filter(|&&prop| labels.truth(prop.into()) == Truth::Unknown);
        4 * unknown.count() < 3 * self.columns.len()
    }

    /// The operations spent since the last call.
    pub(super) fn take_work(&mut self) -> u64 {
        (std::mem::take(&mut self.simplex.work) + 16 * self.columns.len() + 256) as u64
    }

    /// A cost that no solution with these labels is below, or `None` if there is provably none.
    pub(super) fn bound(&mut self, labels: &Labels, budget: &Budget) -> Result<Option<f64>, Stop> {
        let range = |&prop: &Prop| match labels.truth(prop.into()) {
            Truth::True => (1.0, 1.0),
            Truth::False => (0.0, 0.0),
            Truth::Unknown => (0.0, 1.0),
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
        let dear =
            self.columns.iter().zip(&self.reduced_costs).filter(|(_, cost)| cost.abs() > room);
        dear.map(|(&prop, &cost)| Term::new(prop, cost < 0.0)).collect()
    }

    /// The term to branch on: being true decides most, so the proposition nearest to it.
    pub(super) fn most_fractional(&self, labels: &Labels) -> Option<Term> {
        let values = self.columns.iter().map(|&prop| Term::from(prop)).zip(self.simplex.values());
        let fractional = values.filter(|&(term, value)| {
            (INTEGRAL..1.0 - INTEGRAL).contains(value) && labels.truth(term) == Truth::Unknown
        });
        fractional.max_by(|a, b| a.1.total_cmp(b.1)).map(|(term, _)| term)
    }

    pub(super) fn rounded(&self) -> impl Iterator<Item = Term> {
        self.columns
            .iter()
            .zip(self.simplex.values())
            .map(|(&prop, &value)| Term::new(prop, value > 0.5))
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
