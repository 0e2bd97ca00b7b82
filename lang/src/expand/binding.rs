//! Forms that bind names: `let`, local functions and `lambda`.

use super::lambda_list::{LambdaList, destructure};
use super::scope::Namespace;
use super::{Expander, MANY, SpecialForm, Syntax};
use crate::tree::{Binding, Expr, Lambda, Node, Var};
use crate::{Error, Result};
use cool_objects::{Symbol, Value};

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(let ((variable value)...) form...)",
        "Binds variables, all at once.",
        (1, MANY),
        |this, operands| {
            let specs =
                this.binding_specs(operands[0], 2).map_err(|error| named_let(operands, error))?;
            this.let_form(&specs, false, |this| this.body(&operands[1..]))
        },
    ),
    SpecialForm::new(
        "(let* ((variable value)...) form...)",
        "Binds variables, one after another.",
        (1, MANY),
        |this, operands| {
            let specs = this.binding_specs(operands[0], 2)?;
            this.let_form(&specs, true, |this| this.body(&operands[1..]))
        },
    ),
    SpecialForm::new(
        "(flet ((name lambda-list form...)...) form...)",
        "Binds local functions.",
        (1, MANY),
        |this, operands| local_functions(this, operands, false),
    ),
    SpecialForm::new(
        "(labels ((name lambda-list form...)...) form...)",
        "Binds local functions that can call each other.",
        (1, MANY),
        |this, operands| local_functions(this, operands, true),
    ),
    SpecialForm::new("(lambda lambda-list form...)", "A function.", (1, MANY), |this, operands| {
        this.function(Signature::anonymous(operands[0]), &operands[1..])
    }),
    SpecialForm::new(
        "(destructuring-bind lambda-list list form...)",
        "Binds the parts of a list as if they were arguments.",
        (2, MANY),
        |this, operands| {
            let list = this.expr(operands[1])?;
            let (start, mut bindings) = (this.start(), Vec::new());
            let list = this.temporary(list, &mut bindings);
            this.scoped(|this| {
                destructure(this, operands[0], list, &mut bindings)?;
                let body = this.body(&operands[2..])?;
                Ok(this.bind(start, bindings, body))
            })
        },
    ),
];

/// What a function is, apart from its body.
#[derive(Clone, Copy)]
pub(super) struct Signature {
    pub(super) name: Value,
    pub(super) block: Option<Symbol>,
    /// For a method, which takes `self` first.
    pub(super) class: Option<Symbol>,
    pub(super) lambda_list: Syntax,
    /// Whether the lambda list may be a macro's.
    pub(super) is_macro: bool,
}

impl Signature {
    pub(super) fn named(name: Symbol, lambda_list: Syntax) -> Self {
        Self { name: name.into(), block: Some(name), class: None, lambda_list, is_macro: false }
    }

    fn anonymous(lambda_list: Syntax) -> Self {
        Self { block: None, ..Self::named(Symbol::LAMBDA, lambda_list) }
    }
}

/// Adds advice to an error in the bindings of a `let`, if that looks like Scheme's named one.
fn named_let(operands: &[Syntax], error: Error) -> Error {
    let is_named = operands[0].value.as_symbol().is_some()
        && operands.get(1).is_some_and(|bindings| bindings.value.is_cons())
        && operands.len() > 2;
    if !is_named || error.help.is_some() {
        return error;
    }
    error.help("COOL does not have Scheme's named `let`: write `labels`, `do` or `loop`".to_owned())
}

fn local_functions(this: &mut Expander, operands: &[Syntax], recursive: bool) -> Result<Expr> {
    const SHAPE: &str = "a function, (name lambda-list form...)";
    let mut definitions = Vec::new();
    for form in this.parts(operands[0], "a list of functions")? {
        let parts = Some(this.parts(form, SHAPE)?).filter(|parts| parts.len() >= 2);
        let parts = parts.ok_or_else(|| this.expected(SHAPE, form))?;
        definitions.push((this.function_name(parts[0])?, this.new_var(), parts));
    }
    let declare = |this: &mut Expander| {
        definitions.iter().for_each(|&(name, var, _)| this.declare(Namespace::Function, name, var));
    };
    this.scoped(|this| {
        if recursive {
            declare(this);
        } else {
            for &(name, var, _) in &definitions {
                this.declare(Namespace::ComingFunction, name, var);
            }
        }
        let (mut bindings, mut steps) = (Vec::new(), Vec::new());
        for (_, var, parts) in &definitions {
            let mut value = this.defined_function(parts)?;
            if recursive {
                steps.push(this.set_local(*var, value));
                value = this.constant(Value::NIL);
            }
            bindings.push((Binding::Lexical(*var), value));
        }
        declare(this);
        steps.push(this.body(&operands[1..])?);
        let body = this.node(Node::Sequence(steps));
        Ok(this.node(Node::Let(bindings, body)))
    })
}

impl Expander<'_> {
    /// Each binding as a variable followed by at most `most - 1` forms.
    pub(super) fn binding_specs(&self, list: Syntax, most: usize) -> Result<Vec<Vec<Syntax>>> {
        let forms = self.parts(list, "a list of bindings, ((variable value)...)")?;
        forms.into_iter().map(|form| self.binding_spec(form, most)).collect()
    }

    pub(super) fn binding_spec(&self, form: Syntax, most: usize) -> Result<Vec<Syntax>> {
        const SHAPE: &str = "a binding, (variable value)";
        let parts = if form.value.is_cons() { self.parts(form, SHAPE)? } else { vec![form] };
        if parts.len() <= most { Ok(parts) } else { Err(self.expected(SHAPE, form)) }
    }

    /// Gives the name `form` to `var`, which is already bound.
    pub(super) fn name_var(
        &mut self,
        form: Syntax,
        var: Var,
        bindings: &mut Vec<(Binding, Expr)>,
    ) -> Result<()> {
        let name = self.symbol(form, "a variable")?;
        if self.world().is_dynamic(name)
            && (!self.in_library || self.name(name).starts_with(['%', '*']))
        {
            bindings.push((Binding::Dynamic(name), self.local(var)));
        } else {
            self.declare(Namespace::Variable, name, var);
        }
        Ok(())
    }

    pub(super) fn let_form(
        &mut self,
        specs: &[Vec<Syntax>],
        in_turn: bool,
        body: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let start = self.start();
        self.scoped(|this| {
            let (mut bindings, mut unnamed) = (Vec::new(), Vec::new());
            for (index, spec) in specs.iter().enumerate() {
                let value = this.optional_expr(spec.get(1))?;
                unnamed.push((spec[0], this.temporary(value, &mut bindings)));
                if in_turn || index + 1 == specs.len() {
                    unnamed
                        .drain(..)
                        .try_for_each(|(name, var)| this.name_var(name, var, &mut bindings))?;
                } else if let Some(name) = spec[0].value.as_symbol() {
                    this.declare(Namespace::ComingVariable, name, unnamed[index].1);
                }
            }
            let body = body(this)?;
            Ok(this.bind(start, bindings, body))
        })
    }

    pub(super) fn function(&mut self, signature: Signature, body: &[Syntax]) -> Result<Expr> {
        let start = self.start();
        self.scope.functions_entered += 1;
        let lambda = self.scoped(|this| {
            let (mut arguments, mut bindings) = (Vec::new(), Vec::new());
            if let Some(class) = signature.class {
                let receiver = this.new_var();
                this.declare(Namespace::Variable, Symbol::SELF, receiver);
                this.scope.method = Some((receiver, class));
                arguments.push(receiver);
            }
            let list = LambdaList::read(this, signature.lambda_list, signature.is_macro)?;
            let parameters =
                list.bind_arguments(this, signature.name, &mut arguments, &mut bindings)?;
            let body = match signature.block {
                Some(name) => this.block(name, |this| this.body(body))?,
                None => this.body(body)?,
            };
            let body = this.bind(start, bindings, body);
            Ok(Lambda { name: signature.name, parameters, arguments, captures: Vec::new(), body })
        });
        self.scope.functions_entered -= 1;
        lambda.map(|lambda| self.close_with(start, lambda))
    }
}
