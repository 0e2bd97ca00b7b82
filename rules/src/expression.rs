//! Simple tests, which the matcher can evaluate without calling COOL code, and can look up in an index.

use crate::values::is_atomic;
use crate::{Operand, Var};
use cool_objects::{Heap, Symbol, Value};
use std::cmp::Ordering;

/// Arithmetic and comparisons. The front end keeps it shallow, and gives it no constant that the
/// collector would have to see.
#[derive(Clone, Debug)]
pub enum Expression {
    /// A constant or a variable.
    Operand(Operand),
    /// A global variable.
    Global(Symbol),
    /// An operation on two numbers.
    Arithmetic(Arithmetic, Box<[Expression; 2]>),
    /// The absolute value of a number.
    Abs(Box<Expression>),
    /// Whether two numbers are ordered so. It has the answers for less, equal and greater.
    Compare([bool; 3], Box<[Expression; 2]>),
    /// `eql`.
    Same(Box<[Expression; 2]>),
    /// `not`.
    Not(Box<Expression>),
    /// `and`.
    And(Vec<Expression>),
    /// `or`.
    Or(Vec<Expression>),
}

/// An operation on two numbers.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Modulo,
}

impl Expression {
    /// Its value, unless that takes more than small numbers or is an error. The call must then be made.
    #[inline(always)]
    pub(crate) fn evaluate(&self, heap: &Heap, values: &[Value]) -> Option<Value> {
        match self {
            Self::Operand(operand) => Some(operand.value(values)),
            _ => self.compute(heap, values),
        }
    }

    fn compute(&self, heap: &Heap, values: &[Value]) -> Option<Value> {
        let both =
            |[a, b]: &[Self; 2]| Some((a.evaluate(heap, values)?, b.evaluate(heap, values)?));
        match self {
            Self::Operand(operand) => Some(operand.value(values)),
            Self::Global(name) => Some(heap.global(*name)).filter(|&own| own != Value::UNBOUND),
            Self::Arithmetic(operation, operands) => {
                let (a, b) = both(operands)?;
                operation.apply(a, b)
            }
            Self::Abs(operand) => Value::fixnum(operand.evaluate(heap, values)?.as_fixnum()?.abs()),
            Self::Compare(holds_when, operands) => {
                let (a, b) = both(operands)?;
                Some(holds_when[(order(a, b)? as i8 + 1) as usize].into())
            }
            Self::Same(operands) => {
                let (a, b) = both(operands)?;
                (is_atomic(a) && is_atomic(b)).then(|| (a == b).into())
            }
            Self::Not(operand) => Some(operand.evaluate(heap, values)?.is_nil().into()),
            Self::And(operands) => operands.iter().try_fold(Value::T, |last, next| {
                if last.is_nil() { Some(last) } else { next.evaluate(heap, values) }
            }),
            Self::Or(operands) => operands.iter().try_fold(Value::NIL, |last, next| {
                if last.is_nil() { next.evaluate(heap, values) } else { Some(last) }
            }),
        }
    }

    pub(crate) fn variables(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Self::Operand(operand) => operand.variable().into_iter().for_each(visit),
            Self::Global(_) => {}
            Self::Abs(operand) | Self::Not(operand) => operand.variables(visit),
            Self::Arithmetic(_, pair) | Self::Compare(_, pair) | Self::Same(pair) => {
                pair.iter().for_each(|operand| operand.variables(visit));
            }
            Self::And(operands) | Self::Or(operands) => {
                operands.iter().for_each(|operand| operand.variables(visit));
            }
        }
    }
}

#[inline(always)]
fn order(a: Value, b: Value) -> Option<Ordering> {
    match a.doubled_fixnums(b) {
        Some((a, b)) => Some(a.cmp(&b)),
        None => a.as_two_floats(b).and_then(|(a, b)| a.partial_cmp(&b)),
    }
}

impl Arithmetic {
    #[inline]
    fn apply(self, a: Value, b: Value) -> Option<Value> {
        let Some((a, b)) = a.as_fixnum().zip(b.as_fixnum()) else {
            return match self {
                Self::Add => a.flonum_operation(b, |a, b| a + b),
                Self::Subtract => a.flonum_operation(b, |a, b| a - b),
                Self::Multiply => a.flonum_operation(b, |a, b| a * b),
                Self::Modulo => None,
            };
        };
        Value::fixnum(match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a.checked_mul(b)?,
            Self::Modulo => (b > 0).then(|| a.rem_euclid(b))?,
        })
    }
}
