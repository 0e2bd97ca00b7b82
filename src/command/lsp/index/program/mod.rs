//! Indexing a program: a walk over its forms that knows which of them bind and define names.
//!
//! Every form may lack any of its parts. A form that is not known is taken for a call.

mod bindings;
mod choices;
mod classes;
mod definitions;
mod loops;
mod rules;
mod structures;
mod words;

use super::forms::{Form, Forms};
use super::{Definition, Index, Kind, Language, Role, Shape};
use cool_lang::{Lexeme, split_path, without_bars};
use cool_stdlib::Format;
use std::collections::{HashMap, HashSet};
use std::path::Path;

/// The walk recurses, so forms that nest deeper than this are only searched for symbols.
const MOST_DEPTH: usize = 200;
/// Every call looks through the definitions of its operator's name, but no further than this.
const MOST_NAMESAKES: usize = 100;
/// The known forms whose keywords, such as `:salience`, are like those of any call.
const TAKE_OPTIONS: &[&str] = &[
    "choice",
    "def-constraint",
    "def-reaction",
    "def-rule",
    "def-rule-base",
    "def-strategy",
    "read-catalogue",
    "read-csv",
];

pub(super) fn index(text: &str) -> Index {
    let mut walk = Walk::default();
    walk.body(&Forms::read(text).top_level());
    walk.mark_replaced_classes();
    walk.index
}

#[derive(Default)]
struct Walk {
    index: Index,
    /// The innermost local definition that is in scope.
    scope: Option<usize>,
    depth: usize,
    /// Whether the forms at hand run only when something is called or fires.
    is_in_function: bool,
    /// Whether they are a reaction's results, which look like conditions but compute their values.
    is_in_result: bool,
    /// The slots of each structure so far, its included ones first.
    structure_slots: HashMap<String, Vec<usize>>,
    /// The globals that an assignment has put in the outline.
    listed_globals: HashSet<String>,
    /// The roles of the quoted words that built-ins take, by where each starts.
    word_roles: HashMap<usize, Role>,
}

/// The forms after the first few.
fn skip<'a, 't>(forms: &'a [Form<'t>], count: usize) -> &'a [Form<'t>] {
    forms.get(count..).unwrap_or_default()
}

impl Walk {
    /// Walks forms in order, and gives the shape of the last.
    fn body(&mut self, forms: &[Form]) -> Shape {
        forms.iter().fold(Shape::Unknown, |_, &form| self.expression(form))
    }

    /// Walks the form at a position, if there is one.
    fn operand(&mut self, forms: &[Form], position: usize) -> Shape {
        forms.get(position).map_or(Shape::Unknown, |&form| self.expression(form))
    }

    fn expression(&mut self, form: Form) -> Shape {
        self.deeper(form, |walk| match form.lexeme() {
            Lexeme::Open => walk.scoped(|walk| walk.compound(form)),
            Lexeme::Tilde => walk.path(form),
            Lexeme::Quote | Lexeme::OpenVector => walk.data(form),
            Lexeme::Backquote => walk.template(form),
            Lexeme::Unquote => walk.body(&form.children()),
            Lexeme::Function => walk.function_names(&form.children(), Role::FunctionValue),
            _ if form.is_keyword() => Shape::Unknown,
            _ if form.text() == "nil" => {
                walk.note(form, Role::Variable);
                Shape::Unknown
            }
            _ => walk.mention(form, Role::Variable),
        })
    }

    /// Every recursion of the walk passes through here.
    fn deeper(&mut self, form: Form, work: impl FnOnce(&mut Self) -> Shape) -> Shape {
        if self.depth >= MOST_DEPTH {
            return self.data(form);
        }
        self.depth += 1;
        let shape = work(self);
        self.depth -= 1;
        shape
    }

    /// What `work` binds goes out of scope at its end.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.scope, self.is_in_function);
        let result = work(self);
        (self.scope, self.is_in_function) = outer;
        result
    }

    fn compound(&mut self, form: Form) -> Shape {
        let parts = form.children();
        let Some((&head, operands)) = parts.split_first() else { return Shape::Unknown };
        let Some(name) = head.symbol() else {
            self.body(&parts);
            return Shape::Unknown;
        };
        if name.starts_with('$') {
            let receiver = self.operand(operands, 0);
            self.body(skip(operands, 1));
            return self.mention(head, Role::Message(receiver));
        }
        let call = self.note(head, Role::Function);
        // The program's own function or macro may have the name of one of the library's forms.
        let known = if self.local(&name, Kind::LocalFunction).is_some()
            || self.has_defined(&name, Kind::Function)
        {
            None
        } else if self.has_defined(&name, Kind::Macro) {
            self.presumed_definition(&name, form, operands)
        } else {
            self.expect_words(&name, operands);
            self.known_form(&name, form, operands)
        };
        if let Some(call) = call.filter(|_| known.is_some() && TAKE_OPTIONS.contains(&&*name)) {
            for &option in operands.iter().filter(|operand| operand.is_keyword()) {
                self.note(option, Role::Argument(call));
            }
        }
        known.unwrap_or_else(|| self.call(call, operands))
    }

    /// Walks a form that is more than a call, if the operator is that of one.
    fn known_form(&mut self, operator: &str, form: Form, operands: &[Form]) -> Option<Shape> {
        self.control_form(operator, operands)
            .or_else(|| self.binding_form(operator, operands))
            .or_else(|| self.object_form(operator, form, operands))
            .or_else(|| self.rule_form(operator, form, operands))
            .or_else(|| self.defining_form(operator, form, operands))
            .or_else(|| self.presumed_definition(operator, form, operands))
    }

    fn control_form(&mut self, operator: &str, operands: &[Form]) -> Option<Shape> {
        Some(match operator {
            "help"
                if operands.first().is_some_and(|own| self.index.named(own.text()).is_empty()) =>
            {
                self.function_names(operands, Role::Function)
            }
            "quote" | "declare" | "declaim" | "help" | "browse" | "trace" | "untrace" | "go" => {
                operands.iter().for_each(|&operand| _ = self.data(operand));
                Shape::Unknown
            }
            "function" => self.function_names(operands, Role::FunctionValue),
            "block" | "return-from" | "the" | "eval-when" => self.body(skip(operands, 1)),
            // A list of parts has the shape of its members, so these pass it on.
            "progn" | "when" | "unless" | "batch" | "what-if" | "first" | "car" | "nth" => {
                self.body(operands)
            }
            "check-type" => {
                self.operand(operands, 0);
                operands.get(1).into_iter().for_each(|&kind| _ = self.data(kind));
                self.body(skip(operands, 2));
                Shape::Unknown
            }
            "cond" => {
                operands.iter().for_each(|clause| _ = self.body(&clause.parts()));
                Shape::Unknown
            }
            "case" | "ecase" | "typecase" | "etypecase" => {
                self.operand(operands, 0);
                for clause in skip(operands, 1).iter().map(|clause| clause.parts()) {
                    clause.iter().take(1).for_each(|&keys| _ = self.data(keys));
                    self.body(skip(&clause, 1));
                }
                Shape::Unknown
            }
            "loop" => self.extended_loop(operands),
            "load" => self.load(operands, |file| Format::of(Path::new(file)).into()),
            "read-catalogue" => self.load(operands, |_| Language::Sheet),
            "read-csv" | "read-file" => self.load(operands, |_| Language::Other),
            _ => return None,
        })
    }

    /// A call of the function at an occurrence.
    fn call(&mut self, function: Option<usize>, operands: &[Form]) -> Shape {
        for &operand in operands {
            match function.filter(|_| operand.is_keyword()) {
                Some(function) => self.mention(operand, Role::Argument(function)),
                None => self.expression(operand),
            };
        }
        function.map_or(Shape::Unknown, |occurrence| Shape::Of { occurrence })
    }

    fn function_names(&mut self, operands: &[Form], role: Role) -> Shape {
        for &operand in operands {
            if operand.is_atom() {
                self.operator(operand, role)
            } else {
                self.expression(operand)
            };
        }
        Shape::Unknown
    }

    /// A function's name or a message, where its operands say nothing about it.
    fn operator(&mut self, name: Form, role: Role) -> Shape {
        let is_message = name.text().starts_with('$');
        self.mention(name, if is_message { Role::Message(Shape::Unknown) } else { role })
    }

    fn load(&mut self, operands: &[Form], language: fn(&str) -> Language) -> Shape {
        self.body(operands);
        let named = operands.first().and_then(|name| name.string().zip(name.inside_string()));
        let Some((file, place)) = named else { return Shape::Unknown };
        let language = language(&file);
        self.index.add_load(file, language, place)
    }

    fn path(&mut self, form: Form) -> Shape {
        let Some(steps) = form.after(Lexeme::Tilde).filter(|steps| steps.is_atom()) else {
            return self.body(&form.children());
        };
        let (mut start, mut role, mut shape) =
            (steps.place().start, Role::PathStart, Shape::Unknown);
        for step in split_path(steps.text()) {
            let (name, place) = (without_bars(step).into_owned(), start..start + step.len());
            if !step.is_empty() {
                shape = Shape::Of {
                    occurrence: self.index.add_occurrence(name, place, role, self.scope),
                };
            }
            (start, role) = (start + step.len() + 1, Role::Step(shape));
        }
        shape
    }

    fn data(&mut self, form: Form) -> Shape {
        for part in form.with_descendants().filter(|part| !part.is_keyword()) {
            let role = self.word_roles.remove(&part.place().start);
            self.note(part, role.unwrap_or(Role::Quoted));
        }
        Shape::Unknown
    }

    /// A backquoted form is mostly code to be. Only what follows a comma sees the local names.
    fn template(&mut self, form: Form) -> Shape {
        for (position, part) in form.children().into_iter().enumerate() {
            let is_operator =
                position == 0 && (form.is_list() || form.lexeme() == Lexeme::Function);
            if part.lexeme() == Lexeme::Unquote {
                self.expression(part);
            } else if part.is_atom() || part.lexeme() == Lexeme::Tilde {
                let scope = self.scope.take();
                if is_operator {
                    let role = if form.is_list() { Role::Function } else { Role::FunctionValue };
                    self.operator(part, role)
                } else {
                    self.template_operand(part)
                };
                self.scope = scope;
            } else if part.lexeme() == Lexeme::Quote
                && part.children().iter().all(|own| own.is_atom())
            {
                self.data(part);
            } else {
                self.deeper(part, |walk| walk.template(part));
            }
        }
        Shape::Unknown
    }

    /// The form around it is not known, so a name here is a class if one has been defined so far.
    fn template_operand(&mut self, form: Form) -> Shape {
        match self.has_defined(form.text(), Kind::Class) {
            true => self.mention(form, Role::Class),
            false => self.expression(form),
        }
    }

    /// Adds the occurrence of a form, if it is a symbol.
    fn note(&mut self, form: Form, role: Role) -> Option<usize> {
        let symbol = form.symbol()?;
        let name = match role {
            Role::Message(_) => symbol.strip_prefix('$'),
            Role::SlotKeyword(_) | Role::Argument(_) | Role::SlotOption => symbol.strip_prefix(':'),
            _ => None,
        };
        let name = name.unwrap_or(&symbol).to_owned();
        Some(self.index.add_occurrence(name, form.place(), role, self.scope))
    }

    /// Like [`note`](Self::note), and gives the shape of whatever the symbol stands for.
    fn mention(&mut self, form: Form, role: Role) -> Shape {
        self.note(form, role).map_or(Shape::Unknown, |occurrence| Shape::Of { occurrence })
    }

    /// Adds the definition that a form makes, if its name is a symbol.
    fn define(&mut self, name: Form, kind: Kind, form: Form) -> Option<usize> {
        let mut definition =
            Definition::new(name.symbol()?.into(), kind, name.place(), form.place());
        definition.is_in_outline = !self.is_in_function;
        Some(self.index.declare(definition))
    }

    /// Changes a definition, if there is one.
    fn amend(&mut self, definition: Option<usize>, change: impl FnOnce(&mut Definition)) {
        if let Some(position) = definition {
            change(&mut self.index.definitions[position]);
        }
    }

    /// Whether the forms so far have defined a name as this kind of thing.
    fn has_defined(&self, name: &str, kind: Kind) -> bool {
        let mut namesakes = self.index.named(name).iter().take(MOST_NAMESAKES);
        namesakes.any(|&own| self.index.definitions[own].kind == kind)
    }

    fn local(&self, name: &str, kind: Kind) -> Option<usize> {
        self.index.in_scope(self.scope).find(|&position| {
            let definition = &self.index.definitions[position];
            definition.kind == kind && definition.name == name
        })
    }
}
