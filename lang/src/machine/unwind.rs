//! Unwinding: what must happen when an error or a non-local exit leaves a form.
//!
//! A *wind*, as in Scheme's `dynamic-wind`, is one such action: a handler, a cleanup, a dynamic
//! binding to undo, and so on. The winds form a persistent list, so a choice point keeps them by
//! one pointer. A library function pushes a wind for its own frame, calls the protected code, and
//! then pops it.

use super::Machine;
use crate::builtin::Request;
use crate::bytecode::{FIRST_ARGUMENT, Program};
use crate::{Condition, Error, Result, Snapshot, World};
use cool_objects::{Epoch, Symbol, Tracer, Value};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Which errors a handler takes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Catches {
    /// All that are not fatal.
    Errors,
    /// Those of the types that this list names.
    Types(Value),
}

impl Catches {
    fn takes(self, world: &World, error: &Error) -> bool {
        let Self::Types(names) = self else { return true };
        let mut names = world.heap.iter(names).filter_map(Value::as_symbol);
        names.any(|name| error.is_of_type(world.heap.name(name)))
    }
}

/// The frame in which a wind was pushed. Unwinding goes on from there, and returns to its caller.
#[derive(Clone, Copy)]
struct ExitPoint {
    frame: usize,
    depth: usize,
}

type Hook = Box<dyn Fn(&mut World, Option<&mut Error>)>;

enum Action {
    Unbind {
        name: Symbol,
        outer: Value,
    },
    Block {
        tag: Value,
        exit: ExitPoint,
    },
    Handle {
        catches: Catches,
        handler: Value,
        exit: ExitPoint,
    },
    CleanUp {
        cleanup: Value,
        exit: ExitPoint,
    },
    Hook(Hook),
    /// A selector, with a change to the beliefs half made.
    Selection,
    /// A form that is being stepped through.
    Stepping,
    /// A `what-if`, and the state to come back to.
    WhatIf {
        snapshot: Snapshot,
        since: Epoch,
    },
    /// A search. `choice` is the index of its first choice point. If it has a `since`, leaving it
    /// undoes what was done since that epoch.
    Search {
        choice: usize,
        since: Option<Epoch>,
    },
}

struct Wind {
    action: Action,
    outer: Winds,
    height: usize,
}

#[derive(Clone, Default)]
pub(super) struct Winds(Option<Rc<Wind>>);

/// The winds that a collection has traced. Choice points share most of theirs.
pub(super) type SeenWinds = FxHashSet<*const ()>;

impl Drop for Winds {
    #[inline]
    fn drop(&mut self) {
        while let Some(mut wind) = self.0.take().and_then(Rc::into_inner) {
            self.0 = wind.outer.0.take();
        }
    }
}

impl Winds {
    pub(super) fn height(&self) -> usize {
        self.0.as_ref().map_or(0, |wind| wind.height)
    }

    fn iter(&self) -> impl Iterator<Item = &Wind> {
        std::iter::successors(self.0.as_deref(), |wind| wind.outer.0.as_deref())
    }

    fn push(&mut self, action: Action) {
        let height = self.height() + 1;
        self.0 = Some(Rc::new(Wind { action, outer: std::mem::take(self), height }));
    }

    fn pop(&mut self) -> Option<Rc<Wind>> {
        let wind = self.0.take()?;
        self.0 = wind.outer.0.clone();
        Some(wind)
    }

    #[inline]
    pub(super) fn become_same_as(&mut self, other: &Self) {
        if self.0.as_ref().map(Rc::as_ptr) != other.0.as_ref().map(Rc::as_ptr) {
            *self = other.clone();
        }
    }

    pub(super) fn trace(&self, tracer: &mut Tracer, seen: &mut SeenWinds) {
        for wind in self.iter().take_while(|&wind| seen.insert(std::ptr::from_ref(wind).cast())) {
            if let Action::Unbind { outer: value, .. }
            | Action::Block { tag: value, .. }
            | Action::Handle { handler: value, .. }
            | Action::CleanUp { cleanup: value, .. } = wind.action
            {
                tracer.reach(value);
            }
            if let Action::Handle { catches: Catches::Types(names), .. } = wind.action {
                tracer.reach(names);
            }
        }
    }
}

/// Why the stack is being unwound.
enum Cause {
    Error(Error),
    /// A non-local exit, such as `return-from`, from the block with this tag.
    Throw {
        tag: Value,
        value: Value,
    },
}

impl Cause {
    fn copy_out(&mut self, world: &mut World, since: Epoch) {
        if let Self::Throw { value, .. } = self {
            *value = world.copy_out(*value, since);
        }
    }
}

impl Machine {
    fn exit(&self) -> ExitPoint {
        ExitPoint { frame: self.cpu.frame, depth: self.cpu.depth }
    }

    /// The winds of the present run.
    fn own_winds(&self) -> impl Iterator<Item = &Wind> {
        let outer_height = self.suspended.last().map_or(0, |outer| outer.winds);
        self.winds.iter().take_while(move |wind| wind.height > outer_height)
    }

    /// The call depth of the present run's innermost handler that takes any error.
    pub(super) fn handler_depth(&self) -> Option<usize> {
        self.own_winds().find_map(|wind| match wind.action {
            Action::Handle { catches: Catches::Errors, exit, .. } => Some(exit.depth),
            _ => None,
        })
    }

    pub(super) fn bind(&mut self, name: Symbol, value: Value) {
        let outer = self.world.heap.rebind(name, value);
        self.winds.push(Action::Unbind { name, outer });
    }

    /// Pops the innermost wind, as its form ends normally.
    pub fn leave(&mut self) {
        if let Some(wind) = self.winds.pop()
            && let Action::Unbind { name, outer } = wind.action
        {
            self.world.heap.rebind(name, outer);
        }
    }

    /// Pushes a wind that lets [`throw`](Self::throw) return from the running frame.
    pub fn enter_block(&mut self) -> Value {
        let tag = self.world.heap.cons(Value::NIL, Value::NIL);
        self.winds.push(Action::Block { tag, exit: self.exit() });
        tag
    }

    /// Pushes a wind that, on an error, makes the running frame call `handler` with it instead.
    pub fn enter_handler(&mut self, catches: Catches, handler: Value) {
        self.winds.push(Action::Handle { catches, handler, exit: self.exit() });
    }

    /// Pushes a wind that calls `cleanup` when an error or an exit passes.
    pub fn enter_cleanup(&mut self, cleanup: Value) {
        self.winds.push(Action::CleanUp { cleanup, exit: self.exit() });
    }

    /// Pushes a wind that calls `hook` when any error or exit passes, fatal errors included. The
    /// hook's second argument is the error, if it is one.
    pub fn enter_unwind_hook(&mut self, hook: impl Fn(&mut World, Option<&mut Error>) + 'static) {
        self.winds.push(Action::Hook(Box::new(hook)));
    }

    /// Pushes a wind that gives up the half-made change to the beliefs when anything passes.
    pub fn enter_selection(&mut self) {
        self.winds.push(Action::Selection);
    }

    /// Turns the stepper on, and pushes a wind that turns it off when anything passes.
    pub fn enter_stepper(&mut self) {
        self.winds.push(Action::Stepping);
        self.set_stepping(true);
    }

    /// Turns the stepper off, and pops that wind.
    pub fn leave_stepper(&mut self) {
        self.set_stepping(false);
        self.leave();
    }

    /// Pushes a wind that starts a search at the newest choice point. An error or an exit that
    /// leaves the search drops its choice points. With `undoes`, it also undoes the search's
    /// effects.
    pub fn enter_search(&mut self, undoes: bool) {
        let since = undoes.then(|| self.world.heap.advance_epoch());
        self.winds.push(Action::Search { choice: self.choices.count().saturating_sub(1), since });
    }

    /// Starts a `what-if`: pushes a wind that restores the present state if an error or an exit
    /// passes.
    pub fn enter_what_if(&mut self) {
        let (snapshot, since) = (self.world.snapshot(), self.world.heap.advance_epoch());
        self.winds.push(Action::WhatIf { snapshot, since });
    }

    /// Ends a `what-if` by restoring the state. Returns a copy of `value` that the restore does not
    /// change.
    pub fn leave_what_if(&mut self, mut value: Value) -> Value {
        if let Some(Wind { action: Action::WhatIf { snapshot, since }, .. }) =
            self.winds.pop().as_deref()
        {
            value = self.world.copy_out(value, *since);
            self.world.restore(snapshot);
        }
        value
    }

    fn innermost_search(&self) -> Option<(usize, Option<Epoch>)> {
        self.own_winds().find_map(|wind| match wind.action {
            Action::Search { choice, since } => Some((choice, since)),
            _ => None,
        })
    }

    /// Drops the choices made inside the innermost search, or else inside the top-level form.
    pub fn drop_choices(&mut self) {
        let kept = self.innermost_search().map_or(self.outer_choices(), |(choice, _)| choice + 1);
        self.choices.truncate(kept);
    }

    /// Ends the innermost search, keeping its effects.
    pub fn commit_search(&mut self) {
        if let Some((choice, _)) = self.innermost_search() {
            self.choices.truncate(choice);
            self.leave();
        }
    }

    /// A copy of `value` that undoing the innermost search will not change.
    pub fn copy_out_of_search(&mut self, value: Value) -> Value {
        match self.innermost_search() {
            Some((_, Some(since))) => self.world.copy_out(value, since),
            _ => value,
        }
    }

    /// Ends a built-in by leaving the block with this tag.
    pub fn throw(&mut self, tag: Value, value: Value) -> Result<Value> {
        if !self
            .own_winds()
            .any(|wind| matches!(wind.action, Action::Block { tag: own, .. } if own == tag))
        {
            return Err(Error::new("cannot return from a block that has already ended"));
        }
        self.unwind(Cause::Throw { tag, value })?;
        self.world.request(Request::Moved, &[])
    }

    /// Ends a built-in by going on with the error or the exit that a cleanup interrupted.
    pub fn resume_unwinding(&mut self, cause: Value) -> Result<Value> {
        if let Some(condition) = self.world.heap.as_foreign::<Condition>(cause) {
            return Err(Condition::clone(&condition).into());
        }
        let (tag, value) = self.world.heap.as_cons(cause).unwrap_or_default();
        self.throw(tag, value)
    }

    /// Hands an error to its handler. If the present run has none, gives it back, all unwound.
    pub(super) fn raise(&mut self, error: Error) -> Result<()> {
        // A limit can strike just before a selector's wind is pushed, or just after it is popped.
        if self.world.beliefs.is_selecting()
            && !self.winds.iter().any(|wind| matches!(wind.action, Action::Selection))
        {
            self.world.beliefs.abort();
        }
        self.unwind(Cause::Error(error))
    }

    fn unwind(&mut self, mut cause: Cause) -> Result<()> {
        while self.own_winds().next().is_some() {
            let Some(wind) = self.winds.pop() else { break };
            let entered = match (&wind.action, &mut cause) {
                (&Action::Unbind { name, outer }, _) => {
                    self.world.heap.rebind(name, outer);
                    continue;
                }
                (Action::Hook(hook), cause) => {
                    hook(
                        &mut self.world,
                        if let Cause::Error(error) = cause { Some(error) } else { None },
                    );
                    continue;
                }
                (Action::Selection, _) => {
                    self.world.beliefs.abort();
                    continue;
                }
                (Action::Stepping, _) => {
                    self.set_stepping(false);
                    continue;
                }
                (Action::WhatIf { snapshot, since }, cause) => {
                    cause.copy_out(&mut self.world, *since);
                    self.world.restore(snapshot);
                    continue;
                }
                (&Action::Search { choice, since }, cause) => {
                    self.abandon_search(choice, since, cause);
                    continue;
                }
                (_, Cause::Error(error)) if error.kind.is_fatal() => continue,
                (&Action::Block { tag, exit }, Cause::Throw { tag: sought, value })
                    if tag == *sought =>
                {
                    self.take_over(exit);
                    self.cpu.address = Program::RETURN;
                    self.put(FIRST_ARGUMENT, self.result_for_received(*value));
                    Ok(())
                }
                (&Action::Handle { catches, handler, exit }, Cause::Error(error))
                    if catches.takes(&self.world, error) =>
                {
                    let condition = self.world.heap.foreign(Condition::clone(error));
                    self.take_over(exit);
                    self.call_and_return(handler, &[condition])
                }
                (&Action::CleanUp { cleanup, exit }, cause) => {
                    let cause = match cause {
                        Cause::Error(error) => self.world.heap.foreign(Condition::clone(error)),
                        Cause::Throw { tag, value } => self.world.heap.cons(*tag, *value),
                    };
                    let function = self.world.library_function("%clean-up-and-resume");
                    self.take_over(exit);
                    self.call_and_return(function, &[cleanup, cause])
                }
                _ => continue,
            };
            match entered {
                Ok(()) => return Ok(()),
                Err(error) => cause = Cause::Error(error),
            }
        }
        match cause {
            Cause::Error(error) => Err(error),
            Cause::Throw { .. } => unreachable!("`throw` has seen the block"),
        }
    }

    fn abandon_search(&mut self, choice: usize, since: Option<Epoch>, cause: &mut Cause) {
        if let (Some(since), Some(savepoint)) = (since, self.choices.savepoint(choice)) {
            cause.copy_out(&mut self.world, since);
            self.world.restore_savepoint(savepoint);
        }
        self.choices.truncate(choice);
    }

    fn take_over(&mut self, exit: ExitPoint) {
        self.resume(exit.frame, FIRST_ARGUMENT.into());
        self.cpu.depth = exit.depth;
    }
}
