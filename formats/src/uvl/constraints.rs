//! Runs the postfix operations of each constraint, making its formula.

use std::collections::VecDeque;
use std::ops::Range;

use cool_budget::Budget;
use rustc_hash::FxHashSet;

use super::arithmetic::{self, ArithmeticError, Calculator, Sum};
use super::clones::{Binding, Clones};
use super::expression::{Constraint, Operation};
use super::formulas::Formulas;
use super::meaning::Sources;
use super::quotients::{Quotient, Quotients};
use super::scope::Scope;
use super::spread::Spread;
use super::strings::Text;
use super::tokens::Kind;
use super::tree::Tree;
use super::variables::Variables;
use super::{Error, Node, Why};

const USUAL_CHAIN_LENGTH: usize = 4;
/// A constraint is repeated for each combination of the clones that it reaches into.
const MAX_REPEATED_OPERATIONS: usize = 30_000_000;

pub(super) fn located(scope: Scope, span: &Range<usize>, error: ArithmeticError) -> Error {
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
    Number(Box<Quotient>),
    /// A string in quotes.
    Text,
}

/// A value, with the span of the operation that made it.
type Operand = (Value, Range<usize>);

pub(super) struct Evaluator<'e, 'v> {
    pub(super) scope: Scope<'e>,
    pub(super) tree: &'e Tree<'e>,
    pub(super) clones: &'e Clones,
    pub(super) binding: Binding,
    /// The cardinalities that two or more names of the constraint reach into.
    pub(super) shared: FxHashSet<usize>,
    pub(super) spread: Spread,
    /// Whether the constraint reaches into a cardinality of 0.
    pub(super) is_vacuous: bool,
    pub(super) variables: &'e mut Variables<'v>,
    pub(super) formulas: &'e mut Formulas,
    pub(super) calculator: &'e mut Calculator,
    pub(super) budget: &'e Budget,
    stack: Vec<Operand>,
}

impl<'e, 'v> Evaluator<'e, 'v> {
    pub(super) fn new(
        Sources { tree, clones, budget, .. }: Sources<'e>,
        scope: Scope<'e>,
        variables: &'e mut Variables<'v>,
        formulas: &'e mut Formulas,
        calculator: &'e mut Calculator,
    ) -> Self {
        let (binding, shared, spread, is_vacuous, stack) = Default::default();
        Self {
            scope,
            tree,
            clones,
            binding,
            shared,
            spread,
            is_vacuous,
            variables,
            formulas,
            calculator,
            budget,
            stack,
        }
    }

    /// Requires a constraint of every combination of clones that are there.
    pub(super) fn require(
        &mut self,
        constraint: &Constraint,
        repeated: &mut usize,
    ) -> Result<(), Error> {
        let place = self.scope.instance.file.place(&constraint.span);
        if self.tree.cardinalities.is_empty() {
            let node = self.run(constraint)?;
            return Ok(self.formulas.require(node, &place, Why::Constraint)?);
        }
        self.shared = self.shared_by(constraint)?;
        let terms_before = self.calculator.terms;
        loop {
            let first = self.formulas.nodes().len();
            let root = self.run(constraint)?;
            let mut cases = match self.spread.is_used() {
                true => self.spread.finish(first, root, self.formulas)?,
                false => vec![root],
            };
            if std::mem::take(&mut self.is_vacuous) {
                self.binding = Binding::default();
                return Ok(());
            }
            for condition in self.binding.conditions() {
                cases.push(self.formulas.not(condition)?);
            }
            *repeated += cases.len();
            let node = match cases[..] {
                [only] => only,
                _ => self.formulas.add(Node::Any(cases))?,
            };
            self.formulas.require(node, &place, Why::Constraint)?;
            if !self.binding.advance() {
                return Ok(());
            }
            // The terms of a repetition count here, and not against the model's own arithmetic.
            let terms = std::mem::replace(&mut self.calculator.terms, terms_before) - terms_before;
            *repeated += constraint.operations.len() + terms;
            if *repeated > MAX_REPEATED_OPERATIONS {
                return Err(place.error(format!(
                    "repeated for their clones, the constraints have over {MAX_REPEATED_OPERATIONS} terms"
                )));
            }
        }
    }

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
        let number = match *operation {
            Operation::Reference => return Ok(Value::Reference),
            Operation::Text => return Ok(Value::Text),
            Operation::Number => arithmetic::decimal(&self.scope.instance.file.text[span.clone()])
                .map(|constant| Quotient::literal(self.calculator.constant(constant))),
            Operation::Total { is_average, has_two } => {
                let first = self.stack.len() - if has_two { 2 } else { 1 };
                let arguments: Vec<_> = self.stack.drain(first..).map(|(_, span)| span).collect();
                match self.total(&arguments, span)? {
                    (sum, counted) if is_average => self.quotients().average(sum, counted),
                    (sum, _) => Ok(sum.into()),
                }
            }
            Operation::Length => {
                let operand = self.pop();
                let text = self.text(&operand).ok_or_else(|| self.not_text(&operand))?;
                Ok(self.length(text)?.into())
            }
            Operation::Floor | Operation::Ceil => {
                let (_, name) = self.pop();
                let operand = self.named_number(&name)?;
                self.round(operand, matches!(operation, Operation::Ceil)).map(Quotient::from)
            }
            Operation::Prefix(Kind::Not) => {
                let operand = self.pop();
                return self.negation(operand).map(Value::Formula);
            }
            Operation::Prefix(_) => {
                let operand = self.pop();
                let operand = self.number(operand)?;
                self.quotients().negate(operand)
            }
            Operation::Infix(operator) => return self.infix(operator, span),
        };
        let value = number.map(|number| Value::Number(Box::new(number)));
        value.map_err(|error| located(self.scope, span, self.calculator.note(error)))
    }

    fn infix(&mut self, operator: Kind, span: &Range<usize>) -> Result<Value, Error> {
        let (right, left) = (self.pop(), self.pop());
        if matches!(operator, Kind::And | Kind::Or | Kind::Implies | Kind::Iff) {
            return self.connect(operator, left, right);
        }
        let is_equality = matches!(operator, Kind::Equal | Kind::Unequal);
        let value = match (self.text(&left), self.text(&right)) {
            (Some(left), Some(right)) if is_equality => {
                self.same_text([left, right]).and_then(|same| match operator {
                    Kind::Equal => Ok(Value::Formula(same)),
                    _ => Ok(Value::Formula(self.formulas.not(same)?)),
                })
            }
            (Some(_), None) if is_equality => return Err(self.not_text(&right)),
            (None, Some(_)) if is_equality => return Err(self.not_text(&left)),
            _ => {
                let (left, right) = (self.number(left)?, self.number(right)?);
                self.calculate(operator, left, right)
            }
        };
        value.map_err(|error| located(self.scope, span, self.calculator.note(error)))
    }

    fn text(&self, (value, span): &Operand) -> Option<Text<'e>> {
        match value {
            Value::Text => Some(Text::literal(self.scope, span)),
            Value::Reference => Text::named(self.tree, self.scope, span),
            _ => None,
        }
    }

    fn not_text(&self, (value, span): &Operand) -> Error {
        let is_doubtful =
            matches!(value, Value::Reference) && self.scope.known_feature(span).is_none();
        let unknown = is_doubtful.then(|| self.scope.attribute(span).err()).flatten();
        unknown.unwrap_or_else(|| self.scope.error(span, "a string is needed, and this is not one"))
    }

    fn quotients(&mut self) -> Quotients<'_> {
        Quotients { calculator: self.calculator, formulas: self.formulas }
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
        left: Quotient,
        right: Quotient,
    ) -> Result<Value, ArithmeticError> {
        let mut quotients = self.quotients();
        let result = match operator {
            Kind::Plus => quotients.add(left, right)?,
            Kind::Star => quotients.multiply(left, right)?,
            Kind::Slash => quotients.divide(left, right)?,
            Kind::Greater | Kind::AtLeast => quotients.subtract(right, left)?,
            _ => quotients.subtract(left, right)?,
        };
        if matches!(operator, Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash) {
            return Ok(Value::Number(Box::new(result)));
        }
        // A comparison in which something is divided by zero is false.
        let Quotient { numerator, mut conditions, .. } = result;
        let node = match self.compare(operator, numerator)? {
            value if conditions.is_empty() => return Ok(value),
            Value::Chain(Kind::And, operands) => Node::All(operands.into()),
            Value::Chain(_, operands) => Node::Any(operands.into()),
            Value::Formula(node) => Node::All(vec![node]),
            _ => unreachable!("a comparison gives a formula"),
        };
        conditions.push(self.formulas.add(node)?);
        Ok(Value::Chain(Kind::And, conditions.into()))
    }

    /// `difference` is the side that should be less, minus the other.
    fn compare(&mut self, operator: Kind, difference: Sum) -> Result<Value, ArithmeticError> {
        let strict = matches!(operator, Kind::Less | Kind::Greater | Kind::Unequal);
        let joiner = match operator {
            Kind::Equal => Kind::And,
            Kind::Unequal => Kind::Or,
            _ => return difference.below_zero(strict, self.formulas).map(Value::Formula),
        };
        let above = self.calculator.negate(&difference)?.below_zero(strict, self.formulas)?;
        Ok(Value::Chain(joiner, [difference.below_zero(strict, self.formulas)?, above].into()))
    }

    fn round(&mut self, operand: Sum, is_upward: bool) -> Result<Sum, ArithmeticError> {
        if !is_upward {
            return self.calculator.floor(&operand, self.formulas);
        }
        let opposite = self.calculator.negate(&operand)?;
        let rounded = self.calculator.floor(&opposite, self.formulas)?;
        self.calculator.negate(&rounded)
    }

    fn negation(&mut self, operand: Operand) -> Result<usize, Error> {
        let node = self.formula(operand)?;
        Ok(self.formulas.not(node)?)
    }

    fn formula(&mut self, (value, span): Operand) -> Result<usize, Error> {
        match value {
            Value::Reference => self.named_formula(&span),
            Value::Text => {
                Err(self.scope.error(&span, "this string must be compared with another"))
            }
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

    fn number(&mut self, (value, span): Operand) -> Result<Quotient, Error> {
        match value {
            Value::Reference => self.named_number(&span).map(Quotient::from),
            Value::Number(number) => Ok(*number),
            Value::Text => {
                Err(self.scope.error(&span, "strings can only be compared by `==` and `!=`"))
            }
            _ => Err(self.scope.error(&span, "this gives true or false where a number is needed")),
        }
    }
}
