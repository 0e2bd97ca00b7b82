//! What the head of a list means: a local function, a message, a macro, a special form, an
//! instruction or a call, tried in that order.

use super::scope::{Meaning, Namespace};
use super::{Expander, MANY, SpecialForm, Syntax};
use crate::bytecode::{Continuation, FunctionId};
use crate::mention::Role;
use crate::tree::{Callee, Expr, Node, Primitive, Var};
use crate::{Error, Result};
use cool_objects::{Symbol, Value};

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(function name)",
        "The function of that name; `#'name` for short.",
        (1, 1),
        function,
    ),
    // The form's values, as one value or a bundle.
    SpecialForm::new("(%receive form)", "", (1, 1), |this, operands| {
        this.world_mut().has_receivers = true;
        this.continued(operands[0], Continuation::Receives)
    }),
    // The same, where the function goes on to return that as it is.
    SpecialForm::new("(%passing form)", "", (1, 1), |this, operands| {
        this.continued(operands[0], Continuation::Passes)
    }),
    SpecialForm::new("(%library name)", "", (1, 1), |this, operands| {
        let name = this.symbol(operands[0], "a function name")?;
        Ok(this.node(Node::Function(FunctionId::library(name))))
    }),
];

/// Library functions that compile to instructions, and how many arguments those take.
pub(crate) const PRIMITIVES: &[(&str, Primitive, usize)] = &[
    ("+", Primitive::Add, 2),
    ("-", Primitive::Subtract, 2),
    ("*", Primitive::Multiply, 2),
    ("mod", Primitive::Modulo, 2),
    ("abs", Primitive::Abs, 1),
    ("car", Primitive::Car, 1),
    ("first", Primitive::Car, 1),
    ("cdr", Primitive::Cdr, 1),
    ("rest", Primitive::Cdr, 1),
    ("cons", Primitive::Cons, 2),
    ("aref", Primitive::Element, 2),
    ("%set-aref", Primitive::SetElement, 3),
    ("not", Primitive::Not, 1),
    ("null", Primitive::Not, 1),
    ("eql", Primitive::Eql, 2),
    ("eq", Primitive::Eql, 2),
    ("=", Primitive::Equal, 2),
    ("/=", Primitive::NotEqual, 2),
    ("<", Primitive::Less, 2),
    ("<=", Primitive::LessOrEqual, 2),
    (">", Primitive::Greater, 2),
    (">=", Primitive::GreaterOrEqual, 2),
];

/// The built-in that handles the cases that a primitive's instruction does not.
pub(crate) fn primitive_name(primitive: Primitive) -> &'static str {
    PRIMITIVES.iter().find(|entry| entry.1 == primitive).map_or("", |entry| entry.0)
}

fn function(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let name = match this.dotted_parts(operands[0]).0[..] {
        [] => this.symbol(operands[0], "a function name or a lambda form")?,
        [head, _] if this.is(head, "setf") => this.function_name(operands[0])?,
        _ => return this.expr(operands[0]),
    };
    if this.scope.meaning(Namespace::Function, name).is_some() {
        return Err(Error::new(format!("`{}` is a macro, not a function", this.name(name))));
    }
    if let Some(var) = this.scope.find(Namespace::Function, name) {
        return Ok(this.local(var));
    }
    if let Some(selector) = this.world_mut().selector_of(name) {
        this.mention(Role::Selector, selector, operands[0].span, false);
        let selector = this.constant(selector);
        return Ok(this.call_library("%sender", vec![selector]));
    }
    this.mention(Role::Function, name, operands[0].span, false);
    Ok(this.node(Node::Function(this.function_id(name))))
}

impl Expander<'_> {
    pub(super) fn continued(&mut self, form: Syntax, continuation: Continuation) -> Result<Expr> {
        let expr = self.expr(form)?;
        self.tree.continuations.insert(expr, continuation);
        Ok(expr)
    }

    pub(super) fn function_id(&self, name: Symbol) -> FunctionId {
        let is_private = self.in_library || self.world().functions.is_private(name);
        if is_private { FunctionId::library(name) } else { FunctionId::user(name) }
    }

    /// Whether `name` still means what the library says. A function's body may run after a later
    /// `defun` of its file, so there a definition counts as soon as it is announced.
    pub(super) fn is_library_name(&self, name: Symbol) -> bool {
        let functions = &self.world().functions;
        let is_announced = self.scope.functions_entered > 0 && functions.announced.contains(&name);
        self.in_library || !(is_announced || functions.redefined.contains(&name))
    }

    pub(super) fn local_function(&self, name: Symbol) -> Option<Var> {
        let is_function = |_: &Var| self.scope.meaning(Namespace::Function, name).is_none();
        self.scope.find(Namespace::Function, name).filter(is_function)
    }

    /// For a use of a special form that makes no sense, when its name is also an everyday word. A
    /// function may run after another file has defined that name, and then this is a call.
    pub(super) fn own_call_or_error(
        &mut self,
        name: &str,
        operands: &[Syntax],
        problem: &str,
    ) -> Result<Expr> {
        if self.scope.functions_entered == 0 {
            return Err(Error::new(problem));
        }
        let name = self.intern(name);
        let quoted = self.constant(name);
        let is_own = self.call_library("%is-own", vec![quoted]);
        let clause = (is_own, self.call(Callee::Named(self.function_id(name)), operands)?);
        let message = self.world_mut().heap.string(problem);
        self.evaluator.keep(message);
        let message = self.constant(message);
        let error = self.call_library("error", vec![message]);
        Ok(self.node(Node::Cond(vec![clause], error)))
    }

    /// The form's expansion, if its head names a macro.
    pub(super) fn expand_macro(
        &mut self,
        name: Symbol,
        operands: &[Syntax],
    ) -> Result<Option<Syntax>> {
        let own = self.world().functions.macros.get(&name).copied().filter(|_| !self.in_library);
        let expander = match (self.scope.meaning(Namespace::Function, name), own) {
            (Some(Meaning::Macro(local)), _) => Some(local),
            _ if self.local_function(name).is_some() => None,
            (_, None) if self.is_library_name(name) => self.evaluator.library_macro(name)?,
            (_, own) => own,
        };
        let Some(expander) = expander else { return Ok(None) };
        let args: Vec<_> = operands.iter().map(|operand| operand.value).collect();
        let value = self.evaluator.call(expander, &args)?;
        self.evaluator.keep(value);
        let span = self.spans.get(&value).map_or(self.span, |spans| spans.list);
        Ok(Some(Syntax { value, span }))
    }

    pub(super) fn operation(&mut self, form: Syntax) -> Result<Expr> {
        let parts = self.parts(form, "a form without a dot")?;
        let (head, operands) = (parts[0], &parts[1..]);
        let Some(name) = head.value.as_symbol().filter(|&name| !self.world().is_constant(name))
        else {
            if self.world().heap.iter(head.value).next() != Some(Symbol::LAMBDA.into()) {
                let help = "quote a list that is data, as in '(1 2); call a computed function with `funcall`";
                return Err(self.expected("a function name", head).help(help.to_owned()));
            }
            let callee = Callee::Computed(self.expr(head)?);
            return self.call(callee, operands);
        };
        if let Some(var) = self.local_function(name) {
            let callee = Callee::Computed(self.local(var));
            return self.call(callee, operands);
        }
        if let Some(selector) = self.world_mut().selector_of(name) {
            return self.send(Syntax { value: selector.into(), ..head }, operands);
        }
        if let Some(expansion) = self.expand_macro(name, operands)? {
            return self.expr(expansion);
        }
        let is_library_name = self.is_library_name(name);
        if is_library_name
            && let Some(&position) = self.world().functions.special_forms.get(&name)
            && let Some(special) = super::all_special_forms().nth(position)
        {
            let (fewest, most) = special.operands;
            if !(fewest..=most).contains(&operands.len()) {
                let problem = if operands.len() < fewest {
                    "is missing a part"
                } else {
                    "has too many parts"
                };
                let error = Error::new(format!("this `{}` {problem}", special.name()));
                return Err(error.help(format!("write {}", special.usage)));
            }
            return (special.expand)(self, operands);
        }
        if is_library_name && let Some(expr) = self.inline(name, operands)? {
            return Ok(expr);
        }
        if let Some(expr) = self.structure_read(name, operands)? {
            return Ok(expr);
        }
        if self.is_unknown_operator(name) {
            return self.unknown_call(name, head, operands);
        }
        self.mention(Role::Function, name, head.span, false);
        if is_library_name && self.evaluator.mentions().is_some() {
            self.mention_quoted_names(name, operands);
        }
        let function = self.function_id(name);
        let keeps_frame = is_library_name
            && !self.in_library
            && self.world().functions.library.contains_key(&name);
        let callee = if keeps_frame { Callee::Library(function) } else { Callee::Named(function) };
        let mut args = self.exprs(operands)?;
        if is_library_name && self.takes_formulas(name) {
            args.iter_mut().for_each(|arg| *arg = self.formula_operand(*arg));
        }
        Ok(self.node(Node::Call(callee, args)))
    }

    /// Notes the names that a library function takes as quoted arguments.
    pub(super) fn mention_quoted_names(&mut self, function: Symbol, operands: &[Syntax]) {
        let (role, skipped, count, defines) = match self.name(function) {
            "%def-daemon" => (Role::Daemon, 0, 1, true),
            "add-daemons" => (Role::Daemon, 1, 3, false),
            "add-daemon" => (Role::Daemon, 2, 1, false),
            "%def-rule-base" => (Role::RuleBase, 0, 1, true),
            "why-not" => (Role::Rule, 0, 1, false),
            "class-precedence" | "make-instance" | "facts" => (Role::Class, 0, 1, false),
            "set" => (Role::Variable, 0, 1, true),
            "(setf symbol-function)" | "(setf fdefinition)" => (Role::Function, 0, 1, true),
            _ => return,
        };
        for &operand in operands.iter().skip(skipped).take(count) {
            if let [quote, name] = self.dotted_parts(operand).0[..]
                && quote.value == Symbol::QUOTE.into()
                && let Ok(symbol) = self.symbol(name, "a name")
            {
                self.mention(role, symbol, name.span, defines);
            }
        }
    }

    fn call(&mut self, callee: Callee, operands: &[Syntax]) -> Result<Expr> {
        let args = self.exprs(operands)?;
        Ok(self.node(Node::Call(callee, args)))
    }

    pub(super) fn primitive<const N: usize>(
        &mut self,
        primitive: Primitive,
        args: [Expr; N],
    ) -> Expr {
        self.node(Node::Primitive(primitive, args.into()))
    }

    pub(super) fn primitive_of(&mut self, primitive: Primitive, var: Var) -> Expr {
        let operand = self.local(var);
        self.primitive(primitive, [operand])
    }

    fn inline(&mut self, name: Symbol, operands: &[Syntax]) -> Result<Option<Expr>> {
        /// Longer sums are left to the built-in.
        const LONGEST_CHAIN: usize = 8;
        if let Some(&(primitive, count)) = self.world().functions.primitives.get(&name) {
            let most = if primitive.is_chained() { LONGEST_CHAIN } else { count };
            if primitive.operator().is_some() && operands.len() > count {
                let value = self.call(Callee::Named(self.function_id(name)), operands)?;
                let test = self.call_library("%as-test", vec![value]);
                return Ok(Some(self.node(Node::Comparison { value, test })));
            }
            if !(count..=most).contains(&operands.len()) {
                return Ok(None);
            }
            let args = self.exprs(operands)?;
            return Ok(Some(self.node(Node::Primitive(primitive, args))));
        }
        let with_small = |this: &mut Self, primitive, n| {
            let args = [this.expr(operands[0])?, this.constant(Value::small(n))];
            Ok::<_, Error>(this.primitive(primitive, args))
        };
        Ok(Some(match (self.name(name), operands.len()) {
            ("1+", 1) => with_small(self, Primitive::Add, 1)?,
            ("1-", 1) => with_small(self, Primitive::Add, -1)?,
            ("zerop", 1) => with_small(self, Primitive::Equal, 0)?,
            ("funcall", 1..=MANY) => {
                let callee = Callee::Computed(self.expr(operands[0])?);
                self.call(callee, &operands[1..])?
            }
            ("fail", 0) => self.node(Node::Amb(Vec::new())),
            ("require", 1) => {
                let clause = (self.expr(operands[0])?, self.constant(Value::T));
                let fail = self.node(Node::Amb(Vec::new()));
                self.node(Node::Cond(vec![clause], fail))
            }
            ("assume" | "try-assume" | "assert" | "retract", 1..=MANY) => {
                return self.on_bare_slot(name, operands);
            }
            ("browse" | "describe", 1) => return Ok(self.on_bare_name(name, operands[0])),
            _ => return Ok(None),
        }))
    }
}
