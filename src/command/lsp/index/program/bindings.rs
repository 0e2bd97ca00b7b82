//! The forms that bind local names. A binding lasts until the walk leaves the form that made it.

use super::{Definition, Form, Kind, Shape, Walk, skip};

impl Walk {
    pub(super) fn binding_form(&mut self, operator: &str, operands: &[Form]) -> Option<Shape> {
        let (first, body) = (*operands.first()?, skip(operands, 1));
        Some(match operator {
            "let" | "prog" | "symbol-macrolet" => {
                self.bind_together(&first.children());
                self.body(body)
            }
            "let*" | "prog*" => {
                first.children().chunks(1).for_each(|binding| self.bind_together(binding));
                self.body(body)
            }
            "do" | "do*" => self.do_loop(&first.children(), body, operator == "do*"),
            "dolist" | "dotimes" => {
                self.bind_together(&[first]);
                self.body(skip(&first.children(), 2));
                self.body(body);
                Shape::Unknown
            }
            "with-open-file"
            | "with-open-stream"
            | "with-output-to-string"
            | "with-input-from-string" => {
                self.body(skip(&first.children(), 2));
                self.bind_together(&[first]);
                self.body(body)
            }
            "destructuring-bind" | "multiple-value-bind" => {
                self.operand(body, 0);
                self.lambda_list(first);
                self.body(skip(body, 1))
            }
            "multiple-value-setq" => {
                self.body(&first.parts());
                self.body(body)
            }
            "lambda" => {
                self.function(None, operands);
                Shape::Unknown
            }
            "flet" | "labels" | "macrolet" => {
                self.local_functions(&first.children(), operator == "labels");
                self.body(body)
            }
            "handler-case" => {
                for clause in body {
                    self.function(None, skip(&clause.children(), 1));
                }
                self.expression(first)
            }
            _ => return None,
        })
    }

    /// Brings a definition into scope.
    pub(super) fn enter(&mut self, definition: Option<usize>, shape: Shape) {
        let outer = self.scope;
        self.amend(definition, |own| {
            (own.outer, own.shape, own.is_in_outline) = (outer, shape, false)
        });
        self.scope = definition.or(outer);
    }

    pub(super) fn bind(&mut self, name: Form, form: Form, shape: Shape) {
        let definition = self.define(name, Kind::Local, form);
        self.enter(definition, shape);
    }

    /// Binds a name that is not written where it is bound, such as `self`.
    pub(super) fn bind_unwritten(&mut self, name: &str, kind: Kind, form: Form, shape: Shape) {
        let definition = Definition::new(name.into(), kind, form.place(), form.place());
        let position = self.index.add_definition(definition);
        self.enter(Some(position), shape);
    }

    /// Binds every variable in a tree.
    pub(super) fn bind_pattern(&mut self, pattern: Form, shape: Shape) {
        let shape = if pattern.is_list() { Shape::Unknown } else { shape };
        for part in pattern.with_descendants() {
            if part.is_atom() && !part.text().starts_with(['&', ':']) && part.text() != "nil" {
                self.bind(part, part, shape);
            }
        }
    }

    /// Bindings such as `(x 1)`, whose values see none of them.
    fn bind_together(&mut self, bindings: &[Form]) {
        let shapes: Vec<_> = bindings.iter().map(|own| self.operand(&own.parts(), 1)).collect();
        for (&binding, shape) in bindings.iter().zip(shapes) {
            if let Some(&name) = binding.parts().first() {
                self.bind(name, binding, shape);
            }
        }
    }

    fn do_loop(&mut self, bindings: &[Form], rest: &[Form], is_sequential: bool) -> Shape {
        if is_sequential {
            bindings.chunks(1).for_each(|binding| self.bind_together(binding));
        } else {
            self.bind_together(bindings);
        }
        for binding in bindings {
            self.body(skip(&binding.parts(), 2));
        }
        self.body(skip(rest, 1));
        rest.first().map_or(Shape::Unknown, |ending| self.body(&ending.parts()))
    }

    fn lambda_list(&mut self, list: Form) {
        let mut has_defaults = false;
        for parameter in list.parts() {
            if parameter.text().starts_with('&') {
                has_defaults = matches!(parameter.text(), "&optional" | "&key" | "&aux");
            } else if has_defaults && parameter.is_list() {
                let parts = parameter.children();
                let shape = self.operand(&parts, 1);
                parts.iter().take(1).for_each(|&variable| self.bind_pattern(variable, shape));
                skip(&parts, 2).iter().for_each(|&flag| self.bind_pattern(flag, Shape::Unknown));
            } else {
                self.bind_pattern(parameter, Shape::Unknown);
            }
        }
    }

    /// Walks a lambda list and the body after it, and notes in the definition what they show.
    pub(super) fn function(&mut self, definition: Option<usize>, forms: &[Form]) {
        let Some((&parameters, body)) = forms.split_first() else { return };
        let shape = self.scoped(|walk| {
            walk.is_in_function = true;
            walk.lambda_list(parameters);
            walk.body(body)
        });
        self.amend(definition, |own| {
            (own.header, own.shape) = (Some(parameters.place()), shape);
            // A string that stands alone is the function's value.
            own.documentation =
                body.first().filter(|_| body.len() > 1).and_then(|doc| doc.string());
        });
    }

    fn local_functions(&mut self, functions: &[Form], see_each_other: bool) {
        let outer = self.scope;
        let mut definitions = Vec::new();
        for &function in functions {
            let name = function.parts().first().copied();
            let definition = name.and_then(|name| self.define(name, Kind::LocalFunction, function));
            self.enter(definition, Shape::Unknown);
            definitions.push(definition);
        }
        let inner = self.scope;
        self.scope = if see_each_other { inner } else { outer };
        for (function, definition) in functions.iter().zip(definitions) {
            self.function(definition, skip(&function.children(), 1));
        }
        self.scope = inner;
    }
}
