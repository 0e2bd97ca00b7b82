//! The machine's instructions.
//!
//! A frame is a window of registers. Register 0 holds the running function and receives the
//! result, register 1 links to the caller, and the arguments follow. A call builds the new frame
//! on top of the caller's temporaries, so nothing is copied.

use crate::Span;
use cool_objects::{Symbol, Value};
use std::collections::BTreeSet;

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

    pub(crate) fn from_index(index: usize) -> Self {
        Self(index as u32)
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
    /// Two moves, to `to` and then to the register after it.
    MoveTwo {
        to: Reg,
        first: Reg,
        second: Reg,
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

    /// `earlier` counts the instructions just before this one that belong to the same form, as in
    /// `(+ a b c)`. Their operands are still in their registers.
    Add {
        to: Reg,
        a: Reg,
        b: Reg,
        earlier: u8,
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
        earlier: u8,
    },
    Multiply {
        to: Reg,
        a: Reg,
        b: Reg,
        earlier: u8,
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
    /// A comparison whose value is wanted. For quantities, that is a term or a formula.
    Compare {
        operator: crate::Operator,
        to: Reg,
        a: Reg,
        b: Reg,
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
    IfAtom {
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
    ReturnConstant {
        value: Packed,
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
    /// The constant or the name that the instruction mentions.
    pub(crate) fn mentioned(self) -> Option<Value> {
        match self {
            Self::Load { value, .. } | Self::ReturnConstant { value } => Some(value.value()),
            Self::Global { name, .. }
            | Self::SetGlobal { name, .. }
            | Self::Bind { name, .. }
            | Self::Field { name, .. }
            | Self::SetField { name, .. }
            | Self::Send { selector: name, .. } => Some(name.into()),
            Self::Function { function, .. }
            | Self::CallNamed { function, .. }
            | Self::TailCallNamed { function, .. } => Some(function.name().into()),
            _ => None,
        }
    }

    pub(crate) fn target_mut(&mut self) -> Option<&mut Address> {
        match self {
            Self::Jump { target }
            | Self::Loop { target }
            | Self::Count { target, .. }
            | Self::IfNil { target, .. }
            | Self::IfTrue { target, .. }
            | Self::IfSupplied { target, .. }
            | Self::IfAtom { target, .. }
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

/// What the code after a call does with its [values](crate::machine).
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Continuation {
    TakesOne,
    Receives,
    /// It returns the result as it is, so the caller's continuation decides.
    Passes,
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
    /// The number of arguments with which a call can enter directly, with no rearranging. In
    /// [`Entry::NEVER`] it is a number that no call has.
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
    /// How many instructions it has, from its entry on.
    pub(crate) length: Address,
    pub(crate) registers: usize,
    pub(crate) parameters: Parameters,
    /// A symbol, a list of a selector and a class, or `nil` for a top-level form.
    pub(crate) name: Value,
    pub(crate) locals: Vec<Local>,
    /// Its calls of functions that were not defined when it was compiled. Each is the instructions
    /// of the arguments and then the call, counted from the entry.
    pub(crate) early_calls: Vec<std::ops::Range<Address>>,
}

impl Code {
    /// What stands at an index that is not in use.
    pub(crate) fn freed() -> Self {
        Self {
            entry: Entry::NEVER,
            length: 0,
            registers: 0,
            parameters: Parameters::default(),
            name: Value::NIL,
            locals: Vec::new(),
            early_calls: Vec::new(),
        }
    }
}

/// The instructions of all functions in one array, so that an address alone names a place.
///
/// The stack holds addresses, so code never moves. New code fills the gaps that freed code leaves.
pub(crate) struct Program {
    pub(crate) ops: Vec<Op>,
    pub(crate) spans: Vec<Span>,
    /// By the address that a call returns to.
    pub(crate) continuations: Vec<Continuation>,
    /// The length and the start of each gap.
    gaps: BTreeSet<(Address, Address)>,
    in_use: usize,
}

impl Program {
    pub(crate) const HALT: Address = 0;
    pub(crate) const UNDERFLOW: Address = 1;
    /// Returns the first argument register.
    pub(crate) const RETURN: Address = 2;
    pub(crate) const INSTRUCTION_BYTES: usize = size_of::<Op>() + size_of::<Span>();

    pub(crate) fn new() -> Self {
        let ops = vec![Op::Halt, Op::Underflow, Op::Return { from: FIRST_ARGUMENT }];
        let continuations =
            vec![Continuation::TakesOne, Continuation::TakesOne, Continuation::Passes];
        Self {
            spans: vec![Span::default(); ops.len()],
            ops,
            continuations,
            gaps: BTreeSet::new(),
            in_use: 0,
        }
    }

    /// Stores a function's instructions, whose jumps count from its start. Returns its address.
    /// `continuations` are those that do not just take one value.
    pub(crate) fn add(
        &mut self,
        ops: &[Op],
        spans: &[Span],
        continuations: &[(usize, Continuation)],
    ) -> Address {
        let address = self.make_room(ops.len() as Address);
        let place = address as usize..address as usize + ops.len();
        self.spans[place.clone()].copy_from_slice(spans);
        self.continuations[place.clone()].fill(Continuation::TakesOne);
        for &(offset, continuation) in continuations {
            self.continuations[place.start + offset] = continuation;
        }
        let stored = &mut self.ops[place];
        stored.copy_from_slice(ops);
        stored.iter_mut().filter_map(Op::target_mut).for_each(|target| *target += address);
        self.in_use += ops.len();
        address
    }

    /// Takes the smallest gap that is long enough, or else grows.
    fn make_room(&mut self, length: Address) -> Address {
        if let Some(&(room, start)) = self.gaps.range((length, 0)..).next() {
            self.gaps.remove(&(room, start));
            if room > length {
                self.gaps.insert((room - length, start + length));
            }
            return start;
        }
        let start = self.ops.len();
        self.ops.resize(start + length as usize, Op::Halt);
        self.spans.resize(start + length as usize, Span::default());
        self.continuations.resize(start + length as usize, Continuation::TakesOne);
        start as Address
    }

    /// Frees the instructions that are not part of any of `codes`.
    pub(crate) fn keep_only(&mut self, codes: &[Code]) {
        let kept = codes.iter().filter(|code| code.length > 0);
        let mut kept: Vec<_> = kept.map(|code| (code.entry.address, code.length)).collect();
        kept.push((self.ops.len() as Address, 0));
        kept.sort_unstable();
        self.gaps.clear();
        self.in_use = 0;
        let mut end = Self::RETURN + 1;
        for (start, length) in kept {
            if start > end {
                self.gaps.insert((start - end, end));
            }
            end = start + length;
            self.in_use += length as usize;
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.in_use * Self::INSTRUCTION_BYTES
    }
}
