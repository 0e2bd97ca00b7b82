//! What every step of compiling a form needs: its place, its variables and its constants.

use crate::atoms::value_of;
use crate::session::Session;
use cool_formats::ops5::Form;
use cool_lang::{Error, Machine, Result, Span, World, suggest};
use cool_objects::{Symbol, Value};
use cool_rules::Var;
use rustc_hash::FxHashMap;

/// Compiles one top-level form. It runs no code, so no garbage is collected meanwhile.
pub(crate) struct Compiler<'a> {
    pub(crate) world: &'a mut World,
    pub(crate) session: &'a Session,
    pub(crate) source: Span,
    pub(crate) scope: Scope,
    /// Where conditions have an attribute with no value.
    pub(crate) missing_values: Vec<Span>,
}

#[derive(Default)]
pub(crate) struct Scope {
    pub(crate) variables: FxHashMap<String, Var>,
    pub(crate) variable_count: usize,
    /// The number of the element that each variable names.
    pub(crate) element_variables: FxHashMap<String, usize>,
    /// How many of the elements come from conditions. The rest come from `cbind`.
    pub(crate) positives: usize,
    /// For each element, whether an action reads its fields.
    pub(crate) is_read: Vec<bool>,
    /// The constants that the collector must keep.
    pub(crate) boxed_constants: Vec<Value>,
}

impl Scope {
    pub(crate) fn bind(&mut self, name: &str) -> Var {
        self.variables.insert(name.into(), self.variable_count);
        self.variable_count += 1;
        self.variable_count - 1
    }
}

impl<'a> Compiler<'a> {
    pub(crate) fn new(world: &'a mut World, session: &'a Session, source: Span) -> Self {
        Self { world, session, source, scope: Scope::default(), missing_values: Vec::new() }
    }

    /// Compiles one form with a new compiler, and gives its warnings.
    pub(crate) fn run<T>(
        machine: &mut Machine,
        session: &Session,
        source: Span,
        compile: impl FnOnce(&mut Compiler) -> Result<T>,
    ) -> Result<T> {
        let mut compiler = Compiler::new(&mut machine.world, session, source);
        let compiled = compile(&mut compiler);
        let missing_values = compiler.missing_values;
        machine.warn_of_missing_values(&missing_values);
        compiled
    }

    pub(crate) fn span(&self, form: &Form) -> Span {
        self.source.part(form.span.clone())
    }

    /// The form as it was typed.
    pub(crate) fn text(&self, form: &Form) -> String {
        let (text, range) = self.world.sources.share(self.span(form));
        text[range].into()
    }

    pub(crate) fn error(&self, form: &Form, message: impl Into<String>) -> Error {
        Error::new(message).at(self.span(form))
    }

    pub(crate) fn usage(&self, form: &Form, usage: &str) -> Error {
        self.error(form, format!("expected `{usage}`"))
    }

    /// Takes the form that must follow an operator.
    pub(crate) fn after<'f>(
        &self,
        operator: &Form,
        rest: &mut &'f [Form],
        what: &str,
    ) -> Result<&'f Form> {
        rest.split_off_first().ok_or_else(|| {
            self.error(operator, format!("expected {what} after `{}`", self.text(operator)))
        })
    }

    pub(crate) fn name(&mut self, form: &Form) -> Result<Symbol> {
        self.world.check_interrupt()?;
        let name = form.name().filter(|_| !["^", "{", "}"].iter().any(|word| form.is(word)));
        name.map(|name| self.world.heap.intern(name))
            .ok_or_else(|| self.error(form, "expected a name"))
    }

    pub(crate) fn names(&mut self, forms: &[Form]) -> Result<Vec<Symbol>> {
        forms.iter().map(|form| self.name(form)).collect()
    }

    /// An atom as it stands, even if it looks like a variable or an operator.
    pub(crate) fn constant(&mut self, form: &Form) -> Result<Value> {
        self.world.check_interrupt()?;
        let value = value_of(self.world, &form.kind)
            .ok_or_else(|| self.error(form, "expected a symbol or a number, not a list"))?;
        self.scope.boxed_constants.extend(value.is_boxed().then_some(value));
        Ok(value)
    }

    pub(crate) fn field(&mut self, form: &Form) -> Result<usize> {
        let atom = self.constant(form)?;
        let field = self.session.declarations.borrow().field(self.world, atom);
        field.map_err(|error| error.at(self.span(form)))
    }

    pub(crate) fn bound(&self, form: &Form, name: &str) -> Result<Var> {
        self.world.check_interrupt()?;
        self.scope.variables.get(name).copied().ok_or_else(|| {
            let help = match self.scope.element_variables.contains_key(name) {
                true => Some(format!("`{name}` is an element; `substr` gives its fields")),
                false => suggest(name, self.scope.variables.keys()),
            };
            self.error(form, format!("unbound variable `{name}`")).help(help)
        })
    }
}
