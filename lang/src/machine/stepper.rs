//! The stepper. While it is on, the machine runs one instruction at a time; while it is off, the
//! interpreter loop has no trace of it.

use super::Machine;
use crate::bytecode::{Address, FIRST_ARGUMENT, Op, Reg};
use crate::{Error, ErrorKind, Result, Span};

const COMMANDS: &str = "\
into (i, or Enter)  go to the next form, entering calls
over (o)            go to the next form, passing over calls
out (u)             run until this function returns
continue (c)        run to the end
variables (v)       show the variables in scope
where (w)           show the calls under way
quit (q)            abandon the evaluation
print FORM (p)      evaluate a form here; one that is not a command needs no `print`
";

#[derive(Default)]
pub(super) struct Stepper {
    pub(super) is_on: bool,
    /// Forms deeper than this are passed over.
    deepest: Option<usize>,
    /// One form may take several instructions, but is shown once.
    last_shown: Option<(Span, Address)>,
    awaited: Vec<Awaited>,
}

/// A form that has been shown, and whose value is to be shown when it is known.
struct Awaited {
    /// The call depth of the form.
    depth: usize,
    /// The instruction after the form's last.
    end: Address,
    register: Reg,
}

/// Whether the instruction is a tail call, and the register that gets its value, if it is one
/// that a person would call a step.
fn as_step(op: Op) -> Option<(bool, Option<Reg>)> {
    use Op::*;
    Some(match op {
        Call { tail, frame, .. } | Send { tail, frame, .. } => (tail, Some(frame)),
        TailCallNamed { frame, .. } => (true, Some(frame)),
        CallNamed { frame, .. } => (false, Some(frame)),
        Add { to, .. } | AddSmall { to, .. } | Subtract { to, .. } | Multiply { to, .. } => {
            (false, Some(to))
        }
        MultiplySmall { to, .. } | Modulo { to, .. } | Abs { to, .. } | Element { to, .. } => {
            (false, Some(to))
        }
        Car { to, .. } | Cdr { to, .. } | Cons { to, .. } => (false, Some(to)),
        SetGlobal { .. }
        | SetField { .. }
        | SetCell { .. }
        | SetElement { .. }
        | Choose { .. }
        | Fail => (false, None),
        IfEql { .. } | IfEqual { .. } | IfLess { .. } => (false, None),
        IfEqualSmall { .. } | IfLessSmall { .. } | IfGreaterSmall { .. } => (false, None),
        _ => return None,
    })
}

impl Machine {
    pub(super) fn set_stepping(&mut self, is_on: bool) {
        self.stepper = Stepper { is_on, ..Stepper::default() };
    }

    /// Shows the next instruction's form if it is one to stop at, and asks what to do.
    #[cold]
    pub(super) fn offer_step(&mut self) -> Result<()> {
        let (address, depth) = (self.cpu.address, self.cpu.depth);
        while let Some(Awaited { depth: at_depth, end, register }) =
            self.stepper.awaited.pop_if(|awaited| {
                awaited.depth > depth || (awaited.depth, awaited.end) == (depth, address)
            })
        {
            if (at_depth, end) == (depth, address) {
                let value = self.world.brief(self.stack[self.cpu.frame + usize::from(register)]);
                self.world.io.write_line(&format!("  => {value}"))?;
            }
        }
        let (op, span) = (self.program.ops[address as usize], self.program.spans[address as usize]);
        let is_shown = |(shown, at): (Span, Address)| shown == span && at <= address;
        let is_wanted = self.world.sources.is_users(span)
            && self.stepper.deepest.is_none_or(|deepest| depth <= deepest);
        let Some((is_tail, result)) =
            as_step(op).filter(|_| is_wanted && !self.stepper.last_shown.is_some_and(is_shown))
        else {
            // A jump or a call may come back to the same form, which is then a new step.
            if matches!(
                op,
                Op::Loop { .. } | Op::Count { .. } | Op::Return { .. } | Op::ReturnConstant { .. }
            ) {
                self.stepper.last_shown = None;
            }
            return Ok(());
        };
        self.stepper.last_shown = Some((span, address));
        self.stepper.awaited.retain(|awaited| !is_tail || awaited.depth < depth);
        self.stepper.awaited.extend(result.map(|register| Awaited {
            depth,
            end: address + 1,
            register,
        }));
        let line = format!(
            "{}{}  at {}",
            self.world.sources.quote(span),
            self.arguments_text(op),
            self.world.sources.position(span)
        );
        self.world.io.write_line(&line)?;
        self.ask(is_tail)
    }

    fn arguments_text(&self, op: Op) -> String {
        let (Op::Call { frame, count, .. }
        | Op::Send { frame, count, .. }
        | Op::CallNamed { frame, count, .. }
        | Op::TailCallNamed { frame, count, .. }) = op
        else {
            return String::new();
        };
        let arguments =
            &self.stack[self.cpu.frame + usize::from(frame + FIRST_ARGUMENT)..][..count.into()];
        let texts: Vec<_> = arguments.iter().map(|&argument| self.world.brief(argument)).collect();
        if texts.is_empty() { String::new() } else { format!("  with {}", texts.join(", ")) }
    }

    fn ask(&mut self, is_tail: bool) -> Result<()> {
        let outside = self.cpu.depth.saturating_sub(1);
        self.stepper.deepest = loop {
            self.world.io.write("step> ")?;
            let line = self.world.io.read_line()?;
            let text = match line.as_deref().map(str::trim) {
                Some("" | "i" | "into" | "s" | "step") => break None,
                // A tail call stays at this depth, but is still a call to pass over.
                Some("o" | "over" | "n" | "next") => {
                    break Some(if is_tail { outside } else { self.cpu.depth });
                }
                Some("u" | "out") => break Some(outside),
                Some("c" | "continue") | None => {
                    self.set_stepping(false);
                    break None;
                }
                Some("q" | "quit" | "exit" | "(quit)" | "(exit)") => {
                    return Err(Error::of_kind(ErrorKind::Interrupted, "stepping was abandoned"));
                }
                Some("v" | "variables" | "vars") => self.variables_text(),
                Some("w" | "where") => {
                    self.cpu.address += 1;
                    let trace = self.with_trace(Error::new("")).trace.clone();
                    self.cpu.address -= 1;
                    self.world.sources.trace_text(&trace)
                }
                Some("h" | "help" | "(help)" | "?") => COMMANDS.into(),
                Some(line) => {
                    let printed = ["print ", "p "].iter().find_map(|word| line.strip_prefix(word));
                    if printed.is_some() || !self.is_unknown_word(line) {
                        self.evaluate_in_frame(printed.unwrap_or(line))?;
                        continue;
                    }
                    format!("`{line}` is neither a command nor a variable here\n{COMMANDS}")
                }
            };
            self.world.io.write_line(text.trim_end())?;
        };
        Ok(())
    }

    fn variables_text(&self) -> String {
        let world = &self.world;
        let line =
            |(name, value)| format!("  {} = {}\n", world.heap.name(name), world.brief(value));
        let text: String = self.local_variables().into_iter().map(line).collect();
        if text.is_empty() { "  no local variables".into() } else { text }
    }
}
