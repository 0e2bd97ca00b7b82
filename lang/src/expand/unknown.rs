//! Names that may turn out to be undefined.
//!
//! A form with an unknown operator is compiled as a call, since the function may be defined by the
//! time that the call is made. If it never is, the form may have been meant as a macro's, and then
//! whatever is wrong with its operands is beside the point.

use super::scope::Namespace;
use super::{Expander, Syntax};
use crate::mention::{Role, UnknownCall};
use crate::tree::{Callee, Expr, Node};
use crate::world::Clue;
use crate::{Error, Result};
use cool_objects::{Symbol, Value};

impl Expander<'_> {
    /// Whether nothing shows yet that the program has an operator of this name.
    pub(super) fn is_unknown_operator(&self, name: Symbol) -> bool {
        let functions = &self.world().functions;
        !(self.in_library
            || functions.is_operator(name)
            || functions.redefined.contains(&name)
            || functions.announced.contains(&name))
    }

    pub(super) fn unknown_call(
        &mut self,
        name: Symbol,
        head: Syntax,
        operands: &[Syntax],
    ) -> Result<Expr> {
        self.note_function_clue(name);
        let position = self.evaluator.mentions().map(|mentions| mentions.len());
        self.mention(Role::Function, name, head.span, false);
        let args = self.exprs(operands);
        let (form, subject) = (self.span, self.subject(operands));
        if let Some((position, mentions)) = position.zip(self.evaluator.mentions()) {
            // Only the end of a check shows whether some other file defines the function.
            let failure = args.as_ref().err().and_then(|error| error.span);
            let operands = position + 1..mentions.len();
            mentions[position].call = Some(UnknownCall { form, operands, failure, subject });
            return self.named_call(name, args?);
        }
        let args = args.map_err(|error| self.blame_operator(name, error))?;
        self.named_call(name, args)
    }

    fn named_call(&mut self, name: Symbol, args: Vec<Expr>) -> Result<Expr> {
        Ok(self.node(Node::Call(Callee::Named(self.function_id(name)), args)))
    }

    /// The name that the form would define, if it were a definition.
    fn subject(&self, operands: &[Syntax]) -> Option<Symbol> {
        let (heap, first) = (&self.world().heap, operands.first()?.value);
        let name = heap.iter(first).next().unwrap_or(first).as_symbol()?;
        heap.symbols().is_permanent(name).then_some(name)
    }

    /// The error to give in place of one in the operands of an unknown operator.
    fn blame_operator(&self, name: Symbol, in_operands: Error) -> Error {
        let world = self.world();
        if !in_operands.kind.may_come_of_unknown_operator() || !self.is_unknown_operator(name) {
            return in_operands;
        }
        let mut error = world.undefined_function(name, Some(self.span));
        // A function's body may rightly call one that is still to be typed or loaded.
        let may_come_later = self.scope.functions_entered > 0
            && !world.functions.announced_macros.contains(&name)
            && world.function_advice(name, Some(self.span), world).is_none();
        if let Some(place) = in_operands.span.filter(|_| may_come_later) {
            let other = format!(
                "if it is to be defined later, the mistake is at {}: {}",
                world.sources.position(place),
                in_operands.message
            );
            let nearest = error.help.take();
            error.help =
                Some(nearest.map_or(other.clone(), |nearest| format!("{nearest}\n{other}")));
        }
        error
    }

    fn note_function_clue(&mut self, name: Symbol) {
        let clue = if self.scope.find(Namespace::ComingFunction, name).is_some() {
            Some(Clue::DefinedAlongside)
        } else {
            self.scope.find(Namespace::Variable, name).map(|_| Clue::LocalVariable)
        };
        let place = self.span;
        self.world_mut().clues.note(place, name, clue);
    }

    /// Notes what a variable that is not local may have been meant as, unless it has a value.
    pub(super) fn note_variable_clue(&mut self, name: Symbol) {
        let heap = &self.world().heap;
        if self.in_library || heap.global(name) != Value::UNBOUND {
            return;
        }
        let is_in = |namespace, name| self.scope.find(namespace, name).is_some();
        let bracketed = || heap.symbols().find(&format!("[{}", heap.name(name)));
        let clue = if is_in(Namespace::ComingVariable, name) {
            Some(Clue::BoundAlongside)
        } else if is_in(Namespace::Function, name) {
            Some(Clue::LocalFunction)
        } else {
            let is_bound = bracketed().is_some_and(|name| is_in(Namespace::Variable, name));
            is_bound.then_some(Clue::BoundInBrackets)
        };
        let place = self.span;
        self.world_mut().clues.note(place, name, clue);
    }
}
