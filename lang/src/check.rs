//! Finding mistakes without running the program.
//!
//! Every form is compiled, which notes each name that it defines or uses. Only `defun` forms
//! are evaluated, because macros may call their functions.

use crate::host::Muted;
use crate::lint::TopLevel;
use crate::mention::{Mention, Role};
use crate::{Error, Form, Host, Machine, Result, Span, suggest};
use cool_budget::{Budget, Claim};
use cool_objects::{Foreign, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

/// Advice compares a name with every known one, so only the first errors get any.
const MOST_ADVISED: usize = 100;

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

/// The names defined in each role, by the program or by the library.
#[derive(Default)]
struct Defined(FxHashMap<Role, FxHashSet<String>>);

impl Defined {
    fn add(&mut self, role: Role, name: &str) {
        self.0.entry(role).or_default().insert(name.into());
        if role == Role::Slot {
            self.add(Role::Selector, name);
            self.add(Role::Selector, &format!("{name}!"));
        }
    }

    fn has(&self, role: Role, name: &str) -> bool {
        self.0.get(&role).is_some_and(|names| names.contains(name))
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
                mistakes.unless_failed(match this.head_and_operand(&form, "defun") {
                    Some(_) => this.evaluate(&form),
                    None => this.compile_top_level(&form, TopLevel::File),
                })?;
                let file = this
                    .head_and_operand(&form, "load")
                    .and_then(|file| this.world.heap.as_string(file));
                loads.extend(file.map(|file| (file.to_string(), form.span)));
            }
            Ok(loads)
        })
    }

    /// The first operand of a form with this head.
    pub(crate) fn head_and_operand(&self, form: &Form, head: &str) -> Option<cool_objects::Value> {
        let mut parts = self.world.heap.iter(form.value);
        parts.next()?.as_symbol().filter(|&name| self.world.heap.name(name) == head)?;
        parts.next()
    }

    /// Adds every use, in the texts checked so far, of a name that none of them defines.
    pub fn check_names(&self, mistakes: &mut Mistakes) -> Result<()> {
        let (heap, mentions) = (&self.world.heap, self.mentions.as_deref().unwrap_or_default());
        let mut defined = self.library_names();
        let definitions = || mentions.iter().filter(|mention| mention.defines);
        for mention in definitions() {
            self.world.check_interrupt()?;
            defined.add(mention.role, heap.name(mention.name));
        }
        // A class with its own `not-found` or `init` gives meaning to names that nothing declares.
        let overrides = |selector| {
            definitions().any(|mention| mention.role == Role::Selector && mention.name == selector)
        };
        let (any_selector, any_initializer) =
            (overrides(Symbol::NOT_FOUND), overrides(Symbol::INIT));
        let mut count = 0;
        let mut undefined = |mention: &Mention| {
            let (what, roles): (_, &[Role]) = match mention.role {
                Role::Function if self.world.functions.is_private(mention.name) => return None,
                Role::Selector if any_selector => return None,
                Role::Initializer(class)
                    if any_initializer || !defined.has(Role::Class, heap.name(class)) =>
                {
                    return None;
                }
                Role::Function => ("function", &[Role::Function]),
                Role::Variable => ("variable", &[Role::Variable]),
                Role::Field => ("slot or variable", &[Role::Slot, Role::Variable]),
                Role::Daemon => ("daemon", &[Role::Daemon, Role::Function]),
                Role::Rule => ("rule", &[Role::Rule]),
                Role::RuleBase => ("rule base", &[Role::RuleBase]),
                Role::Class => ("class", &[Role::Class]),
                Role::Selector => ("method or slot", &[Role::Selector, Role::Function]),
                Role::Slot | Role::Initializer(_) => ("slot", &[Role::Slot]),
            };
            let name = heap.name(mention.name).trim_start_matches(':');
            if roles.iter().any(|&role| defined.has(role, name)) {
                return None;
            }
            count += 1;
            let known = roles.iter().filter_map(|role| defined.0.get(role)).flatten();
            let known = known.take_while(|_| self.world.check_interrupt().is_ok());
            Some(
                Error::new(format!("undefined {what} `{name}`"))
                    .help((count <= MOST_ADVISED).then(|| suggest(name, known)).flatten())
                    .at(mention.span),
            )
        };
        for mention in mentions.iter().filter(|mention| !mention.defines) {
            let error = undefined(mention);
            // A stop cuts the search for advice short, so that error is not kept.
            self.world.check_interrupt()?;
            error.map_or(Ok(()), |error| mistakes.add(error))?;
        }
        Ok(())
    }

    fn library_names(&self) -> Defined {
        let (world, mut defined) = (&self.world, Defined::default());
        world.operator_names().for_each(|name| defined.add(Role::Function, name));
        world.variable_names().for_each(|name| defined.add(Role::Variable, name));
        for class in world.classes.all().map(|class| &world.classes[class]) {
            defined.add(Role::Class, world.heap.name(class.name));
            class
                .slots
                .iter()
                .for_each(|slot| defined.add(Role::Slot, world.heap.name(slot.spec.name)));
            class
                .methods
                .keys()
                .for_each(|&selector| defined.add(Role::Selector, world.heap.name(selector)));
        }
        defined
    }
}
