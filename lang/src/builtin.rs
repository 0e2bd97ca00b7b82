//! Functions written in Rust.
//!
//! A built-in that needs a COOL function called, or a choice made, leaves a [`Request`] and
//! returns. The machine carries it out in an ordinary frame, where `amb` and limits work.

use crate::bytecode::FunctionId;
use crate::{Error, Machine, Result, World};
use cool_objects::{Symbol, Value};
use std::ops::RangeInclusive;
use std::rc::Rc;

#[derive(Clone, Copy)]
pub(crate) enum Body {
    Plain(fn(&mut World, &[Value]) -> Result<Value>),
    Control(ControlBody),
    /// One of the embedding program's closures, by its index.
    Hosted(usize),
}

pub(crate) type HostedBody = Rc<dyn Fn(&mut Machine, &[Value]) -> Result<Value>>;

pub(crate) type ControlBody = fn(&mut Machine, &[Value]) -> Result<Value>;

/// A function written in Rust. The machine checks the number of arguments against the signature.
#[derive(Clone, Copy)]
pub struct Builtin {
    pub(crate) signature: &'static str,
    pub(crate) doc: &'static str,
    pub(crate) body: Body,
    pub(crate) fewest: usize,
    pub(crate) most: usize,
    name_end: usize,
}

impl Builtin {
    /// A function of the world alone. `signature` reads like `(name a &optional b &rest c)`.
    /// A name that starts with `%` is private to the library.
    pub const fn new(
        signature: &'static str,
        doc: &'static str,
        body: fn(&mut World, &[Value]) -> Result<Value>,
    ) -> Self {
        Self::parse(signature, doc, Body::Plain(body))
    }

    /// A function that also needs the stack or the compiler. It is slower to call.
    pub const fn control(
        signature: &'static str,
        doc: &'static str,
        body: fn(&mut Machine, &[Value]) -> Result<Value>,
    ) -> Self {
        Self::parse(signature, doc, Body::Control(body))
    }

    const fn parse(signature: &'static str, doc: &'static str, body: Body) -> Self {
        let text = signature.as_bytes();
        let (mut fewest, mut most, mut optional) = (0, 0_usize, false);
        let mut name_end = text.len() - 1;
        let mut at = 0;
        while at < text.len() {
            if text[at] == b' ' {
                if at < name_end {
                    name_end = at;
                }
                match (text[at + 1], text[at + 2]) {
                    (b'&', b'o') => optional = true,
                    (b'&', _) => (optional, most) = (true, usize::MAX),
                    _ => (fewest, most) = (fewest + !optional as usize, most.saturating_add(1)),
                }
            }
            at += 1;
        }
        Self { signature, doc, body, fewest, most, name_end }
    }

    pub(crate) fn name(&self) -> &'static str {
        &self.signature[1..self.name_end]
    }
}

/// The values that a generator has not yet given.
#[derive(Clone, Copy, Debug)]
pub enum Alternatives {
    /// The integers from the first to the second, inclusive. Both are fixnums.
    Between(i64, i64),
    /// The members of a list.
    Members(Value),
}

/// How a built-in ended, if it did not fail.
pub(crate) enum Reply {
    Value(Value),
    /// It has left a [`Request`] in the world.
    Requested,
}

impl Reply {
    /// Decodes what a built-in returned. The two cases share one word, so that a built-in's result
    /// fits in two processor registers.
    #[inline(always)]
    pub(crate) fn of(returned: Value) -> Self {
        if returned == Value::PENDING { Self::Requested } else { Self::Value(returned) }
    }
}

/// What a built-in asks the machine to do in its place.
pub(crate) enum Request {
    /// `in_place` lets the call take over the caller's frame when that is in tail position.
    Call {
        function: Value,
        in_place: bool,
    },
    Send {
        selector: Symbol,
    },
    Choose(Alternatives),
    /// The arguments are the built-in's values.
    Values,
    Fail,
    /// The built-in has moved the machine elsewhere itself.
    Moved,
}

impl World {
    /// Binds a name to a Rust closure, as `defun` would. `arity` must not be empty.
    pub fn define_hosted(
        &mut self,
        text: &str,
        arity: RangeInclusive<usize>,
        body: impl Fn(&mut Machine, &[Value]) -> Result<Value> + 'static,
    ) -> Result<()> {
        let name = self.heap.intern(text);
        if self.is_reserved(name) {
            return Err(Error::new(format!("`{text}` is reserved, and cannot name a function")));
        }
        let functions = &mut self.functions;
        let function = Value::builtin(functions.builtins.len());
        let unnamed = Builtin::parse("(%hosted)", "", Body::Hosted(functions.hosted.len()));
        functions.builtins.push(Builtin { fewest: *arity.start(), most: *arity.end(), ..unnamed });
        functions.hosted.push((name, Rc::new(body)));
        functions.macros.remove(&name);
        functions.headers.remove(&name);
        functions.redefined.insert(name);
        self.structures.shortcuts.remove(&name);
        self.define_function(name, function);
        Ok(())
    }

    /// Gives the library's built-in of this name another body, which may use the machine. So only
    /// the runs that need that pay for the slower call.
    pub fn replace_builtin(
        &mut self,
        name: &str,
        body: fn(&mut Machine, &[Value]) -> Result<Value>,
    ) {
        if let Some(builtin) = self.functions.builtins.iter_mut().find(|own| own.name() == name) {
            builtin.body = Body::Control(body);
        }
    }

    #[inline]
    pub(crate) fn request(&mut self, request: Request, args: &[Value]) -> Result<Value> {
        self.request = request;
        self.request_args.clear();
        // A loop, because calling `memcpy` costs more than copying a few words.
        args.iter().for_each(|&arg| self.request_args.push(arg));
        Ok(Value::PENDING)
    }

    /// Ends a built-in by calling `function`, whose value becomes its own.
    pub fn then_call(&mut self, function: Value, args: &[Value]) -> Result<Value> {
        self.request(Request::Call { function, in_place: true }, args)
    }

    /// Ends a built-in by calling the library's function of this name.
    pub fn delegate(&mut self, name: &str, args: &[Value]) -> Result<Value> {
        let function = self.library_function(name);
        self.request(Request::Call { function, in_place: false }, args)
    }

    /// The library's function of this name or, if it is not compiled yet, a stand-in to call.
    pub fn library_function(&mut self, name: &str) -> Value {
        let name = self.heap.intern(name);
        match self.functions.get(FunctionId::library(name)).value {
            Value::UNBOUND => self.heap.list(&[Symbol::LIBRARY.into(), name.into()]),
            function => function,
        }
    }

    /// Ends a built-in by sending a message to the first of `args`.
    pub fn then_send(&mut self, selector: Symbol, args: &[Value]) -> Result<Value> {
        self.request(Request::Send { selector }, args)
    }

    /// Ends a built-in by making a choice.
    pub fn then_choose(&mut self, alternatives: Alternatives) -> Result<Value> {
        self.request(Request::Choose(alternatives), &[])
    }

    /// Ends a built-in by backtracking.
    pub fn then_fail(&mut self) -> Result<Value> {
        self.request(Request::Fail, &[])
    }
}
