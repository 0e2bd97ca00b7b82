//! Compiling a production's right-hand side.

use crate::compiler::Compiler;
use crate::compute::Expression;
use cool_formats::ops5::Form;
use cool_lang::{Result, Span, suggest};
use cool_objects::{Symbol, Value};
use cool_rules::{Operand, Var};

const ACTIONS: [&str; 12] = [
    "make",
    "remove",
    "modify",
    "write",
    "bind",
    "cbind",
    "call",
    "halt",
    "build",
    "openfile",
    "closefile",
    "default",
];
const FUNCTIONS: [&str; 9] =
    ["compute", "substr", "genatom", "litval", "accept", "acceptline", "crlf", "tabto", "rjust"];

/// The compiled actions of a production, or one action at top level.
pub(crate) struct Body {
    pub(crate) actions: Vec<(Action, Span)>,
    pub(crate) source: Span,
    pub(crate) variables: usize,
    /// For each element, whether its fields must be copied before the actions start.
    pub(crate) is_read: Vec<bool>,
    /// The constants that the collector must keep.
    pub(crate) boxed_constants: Vec<Value>,
}

/// Elements are numbered from 0: those of the positive conditions, then those of `cbind`.
pub(crate) enum Action {
    Make(Vec<Term>),
    Remove(Vec<usize>),
    Modify(usize, Vec<Term>),
    Write(Vec<Term>),
    Bind(Var, Vec<Term>),
    Cbind(usize),
    Call(Symbol, Vec<Term>),
    Halt,
    Build(Form, Vec<Template>),
    Open(Vec<Term>),
    Close(Vec<Term>),
    Default(Vec<Term>),
}

/// One step in filling the result element.
pub(crate) enum Term {
    Tab(usize),
    TabByVariable(Var),
    Atom(Operand),
    Compute(Expression),
    /// An element, the first field, and the last unless that is `inf`.
    Substr(usize, Operand, Option<Operand>),
    Genatom,
    Litval(Operand),
    Accept(Option<Operand>),
    Acceptline(Vec<Operand>),
    Crlf,
    Tabto(Operand),
    Rjust(Operand),
    External(Symbol, Vec<Term>),
}

/// A part of the production that `build` makes.
pub(crate) enum Template {
    Atom(Form),
    Unquoted(Term, std::ops::Range<usize>),
    List(Vec<Template>, std::ops::Range<usize>),
}

impl Compiler<'_> {
    pub(crate) fn body(&mut self, forms: &[Form]) -> Result<Body> {
        let actions = forms.iter().map(|form| Ok((self.action(form)?, self.span(form))));
        let actions = actions.collect::<Result<_>>()?;
        let scope = std::mem::take(&mut self.scope);
        Ok(Body {
            actions,
            source: self.source,
            variables: scope.variable_count,
            is_read: scope.is_read,
            boxed_constants: scope.boxed_constants,
        })
    }

    fn action(&mut self, form: &Form) -> Result<Action> {
        let Some([head, operands @ ..]) = form.list() else {
            return Err(self.error(form, "expected an action in parentheses"));
        };
        Ok(match (head.word().unwrap_or_default(), operands) {
            ("make", _) => Action::Make(self.terms(operands)?),
            ("write", _) => Action::Write(self.terms(operands)?),
            ("openfile", _) => Action::Open(self.terms(operands)?),
            ("closefile", _) => Action::Close(self.terms(operands)?),
            ("default", _) => Action::Default(self.terms(operands)?),
            ("remove", _) => Action::Remove(
                operands.iter().map(|form| self.element(form)).collect::<Result<_>>()?,
            ),
            ("modify", [element, terms @ ..]) => {
                Action::Modify(self.read_element(element)?, self.terms(terms)?)
            }
            ("modify", _) => return Err(self.usage(form, "(modify element ^attribute value...)")),
            ("bind", [variable, terms @ ..]) => {
                let name = variable.variable().ok_or_else(|| self.usage(variable, "<variable>"))?;
                let terms = if terms.is_empty() { vec![Term::Genatom] } else { self.terms(terms)? };
                Action::Bind(self.scope.bind(name), terms)
            }
            ("bind", _) => return Err(self.usage(form, "(bind <variable> value)")),
            ("cbind", [variable]) => {
                let name = variable.variable().ok_or_else(|| self.usage(variable, "<variable>"))?;
                let element = self.scope.is_read.len();
                self.scope.is_read.push(false);
                self.scope.element_variables.insert(name.into(), element);
                Action::Cbind(element)
            }
            ("cbind", _) => return Err(self.usage(form, "(cbind <variable>)")),
            ("call", [name, terms @ ..]) => Action::Call(self.external(name)?, self.terms(terms)?),
            ("call", _) => return Err(self.usage(form, "(call function value...)")),
            ("halt", []) => Action::Halt,
            ("halt", _) => return Err(self.usage(form, "(halt)")),
            ("build", _) => Action::Build(head.clone(), self.templates(operands)?),
            (name, _) => {
                let help = match FUNCTIONS.contains(&name) {
                    true => Some(format!("`{name}` gives values: put it inside an action")),
                    false => suggest(name, ACTIONS),
                };
                return Err(self
                    .error(head, format!("unknown action `{}`", self.text(head)))
                    .help(help));
            }
        })
    }

    fn element(&self, form: &Form) -> Result<usize> {
        let (known, positives) = (&self.scope.element_variables, self.scope.positives);
        if let Some(name) = form.variable() {
            return known.get(name).copied().ok_or_else(|| {
                let help = suggest(name, known.keys())
                    .unwrap_or_else(|| format!("name a condition with it: {{ {name} (...) }}"));
                self.error(form, format!("unbound element variable `{name}`")).help(help)
            });
        }
        match form.count() {
            Some(number) if (1..=positives).contains(&number) => Ok(number - 1),
            Some(number) => Err(self
                .error(form, format!("there is no condition {number}"))
                .help(format!("negated conditions are not counted, so the last is {positives}"))),
            None => Err(self.error(form, "expected a condition's number or an element variable")),
        }
    }

    fn read_element(&mut self, form: &Form) -> Result<usize> {
        self.element(form).inspect(|&element| self.scope.is_read[element] = true)
    }

    fn external(&mut self, form: &Form) -> Result<Symbol> {
        let (name, declarations) = (self.name(form)?, self.session.declarations.borrow());
        if declarations.externals.contains(&name) || self.world.has_function(name) {
            return Ok(name);
        }
        let text = self.world.heap.name(name);
        let externals = declarations.externals.iter().map(|&name| self.world.heap.name(name));
        let help = suggest(text, externals.chain(FUNCTIONS)).unwrap_or_else(|| {
            format!("define it in a COOL file, and declare it: (external {text})")
        });
        Err(self.error(form, format!("unknown function `{text}`")).help(help))
    }

    fn terms(&mut self, mut rest: &[Form]) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        while let Some(mut form) = rest.split_off_first() {
            if form.is("^") {
                let attribute = self.after(form, &mut rest, "an attribute")?;
                terms.push(match attribute.variable() {
                    Some(name) => Term::TabByVariable(self.bound(attribute, name)?),
                    None => Term::Tab(self.field(attribute)?),
                });
                form = self.after(attribute, &mut rest, "a value")?;
                if form.is("^") {
                    return Err(self.error(attribute, "this attribute has no value"));
                }
            }
            terms.push(self.term(form, &mut rest)?);
        }
        Ok(terms)
    }

    fn term(&mut self, form: &Form, rest: &mut &[Form]) -> Result<Term> {
        if form.is("//") {
            let quoted = self.after(form, rest, "a symbol")?;
            return Ok(Term::Atom(Operand::Constant(self.constant(quoted)?)));
        }
        match form.list() {
            None => self.operand(form).map(Term::Atom),
            Some([head, operands @ ..]) => self.function(form, head, operands),
            Some([]) => Err(self.error(form, "expected a function's name after `(`")),
        }
    }

    pub(crate) fn operand(&mut self, form: &Form) -> Result<Operand> {
        match form.variable() {
            Some(name) => self.bound(form, name).map(Operand::Variable),
            None => self.constant(form).map(Operand::Constant),
        }
    }

    fn field_operand(&mut self, form: &Form) -> Result<Operand> {
        if form.variable().is_none() {
            self.field(form)?;
        }
        self.operand(form)
    }

    fn function(&mut self, form: &Form, head: &Form, operands: &[Form]) -> Result<Term> {
        Ok(match (head.word().unwrap_or_default(), operands) {
            ("compute", _) => Term::Compute(self.expression(form, operands)?),
            ("substr", [element, first, last]) => Term::Substr(
                self.read_element(element)?,
                self.field_operand(first)?,
                (!last.is("inf")).then(|| self.field_operand(last)).transpose()?,
            ),
            ("substr", _) => return Err(self.usage(form, "(substr element first last)")),
            ("genatom", []) => Term::Genatom,
            ("crlf", []) => Term::Crlf,
            (name @ ("genatom" | "crlf"), _) => return Err(self.usage(form, &format!("({name})"))),
            ("litval", [attribute]) if attribute.name().is_some() => {
                Term::Litval(self.field_operand(attribute)?)
            }
            ("litval", [value]) => Term::Litval(self.operand(value)?),
            ("litval", _) => return Err(self.usage(form, "(litval attribute)")),
            ("accept", []) => Term::Accept(None),
            ("accept", [file]) => Term::Accept(Some(self.operand(file)?)),
            ("accept", _) => return Err(self.usage(form, "(accept file)")),
            ("acceptline", _) => Term::Acceptline(
                operands.iter().map(|form| self.operand(form)).collect::<Result<_>>()?,
            ),
            ("tabto", [column]) => Term::Tabto(self.operand(column)?),
            ("tabto", _) => return Err(self.usage(form, "(tabto column)")),
            ("rjust", [width]) => Term::Rjust(self.operand(width)?),
            ("rjust", _) => return Err(self.usage(form, "(rjust width)")),
            (name, _) if ACTIONS.contains(&name) => {
                let error = self.error(head, format!("`{name}` is an action, and gives no value"));
                return Err(error.help("is a `)` missing before it?".to_owned()));
            }
            _ => Term::External(self.external(head)?, self.terms(operands)?),
        })
    }

    fn templates(&mut self, mut rest: &[Form]) -> Result<Vec<Template>> {
        let mut templates = Vec::new();
        while let Some(form) = rest.split_off_first() {
            templates.push(match form.list() {
                Some(items) => Template::List(self.templates(items)?, form.span.clone()),
                None if form.is(r"\\") => {
                    let value = self.after(form, &mut rest, "a value")?;
                    Template::Unquoted(self.term(value, &mut rest)?, value.span.clone())
                }
                None => Template::Atom(form.clone()),
            });
        }
        Ok(templates)
    }
}
