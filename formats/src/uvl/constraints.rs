//! Runs the postfix operations of each constraint, making its formula.

use std::collections::VecDeque;
use std::ops::Range;

use cool_budget::Budget;

use super::arithmetic::{self, ArithmeticError, Calculator, Fraction, Sum};
use super::expression::{Constraint, Operation};
use super::formulas::Formulas;
use super::scope::{FeatureValue, Names, Scope};
use super::tokens::Kind;
use super::tree::Tree;
use super::{Error, Node, Why, quoted};

const USUAL_CHAIN_LENGTH: usize = 4;

pub(super) fn require(tree: &Tree, formulas: &mut Formulas, budget: &Budget) -> Result<(), Error> {
    let mut names_claim = budget.claim();
    let names = &Names::new(tree, &mut names_claim)?;
    let calculator = &mut Calculator::new(budget);
    for instance in &tree.instances {
        let scope = Scope { names, instance };
        let mut evaluator = Evaluator { scope, formulas, calculator, budget, stack: Vec::new() };
        for constraint in &instance.file.document.constraints {
            let node = evaluator.run(constraint)?;
            evaluator.formulas.require(
                node,
                &instance.file.place(&constraint.span),
                Why::Constraint,
            )?;
        }
    }
    Ok(())
}

fn located(scope: Scope, span: &Range<usize>, error: ArithmeticError) -> Error {
    match error {
        ArithmeticError::Stopped(stop) => stop.into(),
        _ => scope.error(span, error.to_string()),
    }
}

enum Value {
    /// A name. The operator that takes it decides whether it is a feature or an attribute.
    Reference,
    Formula(usize),
    /// Operands joined by `&` or by `|`, to which more may yet be joined.
    Chain(Kind, VecDeque<usize>),
    Number(Sum),
}

/// A value, with the span of the operation that made it.
type Operand = (Value, Range<usize>);

struct Evaluator<'e> {
    scope: Scope<'e>,
    formulas: &'e mut Formulas,
    calculator: &'e mut Calculator,
    budget: &'e Budget,
    stack: Vec<Operand>,
}

impl Evaluator<'_> {
    fn run(&mut self, constraint: &Constraint) -> Result<usize, Error> {
        let mut claim = self.budget.claim();
        for (operation, span) in &constraint.operations {
            claim.resize(size_of_val(&self.stack[..]))?;
            let value = self.operation(operation, span)?;
            self.stack.push((value, span.clone()));
        }
        let result = self.pop();
        self.formula(result)
    }

    fn pop(&mut self) -> Operand {
        self.stack.pop().expect("the parser puts operands before their operator")
    }

    fn operation(&mut self, operation: &Operation, span: &Range<usize>) -> Result<Value, Error> {
        let scope = self.scope;
        let locate = |error| located(scope, span, error);
        Ok(match *operation {
            Operation::Reference => Value::Reference,
            Operation::Number => {
                let constant = arithmetic::decimal(&scope.instance.file.text[span.clone()]);
                Value::Number(self.calculator.constant(constant.map_err(locate)?))
            }
            Operation::Sum { has_subtree } => {
                let (_, last) = self.pop();
                let holders = if has_subtree {
                    scope.subtree_values(&self.pop().1, &last)
                } else {
                    scope.values(&last)
                };
                Value::Number(self.total(holders?, span)?)
            }
            Operation::Floor => self.round(Fraction::floor)?,
            Operation::Ceil => self.round(Fraction::ceil)?,
            Operation::Prefix(Kind::Not) => {
                let operand = self.pop();
                Value::Formula(self.negation(operand)?)
            }
            Operation::Prefix(_) => {
                let operand = self.pop();
                let operand = self.number(operand)?;
                Value::Number(self.calculator.negate(&operand).map_err(locate)?)
            }
            Operation::Infix(operator) => {
                let (right, left) = (self.pop(), self.pop());
                if matches!(operator, Kind::And | Kind::Or | Kind::Implies | Kind::Iff) {
                    return self.connect(operator, left, right);
                }
                let (left, right) = (self.number(left)?, self.number(right)?);
                self.calculate(operator, left, right).map_err(locate)?
            }
        })
    }

    fn connect(&mut self, operator: Kind, left: Operand, right: Operand) -> Result<Value, Error> {
        let (joiner, left) = match operator {
            Kind::Iff => {
                let node = Node::Iff(self.formula(left)?, self.formula(right)?);
                return Ok(Value::Formula(self.formulas.add(node)?));
            }
            Kind::Implies => (Kind::Or, (Value::Formula(self.negation(left)?), 0..0)),
            _ => (operator, left),
        };
        let mut front = match left {
            (Value::Chain(kind, operands), _) if kind == joiner => operands,
            left => {
                let mut operands = VecDeque::with_capacity(USUAL_CHAIN_LENGTH);
                operands.push_back(self.formula(left)?);
                operands
            }
        };
        match right {
            // The shorter chain moves, so that no nesting of parentheses takes quadratic time.
            (Value::Chain(kind, mut back), _) if kind == joiner && back.len() > front.len() => {
                front.into_iter().rev().for_each(|node| back.push_front(node));
                return Ok(Value::Chain(joiner, back));
            }
            (Value::Chain(kind, back), _) if kind == joiner => front.extend(back),
            right => front.push_back(self.formula(right)?),
        }
        Ok(Value::Chain(joiner, front))
    }

    fn calculate(
        &mut self,
        operator: Kind,
        left: Sum,
        right: Sum,
    ) -> Result<Value, ArithmeticError> {
        Ok(Value::Number(match operator {
            Kind::Plus => self.calculator.add(left, right)?,
            Kind::Minus => self.calculator.subtract(left, &right)?,
            Kind::Star => self.calculator.multiply(&left, &right, self.formulas)?,
            Kind::Slash => self.calculator.divide(&left, &right)?,
            _ => return self.compare(operator, left, right),
        }))
    }

    fn compare(&mut self, operator: Kind, left: Sum, right: Sum) -> Result<Value, ArithmeticError> {
        let strict = matches!(operator, Kind::Less | Kind::Greater | Kind::Unequal);
        let difference = match operator {
            Kind::Greater | Kind::AtLeast => self.calculator.subtract(right, &left)?,
            _ => self.calculator.subtract(left, &right)?,
        };
        let joiner = match operator {
            Kind::Equal => Kind::And,
            Kind::Unequal => Kind::Or,
            _ => return difference.below_zero(strict, self.formulas).map(Value::Formula),
        };
        let above = self.calculator.negate(&difference)?.below_zero(strict, self.formulas)?;
        Ok(Value::Chain(joiner, [difference.below_zero(strict, self.formulas)?, above].into()))
    }

    /// The operand is one attribute, so rounding its weight rounds its value.
    fn round(&mut self, round: fn(&Fraction) -> Fraction) -> Result<Value, Error> {
        let operand = self.pop();
        let mut sum = self.number(operand)?;
        sum.round_weights(round);
        Ok(Value::Number(sum))
    }

    fn negation(&mut self, operand: Operand) -> Result<usize, Error> {
        let node = self.formula(operand)?;
        Ok(self.formulas.not(node)?)
    }

    fn formula(&mut self, (value, span): Operand) -> Result<usize, Error> {
        match value {
            Value::Reference => self.scope.feature(&span),
            Value::Formula(node) => Ok(node),
            Value::Chain(Kind::And, operands) => {
                Ok(self.formulas.add(Node::All(operands.into()))?)
            }
            Value::Chain(_, operands) => Ok(self.formulas.add(Node::Any(operands.into()))?),
            Value::Number(_) => {
                Err(self.scope.error(&span, "this number must be compared with another"))
            }
        }
    }

    fn number(&mut self, (value, span): Operand) -> Result<Sum, Error> {
        match value {
            Value::Reference => self.total(&[self.scope.attribute(&span)?], &span),
            Value::Number(sum) => Ok(sum),
            _ => Err(self.scope.error(&span, "this gives true or false where a number is needed")),
        }
    }

    /// A feature's attribute counts only while the feature is selected.
    fn total(&mut self, holders: &[FeatureValue], span: &Range<usize>) -> Result<Sum, Error> {
        let scope = self.scope;
        let locate = |error| located(scope, span, error);
        self.calculator.charge(holders.len()).map_err(locate)?;
        let mut sum = self.calculator.constant(Fraction::ZERO);
        for &(feature, value) in holders {
            let weight = arithmetic::numeric(value).ok_or_else(|| {
                let name = quoted(scope.feature_name(feature));
                scope.error(
                    span,
                    format!(
                        "only numbers can be compared, and this attribute of {name} is not one"
                    ),
                )
            })?;
            sum.push(weight.map_err(locate)?, feature)?;
        }
        Ok(sum)
    }
}
