//! Classes, methods, messages and paths.

use super::binding::Signature;
use super::scope::Namespace;
use super::{Expander, MANY, SpecialForm, Syntax};
use crate::mention::Role;
use crate::tree::{Callee, Expr, Node};
use crate::world::Redirection;
use crate::{Error, Result};
use cool_objects::{Symbol, Value};

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(def-class Name-or-(Name (Super...)) (slot...))",
        "Defines a class. A slot is `name`, `(name default)`, `(name :R [default])`, or a name and then `:one-of options`, `:range low high`, `:is form`, `:optional Class` or `:parts Class low high`.",
        (1, 2),
        def_class,
    ),
    SpecialForm::new(
        "(def-method (selector Class) lambda-list form...)",
        "Defines a method, in which `self` and its slots are variables.",
        (2, MANY),
        def_method,
    ),
    SpecialForm::new(
        "(new Class argument...)",
        "Makes an instance and sends it `init`.",
        (1, MANY),
        |this, operands| {
            let args = this.class_and_slots(operands)?;
            Ok(this.call_library("make-instance", args))
        },
    ),
    SpecialForm::new(
        "(send selector object argument...)",
        "Sends a message; `($selector object ...)` for short.",
        (2, MANY),
        |this, operands| this.send(operands[0], &operands[1..]),
    ),
    SpecialForm::new(
        "(run-super selector argument...)",
        "Sends to `self`, looking from the class after the running method's.",
        (1, MANY),
        |this, operands| redirect(this, operands[0], None, &operands[1..]),
    ),
    SpecialForm::new(
        "(run-at selector Class argument...)",
        "Sends to `self`, looking from that class.",
        (2, MANY),
        |this, operands| {
            let class = class_name(this, operands[1], false)?;
            redirect(this, operands[0], Some(class), &operands[2..])
        },
    ),
    SpecialForm::new("(%path variable step...)", "", (1, MANY), path),
];

fn class_name(this: &mut Expander, form: Syntax, defines: bool) -> Result<Symbol> {
    let name = this.symbol(form, "a class name")?;
    this.mention(Role::Class, name, form.span, defines);
    Ok(name)
}

fn def_class(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    const HEADER: &str = "a class name, or (Name (Superclass...))";
    let (name, supers) = match this.dotted_parts(operands[0]).0[..] {
        [] => (operands[0], Vec::new()),
        [name] => (name, Vec::new()),
        [name, supers] => {
            (name, this.parts(supers, "a list of superclasses, as in (Name (Superclass))")?)
        }
        _ => return Err(this.expected(HEADER, operands[0])),
    };
    let name = class_name(this, name, true)?;
    let supers = supers.into_iter().map(|form| class_name(this, form, false).map(Value::from));
    let supers = supers.collect::<Result<Vec<_>>>()?;
    let supers = this.world_mut().heap.list(&supers);
    this.evaluator.keep(supers);
    let mut args = vec![this.constant(name), this.constant(supers)];
    if let Some(&slots) = operands.get(1) {
        for form in this.parts(slots, "a list of slots")? {
            args.push(super::slots::slot(this, name, form)?);
        }
    }
    Ok(this.call_library("%def-class", args))
}

fn def_method(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    const HEADER: &str = "(selector Class)";
    let [selector_form, class] = this.parts(operands[0], HEADER)?[..] else {
        return Err(this.expected(HEADER, operands[0]));
    };
    let selector = this.symbol(selector_form, "a selector")?;
    this.mention(Role::Selector, selector, selector_form.span, true);
    let class = class_name(this, class, false)?;
    let signature = Signature {
        name: operands[0].value,
        class: Some(class),
        ..Signature::named(selector, operands[1])
    };
    let args = vec![
        this.constant(class),
        this.constant(selector),
        this.function(signature, &operands[2..])?,
    ];
    Ok(this.call_library("%def-method", args))
}

/// `run-super` and `run-at` start the search for a method at another class. Each compiles to an
/// ordinary send of a selector that stands for that search, so it can use the method cache.
fn redirect(
    this: &mut Expander,
    selector: Syntax,
    at: Option<Symbol>,
    operands: &[Syntax],
) -> Result<Expr> {
    let Some((receiver, own_class)) = this.scope.method else {
        return Err(Error::new("`run-super` and `run-at` can only be used inside a method"));
    };
    let (span, selector) = (selector.span, this.symbol(selector, "a selector")?);
    this.mention(Role::Selector, selector, span, false);
    let redirection =
        Redirection { selector, class: at.unwrap_or(own_class), skips_class: at.is_none() };
    let stand_in = this.world_mut().redirect(redirection);
    let args = [vec![this.local(receiver)], this.exprs(operands)?].concat();
    Ok(this.node(Node::Call(Callee::Send(stand_in), args)))
}

fn path(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let root = this.symbol(operands[0], "a variable at the start of the path")?;
    let steps: Vec<_> = operands.iter().map(|step| step.value).collect();
    // After a slot or a local variable, a step may be an option of a choice rather than a slot.
    let is_local = this.receiver_for(root).or(this.scope.find(Namespace::Variable, root)).is_some();
    if let Some(slot) = steps.get(1).and_then(|step| step.as_symbol()).filter(|_| !is_local) {
        this.mention(Role::Slot, slot, this.span, false);
    }
    let steps = this.world_mut().heap.list(&steps);
    this.evaluator.keep(steps);
    let (function, start) = match this.receiver_for(root) {
        Some(receiver) => {
            this.mention(Role::Field, root, operands[0].span, false);
            ("%follow-field", this.local(receiver))
        }
        None => ("%follow", this.expr(operands[0])?),
    };
    let steps = this.constant(steps);
    Ok(this.call_library(function, vec![start, steps]))
}

impl Expander<'_> {
    pub(super) fn send(&mut self, selector: Syntax, operands: &[Syntax]) -> Result<Expr> {
        let name = self.symbol(selector, "a selector, which is not quoted")?;
        if operands.is_empty() {
            return Err(Error::new(format!("the message `{}` has no receiver", self.name(name))));
        }
        self.mention(Role::Selector, name, selector.span, false);
        let args = self.exprs(operands)?;
        Ok(self.node(Node::Call(Callee::Send(name), args)))
    }

    /// A class that is named, quoted or computed, and then the arguments for its instance.
    pub(super) fn class_and_slots(&mut self, operands: &[Syntax]) -> Result<Vec<Expr>> {
        let is_class = |name| {
            self.scope.find(Namespace::Variable, name).is_none()
                || self.world().classes.find(name).is_some()
        };
        let Some(class) = operands[0].value.as_symbol().filter(|&name| is_class(name)) else {
            return self.exprs(operands);
        };
        class_name(self, operands[0], false)?;
        let args = [vec![self.constant(class)], self.exprs(&operands[1..])?].concat();
        for (&arg, form) in args[1..].iter().zip(&operands[1..]).step_by(2) {
            if let Node::Constant(value) = *self.tree.node(arg)
                && let Some(slot) = value.as_symbol()
            {
                self.mention(Role::Initializer(class), slot, form.span, false);
            }
        }
        Ok(args)
    }

    /// In a method, `(assume slot)` means `(assume ~slot)`.
    pub(super) fn on_bare_slot(
        &mut self,
        function: Symbol,
        operands: &[Syntax],
    ) -> Result<Option<Expr>> {
        if operands[0].value.as_symbol().and_then(|name| self.receiver_for(name)).is_none() {
            return Ok(None);
        }
        let args = [vec![path(self, &operands[..1])?], self.exprs(&operands[1..])?].concat();
        Ok(Some(self.node(Node::Call(Callee::Named(self.function_id(function)), args))))
    }
}
