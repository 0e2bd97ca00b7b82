//! The machine's instructions.
//!
//! A frame is a window of registers. Register 0 holds the running function and receives the
//! result, register 1 links to the caller, and the arguments follow. A call builds the new frame
//! on top of the caller's temporaries, so nothing is copied.

use crate::Span;
use cool_objects::{Symbol, Value};

pub(crate) type Reg = u16;
pub(crate) type Address = u32;

pub(crate) const LINK: Reg = 1;
pub(crate) const FIRST_ARGUMENT: Reg = 2;

/// A name's binding as a function. The library has its own, which programs cannot change.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct FunctionId(u32);

impl FunctionId {
    pub(crate) fn user(name: Symbol) -> Self {
        Self(name.index() as u32 * 2)
    }

    pub(crate) fn library(name: Symbol) -> Self {
        Self(name.index() as u32 * 2 + 1)
    }

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn name(self) -> Symbol {
        Symbol::from_index(self.index() / 2)
    }
}

/// A value in two halves, which keeps instructions free of padding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed([u32; 2]);

impl Packed {
    pub(crate) fn new(value: Value) -> Self {
        Self([value.to_bits() as u32, (value.to_bits() >> 32) as u32])
    }

    #[inline(always)]
    pub(crate) fn value(self) -> Value {
        Value::from_bits(u64::from(self.0[0]) | u64::from(self.0[1]) << 32)
    }
}

/// A comparison jumps when its result equals `when`. A `frame` is the first register of the
/// callee's frame.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    Move {
        to: Reg,
        from: Reg,
    },
    Load {
        to: Reg,
        value: Packed,
    },
    Global {
        to: Reg,
        name: Symbol,
    },
    SetGlobal {
        from: Reg,
        name: Symbol,
    },
    Bind {
        from: Reg,
        name: Symbol,
    },
    Unbind,
    Field {
        to: Reg,
        object: Reg,
        name: Symbol,
    },
    SetField {
        from: Reg,
        object: Reg,
        name: Symbol,
    },
    Function {
        to: Reg,
        function: FunctionId,
    },
    Closure {
        to: Reg,
        first: Reg,
        count: u16,
        code: u32,
    },
    Captured {
        to: Reg,
        index: u16,
    },
    MakeCell {
        at: Reg,
    },
    Cell {
        to: Reg,
        cell: Reg,
    },
    SetCell {
        from: Reg,
        cell: Reg,
    },

    Add {
        to: Reg,
        a: Reg,
        b: Reg,
    },
    AddSmall {
        to: Reg,
        a: Reg,
        b: i32,
    },
    Subtract {
        to: Reg,
        a: Reg,
        b: Reg,
    },
    Multiply {
        to: Reg,
        a: Reg,
        b: Reg,
    },
    MultiplySmall {
        to: Reg,
        a: Reg,
        b: i32,
    },
    Modulo {
        to: Reg,
        a: Reg,
        b: Reg,
    },
    Abs {
        to: Reg,
        a: Reg,
    },
    Car {
        to: Reg,
        a: Reg,
    },
    Cdr {
        to: Reg,
        a: Reg,
    },
    Cons {
        to: Reg,
        a: Reg,
        b: Reg,
    },
    Element {
        to: Reg,
        array: Reg,
        index: Reg,
    },
    SetElement {
        from: Reg,
        array: Reg,
        index: Reg,
    },

    Jump {
        target: Address,
    },
    /// A backward jump. It counts as a step.
    Loop {
        target: Address,
    },
    /// Adds one to `counter` and loops while it is below the next register, copying it to the
    /// register after that.
    Count {
        counter: Reg,
        target: Address,
    },
    IfNil {
        a: Reg,
        target: Address,
    },
    IfTrue {
        a: Reg,
        target: Address,
    },
    IfSupplied {
        when: bool,
        a: Reg,
        target: Address,
    },
    IfEql {
        when: bool,
        a: Reg,
        b: Reg,
        target: Address,
    },
    IfEqual {
        when: bool,
        a: Reg,
        b: Reg,
        target: Address,
    },
    IfLess {
        when: bool,
        a: Reg,
        b: Reg,
        target: Address,
    },
    IfEqualSmall {
        when: bool,
        a: Reg,
        b: i32,
        target: Address,
    },
    IfLessSmall {
        when: bool,
        a: Reg,
        b: i32,
        target: Address,
    },
    IfGreaterSmall {
        when: bool,
        a: Reg,
        b: i32,
        target: Address,
    },

    /// Calls the function in `frame`. A `Return` follows every tail call, for built-ins.
    Call {
        tail: bool,
        frame: Reg,
        count: u16,
    },
    CallNamed {
        frame: Reg,
        count: u16,
        function: FunctionId,
    },
    TailCallNamed {
        frame: Reg,
        count: u16,
        function: FunctionId,
    },
    Send {
        tail: bool,
        frame: Reg,
        count: u16,
        selector: Symbol,
    },
    Return {
        from: Reg,
    },

    /// Makes a choice point that resumes at `target` with the first `live` registers.
    Choose {
        live: Reg,
        target: Address,
    },
    Fail,
    /// Where a frame returns to when its caller is shared with a choice point.
    Underflow,
    /// Where a frame returns to when Rust called it.
    Halt,
}

const _: () = assert!(size_of::<Op>() == 12);

impl Op {
    pub(crate) fn target_mut(&mut self) -> Option<&mut Address> {
        match self {
            Self::Jump { target }
            | Self::Loop { target }
            | Self::Count { target, .. }
            | Self::IfNil { target, .. }
            | Self::IfTrue { target, .. }
            | Self::IfSupplied { target, .. }
            | Self::IfEql { target, .. }
            | Self::IfEqual { target, .. }
            | Self::IfLess { target, .. }
            | Self::IfEqualSmall { target, .. }
            | Self::IfLessSmall { target, .. }
            | Self::IfGreaterSmall { target, .. }
            | Self::Choose { target, .. } => Some(target),
            _ => None,
        }
    }
}

/// The shape of a lambda list. The registers are filled in this order.
#[derive(Clone, Default, Debug)]
pub(crate) struct Parameters {
    pub(crate) required: usize,
    pub(crate) optional: usize,
    pub(crate) rest: bool,
    pub(crate) keywords: Option<Vec<Symbol>>,
    pub(crate) other_keywords: bool,
}

/// How the machine's fast path enters a function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub(crate) address: Address,
    /// The number of arguments that need no rearranging. No call has [`Entry::NEVER`]'s.
    pub(crate) count: u32,
}

impl Entry {
    pub(crate) const NEVER: Self = Self { address: 0, count: u32::MAX };
}

/// Where a variable, or its cell, is kept.
#[derive(Clone, Copy)]
pub(crate) enum Home {
    Register(Reg),
    Captured(u16),
}

/// A variable of the user's, for the stepper.
pub(crate) struct Local {
    pub(crate) name: Symbol,
    pub(crate) home: Home,
    pub(crate) scope: std::ops::Range<Address>,
}

/// One compiled function.
pub(crate) struct Code {
    pub(crate) entry: Entry,
    pub(crate) registers: usize,
    pub(crate) parameters: Parameters,
    /// A symbol, a list of a selector and a class, or `nil` for a top-level form.
    pub(crate) name: Value,
    pub(crate) locals: Vec<Local>,
}

/// The instructions of all functions, end to end, so that an address alone names a place.
pub(crate) struct Program {
    pub(crate) ops: Vec<Op>,
    pub(crate) spans: Vec<Span>,
    /// The heap objects that instructions mention.
    pub(crate) constants: Vec<Value>,
}

impl Program {
    pub(crate) const HALT: Address = 0;
    pub(crate) const UNDERFLOW: Address = 1;
    /// Returns the first argument register.
    pub(crate) const RETURN: Address = 2;

    pub(crate) fn new() -> Self {
        let ops = vec![Op::Halt, Op::Underflow, Op::Return { from: FIRST_ARGUMENT }];
        Self { spans: vec![Span::default(); ops.len()], ops, constants: Vec::new() }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.ops.len() * (size_of::<Op>() + size_of::<Span>())
    }
}
