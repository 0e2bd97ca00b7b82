//! The functions that read and write a structure's slots, and what calls of them compile to.

use super::Definition;
use crate::expand::scope::Namespace;
use crate::expand::{Expander, Syntax};
use crate::tree::{Callee, Expr, Node};
use crate::world::{Element, Representation, Shortcut, StructureSlot};
use crate::{Error, Result};
use cool_objects::{Symbol, Value};

impl Definition {
    pub(super) fn define_accessors(&mut self, this: &mut Expander) -> Result<()> {
        let mut elements = std::mem::take(&mut self.layout.elements);
        for (index, element) in elements.iter_mut().enumerate() {
            let Element::Slot(slot) = element else { continue };
            this.world().check_interrupt()?;
            let name = format!("{}{}", self.options.prefix, this.name(slot.name));
            let name = this.intern(&name);
            // An included structure's accessor accepts both structures, so it is the one to keep.
            if !slot.inherited_accessors.contains(&name) {
                self.define_reader(this, name, slot, index)?;
                self.define_writer(this, name, slot, index)?;
                slot.inherited_accessors.push(name);
            }
        }
        self.layout.elements = elements;
        Ok(())
    }

    fn define_reader(
        &mut self,
        this: &mut Expander,
        name: Symbol,
        slot: &StructureSlot,
        index: usize,
    ) -> Result<()> {
        let representation = self.layout.representation;
        let [selector, _] = this.world_mut().slot_selectors(self.options.name, slot.name);
        self.define_with(this, name, |this, [structure]| {
            let index = this.constant(Value::count(index));
            match representation {
                Representation::Instance => send(this, selector, vec![structure]),
                Representation::List => this.call_library("nth", vec![index, structure]),
                Representation::Vector => this.call_library("svref", vec![structure, index]),
            }
        })?;
        if representation == Representation::Instance {
            this.world_mut().structures.shortcuts.insert(name, Shortcut::Send(selector));
        }
        Ok(())
    }

    fn define_writer(
        &mut self,
        this: &mut Expander,
        reader: Symbol,
        slot: &StructureSlot,
        index: usize,
    ) -> Result<()> {
        let (name, representation) = (this.writer_name(reader), self.layout.representation);
        if slot.is_read_only || representation == Representation::List {
            let reason = match slot.is_read_only {
                true => "its slot is `:read-only`",
                false => "its structure is a list, and lists are immutable",
            };
            this.world_mut().structures.shortcuts.insert(name, Shortcut::Refuse(reason));
            return Ok(());
        }
        let [_, selector] = this.world_mut().slot_selectors(self.options.name, slot.name);
        self.define_with(this, name, |this, [mut value, structure]| {
            if slot.value_type != Value::T {
                let args = vec![value, this.constant(slot.value_type), this.constant(slot.name)];
                value = this.call_library("%check-slot", args);
            }
            if representation == Representation::Instance {
                return send(this, selector, vec![structure, value]);
            }
            let index = this.constant(Value::count(index));
            this.call_library("%set-svref", vec![value, structure, index])
        })?;
        if representation == Representation::Instance && slot.value_type == Value::T {
            this.world_mut().structures.shortcuts.insert(name, Shortcut::Send(selector));
        }
        Ok(())
    }
}

fn send(this: &mut Expander, selector: Symbol, args: Vec<Expr>) -> Expr {
    this.node(Node::Call(Callee::Send(selector), args))
}

impl Expander<'_> {
    /// A function that a `defun` of the file is going to replace has no shortcut.
    fn accessor_shortcut(&self, name: Symbol) -> Option<Shortcut> {
        let shortcut = *self.world().structures.shortcuts.get(&name)?;
        let is_replaced = self.world().functions.announced.contains(&name)
            || self.scope.find(Namespace::Function, name).is_some();
        (!is_replaced && !self.in_library).then_some(shortcut)
    }

    /// A call of a structure's accessor, as a message.
    pub(in crate::expand) fn structure_read(
        &mut self,
        name: Symbol,
        operands: &[Syntax],
    ) -> Result<Option<Expr>> {
        let (Some(Shortcut::Send(selector)), [_]) = (self.accessor_shortcut(name), operands) else {
            return Ok(None);
        };
        let args = self.exprs(operands)?;
        Ok(Some(send(self, selector, args)))
    }

    /// The selector that reads a place, if the place is a structure's slot that a message may write.
    pub(in crate::expand) fn structure_place(&mut self, reader: Symbol) -> Result<Option<Symbol>> {
        let writer = self.writer_name(reader);
        match (self.accessor_shortcut(reader), self.accessor_shortcut(writer)) {
            (Some(Shortcut::Send(selector)), Some(Shortcut::Send(_))) => Ok(Some(selector)),
            (_, Some(Shortcut::Refuse(reason))) => {
                Err(Error::new(format!("`{}` cannot be assigned: {reason}", self.name(reader))))
            }
            _ => Ok(None),
        }
    }
}
