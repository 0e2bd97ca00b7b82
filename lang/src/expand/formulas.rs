//! Tests of plain values, written where a formula is expected.
//!
//! A false test gives `nil`. So do an empty list of formulas and a failed look-up, and neither of
//! those means false. Only the form tells them apart, so a test is marked here.

use super::{Expander, Syntax};
use crate::Result;
use crate::tree::{Callee, Expr, Node, Primitive};
use cool_objects::{Symbol, Value};

/// The functions that combine formulas. None of them gives `nil`.
const CONNECTIVES: &[&str] = &[
    "all-of",
    "any-of",
    "none-of",
    "one-of",
    "negate",
    "implies",
    "iff",
    "at-most",
    "at-least",
    "exactly",
    "sum-at-most",
    "sum-at-least",
];
const OTHER_TAKERS: &[&str] = &[
    "constrain",
    "possible",
    "entailed",
    "repairs",
    "cheapest-repair",
    "supports",
    "count-designs",
];
/// The tests that have no instruction.
const PREDICATES: &[&str] =
    &["equal", "equalp", "string=", "string-equal", "char=", "evenp", "oddp", "plusp", "minusp"];
/// A weighted list is a list of lists.
const DEEPEST_LIST: usize = 2;

impl Expander<'_> {
    pub(super) fn takes_formulas(&self, function: Symbol) -> bool {
        let name = self.name(function);
        CONNECTIVES.contains(&name) || OTHER_TAKERS.contains(&name)
    }

    /// The operand, made to give the false formula wherever a test in it is false.
    pub(super) fn formula_operand(&mut self, operand: Expr) -> Expr {
        self.mark_tests(operand, DEEPEST_LIST)
    }

    /// Code for a method that gives a formula.
    pub(super) fn constraint_method(
        &mut self,
        name: Symbol,
        class: Symbol,
        form: Syntax,
    ) -> Result<Expr> {
        let method = self.formula_method(name, class, form)?;
        let is_test = matches!(self.tree.node(method), Node::Lambda(own) if self.is_nil_only_if_false(own.body));
        Ok(if is_test { self.call_library("%test-method", vec![method]) } else { method })
    }

    fn mark_tests(&mut self, operand: Expr, levels: usize) -> Expr {
        if self.is_nil_only_if_false(operand) {
            return self.call_library("%test-formula", vec![operand]);
        }
        let Node::Call(callee, args) = self.tree.node(operand) else { return operand };
        let (callee, mut args) = (*callee, args.clone());
        match self.library_callee(operand) {
            Some("list") if levels > 0 => {
                args.iter_mut().for_each(|arg| *arg = self.mark_tests(*arg, levels - 1));
                self.tree.nodes.push((Node::Call(callee, args), self.tree.nodes[operand.0].1));
                Expr(self.tree.nodes.len() - 1)
            }
            Some("mapcar") => match args.first().map(|&function| self.tree.node(function)) {
                Some(Node::Lambda(lambda)) if self.is_nil_only_if_false(lambda.body) => {
                    self.call_library("%test-formulas", vec![operand])
                }
                _ => operand,
            },
            _ => operand,
        }
    }

    /// Whether the expression may give `nil`, and then only because a test is false.
    fn is_nil_only_if_false(&self, root: Expr) -> bool {
        // Under `and`, a formula may be one that is left out when a test is false.
        let (mut pending, mut has_test) = (vec![(root, true)], false);
        while let Some((expr, may_be_formula)) = pending.pop() {
            let mut give = |result: Expr| pending.push((result, may_be_formula));
            match self.tree.node(expr) {
                Node::Let(_, body) => give(*body),
                Node::Sequence(steps) if !steps.is_empty() => give(steps[steps.len() - 1]),
                Node::Cond(clauses, otherwise) => {
                    clauses.iter().for_each(|clause| give(clause.1));
                    give(*otherwise);
                }
                Node::And(tests) | Node::Or(tests) => {
                    pending.extend(tests.iter().map(|&test| (test, false)));
                }
                Node::Constant(Value::T) => {}
                _ if self.is_test(expr) => has_test = true,
                _ if may_be_formula
                    && self
                        .library_callee(expr)
                        .is_some_and(|name| CONNECTIVES.contains(&name)) => {}
                _ => return false,
            }
        }
        has_test
    }

    fn is_test(&self, expr: Expr) -> bool {
        self.tree.is_comparison(expr)
            || matches!(self.tree.node(expr), Node::Primitive(Primitive::Not | Primitive::Eql, _))
            || self.library_callee(expr).is_some_and(|name| PREDICATES.contains(&name))
    }

    /// The name of the library's function that an expression calls.
    fn library_callee(&self, expr: Expr) -> Option<&str> {
        let Node::Call(Callee::Named(function) | Callee::Library(function), _) =
            self.tree.node(expr)
        else {
            return None;
        };
        self.is_library_name(function.name()).then(|| self.name(function.name()))
    }
}
