//! A machine, and the ways into it.

use super::convert::{apply, to_cool, to_rust};
use super::host::{Access, Embedded};
use super::selector;
use crate::{Error, Hypothesis, Limits, Value};
use cool_lang::{Library, Machine};
use cool_objects::Value as Word;
use cool_stdlib::{Format, load_file, load_text};
use std::cell::RefCell;
use std::fmt;
use std::ops::{Bound, RangeBounds, RangeInclusive};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// One COOL world: its definitions, objects, beliefs and facts.
///
/// Runtimes share nothing. Each stays on the thread that made it, and is still usable after any
/// error. What a failed run did before it failed is not undone.
pub struct Runtime {
    pub(crate) machine: Machine,
    pub(crate) access: Rc<RefCell<Access>>,
}

impl Runtime {
    /// A runtime with the standard library and the default limits. It prints to standard output
    /// and may use files.
    pub fn new() -> Result<Self, Error> {
        let mut library = cool_stdlib::library();
        selector::add_to(&mut library);
        Self::with_library(library)
    }

    pub(crate) fn with_library(library: Library) -> Result<Self, Error> {
        let access = Rc::new(RefCell::new(Access::new(Limits::default().memory)));
        let machine = Machine::new(&library, Box::new(Embedded(access.clone())));
        Ok(Self { machine: machine.map_err(Error::unplaced)?, access })
    }

    /// Evaluates the forms of a text, and gives the value of the last. If the text has a syntax
    /// error, none of it runs.
    pub fn eval(&mut self, source: &str) -> Result<Value, Error> {
        self.run(|machine| load_text(machine, "<eval>", source.into(), Format::Cool))
    }

    /// Loads a file in the format that its extension names: COOL, OPS5, UVL, FeatureIDE or DIMACS. A COOL
    /// file gives the value of its last form.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<Value, Error> {
        let path = path.as_ref();
        self.run(|machine| load_file(machine, path, Format::of(path)))
    }

    /// Calls the function of this name, and gives its first result.
    ///
    /// A name such as `$area` sends that message to the first argument. To call a function that
    /// is held as a value, pass it to `funcall`.
    pub fn call(&mut self, name: &str, args: &[Value]) -> Result<Value, Error> {
        self.run(|machine| {
            let function = machine.world.heap.intern(name);
            apply(machine, function.into(), args)
        })
    }

    /// Defines a COOL function that runs a Rust closure, in place of any function of that name.
    ///
    /// `arity` is how many arguments it takes, such as `2..=2` or `1..`. The closure is never
    /// called with another number. An error that it returns is a COOL error at the call, which
    /// the program may catch. Backtracking does not undo the closure's effects.
    ///
    /// This fails if `arity` is empty, or the name is a constant, a message or a special form.
    pub fn register(
        &mut self,
        name: &str,
        arity: impl RangeBounds<usize>,
        function: impl FnMut(&[Value]) -> Result<Value, Error> + 'static,
    ) -> Result<(), Error> {
        let arity = inclusive(arity)
            .ok_or_else(|| Error::new(format!("the arity of `{name}` is an empty range")))?;
        let function = RefCell::new(function);
        let body = move |machine: &mut Machine, args: &[Word]| {
            let world = &mut machine.world;
            let args: Vec<_> = args.iter().map(|&arg| to_rust(world, arg)).collect();
            let result = function.borrow_mut()(&args);
            to_cool(world, &result.map_err(|error| cool_lang::Error::new(error.message()))?)
        };
        self.machine.world.define_hosted(name, arity, body).map_err(Error::unplaced)
    }

    /// Settles conflicts between hypotheses with a Rust closure.
    ///
    /// It is given a minimal conflict, newest first, and returns the index of the member to
    /// withdraw. Choosing the hypothesis being assumed refuses it. An index out of range is an
    /// error, and leaves the beliefs as they were.
    ///
    /// This sets `*belief-set-class*` to `RustSelector`. Setting that to `nil` restores the default.
    pub fn set_selector(&mut self, selector: impl FnMut(&[Hypothesis]) -> usize + 'static) {
        selector::set(&mut self.machine.world, Box::new(selector));
    }

    /// From now on, keeps what the program prints for [`take_output`](Self::take_output).
    /// Printing fails once more than the memory limit is waiting.
    pub fn capture_output(&mut self) {
        self.access.borrow_mut().captured.get_or_insert_default();
    }

    /// The output captured since it was last taken.
    pub fn take_output(&mut self) -> String {
        self.access.borrow_mut().captured.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Sets the limits. Steps and time count afresh for each `eval`, `load` and `call`.
    pub fn set_limits(&mut self, limits: Limits) {
        self.access.borrow_mut().files.most_bytes = limits.memory;
        self.machine.world.limits = limits;
    }

    /// A way to stop this runtime's runs from another thread.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.machine.world.interrupt_flag())
    }

    /// From now on, refuses to read or write any file, even for [`load`](Self::load).
    pub fn deny_files(&mut self) {
        self.access.borrow_mut().denies_files = true;
    }

    fn run(
        &mut self,
        work: impl FnOnce(&mut Machine) -> cool_lang::Result<Word>,
    ) -> Result<Value, Error> {
        self.machine.world.start_metering();
        let result = work(&mut self.machine);
        let world = &mut self.machine.world;
        let flushed = world.io.flush();
        match result.and_then(|word| flushed.map(|()| word)) {
            Ok(word) => Ok(to_rust(world, word)),
            Err(error) => Err(Error::placed(error, &world.sources)),
        }
    }
}

impl fmt::Debug for Runtime {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Runtime").finish_non_exhaustive()
    }
}

/// The same range, unless it is empty.
fn inclusive(range: impl RangeBounds<usize>) -> Option<RangeInclusive<usize>> {
    let fewest = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&start) => start.checked_add(1)?,
        Bound::Unbounded => 0,
    };
    let most = match range.end_bound() {
        Bound::Included(&end) => end,
        Bound::Excluded(&end) => end.checked_sub(1)?,
        Bound::Unbounded => usize::MAX,
    };
    (fewest <= most).then_some(fewest..=most)
}

/// Stops a [`Runtime`] or a [`Model`](crate::Model) from any thread.
#[derive(Clone, Debug)]
pub struct Interrupter(pub(crate) Arc<AtomicBool>);

impl Interrupter {
    /// Ends the run under way with [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted),
    /// which the program cannot catch. Between runs it does nothing.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
