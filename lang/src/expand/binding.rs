//! Forms that bind names: `let`, local functions, and lambda lists.

use super::scope::Namespace;
use super::{Expander, MANY, SpecialForm, Syntax};
use crate::bytecode::Parameters;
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
            this.destructure(operands[0], list, &mut |this| this.body(&operands[2..]))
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
}

impl Signature {
    pub(super) fn named(name: Symbol, lambda_list: Syntax) -> Self {
        Self { name: name.into(), block: Some(name), class: None, lambda_list }
    }

    fn anonymous(lambda_list: Syntax) -> Self {
        Self { block: None, ..Self::named(Symbol::LAMBDA, lambda_list) }
    }
}

type Body<'a> = &'a mut dyn FnMut(&mut Expander) -> Result<Expr>;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Section {
    Required,
    Optional,
    Rest,
    Key,
    Aux,
}

#[derive(Default)]
struct LambdaList {
    parameters: Parameters,
    arguments: Vec<Var>,
    bindings: Vec<(Binding, Expr)>,
    /// Nested lambda lists, and the arguments that they take apart.
    patterns: Vec<(Syntax, Var)>,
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
        definitions.push((this.symbol(parts[0], "a function name")?, this.new_var(), parts));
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
        for (name, var, parts) in &definitions {
            let mut value = this.function(Signature::named(*name, parts[1]), &parts[2..])?;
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

    fn binding_spec(&self, form: Syntax, most: usize) -> Result<Vec<Syntax>> {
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
        self.function_with(signature, &mut |this| this.body(body))
    }

    fn function_with(&mut self, signature: Signature, body: Body) -> Result<Expr> {
        let start = self.start();
        self.scope.functions_entered += 1;
        let lambda = self.scoped(|this| {
            let mut list = LambdaList::default();
            if let Some(class) = signature.class {
                let receiver = this.new_var();
                this.declare(Namespace::Variable, Symbol::SELF, receiver);
                this.scope.method = Some((receiver, class));
                (list.arguments, list.parameters.required) = (vec![receiver], 1);
            }
            this.lambda_list(signature.lambda_list, &mut list)?;
            let body = this.with_patterns(&list.patterns, &mut |this| match signature.block {
                Some(name) => this.block(name, |this| body(this)),
                None => body(this),
            })?;
            let body = this.bind(start, list.bindings, body);
            let LambdaList { parameters, arguments, .. } = list;
            Ok(Lambda { name: signature.name, parameters, arguments, captures: Vec::new(), body })
        });
        self.scope.functions_entered -= 1;
        lambda.map(|lambda| self.close_with(start, lambda))
    }

    fn with_patterns(&mut self, patterns: &[(Syntax, Var)], body: Body) -> Result<Expr> {
        let Some((&(pattern, var), rest)) = patterns.split_first() else { return body(self) };
        self.nested(pattern.span, |this| {
            let list = this.local(var);
            this.destructure(pattern, list, &mut |this| this.with_patterns(rest, body))
        })
    }

    fn destructure(&mut self, pattern: Syntax, list: Expr, body: Body) -> Result<Expr> {
        let name = self.intern("destructuring-bind").into();
        let function =
            self.function_with(Signature { name, ..Signature::anonymous(pattern) }, body)?;
        let apply = crate::bytecode::FunctionId::library(self.intern("apply"));
        Ok(self.node(Node::Call(crate::tree::Callee::Named(apply), vec![function, list])))
    }

    fn lambda_list(&mut self, form: Syntax, list: &mut LambdaList) -> Result<()> {
        let (mut parts, tail) = self.dotted_parts(form);
        if !tail.value.is_nil() {
            if parts.is_empty() {
                return Err(self.expected("a list of parameters", form));
            }
            parts.extend([Syntax { value: self.intern("&rest").into(), ..tail }, tail]);
        }
        let mut section = Section::Required;
        let mut seen = rustc_hash::FxHashSet::default();
        for part in parts {
            let awaits_rest = section == Section::Rest && !list.parameters.rest;
            let next = match part.value.as_symbol().map_or("", |symbol| self.name(symbol)) {
                "&optional" => Section::Optional,
                "&rest" | "&body" => Section::Rest,
                "&key" => Section::Key,
                "&aux" => Section::Aux,
                "&allow-other-keys" if section == Section::Key => {
                    list.parameters.other_keywords = true;
                    continue;
                }
                name if name.starts_with('&') => {
                    return Err(self.expected("&optional, &rest, &key or &aux", part));
                }
                name if !name.is_empty() && name != "_" && !seen.insert(part.value) => {
                    return Err(Error::new(format!("`{name}` is a parameter twice")).at(part.span));
                }
                _ => {
                    self.parameter(part, section, list)?;
                    continue;
                }
            };
            if next <= section || awaits_rest {
                let message =
                    "a lambda list goes: required, &optional, &rest and one name, &key, &aux";
                return Err(Error::new(message).at(part.span));
            }
            section = next;
            if section == Section::Key {
                list.parameters.keywords = Some(Vec::new());
            }
        }
        if section == Section::Rest && !list.parameters.rest {
            return Err(Error::new("a name must follow &rest").at(form.span));
        }
        Ok(())
    }

    fn parameter(&mut self, form: Syntax, section: Section, list: &mut LambdaList) -> Result<()> {
        let LambdaList { parameters, arguments, bindings, patterns } = list;
        if section == Section::Aux {
            let spec = self.binding_spec(form, 2)?;
            let value = self.optional_expr(spec.get(1))?;
            let var = self.temporary(value, bindings);
            return self.name_var(spec[0], var, bindings);
        }
        let argument = self.new_var();
        arguments.push(argument);
        match section {
            Section::Required => parameters.required += 1,
            Section::Rest if parameters.rest => {
                return Err(Error::new("only one name can follow &rest").at(form.span));
            }
            Section::Rest => parameters.rest = true,
            _ => return self.optional_parameter(form, argument, list),
        }
        if form.value.is_cons() {
            patterns.push((form, argument));
            return Ok(());
        }
        self.name_var(form, argument, bindings)
    }

    fn optional_parameter(
        &mut self,
        form: Syntax,
        argument: Var,
        list: &mut LambdaList,
    ) -> Result<()> {
        let spec = self.binding_spec(form, 3)?;
        let name = self.symbol(spec[0], "a variable")?;
        match &mut list.parameters.keywords {
            Some(keywords) => keywords.push(self.intern(&format!(":{}", self.name(name)))),
            None => list.parameters.optional += 1,
        }
        let clause = (self.node(Node::Supplied(argument)), self.local(argument));
        let default = self.optional_expr(spec.get(1))?;
        let value = self.node(Node::Cond(vec![clause], default));
        let var = self.temporary(value, &mut list.bindings);
        self.name_var(spec[0], var, &mut list.bindings)?;
        if let Some(&flag) = spec.get(2) {
            let supplied = self.node(Node::Supplied(argument));
            let var = self.temporary(supplied, &mut list.bindings);
            self.name_var(flag, var, &mut list.bindings)?;
        }
        Ok(())
    }
}
