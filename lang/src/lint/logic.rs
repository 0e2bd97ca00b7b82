//! `or`, `and` and `not` over terms and formulas, none of which is ever `nil`.
//!
//! `(or override default)` is right if the first can be `nil`. So an operand counts only if its text
//! shows that it is a term, or else if it was one each time that it ran and nothing suggests that it
//! could be `nil`. Only an operand of that second sort, where a formula is wanted, is watched.

use super::evidence::Evidence;
use super::pass::Pass;
use super::usage::Usage;
use super::warning::{Connective, Finding, Slip, is_written_null};
use super::yields::Yield;
use crate::bytecode::FunctionId;
use crate::tree::{Callee, Expr, Node, Tree};
use cool_objects::{Symbol, Value};

/// How far into the later operands of an `and` to look for the variable that it guards.
const MOST_GUARDED_NODES: usize = 256;

/// An operand whose values are to be noted as the program runs.
pub(super) struct Watch {
    pub(super) form: Expr,
    pub(super) position: usize,
    pub(super) number: usize,
    /// The built-in that says of each value whether it bears out the suspicion.
    pub(super) reporter: Symbol,
}

impl Pass<'_> {
    pub(super) fn check_logic(
        &mut self,
        form: Expr,
        connective: Connective,
        operands: &[Expr],
        usage: Usage,
    ) {
        let finding = Finding::PlainLogic { connective, needs_term: usage.has(Usage::TERM) };
        if usage.wants_formula() {
            self.check_logic_as_formula(form, finding, connective, operands);
        } else if usage == Usage::VALUE {
            self.check_logic_as_value(form, finding, connective, operands);
        }
    }

    fn check_logic_as_formula(
        &mut self,
        form: Expr,
        finding: Finding,
        connective: Connective,
        operands: &[Expr],
    ) {
        let tested = match connective {
            Connective::Not => operands,
            _ => &operands[..operands.len().saturating_sub(1)],
        };
        let span = self.span(form);
        for (position, &operand) in tested.iter().enumerate() {
            let own = self.yield_of(operand);
            if let Some(evidence) = own.if_believed() {
                self.suspicions.add(finding, span, evidence.into_iter().collect());
            }
            // A guard is there for the times that it is `nil`, even if this run has none.
            if connective == Connective::And && self.is_guard(operand, form) {
                continue;
            }
            // A later operand of `or` runs only when an earlier one was `nil`, so the form is a choice.
            let is_choice = connective == Connective::Or && position > 0;
            if self.is_checking || is_choice || !self.suspicions.has_room_for(Slip::PlainLogic) {
                continue;
            }
            let mut evidence = match own {
                Yield::Global(name) => vec![Evidence::NeverNil(name)],
                Yield::Unknown => Vec::new(),
                _ => continue,
            };
            let number = self.knowledge.new_watch();
            evidence.push(Evidence::Watched(number));
            self.suspicions.add(finding, span, evidence);
            self.watches.push(Watch { form, position, number, reporter: self.vocabulary.watch });
        }
    }

    /// Where the value goes is not known, so every operand must plainly be a term or a formula.
    fn check_logic_as_value(
        &mut self,
        form: Expr,
        finding: Finding,
        connective: Connective,
        operands: &[Expr],
    ) {
        let is_sure = match connective {
            // A path through parts gives a list, which may be empty.
            Connective::Not => {
                matches!(self.yield_of(operands[0]), Yield::Believed(_))
                    && !is_written_null(self.world, self.span(form))
            }
            _ => operands.len() > 1,
        };
        // A comparison of quantities is refused as a test, so that slip is not silent.
        if !is_sure || operands.iter().any(|&operand| self.tree.is_comparison(operand)) {
            return;
        }
        let evidence: Option<Vec<_>> =
            operands.iter().map(|&operand| self.yield_of(operand).if_believed()).collect();
        if let Some(evidence) = evidence.filter(|_| !self.is_guard(operands[0], form)) {
            self.suspicions.add(finding, self.span(form), evidence.into_iter().flatten().collect());
        }
    }

    /// Whether the operand is a variable that the rest of the form uses, as in `(and p (negate p))`.
    fn is_guard(&self, operand: Expr, form: Expr) -> bool {
        let later = self.tree.nodes.get(operand.0 + 1..form.0).unwrap_or_default();
        later.iter().take(MOST_GUARDED_NODES).any(|(node, _)| {
            match (self.tree.node(operand), node) {
                (Node::Local(own), Node::Local(other)) => own == other,
                (Node::Global(own), Node::Global(other)) => own == other,
                _ => false,
            }
        })
    }
}

/// Passes each watched operand through the built-in that notes its value.
pub(super) fn add_watches(tree: &mut Tree, watches: &[Watch]) {
    // The whole form's function must stay the last node.
    let Some(root) = tree.nodes.pop() else { return };
    for watch in watches {
        let (number, call) = (Expr(tree.nodes.len()), Expr(tree.nodes.len() + 1));
        let (
            Node::And(operands)
            | Node::Or(operands)
            | Node::Primitive(_, operands)
            | Node::Call(_, operands),
            span,
        ) = &mut tree.nodes[watch.form.0]
        else {
            continue;
        };
        let (operand, span) = (std::mem::replace(&mut operands[watch.position], call), *span);
        let callee = Callee::Library(FunctionId::library(watch.reporter));
        tree.nodes.push((Node::Constant(Value::count(watch.number)), span));
        tree.nodes.push((Node::Call(callee, vec![operand, number]), span));
    }
    tree.nodes.push(root);
}
