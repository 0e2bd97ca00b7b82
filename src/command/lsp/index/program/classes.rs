//! Classes with their slots, methods and constraints, and the forms that make and use instances.

use super::{Form, Kind, Role, Shape, Walk, skip};
use cool_lang::{Lexeme, slot_words};
use std::collections::HashSet;

/// How many parts are presumed, if their number is computed.
const PRESUMED_PARTS: usize = 1;

impl Walk {
    pub(super) fn object_form(
        &mut self,
        operator: &str,
        form: Form,
        operands: &[Form],
    ) -> Option<Shape> {
        let (first, rest) = (*operands.first()?, skip(operands, 1));
        Some(match operator {
            "def-class" => self.class(first, form, rest),
            "def-method" => {
                let method = self.member_of_class(first, Kind::Method, form);
                self.function(method, rest);
                Shape::Unknown
            }
            "def-constraint" => {
                let constraint = self.member_of_class(first, Kind::Constraint, form);
                self.body(rest);
                self.amend(constraint, |own| {
                    own.documentation = rest.get(2).and_then(|why| why.string())
                });
                Shape::Unknown
            }
            "new" | "make" | "derive" => {
                let instance = self.instance_of(first);
                self.slot_values(instance, rest)
            }
            "make-instance" | "facts" => {
                let quoted = first.after(Lexeme::Quote)?;
                let instance = self.instance_of(quoted);
                self.slot_values(instance, rest)
            }
            "modify" => {
                let instance = self.expression(first);
                self.slot_values(instance, rest)
            }
            "send" => {
                let receiver = self.operand(rest, 0);
                self.body(skip(rest, 1));
                self.mention(first, Role::Selector(receiver))
            }
            "run-super" => {
                let receiver = self.local("self", Kind::Receiver);
                let class = match receiver.map(|own| self.index.definitions[own].shape) {
                    Some(Shape::Instance { class }) => Shape::Inherited { class },
                    _ => Shape::Unknown,
                };
                self.body(rest);
                self.mention(first, Role::Selector(class))
            }
            "run-at" => {
                let class = rest.first().map_or(Shape::Unknown, |&class| self.instance_of(class));
                self.body(skip(rest, 1));
                self.mention(first, Role::Selector(class))
            }
            "choice" => {
                let options = self.expression(first);
                self.body(rest);
                options
            }
            _ => return None,
        })
    }

    /// Walks a class's name, or else a form that computes one.
    pub(super) fn instance_of(&mut self, class: Form) -> Shape {
        let class = class.after(Lexeme::Quote).filter(|name| name.is_atom()).unwrap_or(class);
        let is_computed =
            class.symbol().is_none_or(|name| self.local(&name, Kind::Local).is_some());
        if is_computed {
            self.expression(class);
            return Shape::Unknown;
        }
        self.note(class, Role::Class).map_or(Shape::Unknown, |class| Shape::Instance { class })
    }

    /// Walks `:slot value...`, and gives the instance back.
    fn slot_values(&mut self, instance: Shape, operands: &[Form]) -> Shape {
        // A keyword that is being typed has no value yet, so the pairs may be out of step.
        for &operand in operands {
            match operand.is_keyword() {
                true => self.mention(operand, Role::SlotKeyword(instance)),
                false => self.expression(operand),
            };
        }
        instance
    }

    /// Defines the name in `(name Class)`, and brings `self` into scope.
    fn member_of_class(&mut self, header: Form, kind: Kind, form: Form) -> Option<usize> {
        let parts = header.parts();
        let definition = self.define(*parts.first()?, kind, form);
        let class = parts.get(1).copied();
        let instance = class.map_or(Shape::Unknown, |class| self.instance_of(class));
        self.amend(definition, |own| own.owner = class.and_then(Form::symbol).map(String::from));
        self.bind_unwritten("self", Kind::Receiver, class.unwrap_or(header), instance);
        definition
    }

    /// Defines a class, whose instances then have the shape that this gives too.
    pub(super) fn define_class(&mut self, name: Form, form: Form) -> Option<(usize, Shape)> {
        let class = self.define(name, Kind::Class, form)?;
        Some((class, Shape::Instance { class: self.index.occurrences.len() - 1 }))
    }

    /// Of a class's definitions, only the last holds.
    pub(super) fn mark_replaced_classes(&mut self) {
        let definitions = &mut self.index.definitions;
        let mut later_names = HashSet::new();
        for class in definitions.iter_mut().rev().filter(|own| own.kind == Kind::Class) {
            class.is_replaced = !later_names.insert(class.name.clone());
        }
        for position in 0..definitions.len() {
            if let Some(parent) = definitions[position].parent {
                definitions[position].is_replaced = definitions[parent].is_replaced;
            }
        }
    }

    pub(super) fn inherit(&mut self, class: usize, superclass: Form) {
        self.note(superclass, Role::Class);
        self.index.definitions[class].superclasses.extend(superclass.symbol().map(String::from));
    }

    fn class(&mut self, header: Form, form: Form, rest: &[Form]) -> Shape {
        let header = header.parts();
        let Some(&name) = header.first() else { return Shape::Unknown };
        let Some((class, instance)) = self.define_class(name, form) else { return Shape::Unknown };
        for superclass in skip(&header, 1).iter().flat_map(|list| list.parts()) {
            self.inherit(class, superclass);
        }
        for declaration in rest.iter().flat_map(|slots| slots.parts()) {
            let slot = self.define_slot(class, declaration);
            let in_method = |walk: &mut Self, form: Form| {
                walk.scoped(|walk| {
                    walk.bind_unwritten("self", Kind::Receiver, name, instance);
                    walk.expression(form);
                })
            };
            self.slot_options(slot, skip(&declaration.parts(), 1), in_method);
        }
        Shape::Unknown
    }

    pub(super) fn define_slot(&mut self, class: usize, declaration: Form) -> Option<usize> {
        let slot = self.define(*declaration.parts().first()?, Kind::Slot, declaration);
        let owner = self.index.definitions[class].name.clone();
        self.amend(slot, |own| (own.parent, own.owner) = (Some(class), Some(owner)));
        slot
    }

    /// Walks what follows a slot's name. `in_method` walks a form that sees the other slots.
    fn slot_options(
        &mut self,
        slot: Option<usize>,
        parts: &[Form],
        in_method: impl Fn(&mut Self, Form),
    ) {
        let (mut keyword, mut shape) = ("", Shape::Unknown);
        for (position, &part) in parts.iter().enumerate() {
            if part.is_keyword() {
                self.note(part, Role::SlotOption);
                keyword = slot_words().find(|&word| word == part.text()).unwrap_or_default();
                continue;
            }
            match std::mem::take(&mut keyword) {
                ":one-of" => shape = self.value_with_options(part, slot),
                ":optional" => shape = self.instance_of(part),
                ":parts" => {
                    let most = parts.get(position + 2).and_then(|most| most.text().parse().ok());
                    if let Shape::Instance { class } = self.instance_of(part) {
                        shape = Shape::Parts { class, most: most.unwrap_or(PRESUMED_PARTS) };
                    }
                }
                ":is" | ":when" => in_method(self, part),
                ":description" => {
                    self.expression(part);
                    self.amend(slot, |own| own.documentation = part.string());
                }
                "" | ":R" if shape == Shape::Unknown => shape = self.expression(part),
                _ => _ = self.expression(part),
            }
        }
        self.amend(slot, |own| own.shape = shape);
    }
}
