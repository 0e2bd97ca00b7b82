//! Conditionals, loops, blocks and choices.

use super::{Destination, Generator, Label};
use crate::Result;
use crate::bytecode::{Address, Op, Reg};
use crate::tree::{Expr, Node, Primitive, Var};
use cool_objects::Value;

impl Generator<'_> {
    /// Emits a jump whose target is filled in when `label` is placed.
    pub(super) fn jump(&mut self, label: &mut Label, op: impl FnOnce(Address) -> Op) {
        label.push(self.ops.len());
        self.emit(op(0));
    }

    fn place(&mut self, label: Label) {
        let here = self.here();
        for jump in label {
            self.ops[jump].target_mut().into_iter().for_each(|target| *target = here);
        }
    }

    fn here(&self) -> Address {
        self.ops.len() as Address
    }

    /// Ends one arm of a conditional.
    fn join(&mut self, end: &mut Label, destination: Destination) {
        if destination != Destination::Caller {
            self.jump(end, |target| Op::Jump { target });
        }
    }

    /// Jumps to `label` when the truth of `expr` is `when`.
    fn branch(&mut self, expr: Expr, when: bool, label: &mut Label) -> Result<()> {
        self.within(expr, |this, node| match node {
            Node::Constant(value) => {
                if value.is_nil() != when {
                    this.jump(label, |target| Op::Jump { target });
                }
                Ok(())
            }
            Node::Supplied(var) => {
                let a = this.variable(*var);
                this.jump(label, |target| Op::IfSupplied { when, a, target });
                Ok(())
            }
            Node::Comparison { test, .. } => this.branch(*test, when, label),
            Node::And(exprs) => this.branch_on_first(exprs, false, when, label),
            Node::Or(exprs) if !exprs.is_empty() => this.branch_on_first(exprs, true, when, label),
            Node::Primitive(Primitive::Not, args) => this.branch(args[0], !when, label),
            Node::Primitive(Primitive::Atom, args) => {
                let a = this.operand(args[0], &[])?;
                this.jump(label, |target| Op::IfAtom { when, a, target });
                Ok(())
            }
            Node::Primitive(primitive, args) if super::primitives::is_test(*primitive) => {
                this.compare(*primitive, args[0], args[1], when, label)
            }
            _ => {
                let a = this.operand(expr, &[])?;
                this.jump(label, |target| {
                    if when { Op::IfTrue { a, target } } else { Op::IfNil { a, target } }
                });
                Ok(())
            }
        })
    }

    /// Branches on a chain that ends at its first member whose truth is `decisive`.
    fn branch_on_first(
        &mut self,
        exprs: &[Expr],
        decisive: bool,
        when: bool,
        label: &mut Label,
    ) -> Result<()> {
        let mut past = Label::new();
        for (index, &expr) in exprs.iter().enumerate() {
            self.keep_parts(expr)?;
            if when == decisive || index + 1 == exprs.len() {
                self.branch(expr, when, label)?;
            } else {
                self.branch(expr, decisive, &mut past)?;
            }
        }
        self.place(past);
        Ok(())
    }

    /// The value of a test: `t` or `nil`.
    pub(super) fn truth(&mut self, test: Expr, destination: Destination) -> Result<()> {
        self.guarded(&[test], destination, |this| {
            this.constant(Value::T, destination);
            Ok(())
        })
    }

    /// `then` if all the tests hold, otherwise `nil`.
    fn guarded(
        &mut self,
        tests: &[Expr],
        destination: Destination,
        then: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let (mut no, mut end) = (Label::new(), Label::new());
        for &test in tests {
            self.keep_parts(test)?;
            self.branch(test, false, &mut no)?;
        }
        then(self)?;
        self.join(&mut end, destination);
        self.place(no);
        self.constant(Value::NIL, destination);
        self.place(end);
        Ok(())
    }

    pub(super) fn cond(
        &mut self,
        clauses: &[(Expr, Expr)],
        otherwise: Expr,
        destination: Destination,
    ) -> Result<()> {
        let otherwise_is_empty = destination == Destination::Nowhere
            && matches!(self.tree.node(otherwise), Node::Constant(_));
        let mut end = Label::new();
        for (index, &(test, consequent)) in clauses.iter().enumerate() {
            self.keep_parts(test)?;
            if destination == Destination::Nowhere
                && matches!(self.tree.node(consequent), Node::Constant(_))
            {
                self.branch(test, true, &mut end)?;
                continue;
            }
            let mut next = Label::new();
            self.branch(test, false, &mut next)?;
            self.expr(consequent, destination)?;
            if !otherwise_is_empty || index + 1 < clauses.len() {
                self.join(&mut end, destination);
            }
            self.place(next);
        }
        self.expr(otherwise, destination)?;
        self.place(end);
        Ok(())
    }

    pub(super) fn and(&mut self, exprs: &[Expr], destination: Destination) -> Result<()> {
        let (tests, last) = exprs.split_at(exprs.len() - 1);
        self.guarded(tests, destination, |this| this.expr(last[0], destination))
    }

    pub(super) fn or(&mut self, exprs: &[Expr], destination: Destination) -> Result<()> {
        let Some((&last, before)) = exprs.split_last() else {
            self.constant(Value::NIL, destination);
            return Ok(());
        };
        let (outer, mut end) = (self.next, Label::new());
        for &expr in before {
            let mut next = Label::new();
            if destination == Destination::Nowhere {
                self.branch(expr, true, &mut end)?;
            } else if self.tree.is_comparison(expr)
                || matches!(self.tree.node(expr), Node::Primitive(test, _) if super::primitives::is_test(*test))
            {
                self.branch(expr, false, &mut next)?;
                self.constant(Value::T, destination);
                self.join(&mut end, destination);
            } else {
                let a = self.operand(expr, &[])?;
                self.jump(&mut next, |target| Op::IfNil { a, target });
                self.deliver(a, destination);
                self.join(&mut end, destination);
            }
            self.place(next);
            self.next = outer;
        }
        self.expr(last, destination)?;
        self.place(end);
        Ok(())
    }

    pub(super) fn repeat(
        &mut self,
        test: Expr,
        body: Expr,
        destination: Destination,
    ) -> Result<()> {
        let (target, mut end) = (self.here(), Label::new());
        self.branch(test, false, &mut end)?;
        self.expr(body, Destination::Nowhere)?;
        self.emit(Op::Loop { target });
        self.place(end);
        self.constant(Value::NIL, destination);
        Ok(())
    }

    pub(super) fn times(
        &mut self,
        var: Var,
        count: Expr,
        body: Expr,
        destination: Destination,
    ) -> Result<()> {
        let counter = self.allot();
        self.constant(Value::small(-1), Destination::Register(counter));
        self.fresh(count)?;
        let (register, mut test) = (self.allot(), Label::new());
        self.jump(&mut test, |target| Op::Jump { target });
        let target = self.here();
        self.settle(var, register);
        self.expr(body, Destination::Nowhere)?;
        self.place(test);
        self.emit(Op::Count { counter, target });
        self.constant(Value::NIL, destination);
        Ok(())
    }

    pub(super) fn block(&mut self, tag: Var, body: Expr, destination: Destination) -> Result<()> {
        self.blocks.insert(tag, (destination, Label::new()));
        self.expr(body, destination)?;
        if let Some((_, end)) = self.blocks.remove(&tag) {
            self.place(end);
        }
        Ok(())
    }

    pub(super) fn exit(&mut self, tag: Var, value: Expr) -> Result<()> {
        let Some(&(destination, _)) = self.blocks.get(&tag) else { return self.throw(tag, value) };
        self.expr(value, destination)?;
        let mut jump = Label::new();
        self.join(&mut jump, destination);
        self.blocks.entry(tag).and_modify(|(_, end)| end.append(&mut jump));
        Ok(())
    }

    pub(super) fn amb(&mut self, branches: &[Expr], destination: Destination) -> Result<()> {
        let Some((&last, before)) = branches.split_last() else {
            self.emit(Op::Fail);
            return Ok(());
        };
        let (live, mut end) = (self.next as Reg, Label::new());
        for &branch in before {
            let mut next = Label::new();
            self.jump(&mut next, |target| Op::Choose { live, target });
            self.expr(branch, destination)?;
            self.join(&mut end, destination);
            self.place(next);
        }
        self.expr(last, destination)?;
        self.place(end);
        Ok(())
    }
}
