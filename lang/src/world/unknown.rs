//! The errors for a name that means nothing, with advice on what was meant.
//!
//! A run and a check give the same advice. They differ only in how they know what is defined.

use crate::dialects::{BRACKETS, spelling_advice};
use crate::{Category, Error, LackingName, NameKind, Span, World, suggest};
use cool_objects::{Symbol, Value};
use rustc_hash::FxHashMap;

/// Only a program that compiles forms without end comes to this many.
const MOST_CLUES: usize = 10_000;

/// What the forms around a global name suggest, in case it turns out to be undefined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Clue {
    /// It is called, but is a local variable.
    LocalVariable,
    /// It is read, but is a local function.
    LocalFunction,
    /// It is read in the values of the `let` or the `do` that binds it.
    BoundAlongside,
    /// It is called in the functions of the `flet` that binds it.
    DefinedAlongside,
    /// It is read, and the same name is bound with a bracket before it.
    BoundInBrackets,
}

impl Clue {
    fn advice(self, name: &str) -> String {
        match self {
            Self::LocalVariable => format!(
                "`{name}` is a variable here: call the function in it with (funcall {name} ...)"
            ),
            Self::LocalFunction => format!("for the local function, write #'{name}"),
            Self::BoundAlongside => format!(
                "`let` and `do` bind their variables all at once, so `{name}` is not bound yet: write `let*` or `do*`"
            ),
            Self::DefinedAlongside => {
                "the functions of `flet` cannot call themselves or each other: write `labels`"
                    .into()
            }
            Self::BoundInBrackets => BRACKETS.into(),
        }
    }
}

/// The clues, by the place of the variable or of the whole call.
#[derive(Default)]
pub(crate) struct Clues(FxHashMap<(Span, Symbol), Clue>);

impl Clues {
    /// The place of a freed text is used again, so having no clue must be noted too.
    pub(crate) fn note(&mut self, place: Span, name: Symbol, clue: Option<Clue>) {
        if self.0.len() >= MOST_CLUES {
            self.0.clear();
        }
        match clue {
            Some(clue) => self.0.insert((place, name), clue),
            None => self.0.remove(&(place, name)),
        };
    }
}

/// What a program has defined.
pub(crate) trait Definitions {
    /// Whether the name can stand at the head of a form.
    fn has_operator(&self, name: &str) -> bool;

    fn has_variable(&self, name: &str) -> bool;

    fn has_class(&self, name: &str) -> bool;

    fn has_slot(&self, name: &str) -> bool;

    fn has_method(&self, name: &str) -> bool;
}

impl Definitions for World {
    fn has_operator(&self, name: &str) -> bool {
        self.heap.symbols().find(name).is_some_and(|name| self.functions.is_operator(name))
    }

    fn has_variable(&self, name: &str) -> bool {
        self.heap.symbols().find(name).is_some_and(|name| self.heap.global(name) != Value::UNBOUND)
    }

    fn has_class(&self, name: &str) -> bool {
        self.heap.symbols().find(name).is_some_and(|name| self.classes.find(name).is_some())
    }

    fn has_slot(&self, name: &str) -> bool {
        let is_slot = |name| self.classes.all().any(|own| self.classes[own].slot(name).is_some());
        self.heap.symbols().find(name).is_some_and(is_slot)
    }

    fn has_method(&self, name: &str) -> bool {
        self.heap.symbols().find(name).is_some_and(|name| self.classes.has_any_method(name))
    }
}

impl World {
    /// The error for a name that has no function. `call` is the form that it heads, if there is one.
    pub(crate) fn undefined_function(&self, name: Symbol, call: Option<Span>) -> Error {
        let text = self.heap.name(name);
        if call.is_none() && self.functions.is_operator(name) {
            let help = format!("wrap it in a function: (lambda (x) ({text} x))");
            return Error::new(format!("`{text}` is a macro or a special form, not a function"))
                .help(help);
        }
        if call.is_some() && self.is_own_macro(name) {
            return self.early_macro(name);
        }
        let help = self.function_advice(name, call, self);
        Error::new(format!("undefined function `{text}`"))
            .category(Category::UndefinedFunction)
            .help(help.or_else(|| suggest(text, self.operator_names())))
    }

    /// Whether the program has defined a macro of this name, or one of its files is going to.
    fn is_own_macro(&self, name: Symbol) -> bool {
        self.functions.macros.contains_key(&name) || self.functions.announced_macros.contains(&name)
    }

    /// The error for a form that was compiled as a call, because its macro came later.
    pub(crate) fn early_macro(&self, name: Symbol) -> Error {
        let name = self.heap.name(name);
        let help = "a macro affects only the forms after it: define it first, and then this form";
        Error::new(format!("the macro `{name}` is used before its definition"))
            .category(Category::UndefinedFunction)
            .help(help.to_owned())
    }

    /// What an undefined function's name may have been meant as, other than by a slip in spelling.
    pub(crate) fn function_advice(
        &self,
        name: Symbol,
        call: Option<Span>,
        defined: &dyn Definitions,
    ) -> Option<String> {
        let text = self.heap.name(name);
        if let Some(advice) = self.clue_advice(name, call) {
            return Some(advice);
        }
        if self.heap.global(name).is_function() {
            return Some(format!(
                "the variable `{text}` holds a function: call it with (funcall {text} ...)"
            ));
        }
        if self.functions.announced.contains(&name) {
            return Some("its `defun` has not run yet: a file's forms run in order".into());
        }
        operator_advice(text, defined)
    }

    /// The error for a variable with no value. `receiver` is `self`, or else `nil`.
    pub fn unbound_variable(&self, name: Symbol, receiver: Value) -> Error {
        self.unbound_variable_at(name, receiver, None)
    }

    /// Like [`unbound_variable`](Self::unbound_variable), for a variable written at a known place.
    pub(crate) fn unbound_variable_at(
        &self,
        name: Symbol,
        receiver: Value,
        place: Option<Span>,
    ) -> Error {
        let text = self.heap.name(name);
        let class = self.heap.as_instance(receiver).map(|instance| &self.classes[instance.class()]);
        let slots =
            class.iter().flat_map(|class| &class.slots).map(|slot| self.heap.name(slot.spec.name));
        let nearest = suggest(text, slots.chain(self.variable_names()));
        let message = match class {
            Some(class) => format!(
                "`{text}` is neither a slot of {} nor a variable with a value",
                self.heap.name(class.name)
            ),
            None => format!("undefined variable `{text}`"),
        };
        Error::new(message)
            .category(Category::UnboundVariable)
            .help(self.variable_advice(name, place, self, nearest))
    }

    /// What an undefined variable may have been meant as. `nearest` suggests other spellings.
    pub(crate) fn variable_advice(
        &self,
        name: Symbol,
        place: Option<Span>,
        defined: &dyn Definitions,
        nearest: Option<String>,
    ) -> Option<String> {
        let text = self.heap.name(name);
        let certain = self.clue_advice(name, place).or_else(|| value_advice(text, defined));
        certain.or_else(|| match (nearest, self.other_meaning(name, defined)) {
            (Some(nearest), Some(other)) => Some(format!("{nearest} If not: {other}")),
            (nearest, other) => nearest.or(other),
        })
    }

    /// How to write a name that means something, but not a variable.
    fn other_meaning(&self, name: Symbol, defined: &dyn Definitions) -> Option<String> {
        let text = self.heap.name(name);
        Some(if defined.has_class(text) {
            format!("a class goes by its quoted name, '{text}")
        } else if defined.has_slot(text) {
            format!("outside its class's methods, read the slot with (${text} object)")
        } else if self.is_syntax(name) {
            format!("`{text}` goes at the head of a list, as in ({text} ...)")
        } else if defined.has_operator(text) {
            format!("for the function, write #'{text}")
        } else if defined.has_method(text) {
            format!("for a function that sends the message, write #'${text}")
        } else if text.strip_prefix('$').is_some_and(|selector| !selector.is_empty()) {
            format!("for a function that sends the message, write #'{text}")
        } else if name == Symbol::SELF {
            "`self` has a value only inside a method".into()
        } else if matches!(&*text.to_lowercase(), "quit" | "exit" | "otherwise")
            || text.contains(['?', '!', '>'])
        {
            // Other names of the tables, such as `number`, are too often those of variables.
            LackingName::find(text)?.advice()
        } else {
            return None;
        })
    }

    /// Whether the name is that of a macro or a special form.
    pub(crate) fn is_syntax(&self, name: Symbol) -> bool {
        self.functions.is_operator(name)
            && !self.has_function(name)
            && (self.is_own_macro(name) || !self.functions.redefined.contains(&name))
    }

    fn clue_advice(&self, name: Symbol, place: Option<Span>) -> Option<String> {
        Some(self.clues.0.get(&(place?, name))?.advice(self.heap.name(name)))
    }
}

/// What else a name at the head of a form is, here or in another Lisp.
fn operator_advice(name: &str, defined: &dyn Definitions) -> Option<String> {
    if let Some(reader) = name.strip_prefix("(setf ").and_then(|rest| rest.strip_suffix(')')) {
        return place_advice(reader, defined);
    }
    if defined.has_method(name) {
        return Some(format!("`{name}` is a method: send it with (${name} object ...)"));
    }
    if defined.has_slot(name) {
        return Some(format!("`{name}` is a slot: read it with (${name} object)"));
    }
    if name.strip_suffix('!').is_some_and(|slot| defined.has_slot(slot)) {
        return Some(format!("write the slot with (${name} object value)"));
    }
    let class = name.strip_prefix("make-").unwrap_or(name);
    if defined.has_class(class) {
        return Some(format!("`{class}` is a class: make an instance with (new {class} ...)"));
    }
    if let Some(advice) = respelling(name, |name| defined.has_operator(name)) {
        return Some(advice);
    }
    if defined.has_variable(name) {
        return Some(format!(
            "`{name}` is a variable: write it without parentheses, or call a function in it with (funcall {name} ...)"
        ));
    }
    match without_package(name) {
        Some(bare) => {
            let standard = LackingName::find(bare).filter(|entry| entry.dialect == "Common Lisp");
            Some(standard.map_or(NO_PACKAGES.to_owned(), LackingName::advice))
        }
        None => LackingName::find(name).map(LackingName::advice).or_else(|| spelling_advice(name)),
    }
}

/// Advice on assigning a call of `reader`, which is no place.
fn place_advice(reader: &str, defined: &dyn Definitions) -> Option<String> {
    if defined.has_slot(reader) {
        Some(format!("`{reader}` is a slot: write it with (setf (${reader} object) value)"))
    } else if defined.has_operator(reader) {
        Some(format!("to make `{reader}` a place, write (defun (setf {reader}) (value ...) ...)"))
    } else {
        LackingName::find(reader).map(LackingName::advice)
    }
}

/// Advice on a variable's name that shows by itself what value was meant.
fn value_advice(name: &str, defined: &dyn Definitions) -> Option<String> {
    let is_known = |name: &str| matches!(name, "t" | "nil") || defined.has_variable(name);
    let lacking = || LackingName::find(name).filter(|entry| entry.kind == NameKind::Variable);
    let path = || {
        let (root, _) = name.split_once('/').filter(|&(root, _)| defined.has_variable(root))?;
        Some(format!("a path from `{root}` starts with a tilde: ~{name}"))
    };
    // A program's own class or slot may have the name of another Lisp's variable.
    let is_own = defined.has_class(name) || defined.has_slot(name);
    spelling_advice(name)
        .or_else(|| respelling(name, is_known).filter(|_| !is_own))
        .or_else(|| lacking().filter(|_| !is_own).map(LackingName::advice))
        .or_else(path)
        .or_else(|| without_package(name).map(|_| NO_PACKAGES.to_owned()))
}

const NO_PACKAGES: &str = "COOL has no packages, so a colon is part of the name";

/// Advice on a name that is known once it is in lower case, and has no package.
fn respelling(name: &str, is_known: impl Fn(&str) -> bool) -> Option<String> {
    let (bare, reason) = match without_package(name) {
        Some(bare) => (bare, "COOL has no packages"),
        None => (name, "COOL is case-sensitive"),
    };
    let spellings = [bare.to_owned(), bare.to_lowercase()];
    let known = spellings.iter().find(|&spelling| spelling != name && is_known(spelling))?;
    Some(format!("{reason}: write `{known}`"))
}

/// The `name` of `package:name` or `package::name`.
fn without_package(name: &str) -> Option<&str> {
    let (package, rest) = name.split_once(':')?;
    let bare = rest.strip_prefix(':').unwrap_or(rest);
    (!matches!(package, "" | "#") && !bare.is_empty()).then_some(bare)
}
