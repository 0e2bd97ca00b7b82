//! Library functions that have their own instructions.

use super::{Destination, Generator, Label};
use crate::Result;
use crate::bytecode::{Op, Reg};
use crate::tree::{Expr, Node, Primitive};

#[derive(Clone, Copy)]
enum Operand {
    Register(Reg),
    Small(i32),
}

/// Whether the primitive compiles to a branch where it is a test.
pub(super) fn is_test(primitive: Primitive) -> bool {
    use Primitive::*;
    matches!(
        primitive,
        Not | Atom | Eql | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
    )
}

impl Generator<'_> {
    /// A constant integer that fits in an instruction, negated or not.
    fn small(&self, expr: Expr) -> Option<i32> {
        let Node::Constant(value) = self.tree.node(expr) else { return None };
        i32::try_from(value.as_fixnum()?).ok().filter(|&n| n != i32::MIN)
    }

    /// The operand that is not a small constant, and the one that is.
    fn with_small(&self, a: Expr, b: Expr) -> Option<(Expr, i32)> {
        self.small(b).map(|n| (a, n)).or_else(|| self.small(a).map(|n| (b, n)))
    }

    pub(super) fn primitive(
        &mut self,
        expr: Expr,
        primitive: Primitive,
        args: &[Expr],
        destination: Destination,
    ) -> Result<()> {
        if let Some(operator) = primitive.operator() {
            let (a, b) = (self.operand(args[0], &args[1..])?, self.operand(args[1], &[])?);
            self.produce(destination, |to| Op::Compare { operator, to, a, b });
            return Ok(());
        }
        if is_test(primitive) {
            return self.truth(expr, destination);
        }
        if primitive.is_chained() {
            return self.chain(primitive, args, destination);
        }
        let mut registers = [0; 3];
        for (index, &arg) in args.iter().enumerate() {
            registers[index] = self.operand(arg, &args[index + 1..])?;
        }
        let [a, b, c] = registers;
        if primitive == Primitive::SetElement {
            self.emit(Op::SetElement { from: a, array: b, index: c });
            self.deliver(a, destination);
            return Ok(());
        }
        self.produce(destination, |to| match primitive {
            Primitive::Modulo => Op::Modulo { to, a, b },
            Primitive::Abs => Op::Abs { to, a },
            Primitive::Car => Op::Car { to, a },
            Primitive::Cdr => Op::Cdr { to, a },
            Primitive::Cons => Op::Cons { to, a, b },
            _ => Op::Element { to, array: a, index: b },
        });
        Ok(())
    }

    /// A sum, a difference or a product. All operands are evaluated first, and the steps leave them
    /// alone, so that the slow path can start again when it meets a quantity.
    fn chain(
        &mut self,
        primitive: Primitive,
        args: &[Expr],
        destination: Destination,
    ) -> Result<()> {
        let mut args = args.to_vec();
        if primitive != Primitive::Subtract
            && self.small(args[1]).is_none()
            && self.small(args[0]).is_some()
        {
            args.swap(0, 1);
        }
        let mut so_far = self.operand(args[0], &args[1..])?;
        let mut operands = Vec::new();
        for (index, &arg) in args.iter().enumerate().skip(1) {
            operands.push(match self.small(arg) {
                Some(n) => Operand::Small(n),
                None => Operand::Register(self.operand(arg, &args[index + 1..])?),
            });
        }
        let result = self.register_for(destination);
        let partial = if operands.len() > 1 { self.allot() } else { result };
        for (index, &operand) in operands.iter().enumerate() {
            let to = if index + 1 == operands.len() { result } else { partial };
            let (a, earlier) = (so_far, index as u8);
            self.emit(match (primitive, operand) {
                (Primitive::Add, Operand::Small(b)) => Op::AddSmall { to, a, b },
                (Primitive::Add, Operand::Register(b)) => Op::Add { to, a, b, earlier },
                (Primitive::Subtract, Operand::Small(b)) => Op::AddSmall { to, a, b: -b },
                (Primitive::Subtract, Operand::Register(b)) => Op::Subtract { to, a, b, earlier },
                (_, Operand::Small(b)) => Op::MultiplySmall { to, a, b },
                (_, Operand::Register(b)) => Op::Multiply { to, a, b, earlier },
            });
            so_far = to;
        }
        self.deliver(result, destination);
        Ok(())
    }

    /// No float is NaN, so `a <= b` is the opposite of `b < a`.
    pub(super) fn compare(
        &mut self,
        test: Primitive,
        a: Expr,
        b: Expr,
        when: bool,
        label: &mut Label,
    ) -> Result<()> {
        let (test, when) = match test {
            Primitive::NotEqual => (Primitive::Equal, !when),
            Primitive::LessOrEqual => (Primitive::Greater, !when),
            Primitive::GreaterOrEqual => (Primitive::Less, !when),
            test => (test, when),
        };
        if let Some((other, n)) = self.with_small(a, b).filter(|_| test != Primitive::Eql) {
            let (swapped, a) = (other != a, self.operand(other, &[])?);
            self.jump(label, |target| match test {
                Primitive::Equal => Op::IfEqualSmall { when, a, b: n, target },
                _ if (test == Primitive::Less) != swapped => {
                    Op::IfLessSmall { when, a, b: n, target }
                }
                _ => Op::IfGreaterSmall { when, a, b: n, target },
            });
            return Ok(());
        }
        let (a, b) = (self.operand(a, &[b])?, self.operand(b, &[])?);
        self.jump(label, |target| match test {
            Primitive::Eql => Op::IfEql { when, a, b, target },
            Primitive::Equal => Op::IfEqual { when, a, b, target },
            Primitive::Less => Op::IfLess { when, a, b, target },
            _ => Op::IfLess { when, a: b, b: a, target },
        });
        Ok(())
    }
}
