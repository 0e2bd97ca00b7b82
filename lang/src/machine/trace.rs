//! Where in the user's text the machine is. The library's frames are passed over.

use super::{Cpu, Machine};
use crate::bytecode::Program;
use crate::{Call, Error, ErrorKind, Span};
use cool_objects::Value;

/// How many frames the trace of an error looks at, unless it is a limit. This keeps the cost of
/// catching an error the same at any depth.
const MOST_FRAMES: usize = 200;
const MOST_LINES: usize = 24;

impl Machine {
    /// The processor as it is in each frame of one run, innermost first.
    pub(super) fn frames_from(&self, cpu: Cpu) -> impl Iterator<Item = Cpu> {
        let is_running = |cpu: &Cpu| cpu.address > Program::UNDERFLOW;
        std::iter::successors(Some(cpu).filter(is_running), move |cpu| {
            let callee = self.returning_for(cpu.frame);
            let (address, distance) = self.link_of(callee);
            let depth = cpu.depth.saturating_sub(1);
            Some(Cpu { address, frame: callee - distance, depth }).filter(is_running)
        })
    }

    /// The function and place of each frame that runs the user's code, innermost first.
    fn user_frames(&self) -> impl Iterator<Item = (Value, Span)> {
        let runs =
            std::iter::once(self.cpu).chain(self.suspended.iter().rev().map(|outer| outer.cpu));
        runs.take(self.suspended.len())
            .flat_map(|cpu| self.frames_from(cpu))
            .map(|cpu| (self.stack[cpu.frame], self.program.spans[cpu.address as usize - 1]))
            .filter(|&(_, span)| self.world.sources.is_users(span))
    }

    /// The innermost form of the user's that is being evaluated.
    pub fn call_site(&self) -> Option<Span> {
        self.user_frames().next().map(|(_, span)| span)
    }

    /// A place in the user's text to blame for a form that the program built.
    pub fn blamed_span(&mut self) -> Span {
        self.call_site().unwrap_or_else(|| {
            let blank = self.world.sources.add("<eval>", "").unwrap_or_default();
            self.world.sources.release(blank);
            blank
        })
    }

    pub(super) fn with_trace(&self, mut error: Error) -> Error {
        if !error.trace.is_empty() {
            return error;
        }
        let most = if error.kind == ErrorKind::Limit { usize::MAX } else { MOST_FRAMES };
        for (function, span) in self.user_frames().take(most) {
            if let Some(call) = error.trace.last_mut().filter(|call| call.span == span) {
                call.times += 1;
            } else if error.trace.len() < MOST_LINES {
                error.trace.push(Call {
                    function: self.world.function_name(function),
                    span,
                    times: 1,
                });
            } else {
                break;
            }
        }
        let own = error.span.filter(|&span| self.world.sources.is_users(span));
        error.span = own.or(error.trace.first().map(|call| call.span)).or(error.span);
        error
    }
}
