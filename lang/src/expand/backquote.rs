//! Quotation.

use super::{Expander, SpecialForm, Syntax};
use crate::tree::{Expr, Node};
use crate::{Error, Result};
use cool_objects::{Symbol, Value};

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(quote form)",
        "The form itself; `'form` for short.",
        (1, 1),
        |this, operands| Ok(this.constant(operands[0].value)),
    ),
    SpecialForm::new("(%backquote form)", "", (1, 1), |this, operands| {
        template(this, operands[0], 1)
    }),
    SpecialForm::new("(%unquote form)", "", (1, 1), stray_comma),
    SpecialForm::new("(%splice form)", "", (1, 1), stray_comma),
];

fn stray_comma(_: &mut Expander, _: &[Syntax]) -> Result<Expr> {
    let help = "spaces, not commas, separate the parts of a list".to_owned();
    Err(Error::new("a comma can only appear inside a backquote").help(help))
}

/// The marker of `(marker form)`, as the reader makes from a backquote or a comma.
fn marker(parts: &[Syntax]) -> Option<Symbol> {
    let markers = [Symbol::BACKQUOTE, Symbol::UNQUOTE, Symbol::SPLICE];
    let [head, _] = parts else { return None };
    head.value.as_symbol().filter(|head| markers.contains(head))
}

/// Code that builds `form`, which lies inside `level` backquotes.
fn template(this: &mut Expander, form: Syntax, level: usize) -> Result<Expr> {
    this.nested(form.span, |this| {
        if let Some(items) =
            this.world().heap.as_array(form.value).map(|array| array.items().to_vec())
        {
            let parts: Vec<_> = items.into_iter().map(|value| Syntax { value, ..form }).collect();
            let nil = this.constant(Value::NIL);
            let args = vec![
                this.node(Node::Function(library(this, "vector"))),
                elements(this, &parts, nil, level)?,
            ];
            return Ok(this.call_library("apply", args));
        }
        let (parts, tail) = this.dotted_parts(form);
        let level = match marker(&parts) {
            _ if parts.is_empty() => return Ok(this.constant(form.value)),
            Some(Symbol::UNQUOTE) if level == 1 => return this.expr(parts[1]),
            Some(Symbol::SPLICE) if level == 1 => {
                return Err(Error::new("`,@` can only splice into a list"));
            }
            Some(Symbol::BACKQUOTE) => level + 1,
            Some(_) => level - 1,
            None => level,
        };
        // `(a . ,b)` reads as `(a %unquote b)`.
        let (front, back) = parts.split_at(parts.len().saturating_sub(2));
        if !front.is_empty() && marker(back).is_some() {
            let value = this.world_mut().heap.list(&[back[0].value, back[1].value]);
            this.evaluator.keep(value);
            let tail = template(this, Syntax { value, span: back[1].span }, level)?;
            return elements(this, front, tail, level);
        }
        let tail = this.constant(tail.value);
        elements(this, &parts, tail, level)
    })
}

fn library(this: &Expander, name: &str) -> crate::bytecode::FunctionId {
    crate::bytecode::FunctionId::library(
        this.world().heap.symbols().find(name).unwrap_or(Symbol::NIL),
    )
}

fn elements(this: &mut Expander, parts: &[Syntax], tail: Expr, level: usize) -> Result<Expr> {
    let (mut segments, mut run) = (Vec::new(), Vec::new());
    for &part in parts {
        let inner = this.dotted_parts(part).0;
        if level == 1 && marker(&inner) == Some(Symbol::SPLICE) {
            segments.push(this.call_library("list", std::mem::take(&mut run)));
            segments.push(this.expr(inner[1])?);
        } else {
            run.push(template(this, part, level)?);
        }
    }
    let ends_in_splice =
        run.is_empty() && matches!(this.tree.node(tail), Node::Constant(Value::NIL));
    if !ends_in_splice {
        run.push(tail);
        segments.push(this.call_library("list*", run));
    }
    Ok(if let [only] = segments[..] { only } else { this.call_library("append", segments) })
}
