//! `compute`: infix arithmetic from right to left, with no precedence.

use crate::atoms::{is_number, text_of};
use crate::compiler::Compiler;
use cool_formats::ops5::Form;
use cool_lang::{Error, Machine, Result};
use cool_objects::Value;
use cool_rules::Operand;

#[derive(Clone, Copy)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulus,
}

pub(crate) enum Expression {
    Atom(Operand),
    /// Each operand with the operator after it, and the last operand.
    Chain(Vec<(Expression, Operator)>, Box<Expression>),
}

impl Compiler<'_> {
    pub(crate) fn expression(&mut self, whole: &Form, mut rest: &[Form]) -> Result<Expression> {
        let first = rest
            .split_off_first()
            .ok_or_else(|| self.error(whole, "there is nothing to compute"))?;
        let (mut earlier, mut last) = (Vec::new(), self.factor(first)?);
        while let Some(sign) = rest.split_off_first() {
            let operator = match sign.word() {
                Some("+") => Operator::Add,
                Some("-") => Operator::Subtract,
                Some("*") => Operator::Multiply,
                Some("//") => Operator::Divide,
                Some(r"\\") => Operator::Modulus,
                _ => {
                    return Err(
                        self.error(sign, r"expected one of `+ - * // \\`, with spaces around it")
                    );
                }
            };
            let next = self.after(sign, &mut rest, "a number")?;
            earlier.push((std::mem::replace(&mut last, self.factor(next)?), operator));
        }
        Ok(Expression::Chain(earlier, Box::new(last)))
    }

    fn factor(&mut self, form: &Form) -> Result<Expression> {
        match form.list() {
            Some(items) => self.expression(form, items),
            None if form.name().is_some() => {
                Err(self.error(form, "expected a number or a variable"))
            }
            None => self.operand(form).map(Expression::Atom),
        }
    }
}

impl Expression {
    /// Every value that it makes is kept until the caller's `keeping` ends.
    pub(crate) fn evaluate(&self, machine: &mut Machine, variables: &[Value]) -> Result<Value> {
        match *self {
            Self::Atom(Operand::Constant(number)) => Ok(number),
            Self::Atom(Operand::Variable(var)) if is_number(&machine.world, variables[var]) => {
                Ok(variables[var])
            }
            Self::Atom(Operand::Variable(var)) => {
                let text = text_of(&machine.world, variables[var]);
                Err(Error::new(format!("`compute` needs numbers, and a variable holds {text}")))
            }
            Self::Chain(ref earlier, ref last) => {
                let last = last.evaluate(machine, variables)?;
                earlier.iter().try_rfold(last, |right, (left, operator)| {
                    let left = left.evaluate(machine, variables)?;
                    let small = operator.on_fixnums(left, right);
                    small.map_or_else(|| operator.on_numbers(machine, left, right), Ok)
                })
            }
        }
    }
}

impl Operator {
    fn on_fixnums(self, left: Value, right: Value) -> Option<Value> {
        let (a, b) = (left.as_fixnum()?, right.as_fixnum()?);
        Value::fixnum(match self {
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide => a.checked_div(b),
            Self::Modulus => (b > 0).then(|| a.rem_euclid(b)),
        }?)
    }

    fn on_numbers(self, machine: &mut Machine, left: Value, right: Value) -> Result<Value> {
        let is_float = |number| machine.world.heap.as_float(number).is_some();
        let name = match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide if is_float(left) || is_float(right) => "/",
            Self::Divide => "truncate",
            Self::Modulus => "mod",
        };
        let function = machine.world.library_function(name);
        machine.call(function, &[left, right]).inspect(|&result| machine.keep(result))
    }
}
