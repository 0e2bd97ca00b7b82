//! Reporting an undefined function in place of an error in its arguments.
//!
//! The arguments of a call are evaluated before its function is looked up, because they may define
//! it. A test before them would slow every call. Instead each compiled function lists its calls of
//! functions that were not defined yet, and the list is read only when there is an error.

use super::{Cpu, Machine};
use crate::bytecode::Op;
use crate::{Error, Span};
use cool_objects::{Symbol, Value};

/// Keeps the cost of an error the same at any depth.
const MOST_FRAMES: usize = 200;

impl Machine {
    /// The error with its call trace. If it ends the evaluation of the arguments of a function
    /// that is undefined, that is the error instead.
    #[cold]
    pub(super) fn locate_error(&mut self, error: Error) -> Error {
        let is_new = error.trace.is_empty() && error.kind.may_come_of_unknown_operator();
        let Some((name, call, at)) = is_new.then(|| self.outermost_undefined_call()).flatten()
        else {
            return self.with_trace(error);
        };
        let error = self.world.undefined_function(name, Some(call)).at(call);
        let running = std::mem::replace(&mut self.cpu, at);
        let error = self.with_trace(error);
        self.cpu = running;
        error
    }

    /// The name and the place of such a call, and the processor as it would be when making it. A
    /// call outside the innermost handler does not count, since the error never leaves that.
    fn outermost_undefined_call(&self) -> Option<(Symbol, Span, Cpu)> {
        let handled = self.handler_depth();
        let frames = self.frames_from(self.cpu).take(MOST_FRAMES);
        let mut outermost = None;
        for cpu in frames.take_while(|cpu| handled.is_none_or(|depth| cpu.depth > depth)) {
            let Some(code) = self.world.code(self.stack[cpu.frame]) else { continue };
            let offset = (cpu.address - 1).wrapping_sub(code.entry.address);
            // An inner call ends first, and so is listed first.
            for call in code.early_calls.iter().filter(|call| call.contains(&offset)) {
                let address = code.entry.address + call.end;
                let last = address as usize - 1;
                if let Some(name) = self.undefined_callee(self.program.ops[last]) {
                    outermost = Some((name, self.program.spans[last], Cpu { address, ..cpu }));
                }
            }
        }
        outermost
    }

    /// A function whose `defun` has been compiled does not count: the error may be what kept that
    /// from running.
    fn undefined_callee(&self, op: Op) -> Option<Symbol> {
        let (Op::CallNamed { function, .. } | Op::TailCallNamed { function, .. }) = op else {
            return None;
        };
        let (name, functions) = (function.name(), &self.world.functions);
        let is_coming =
            functions.redefined.contains(&name) && !functions.macros.contains_key(&name);
        (!self.world.has_function(name) && !is_coming).then_some(name)
    }

    /// The error for the variable that the last instruction read.
    pub(super) fn unbound_here(&self, name: Symbol, receiver: Value) -> Error {
        let place = self.program.spans[self.cpu.address as usize - 1];
        self.world.unbound_variable_at(name, receiver, Some(place))
    }
}
