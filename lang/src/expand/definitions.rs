//! Global functions, macros and dynamic variables.
//!
//! A macro, and the fact that a variable is dynamic, take effect as soon as the form is
//! expanded, so that the rest of the same top-level form sees them.

use super::binding::Signature;
use super::{Expander, MANY, SpecialForm, Syntax};
use crate::footprint::Footprint;
use crate::mention::Role;
use crate::tree::{Expr, Node};
use crate::{Error, Form, Result, Span};
use cool_objects::{Symbol, Value};

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new("(defun name lambda-list form...)", "Defines a function.", (2, MANY), defun),
    SpecialForm::new(
        "(defmacro name lambda-list form...)",
        "Defines a macro.",
        (2, MANY),
        defmacro,
    ),
    SpecialForm::new(
        "(defvar name [value [doc]])",
        "Declares a dynamic variable, and sets it if it has no value.",
        (1, 3),
        |this, operands| {
            let name = this.declare_dynamic(operands[0])?;
            let mut steps = Vec::new();
            if let Some(&value) = operands.get(1) {
                let quoted = this.constant(name);
                let clause = (this.call_library("boundp", vec![quoted]), this.constant(Value::NIL));
                let value = this.expr(value)?;
                let store = this.node(Node::SetGlobal(name, value));
                steps.push(this.node(Node::Cond(vec![clause], store)));
            }
            steps.push(this.constant(name));
            Ok(this.node(Node::Sequence(steps)))
        },
    ),
    SpecialForm::new(
        "(defparameter name value [doc])",
        "Declares a dynamic variable and sets it.",
        (2, 3),
        defparameter,
    ),
    SpecialForm::new(
        "(defconstant name value [doc])",
        "The same as `defparameter`.",
        (2, 3),
        defparameter,
    ),
];

/// Macros expand into these operators, so a program may not redefine them.
const FIXED: &[&str] = &[
    "quote", "function", "lambda", "if", "let", "let*", "flet", "progn", "setq", "defun",
    "defmacro",
];

fn defparameter(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let name = this.declare_dynamic(operands[0])?;
    let value = this.expr(operands[1])?;
    let steps = vec![this.node(Node::SetGlobal(name, value)), this.constant(name)];
    Ok(this.node(Node::Sequence(steps)))
}

fn defun(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let name = this.take_name(operands)?;
    let (quoted, start) = (this.constant(name), this.start());
    let function = this.defined_function(operands)?;
    // Only a form at top level is sure to define the function before anything else runs.
    if let Node::Lambda(lambda) = this.tree.node(function)
        && this.depth == 1
        && this.world().heap.symbols().is_permanent(name)
    {
        let required = &lambda.arguments[..lambda.parameters.required];
        let footprint = Footprint::of(this.world(), &this.tree, start.node, start.var, required);
        let functions = &mut this.world_mut().functions;
        functions.footprints.insert(name, footprint);
        functions.being_defined = Some(name);
    }
    let args = vec![quoted, function];
    Ok(this.call_library("%defun", args))
}

fn defmacro(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    this.symbol(operands[0], "a macro name")?;
    let name = this.take_name(operands)?;
    let expander = this.macro_function(operands)?;
    this.world_mut().functions.macros.insert(name, expander);
    Ok(this.constant(name))
}

impl Expander<'_> {
    pub(super) fn declare_dynamic(&mut self, form: Syntax) -> Result<Symbol> {
        let name = self.symbol(form, "a variable")?;
        self.mention(Role::Variable, name, form.span, true);
        self.world_mut().declare_variable(name);
        Ok(name)
    }

    /// Compiles `name lambda-list form...` by itself, so that it can run at once.
    pub(super) fn macro_function(&mut self, operands: &[Syntax]) -> Result<Value> {
        let parts: Vec<_> =
            std::iter::once(Value::NIL).chain(operands.iter().map(|part| part.value)).collect();
        let mut form = Form::at(self.world_mut().heap.list(&parts), self.span);
        form.spans = self.spans.iter().map(|(&pair, &spans)| (pair, spans)).collect();
        self.evaluator.compile_macro(&form)
    }

    /// `name`, or `(setf name)`.
    pub(super) fn function_name(&mut self, form: Syntax) -> Result<Symbol> {
        match self.dotted_parts(form).0[..] {
            [setf, reader] if self.is(setf, "setf") => {
                Ok(self.writer_name(self.symbol(reader, "a function name")?))
            }
            _ => self.symbol(form, "a function name"),
        }
    }

    /// Claims the name in `name lambda-list form...`, and keeps the rest for `help`.
    fn take_name(&mut self, operands: &[Syntax]) -> Result<Symbol> {
        let name = self.function_name(operands[0])?;
        self.claim_name(name, operands[0].span)?;
        let doc = operands
            .get(2)
            .filter(|doc| operands.len() > 3 && self.world().heap.as_string(doc.value).is_some());
        let functions = &mut self.world_mut().functions;
        functions.headers.insert(name, (operands[1].span, doc.map(|doc| doc.span)));
        Ok(name)
    }

    /// Records that the program has defined this name, so that it no longer means what it did.
    pub(super) fn claim_name(&mut self, name: Symbol, span: Span) -> Result<()> {
        let text = self.name(name);
        if FIXED.contains(&text) {
            let message = format!("`{text}` is part of the language and cannot be redefined");
            return Err(Error::new(message).at(span));
        }
        if text.len() > 1 && text.starts_with('$') {
            let help = "define a method with `def-method`".to_owned();
            return Err(Error::new("a name that starts with `$` sends a message")
                .help(help)
                .at(span));
        }
        self.mention(Role::Function, name, span, true);
        let world = self.world_mut();
        world.structures.shortcuts.remove(&name);
        world.functions.macros.remove(&name);
        world.functions.redefined.insert(name);
        Ok(())
    }

    /// The function of `name lambda-list form...`.
    pub(super) fn defined_function(&mut self, operands: &[Syntax]) -> Result<Expr> {
        let signature = self.signature(operands[0], operands[1])?;
        self.function(signature, &operands[2..])
    }

    /// The block of `(setf name)` is called `name`.
    pub(super) fn signature(&mut self, name: Syntax, lambda_list: Syntax) -> Result<Signature> {
        let signature = Signature::named(self.function_name(name)?, lambda_list);
        let reader = self.world().heap.iter(name.value).nth(1).and_then(Value::as_symbol);
        Ok(Signature { block: reader.or(signature.block), ..signature })
    }
}
