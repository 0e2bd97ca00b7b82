//! The forms that define functions and globals.

use super::{Definition, Form, Kind, Shape, Walk, skip};

impl Walk {
    pub(super) fn defining_form(
        &mut self,
        operator: &str,
        form: Form,
        operands: &[Form],
    ) -> Option<Shape> {
        let (name, rest) = (*operands.first()?, skip(operands, 1));
        match operator {
            "defun" => self.define_function(name, Kind::Function, form, rest),
            "defmacro" | "define-modify-macro" => {
                self.define_function(name, Kind::Macro, form, rest)
            }
            "def-relation" => self.define_function(name, Kind::Relation, form, rest),
            "deftype" => self.define_function(name, Kind::Setting, form, rest),
            "def-daemon" => {
                self.bind_unwritten("self", Kind::Local, name, Shape::Unknown);
                self.define_function(name, Kind::Daemon, form, rest);
            }
            "defvar" | "defparameter" | "defconstant" => {
                let definition = self.define(name, Kind::Variable, form);
                self.give_value(definition, rest.first().copied());
                self.amend(definition, |own| {
                    own.documentation = rest.get(1).and_then(|doc| doc.string())
                });
            }
            "def-catalogue" => self.catalogue(name, form, rest),
            "defstruct" => self.structure(name, form, rest),
            "setq" | "setf" | "psetq" | "psetf" => {
                operands
                    .chunks(2)
                    .for_each(|pair| self.assign(pair[0], pair.get(1).copied(), form));
            }
            _ => return None,
        }
        Some(Shape::Unknown)
    }

    /// A macro such as `def-widget` or `defwidget` presumably defines its first operand.
    pub(super) fn presumed_definition(
        &mut self,
        operator: &str,
        form: Form,
        operands: &[Form],
    ) -> Option<Shape> {
        let is_definer = match self.has_defined(operator, Kind::Macro) {
            true => operator.starts_with("def") && !operator.starts_with("default"),
            false => operator.starts_with("def-") || operator.starts_with("define-"),
        };
        self.define(*operands.first().filter(|_| is_definer)?, Kind::Presumed, form)?;
        self.body(skip(operands, 1));
        Some(Shape::Unknown)
    }

    fn define_function(&mut self, name: Form, kind: Kind, form: Form, rest: &[Form]) {
        // The function `(setf corner)` is what `(setf (corner x) y)` calls.
        let name = name.parts().pop().unwrap_or(name);
        let definition = self.define(name, kind, form);
        self.function(definition, rest);
    }

    /// An assignment defines a global, unless the name is local or may be a slot.
    fn assign(&mut self, target: Form, value: Option<Form>, form: Form) {
        self.expression(target);
        let name = target.symbol();
        let local = name.as_ref().and_then(|name| self.local(name, Kind::Local));
        let is_global = local.is_none() && self.local("self", Kind::Receiver).is_none();
        let definition = match name {
            Some(name) if is_global => {
                let mut global =
                    Definition::new(name.into(), Kind::Assignment, target.place(), form.place());
                global.is_in_outline = !self.is_in_function
                    && !self.has_defined(&global.name, Kind::Variable)
                    && self.listed_globals.insert(global.name.clone());
                Some(self.index.add_definition(global))
            }
            _ => local.filter(|&own| self.index.definitions[own].shape == Shape::Unknown),
        };
        self.give_value(definition, value);
    }

    /// Walks the value of a variable, which then has its shape.
    fn give_value(&mut self, variable: Option<usize>, value: Option<Form>) {
        let Some(value) = value else { return };
        let shape = self.value_with_options(value, variable);
        self.amend(variable, |own| own.shape = shape);
    }
}
