//! Noting which calls may give multiple values: those in tail position of a function, or of a form
//! whose values are all wanted. It changes no instruction.

use super::{Destination, Generator};
use crate::bytecode::Continuation;
use crate::tree::{Expr, Node, Var};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Continuations {
    /// Of the expressions in tail position of one that the tree lists.
    inherited: FxHashMap<Expr, Continuation>,
    of_blocks: FxHashMap<Var, Continuation>,
    /// Of the calls so far, by the offset that they return to.
    pub(super) of_calls: Vec<(usize, Continuation)>,
}

impl Generator<'_> {
    /// What becomes of an expression's values, unless just the first is taken.
    pub(super) fn continuation(
        &self,
        expr: Expr,
        destination: Destination,
    ) -> Option<Continuation> {
        let noted = self.tree.continuations.get(&expr).or(self.continuations.inherited.get(&expr));
        if destination == Destination::Caller { Some(Continuation::Passes) } else { noted.copied() }
    }

    /// Hands an expression's continuation on to the parts that give its values.
    pub(super) fn hand_on(
        &mut self,
        node: &Node,
        own: Option<Continuation>,
        destination: Destination,
    ) {
        let Continuations { inherited, of_blocks, .. } = &mut self.continuations;
        if let Node::Exit(tag, value) = *node {
            // Nothing is known of a block in another frame until the exit gets there.
            let is_local = self.blocks.contains_key(&tag);
            let wanted =
                if is_local { of_blocks.get(&tag).copied() } else { Some(Continuation::Receives) };
            return inherited.extend(wanted.map(|wanted| (value, wanted)));
        }
        let Some(own) = own else { return };
        let mut inherit = |expr: &Expr| _ = inherited.insert(*expr, own);
        match node {
            // A dynamic binding keeps its body from returning at once.
            Node::Let(_, body) => inherit(body),
            _ if destination == Destination::Caller => {}
            Node::Sequence(exprs) | Node::And(exprs) | Node::Or(exprs) => {
                exprs.last().into_iter().for_each(inherit);
            }
            Node::Cond(clauses, otherwise) => {
                clauses.iter().map(|clause| &clause.1).chain([otherwise]).for_each(inherit);
            }
            Node::Amb(branches) => branches.iter().for_each(inherit),
            Node::Block(tag, body) => {
                inherit(body);
                of_blocks.insert(*tag, own);
            }
            _ => {}
        }
    }
}
