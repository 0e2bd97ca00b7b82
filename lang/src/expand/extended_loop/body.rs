//! The clauses of a `loop` that run once a turn has begun.

use super::accumulators::Accumulators;
use super::clauses::{Clause, Operand, Test};
use crate::Result;
use crate::expand::Expander;
use crate::tree::{Binding, Expr, Node, Var};
use cool_objects::Value;

pub(super) struct Body<'a> {
    pub(super) clauses: &'a [Clause],
    pub(super) accumulators: &'a Accumulators,
    /// The block of the whole loop. Leaving it skips `finally`.
    pub(super) whole: Var,
    /// The block of the turns.
    pub(super) finish: Var,
}

/// A conditional whose `End` has not been reached.
struct Open {
    test: Expr,
    wanted: bool,
    /// The binding of `it`, if that is used.
    bindings: Vec<(Binding, Expr)>,
    /// The steps that come before the conditional.
    earlier: Vec<Expr>,
    /// The steps before its `else`, once that is reached.
    first_branch: Option<Vec<Expr>>,
}

impl Open {
    /// Gives the steps up to the conditional's end.
    fn close(mut self, this: &mut Expander, steps: Vec<Expr>) -> Vec<Expr> {
        let last = this.node(Node::Sequence(steps));
        let (first, second) = match self.first_branch {
            Some(first) => (this.node(Node::Sequence(first)), last),
            None => (last, this.constant(Value::NIL)),
        };
        let (if_true, if_nil) = if self.wanted { (first, second) } else { (second, first) };
        let choice = this.node(Node::Cond(vec![(self.test, if_true)], if_nil));
        self.earlier.push(this.sequence(self.bindings, vec![choice]));
        self.earlier
    }
}

impl Body<'_> {
    pub(super) fn expand(&self, this: &mut Expander) -> Result<Vec<Expr>> {
        let (mut steps, mut open) = (Vec::new(), Vec::<Open>::new());
        let mut it = None;
        for (index, clause) in self.clauses.iter().enumerate() {
            let operand = |this: &mut Expander, operand| match (operand, it) {
                (Operand::Form(form), _) => this.expr(form),
                (Operand::It, Some(it)) => Ok(this.local(it)),
                (Operand::It, None) => unreachable!("`it` follows a test"),
            };
            match *clause {
                Clause::Do(ref forms) => steps.extend(this.exprs(forms)?),
                Clause::Return(value) => {
                    let value = operand(this, value)?;
                    steps.push(this.node(Node::Exit(self.whole, value)));
                }
                Clause::Accumulate(ref accumulation) => {
                    let item = operand(this, accumulation.operand)?;
                    let add =
                        |this: &mut Expander| Ok(self.accumulators.add(this, accumulation, item));
                    steps.push(this.nested(accumulation.span, add)?);
                }
                Clause::While(test) => steps.push(exit_unless(this, test, self.finish)?),
                Clause::Always(test) => steps.push(exit_unless(this, test, self.whole)?),
                Clause::Thereis(form) => {
                    let (value, mut bindings) = (this.expr(form)?, Vec::new());
                    let found = this.temporary(value, &mut bindings);
                    let [test, value] = [this.local(found), this.local(found)];
                    let clause = (test, this.node(Node::Exit(self.whole, value)));
                    let otherwise = this.constant(Value::NIL);
                    let step = this.node(Node::Cond(vec![clause], otherwise));
                    steps.push(this.sequence(bindings, vec![step]));
                }
                Clause::If(Test { form, wanted }) => {
                    let (mut test, mut bindings) = (this.expr(form)?, Vec::new());
                    if self.clauses[index + 1].uses_it() {
                        let held = this.temporary(test, &mut bindings);
                        (it, test) = (Some(held), this.local(held));
                    }
                    let earlier = std::mem::take(&mut steps);
                    open.push(Open { test, wanted, bindings, earlier, first_branch: None });
                }
                Clause::Else => {
                    if let Some(innermost) = open.last_mut() {
                        innermost.first_branch = Some(std::mem::take(&mut steps));
                    }
                }
                Clause::End => {
                    if let Some(innermost) = open.pop() {
                        steps = innermost.close(this, steps);
                    }
                }
            }
        }
        Ok(steps)
    }
}

pub(super) fn exit_unless(this: &mut Expander, test: Test, block: Var) -> Result<Expr> {
    let value = this.expr(test.form)?;
    Ok(this.exit_if(value, !test.wanted, block))
}
