//! Evaluating forms among the variables of the frame in which the stepper has stopped.

use super::Machine;
use crate::bytecode::Home;
use crate::{Error, Form, Reading, Result, Span};
use cool_objects::{Symbol, Value};

impl Machine {
    /// The variables in scope at the next instruction, outermost first.
    pub(super) fn local_variables(&self) -> Vec<(Symbol, Value)> {
        let (world, function) = (&self.world, self.stack[self.cpu.frame]);
        let locals = world.code(function).into_iter().flat_map(|code| &code.locals);
        let mut variables = Vec::new();
        for local in locals.filter(|local| local.scope.contains(&self.cpu.address)) {
            let stored = match local.home {
                Home::Register(register) => self.stack[self.cpu.frame + usize::from(register)],
                Home::Captured(index) => world
                    .heap
                    .as_closure(function)
                    .map_or(Value::NIL, |closure| closure.captured[usize::from(index)]),
            };
            variables.retain(|&(shadowed, _)| shadowed != local.name);
            variables.push((local.name, world.heap.cell_value(stored).unwrap_or(stored)));
        }
        variables
    }

    /// The class of the running method. For a function inside a method, it is the receiver's.
    fn method_class(&self) -> Option<Symbol> {
        let (world, variables) = (&self.world, self.local_variables());
        let &(_, receiver) = variables.iter().find(|&&(name, _)| name == Symbol::SELF)?;
        let own = world.classes[world.class_of(receiver).ok()?].name;
        let name = world.code(self.stack[self.cpu.frame])?.name;
        Some(world.heap.iter(name).nth(1).and_then(Value::as_symbol).unwrap_or(own))
    }

    /// Whether the text is a plain word that has no value here, and so was meant as a command.
    pub(super) fn is_unknown_word(&self, text: &str) -> bool {
        let world = &self.world;
        let has_value = |name: Symbol| {
            let is_in_reach = |&(own, value): &(Symbol, Value)| {
                let class = world.class_of(value).ok().filter(|_| own == Symbol::SELF);
                own == name || class.is_some_and(|class| world.classes[class].slot(name).is_some())
            };
            world.is_constant(name)
                || world.heap.global(name) != Value::UNBOUND
                || self.local_variables().iter().any(is_in_reach)
        };
        text.chars().all(char::is_alphabetic)
            && !world.heap.symbols().find(text).is_some_and(has_value)
    }

    /// Evaluates the forms that start on a line, and prints their values. An error is reported, and
    /// ends the stepping only if it must end the run.
    pub(super) fn evaluate_in_frame(&mut self, line: &str) -> Result<()> {
        let mut text = format!("{line}\n");
        while self.is_unfinished(&text) {
            self.world.io.write("      ")?;
            let Some(more) = self.world.io.read_line()? else { break };
            text += &more;
        }
        let origin = self.world.sources.add("step", text.clone())?;
        let stepper = std::mem::take(&mut self.stepper);
        let result = self.print_values(&text, origin);
        self.stepper = stepper;
        let result = result.or_else(|error| self.report_in_stepper(error, origin));
        self.world.sources.release(origin);
        result
    }

    fn print_values(&mut self, text: &str, origin: Span) -> Result<()> {
        let mut reading =
            Reading::new(text, origin, self.world.limits.nesting).within(self.world.budget());
        while let Some(form) = reading.next_form(&mut self.world.heap)? {
            let (span, source) = (form.span, self.world.sources.quote(form.span));
            let values = self.values_in_frame(form).map_err(|error| error.at(span))?;
            self.world.show_values(&values, &source, &source)?;
        }
        Ok(())
    }

    fn values_in_frame(&mut self, mut form: Form) -> Result<Vec<Value>> {
        let (names, values): (Vec<Value>, Vec<Value>) = self
            .local_variables()
            .into_iter()
            .map(|(name, value)| (Value::from(name), value))
            .unzip();
        let class = self.method_class().map_or(Value::NIL, Value::from);
        let heap = &mut self.world.heap;
        let parts = [heap.intern("%in-frame").into(), heap.list(&names), class, form.value];
        form.value = heap.list(&parts);
        // A call trace takes a frame's place from the instruction before its address.
        self.cpu.address += 1;
        let result = self.keeping(&values, |this| {
            let maker = this.compile(&form)?;
            let function = this.call(maker, &[])?;
            this.call(function, &values)
        });
        self.cpu.address -= 1;
        self.world.list(result?)
    }

    fn report_in_stepper(&mut self, mut error: Error, typed: Span) -> Result<()> {
        if error.kind.is_fatal() {
            return Err(error);
        }
        // The calls that are being stepped through had no part in it.
        let is_typed = |span: Span| (typed.start..=typed.end).contains(&span.start);
        let outermost = error.trace.iter().rposition(|call| is_typed(call.span));
        if let Some(outermost) = outermost {
            error.trace.truncate(outermost + 1);
        }
        self.world.io.flush()?;
        self.world.io.note(&self.world.sources.report(&error, false));
        Ok(())
    }
}
