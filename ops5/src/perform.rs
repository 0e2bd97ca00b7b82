//! Running actions.

use crate::actions::{Action, Body, Template, Term};
use crate::atoms::{is_number, kind_of};
use crate::compiler::Compiler;
use crate::declarations::MOST_FIELDS;
use crate::listings::print_changes;
use crate::session::Session;
use cool_formats::ops5::{Form, Kind, invert_case};
use cool_lang::rules::{changing, halt};
use cool_lang::{Builtin, Error, Machine, Result};
use cool_objects::{Symbol, Value};
use cool_rules::{ElementId, Operand};
use smallvec::SmallVec;

/// The functions that let COOL code work with OPS5.
pub const BUILTINS: &[Builtin] = &[Builtin::control(
    "(ops5-make &rest values)",
    "Makes an OPS5 element, and gives its time tag. A keyword stands for `^attribute`.",
    |machine, args| {
        let (session, args) = (Session::of(&mut machine.world), args.to_vec());
        let clash = session.declarations.borrow_mut().number_attributes(&machine.world)?.pop();
        clash.map_or(Ok(()), Err)?;
        let mut result = Fields::default();
        machine.keeping(&args, |machine| {
            let mut frame = Frame::new(machine, &session);
            args.iter().try_for_each(|&value| frame.put_cool_value(value, &mut result))?;
            frame.make(&result.values)
        })?;
        Ok(Value::count(session.last_made.get().tag() as usize))
    },
)];

type Values = SmallVec<[Value; 12]>;

/// The element being built, which the manual calls the result element.
#[derive(Default)]
struct Fields {
    values: Values,
    next: usize,
}

impl Fields {
    #[inline]
    fn put(&mut self, value: Value) {
        match self.values.get_mut(self.next) {
            Some(field) => *field = value,
            None => {
                self.values.resize(self.next, Value::NIL);
                self.values.push(value);
            }
        }
        self.next += 1;
    }
}

/// An element that actions can refer to, by its condition's number or by an element variable. Its
/// fields are copied, so that they can still be read after it is removed.
#[derive(Clone, Default)]
struct Designated {
    id: ElementId,
    /// Its fields, among the frame's `copies`.
    fields: std::ops::Range<usize>,
}

/// The state of one firing. Each boxed value in it is given to `Machine::keep`, because an
/// external function may collect garbage.
struct Frame<'a> {
    machine: &'a mut Machine,
    session: &'a Session,
    variables: Values,
    elements: SmallVec<[Designated; 8]>,
    copies: SmallVec<[Value; 32]>,
}

/// Runs a body on a match's elements and variables.
pub(crate) fn perform(
    machine: &mut Machine,
    session: &Session,
    body: &Body,
    elements: &[ElementId],
    variables: &[Value],
) -> Result<()> {
    machine.keeping(&body.boxed_constants, |machine| {
        let mut frame = Frame::new(machine, session);
        frame.variables.extend_from_slice(variables);
        frame.variables.resize(body.variables, Value::NIL);
        frame.elements.resize(body.is_read.len(), Designated::default());
        for (index, &id) in elements.iter().enumerate() {
            frame.designate(index, id, body.is_read[index]);
        }
        session.last_made.take();
        frame.machine.world.spend(body.actions.len());
        body.actions
            .iter()
            .try_for_each(|(action, span)| frame.act(action, body).map_err(|error| error.at(*span)))
    })
}

pub(crate) fn remove(machine: &mut Machine, session: &Session, id: ElementId) -> Result<()> {
    changing(machine, |machine| {
        cool_rules::erase(machine, id)?;
        print_changes(&mut machine.world, session)
    })
}

impl<'a> Frame<'a> {
    fn new(machine: &'a mut Machine, session: &'a Session) -> Self {
        Self {
            machine,
            session,
            variables: Values::new(),
            elements: SmallVec::new(),
            copies: SmallVec::new(),
        }
    }

    fn keep(&mut self, value: Value) -> Value {
        if value.is_boxed() {
            self.machine.keep(value);
        }
        value
    }

    fn designate(&mut self, index: usize, id: ElementId, is_read: bool) {
        let start = self.copies.len();
        if is_read && let Some(element) = self.machine.world.rules.element(id) {
            self.copies.extend_from_slice(&element.values);
        }
        let fields = start..self.copies.len();
        fields.clone().for_each(|field| _ = self.keep(self.copies[field]));
        self.elements[index] = Designated { id, fields };
    }

    fn fields(&self, element: usize) -> &[Value] {
        &self.copies[self.elements[element].fields.clone()]
    }

    fn act(&mut self, action: &Action, body: &Body) -> Result<()> {
        let session = self.session;
        match action {
            Action::Make(terms) => {
                let values = self.values(terms)?;
                self.make(&values)?;
            }
            Action::Remove(elements) => {
                for &element in elements {
                    remove(self.machine, session, self.elements[element].id)?;
                }
            }
            Action::Modify(element, terms) => {
                let mut result =
                    Fields { values: Values::from_slice(self.fields(*element)), next: 0 };
                self.fill(terms, &mut result)?;
                remove(self.machine, session, self.elements[*element].id)?;
                self.make(&result.values)?;
            }
            Action::Bind(var, terms) => {
                self.variables[*var] = self.values(terms)?.first().copied().unwrap_or_default();
            }
            Action::Cbind(element) => match session.last_made.get() {
                id if id == ElementId::default() => {
                    return Err(Error::new(
                        "`cbind` needs an earlier action to have made an element",
                    ));
                }
                id => self.designate(*element, id, body.is_read[*element]),
            },
            Action::Call(name, terms) => _ = self.call(*name, terms)?,
            Action::Halt => halt(&mut self.machine.world),
            Action::Build(head, templates) => {
                let forms = self.forms(templates)?;
                let draft = Compiler::run(self.machine, session, body.source, |compiler| {
                    compiler.production(head, &forms)
                })?;
                draft.define(&mut self.machine.world)?;
            }
            Action::Write(terms) => {
                let (values, world) = (self.values(terms)?, &mut self.machine.world);
                let layout = session.layout(world);
                session.files.borrow_mut().write(world, layout, &values)?;
            }
            Action::Open(terms) => {
                let values = self.values(terms)?;
                session.files.borrow_mut().open(&mut self.machine.world, &values)?;
            }
            Action::Close(terms) => {
                for name in self.values(terms)? {
                    session.files.borrow_mut().close(&mut self.machine.world, name)?;
                }
            }
            Action::Default(terms) => {
                let values = self.values(terms)?;
                session.files.borrow_mut().set_default(&self.machine.world, &values)?;
            }
        }
        Ok(())
    }

    fn make(&mut self, values: &[Value]) -> Result<()> {
        if values.len() > MOST_FIELDS {
            let message = format!(
                "an element has at most {MOST_FIELDS} fields, and this has {}",
                values.len()
            );
            return Err(Error::limit(message));
        }
        let session = self.session;
        changing(self.machine, |machine| {
            session.last_made.set(cool_rules::make_tuple(machine, values.into())?);
            print_changes(&mut machine.world, session)
        })
    }

    fn values(&mut self, terms: &[Term]) -> Result<Values> {
        let mut result = Fields::default();
        self.fill(terms, &mut result).map(|()| result.values)
    }

    #[inline]
    fn atom(&self, operand: Operand) -> Value {
        match operand {
            Operand::Constant(value) => value,
            Operand::Variable(var) => self.variables[var],
        }
    }

    fn field(&self, atom: Value) -> Result<usize> {
        self.session.declarations.borrow().field(&self.machine.world, atom)
    }

    fn is_inf(&self, atom: Value) -> bool {
        atom.as_symbol().is_some_and(|name| self.machine.world.heap.name(name) == "inf")
    }

    fn fill(&mut self, terms: &[Term], result: &mut Fields) -> Result<()> {
        let session = self.session;
        for term in terms {
            self.machine.world.check_interrupt()?;
            match term {
                Term::Tab(field) => result.next = *field,
                Term::Atom(operand) => result.put(self.atom(*operand)),
                Term::Compute(expression) => {
                    result.put(expression.evaluate(self.machine, &self.variables)?)
                }
                Term::TabByVariable(var) => result.next = self.field(self.variables[*var])?,
                Term::Substr(element, first, last) => {
                    let (fields, first) = (self.fields(*element), self.field(self.atom(*first))?);
                    let end = match last.map(|last| self.atom(last)) {
                        Some(last) if !self.is_inf(last) => self.field(last)? + 1,
                        _ => fields.len(),
                    };
                    (first..end).for_each(|field| {
                        result.put(fields.get(field).copied().unwrap_or_default())
                    });
                }
                Term::Genatom => result.put(session.genatom(&mut self.machine.world)),
                Term::Litval(operand) => result.put(match self.atom(*operand) {
                    number if number.as_symbol().is_none() => number,
                    attribute => Value::count(self.field(attribute)? + 1),
                }),
                Term::Accept(file) => {
                    let file = file.map(|file| self.atom(file));
                    let atoms = session.files.borrow_mut().accept(&mut self.machine.world, file)?;
                    atoms.into_iter().for_each(|atom| result.put(self.keep(atom)));
                }
                Term::Acceptline(operands) => {
                    let given: Values =
                        operands.iter().map(|&operand| self.atom(operand)).collect();
                    let atoms =
                        session.files.borrow_mut().accept_line(&mut self.machine.world, &given)?;
                    atoms.into_iter().for_each(|atom| result.put(self.keep(atom)));
                }
                Term::Crlf => result.put(session.layout(&mut self.machine.world).crlf),
                Term::Tabto(column) => {
                    result.put(session.layout(&mut self.machine.world).tabto);
                    result.put(self.atom(*column));
                }
                Term::Rjust(width) => {
                    result.put(session.layout(&mut self.machine.world).rjust);
                    result.put(self.atom(*width));
                }
                Term::External(name, terms) => {
                    let value = self.call(*name, terms)?;
                    let values =
                        if value.is_cons() { self.machine.world.list(value)? } else { vec![value] };
                    values.into_iter().try_for_each(|value| self.put_cool_value(value, result))?;
                }
            }
        }
        Ok(())
    }

    fn call(&mut self, name: Symbol, terms: &[Term]) -> Result<Value> {
        let arguments = self.values(terms)?;
        let function = self.machine.named_function(name)?;
        self.machine.call(function, &arguments)
    }

    /// Puts a value from COOL. A string is a symbol, and a keyword moves to its attribute.
    fn put_cool_value(&mut self, value: Value, result: &mut Fields) -> Result<()> {
        let world = &mut self.machine.world;
        if let Some(keyword) =
            value.as_symbol().filter(|&name| world.heap.symbols().is_keyword(name))
        {
            let name = world.heap.name(keyword)[1..].to_owned();
            let attribute = world.heap.intern(&name);
            result.next = self.field(attribute.into())?;
        } else if let Some(text) = world.heap.as_string(value).cloned() {
            result.put(world.heap.intern(&invert_case(&text)).into());
        } else if value.as_symbol().is_some() || is_number(world, value) {
            result.put(self.keep(value));
        } else {
            return Err(world.expected("a symbol, a string or a number for OPS5", value));
        }
        Ok(())
    }

    fn forms(&mut self, templates: &[Template]) -> Result<Vec<Form>> {
        let mut forms = Vec::new();
        for template in templates {
            match template {
                Template::Atom(form) => forms.push(form.clone()),
                Template::List(items, span) => {
                    forms.push(Form { kind: Kind::List(self.forms(items)?), span: span.clone() })
                }
                Template::Unquoted(term, span) => {
                    let atoms = self.values(std::slice::from_ref(term))?.into_iter();
                    let kinds = atoms.map(|atom| kind_of(&self.machine.world, atom));
                    forms.extend(kinds.map(|kind| Form { kind, span: span.clone() }));
                }
            }
        }
        Ok(forms)
    }
}
