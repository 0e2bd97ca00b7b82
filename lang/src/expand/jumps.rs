//! `tagbody` and `go`, `catch` and `throw`.
//!
//! A `tagbody` is a loop around a block. `go` leaves the block with the number of its tag, and the
//! next turn skips the forms before that tag. So it works wherever `return-from` does.

use super::scope::{Meaning, Namespace};
use super::{Expander, MANY, SpecialForm, Syntax};
use crate::Result;
use crate::tree::{Expr, Node, Primitive, Var};
use cool_objects::{Symbol, Value};

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(tagbody tag-or-form...)",
        "Runs the forms and gives `nil`. A symbol or an integer among them is a tag for `go`.",
        (0, MANY),
        |this, operands| {
            let steps = vec![this.statements(operands)?, this.constant(Value::NIL)];
            Ok(this.node(Node::Sequence(steps)))
        },
    ),
    SpecialForm::new("(go tag)", "Jumps to a tag of an enclosing `tagbody`.", (0, MANY), go),
    SpecialForm::new(
        "(prog ((variable value)...) tag-or-form...)",
        "A `let` around a `tagbody`, which `return` can leave.",
        (1, MANY),
        |this, operands| prog(this, operands, false),
    ),
    SpecialForm::new(
        "(prog* ((variable value)...) tag-or-form...)",
        "Like `prog`, but binds the variables one after another.",
        (1, MANY),
        |this, operands| prog(this, operands, true),
    ),
    SpecialForm::new(
        "(catch tag form...)",
        "Like `progn`, but a `throw` to the tag can leave it, from any function that it calls.",
        (0, MANY),
        |this, operands| match operands {
            [] => this.own_call_or_error("catch", operands, "expected (catch tag form...)"),
            _ => with_delayed_forms(this, "%catch-tag", operands),
        },
    ),
    SpecialForm::new(
        "(throw tag form)",
        "Leaves the innermost `catch` of that tag, with the form's values.",
        (0, MANY),
        |this, operands| match operands {
            [_, _] => with_delayed_forms(this, "%throw-tag", operands),
            _ => this.own_call_or_error("throw", operands, "expected (throw tag form)"),
        },
    ),
];

/// Calls a library function with the first operand, and a function for each of the others.
fn with_delayed_forms(this: &mut Expander, function: &str, operands: &[Syntax]) -> Result<Expr> {
    let mut args = vec![this.expr(operands[0])?];
    for form in operands[1..].chunks(1) {
        args.push(this.thunk(form)?);
    }
    Ok(this.call_library(function, args))
}

fn prog(this: &mut Expander, operands: &[Syntax], in_turn: bool) -> Result<Expr> {
    let specs = this.binding_specs(operands[0], 2)?;
    this.block(Symbol::NIL, |this| {
        this.let_form(&specs, in_turn, |this| {
            let steps = vec![this.statements(&operands[1..])?, this.constant(Value::NIL)];
            Ok(this.node(Node::Sequence(steps)))
        })
    })
}

/// The name of a tag. An integer goes by its digits.
fn tag_name(this: &mut Expander, form: Syntax) -> Option<Symbol> {
    if form.value.as_fixnum().is_some() || this.world().heap.as_big_integer(form.value).is_some() {
        return Some(this.intern(&this.world().plain(form.value)));
    }
    form.value.as_symbol()
}

fn go(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    if let [tag] = *operands
        && let Some(name) = tag_name(this, tag)
        && let Some(Meaning::Tag { block, number }) = this.scope.meaning(Namespace::Tag, name)
    {
        let number = this.constant(Value::count(number));
        return Ok(this.node(Node::Exit(block, number)));
    }
    this.own_call_or_error("go", operands, "`go` needs a tag of a `tagbody` that encloses it")
}

/// The forms after one tag, which run unless the jump was to a later one.
fn segment(this: &mut Expander, forms: &[Syntax], number: usize, entry: Var) -> Result<Expr> {
    let args = [this.local(entry), this.constant(Value::count(number))];
    let clause = (this.primitive(Primitive::LessOrEqual, args), this.body(forms)?);
    let otherwise = this.constant(Value::NIL);
    Ok(this.node(Node::Cond(vec![clause], otherwise)))
}

impl Expander<'_> {
    /// Forms that may have tags between them. Their value means nothing.
    pub(super) fn statements(&mut self, forms: &[Syntax]) -> Result<Expr> {
        let tags: Vec<_> = forms.iter().map(|&form| tag_name(self, form)).collect();
        if tags.iter().all(Option::is_none) {
            return self.body(forms);
        }
        let (zero, mut bindings) = (self.constant(Value::small(0)), Vec::new());
        let (entry, name) = (self.temporary(zero, &mut bindings), self.intern("%tagbody"));
        let pass = self.tagged_block(name, |this, block| {
            for (&name, number) in tags.iter().flatten().zip(1..) {
                let var = this.new_var();
                this.declare(Namespace::Tag, name, var);
                this.give_meaning(var, Meaning::Tag { block, number });
            }
            let (mut steps, mut start) = (Vec::new(), 0);
            for (number, run) in tags.split(Option::is_some).enumerate() {
                if !run.is_empty() {
                    steps.push(segment(this, &forms[start..start + run.len()], number, entry)?);
                }
                start += run.len() + 1;
            }
            steps.push(this.constant(Value::NIL));
            Ok(this.node(Node::Sequence(steps)))
        })?;
        let (test, turn) = (self.local(entry), self.set_local(entry, pass));
        let turns = self.node(Node::While(test, turn));
        Ok(self.node(Node::Let(bindings, turns)))
    }
}
