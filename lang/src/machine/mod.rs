//! The virtual machine. It owns its stack: a COOL call never recurses in Rust.
//!
//! Rust re-enters the machine only for work that is a search of its own, such as expanding a
//! macro or running a loaded file's form. That nesting is capped.

mod choice;
mod compile;
mod execute;
mod frames;
mod general;
mod in_frame;
mod invoke;
mod limits;
mod matching;
mod prompting;
mod stepper;
mod trace;
mod unknown;
mod unwind;
mod values;
mod warnings;

pub use unwind::Catches;

use crate::bytecode::{Address, Program};
use crate::limits::with_stack;
use crate::lint::{Linter, TopLevel};
use crate::mention::Mention;
use crate::{Error, Form, Host, Library, Reading, Result, Sources, Span, World};
use choice::Choices;
use cool_objects::{Tracer, Value};
use execute::Pause;
use std::path::PathBuf;
use unwind::Winds;

const MOST_NESTED_RUNS: usize = 200;

/// The processor's own registers.
#[derive(Clone, Copy, Default)]
struct Cpu {
    /// The next instruction.
    address: Address,
    /// Where the running frame starts in the stack.
    frame: usize,
    /// How many calls are under way.
    depth: usize,
}

/// An outer run of the machine, which waits while Rust code runs the machine again.
struct Suspended {
    cpu: Cpu,
    /// How many winds and choice points belong to it. The inner run must not touch them.
    winds: usize,
    choices: usize,
}

/// Runs COOL code.
pub struct Machine {
    /// What the code works on.
    pub world: World,
    program: Program,
    stack: Vec<Value>,
    cpu: Cpu,
    choices: Choices,
    winds: Winds,
    suspended: Vec<Suspended>,
    stepper: stepper::Stepper,
    /// Whether the outermost run is that of a prompt which wants every value.
    shows_all_values: bool,
    /// Values that Rust code holds across something that may collect garbage.
    kept: Vec<Value>,
    spare_args: Vec<Vec<Value>>,
    pub(crate) mentions: Option<Vec<Mention>>,
    pub(crate) linter: Linter,
}

impl Machine {
    /// A machine with the library installed.
    pub fn new(library: &Library, host: Box<dyn Host>) -> Result<Self> {
        let mut machine = Self {
            world: World::new(host),
            program: Program::new(),
            stack: Vec::new(),
            cpu: Cpu::default(),
            choices: Choices::default(),
            winds: Winds::default(),
            suspended: Vec::new(),
            stepper: Default::default(),
            shows_all_values: false,
            kept: Vec::new(),
            spare_args: Vec::new(),
            mentions: None,
            linter: Linter::default(),
        };
        machine.install(library)?;
        Ok(machine)
    }

    /// Keeps `values`, and any that `work` passes to [`keep`](Self::keep), alive during `work`.
    pub fn keeping<R>(&mut self, values: &[Value], work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.kept.len();
        self.kept.extend_from_slice(values);
        let result = work(self);
        self.kept.truncate(outer);
        result
    }

    /// Keeps a value alive until the innermost [`keeping`](Self::keeping) ends.
    pub fn keep(&mut self, value: Value) {
        self.kept.push(value);
    }

    /// Lists a file among those [being loaded](crate::Io::loading) for as long as `work` runs.
    pub fn while_loading<R>(&mut self, file: PathBuf, work: impl FnOnce(&mut Self) -> R) -> R {
        self.world.io.loading.push(file);
        let result = work(self);
        self.world.io.loading.pop();
        result
    }

    /// Evaluates a form as a search of its own, keeping its first result.
    pub fn evaluate(&mut self, form: &Form) -> Result<Value> {
        let function = self.compile_top_level(form, TopLevel::File)?;
        self.world.heap.set_has_new_propositions(false);
        self.call(function, &[]).map_err(|error| error.at(form.span))
    }

    /// Evaluates the forms of a text in the world's sources, and gives the last value. If the
    /// text has a syntax error, none of it runs. Afterwards the text is kept only for as long as
    /// something has a place in it.
    pub fn run_source(&mut self, origin: Span) -> Result<Value> {
        // A text may make no call, and so never come to a check of its own.
        self.world.heap.charge(Sources::bytes_of(origin));
        if self.world.heap.wants_collection() {
            self.collect();
        }
        let result = self.run_forms(origin);
        self.world.sources.release(origin);
        result
    }

    fn run_forms(&mut self, origin: Span) -> Result<Value> {
        let (forms, errors) = self.read_all(origin);
        if let Some(error) = errors.into_iter().next() {
            return Err(error);
        }
        let values: Vec<_> = forms.iter().map(|form| form.value).collect();
        self.keeping(&values, |this| {
            forms.into_iter().try_fold(Value::NIL, |_, form| this.evaluate(&form))
        })
    }

    pub(crate) fn read_all(&mut self, origin: Span) -> (Vec<Form>, Vec<Error>) {
        let (text, range) = self.world.sources.share(origin);
        let reading = Reading::new(&text[range], origin, self.world.limits.nesting);
        let (forms, errors) = reading.within(self.world.budget()).all_forms(&mut self.world.heap);
        for form in &forms {
            let name = self.head_and_operand(form, "defun").and_then(Value::as_symbol);
            self.world.functions.announced.extend(name);
            let name = self.head_and_operand(form, "defmacro").and_then(Value::as_symbol);
            self.world.functions.announced_macros.extend(name);
        }
        (forms, errors)
    }

    /// Calls a function, or the one that a symbol names, as a search of its own.
    pub fn call(&mut self, function: Value, args: &[Value]) -> Result<Value> {
        let choices = self.choices.count();
        let result = self.call_leaving_choices(function, args);
        self.choices.truncate(choices);
        result
    }

    #[inline]
    fn call_leaving_choices(&mut self, function: Value, args: &[Value]) -> Result<Value> {
        if self.suspended.len() >= MOST_NESTED_RUNS {
            let message = format!(
                "loads, macro expansions and callbacks nest deeper than the limit of {MOST_NESTED_RUNS}"
            );
            return Err(Error::limit(message));
        }
        let (frame, choices) = (self.top(), self.choices.count());
        self.suspended.push(Suspended { cpu: self.cpu, winds: self.winds.height(), choices });
        self.cpu = Cpu { address: Program::HALT, frame, ..self.cpu };
        let result = with_stack(self.rust_depth(), || {
            let started = self.start(function, args);
            self.run(started)
        });
        self.cpu = self.suspended.pop().map_or(self.cpu, |outer| outer.cpu);
        result
    }

    /// An estimate of the Rust stack that the nested runs take, in levels of the expander.
    pub(crate) fn rust_depth(&self) -> usize {
        self.suspended.len() * 8
    }

    /// Runs until the function that Rust called returns.
    fn run(&mut self, mut last_result: Result<()>) -> Result<Value> {
        loop {
            if let Err(error) = last_result {
                let error = self.locate_error(error);
                self.raise(error)?;
            }
            if self.cpu.address == Program::HALT {
                return Ok(self.stack[self.cpu.frame + 1]);
            }
            let pause = match self.stepper.is_on {
                true => self.offer_step().map_or_else(Pause::Failed, |()| self.execute::<true>()),
                false => self.execute::<false>(),
            };
            last_result = self.handle_pause(pause);
        }
    }

    /// Collects garbage. Every live value must be on the stack, in the world, or kept.
    pub fn collect(&mut self) {
        let mut roots = Tracer::seeking(self.world.sources.released_spans());
        let stack = &self.stack[..self.top().min(self.stack.len())];
        stack.iter().chain(&self.kept).for_each(|&value| roots.reach(value));
        for mention in self.mentions.iter().flatten() {
            roots.reach(mention.name.into());
            roots.reach(mention.span.to_value());
        }
        self.linter.trace(&mut roots);
        let mut seen = Default::default();
        self.winds.trace(&mut roots, &mut seen);
        self.choices.trace(&mut roots, &mut seen);
        self.world.collect(roots, &mut self.program);
    }
}
