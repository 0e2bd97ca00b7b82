//! Taking a list's `car` or `cdr` only once, when a chain of tests asks for it again and again.
//!
//! Lists never change, so the part is the same for as long as the variable is. Each test of a chain
//! runs before the later ones and what they guard, so those can use its register.

use super::Generator;
use super::primitives::is_test;
use crate::Result;
use crate::bytecode::Reg;
use crate::tree::{Expr, Node, Primitive, Var};

const MOST_KEPT: usize = 8;

/// The `car` or the `cdr` of a variable that is never assigned.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Part(Primitive, Var);

impl Generator<'_> {
    /// Takes the parts that a test compares, into registers that last as long as the present node.
    /// If it has any other operand, that might have to run first.
    pub(super) fn keep_parts(&mut self, test: Expr) -> Result<()> {
        let tree = self.tree;
        let Node::Primitive(primitive, operands) = tree.node(test) else { return Ok(()) };
        let is_simple = |&operand: &Expr| {
            matches!(tree.node(operand), Node::Local(_) | Node::Constant(_))
                || self.as_part(operand).is_some()
        };
        if !is_test(*primitive) || !operands.iter().all(is_simple) {
            return Ok(());
        }
        for &operand in operands {
            if let Some(part) = self.as_part(operand)
                && self.kept_part(operand).is_none()
                && self.parts.len() < MOST_KEPT
            {
                let register = self.fresh(operand)?;
                self.parts.push((part, register));
            }
        }
        Ok(())
    }

    /// The register that holds an expression's value already, if it is such a part.
    pub(super) fn kept_part(&self, expr: Expr) -> Option<Reg> {
        let part = self.as_part(expr)?;
        self.parts.iter().find(|kept| kept.0 == part).map(|kept| kept.1)
    }

    fn as_part(&self, expr: Expr) -> Option<Part> {
        let Node::Primitive(primitive @ (Primitive::Car | Primitive::Cdr), list) =
            self.tree.node(expr)
        else {
            return None;
        };
        match *self.tree.node(list[0]) {
            Node::Local(var) if !self.tree.variables[var.0].assigned => Some(Part(*primitive, var)),
            _ => None,
        }
    }
}
