//! The dual simplex method on a dense tableau, for columns that each have a range.
//!
//! Each basic variable is a linear function of the others, which sit at the cheaper end of their
//! ranges. Changing ranges keeps that so, and each branch starts from wherever the last one ended.
//! A row joins the tableau only once it is violated. Nothing here has to be exact, or even finish.

use crate::{Budget, Stop};

const TOLERANCE: f64 = 1e-7;
const MOST_CELLS: usize = 1 << 22;
const MOST_PIVOTS: usize = 2000;
/// After so many pivots the tableau is started afresh, without its rounding errors and idle rows.
const LIFETIME: usize = 5000;

/// The weighted columns add up to at least `demand`. No weight is larger than 1.
#[derive(Debug)]
pub(super) struct Row {
    pub(super) entries: Vec<(usize, f64)>,
    pub(super) demand: f64,
}

impl Row {
    pub(super) fn scaled(mut entries: Vec<(usize, f64)>, demand: f64) -> Self {
        let scale = entries.iter().fold(1.0, |most, entry| entry.1.abs().max(most));
        entries.iter_mut().for_each(|entry| entry.1 /= scale);
        Self { entries, demand: demand / scale }
    }
}

/// Numbers of rows, and what to multiply each by.
type Multipliers = Vec<(usize, f64)>;

/// The variables are the columns, then the value of each row that has joined.
#[derive(Debug, Default)]
pub(super) struct Simplex {
    costs: Vec<f64>,
    values: Vec<f64>,
    ranges: Vec<(f64, f64)>,
    joined: Vec<usize>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    /// For each basic variable, and for the total cost, its rate of change with each nonbasic one.
    tableau: Vec<Vec<f64>>,
    rates: Vec<f64>,
    pivots: usize,
    pub(super) work: usize,
}

impl Simplex {
    pub(super) fn new(costs: &[f64]) -> Self {
        // Slightly unequal costs break the ties on which the method would stall.
        let jitter = |column: usize| 1e-6 * (1.0 + (column as f64 * 0.618_033_988_75).fract());
        Self {
            costs: costs.to_vec(),
            values: vec![0.0; costs.len()],
            ranges: vec![(0.0, 1.0); costs.len()],
            nonbasic: (0..costs.len()).collect(),
            rates: costs.iter().enumerate().map(|(column, cost)| cost + jitter(column)).collect(),
            ..Self::default()
        }
    }

    pub(super) fn values(&self) -> &[f64] {
        &self.values[..self.costs.len()]
    }

    /// What each row that binds adds to the cost.
    pub(super) fn multipliers(&self) -> Multipliers {
        self.on_rows(self.nonbasic.iter().copied().zip(self.rates.iter().copied()))
    }

    /// Moves to the cheapest point. If there seems to be none, returns the multipliers that show it.
    pub(super) fn solve(
        &mut self,
        rows: &[Row],
        ranges: &[(f64, f64)],
        budget: &Budget,
    ) -> Result<Option<Multipliers>, Stop> {
        if self.pivots > LIFETIME {
            *self = Self::new(&self.costs);
        }
        self.ranges[..ranges.len()].copy_from_slice(ranges);
        for place in 0..self.nonbasic.len() {
            if let Some(&(low, high)) = ranges.get(self.nonbasic[place]) {
                let (rate, value) = (self.rates[place], self.values[self.nonbasic[place]]);
                let is_high =
                    if rate.abs() < 1e-10 { value > low.midpoint(high) } else { rate < 0.0 };
                self.shift(place, if is_high { high } else { low } - value);
            }
        }
        for _ in 0..MOST_PIVOTS {
            budget.check()?;
            let Some((line, gap)) = self.furthest_out() else {
                if self.join_violated(rows) {
                    continue;
                }
                break;
            };
            let sign = gap.signum();
            let Some(place) = self.cheapest_move(line, sign) else {
                let rates = self.tableau[line].iter().map(|rate| -sign * rate);
                let others = self.nonbasic.iter().copied().zip(rates);
                return Ok(Some(self.on_rows(others.chain([(self.basic[line], sign)]))));
            };
            self.shift(place, gap / self.tableau[line][place]);
            self.pivot(line, place);
        }
        Ok(None)
    }

    fn on_rows(&self, by_variable: impl Iterator<Item = (usize, f64)>) -> Multipliers {
        let on_row = |(variable, multiplier): (usize, f64)| {
            Some((self.joined[variable.checked_sub(self.costs.len())?], multiplier))
        };
        by_variable.filter(|&(_, multiplier)| multiplier > 0.0).filter_map(on_row).collect()
    }

    /// The basic variable that is furthest from its range, and how far it must move.
    fn furthest_out(&self) -> Option<(usize, f64)> {
        let gaps = self.basic.iter().map(|&variable| {
            let (value, (low, high)) = (self.values[variable], self.ranges[variable]);
            value.clamp(low, high) - value
        });
        let out = gaps.enumerate().filter(|(_, gap)| gap.abs() > TOLERANCE);
        out.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }

    /// The nonbasic variable that moves a basic one in some direction at the least cost.
    fn cheapest_move(&self, line: usize, sign: f64) -> Option<usize> {
        let mut cheapest = (f64::INFINITY, None);
        for (place, &rate) in self.tableau[line].iter().enumerate() {
            let variable = self.nonbasic[place];
            let (value, (low, high)) = (self.values[variable], self.ranges[variable]);
            let room = if sign * rate > 0.0 { high - value } else { value - low };
            if rate.abs() > TOLERANCE && low < high && room > 0.5 * (high - low).min(1.0) {
                let price = (self.rates[place].abs() + 1e-10) / rate.abs();
                if price < cheapest.0 {
                    cheapest = (price, Some(place));
                }
            }
        }
        cheapest.1
    }

    fn shift(&mut self, place: usize, distance: f64) {
        if distance != 0.0 {
            self.values[self.nonbasic[place]] += distance;
            for (&variable, line) in self.basic.iter().zip(&self.tableau) {
                self.values[variable] += distance * line[place];
            }
            self.work += self.basic.len();
        }
    }

    fn pivot(&mut self, line: usize, place: usize) {
        let mut solved = std::mem::take(&mut self.tableau[line]);
        let scale = -1.0 / std::mem::replace(&mut solved[place], -1.0);
        solved.iter_mut().for_each(|rate| *rate *= scale);
        for other in self.tableau.iter_mut().chain([&mut self.rates]) {
            let factor = other.get_mut(place).map_or(0.0, std::mem::take);
            if factor.abs() > 1e-13 {
                other.iter_mut().zip(&solved).for_each(|(rate, by)| *rate += factor * by);
                self.work += solved.len() / 2;
            }
        }
        self.work += 4 * (solved.len() + self.basic.len());
        self.tableau[line] = solved;
        std::mem::swap(&mut self.basic[line], &mut self.nonbasic[place]);
        self.pivots += 1;
    }

    /// Returns whether any row joined.
    fn join_violated(&mut self, rows: &[Row]) -> bool {
        let (width, before) = (self.costs.len(), self.joined.len());
        for (number, Row { entries, demand }) in rows.iter().enumerate() {
            let value: f64 = entries.iter().map(|&(column, by)| by * self.values[column]).sum();
            self.work += entries.len();
            if value < demand - 10.0 * TOLERANCE && self.joined.len() * width.max(1024) < MOST_CELLS
            {
                let mut weights = vec![0.0; self.values.len()];
                entries.iter().for_each(|&(column, weight)| weights[column] = weight);
                let mut line: Vec<_> =
                    self.nonbasic.iter().map(|&variable| weights[variable]).collect();
                for (&variable, other) in self.basic.iter().zip(&self.tableau) {
                    if weights[variable] != 0.0 {
                        line.iter_mut()
                            .zip(other)
                            .for_each(|(rate, by)| *rate += weights[variable] * by);
                    }
                }
                self.work += 4 * width;
                self.tableau.push(line);
                self.basic.push(self.values.len());
                self.values.push(value);
                self.ranges.push((*demand, f64::INFINITY));
                self.joined.push(number);
            }
        }
        self.joined.len() > before
    }
}
