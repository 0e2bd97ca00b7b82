//! The slow path of each instruction: cache misses, big numbers, errors, and the instructions that
//! change the machine itself.

use super::Machine;
use super::execute::Pause;
use super::invoke::{CallSite, Callee};
use crate::builtin::{Body, ControlBody, Reply};
use crate::bytecode::{Address, FIRST_ARGUMENT, FunctionId, Op, Program, Reg};
use crate::expand::primitive_name;
use crate::tree::Primitive;
use crate::{Error, Result};
use cool_objects::{Symbol, Value};

impl Machine {
    #[inline]
    pub(super) fn handle_pause(&mut self, pause: Pause) -> Result<()> {
        match pause {
            Pause::SlowPath => self.perform(self.last_op()),
            Pause::Requested => self.serve_request(self.call_site_of(self.last_op())),
            Pause::Control(body, count) => self.control(body, count),
            Pause::Backtrack => self.fail(),
            Pause::Failed(error) => Err(error),
            Pause::CheckDue => self.check_limits(),
            Pause::OutOfFuel => {
                self.refuel()?;
                self.cpu.address -= 1;
                Ok(())
            }
            Pause::StackFull => {
                self.reserve(self.cpu.frame);
                Ok(())
            }
        }
    }

    fn last_op(&self) -> Op {
        self.program.ops[self.cpu.address as usize - 1]
    }

    fn get(&self, register: Reg) -> Value {
        self.stack[self.cpu.frame + usize::from(register)]
    }

    pub(super) fn put(&mut self, register: Reg, value: Value) {
        self.stack[self.cpu.frame + usize::from(register)] = value;
    }

    fn call_site_of(&self, op: Op) -> CallSite {
        match op {
            Op::Call { frame, tail, .. } | Op::Send { frame, tail, .. } => CallSite { frame, tail },
            Op::TailCallNamed { frame, .. } => CallSite { frame, tail: true },
            Op::CallNamed { frame, .. } => CallSite { frame, tail: false },
            _ => unreachable!("only calls have a site"),
        }
    }

    fn perform(&mut self, op: Op) -> Result<()> {
        use Primitive::*;
        match op {
            Op::Choose { live, target } => self.choose_branch(live, target)?,
            Op::Underflow => self.underflow(),
            Op::Halt => self.cpu.address = Program::HALT,
            Op::Bind { from, name } => self.bind(name, self.get(from)),
            Op::Unbind => self.leave(),

            Op::Call { frame, count, .. } => {
                self.call_from(op, Callee::Function(self.get(frame)), count)?
            }
            Op::Send { count, selector, .. } => {
                self.call_from(op, Callee::Message(selector), count)?
            }
            Op::CallNamed { count, function, .. } | Op::TailCallNamed { count, function, .. } => {
                let function = self.defined_function(function)?;
                self.call_from(op, Callee::Function(function), count)?;
            }
            Op::Function { to, function } => {
                let function = self.defined_function(function)?;
                self.put(to, function);
            }

            Op::Global { name, .. } => return Err(self.unbound_here(name, Value::NIL)),
            Op::Field { to, object, name } => {
                let value = self.field(self.get(object), name)?;
                self.put(to, value);
            }
            Op::SetField { from, object, name } => {
                self.set_field(self.get(object), name, self.get(from))?
            }

            Op::Add { to, a, b, earlier } => self.combine(to, Add, [a, b], earlier)?,
            Op::AddSmall { to, a, b } => self.compute(to, Add, &[self.get(a), Value::small(b)])?,
            Op::Subtract { to, a, b, earlier } => self.combine(to, Subtract, [a, b], earlier)?,
            Op::Multiply { to, a, b, earlier } => self.combine(to, Multiply, [a, b], earlier)?,
            Op::MultiplySmall { to, a, b } => {
                self.compute(to, Multiply, &[self.get(a), Value::small(b)])?
            }
            Op::Modulo { to, a, b } => self.compute(to, Modulo, &[self.get(a), self.get(b)])?,
            Op::Abs { to, a } => self.compute(to, Abs, &[self.get(a)])?,
            Op::Car { to, a } => self.compute(to, Car, &[self.get(a)])?,
            Op::Cdr { to, a } => self.compute(to, Cdr, &[self.get(a)])?,
            Op::Element { to, array, index } => {
                self.compute(to, Element, &[self.get(array), self.get(index)])?
            }
            Op::SetElement { from, array, index } => {
                self.primitive(SetElement, &[self.get(from), self.get(array), self.get(index)])?;
            }

            Op::Compare { operator, to, a, b } => {
                let value = self.call_primitive(operator.name(), &[self.get(a), self.get(b)])?;
                self.put(to, value);
                self.check_if_due()?
            }
            Op::IfEqual { when, a, b, target } => {
                self.test(Equal, [self.get(a), self.get(b)], when, target)?
            }
            Op::IfLess { when, a, b, target } => {
                self.test(Less, [self.get(a), self.get(b)], when, target)?
            }
            Op::IfEqualSmall { when, a, b, target } => {
                self.test(Equal, [self.get(a), Value::small(b)], when, target)?
            }
            Op::IfLessSmall { when, a, b, target } => {
                self.test(Less, [self.get(a), Value::small(b)], when, target)?
            }
            Op::IfGreaterSmall { when, a, b, target } => {
                self.test(Greater, [self.get(a), Value::small(b)], when, target)?
            }
            Op::Count { counter, .. } => drop(self.world.integer(self.get(counter + 1))?),
            _ => {
                return Err(Error::new(format!(
                    "internal error: {op:?} met an operand that it cannot take"
                )));
            }
        }
        Ok(())
    }

    pub(crate) fn defined_function(&mut self, function: FunctionId) -> Result<Value> {
        self.function(function)?.ok_or_else(|| self.world.undefined_function(function.name(), None))
    }

    /// The arguments also stay in the frame, which keeps them alive.
    #[inline]
    fn control(&mut self, body: ControlBody, count: usize) -> Result<()> {
        const FEW: usize = 6;
        let site = self.call_site_of(self.last_op());
        let args = &self.stack[self.cpu.frame + usize::from(site.frame + FIRST_ARGUMENT)..];
        let value = match args.first_chunk::<FEW>() {
            Some(&few) if count <= FEW => body(self, &few[..count])?,
            _ => {
                let many = args[..count].to_vec();
                body(self, &many)?
            }
        };
        let Reply::Value(value) = Reply::of(value) else { return self.serve_request(site) };
        self.put(site.frame, value);
        self.check_if_due()
    }

    fn call_from(&mut self, op: Op, callee: Callee, count: u16) -> Result<()> {
        let site = self.call_site_of(op);
        let first = self.cpu.frame + usize::from(site.frame + FIRST_ARGUMENT);
        let mut args = self.spare_args.pop().unwrap_or_default();
        args.clear();
        args.extend_from_slice(&self.stack[first..first + usize::from(count)]);
        self.invoke(callee, args, site)
    }

    fn field(&mut self, object: Value, name: Symbol) -> Result<Value> {
        if let Some(class) = self.world.heap.as_instance(object).map(|instance| instance.class()) {
            self.world.plain_slot(class, name);
            if let Some(slot) = self.world.classes[class].slot(name) {
                return self.world.slot_value(object, slot);
            }
        }
        let global = Some(self.world.heap.global(name)).filter(|&value| value != Value::UNBOUND);
        global.ok_or_else(|| self.unbound_here(name, object))
    }

    fn set_field(&mut self, object: Value, name: Symbol, value: Value) -> Result<()> {
        let class = self.world.class_of(object)?;
        match self.world.plain_slot(class, name) {
            Some(index) => self.world.heap.set_slot(object, index, value),
            None => match self.world.classes[class].slot(name) {
                Some(slot) => return Err(self.world.slot_is_not_written(slot)),
                None => self.world.heap.set_global(name, value),
            },
        }
        Ok(())
    }

    fn primitive(&mut self, primitive: Primitive, args: &[Value]) -> Result<Value> {
        self.call_primitive(primitive_name(primitive), args)
    }

    fn call_primitive(&mut self, name: &str, args: &[Value]) -> Result<Value> {
        let function = FunctionId::library(self.world.heap.intern(name));
        let builtin = self.world.functions.get(function).value.as_builtin();
        match builtin.map(|index| self.world.functions.builtins[index].body) {
            Some(Body::Plain(body)) => body(&mut self.world, args),
            _ => Err(self.world.undefined_function(function.name(), None)),
        }
    }

    fn compute(&mut self, to: Reg, primitive: Primitive, args: &[Value]) -> Result<()> {
        let value = self.primitive(primitive, args)?;
        self.put(to, value);
        self.check_if_due()
    }

    /// One step of a sum, a difference or a product. If it brings the form's first quantity, the
    /// plain numbers before that are combined again with it, so that none is rounded.
    fn combine(
        &mut self,
        to: Reg,
        primitive: Primitive,
        [a, b]: [Reg; 2],
        earlier: u8,
    ) -> Result<()> {
        let (so_far, next) = (self.get(a), self.get(b));
        let heap = &self.world.heap;
        let is_number = |value: Value| {
            value.as_fixnum().is_some()
                || heap.as_float(value).is_some()
                || heap.as_big_integer(value).is_some()
        };
        if earlier == 0 || is_number(next) || !is_number(so_far) {
            return self.compute(to, primitive, &[so_far, next]);
        }
        let end = self.cpu.address as usize;
        let mut operands = Vec::new();
        for &step in &self.program.ops[end - 1 - usize::from(earlier)..end] {
            let (left, right) = match step {
                Op::Add { a, b, .. } | Op::Subtract { a, b, .. } | Op::Multiply { a, b, .. } => {
                    (a, self.get(b))
                }
                Op::AddSmall { a, b, .. } if primitive == Primitive::Subtract => {
                    (a, Value::small(-b))
                }
                Op::AddSmall { a, b, .. } | Op::MultiplySmall { a, b, .. } => (a, Value::small(b)),
                _ => unreachable!("the steps of a form are next to each other"),
            };
            if operands.is_empty() {
                operands.push(self.get(left));
            }
            operands.push(right);
        }
        self.compute(to, primitive, &operands)
    }

    fn test(
        &mut self,
        primitive: Primitive,
        args: [Value; 2],
        when: bool,
        target: Address,
    ) -> Result<()> {
        let outcome = self.primitive(primitive, &args)?;
        if self.world.as_test(outcome)? == when {
            self.cpu.address = target;
        }
        Ok(())
    }
}
