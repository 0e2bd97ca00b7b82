//! Multiple values.
//!
//! An ordinary return carries one word, and checks nothing. A function that has several values looks
//! instead at where it returns to: the compiler has noted each call's [`Continuation`]. Only if a form
//! there receives them all does it return a *bundle*, a list that starts with [`Value::MULTIPLE`].
//! A bundle is plain data on its way, so cleanups and backtracking need know nothing of it.

use super::Machine;
use crate::builtin::Request;
use crate::bytecode::{Continuation, Program};
use crate::{Result, World};
use cool_objects::Value;

impl World {
    /// Whether any form might receive more than one value. Until then, working them out is wasted.
    #[inline(always)]
    pub fn may_receive_values(&self) -> bool {
        self.has_receivers
    }

    /// Ends a built-in with any number of values.
    #[inline]
    pub fn then_values(&mut self, values: &[Value]) -> Result<Value> {
        if self.has_receivers && values.len() != 1 {
            return self.request(Request::Values, values);
        }
        Ok(values.first().copied().unwrap_or_default())
    }

    /// The list of the values that a form has received, if they are not just one.
    #[inline]
    pub fn as_bundle(&self, received: Value) -> Option<Value> {
        self.heap.as_cons(received).filter(|pair| pair.0 == Value::MULTIPLE).map(|pair| pair.1)
    }
}

impl Machine {
    /// What stands for these values as the result of the call that the machine is just past.
    pub(super) fn result_for(&mut self, values: &[Value]) -> Value {
        if !self.receives_values() {
            return values.first().copied().unwrap_or_default();
        }
        let list = self.world.heap.list(values);
        self.world.heap.cons(Value::MULTIPLE, list)
    }

    /// The same for what has been received, and may be a bundle already.
    pub(super) fn result_for_received(&self, received: Value) -> Value {
        match self.world.as_bundle(received).filter(|_| !self.receives_values()) {
            Some(values) => self.world.heap.iter(values).next().unwrap_or_default(),
            None => received,
        }
    }

    /// Each frame that this passes is about to return, so the walk costs no more than the returns do.
    fn receives_values(&self) -> bool {
        let (mut address, mut frame) = (self.cpu.address, self.cpu.frame);
        while self.program.continuations[address as usize] == Continuation::Passes {
            let callee = self.returning_for(frame);
            let (caller, distance) = self.link_of(callee);
            (address, frame) = (caller, callee - distance);
        }
        match address {
            Program::HALT => self.shows_all_values && self.suspended.len() == 1,
            _ => self.program.continuations[address as usize] == Continuation::Receives,
        }
    }
}
