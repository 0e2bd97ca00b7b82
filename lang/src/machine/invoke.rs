//! Calls in general: any kind of function, any lambda list, any number of arguments.

use super::Machine;
use super::frames::link;
use crate::builtin::{Body, Reply, Request};
use crate::bytecode::{Entry, FIRST_ARGUMENT, FunctionId, LINK, Parameters, Program, Reg};
use crate::dialects::arguments_advice;
use crate::world::Target;
use crate::{Error, Result, World};
use cool_objects::{Symbol, Value};

#[derive(Clone, Copy)]
pub(super) enum Callee {
    /// A function, a symbol that names one, or `(%library name)`.
    Function(Value),
    /// A message to the first argument.
    Message(Symbol),
}

/// Where in the running frame a call builds its frame and leaves its result.
#[derive(Clone, Copy)]
pub(super) struct CallSite {
    pub(super) frame: Reg,
    pub(super) tail: bool,
}

/// What is left to do for a call.
enum Remaining {
    /// Nothing: the machine is at the instruction that it is to run next.
    Done,
    /// To store this value as the result.
    Result(Value),
    /// To make this call in its place.
    Call(Callee),
}

impl Machine {
    /// Begins a call from Rust, in a frame that returns to `Halt`.
    pub(super) fn start(&mut self, function: Value, args: &[Value]) -> Result<()> {
        self.reserve(self.cpu.frame + 1);
        self.put(0, Value::NIL);
        self.put(1, Value::NIL);
        self.put(1 + LINK, link(Program::HALT, 1));
        self.cpu.frame += 1;
        self.cpu.depth += 1;
        self.call_and_return(function, args)
    }

    /// Makes the running frame tail-call a function. Only the frame's link needs to be valid.
    pub(super) fn call_and_return(&mut self, function: Value, args: &[Value]) -> Result<()> {
        let site = CallSite { frame: FIRST_ARGUMENT, tail: true };
        if let Some(entry) = self.world.code(function).map(|code| code.entry)
            && entry.count as usize == args.len()
        {
            let first = self.open_frame(function, entry, site);
            self.stack[first..].iter_mut().zip(args).for_each(|(register, &arg)| *register = arg);
            return Ok(());
        }
        self.cpu.address = Program::RETURN;
        self.put(0, Value::NIL);
        let mut buffer = self.spare_args.pop().unwrap_or_default();
        buffer.clear();
        buffer.extend_from_slice(args);
        self.invoke(Callee::Function(function), buffer, site)
    }

    pub(super) fn serve_request(&mut self, mut site: CallSite) -> Result<()> {
        if let Request::Call { function, in_place } = self.world.request
            && let Some(entry) = self.world.code(function).map(|code| code.entry)
            && entry.count as usize == self.world.request_args.len()
        {
            let first =
                self.open_frame(function, entry, CallSite { tail: site.tail && in_place, ..site });
            self.stack[first..]
                .iter_mut()
                .zip(&self.world.request_args)
                .for_each(|(register, &arg)| *register = arg);
            return Ok(());
        }
        let mut args = self.spare_args.pop().unwrap_or_default();
        match self.take_request(&mut args, &mut site)? {
            Remaining::Call(callee) => self.invoke(callee, args, site),
            remaining => self.finish(remaining, args, site),
        }
    }

    fn finish(&mut self, remaining: Remaining, args: Vec<Value>, site: CallSite) -> Result<()> {
        self.spare_args.push(args);
        let Remaining::Result(value) = remaining else { return Ok(()) };
        self.put(site.frame, value);
        self.check_if_due()
    }

    fn take_request(&mut self, args: &mut Vec<Value>, site: &mut CallSite) -> Result<Remaining> {
        std::mem::swap(args, &mut self.world.request_args);
        match std::mem::replace(&mut self.world.request, Request::Moved) {
            Request::Call { function, in_place } => {
                site.tail &= in_place;
                return Ok(Remaining::Call(Callee::Function(function)));
            }
            Request::Send { selector } => return Ok(Remaining::Call(Callee::Message(selector))),
            Request::Choose(alternatives) => self.choose_value(site.frame, alternatives)?,
            Request::Values => return Ok(Remaining::Result(self.result_for(args))),
            Request::Fail => self.fail()?,
            Request::Moved => {}
        }
        Ok(Remaining::Done)
    }

    pub(super) fn invoke(
        &mut self,
        mut callee: Callee,
        mut args: Vec<Value>,
        mut site: CallSite,
    ) -> Result<()> {
        loop {
            let remaining = match callee {
                Callee::Message(selector) => self.deliver(selector, &mut args, &mut site)?,
                Callee::Function(function) => self.apply(function, &mut args, &mut site)?,
            };
            if let Remaining::Call(next) = remaining {
                // `(apply #'apply ...)` can go round here without ever running an instruction.
                self.world.check_interrupt()?;
                callee = next;
                continue;
            }
            return self.finish(remaining, args, site);
        }
    }

    fn apply(
        &mut self,
        function: Value,
        args: &mut Vec<Value>,
        site: &mut CallSite,
    ) -> Result<Remaining> {
        if let Some(index) = function.as_builtin() {
            let builtin = self.world.functions.builtins[index];
            if !(builtin.fewest..=builtin.most).contains(&args.len()) {
                let error =
                    self.world.wrong_count(function, builtin.fewest, builtin.most, args.len());
                return Err(error.help(
                    (!builtin.name().starts_with('%'))
                        .then(|| format!("write {}", builtin.signature)),
                ));
            }
            let value = match builtin.body {
                Body::Plain(body) => body(&mut self.world, args)?,
                Body::Control(body) => self.keeping(args, |this| body(this, args))?,
                Body::Hosted(index) => {
                    let body = self.world.functions.hosted[index].1.clone();
                    self.keeping(args, |this| body(this, args))?
                }
            };
            return match Reply::of(value) {
                Reply::Value(value) => Ok(Remaining::Result(value)),
                Reply::Requested => self.take_request(args, site),
            };
        }
        if let Some(closure) = self.world.heap.as_closure(function) {
            self.enter(function, closure.code as usize, args, *site)?;
            return Ok(Remaining::Done);
        }
        let named = match (function.as_symbol(), self.world.heap.as_cons(function)) {
            (Some(name), _) if !self.world.is_constant(name) => {
                match self.world.selector_of(name) {
                    Some(selector) => return Ok(Remaining::Call(Callee::Message(selector))),
                    None => FunctionId::user(name),
                }
            }
            (_, Some((head, name))) if head == Symbol::LIBRARY.into() => FunctionId::library(
                self.world.symbol(self.world.heap.iter(name).next().unwrap_or_default())?,
            ),
            _ => return Err(self.world.expected("a function", function)),
        };
        Ok(Remaining::Call(Callee::Function(
            self.keeping(args, |this| this.defined_function(named))?,
        )))
    }

    fn enter(
        &mut self,
        function: Value,
        code: usize,
        args: &mut Vec<Value>,
        site: CallSite,
    ) -> Result<()> {
        let entry = self.world.functions.codes[code].entry;
        if entry.count as usize != args.len() {
            self.world.arrange(function, code, args)?;
        }
        let first = self.open_frame(function, entry, site);
        self.stack[first..first + args.len()].copy_from_slice(args);
        Ok(())
    }

    /// Enters a function, and returns where on the stack its arguments go.
    #[inline(always)]
    fn open_frame(&mut self, function: Value, entry: Entry, site: CallSite) -> usize {
        if !site.tail {
            self.put(site.frame + LINK, link(self.cpu.address, site.frame));
            self.cpu.frame += usize::from(site.frame);
            self.cpu.depth += 1;
            self.reserve(self.cpu.frame);
        }
        self.put(0, function);
        self.cpu.address = entry.address;
        self.cpu.frame + usize::from(FIRST_ARGUMENT)
    }

    fn deliver(
        &mut self,
        selector: Symbol,
        args: &mut Vec<Value>,
        site: &mut CallSite,
    ) -> Result<Remaining> {
        let world = &mut self.world;
        let Some(&receiver) = args.first() else {
            return Err(Error::new(format!(
                "the message `{}` has no receiver",
                world.heap.name(selector)
            )));
        };
        let target = match world.heap.as_instance(receiver) {
            Some(instance) => world.look_up(instance.class(), selector)?,
            None => Target::Missing(selector),
        };
        Ok(match (target, &args[1..]) {
            (Target::Method(method), _) => Remaining::Call(Callee::Function(method)),
            (Target::Read(slot), []) => Remaining::Result(world.slot_value(receiver, &slot)?),
            (Target::Write(slot), _) if !slot.spec.kind.is_assigned() => {
                return Err(world.slot_is_not_written(&slot));
            }
            (Target::Write(slot), &[value]) => {
                world.heap.set_slot(receiver, slot.index, value);
                Remaining::Result(value)
            }
            (Target::Read(slot) | Target::Write(slot), _) => {
                let slot = world.heap.name(slot.spec.name);
                let help = format!(
                    "read it with (${slot} object), and write it with (${slot}! object value)"
                );
                return Err(Error::new(format!("wrong number of arguments for the slot `{slot}`"))
                    .help(help));
            }
            (Target::Missing(selector), _)
                if world.has_function(selector)
                    && !(receiver.is_instance() && world.is_newer_function(selector)) =>
            {
                site.tail &= world.functions.redefined.contains(&selector);
                Remaining::Call(Callee::Function(selector.into()))
            }
            (Target::Missing(selector), rest)
                if receiver.is_instance() && !world.structures.accesses.contains_key(&selector) =>
            {
                *args = vec![receiver, selector.into(), world.heap.list(rest)];
                Remaining::Call(Callee::Message(Symbol::NOT_FOUND))
            }
            (Target::Missing(selector), _) => return Err(world.not_understood(receiver, selector)),
        })
    }
}

impl World {
    /// Turns the arguments of a call into the registers that its function expects.
    fn arrange(&mut self, function: Value, code: usize, args: &mut Vec<Value>) -> Result<()> {
        let Parameters { required, optional, rest, ref keywords, other_keywords } =
            self.functions.codes[code].parameters;
        let positional = required + optional;
        let most = if rest || keywords.is_some() { usize::MAX } else { positional };
        if !(required..=most).contains(&args.len()) {
            return Err(self.wrong_count(function, required, most, args.len()));
        }
        args.resize(args.len().max(positional), Value::UNBOUND);
        let extra = positional..args.len();
        if rest {
            args.push(self.heap.list(&args[extra.clone()]));
        }
        if let Some(keywords) = keywords {
            let first = args.len();
            args.resize(first + keywords.len(), Value::UNBOUND);
            for at in extra.clone().step_by(2) {
                let position = keywords.iter().position(|&keyword| args[at] == keyword.into());
                if position.is_none()
                    && !other_keywords
                    && !self.excuses_keyword(&args[extra.clone()], args[at])
                {
                    let known: Vec<_> =
                        keywords.iter().map(|&keyword| self.heap.name(keyword)).collect();
                    return Err(self.unknown_keyword(args[at], &known));
                }
                if at + 1 == extra.end {
                    return Err(self.keyword_without_value(args[at]));
                }
                if let Some(position) =
                    position.filter(|position| args[first + position] == Value::UNBOUND)
                {
                    args[first + position] = args[at + 1];
                }
            }
        }
        args.drain(extra);
        Ok(())
    }

    fn wrong_count(&self, function: Value, fewest: usize, most: usize, given: usize) -> Error {
        // A method's receiver is not one of the arguments that its author listed.
        let receivers = usize::from(self.code(function).is_some_and(|code| code.name.is_cons()));
        let [fewest, given] = [fewest, given].map(|count| count.saturating_sub(receivers));
        let (takes, last) = match most {
            usize::MAX => (format!("at least {fewest}"), fewest),
            _ if most - receivers == fewest => (fewest.to_string(), fewest),
            _ => (format!("{fewest} to {}", most - receivers), 0),
        };
        let name = self.function_name(function).unwrap_or_default();
        let is_own = |name| self.functions.redefined.contains(&name);
        let advice = arguments_advice(&name, given)
            .filter(|_| !self.heap.symbols().find(&name).is_some_and(is_own));
        let plural = if last == 1 { "" } else { "s" };
        Error::new(format!(
            "`{}` takes {takes} argument{plural}, but got {given}",
            name.trim_start_matches('%')
        ))
        .help(advice.map(String::from))
    }
}
