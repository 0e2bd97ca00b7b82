//! From formulas and quantities as values to the form that the TMS takes.
//!
//! Both are graphs of any depth. Each node is built once, after its operands.

use super::variables::{dependency, is_long_sum, is_ready, make_ready, own_variable, shared};
use super::{Formula, Shape};
use crate::beliefs::belief_error;
use cool_lang::{Operation, QuantityValue, Result, World};
use cool_objects::Value;
use cool_tms::{Expression, Formulas, Relation, Term};
use rustc_hash::FxHashMap;
use std::num::NonZeroI64;

#[derive(Default)]
pub(crate) struct Translator {
    formulas: Formulas,
    built_formulas: FxHashMap<Value, cool_tms::Formula>,
    built_expressions: FxHashMap<Value, Expression>,
    /// The quantities and choices that are used, but are not ready.
    unready: Vec<Value>,
    /// Whether a named quantity is written out, where its variable would stand otherwise.
    expands: bool,
    /// Whether a long sum that is compared is given a variable, which later questions about it share.
    names_long_sums: bool,
    has_named_a_sum: bool,
}

impl Translator {
    /// One that writes out every derived quantity, down to ranges and options.
    pub(crate) fn expanding() -> Self {
        Self { expands: true, ..Self::default() }
    }

    /// One for a constraint, which lasts.
    pub(crate) fn lasting() -> Self {
        Self { names_long_sums: true, ..Self::default() }
    }

    /// A term or a formula.
    pub(crate) fn formula(&mut self, world: &mut World, root: Value) -> Result<cool_tms::Formula> {
        self.build(world, vec![root]).map(|()| self.built_formulas[&root])
    }

    /// A quantity's whole number.
    pub(crate) fn expression(&mut self, world: &mut World, root: Value) -> Result<Expression> {
        self.build(world, vec![root]).map(|()| self.built_expressions[&root])
    }

    /// If a quantity is a long sum, perhaps scaled and shifted, and a constraint has given that sum
    /// a variable, lets the variable stand for it.
    pub(crate) fn use_shared_variable(
        &mut self,
        world: &mut World,
        mut value: Value,
    ) -> Result<()> {
        loop {
            world.check_interrupt()?;
            let own = world.quantity(value)?;
            match &own.operation {
                _ if own.home.is_some() => return Ok(()),
                Operation::Linear(weighted, _) if weighted.len() == 1 => value = weighted[0].1,
                _ => break,
            }
        }
        if is_long_sum(world, value)?
            && let Some(twin) = shared(world, value)?
            && let Some(variable) = world.quantity(twin)?.variable()
        {
            self.built_expressions.insert(value, self.formulas.quantity(variable));
        }
        Ok(())
    }

    /// A quantity's operation, even if it is named.
    pub(crate) fn meaning(&mut self, world: &mut World, own: &QuantityValue) -> Result<Expression> {
        self.build(world, own.operation.operands())?;
        self.operation(world, own)
    }

    /// Whether a long sum has been given a variable, or has been found to have one.
    pub(crate) fn has_named_a_sum(&self) -> bool {
        self.has_named_a_sum
    }

    /// What has been built, and what must be made ready before that is used.
    pub(crate) fn into_parts(self) -> (Formulas, Vec<Value>) {
        (self.formulas, self.unready)
    }

    /// What has been built, ready to use.
    pub(crate) fn finish(self, world: &mut World) -> Result<Formulas> {
        make_ready(world, self.unready).map(|()| self.formulas)
    }

    fn is_built(&self, value: Value) -> bool {
        self.built_formulas.contains_key(&value) || self.built_expressions.contains_key(&value)
    }

    /// Adds the operands that are yet to be built, and says whether there are any.
    fn schedule(&self, operands: &[Value], pending: &mut Vec<Value>) -> bool {
        let waiting = pending.len();
        pending.extend(operands.iter().rev().filter(|&&operand| !self.is_built(operand)));
        pending.len() > waiting
    }

    fn build(&mut self, world: &mut World, mut pending: Vec<Value>) -> Result<()> {
        while let Some(&value) = pending.last() {
            world.check_interrupt()?;
            if self.is_built(value) {
                pending.pop();
            } else if let Some(term) = value.as_term().map(Term::from_bits) {
                self.unready.extend(dependency(world, term));
                self.built_formulas.insert(value, self.formulas.term(term));
            } else if let Some(formula) = world.heap.as_foreign::<Formula>(value) {
                if let Some(term) = self.comparison_of_long_sum(world, &formula)? {
                    self.built_formulas.insert(value, self.formulas.term(term));
                } else if !self.schedule(&formula.operands, &mut pending) {
                    let built = self.shape(world, &formula)?;
                    self.built_formulas.insert(value, built);
                }
            } else {
                let own = world.quantity(value)?;
                let is_free = matches!(own.operation, Operation::Free { .. });
                let built = if own.home.is_some() && (is_free || !self.expands) {
                    self.require_ready(world, value);
                    self.formulas.quantity(world.variable_for(value, &own)?)
                } else if self.schedule(&own.operation.operands(), &mut pending) {
                    continue;
                } else {
                    if matches!(own.operation, Operation::Count { .. }) {
                        self.require_ready(world, value);
                    }
                    self.operation(world, &own)?
                };
                self.built_expressions.insert(value, built);
            }
        }
        Ok(())
    }

    fn comparison_of_long_sum(
        &mut self,
        world: &mut World,
        formula: &Formula,
    ) -> Result<Option<Term>> {
        let Shape::Compare(operator, number) = &formula.shape else { return Ok(None) };
        if !self.names_long_sums || !is_long_sum(world, formula.operands[0])? {
            return Ok(None);
        }
        self.has_named_a_sum = true;
        let subject = own_variable(world, formula.operands[0])?;
        let own = world.quantity(subject)?;
        world.comparison_term(subject, &own, *operator, number).map(Some)
    }

    fn require_ready(&mut self, world: &World, value: Value) {
        self.unready.extend((!is_ready(world, value)).then_some(value));
    }

    fn shape(&mut self, world: &World, formula: &Formula) -> Result<cool_tms::Formula> {
        let Self { formulas, built_formulas, built_expressions, .. } = self;
        let operand = |at: usize| built_formulas[&formula.operands[at]];
        let operands = || (0..formula.operands.len()).map(operand);
        Ok(match &formula.shape {
            Shape::All => formulas.all(&operands().collect::<Vec<_>>()),
            Shape::Any => formulas.any(&operands().collect::<Vec<_>>()),
            Shape::Not => !operand(0),
            Shape::Iff => formulas.iff(operand(0), operand(1)),
            Shape::SumAtMost(bound, weights) => formulas
                .sum_at_most(*bound, &weights.iter().copied().zip(operands()).collect::<Vec<_>>()),
            Shape::Compare(operator, number) => {
                let subject = formula.operands[0];
                let threshold = operator.threshold(&world.quantity(subject)?.measure, number);
                let compared = match threshold.relation {
                    Relation::AtMost => {
                        formulas.at_most(built_expressions[&subject], threshold.value)
                    }
                    Relation::Equal => formulas.equal(built_expressions[&subject], threshold.value),
                };
                if threshold.is_positive { compared } else { !compared }
            }
        })
    }

    /// The operands must have been built.
    fn operation(&mut self, world: &World, own: &QuantityValue) -> Result<Expression> {
        if let Operation::Chosen { choice, .. } = own.operation {
            self.require_ready(world, choice);
        }
        let Self { formulas, built_formulas, built_expressions: built, .. } = self;
        let expression = match &own.operation {
            Operation::Free { .. } => unreachable!("a range always goes by its variable"),
            Operation::Count { parts, .. } => {
                let mut count = |part| {
                    let is_there = formulas.term(part);
                    Ok((1, formulas.select(&[(1, is_there), (0, !is_there)])?))
                };
                let ones: Result<Vec<_>, _> = parts.iter().map(|&part| count(part)).collect();
                ones.and_then(|ones| formulas.linear(&ones, 0))
            }
            Operation::Chosen { choice, numbers } => {
                let choice = world.choice(*choice)?;
                let terms = choice.options.iter().map(|&(_, prop)| prop.into());
                let absence = choice.home.presence().map(|presence| (0, !presence));
                let options = numbers.iter().copied().zip(terms).chain(absence);
                let options: Vec<_> = options.map(|(n, term)| (n, formulas.term(term))).collect();
                formulas.select(&options)
            }
            Operation::Indicator(condition) => {
                let holds = built_formulas[condition];
                formulas.select(&[(1, holds), (0, !holds)])
            }
            Operation::Linear(weighted, constant) => match (&weighted[..], constant) {
                ([(1, only)], 0) => Ok(built[only]),
                _ => {
                    let parts: Vec<_> = weighted.iter().map(|(n, own)| (*n, built[own])).collect();
                    formulas.linear(&parts, *constant)
                }
            },
            Operation::Product([a, b]) => formulas.product(built[a], built[b]),
            Operation::Max(operands) => {
                formulas.max(&operands.iter().map(|operand| built[operand]).collect::<Vec<_>>())
            }
            Operation::Floor(operand, divisor) => {
                formulas.floor(built[operand], NonZeroI64::new(*divisor).unwrap_or(NonZeroI64::MAX))
            }
        };
        expression.map_err(|error| belief_error(world, error))
    }
}
