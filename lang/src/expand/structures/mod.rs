//! `defstruct`: a class, or else a convention for lists or vectors, and the functions for it.
//!
//! Like a macro, a structure is known as soon as its form is expanded. So a later form can include
//! it, and its accessors compile to messages.

mod accessors;
mod constructors;
mod layout;
mod options;

use super::{Expander, MANY, SpecialForm, Syntax};
use crate::mention::Role;
use crate::tree::{Expr, Node};
use crate::world::{Layout, Representation, StructureSlot};
use crate::{Result, Span};
use cool_objects::{Symbol, Value};
use options::Options;

pub(super) const FORMS: &[SpecialForm] = &[SpecialForm::new(
    "(defstruct name-or-(name option...) [doc] slot...)",
    "Defines a structure: a class, with `make-name`, `name-p`, `copy-name`, and `name-slot` for each slot.",
    (1, MANY),
    defstruct,
)];

/// A `defstruct` that is being expanded.
struct Definition {
    options: Options,
    doc: Option<Span>,
    layout: Layout,
    /// Where a `:named` list or vector holds its name.
    name_index: usize,
    /// The code that makes the definitions, in order.
    steps: Vec<Expr>,
}

fn defstruct(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let options = Options::parse(this, operands[0])?;
    let doc = operands.get(1).filter(|doc| this.world().heap.as_string(doc.value).is_some());
    let slots = &operands[if doc.is_some() { 2 } else { 1 }..];
    let (name, doc) = (options.name, doc.map(|doc| doc.span));
    let mut definition =
        Definition { options, doc, layout: Layout::default(), name_index: 0, steps: Vec::new() };
    let declared = definition.lay_out(this, slots)?;
    if definition.layout.representation == Representation::Instance {
        definition.define_class(this, &declared)?;
    }
    for constructor in std::mem::take(&mut definition.options.constructors) {
        definition.define_constructor(this, &constructor)?;
    }
    definition.define_predicate_and_copier(this)?;
    // These come last, because the accessor of a slot `p` is to replace the predicate.
    definition.define_accessors(this)?;
    this.world_mut().structures.layouts.insert(name, definition.layout);
    definition.steps.push(this.constant(name));
    Ok(this.node(Node::Sequence(definition.steps)))
}

/// The parts of a list. A bare name counts as a list of one, so there is always a first part.
fn name_and_rest(this: &Expander, form: Syntax, what: &str) -> Result<Vec<Syntax>> {
    if form.value.is_cons() { this.parts(form, what) } else { Ok(vec![form]) }
}

impl Definition {
    fn define_class(
        &mut self,
        this: &mut Expander,
        declared: &[(StructureSlot, Syntax)],
    ) -> Result<()> {
        let name = self.options.name;
        this.mention(Role::Class, name, this.span, true);
        let parent = self.options.include.first().map(|parent| parent.value);
        let supers = this.built(parent.as_slice());
        let mut args = vec![this.constant(name), this.constant(supers)];
        for &(ref slot, form) in declared {
            let parts = [form, Syntax { value: slot.default, ..form }];
            args.push(super::slots::named_slot(this, name, slot.name, form, &parts)?);
        }
        self.steps.push(this.call_library("%def-class", args));
        let mut args = vec![this.constant(name)];
        if let Some(printer) = &self.options.printer {
            args.push(match printer.function {
                Some(form) => {
                    let function = match form.value.as_symbol() {
                        // It is looked up when it is called, as it is often defined later.
                        Some(_) => {
                            let name = this.symbol(form, "a function name")?;
                            this.mention(Role::Function, name, form.span, false);
                            this.constant(name)
                        }
                        None => this.expr(form)?,
                    };
                    let takes_depth = this.constant(printer.takes_depth);
                    this.call_library("%structure-printer", vec![function, takes_depth])
                }
                None => this.constant(Value::NIL),
            });
        }
        self.steps.push(this.call_library("%mark-structure", args));
        Ok(())
    }

    fn define_predicate_and_copier(&mut self, this: &mut Expander) -> Result<()> {
        let (structure, index) = (self.options.name, Value::count(self.name_index));
        let representation = self.layout.representation;
        if let Some(name) = self.options.predicate {
            self.define_with(this, name, |this, [value]| {
                let mut args = vec![value, this.constant(structure)];
                let function = match representation {
                    Representation::Instance => return this.call_library("%instance-p", args),
                    Representation::List => "%named-list-p",
                    Representation::Vector => "%named-vector-p",
                };
                args.push(this.constant(index));
                this.call_library(function, args)
            })?;
        }
        let Some(name) = self.options.copier else { return Ok(()) };
        self.define_with(this, name, |this, [value]| {
            if representation != Representation::Instance {
                return this.call_library("copy-seq", vec![value]);
            }
            let args = vec![value, this.constant(structure)];
            this.call_library("%copy-structure", args)
        })
    }

    /// Defines a function of `N` arguments, from the code that reads each of them.
    fn define_with<const N: usize>(
        &mut self,
        this: &mut Expander,
        name: Symbol,
        body: impl FnOnce(&mut Expander, [Expr; N]) -> Expr,
    ) -> Result<()> {
        let start = this.start();
        let variables = [(); N].map(|()| this.new_var());
        let arguments = variables.map(|variable| this.local(variable));
        let body = body(this, arguments);
        let function = this.close(start, name.into(), variables.into(), body);
        self.define(this, name, None, function)
    }

    /// Defines a function that `help` tells of.
    fn define(
        &mut self,
        this: &mut Expander,
        name: Symbol,
        lambda_list: Option<Syntax>,
        function: Expr,
    ) -> Result<()> {
        self.install(this, name, function)?;
        let parameters = lambda_list.map_or(this.span.part(0..0), |given| given.span);
        this.world_mut().functions.headers.insert(name, (parameters, self.doc));
        Ok(())
    }

    fn install(&mut self, this: &mut Expander, name: Symbol, function: Expr) -> Result<()> {
        this.claim_name(name, this.span)?;
        let args = vec![this.constant(name), function];
        self.steps.push(this.call_library("%defun", args));
        Ok(())
    }
}

impl Expander<'_> {
    /// A new list, which lasts until the expansion has ended.
    fn built(&mut self, parts: &[Value]) -> Value {
        let list = self.world_mut().heap.list(parts);
        self.evaluator.keep(list);
        list
    }

    fn quotation(&mut self, value: Value) -> Value {
        self.built(&[Symbol::QUOTE.into(), value])
    }
}
