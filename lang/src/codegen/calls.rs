//! Calls and closures.

use super::{Destination, Generator};
use crate::Result;
use crate::bytecode::{Address, Continuation, FunctionId, Home, Op, Reg};
use crate::tree::{Callee, Expr, Lambda, Node, Var};

impl Generator<'_> {
    pub(super) fn call(
        &mut self,
        callee: Callee,
        args: &[Expr],
        destination: Destination,
        continuation: Option<Continuation>,
    ) -> Result<()> {
        // A call leaves its result in the first register of the new frame. If the destination is
        // the topmost register, the frame can start there, which saves a move.
        let frame = match destination {
            Destination::Register(to) if usize::from(to) + 1 == self.next => to,
            _ => self.allot(),
        };
        if let Callee::Computed(function) = callee {
            self.expr(function, Destination::Register(frame))?;
        }
        self.allot_link();
        let start = self.ops.len() as Address;
        self.arguments(args)?;
        let (count, tail) = (args.len() as u16, destination == Destination::Caller);
        self.emit(match callee {
            Callee::Named(function) if tail => Op::TailCallNamed { frame, count, function },
            Callee::Named(function) | Callee::Library(function) => {
                Op::CallNamed { frame, count, function }
            }
            Callee::Computed(_) => Op::Call { tail, frame, count },
            Callee::Send(selector) => Op::Send { tail, frame, count, selector },
        });
        self.continuations.of_calls.extend(continuation.map(|own| (self.ops.len(), own)));
        if let Callee::Named(function) = callee
            && function == FunctionId::user(function.name())
            && !self.world.has_function(function.name())
        {
            self.early_calls.push(start..self.ops.len() as Address);
        }
        self.deliver(frame, destination);
        Ok(())
    }

    /// Evaluates them into the next registers. Two variables in a row take one instruction.
    fn arguments(&mut self, mut args: &[Expr]) -> Result<()> {
        while let Some((&arg, rest)) = args.split_first() {
            let register_of = |&expr: &Expr| match *self.tree.node(expr) {
                Node::Local(var) => self.own_register(var),
                _ => None,
            };
            args = match register_of(&arg).zip(rest.first().and_then(register_of)) {
                Some((first, second)) => {
                    let (to, _) = (self.allot(), self.allot());
                    self.emit(Op::MoveTwo { to, first, second });
                    &rest[1..]
                }
                None => self.fresh(arg).map(|_| rest)?,
            };
        }
        Ok(())
    }

    fn allot_link(&mut self) {
        self.allot();
    }

    /// Leaves a block that is in another frame.
    pub(super) fn throw(&mut self, tag: Var, value: Expr) -> Result<()> {
        let frame = self.allot();
        self.allot_link();
        let argument = self.allot();
        self.read(tag, argument);
        self.fresh(value)?;
        let function = FunctionId::library(self.world.heap.intern("%throw"));
        self.emit(Op::CallNamed { frame, count: 2, function });
        Ok(())
    }

    pub(super) fn closure(&mut self, lambda: &Lambda, destination: Destination) -> Result<()> {
        let code =
            Generator::compile(self.tree, self.program, self.world, lambda, self.span, self.depth)?;
        let first = self.next as Reg;
        for var in &lambda.captures {
            let to = self.allot();
            self.emit(match self.homes[var] {
                Home::Register(from) => Op::Move { to, from },
                Home::Captured(index) => Op::Captured { to, index },
            });
        }
        let count = lambda.captures.len() as u16;
        self.produce(destination, |to| Op::Closure { to, first, count, code });
        Ok(())
    }
}
