//! The slots of a `defstruct`: those that it includes, and then its own.

use super::{Definition, name_and_rest};
use crate::expand::{Expander, Syntax};
use crate::world::{Element, Layout, Representation, StructureSlot};
use crate::{Error, Result};
use cool_objects::{Symbol, Value};
use rustc_hash::FxHashSet;

const SHAPE: &str = "a slot: name, or (name default [:type type] [:read-only t])";

impl Definition {
    /// Fills in the layout, and returns each slot that this very form declares, with its form.
    pub(super) fn lay_out(
        &mut self,
        this: &mut Expander,
        forms: &[Syntax],
    ) -> Result<Vec<(StructureSlot, Syntax)>> {
        self.layout.representation = self.options.representation;
        let mut declared = Vec::new();
        if let Some((&parent, changes)) = self.options.include.clone().split_first() {
            self.layout = self.included(this, parent)?;
            for &form in changes {
                declared.push((self.declare_again(this, form)?, form));
            }
        }
        if self.layout.representation != Representation::Instance {
            let elements = &mut self.layout.elements;
            elements.extend(vec![Element::Filler(Symbol::NIL); self.options.offset]);
            if self.options.is_named {
                self.name_index = elements.len();
                elements.push(Element::Filler(self.options.name));
            }
        }
        let mut names: FxHashSet<_> = self.layout.slots().map(|slot| slot.name).collect();
        for &form in forms {
            let slot = self.slot(this, form)?;
            if !names.insert(slot.name) {
                let message = format!("there is a slot `{}` already", this.name(slot.name));
                return Err(Error::new(message).at(form.span));
            }
            self.layout.elements.push(Element::Slot(slot.clone()));
            declared.push((slot, form));
        }
        Ok(declared)
    }

    fn included(&self, this: &mut Expander, form: Syntax) -> Result<Layout> {
        let parent = this.symbol(form, "a structure's name")?;
        let layout = match this.world().structures.layouts.get(&parent) {
            _ if parent == self.options.name => Err("a structure cannot include itself".into()),
            None => Err(format!("no `defstruct` has defined `{}`", this.name(parent))),
            Some(layout) if layout.representation != self.options.representation => {
                Err(format!("`{}` has a different `:type`", this.name(parent)))
            }
            Some(layout) => Ok(layout.clone()),
        };
        let layout = layout.map_err(|message: String| Error::new(message).at(form.span))?;
        for slot in layout.slots() {
            this.evaluator.keep(slot.default);
            this.evaluator.keep(slot.value_type);
        }
        Ok(layout)
    }

    /// Changes the default of an included slot, and perhaps narrows what may be stored in it.
    fn declare_again(&mut self, this: &mut Expander, form: Syntax) -> Result<StructureSlot> {
        let new = self.slot(this, form)?;
        for element in &mut self.layout.elements {
            if let Element::Slot(slot) = element
                && slot.name == new.name
            {
                slot.default = new.default;
                slot.is_read_only |= new.is_read_only;
                if new.value_type != Value::T {
                    slot.value_type = new.value_type;
                }
                return Ok(slot.clone());
            }
        }
        let message = format!("the included structure has no slot `{}`", this.name(new.name));
        Err(Error::new(message).at(form.span))
    }

    fn slot(&mut self, this: &mut Expander, form: Syntax) -> Result<StructureSlot> {
        let parts = name_and_rest(this, form, SHAPE)?;
        // A slot is not a variable, so it may be called `t`.
        let name = match parts[0].value {
            Value::T => Symbol::T,
            _ => this.symbol(parts[0], "a slot name")?,
        };
        this.world().heap.symbols().pin(name);
        let options: Vec<_> = parts.iter().skip(2).map(|part| part.value).collect();
        let options = this.world().keywords(&options, [":type", ":read-only"]);
        let [value_type, read_only] = options.map_err(|error| {
            error.help(format!("write {}", SHAPE.trim_start_matches("a slot: "))).at(form.span)
        })?;
        Ok(StructureSlot {
            name,
            default: match parts.get(1) {
                Some(&default) => self.default(this, name, default)?,
                None => Value::NIL,
            },
            value_type: value_type.unwrap_or(Value::T),
            is_read_only: read_only.is_some_and(|value| !value.is_nil()),
            inherited_accessors: Vec::new(),
        })
    }

    /// A default that must be computed gets a function of its own. So it sees the variables around
    /// this `defstruct`, and no others, in whichever constructor it is needed.
    fn default(&mut self, this: &mut Expander, slot: Symbol, form: Syntax) -> Result<Value> {
        let is_constant = match (form.value.as_symbol(), this.world().heap.as_cons(form.value)) {
            (Some(name), _) => this.world().is_constant(name),
            (_, Some((head, _))) => head == Symbol::QUOTE.into(),
            _ => true,
        };
        if is_constant {
            // A bare keyword might be taken for an option of the class's slot.
            let is_bare = form.value.as_symbol().is_some();
            return Ok(if is_bare { this.quotation(form.value) } else { form.value });
        }
        let name = format!("%default {} of {}", slot.index(), self.options.name.index());
        let (name, start) = (this.intern(&name), this.start());
        let body = this.expr(form)?;
        let function = this.close(start, slot.into(), Vec::new(), body);
        self.install(this, name, function)?;
        Ok(this.built(&[name.into()]))
    }
}
