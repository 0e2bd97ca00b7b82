//! Conditionals, sequences, exits, handlers and `amb`.

use super::scope::Namespace;
use super::{Expander, MANY, SpecialForm, Syntax};
use crate::tree::{Callee, Expr, Node, Primitive};
use crate::{Category, Error, Result};
use cool_objects::{Symbol, Value};

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(if test then [else])",
        "`then` if the test is not `nil`, otherwise `else`.",
        (2, 3),
        |this, operands| {
            let clause = (this.expr(operands[0])?, this.expr(operands[1])?);
            let otherwise = this.optional_expr(operands.get(2))?;
            Ok(this.node(Node::Cond(vec![clause], otherwise)))
        },
    ),
    SpecialForm::new(
        "(when test form...)",
        "The forms, if the test holds.",
        (1, MANY),
        |this, operands| {
            let clause = (this.expr(operands[0])?, this.body(&operands[1..])?);
            let otherwise = this.constant(Value::NIL);
            Ok(this.node(Node::Cond(vec![clause], otherwise)))
        },
    ),
    SpecialForm::new(
        "(unless test form...)",
        "The forms, if the test is `nil`.",
        (1, MANY),
        |this, operands| {
            let clause = (this.expr(operands[0])?, this.constant(Value::NIL));
            let otherwise = this.body(&operands[1..])?;
            Ok(this.node(Node::Cond(vec![clause], otherwise)))
        },
    ),
    SpecialForm::new(
        "(cond (test form...)...)",
        "The forms of the first clause whose test holds.",
        (0, MANY),
        cond,
    ),
    SpecialForm::new(
        "(case key (keys form...)...)",
        "The forms of the first clause that lists the key; `t` or `otherwise` takes any.",
        (1, MANY),
        case,
    ),
    SpecialForm::new(
        "(and form...)",
        "`nil` at the first form that is `nil`, else the last value.",
        (0, MANY),
        |this, operands| {
            let exprs = this.exprs(operands)?;
            Ok(if exprs.is_empty() { this.constant(Value::T) } else { this.node(Node::And(exprs)) })
        },
    ),
    SpecialForm::new(
        "(or form...)",
        "The first value that is not `nil`.",
        (0, MANY),
        |this, operands| {
            let exprs = this.exprs(operands)?;
            Ok(this.node(Node::Or(exprs)))
        },
    ),
    SpecialForm::new(
        "(progn form...)",
        "Evaluates the forms; gives the last value.",
        (0, MANY),
        |this, operands| this.body(operands),
    ),
    SpecialForm::new(
        "(prog1 form...)",
        "Evaluates the forms; gives the first value.",
        (1, MANY),
        |this, operands| {
            let (first, rest) = (this.expr(operands[0])?, this.exprs(&operands[1..])?);
            Ok(this.keep_first(first, rest))
        },
    ),
    SpecialForm::new(
        "(block name form...)",
        "Like `progn`, but `return-from` can leave it.",
        (1, MANY),
        |this, operands| {
            let name = block_name(this, operands[0])?;
            this.block(name, |this| this.body(&operands[1..]))
        },
    ),
    SpecialForm::new(
        "(return-from name [value])",
        "Leaves the block or function of that name.",
        (1, 2),
        |this, operands| exit(this, block_name(this, operands[0])?, operands.get(1)),
    ),
    SpecialForm::new(
        "(return [value])",
        "Leaves the nearest loop, or block named `nil`.",
        (0, 1),
        |this, operands| exit(this, Symbol::NIL, operands.first()),
    ),
    SpecialForm::new(
        "(unwind-protect form cleanup...)",
        "Runs the cleanup when the form returns, or an error or exit leaves it.",
        (1, MANY),
        |this, operands| {
            let args = vec![this.thunk(&operands[..1])?, this.thunk(&operands[1..])?];
            Ok(this.call_library("%protect", args))
        },
    ),
    SpecialForm::new(
        "(handler-case form (type ([variable]) form...)...)",
        "Catches errors. The type is `error`, or one such as `contradiction` or `division-by-zero`.",
        (1, MANY),
        handler_case,
    ),
    SpecialForm::new(
        "(amb form...)",
        "The value of the first form; on failure, of the next.",
        (0, MANY),
        |this, operands| {
            let branches = this.exprs(operands)?;
            Ok(this.node(Node::Amb(branches)))
        },
    ),
];

fn clause(this: &Expander, form: Syntax, what: &str) -> Result<(Syntax, Vec<Syntax>)> {
    let parts = this.parts(form, what)?;
    let (&head, body) = parts.split_first().ok_or_else(|| this.expected(what, form))?;
    Ok((head, body.to_vec()))
}

fn cond(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let (mut clauses, mut bindings) = (Vec::new(), Vec::new());
    for &form in operands {
        let (test, body) = clause(this, form, "a clause, (test form...)")?;
        let test = this.expr(test)?;
        clauses.push(if body.is_empty() && this.tree.is_comparison(test) {
            (test, this.constant(Value::T))
        } else if body.is_empty() {
            let nil = this.constant(Value::NIL);
            let value = this.temporary(nil, &mut bindings);
            (this.set_local(value, test), this.local(value))
        } else {
            (test, this.body(&body)?)
        });
    }
    let otherwise = this.constant(Value::NIL);
    let cond = this.node(Node::Cond(clauses, otherwise));
    Ok(this.bind(this.start(), bindings, cond))
}

fn case(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let (mut clauses, mut bindings) = (Vec::new(), Vec::new());
    let key = this.expr(operands[0])?;
    let key = this.temporary(key, &mut bindings);
    for &form in &operands[1..] {
        let (keys, body) = clause(this, form, "a clause, (keys form...)")?;
        let mut tests = Vec::new();
        if this.is(keys, "t") || this.is(keys, "otherwise") {
            tests.push(this.constant(Value::T));
        } else {
            for value in this.world().heap.as_list(keys.value).unwrap_or_else(|| vec![keys.value]) {
                let args = [this.local(key), this.constant(value)];
                // Characters are strings, so string keys compare by contents.
                let is_string = this.world().heap.as_string(value).is_some();
                tests.push(if is_string {
                    this.call_library("equal", args.into())
                } else {
                    this.primitive(Primitive::Eql, args)
                });
            }
        }
        clauses.push((this.node(Node::Or(tests)), this.body(&body)?));
    }
    let otherwise = this.constant(Value::NIL);
    let cond = this.node(Node::Cond(clauses, otherwise));
    Ok(this.node(Node::Let(bindings, cond)))
}

fn block_name(this: &Expander, form: Syntax) -> Result<Symbol> {
    form.value.as_symbol().ok_or_else(|| this.expected("a block name", form))
}

fn exit(this: &mut Expander, name: Symbol, value: Option<&Syntax>) -> Result<Expr> {
    let Some(tag) = this.scope.find(Namespace::Block, name) else {
        return Err(match name {
            Symbol::NIL => Error::new("`return` is not inside a loop")
                .help("leave a function with (return-from name value)".to_owned()),
            _ => Error::new(format!(
                "no block or function called `{}` encloses this",
                this.name(name)
            )),
        });
    };
    let value = this.optional_expr(value)?;
    Ok(this.node(Node::Exit(tag, value)))
}

fn handler_case(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    const SHAPE: &str = "a handler, (error (variable) form...)";
    let protected = this.thunk(&operands[..1])?;
    if operands.len() == 1 {
        return Ok(this.node(Node::Call(Callee::Computed(protected), Vec::new())));
    }
    let start = this.start();
    let error = this.new_var();
    let (mut clauses, mut caught, mut catches_all) = (Vec::new(), Vec::new(), false);
    for &form in &operands[1..] {
        let (kind, rest) = clause(this, form, SHAPE)?;
        let variables = this
            .parts(*rest.first().ok_or_else(|| this.expected(SHAPE, form))?, "(variable) or ()")?;
        let test = match error_types(this, kind)? {
            Some(types) => {
                let mut args = vec![this.local(error)];
                args.extend(types.iter().map(|&name| this.constant(name)));
                caught.extend(types);
                this.call_library("%is-error-of-type", args)
            }
            None => {
                catches_all = true;
                this.constant(Value::T)
            }
        };
        let (inside, mut bindings) = (this.start(), Vec::new());
        let handler = this.scoped(|this| {
            match variables[..] {
                [] => {}
                [name] => this.name_var(name, error, &mut bindings)?,
                _ => return Err(this.expected("(variable) or ()", rest[0])),
            }
            this.body(&rest[1..])
        })?;
        clauses.push((test, this.bind(inside, bindings, handler)));
    }
    let otherwise = this.constant(Value::NIL);
    let dispatch = this.node(Node::Cond(clauses, otherwise));
    let handler = this.close(start, Symbol::LAMBDA.into(), vec![error], dispatch);
    let types = if catches_all { Value::T } else { this.world_mut().heap.list(&caught) };
    this.evaluator.keep(types);
    let types = this.constant(types);
    Ok(this.call_library("%catch", vec![protected, types, handler]))
}

/// The names in a handler's type, which is one name or an `or` of some. `None` stands for all errors.
fn error_types(this: &Expander, form: Syntax) -> Result<Option<Vec<Value>>> {
    let names = match this.dotted_parts(form).0[..] {
        [head, ref names @ ..] if this.is(head, "or") => names.to_vec(),
        _ => vec![form],
    };
    let mut takes_all = false;
    for &name in &names {
        match name.value.as_symbol().map_or("", |name| this.name(name)) {
            "error" | "serious-condition" | "condition" | "t" => takes_all = true,
            text if text == "contradiction" || Category::named(text).is_some() => {}
            _ => {
                let known: std::collections::BTreeSet<_> = Category::type_names().collect();
                let help = format!("the other types are {}", Vec::from_iter(known).join(", "));
                return Err(this
                    .expected("a type such as `error` or `contradiction`", name)
                    .help(help));
            }
        }
    }
    Ok((!takes_all).then(|| names.iter().map(|name| name.value).collect()))
}
