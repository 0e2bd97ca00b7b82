//! From expressions to arithmetic constraints. Sums are flattened, and every other operation gets a
//! helper quantity that its operands determine.

use std::collections::BTreeMap;

use super::Expression;
use super::compile::Compiler;
use super::expressions::Operation;
use crate::constraints::arithmetic::{Arithmetic, Linear, Max, Product, Select, Shape};
use crate::fact::Side;
use crate::{Quantity, Term};

/// A constant plus weights, of either sign, on distinct quantities.
#[derive(Clone, Default)]
struct Combination {
    weights: BTreeMap<Quantity, i128>,
    constant: i128,
}

impl Combination {
    fn plus(mut self, weight: i128, quantity: Quantity) -> Self {
        *self.weights.entry(quantity).or_default() += weight;
        self
    }

    fn negated(mut self) -> Self {
        self.weights.values_mut().for_each(|weight| *weight = -*weight);
        Self { constant: -self.constant, ..self }
    }
}

impl Compiler<'_> {
    /// Writes that an expression is at most a bound, or that it is more.
    pub(super) fn compare(
        &mut self,
        expression: Expression,
        bound: i64,
        is_at_most: bool,
        unless: Option<Term>,
    ) {
        let (sign, bound) =
            if is_at_most { (1, bound.into()) } else { (-1, -i128::from(bound) - 1) };
        // A sum propagates weights on formulas just as well, and needs no helper quantity.
        let is_two_valued = |&(_, leaf): &(i128, Expression)| matches!(self.formulas.operation(leaf), Operation::Select(o) if matches!(o[..], [a, b] if a.1 == !b.1));
        if self.formulas.flatten(expression).0.iter().all(is_two_valued)
            && let Some((weighted, constant)) = self.formulas.as_weighted(expression)
        {
            let weighted =
                weighted.into_iter().map(|(w, part)| (sign * w, self.term(part))).collect();
            return self.clauses.push_sum(bound - sign * constant, weighted, unless, self.note);
        }
        let sum = self.combination(expression);
        self.at_most(if is_at_most { sum } else { sum.negated() }, bound, unless);
    }

    /// Makes a quantity equal to an expression.
    pub(super) fn define(&mut self, result: Quantity, expression: Expression) {
        let shape = match *self.formulas.operation(expression) {
            Operation::Quantity(_) | Operation::Linear(..) => {
                let difference = self.combination(expression).plus(-1, result);
                return self.between(difference, 0);
            }
            Operation::Floor(part, divisor) => {
                let remainder = self.combination(part).plus(-i128::from(divisor), result);
                return self.between(remainder, i128::from(divisor) - 1);
            }
            Operation::Product(left, right) => {
                let (left, right) = (self.side(left), self.side(right));
                Shape::Product(Product { result: result.side(), left, right })
            }
            Operation::Max(ref parts) => {
                let mut operands: Vec<_> = parts.iter().map(|&part| self.side(part)).collect();
                operands.sort_unstable();
                operands.dedup();
                Shape::Max(Max { result: result.side(), operands })
            }
            Operation::Select(ref options) => {
                let mut options: Vec<_> =
                    options.iter().map(|&(v, part)| (v, self.term(part))).collect();
                options.sort_unstable();
                Shape::Select(Select { result: result.side(), options })
            }
        };
        self.clauses.arithmetic.push(Arithmetic { shape, guard: None, note: self.note });
    }

    /// A quantity that equals an expression.
    pub(super) fn quantity(&mut self, expression: Expression) -> Quantity {
        if let &Operation::Quantity(quantity) = self.formulas.operation(expression) {
            return quantity;
        }
        *self.helper_quantities.entry(expression).or_insert_with(|| {
            let helper = self.clauses.helper_quantity(self.formulas.range(expression));
            self.undefined_quantities.push((helper, expression));
            helper
        })
    }

    fn side(&mut self, expression: Expression) -> Side {
        let (leaves, constant) = self.formulas.flatten(expression);
        match (&leaves[..], constant) {
            (&[(1, leaf)], 0) => self.quantity(leaf).side(),
            (&[(-1, leaf)], 0) => !self.quantity(leaf).side(),
            _ => self.quantity(expression).side(),
        }
    }

    fn combination(&mut self, expression: Expression) -> Combination {
        let (leaves, constant) = self.formulas.flatten(expression);
        let start = Combination { constant, ..Combination::default() };
        leaves.into_iter().fold(start, |sum, (weight, leaf)| sum.plus(weight, self.quantity(leaf)))
    }

    /// Writes that a sum is from 0 to `most`.
    fn between(&mut self, sum: Combination, most: i128) {
        self.at_most(sum.clone(), most, None);
        self.at_most(sum.negated(), 0, None);
    }

    fn at_most(&mut self, sum: Combination, bound: i128, unless: Option<Term>) {
        let (bound, mut members) = (bound - sum.constant, Vec::new());
        let (mut least, mut most) = (0, 0);
        for (quantity, weight) in sum.weights.into_iter().filter(|&(_, weight)| weight != 0) {
            let (low, high) = quantity.range();
            let [a, b] = [low, high].map(|end| weight * i128::from(end));
            (least, most) = (least + a.min(b), most + a.max(b));
            members
                .push((weight.abs(), if weight > 0 { quantity.side() } else { !quantity.side() }));
        }
        if least > bound {
            self.clauses.push(unless.as_slice(), self.note);
        } else if most > bound {
            let (shape, guard) =
                (Shape::Linear(Linear::new(members, bound)), unless.map(|term| !term));
            self.clauses.arithmetic.push(Arithmetic { shape, guard, note: self.note });
        }
    }
}
