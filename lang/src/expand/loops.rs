//! Loops. Each is a block named `nil`. `dolist` and `dotimes` bind their variable afresh on every turn.

use super::{Expander, MANY, SpecialForm, Syntax, extended_loop};
use crate::Result;
use crate::tree::{Binding, Expr, Node, Primitive, Var};
use cool_objects::{Symbol, Value};

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(while test form...)",
        "Repeats the forms while the test holds.",
        (1, MANY),
        |this, operands| {
            this.block(Symbol::NIL, |this| {
                let (test, body) = (this.expr(operands[0])?, this.body(&operands[1..])?);
                Ok(this.node(Node::While(test, body)))
            })
        },
    ),
    SpecialForm::new(
        "(loop form-or-clause...)",
        "Repeats the forms until `return`, or follows clauses such as `for x in list collect x`.",
        (0, MANY),
        |this, operands| {
            if operands.iter().any(|form| !form.value.is_cons()) {
                return extended_loop::expand(this, operands);
            }
            this.block(Symbol::NIL, |this| {
                let (test, body) = (this.constant(Value::T), this.body(operands)?);
                Ok(this.node(Node::While(test, body)))
            })
        },
    ),
    SpecialForm::new(
        "(loop-finish)",
        "Ends the innermost `loop` with clauses, as if it had run out: `finally` runs.",
        (0, MANY),
        extended_loop::finish,
    ),
    SpecialForm::new(
        "(dolist (variable list [result]) form...)",
        "Runs the forms for each element.",
        (1, MANY),
        dolist,
    ),
    SpecialForm::new(
        "(dotimes (variable count [result]) form...)",
        "Runs the forms for each integer from 0 up to the count.",
        (1, MANY),
        dotimes,
    ),
    SpecialForm::new(
        "(do ((variable first [next])...) (test result...) form...)",
        "Steps the variables together until the test holds.",
        (2, MANY),
        |this, operands| do_loop(this, operands, false),
    ),
    SpecialForm::new(
        "(do* ((variable first [next])...) (test result...) form...)",
        "Like `do`, but binds and steps the variables one after another.",
        (2, MANY),
        |this, operands| do_loop(this, operands, true),
    ),
];

fn header(this: &Expander, form: Syntax, shape: &str) -> Result<Vec<Syntax>> {
    let parts = this.parts(form, shape)?;
    if matches!(parts.len(), 2 | 3) { Ok(parts) } else { Err(this.expected(shape, form)) }
}

/// The body of a turn or of the result, with `name` naming `var`.
fn seeing(
    this: &mut Expander,
    name: Syntax,
    var: Var,
    body: impl FnOnce(&mut Expander) -> Result<Expr>,
) -> Result<Expr> {
    let start = this.start();
    this.scoped(|this| {
        let mut bindings = Vec::new();
        this.name_var(name, var, &mut bindings)?;
        let body = body(this)?;
        Ok(this.bind(start, bindings, body))
    })
}

fn dolist(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let header = header(this, operands[0], "(variable list)")?;
    this.block(Symbol::NIL, |this| {
        let mut bindings = Vec::new();
        let list = this.expr(header[1])?;
        let (rest, element) = (this.temporary(list, &mut bindings), this.new_var());
        let [test, for_head, for_tail] = [(); 3].map(|()| this.local(rest));
        let (head, tail) = this.nested(header[1].span, |this| {
            Ok((
                this.primitive(Primitive::Car, [for_head]),
                this.primitive(Primitive::Cdr, [for_tail]),
            ))
        })?;
        let steps = vec![
            this.set_local(rest, tail),
            seeing(this, header[0], element, |this| this.statements(&operands[1..]))?,
        ];
        let steps = this.node(Node::Sequence(steps));
        let turn = this.node(Node::Let(vec![(Binding::Lexical(element), head)], steps));
        let steps = vec![
            this.node(Node::While(test, turn)),
            seeing(this, header[0], rest, |this| this.body(&header[2..]))?,
        ];
        let body = this.node(Node::Sequence(steps));
        Ok(this.node(Node::Let(bindings, body)))
    })
}

fn dotimes(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let header = header(this, operands[0], "(variable count)")?;
    this.block(Symbol::NIL, |this| {
        let mut bindings = Vec::new();
        let count = this.expr(header[1])?;
        let (total, var) = (this.temporary(count, &mut bindings), this.new_var());
        let count = this.local(total);
        let body = seeing(this, header[0], var, |this| this.statements(&operands[1..]))?;
        let mut steps = vec![this.node(Node::Times { var, count, body })];
        if let Some(&result) = header.get(2) {
            steps.push(after_turns(this, header[0], total, result)?);
        }
        let body = this.node(Node::Sequence(steps));
        Ok(this.node(Node::Let(bindings, body)))
    })
}

/// The result of `dotimes`, where the variable is the number of turns. That is never negative.
fn after_turns(this: &mut Expander, name: Syntax, count: Var, result: Syntax) -> Result<Expr> {
    let args = [this.local(count), this.constant(Value::small(0))];
    let clause = (this.primitive(Primitive::Less, args), this.constant(Value::small(0)));
    let (count, mut bindings) = (this.local(count), Vec::new());
    let turns = this.node(Node::Cond(vec![clause], count));
    let turns = this.temporary(turns, &mut bindings);
    let result = seeing(this, name, turns, |this| this.expr(result))?;
    Ok(this.node(Node::Let(bindings, result)))
}

fn do_loop(this: &mut Expander, operands: &[Syntax], in_turn: bool) -> Result<Expr> {
    const ENDING: &str = "(test result...)";
    let specs = this.binding_specs(operands[0], 3)?;
    let ending = this.parts(operands[1], ENDING)?;
    let (&test, results) =
        ending.split_first().ok_or_else(|| this.expected(ENDING, operands[1]))?;
    this.block(Symbol::NIL, |this| {
        this.let_form(&specs, in_turn, |this| {
            let done = this.expr(test)?;
            let going = this.primitive(Primitive::Not, [done]);
            let body = this.statements(&operands[2..])?;
            let (mut bindings, mut updates) = (Vec::new(), Vec::new());
            for spec in specs.iter().filter(|spec| spec.len() == 3) {
                let mut next = this.expr(spec[2])?;
                if !in_turn {
                    let held = this.temporary(next, &mut bindings);
                    next = this.local(held);
                }
                updates.push(this.assign(spec[0], next)?);
            }
            let updates = this.node(Node::Sequence(updates));
            let step = this.node(Node::Let(bindings, updates));
            let turn = this.node(Node::Sequence(vec![body, step]));
            let steps = vec![this.node(Node::While(going, turn)), this.body(results)?];
            Ok(this.node(Node::Sequence(steps)))
        })
    })
}
