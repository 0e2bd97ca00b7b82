//! Finding mistakes without running the program.
//!
//! Every form is compiled, which notes each name that it defines or uses. Only `defun` and
//! `defstruct` forms are evaluated, because macros may call their functions.

mod names;

use crate::host::Muted;
use crate::lint::TopLevel;
use crate::{Error, Form, Host, Machine, Result, Span};
use cool_budget::{Budget, Claim};
use cool_objects::Foreign;

/// The errors that a check has found so far.
pub struct Mistakes {
    errors: Vec<Error>,
    claim: Claim,
}

impl Mistakes {
    /// None yet. Those that come take their memory from the budget.
    pub fn new(budget: &Budget) -> Self {
        Self { errors: Vec::new(), claim: budget.claim() }
    }

    /// Keeps an error. One that must end the run is handed back instead, to end the check too.
    pub fn add(&mut self, error: Error) -> Result<()> {
        if error.kind.is_fatal() {
            return Err(error);
        }
        let bytes = Foreign::bytes(&*error);
        self.errors.push(error);
        Ok(self.claim.grow(bytes)?)
    }

    /// The value of a result, or else `None` once its error has been [added](Self::add).
    pub fn unless_failed<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(error) => self.add(error).map(|()| None),
        }
    }

    /// The errors, in the order that they were found.
    pub fn into_errors(self) -> Vec<Error> {
        self.errors
    }
}

impl Machine {
    /// A machine for checking: it notes names, and what its macros print is discarded.
    pub fn for_checking(library: &crate::Library, host: Box<dyn Host>) -> Result<Self> {
        let mut machine = Self::new(library, Box::new(Muted(host)))?;
        machine.mentions = Some(Vec::new());
        machine.linter.is_checking = true;
        Ok(machine)
    }

    /// Reads and compiles a text, and returns the files that it loads by name. It fails only if
    /// the run must end.
    pub fn check_source(
        &mut self,
        origin: Span,
        mistakes: &mut Mistakes,
    ) -> Result<Vec<(String, Span)>> {
        let (forms, errors) = self.read_all(origin);
        errors.into_iter().try_for_each(|error| mistakes.add(error))?;
        let values: Vec<_> = forms.iter().map(|form| form.value).collect();
        self.keeping(&values, |this| {
            let mut loads = Vec::new();
            for form in forms {
                this.check_limits().map_err(|error| error.at(form.span))?;
                mistakes.unless_failed(this.check_form(&form))?;
                let file = this
                    .head_and_operand(&form, "load")
                    .and_then(|file| this.world.heap.as_string(file));
                loads.extend(file.map(|file| (file.to_string(), form.span)));
            }
            Ok(loads)
        })
    }

    fn check_form(&mut self, form: &Form) -> Result<()> {
        if self.head_and_operand(form, "defun").is_some() {
            return self.evaluate(form).map(drop);
        }
        let code = self.compile_top_level(form, TopLevel::File)?;
        if !self.only_defines(form) {
            return Ok(());
        }
        // It may include a structure whose definition has not been evaluated, which is no mistake.
        match self.call(code, &[]) {
            Err(error) if error.kind.is_fatal() => Err(error),
            _ => Ok(()),
        }
    }

    /// Whether a form does nothing but define what later macros may call.
    fn only_defines(&self, form: &Form) -> bool {
        let (heap, redefined) = (&self.world.heap, &self.world.functions.redefined);
        let head = |form| {
            let name = heap.iter(form).next()?.as_symbol()?;
            (!redefined.contains(&name)).then(|| heap.name(name))
        };
        let is_definition = |form| matches!(head(form), Some("defun" | "defmacro" | "defstruct"));
        match head(form.value) {
            Some("defstruct") => true,
            Some("eval-when") => heap.iter(form.value).skip(2).all(is_definition),
            _ => false,
        }
    }

    /// The first operand of a form with this head.
    pub(crate) fn head_and_operand(&self, form: &Form, head: &str) -> Option<cool_objects::Value> {
        let mut parts = self.world.heap.iter(form.value);
        parts.next()?.as_symbol().filter(|&name| self.world.heap.name(name) == head)?;
        parts.next()
    }
}
