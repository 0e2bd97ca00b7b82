//! Choice points. Each is a frozen continuation and a version of the world, both shared with
//! the running program, so making one takes constant time.

use super::invoke::{CallSite, Callee};
use super::unwind::{SeenWinds, Winds};
use super::{Cpu, Machine};
use crate::builtin::Alternatives;
use crate::bytecode::{Address, Reg};
use crate::world::Savepoint;
use crate::{Error, Limit, Result};
use cool_objects::{Tracer, Value};

struct Choice {
    /// Where the next alternative starts.
    cpu: Cpu,
    /// How many registers of that frame are live. A generator's next value goes in the one after
    /// them.
    live: usize,
    winds: Winds,
    savepoint: Savepoint,
    /// `None` for the one remaining branch of an `amb`.
    values: Option<Alternatives>,
}

#[derive(Default)]
pub(super) struct Choices {
    pending: Vec<Choice>,
    /// For each position in `pending`, how often the machine has backtracked to it since it last
    /// backtracked to an older one.
    retries: Vec<u64>,
}

impl Choices {
    pub(super) fn count(&self) -> usize {
        self.pending.len()
    }

    /// Frames below this are frozen.
    #[inline]
    pub(super) fn floor(&self) -> usize {
        self.pending.last().map_or(0, |choice| choice.cpu.frame + choice.live)
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.pending.truncate(count);
        self.retries.truncate(count);
    }

    pub(super) fn forget_oldest(&mut self, count: usize) {
        self.pending.drain(..count);
        self.retries.clear();
    }

    pub(super) fn savepoint(&self, index: usize) -> Option<&Savepoint> {
        self.pending.get(index).map(|choice| &choice.savepoint)
    }

    pub(super) fn bytes(&self) -> usize {
        self.pending.len() * (size_of::<Choice>() + 128)
    }

    pub(super) fn trace(&self, tracer: &mut Tracer, seen: &mut SeenWinds) {
        for choice in &self.pending {
            choice.winds.trace(tracer, seen);
            if let Some(Alternatives::Members(rest)) = choice.values {
                tracer.reach(rest);
            }
        }
    }
}

impl Machine {
    fn push_choice(
        &mut self,
        address: Address,
        live: Reg,
        values: Option<Alternatives>,
    ) -> Result<()> {
        if self.choices.count() >= self.world.limits.depth {
            let message =
                format!("more than the limit of {} choices are pending", self.world.limits.depth);
            let help = "does a choice recurse before it gives a value?";
            return Err(Error::over(Limit::Depth, message).help(help.to_owned()));
        }
        let (cpu, live) = (Cpu { address, ..self.cpu }, usize::from(live));
        self.choices.pending.push(Choice {
            cpu,
            live,
            winds: self.winds.clone(),
            savepoint: self.world.savepoint(),
            values,
        });
        self.resume(cpu.frame, live);
        Ok(())
    }

    pub(super) fn choose_branch(&mut self, live: Reg, otherwise: Address) -> Result<()> {
        self.push_choice(otherwise, live, None)
    }

    pub(super) fn choose_value(&mut self, result: Reg, mut values: Alternatives) -> Result<()> {
        let Some((value, is_last)) = next_value(&mut values, &self.world.heap) else {
            return self.fail();
        };
        if !is_last {
            self.push_choice(self.cpu.address, result, Some(values))?;
        }
        self.put(result, value);
        Ok(())
    }

    /// How many choices belong to the runs that wait for this one.
    pub(super) fn outer_choices(&self) -> usize {
        self.suspended.last().map_or(0, |outer| outer.choices)
    }

    /// Goes back to the newest choice that has an alternative left.
    pub(super) fn fail(&mut self) -> Result<()> {
        let count = self.choices.count();
        if count <= self.outer_choices() {
            return Err(no_choice_left());
        }
        self.world.meter.fuel -= 1;
        if self.world.meter.fuel < 0 {
            self.refuel()?;
        }
        let Choices { pending, retries } = &mut self.choices;
        let choice = &mut pending[count - 1];
        retries.truncate(count);
        if !matches!(choice.values, Some(Alternatives::Between(_, last)) if last < Value::MOST_FIXNUM)
        {
            retries.resize(count, 0);
            retries[count - 1] += 1;
            if retries[count - 1] > self.world.limits.retries {
                retries[count - 1] = 0;
                return Err(too_many_retries(self.world.limits.retries));
            }
        }
        self.world.restore_savepoint(&choice.savepoint);
        self.winds.become_same_as(&choice.winds);
        let (cpu, live) = (choice.cpu, choice.live);
        let next = choice.values.as_mut().and_then(|values| next_value(values, &self.world.heap));
        self.cpu = cpu;
        if next.is_none_or(|(_, is_last)| is_last) {
            pending.pop();
            self.resume(cpu.frame, live);
        } else {
            self.copy_above(cpu.frame + live, cpu.frame, live);
        }
        if let Some((value, _)) = next {
            self.stack[self.cpu.frame + live] = value;
        }
        if self.world.beliefs.is_behind_definitions() {
            return self.catch_up(live);
        }
        Ok(())
    }

    /// Calls the library to bring objects up to date, above the live registers and the chosen value.
    #[cold]
    fn catch_up(&mut self, live: usize) -> Result<()> {
        let function = self.world.library_function("%catch-up");
        let site = CallSite { frame: live as Reg + 1, tail: false };
        self.invoke(Callee::Function(function), Vec::new(), site)
    }
}

#[cold]
fn no_choice_left() -> Error {
    let help = "(one-value form default) and (setof form) give a value when a search fails";
    Error::new("this failed, and no choice is left to try").help(help.to_owned())
}

#[cold]
fn too_many_retries(limit: u64) -> Error {
    let message = format!("one choice has been retried more than the limit of {limit} times");
    let help = "can an endless generator ever satisfy this?";
    Error::over(Limit::Retries, message).help(help.to_owned())
}

/// Takes the next value, and says whether it is the last.
#[inline]
fn next_value(values: &mut Alternatives, heap: &cool_objects::Heap) -> Option<(Value, bool)> {
    match values {
        Alternatives::Between(next, last) if *next <= *last => {
            *next += 1;
            Some((Value::fixnum(*next - 1)?, *next > *last))
        }
        Alternatives::Between(..) => None,
        Alternatives::Members(rest) => {
            let value;
            (value, *rest) = heap.as_cons(*rest)?;
            Some((value, !rest.is_cons()))
        }
    }
}
