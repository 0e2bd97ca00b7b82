//! A list that a `loop` collects.
//!
//! Lists are immutable, so the items are kept newest first, and turned round when the list is read.
//! Adding one takes constant time and changes no pair, so backtracking has only a variable to undo.

use super::Expander;
use crate::Span;
use crate::tree::{Expr, Node, Primitive, Var};
use cool_objects::Value;

#[derive(Clone, Copy)]
pub(super) struct Collector {
    pub(super) reversed: Var,
    /// A pair of an earlier value of `reversed` and the list that it stands for. Such a pair stays
    /// true whichever assignments are undone, so it is safe to read the list inside `lasting`.
    pub(super) memo: Var,
    /// The place of a clause that appends to it. If there is one, `reversed` holds lists of items.
    pub(super) appends: Option<Span>,
}

impl Collector {
    pub(super) fn collect(self, this: &mut Expander, mut item: Expr) -> Expr {
        if self.appends.is_some() {
            item = list_of(this, item);
        }
        self.push(this, item)
    }

    pub(super) fn append(self, this: &mut Expander, list: Expr) -> Expr {
        let mut bindings = Vec::new();
        let held = this.held(list, &mut bindings);
        let [test, list] = [this.local(held), this.local(held)];
        let clause = (test, self.push(this, list));
        let otherwise = this.constant(Value::NIL);
        let step = this.node(Node::Cond(vec![clause], otherwise));
        this.sequence(bindings, vec![step])
    }

    fn push(self, this: &mut Expander, item: Expr) -> Expr {
        let earlier = this.local(self.reversed);
        let longer = this.primitive(Primitive::Cons, [item, earlier]);
        this.set_local(self.reversed, longer)
    }

    /// The list, made anew.
    pub(super) fn contents(self, this: &mut Expander) -> Expr {
        let reversed = this.local(self.reversed);
        let in_order = this.call_library("reverse", vec![reversed]);
        let Some(span) = self.appends else { return in_order };
        let joined = this.call_library("%append-all", vec![in_order]);
        this.tree.nodes[joined.0].1 = span;
        joined
    }

    /// The list, which is made anew only if it has changed since it was last read.
    pub(super) fn read(self, this: &mut Expander) -> Expr {
        let args = [this.primitive_of(Primitive::Car, self.memo), this.local(self.reversed)];
        let clause = (this.primitive(Primitive::Eql, args), this.local(self.memo));
        let args = [this.local(self.reversed), self.contents(this)];
        let fresh = this.primitive(Primitive::Cons, args);
        let renewed = this.set_local(self.memo, fresh);
        let memo = this.node(Node::Cond(vec![clause], renewed));
        this.primitive(Primitive::Cdr, [memo])
    }

    /// Makes it hold this list, and gives the list.
    pub(super) fn write(self, this: &mut Expander, list: Expr) -> Expr {
        let mut bindings = Vec::new();
        let held = this.temporary(list, &mut bindings);
        let list = this.local(held);
        let reversed = if self.appends.is_some() {
            list_of(this, list)
        } else {
            let args = vec![list, this.constant(Value::NIL)];
            this.call_library("revappend", args)
        };
        let steps = vec![this.set_local(self.reversed, reversed), this.local(held)];
        this.sequence(bindings, steps)
    }
}

fn list_of(this: &mut Expander, item: Expr) -> Expr {
    let nil = this.constant(Value::NIL);
    this.primitive(Primitive::Cons, [item, nil])
}
