//! The stack, and how choice points share it.
//!
//! A choice point freezes every frame below its *floor*. Execution goes on in a copy of the
//! running frame, placed above the floor and linked to `Underflow`. Returning into a frozen frame
//! copies that one frame in turn. So a choice costs one frame at any depth, and ordinary returns
//! test nothing. The word under a copy names the frozen frame whose caller it returns to.

use super::Machine;
use crate::bytecode::{Address, LINK, Program, Reg};
use cool_objects::Value;

/// Every frame sees this many registers, so a register number needs no bounds check.
pub(super) const WINDOW: usize = 1 << Reg::BITS;
/// Enough for a frame that has no function: a link and one argument.
const STUB_REGISTERS: usize = 4;

/// Packs a return address with the distance to the caller's frame. To the collector, the word looks
/// like a fixnum.
#[inline(always)]
pub(super) fn link(address: Address, distance: Reg) -> Value {
    Value::from_bits(u64::from(address) << 32 | u64::from(distance) << 16)
}

#[inline(always)]
pub(super) fn follow(link: Value) -> (Address, usize) {
    ((link.to_bits() >> 32) as Address, usize::from((link.to_bits() >> 16) as Reg))
}

impl Machine {
    /// Makes room for a frame at `frame`.
    #[inline]
    pub(super) fn reserve(&mut self, frame: usize) {
        if self.stack.len() < frame + WINDOW {
            self.grow(frame);
        }
    }

    #[cold]
    fn grow(&mut self, frame: usize) {
        let size = frame + WINDOW + frame / 8 + 1024;
        if self.stack.is_empty() {
            // Plain zeros come from the system untouched, and most runs use few of their pages.
            self.stack = vec![0; size].into_iter().map(Value::from_bits).collect();
        }
        self.stack.resize(size, Value::small(0));
    }

    /// The first word that no frame uses.
    pub(super) fn top(&self) -> usize {
        let function =
            self.stack.get(self.cpu.frame).and_then(|&function| self.world.code(function));
        let registers = function.map_or(0, |code| code.registers).max(STUB_REGISTERS);
        self.choices.floor().max(self.cpu.frame + registers)
    }

    pub(super) fn link_of(&self, frame: usize) -> (Address, usize) {
        follow(self.stack[frame + usize::from(LINK)])
    }

    /// The frame whose link says where `frame` really returns to.
    #[inline]
    pub(super) fn returning_for(&self, frame: usize) -> usize {
        match self.link_of(frame).0 {
            Program::UNDERFLOW => self.stack[frame - 1].as_fixnum().unwrap_or_default() as usize,
            _ => frame,
        }
    }

    /// Goes on in `frame`, of which `live` registers matter, or in a copy if it is frozen.
    #[inline]
    pub(super) fn resume(&mut self, frame: usize, live: usize) {
        let floor = self.choices.floor();
        if frame >= floor {
            self.cpu.frame = frame;
            return;
        }
        self.copy_above(floor, frame, live);
    }

    /// Goes on in a copy of a frame that is frozen below `floor`.
    #[inline(always)]
    pub(super) fn copy_above(&mut self, floor: usize, frame: usize, live: usize) {
        /// Most frames are no larger, and a copy of a fixed size needs no call.
        const FEW: usize = 8;
        let copy = floor + 1;
        self.reserve(copy);
        let original = Value::count(self.returning_for(frame));
        let stack = &mut self.stack[..];
        if live <= FEW {
            stack.copy_within(frame..frame + FEW, copy);
        } else {
            stack.copy_within(frame..frame + live, copy);
        }
        stack[floor] = original;
        stack[copy + usize::from(LINK)] = link(Program::UNDERFLOW, 1);
        self.cpu.frame = copy;
    }

    /// Returns from the copy of a frozen frame to the frozen frame's caller. The result lies just
    /// above the word that says which frame was copied.
    pub(super) fn underflow(&mut self) {
        let callee = self.stack[self.cpu.frame].as_fixnum().unwrap_or_default() as usize;
        let result = self.stack[self.cpu.frame + 1];
        let (address, distance) = self.link_of(callee);
        self.resume(callee - distance, distance);
        self.stack[self.cpu.frame + distance] = result;
        self.cpu.address = address;
    }
}
