//! Assignment. A place's subforms are evaluated once, from left to right.

use super::scope::Namespace;
use super::{Expander, MANY, SpecialForm, Syntax};
use crate::bytecode::FunctionId;
use crate::mention::Role;
use crate::tree::{Binding, Callee, Expr, Node, Primitive, Var};
use crate::{Error, Result};
use cool_objects::{Symbol, Value};

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(setq variable value...)",
        "Assigns variables. An undeclared name becomes a global.",
        (0, MANY),
        setf,
    ),
    SpecialForm::new(
        "(setf place value...)",
        "Assigns places: variables, `($slot obj)`, `aref`, `gethash`, and calls with a `(defun (setf name) ...)`.",
        (0, MANY),
        setf,
    ),
    SpecialForm::new(
        "(incf place [amount])",
        "Adds to a place; 1 by default.",
        (1, 2),
        |this, operands| adjust(this, operands, Primitive::Add),
    ),
    SpecialForm::new(
        "(decf place [amount])",
        "Subtracts from a place; 1 by default.",
        (1, 2),
        |this, operands| adjust(this, operands, Primitive::Subtract),
    ),
    SpecialForm::new(
        "(push item place)",
        "Puts an item in front of the list in a place.",
        (2, 2),
        |this, operands| {
            prepend(this, operands, |this, item, list| {
                Ok(this.primitive(Primitive::Cons, [item, list]))
            })
        },
    ),
    SpecialForm::new(
        "(pushnew item place [:test f] [:key f])",
        "Like `push`, unless the item is there.",
        (2, MANY),
        |this, operands| {
            prepend(this, operands, |this, item, list| {
                let args = [vec![item, list], this.exprs(&operands[2..])?].concat();
                Ok(this.call_library("adjoin", args))
            })
        },
    ),
    SpecialForm::new(
        "(pop place)",
        "Takes the first item off the list in a place.",
        (1, 1),
        |this, operands| {
            let mut bindings = Vec::new();
            let place = this.place(operands[0], &mut bindings)?;
            let list = this.read(&place)?;
            let list = this.temporary(list, &mut bindings);
            let [for_head, for_tail] = [this.local(list), this.local(list)];
            let tail = this.primitive(Primitive::Cdr, [for_tail]);
            let steps = vec![this.write(&place, tail)?, this.primitive(Primitive::Car, [for_head])];
            Ok(this.sequence(bindings, steps))
        },
    ),
    SpecialForm::new(
        "(rotatef place...)",
        "Gives each place the value of the next, and the last that of the first.",
        (0, MANY),
        rotatef,
    ),
    SpecialForm::new(
        "(remf place key)",
        "Takes a key out of the property list in a place, and says whether it was there.",
        (2, 2),
        remf,
    ),
];

type Bindings = Vec<(Binding, Expr)>;

pub(super) enum SetfPlace {
    Variable(Syntax),
    Message(Symbol, Vec<Var>),
    Call {
        reader: Symbol,
        writer: Writer,
        args: Vec<Var>,
    },
    /// `getf`. Lists are immutable, so a write gives the place of the list a new one.
    Property {
        list: Box<SetfPlace>,
        key: Var,
        default: Option<Var>,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Writer {
    Element,
    /// Takes the new value first, then the reader's arguments.
    Function(FunctionId),
    /// The same, bound by `flet` or `labels`.
    Local(Var),
}

fn setf(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let mut steps = Vec::new();
    for pair in operands.chunks(2) {
        let &[target, value] = pair else {
            return Err(Error::new("this place is given no value").at(pair[0].span));
        };
        if let Some(expansion) = this.assignment_of_values(target, value)? {
            steps.push(this.expr(expansion)?);
            continue;
        }
        let mut bindings = Vec::new();
        let place = this.place(target, &mut bindings)?;
        let value = this.expr(value)?;
        let store = this.write(&place, value)?;
        steps.push(this.bind(this.start(), bindings, store));
    }
    Ok(this.node(Node::Sequence(steps)))
}

fn adjust(this: &mut Expander, operands: &[Syntax], operation: Primitive) -> Result<Expr> {
    let mut bindings = Vec::new();
    let place = this.place(operands[0], &mut bindings)?;
    let mut amount = match operands.get(1) {
        Some(&amount) => this.expr(amount)?,
        None => this.constant(Value::small(1)),
    };
    // The amount may itself change the place, so it is computed before the place is read.
    if operands.get(1).is_some_and(|amount| amount.value.is_cons()) {
        let held = this.temporary(amount, &mut bindings);
        amount = this.local(held);
    }
    let old = this.read(&place)?;
    let new = this.primitive(operation, [old, amount]);
    let store = this.write(&place, new)?;
    Ok(this.bind(this.start(), bindings, store))
}

fn prepend(
    this: &mut Expander,
    operands: &[Syntax],
    join: impl FnOnce(&mut Expander, Expr, Expr) -> Result<Expr>,
) -> Result<Expr> {
    let mut bindings = Vec::new();
    let item = this.expr(operands[0])?;
    let item = this.temporary(item, &mut bindings);
    let place = this.place(operands[1], &mut bindings)?;
    let (item, list) = (this.local(item), this.read(&place)?);
    let new = join(this, item, list)?;
    let store = this.write(&place, new)?;
    Ok(this.node(Node::Let(bindings, store)))
}

fn rotatef(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let (mut bindings, mut places, mut values, mut steps) = (vec![], vec![], vec![], vec![]);
    for &form in operands {
        let place = this.place(form, &mut bindings)?;
        let value = this.read(&place)?;
        values.push(this.temporary(value, &mut bindings));
        places.push(place);
    }
    if !values.is_empty() {
        values.rotate_left(1);
    }
    for (place, value) in places.iter().zip(values) {
        let value = this.local(value);
        steps.push(this.write(place, value)?);
    }
    steps.push(this.constant(Value::NIL));
    Ok(this.sequence(bindings, steps))
}

fn remf(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let mut bindings = Vec::new();
    let place = this.place(operands[0], &mut bindings)?;
    let key = this.expr(operands[1])?;
    let key = this.temporary(key, &mut bindings);
    let old = this.read(&place)?;
    let old = this.temporary(old, &mut bindings);
    let args = this.locals(&[old, key]);
    let new = this.call_library("%without-property", args);
    let new = this.temporary(new, &mut bindings);
    let both = [this.local(old), this.local(new)];
    let unchanged = (this.primitive(Primitive::Eql, both), this.constant(Value::NIL));
    let new = this.local(new);
    let steps = vec![this.write(&place, new)?, this.constant(Value::T)];
    let changed = this.node(Node::Sequence(steps));
    let body = this.node(Node::Cond(vec![unchanged], changed));
    Ok(this.node(Node::Let(bindings, body)))
}

impl Expander<'_> {
    /// The expansion of `(setf (values place...) form)`, if the target is such.
    fn assignment_of_values(&mut self, target: Syntax, form: Syntax) -> Result<Option<Syntax>> {
        let head = self.world().heap.as_cons(target.value).and_then(|pair| pair.0.as_symbol());
        if !head.is_some_and(|name| self.name(name) == "values" && self.is_library_name(name)) {
            return Ok(None);
        }
        let name = self.intern("%setf-values");
        self.expand_macro(name, &[target, form])
    }

    /// The name under which `(defun (setf name) ...)` defines its function.
    pub(super) fn writer_name(&mut self, reader: Symbol) -> Symbol {
        self.intern(&format!("(setf {})", self.name(reader)))
    }

    pub(super) fn place(&mut self, form: Syntax, bindings: &mut Bindings) -> Result<SetfPlace> {
        if let Some(expansion) = self.symbol_macro(form) {
            return self.nested(form.span, |this| this.place(expansion, bindings));
        }
        if !form.value.is_cons() {
            return Ok(SetfPlace::Variable(form));
        }
        let parts = self.parts(form, "a place")?;
        if let Some(inner) = self.typed_place(&parts) {
            return self.nested(form.span, |this| this.place(inner, bindings));
        }
        let mut operands = &parts[1..];
        let reader = self.symbol(parts[0], "a place")?;
        let mut selector = self.world_mut().selector_of(reader);
        if self.is(parts[0], "send") && !operands.is_empty() {
            selector = Some(self.symbol(operands[0], "a selector")?);
            operands = &operands[1..];
        } else if let Some(expansion) = self.place_macro(reader, operands)? {
            return self.nested(form.span, |this| this.place(expansion, bindings));
        } else if self.is_property_place(reader) {
            return self.nested(form.span, |this| this.property_place(form, operands, bindings));
        } else if operands.len() == 1 && selector.is_none() {
            selector = self.structure_place(reader).map_err(|error| error.at(form.span))?;
        }
        let args = self.exprs(operands)?;
        let args: Vec<_> = args.into_iter().map(|arg| self.temporary(arg, bindings)).collect();
        match selector {
            Some(_) if args.is_empty() => Err(self.expected("a place, ($slot object)", form)),
            Some(selector) => {
                let name = self.world().structures.plain_selector(selector);
                self.mention(Role::Selector, name, parts[0].span, false);
                Ok(SetfPlace::Message(selector, args))
            }
            None => {
                if self.evaluator.mentions().is_some() && self.is_library_name(reader) {
                    let writer = self.writer_name(reader);
                    self.mention_quoted_names(writer, operands);
                }
                Ok(SetfPlace::Call { reader, writer: self.writer(reader, args.len(), form)?, args })
            }
        }
    }

    /// The library's `time` is no place, but a later file may define one of that name.
    fn place_macro(&mut self, reader: Symbol, operands: &[Syntax]) -> Result<Option<Syntax>> {
        let is_timer = self.name(reader) == "time"
            && self.is_library_name(reader)
            && self.scope.find(Namespace::Function, reader).is_none();
        if is_timer { Ok(None) } else { self.expand_macro(reader, operands) }
    }

    fn is_property_place(&mut self, reader: Symbol) -> bool {
        if self.name(reader) != "getf" {
            return false;
        }
        let writer = self.writer_name(reader);
        self.is_library_name(reader) && self.is_library_name(writer)
    }

    fn property_place(
        &mut self,
        form: Syntax,
        operands: &[Syntax],
        bindings: &mut Bindings,
    ) -> Result<SetfPlace> {
        if !(2..=3).contains(&operands.len()) {
            return Err(self.expected("a place, (getf place key [default])", form));
        }
        let list = Box::new(self.place(operands[0], bindings)?);
        let args = self.exprs(&operands[1..])?;
        let args: Vec<_> = args.into_iter().map(|arg| self.temporary(arg, bindings)).collect();
        Ok(SetfPlace::Property { list, key: args[0], default: args.get(1).copied() })
    }

    fn write_property(&mut self, list: &SetfPlace, key: Var, value: Expr) -> Result<Expr> {
        let mut bindings = Vec::new();
        let value = self.temporary(value, &mut bindings);
        let args = [vec![self.read(list)?], self.locals(&[key, value])].concat();
        let new = self.call_library("%with-property", args);
        let steps = vec![self.write(list, new)?, self.local(value)];
        Ok(self.sequence(bindings, steps))
    }

    /// The place in `(the type place)`.
    fn typed_place(&self, parts: &[Syntax]) -> Option<Syntax> {
        let &[head, _, place] = parts else { return None };
        let name = head.value.as_symbol().filter(|_| self.is(head, "the"))?;
        let is_own = self.scope.find(Namespace::Function, name).is_some();
        (!is_own && self.is_library_name(name)).then_some(place)
    }

    fn writer(&mut self, reader: Symbol, arity: usize, form: Syntax) -> Result<Writer> {
        let own = self.writer_name(reader);
        if let Some(var) = self.local_function(own) {
            return Ok(Writer::Local(var));
        }
        let functions = &self.world().functions;
        let is_defined = functions.redefined.contains(&own) || functions.announced.contains(&own);
        if !is_defined && self.is_library_name(reader) {
            if self.name(reader) == "aref" && arity == 2 {
                return Ok(Writer::Element);
            }
            let library = self.intern(&format!("%set-{}", self.name(reader)));
            if self.world().functions.is_private(library) {
                return Ok(Writer::Function(self.library_writer(reader, own, library)));
            }
            // A file that is loaded later may define a place that has one of the newer names.
            if self.world().functions.is_in_library(reader) && self.world().is_first_name(reader) {
                let help = match self.name(reader) {
                    name if PARTS_OF_SEQUENCES.contains(&name) || is_car_or_cdr(name) => {
                        "lists and strings are immutable: make a new one, or use an array, a table or an object"
                    }
                    _ => {
                        "a place is a variable, a slot such as ($size box), or a form such as (aref array index) or (gethash key table)"
                    }
                };
                let message =
                    format!("`{}` is not a place that can be assigned", self.name(reader));
                return Err(Error::new(message).help(help.to_owned()).at(form.span));
            }
        }
        self.mention(Role::Function, own, form.span, false);
        Ok(Writer::Function(self.function_id(own)))
    }

    /// The library's function that assigns a place. If the first release did not have the place, a
    /// file that is loaded later may define its own. So the call goes by the name `own`, which
    /// starts with the library's function.
    fn library_writer(&mut self, reader: Symbol, own: Symbol, library: Symbol) -> FunctionId {
        let (own, library) = (FunctionId::user(own), FunctionId::library(library));
        let function = *self.world().functions.get(library);
        if self.in_library || function.value == Value::UNBOUND || self.world().is_first_name(reader)
        {
            return library;
        }
        if self.world().functions.get(own).value == Value::UNBOUND {
            self.world_mut().functions.set(own, function);
        }
        own
    }

    fn locals(&mut self, vars: &[Var]) -> Vec<Expr> {
        vars.iter().map(|&var| self.local(var)).collect()
    }

    pub(super) fn read(&mut self, place: &SetfPlace) -> Result<Expr> {
        let node = match place {
            SetfPlace::Variable(form) => return self.expr(*form),
            SetfPlace::Property { list, key, default } => {
                let mut args =
                    vec![self.nested(self.span, |this| this.read(list))?, self.local(*key)];
                args.extend(default.map(|default| self.local(default)));
                return Ok(self.call_library("getf", args));
            }
            SetfPlace::Message(selector, args) => {
                Node::Call(Callee::Send(*selector), self.locals(args))
            }
            SetfPlace::Call { writer: Writer::Element, args, .. } => {
                Node::Primitive(Primitive::Element, self.locals(args))
            }
            SetfPlace::Call { reader, args, .. } => {
                let callee = match self.local_function(*reader) {
                    Some(var) => Callee::Computed(self.local(var)),
                    None => Callee::Named(self.function_id(*reader)),
                };
                Node::Call(callee, self.locals(args))
            }
        };
        Ok(self.node(node))
    }

    pub(super) fn write(&mut self, place: &SetfPlace, value: Expr) -> Result<Expr> {
        let node = match place {
            SetfPlace::Variable(form) => return self.assign(*form, value),
            SetfPlace::Property { list, key, .. } => {
                return self.nested(self.span, |this| this.write_property(list, *key, value));
            }
            SetfPlace::Message(selector, args) => {
                let writer = self.intern(&format!("{}!", self.name(*selector)));
                Node::Call(Callee::Send(writer), [self.locals(args), vec![value]].concat())
            }
            SetfPlace::Call { writer, args, .. } => {
                let args = [vec![value], self.locals(args)].concat();
                match *writer {
                    Writer::Element => Node::Primitive(Primitive::SetElement, args),
                    Writer::Function(function) => Node::Call(Callee::Named(function), args),
                    Writer::Local(var) => Node::Call(Callee::Computed(self.local(var)), args),
                }
            }
        };
        Ok(self.node(node))
    }
}

/// With `car` and its like, the readers that other Lisps let a program assign.
const PARTS_OF_SEQUENCES: &[&str] = &[
    "first", "second", "third", "fourth", "fifth", "rest", "last", "nth", "nthcdr", "elt", "char",
    "schar", "subseq", "assoc",
];

/// Whether a name is like `cadr`.
fn is_car_or_cdr(name: &str) -> bool {
    let steps = name.strip_prefix('c').and_then(|rest| rest.strip_suffix('r'));
    steps.is_some_and(|steps| steps.bytes().all(|step| matches!(step, b'a' | b'd')))
}
