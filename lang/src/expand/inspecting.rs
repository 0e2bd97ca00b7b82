//! What the debugging tools need of the compiler.

use super::scope::Namespace;
use super::{Expander, SpecialForm, Syntax};
use crate::bytecode::Continuation;
use crate::tree::{Callee, Expr, Node};
use crate::{Error, Result};
use cool_objects::{Symbol, Value};

pub(super) const FORMS: &[SpecialForm] =
    &[SpecialForm::new("(%in-frame variables class form)", "", (3, 3), in_frame)];

/// A function that takes the values of a stopped frame's variables, and lists a form's values
/// among them. Unless the class is `nil`, the frame is a method's, and the form sees the slots of `self`.
fn in_frame(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    this.world_mut().has_receivers = true;
    let start = this.start();
    let (arguments, body) = this.scoped(|this| {
        let mut arguments = Vec::new();
        for form in this.parts(operands[0], "a list of variables")? {
            let (name, var) = (this.symbol(form, "a variable")?, this.new_var());
            this.declare(Namespace::Variable, name, var);
            arguments.push(var);
        }
        let class = operands[1].value.as_symbol().filter(|&class| class != Symbol::NIL);
        this.scope.method = this.scope.find(Namespace::Variable, Symbol::SELF).zip(class);
        this.continued(operands[2], Continuation::Receives).map(|body| (arguments, body))
    })?;
    // The frame's code may keep a variable in several places, or several in one.
    let mut variables = arguments.iter().map(|var| &this.tree.variables[var.0]);
    if let Some(name) = variables.find(|own| own.assigned).and_then(|own| own.name) {
        let name = this.name(name);
        return Err(Error::new(format!("the stepper cannot assign the local variable `{name}`"))
            .help("globals, slots and elements can be assigned".to_owned()));
    }
    let body = this.call_library("%value-list", vec![body]);
    Ok(this.close(start, Value::NIL, arguments, body))
}

impl Expander<'_> {
    /// In `(describe name)` and `(browse name)`, a name that has no value stands for itself.
    pub(super) fn on_bare_name(&mut self, function: Symbol, operand: Syntax) -> Option<Expr> {
        let name = operand.value.as_symbol()?;
        if self.scope.find(Namespace::Variable, name).is_some() {
            return None;
        }
        let mut args = vec![self.constant(name)];
        args.extend(self.receiver_for(name).map(|receiver| self.local(receiver)));
        let argument = self.call_library("%value-or-name", args);
        Some(self.node(Node::Call(Callee::Named(self.function_id(function)), vec![argument])))
    }
}
